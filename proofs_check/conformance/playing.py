"""One case against one port."""

from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ..adversaries.opponents import Opponent
from .answers import solved
from .cases import Case, Step, Vector
from .drawing import plain
from .wire import BadAnswer, BrokenPort, Conversation, Refusal


@dataclass(frozen=True)
class Result:
    """`answers` holds the port's predictions by step. `step` is the first that went wrong."""

    case: Case
    answers: dict[int, Vector]
    step: int | None = None
    problem: str = ""  # empty when the numbers are all that is wrong
    broken: bool = False
    refused: bool = False  # the problem is that valid input was refused
    seconds: float = 0.0
    passes_plainly: bool = False  # The port passes the game that `plainly` makes of it.
    cause: str = ""  # What `fitting_cause` says of the wrong numbers.
    mistakes: tuple[str, ...] = ()
    shrunk: "Result | None" = None

    @property
    def failed(self) -> bool:
        return self.step is not None

    @property
    def miscalculated(self) -> bool:
        return self.failed and not self.problem


START = -1  # the step at which `start` went wrong


def distance(a: Vector, b: Vector) -> Fraction:
    return max((abs(u - v) for u, v in zip(a, b, strict=True)), default=Fraction(0))


def agrees(step: Step, answer: Vector, exact: bool) -> bool:
    return answer == step.expected if exact else distance(step.expected, answer) <= step.tolerance


def plainly(result: Result) -> Case | None:
    """The failed game without its refusals; if it has none, with one predict in each round."""
    case, last = result.case, result.step
    if last is None or last == START or case.steps[last].refuse or result.broken:
        return None
    before = case.steps[:last]
    steps = tuple(step for step in before if not step.refuse)
    if steps == before:
        steps = tuple(replace(step, asked=True) for step in before if step.ends_round)
    if steps == before or any(step.may_overflow for step in case.steps):
        return None
    return replace(case, steps=(*steps, replace(case.steps[last], asked=True)), is_solved=False)


def _is_at_its_limit(updates_refused: set[bool]) -> bool:
    """A port that took some huge rounds and refused others may overflow on any input."""
    return updates_refused == {False, True}


def play(talk: Conversation, case: Case, opponent: Opponent | None = None) -> Result:
    """A wrong number does not end the case: the later ones help to name the mistake."""
    case = case if opponent or case.is_solved else solved(case)
    answers: dict[int, Vector] = {}
    steps, index, trouble = list(case.steps), START, None
    updates_refused: set[bool] = set()  # of those that may overflow
    try:
        start = {"learner": case.learner} | case.start
        if steps:
            talk.tell("start", start)
        elif not talk.refuses("start", start):
            raise BadAnswer("the port accepted a start that it must refuse")
        for index, step in enumerate(case.steps):
            if step.refuse:
                if not talk.refuses(step.refuse, step.given):
                    raise BadAnswer(
                        f"the port accepted a request that it must refuse: {step.refuse}"
                    )
                continue
            if not talk.exact and (step.may_overflow or _is_at_its_limit(updates_refused)):
                with suppress(Refusal):
                    answers[index] = talk.predict(step.inputs, len(step.expected))
                if step.ends_round:
                    steps[index] = replace(step, update_refused=talk.refuses("update", step.given))
                    updates_refused.add(steps[index].update_refused)
                continue
            if step.asked:
                answers[index] = talk.predict(step.inputs, len(step.y or step.expected))
            if opponent:
                y = opponent(np.array(answers[index], dtype=object))
                steps[index] = step = replace(step, y=plain(y))
            if step.ends_round:
                talk.tell("update", step.given)
    except (BadAnswer, BrokenPort) as error:
        trouble = error
    if opponent or any(step.update_refused for step in steps):
        case = solved(replace(case, steps=tuple(steps)))
    if isinstance(trouble, BrokenPort):
        return Result(case, answers, index, str(trouble), broken=True)
    for earlier, answer in answers.items():
        if not agrees(case.steps[earlier], answer, talk.exact):
            return Result(case, answers, earlier)
    if trouble:
        return Result(case, answers, index, str(trouble), refused=isinstance(trouble, Refusal))
    return Result(case, answers)
