"""Which catalogued mistake, if any, gives the port's numbers."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from ..mistakes import MISTAKES, Mistake
from .cases import Case, Vector
from .playing import Result, agrees, distance
from .protocol import BadAnswer, Conversation
from .serving import PythonPort

MOST_REPLAYED = 6  # This many wrong cases of each learner are replayed with every mistake.
CLOSER = 1000  # A float port must be this many times closer to a mistake than to the truth.


def answers_of(mistake: Mistake, case: Case, exact: bool) -> Iterator[tuple[int, Vector]]:
    """The index of each step, with the prediction that a learner with this mistake makes there.

    They come one at a time, since the first few rule out most mistakes.
    """
    conversation = Conversation(PythonPort(mistake.on_valid_input, exact), exact)
    conversation.tell("start", {"learner": case.learner} | case.start)
    for index, step in enumerate(case.steps):
        if step.asked and not step.refuse:
            yield index, conversation.predict(step.inputs, len(step.expected))
        if step.ends_round:
            conversation.tell("update", step.given)


def _explains(mistake: Mistake, result: Result, exact: bool) -> bool:
    """Whether the mistake gives the same wrong answers as the port."""
    steps, answers = result.case.steps, result.answers
    error = max(distance(steps[index].expected, answer) for index, answer in answers.items())
    allowed = 0 if exact else error / CLOSER
    try:
        return all(
            index not in answers or distance(answer, answers[index]) <= allowed
            for index, answer in answers_of(mistake, result.case, exact)
        )
    except BadAnswer:
        return False


def _passes(mistake: Mistake, case: Case, exact: bool) -> bool:
    answers = answers_of(mistake, case, exact)
    try:
        return all(agrees(case.steps[index], answer, exact) for index, answer in answers)
    except BadAnswer:
        return False


def with_named_mistakes(results: list[Result], exact: bool) -> list[Result]:
    """One learner's results, with the mistakes that explain its first few failures.

    A mistake must also pass what the port passes. Of several, the best explains the most failures.
    """
    # Rationals hide a mistake of rounding, and float64 hides one that is as small as rounding.
    invisible = "float" if exact else "tiny"
    suspects = {
        m.name: m
        for m in MISTAKES
        if results and results[0].case.learner in m.learners and m.kind != invisible
    }
    # Where rounding or overflow decides, a mistake's own arithmetic says nothing about a port's.
    telling = [i for i, r in enumerate(results) if exact or not _depends_on_method(r.case)]
    wrong = [i for i in telling if results[i].miscalculated]
    slow = [i for i in wrong if results[i].case.tier == "long"][1:]
    examined = [i for i in wrong[:MOST_REPLAYED] if i not in slow]
    examined += [i for i in wrong[MOST_REPLAYED:] if results[i].shrunk]
    passed = [i for i in telling if results[i].answers and not results[i].failed]

    @cache
    def is_alike(name: str, i: int) -> bool:
        if results[i].failed:
            return _explains(suspects[name], results[i], exact)
        return _passes(suspects[name], results[i].case, exact)

    def fits(name: str, failure: int) -> bool:
        """Whether the mistake explains this failure, and passes all that the port has passed."""
        # Long games come last, since a short one rules out most mistakes.
        order = sorted([failure, *passed], key=lambda i: results[i].case.tier == "long")
        return all(is_alike(name, i) for i in order)

    matches = {i: [name for name in suspects if fits(name, i)] for i in examined}
    votes = Counter(name for names in matches.values() for name in names)
    results = list(results)
    for i, names in matches.items():
        best = [name for name in names if votes[name] == max(map(votes.__getitem__, names))]
        results[i] = replace(results[i], mistakes=tuple(best))
    return results


def _depends_on_method(case: Case) -> bool:
    return case.tier == "hard" or any(step.may_overflow for step in case.steps)
