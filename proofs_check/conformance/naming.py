"""Which catalogued mistake, if any, gives the port's numbers."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from ..mistakes import MISTAKES, Mistake
from .cases import Case, Vector
from .playing import Result, agrees, distance
from .serving import PythonPort
from .wire import BadAnswer, Conversation

EXAMINED = 6  # cases of each learner; more would only take longer
CLOSER = 1000  # a float port must be this much closer to the mistake than to the truth


def answers_of(mistake: Mistake, case: Case, exact: bool) -> Iterator[tuple[int, Vector]]:
    """One at a time, since the first few rule out most mistakes."""
    talk = Conversation(PythonPort(mistake.implementation, exact), exact)
    talk.tell("start", {"learner": case.learner} | case.start)
    for index, step in enumerate(case.steps):
        if not step.refuse:
            yield index, talk.predict(step.inputs, len(step.expected))
        if step.ends_round:
            talk.tell("update", step.given)


def _explains(mistake: Mistake, result: Result, exact: bool) -> bool:
    steps, answers = result.case.steps, result.answers
    error = max(distance(steps[index].expected, answer) for index, answer in answers.items())
    try:
        return all(
            index not in answers or distance(answer, answers[index]) <= (not exact) * error / CLOSER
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


def named(results: list[Result], exact: bool) -> list[Result]:
    """One learner's results, with the mistakes that explain its first few failures.

    Of several that explain a failure, the best explains the most others, and passes what the port
    passes.
    """
    suspects = {m.name: m for m in MISTAKES if results and results[0].case.learner in m.learners}
    wrong = [i for i, r in enumerate(results) if r.miscalculated and r.case.tier != "hard"]
    examined = wrong[:EXAMINED] + [i for i in wrong[EXAMINED:] if results[i].shrunk]
    matches = {
        i: [name for name, mistake in suspects.items() if _explains(mistake, results[i], exact)]
        for i in examined
    }
    votes = Counter(name for names in matches.values() for name in names)
    passed = [r.case for r in results if r.case.tier == "core" and not r.failed][:EXAMINED]

    @cache
    def passes_alike(name: str) -> bool:
        return all(_passes(suspects[name], case, exact) for case in passed)

    results = list(results)
    for i, names in matches.items():
        best = [name for name in names if votes[name] == max(map(votes.__getitem__, names))]
        best = best if len(best) < 2 else list(filter(passes_alike, best)) or best
        results[i] = replace(results[i], mistakes=tuple(best))
    return results
