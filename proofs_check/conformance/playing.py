"""One case against one port."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ..adversaries.opponents import Opponent
from .answers import solved
from .cases import Case, Step, Vector
from .drawing import plain
from .wire import BadAnswer, BrokenPort, Conversation


@dataclass(frozen=True)
class Result:
    """`answers` holds the port's predictions by step. `step` is the first that went wrong."""

    case: Case
    answers: dict[int, Vector]
    step: int | None = None
    problem: str = ""  # empty when the numbers are all that is wrong
    broken: bool = False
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
    return distance(step.expected, answer) <= (0 if exact else step.tolerance)


def play(talk: Conversation, case: Case, opponent: Opponent | None = None) -> Result:
    """A wrong number does not end the case: the later ones help to name the mistake."""
    answers: dict[int, Vector] = {}
    steps, index, trouble = list(case.steps), START, None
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
            answers[index] = talk.predict(step.inputs, len(step.y or step.expected))
            if opponent:
                y = opponent(np.array(answers[index], dtype=object))
                steps[index] = step = replace(step, y=plain(y))
            if step.ends_round:
                talk.tell("update", step.given)
    except (BadAnswer, BrokenPort) as error:
        trouble = error
    case = solved(replace(case, steps=tuple(steps))) if opponent else case
    if isinstance(trouble, BrokenPort):
        return Result(case, answers, index, str(trouble), broken=True)
    for earlier, answer in answers.items():
        if not agrees(case.steps[earlier], answer, talk.exact):
            return Result(case, answers, earlier)
    return Result(case, answers, index, str(trouble)) if trouble else Result(case, answers)
