"""The small ordinary games from which the case of a rule is made, and ways to change them."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ...cases import Case, Fields, Step
from ...random_games import REGULARIZERS, Dice, Regularizer, as_json
from ..demanding import Outline, draw_outline

SCHEDULED = ("MultiVAW", "VAW", "MultiVAWOHF", "FTRL")


def game(
    learner: str, rounds: int = 4, kind: Regularizer = "scalar", d: int = 2, m: int = 2
) -> Case:
    """A game in which all rounds have one shape, and each input is ±1/2, ±1 or ±2."""
    n = 1 if learner == "VAW" else d + 1
    id = f"core/{learner}/{kind.replace(' ', '-')}"
    return draw_outline(id, Outline(d, m, (n,) * rounds, kind), Dice(id))


def games(learner: str, rounds: int = 4) -> list[Case]:
    """A game for each kind of setting, so that a port that lacks some kinds still meets one."""
    if learner in SCHEDULED:
        return [game(learner, rounds, kind) for kind in REGULARIZERS]
    first = game(learner, rounds)
    if learner == "OGD":
        free = replace(first, id="core/OGD/free", start=first.start | {"radius": 2})
        return [replace(first, id="core/OGD/clipped"), free]
    return [first]


def for_rule(case: Case, name: str, rule: str, tier: str = "core") -> Case:
    """The game as a case of `rule`. A * in the name stands for the game's kind of setting."""
    full_name = name.replace("*", case.id.split("/")[2])
    verb = "accepts" if tier == "invalid" else "mishandles"
    catches = f"{verb}-{name.removesuffix('-*')}"
    return replace(case, id=f"{tier}/{case.learner}/{full_name}", catches=catches, rule=rule)


def with_steps(case: Case, *steps: Step) -> Case:
    return replace(case, steps=steps)


def with_settings(case: Case, **settings: Any) -> Case:
    """The case with these settings. A schedule takes the place of the constant regulariser."""
    start = {
        k: v for k, v in case.start.items() if k != "regularizer" or "schedule" not in settings
    }
    return replace(case, start=start | settings)


def each(value: Any, change: Callable[[Any], Any]) -> Any:
    """A number, or nested lists of numbers, with each one changed."""
    return [each(v, change) for v in value] if isinstance(value, list) else change(value)


def times(value: Any, factor: float) -> Any:
    return each(value, lambda v: as_json(v * factor))


def scaled(step: Step, /, **factors: float) -> Step:
    """The step with the named inputs, or y, multiplied."""
    given = {k: times(v, factors.get(k, 1)) for k, v in step.given.items()}
    return replace(step, y=given.pop("y", None), inputs=given)


def emptied(inputs: Fields) -> Fields:
    """The inputs of a round with n_t = 0."""
    return {k: v if k == "x" else [] for k, v in inputs.items()}


def unasked(step: Step) -> Step:
    """The round as an update alone, with no prediction before it."""
    return replace(step, asked=False)
