"""The wide, tall, long and fractional tiers. They are drawn from the seed, not shipped.

No feature or response is 0, so every row and column counts. A large game has short numbers, and a
wide one few independent rows, so that a plain port on rationals still answers quickly.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from ...core.arrays import Array
from ..cases import Case, Fields, Step
from ..random_games import REGULARIZERS, Dice, Regularizer, as_json, descent

# These sizes are past the limits that a port is likely to have: 32, 128, 1,000 and 1,024.
WIDE, TALL, LONG = 40, 130, 1100
_SHORT_NUMBERS = (-2, -1, -0.5, 0.5, 1, 2)
_FULL_NUMBERS = tuple(k / 7 for k in range(-13, 14) if k % 7)  # Sevenths fill all 53 bits.
_RANK = 2  # A round that is both wide and tall has this rank.
# To save time, a long game with a schedule asks for a prediction only once in this many rounds.
_ASKED_EVERY = 5
# OGD's fractions get longer in every round. Once in this many, a large response clips all of θ,
# which makes them short again.
_RESET_EVERY = 12


@dataclass(frozen=True)
class Outline:
    """The sizes of a game, and the numbers from which it is filled in."""

    d: int
    m: int
    rows: tuple[int, ...]  # This holds n_t for each round.
    regularizer: Regularizer = "scalar"
    numbers: tuple[float, ...] = _SHORT_NUMBERS
    clipped: bool = True  # OGD's radius is small enough to matter.


def _outlines(learner: str) -> dict[str, Outline]:
    """The outline of each of the learner's cases, by tier/name."""
    outlines = {
        "wide": Outline(WIDE, 1, (2, 1, 2)),
        "tall": Outline(3, 2, (64, 1, TALL, 65)),
        "long": Outline(2, 1, (1, 2) * (LONG // 2)),
        "fractional": Outline(2, 2, (4, 2, 3, 4), numbers=_FULL_NUMBERS),
    }
    both = Outline(32, 1, (65, 64))
    if learner == "MetaVAW":
        return {
            "wide/features": Outline(2, WIDE, (3,) * 4),
            "wide/leaves": Outline(WIDE, 2, (WIDE + 3,) * 3),
            "wide/both": Outline(32, 32, (65,) * 2),
            "tall/nodes": Outline(3, 2, (TALL,) * 4),
            "long/scalar": Outline(2, 2, (3,) * LONG),
            "fractional/short": Outline(3, 2, (5,) * 4),
            "fractional/scalar": Outline(3, 2, (5,) * 4, numbers=_FULL_NUMBERS),
        }
    if learner == "OGD":
        outlines["wide"] = Outline(WIDE, 1, (2, 3, 1) * 4)
        both = replace(both, rows=(65, 64, 2))
        return {"wide/and-tall": both} | {
            f"{tier}/{'clipped' if clipped else 'free'}": replace(outline, clipped=clipped)
            for (tier, outline), clipped in product(outlines.items(), (True, False))
            if clipped or tier != "long"
        }
    named = {
        f"{tier}/{kind.replace(' ', '-')}": replace(outline, regularizer=kind)
        for (tier, outline), kind in product(outlines.items(), REGULARIZERS)
    }
    for name, d in (("matrix", 32), ("growing-scalar", 34), ("growing-matrix", 33)):
        named[f"wide/{name}"] = replace(named[f"wide/{name}"], d=d, rows=(1, 1, 2))
    del named["long/matrix"]  # After the start, a port treats a constant matrix as it does λI.
    named["wide/and-tall"] = both
    if learner == "VAW":
        return {
            name: replace(outline, rows=(1,) * len(outline.rows))
            for name, outline in named.items()
            if "tall" not in name
        }
    if learner == "MultiVAWOHF":
        for name in ("wide/scalar", "wide/growing-matrix"):
            named[f"{name}-features"] = replace(named[name], d=1, m=named[name].d)
        named["wide/both-scalar"] = Outline(33, 2, (1, 2))
        # Only a matrix Λ shows in which order a port stacks the entries of Θ.
        named["wide/both-matrix"] = Outline(6, 7, (1, 1, 2), "matrix")
    return named


def recipes(learner: str) -> dict[str, Callable[[Dice], Case]]:
    outlines = {
        name.replace("/", f"/{learner}/"): outline for name, outline in _outlines(learner).items()
    }
    return {id: partial(draw_outline, id, outline) for id, outline in outlines.items()}


def draw_outline(id: str, outline: Outline, dice: Dice) -> Case:
    tier, learner, _ = id.split("/")
    d, m = outline.d, outline.m

    def numbers(*shape: int) -> Array:
        values = [dice.pick(outline.numbers) for _ in range(math.prod(shape))]
        return np.array(values, dtype=float).reshape(shape)

    def rows(n: int) -> Array:
        if d < 32 or n < 32:
            return numbers(n, d)
        return np.asarray(numbers(n, 1) * np.sign(numbers(_RANK, d))[np.arange(n) % _RANK])

    start: Fields
    inputs: list[Fields]
    if learner == "MetaVAW":
        # The last rows of S are the leaves. Each row above weighs every leaf by a fraction.
        S = np.vstack([rows(outline.rows[0] - d) * 0.75, np.eye(d)])
        start = {"m": m, "S": as_json(S), "lam": as_json(abs(numbers(1)[0]))}
        inputs = [{"x": as_json(numbers(m))} for _ in outline.rows]
    elif learner == "MultiVAWOHF":
        start = {"d": d, "m": m} | _regularizer(outline, d * m, numbers)
        inputs = [{"S": as_json(rows(n)), "x": as_json(numbers(m))} for n in outline.rows]
    elif learner == "VAW":
        start = {"d": d} | _regularizer(outline, d, numbers)
        inputs = [{"x": as_json(numbers(d))} for _ in outline.rows]
    else:
        inputs = [{"X": as_json(rows(n))} for n in outline.rows]
        start = {"d": d} | (_regularizer(outline, d, numbers) if learner != "OGD" else {})
    steps = [
        Step(given, as_json(numbers(n))) for given, n in zip(inputs, outline.rows, strict=True)
    ]
    if learner == "OGD":
        start |= _descent(outline, dice, inputs)
        for t in range(_RESET_EVERY, len(steps), _RESET_EVERY):
            steps[t] = Step({"X": as_json(np.eye(d))}, as_json(numbers(d) * 256))
    if tier == "long" and "schedule" in start:
        steps = [replace(step, asked=t % _ASKED_EVERY == 0) for t, step in enumerate(steps, 1)]
    return Case(id, start, tuple(steps), f"only-{tier}-input-shows")


def _regularizer(outline: Outline, size: int, numbers: Callable[..., Array]) -> Fields:
    """The setting for Λ. A matrix has no 0 and an uneven diagonal, and a schedule always grows."""

    def rank_one() -> Any:
        v = numbers(size)
        return np.sign(v[:, None] * v) * abs(v[0])

    is_matrix = outline.regularizer.endswith("matrix")
    schedule = [np.diag(abs(numbers(size))) + rank_one() if is_matrix else abs(numbers(1)[0])]
    if not outline.regularizer.startswith("growing"):
        return {"regularizer": as_json(schedule[0])}
    # Sums of full doubles round, which could turn a singular growth into a decrease.
    margin = np.eye(size) / 7 if outline.numbers == _FULL_NUMBERS else 0
    for _ in outline.rows[1:]:
        schedule.append(schedule[-1] + (rank_one() + margin if is_matrix else abs(numbers(1)[0])))
    return {"schedule": as_json(schedule)}


def _descent(outline: Outline, dice: Dice, inputs: list[Fields]) -> Fields:
    """OGD's settings. In a clipped game, the radius is about as far as one step moves a weight."""
    step = descent(dice, inputs)["step"] * (6 / 7 if outline.numbers == _FULL_NUMBERS else 1)
    moves = 3 if len(outline.rows) < LONG else 12
    return {"step": step, "radius": moves * step if outline.clipped else 100}
