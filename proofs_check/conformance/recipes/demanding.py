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
from ..drawing import REGULARIZERS, Dice, Regularizer, descent, plain

WIDE, TALL, LONG = 40, 130, 1100  # past the likely limits: 32, 128, 1,000 and 1,024
_SHORT = (-2, -1, -0.5, 0.5, 1, 2)
_FULL = tuple(k / 7 for k in range(-13, 14) if k % 7)  # doubles that fill all 53 bits
_RANK = 2  # of a wide round
_ASKED = 5  # a long game with a schedule asks only for every fifth prediction, to save time
_RESET = 12  # OGD's fractions lengthen in every round, until all of θ is clipped


@dataclass(frozen=True)
class Form:
    d: int
    m: int
    rows: tuple[int, ...]  # n_t, for each round
    regularizer: Regularizer = "scalar"
    numbers: tuple[float, ...] = _SHORT
    clipped: bool = True


def _forms(learner: str) -> dict[str, Form]:
    """By id, less the learner."""
    forms = {
        "wide": Form(WIDE, 1, (2, 1, 2)),
        "tall": Form(3, 2, (64, 1, TALL, 65)),
        "long": Form(2, 1, (1, 2) * (LONG // 2)),
        "fractional": Form(2, 2, (4, 2, 3, 4), numbers=_FULL),
    }
    both = Form(32, 1, (65, 64))
    if learner == "MetaVAW":
        return {
            "wide/features": Form(2, WIDE, (3,) * 4),
            "wide/leaves": Form(WIDE, 2, (WIDE + 3,) * 3),
            "wide/both": Form(32, 32, (65,) * 2),
            "tall/nodes": Form(3, 2, (TALL,) * 4),
            "long/scalar": Form(2, 2, (3,) * LONG),
            "fractional/short": Form(3, 2, (5,) * 4),
            "fractional/scalar": Form(3, 2, (5,) * 4, numbers=_FULL),
        }
    if learner == "OGD":
        forms["wide"] = Form(WIDE, 1, (2, 3, 1) * 4)
        both = replace(both, rows=(65, 64, 2))
        return {"wide/and-tall": both} | {
            f"{tier}/{'clipped' if clipped else 'free'}": replace(form, clipped=clipped)
            for (tier, form), clipped in product(forms.items(), (True, False))
            if clipped or tier != "long"
        }
    named = {
        f"{tier}/{kind.replace(' ', '-')}": replace(form, regularizer=kind)
        for (tier, form), kind in product(forms.items(), REGULARIZERS)
    }
    for name, d in (("matrix", 32), ("growing-scalar", 34), ("growing-matrix", 33)):
        named[f"wide/{name}"] = replace(named[f"wide/{name}"], d=d, rows=(1, 1, 2))
    del named["long/matrix"]  # once started, it is the same to a port as a scalar
    named["wide/and-tall"] = both
    if learner == "VAW":
        return {
            name: replace(form, rows=(1,) * len(form.rows))
            for name, form in named.items()
            if "tall" not in name
        }
    if learner == "MultiVAWOHF":
        for name in ("wide/scalar", "wide/growing-matrix"):
            named[f"{name}-features"] = replace(named[name], d=1, m=named[name].d)
        named["wide/both-scalar"] = Form(33, 2, (1, 2))
        named["wide/both-matrix"] = Form(6, 7, (1, 1, 2), "matrix")  # for the order of vec
    return named


def recipes(learner: str) -> dict[str, Callable[[Dice], Case]]:
    forms = {name.replace("/", f"/{learner}/"): form for name, form in _forms(learner).items()}
    return {id: partial(draw_form, id, form) for id, form in forms.items()}


def draw_form(id: str, form: Form, dice: Dice) -> Case:
    tier, learner, _ = id.split("/")
    d, m = form.d, form.m

    def numbers(*shape: int) -> Array:
        values = [dice.pick(form.numbers) for _ in range(math.prod(shape))]
        return np.array(values, dtype=float).reshape(shape)

    def rows(n: int) -> Array:
        if d < 32 or n < 32:
            return numbers(n, d)
        return np.asarray(numbers(n, 1) * np.sign(numbers(_RANK, d))[np.arange(n) % _RANK])

    start: Fields
    inputs: list[Fields]
    if learner == "MetaVAW":
        # Leaves, below nodes that each weigh every leaf by a fraction.
        S = np.vstack([rows(form.rows[0] - d) * 0.75, np.eye(d)])
        start = {"m": m, "S": plain(S), "lam": plain(abs(numbers(1)[0]))}
        inputs = [{"x": plain(numbers(m))} for _ in form.rows]
    elif learner == "MultiVAWOHF":
        start = {"d": d, "m": m} | _regularizer(form, d * m, numbers)
        inputs = [{"S": plain(rows(n)), "x": plain(numbers(m))} for n in form.rows]
    elif learner == "VAW":
        start = {"d": d} | _regularizer(form, d, numbers)
        inputs = [{"x": plain(numbers(d))} for _ in form.rows]
    else:
        inputs = [{"X": plain(rows(n))} for n in form.rows]
        start = {"d": d} | (_regularizer(form, d, numbers) if learner != "OGD" else {})
    steps = [Step(given, plain(numbers(n))) for given, n in zip(inputs, form.rows, strict=True)]
    if learner == "OGD":
        start |= _descent(form, dice, inputs)
        for t in range(_RESET, len(steps), _RESET):
            steps[t] = Step({"X": plain(np.eye(d))}, plain(numbers(d) * 256))
    if tier == "long" and "schedule" in start:
        steps = [replace(step, asked=t % _ASKED == 0) for t, step in enumerate(steps, 1)]
    return Case(id, start, tuple(steps), f"only-{tier}-input-shows")


def _regularizer(form: Form, size: int, numbers: Callable[..., Array]) -> Fields:
    """A matrix has no 0 and an uneven diagonal. A schedule grows in every round."""

    def rank_one() -> Any:
        v = numbers(size)
        return np.sign(v[:, None] * v) * abs(v[0])

    is_matrix = form.regularizer.endswith("matrix")
    schedule = [np.diag(abs(numbers(size))) + rank_one() if is_matrix else abs(numbers(1)[0])]
    if not form.regularizer.startswith("growing"):
        return {"regularizer": plain(schedule[0])}
    # Sums of full doubles round, which could turn a singular growth into a decrease.
    margin = np.eye(size) / 7 if form.numbers == _FULL else 0
    for _ in form.rows[1:]:
        schedule.append(schedule[-1] + (rank_one() + margin if is_matrix else abs(numbers(1)[0])))
    return {"schedule": plain(schedule)}


def _descent(form: Form, dice: Dice, inputs: list[Fields]) -> Fields:
    """A clipped game's radius is about one move of a weight, so each is often clipped."""
    step = descent(dice, inputs)["step"] * (6 / 7 if form.numbers == _FULL else 1)
    moves = 3 if len(form.rows) < LONG else 12
    return {"step": step, "radius": moves * step if form.clipped else 100}
