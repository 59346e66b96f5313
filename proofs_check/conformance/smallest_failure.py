"""Handing a failed game to the shrinker, and playing what it proposes against the port."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from ..adversaries.shrinking import LAMBDA, Rounds, StopShrinking, shrink
from .cases import Case, Step
from .playing import START, Result
from .random_games import as_json

MOST_ROUNDS = 1500  # The port is asked to play about this many rounds for one shrinking.
Attempt = Callable[[Case], Result]  # It plays a case, and judges how that went.


def first_failure(attempt: Attempt, cases: Iterable[Case]) -> Result | None:
    """The first case that fails, made as small as it can be, or None if all pass."""
    failures = (result for result in map(attempt, cases) if result.failed)
    return next((smallest_failure(attempt, failure) for failure in failures), None)


def smallest_failure(attempt: Attempt, failure: Result) -> Result:
    """The smallest game found that fails in the same way, or one in which the port broke down."""
    case, smallest, played = failure.case, failure, 0
    assert failure.step is not None
    # The shrinker knows only whole rounds, and it could make an extreme game invalid.
    if failure.step == START or case.rule or not all(s.asked and s.ends_round for s in case.steps):
        return failure

    def still_fails(rounds: Rounds) -> bool:
        nonlocal smallest, played
        if smallest.broken or played >= MOST_ROUNDS:
            raise StopShrinking
        played += len(rounds)
        result = attempt(_as_case(rounds, case))
        is_alike = result.failed and result.miscalculated == failure.miscalculated
        if result.broken or is_alike:
            smallest = result
        return is_alike

    # A matrix Λ is held as m × d × m × d, since entry (j, k) of Θ is weight k·d + j.
    axes = {"X": "nd", "S": "nd", "y": "n", "x": "m", LAMBDA: "mdmd"}
    if case.learner in ("VAW", "MetaVAW"):  # The rows of these learners are fixed.
        axes |= {"y": ".", "x": "d" if case.learner == "VAW" else "m"}
    shrink(_as_rounds(case)[: failure.step + 1], axes, still_fails, _plainer_regularizers)
    return smallest


def _as_rounds(case: Case) -> Rounds:
    d, m = case.start.get("d", 1), case.start.get("m", 1)
    Lambdas = case.start.get("schedule") or case.Lambdas * len(case.steps)
    if "lam" in case.start:
        Lambdas = [case.start["lam"]] * len(case.steps)
    rounds = [{name: np.array(v, float) for name, v in step.given.items()} for step in case.steps]
    for parts in rounds:
        # JSON cannot say how wide a matrix with no rows is.
        parts |= {name: parts[name].reshape(-1, d) for name in ("X", "S") if name in parts}
    for parts, Lambda in zip(rounds, map(np.array, Lambdas), strict=False):
        parts[LAMBDA] = Lambda.astype(float).reshape((m, d, m, d) if Lambda.ndim else ())
    return rounds


def _as_case(rounds: Rounds, original: Case) -> Case:
    first, start = rounds[0], dict(original.start)
    width_of = {"X": "d", "S": "d", "x": "d" if original.learner == "VAW" else "m"}
    start |= {size: first[name].shape[-1] for name, size in width_of.items() if name in first}
    if LAMBDA in first:
        weights = start.get("d", 1) * start.get("m", 1)
        each = (parts[LAMBDA] for parts in rounds)
        Lambdas = [as_json(M.reshape(weights, weights) if M.ndim else M) for M in each]
        start.pop("schedule", None)
        if any(Lambda != Lambdas[0] for Lambda in Lambdas):
            start["schedule"] = Lambdas
        else:
            start["lam" if "lam" in start else "regularizer"] = Lambdas[0]
    names = original.steps[0].inputs
    steps = (Step({n: as_json(parts[n]) for n in names}, as_json(parts["y"])) for parts in rounds)
    return replace(original, start=start, steps=tuple(steps), has_expected=False)


def _plainer_regularizers(rounds: Rounds) -> Iterator[Rounds]:
    """The game with Λ_t = I, and with Λ_t = Λ_1. OGD has no regulariser."""
    for Lambda in (np.array(1.0), rounds[0][LAMBDA]) if LAMBDA in rounds[0] else ():
        yield [parts | {LAMBDA: Lambda} for parts in rounds]
