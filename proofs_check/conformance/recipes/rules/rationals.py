"""Cases for `--exact` alone: on rationals there is no rounding, so no rule has any slack."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ...cases import Case, Step
from .base_games import SCHEDULED, each, for_rule, game, games, with_settings, with_steps
from .corners import projecting
from .refusals import refusing_last

_TINY = Fraction(1, 10**40)
_RULE = "on rationals nothing is rounded, and no test has any slack"


def _beyond_doubles(case: Case) -> Case:
    def changed(value: Any) -> Any:
        return each(value, lambda v: Fraction(v) * (Fraction(2, 3) + _TINY))

    start = {k: v if k in ("d", "m") else changed(v) for k, v in case.start.items()}
    steps = [{k: changed(v) for k, v in step.given.items()} for step in case.steps]
    return with_steps(replace(case, start=start), *(Step(s, s.pop("y")) for s in steps))


def cases(learner: str) -> Iterator[Case]:
    for base in games(learner, 3):
        yield for_rule(_beyond_doubles(base), "exact-thirds-*", _RULE)
    if learner == "MetaVAW":
        yield for_rule(projecting([[1, 1], [1, 1 + _TINY], [1, 1]]), "exact-rank", _RULE)
    if learner in SCHEDULED:
        definite = with_settings(game(learner, m=1), regularizer=[[1, 1], [1, 1 + _TINY]])
        yield for_rule(definite, "exact-definiteness", _RULE)
        schedules: dict[str, list[Any]] = {
            "decrease-scalar": [1, 1 - _TINY],
            "decrease-matrix": [1, [[2, 1], [1, 2 - _TINY]]],
            "asymmetry": [[[2, 1], [1 + _TINY, 2]]],
        }
        for name, schedule in schedules.items():
            yield for_rule(refusing_last(learner, schedule, 2), f"exact-{name}", _RULE, "invalid")
