"""Valid input that invites a shortcut: zeros, repeats, near misses, and S of every rank."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...cases import Case, Step
from ...random_games import as_json
from .base_games import (
    SCHEDULED,
    emptied,
    for_rule,
    game,
    games,
    scaled,
    times,
    unasked,
    with_settings,
    with_steps,
)

SLIGHT = 2.0**-28  # A test of closeness would pass over this, but the tolerance does not.

# In the last three, the third column is an exact combination of the others, but rounding hides it.
_DEPENDENT = [[3, 7, 13], [11, -5, 17], [1, 9, 11], [-13, 2, -24], [7, 19, 33]]
_OF_EVERY_RANK = {
    "zero": [[0, 0], [0, 0], [0, 0]],
    "zero-column": [[0, 1, 1], [0, 1, 0], [0, 0, 1]],
    "zero-row": [[0, 0], [1, 1], [1, 0], [0, 1]],
    "repeated-column": [[1, 1, 1], [1, 1, 0], [0, 0, 1]],
    "repeated-row": [[1, 1], [1, 1], [1, 0], [0, 1]],
    "one-row": [[2, -1, 1]],
    "few-rows": [[1, 2, 0, 1], [2, 4, 1, 0], [3, 6, 1, 1]],
    "wide-full-rank": [[1, 1, 0], [0, 0, 1]],
    "very-wide": [[1] * 39 + [0], [1] * 40, [0] * 39 + [1]],
    "leaves-first": [[1, 0], [0, 1], [1, 1]],
    "almost-whole": [[1, 1 + SLIGHT], [1, SLIGHT], [0, 1]],
    "dependent": _DEPENDENT,
    "dependent-large": times(_DEPENDENT, 2.0**37),
    "dependent-small": times(_DEPENDENT, 2.0**-48),
}

# What is left of the last column, beside the others, is about 1/w of its length. The specification
# drops a column at 1e-10. From w = 1000 on, solving with SᵀS can use up the tolerance.
_WEIGHTS = {"core": (16, 250), "hard": (1000, 2**20, 2**31)}


def cases(learner: str) -> Iterator[Case]:
    yield from _rounds(learner)
    if learner in SCHEDULED:
        yield from _regularizers(learner)
    if learner == "MetaVAW":
        yield from _projections()
    if learner == "OGD":
        overshooting = with_settings(game(learner), step=4, radius=2**30)
        yield for_rule(overshooting, "large-step", "the step is η, even if it overshoots")


def _rounds(learner: str) -> Iterator[Case]:
    rule = "every round is learnt from and advances t, whatever it holds"
    for base in games(learner, 5):
        first, second, third, *rest = base.steps
        zeros = {
            "features": {"X": 0, "x": 0},
            "responses": {"y": 0},
            "round": {"X": 0, "x": 0, "y": 0},
        }
        idle = {f"zero-{k}": [scaled(s, **v) for s in (first, third)] for k, v in zeros.items()}
        if "X" in first.inputs or "S" in first.inputs:
            empty = Step(emptied(first.inputs), [])
            idle |= {"empty-first": [empty, empty], "empty-unasked": [unasked(empty)] * 2}
        for name, (one, three) in idle.items() if "matrix" not in base.id else ():
            yield for_rule(with_steps(base, one, second, three, *rest), f"{name}-*", rule)

    base = games(learner)[-1 if learner == "OGD" else 0]
    first, second, *rest = base.steps
    nudged = [scaled(first, X=1 + k * SLIGHT, S=1 + k * SLIGHT, x=1 + k * SLIGHT) for k in range(4)]
    yield for_rule(with_steps(base, *nudged), "almost-repeated-round", rule)
    outlier = with_steps(base, first, scaled(second, y=2.0**26), *rest)
    yield for_rule(outlier, "outlier", "a response is learnt as it is, however far from the others")
    beyond = with_steps(base, *[first] * 40, Step(scaled(first, X=6, x=6).inputs))
    yield for_rule(beyond, "extrapolation", "a prediction may exceed every response so far")


def _regularizers(learner: str) -> Iterator[Case]:
    base, ones = game(learner, d=3, m=1), np.ones((3, 3))
    I = np.eye(3)  # noqa: E741
    schedules: dict[str, list[Any]] = {
        "mixed-schedule": [1, 2 * I + ones, 6, 9 * I - ones],
        "slight-growth-scalar": [1 + k * SLIGHT for k in range(4)],
        "slight-growth-matrix": [I + k * SLIGHT * ones for k in range(4)],
        "late-growth": [1, 1, 1, 8],
    }
    for name, schedule in schedules.items():
        yield for_rule(with_settings(base, schedule=as_json(schedule)), name, "round t uses Λ_t")

    # Each growth is exactly singular, but eliminating it rounds some pivot to either side of 0.
    vs = np.array([[49, 29, 53], [25, -7, 55], [11, 49, -23], [41, 47, 3], [7, 61, 29], [3, 5, 7]])
    growths = [np.outer(u, u) + np.outer(v, v) for u, v in zip(vs, np.roll(vs, 1, 0), strict=True)]
    growing = np.cumsum([2**12 * I, *growths], axis=0)
    for name, unit in {"small": 2.0**-22, "middling": 2.0**-5, "large": 2.0**13}.items():
        long = game(learner, len(growing), d=3, m=1)
        long = with_steps(long, *(scaled(s, X=64 * unit, x=64 * unit) for s in long.steps))
        long = with_settings(long, schedule=as_json(growing * unit**2))
        yield for_rule(long, f"rounded-growth-{name}", "a singular Λ_t − Λ_(t−1) is valid")

    rule = "every symmetric positive definite matrix is a valid Λ, and all of it counts"
    matrices = {
        "almost-diagonal": I + SLIGHT * ones,
        "undominated": np.array([[1, -2, 2], [-2, 5, -3], [2, -3, 6]]),
    }
    for name, M in matrices.items():
        yield for_rule(with_settings(base, regularizer=as_json(M)), f"{name}-regularizer", rule)
    yield for_rule(with_settings(game(learner, d=1, m=1), regularizer=[[3]]), "one-by-one", rule)
    # This Λ is a relative 7e-12 from singular. One round asks no accuracy, only that it is taken.
    barely = as_json([[1, 1], [1, 1 + 2.0**-35]])
    once = game(learner, 1, m=1)
    yield for_rule(with_settings(once, regularizer=barely), "barely-definite-regularizer", rule)
    yield for_rule(with_settings(once, schedule=[barely]), "barely-definite-schedule", rule)


def projecting(S: list[Any]) -> Case:
    """A game of MetaVAW with this S."""
    base = game("MetaVAW", d=max(len(S) - 1, 1))
    steps = (replace(step, y=(step.y or [])[: len(S)]) for step in base.steps)
    return with_steps(with_settings(base, S=S), *steps)


def _projections() -> Iterator[Case]:
    rule = "P_S projects onto the span of the columns of S, whatever their rank"
    for name, S in _OF_EVERY_RANK.items():
        yield for_rule(projecting(S), f"S-{name}", rule)
    # In each of these, one column or row alone brings a direction, and it takes every place.
    for place in range(5):
        columns = [[1, 1, 0], [2, 2, 0], [0, 0, 0], [-1, -1, 0]]
        columns.insert(place, [0, 1, 2])
        yield for_rule(projecting(as_json(np.transpose(columns))), f"S-lone-column-{place}", rule)
        yield for_rule(projecting(columns), f"S-lone-row-{place}", rule)
    tree = projecting([[1, 1], [1, 0], [0, 1]])
    coherent = (replace(step, y=[3 + SLIGHT, 1, 2]) for step in tree.steps)
    yield for_rule(with_steps(tree, *coherent), "almost-coherent", rule)

    rule = "a column of S counts unless all but 1e-10 of its length is in the span of the others"
    for tier, weights in _WEIGHTS.items():
        for w in weights:
            yield for_rule(projecting([[w, w], [1, 0], [0, 1]]), f"S-close-columns-{w}", rule, tier)
            yield for_rule(
                projecting([[w, 1], [w, 0], [0, 1]]), f"S-unequal-columns-{w}", rule, tier
            )
    # Subtracting the earlier directions only once leaves these columns far from orthogonal.
    three = as_json(np.vstack([[2.0**26] * 3, np.eye(3)]))
    yield for_rule(projecting(three), "S-three-close-columns", rule, "hard")
