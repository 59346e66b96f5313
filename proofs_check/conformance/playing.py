"""One case against one port."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ..adversaries.opponents import Opponent
from .cases import Case, Step, Vector, compact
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


class _Overflows:
    """What a float64 port may still refuse, in a game that can overflow."""

    def __init__(self, conversation: Conversation) -> None:
        self.conversation = conversation
        self.has_accepted = self.has_refused = False  # These are about updates that it may refuse.
        self.answered: set[str] = set()  # It has predicted for these inputs in its present state.

    def excuse(self, step: Step) -> bool:
        """Whether the port may refuse the step. After a huge round it may be near its limit."""
        is_near_limit = self.has_accepted and (self.has_refused or step.ends_round)
        return not self.conversation.exact and (step.may_overflow or is_near_limit)

    def predict(self, step: Step) -> Vector | None:
        """The port's prediction, or None if it has refused one that it may refuse."""
        try:
            answer = self.conversation.predict(step.inputs, len(step.expected))
        except Refusal as refusal:
            if compact(step.inputs) not in self.answered:
                return None
            raise BadAnswer(
                f"{refusal}\nit has answered this very request, and accepted no update since: "
                "a refusal must leave the learner as it was"
            ) from None
        self.answered.add(compact(step.inputs))
        return answer

    def refuses_update(self, step: Step) -> bool:
        if self.conversation.refuses("update", step.given):
            self.has_refused = True
            return True
        self.has_accepted, self.answered = True, set()
        return False


def play(
    conversation: Conversation, case: Case, opponent: Opponent | None = None, compares: bool = True
) -> Result:
    """Play the case, and compare the port's answers with the expected ones.

    A wrong number does not end the case, since the later ones help to name the mistake. Without
    `compares`, any finite forecast of the right length passes.
    """
    case = case if opponent or case.has_expected else with_expected(case)
    answers: dict[int, Vector] = {}
    steps, index, trouble = list(case.steps), START, None
    overflows = _Overflows(conversation)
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
            if overflows.excuse(step):
                if (given := overflows.predict(step)) is not None:
                    answers[index] = given
                if step.ends_round:
                    steps[index] = replace(step, update_refused=overflows.refuses_update(step))
                continue
            if step.asked:
                answers[index] = conversation.predict(step.inputs, len(step.y or step.expected))
            if opponent:
                y = opponent(np.array(answers[index], dtype=object))
                steps[index] = step = replace(step, y=as_json(y))
            if step.ends_round:
                conversation.tell("update", step.given)
                overflows.answered.clear()
    except (BadAnswer, BrokenPort) as error:
        trouble = error
    if opponent or any(step.update_refused for step in steps):
        case = with_expected(replace(case, steps=tuple(steps)))
    if isinstance(trouble, BrokenPort):
        return Result(case, answers, index, str(trouble), broken=True)
    for earlier, answer in answers.items():
        if compares and not agrees(case.steps[earlier], answer, conversation.exact):
            return Result(case, answers, earlier)
    if trouble:
        return Result(case, answers, index, str(trouble), refused=isinstance(trouble, Refusal))
    return Result(case, answers)
