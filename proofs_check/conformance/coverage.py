"""The table of the sizes and the kinds of input on which a port has passed."""

from collections.abc import Iterator
from typing import Any

from .cases import FEATURES, Case
from .examination import Examination

SIZES = ("d", "m", "n", "rounds")
_FRACTIONAL, _OVERFLOW = "fractional S", "overflow"


def sizes(case: Case) -> dict[str, int]:
    """The d, m, largest n_t and length of a valid game. MetaVAW's d is the width of its S."""
    d = case.start["d"] if "d" in case.start else len(case.start["S"][0])
    n = max(len(step.expected) for step in case.steps)
    rounds = sum(step.ends_round for step in case.steps)
    return dict(zip(SIZES, (d, case.start.get("m", 0), n, rounds), strict=True))


def _contents(case: Case) -> Iterator[str]:
    """The kinds of input that passing this case vouches for."""
    if any(step.may_overflow for step in case.steps):
        yield _OVERFLOW
    elif "refusals" in case.needs:
        yield "refusals"
    else:
        yield from case.needs
        Ss: list[Any] = [case.start.get("S", []), *(s.inputs.get("S", []) for s in case.steps)]
        if any(v != int(v) for S in Ss for row in S for v in row):
            yield _FRACTIONAL


def covered(run: Examination) -> list[list[str]]:
    """A table with a row for each learner: the largest sizes passed, and what never failed."""
    rows = [["covered", *SIZES, "and"]]
    for learner in run.learners:
        results = [result for result in run.results if result.case.learner == learner]
        passed = [result.case for result in results if not result.failed]
        games = [sizes(case) for case in passed if "refusals" not in case.needs]
        largest = [max((game[size] for game in games), default=0) for size in SIZES]
        held = {what for case in passed for what in _contents(case)}
        held -= {what for result in results if result.failed for what in _contents(result.case)}
        rest = ", ".join(what for what in (_FRACTIONAL, *FEATURES, _OVERFLOW) if what in held)
        rows.append([learner, *(str(size or "-") for size in largest), rest or "-"])
    return rows
