"""A draft as a few lines of text, for a counterexample and for the game that came closest."""

import sys
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from ...core.arrays import Array, equal
from ...markdown import aligned
from ...oracle.rigorous import decimal
from .drafts import Draft
from .user_code import fraction

SHOWN_ROUNDS, SHOWN_ENTRIES = 12, 6
IN_ASCII = str.maketrans({"λ": "lambda", "Λ": "Lambda", "θ": "theta", "Θ": "Theta", "…": "..."})


def game_in_lines(title: str, draft: Draft, forecasts: Sequence[Array]) -> list[str]:
    """The sizes and what all rounds share, and then a table of the rounds."""
    setting = draft.setting
    sizes = f"{draft.leaves}, m = {draft.columns}" if setting.is_hierarchy else draft.columns
    heading = f"{title}: {draft.T} {'round' if draft.T == 1 else 'rounds'}, d = {sizes}"
    if setting.S is not None:
        heading += f", S = {listed(setting.S)}"
    if not setting.is_growing:
        heading += f", λ = {listed(draft.lam)}"
    return [heading, *_table(draft, forecasts)]


def _table(draft: Draft, forecasts: Sequence[Array]) -> list[str]:
    """A line for each round, or in a long game for the first and the last few."""
    T, half, is_growing = draft.T, SHOWN_ROUNDS // 2, draft.setting.is_growing
    names = ["Λ", *draft.setting.inputs, "y"] if is_growing else [*draft.setting.inputs, "y"]
    rows = [("t", *(f"{name}_t" for name in names), "forecast")]
    for t, (one, forecast) in enumerate(zip(draft.rounds, forecasts, strict=True), 1):
        if T <= SHOWN_ROUNDS or t <= half or t > T - half:
            cells = [_regularizer(draft.Lambdas[t - 1])] if is_growing else []
            cells += [listed(part) for part in (*draft.inputs(one), one.y)]
            rows.append((str(t), *cells, listed(forecast, digits=4)))
        elif t == half + 1:
            rows.append(("…", *[""] * (len(names) + 1)))
    return [f"  {line}" for line in aligned([list(map(printable, row)) for row in rows])]


def _regularizer(Lambda: Array) -> str:
    """The matrix, or the shorter "c I" for a multiple of the identity."""
    d, c = len(Lambda), Lambda[0, 0]
    return f"{listed(c)} I" if d > 1 and equal(Lambda, np.diag([c] * d)) else listed(Lambda)


def listed(values: Any, digits: int = 17, most: int = SHOWN_ENTRIES) -> str:
    """A number, or an array with at most `most` entries along each axis."""
    if not isinstance(values, np.ndarray):
        is_float = isinstance(values, float)
        return decimal(Fraction(str(values)) if is_float else fraction(values), digits)
    entries = [listed(v, digits, most) for v in values[:most]]
    if len(values) > most:
        entries.append("…")
    return f"[{', '.join(entries)}]"


def printable(text: str) -> str:
    """The text, with its Greek letters spelt out if standard output cannot encode them."""
    try:
        text.encode(getattr(sys.stdout, "encoding", None) or "utf-8")
    except UnicodeEncodeError:
        return text.translate(IN_ASCII)
    return text
