"""One case against one port."""

from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ..adversaries.opponents import Opponent
from .cases import Case, Step, Vector
from .expected import with_expected
from .protocol import BadAnswer, BrokenPort, Conversation, Refusal
from .random_games import as_json


@dataclass(frozen=True)
class Result:
    """How a port fared in one case."""

    case: Case
    answers: dict[int, Vector]  # These are the port's predictions, by the index of their step.
    step: int | None = None  # This is the index of the first step that went wrong.
    problem: str = ""  # This is empty if nothing but the numbers is wrong.
    broken: bool = False  # The port can take no more requests.
    refused: bool = False  # The problem is that valid input was refused.
    seconds: float = 0.0
    passes_control: bool = False  # The port passes the game that `control_game` makes of it.
    cause: str = ""  # This is what `fitting_cause` says of the wrong numbers.
    mistakes: tuple[str, ...] = ()  # Each of these named mistakes gives the same wrong numbers.
    shrunk: "Result | None" = None  # This is the smallest failure that was found from this one.

    @property
    def failed(self) -> bool:
        return self.step is not None

    @property
    def miscalculated(self) -> bool:
        return self.failed and not self.problem


START = -1  # This stands for the step when it is the request `start` that went wrong.


def distance(a: Vector, b: Vector) -> Fraction:
    """The largest difference in any entry."""
    return max((abs(u - v) for u, v in zip(a, b, strict=True)), default=Fraction(0))


def agrees(step: Step, answer: Vector, exact: bool) -> bool:
    return answer == step.expected if exact else distance(step.expected, answer) <= step.tolerance


def control_game(result: Result) -> Case | None:
    """The failed game without its unusual requests, to test whether those caused the failure.

    The requests that must be refused are left out. If there are none, each round gets exactly one
    prediction. The result is None if that changes nothing.
    """
    case, last = result.case, result.step
    if last is None or last == START or case.steps[last].refuse or result.broken:
        return None
    before = case.steps[:last]
    steps = tuple(step for step in before if not step.refuse)
    if steps == before:
        steps = tuple(replace(step, asked=True) for step in before if step.ends_round)
    if steps == before or any(step.may_overflow for step in case.steps):
        return None
    return replace(case, steps=(*steps, replace(case.steps[last], asked=True)), has_expected=False)


def _is_at_its_limit(updates_refused: set[bool]) -> bool:
    """A port that took some huge rounds and refused others may overflow on any input."""
    return updates_refused == {False, True}


def play(conversation: Conversation, case: Case, opponent: Opponent | None = None) -> Result:
    """Play the case, and compare the port's answers with the expected ones.

    A wrong number does not end the case, since the later ones help to name the mistake.
    """
    case = case if opponent or case.has_expected else with_expected(case)
    answers: dict[int, Vector] = {}
    steps, index, trouble = list(case.steps), START, None
    updates_refused: set[bool] = set()  # For each huge update, this notes if it was refused.
    try:
        start = {"learner": case.learner} | case.start
        if steps:
            conversation.tell("start", start)
        elif not conversation.refuses("start", start):
            raise BadAnswer("the port accepted a start that it must refuse")
        for index, step in enumerate(case.steps):
            if step.refuse:
                if not conversation.refuses(step.refuse, step.given):
                    raise BadAnswer(
                        f"the port accepted a request that it must refuse: {step.refuse}"
                    )
                continue
            if not conversation.exact and (step.may_overflow or _is_at_its_limit(updates_refused)):
                with suppress(Refusal):
                    answers[index] = conversation.predict(step.inputs, len(step.expected))
                if step.ends_round:
                    steps[index] = replace(
                        step, update_refused=conversation.refuses("update", step.given)
                    )
                    updates_refused.add(steps[index].update_refused)
                continue
            if step.asked:
                answers[index] = conversation.predict(step.inputs, len(step.y or step.expected))
            if opponent:
                y = opponent(np.array(answers[index], dtype=object))
                steps[index] = step = replace(step, y=as_json(y))
            if step.ends_round:
                conversation.tell("update", step.given)
    except (BadAnswer, BrokenPort) as error:
        trouble = error
    if opponent or any(step.update_refused for step in steps):
        case = with_expected(replace(case, steps=tuple(steps)))
    if isinstance(trouble, BrokenPort):
        return Result(case, answers, index, str(trouble), broken=True)
    for earlier, answer in answers.items():
        if not agrees(case.steps[earlier], answer, conversation.exact):
            return Result(case, answers, earlier)
    if trouble:
        return Result(case, answers, index, str(trouble), refused=isinstance(trouble, Refusal))
    return Result(case, answers)
