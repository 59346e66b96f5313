"""Fixed cases, each aimed at one rule or tolerance of docs/specification.md.

They join the tiers core, invalid and hard. Unlike the shipped vectors they are computed when they
are needed, and they come without their answers.
"""

from functools import cache

from ...cases import Case
from . import calls, corners, overflow, ranges, rationals, refusals


@cache
def cases(learner: str, exact: bool = False) -> tuple[Case, ...]:
    modules = [calls, corners, ranges, refusals, overflow, *([rationals] if exact else [])]
    return tuple(case for module in modules for case in module.cases(learner))
