"""What `refute` returns."""

import sys
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ...core.arrays import Array, kron
from ...core.games import Game, HierarchyGame
from ...markdown import aligned
from ...oracle.case_files import dumps
from ...oracle.rigorous import decimal
from .drafts import Draft

SHOWN_ROUNDS, SHOWN_ENTRIES = 12, 6
IN_ASCII = str.maketrans({"λ": "lambda", "Λ": "Lambda", "θ": "theta", "Θ": "Theta", "…": "..."})


@dataclass(frozen=True, eq=False, repr=False)
class Counterexample:
    """On this game, the learner's regret against `theta` is above the bound.

    All numbers are Fractions. `bound` is rounded up. `regret` is exact, unless it would have over
    100,000 digits: it is then rounded down. In a hierarchy, `theta` is the d × m matrix Θ.
    """

    draft: Draft
    forecasts: tuple[Array, ...]
    theta: Array
    regret: Fraction
    bound: Fraction
    exact: bool  # This is false if the learner or the bound answered in floats.

    @cached_property
    def game(self) -> Game | HierarchyGame:
        """The game, in the form that the audit's checks take."""
        return self.draft.game()

    @property
    def Xs(self) -> tuple[Array, ...]:
        """Each X_t (n_t × d). In a hierarchy, X_t = x_tᵀ ⊗ S_t."""
        return tuple(X if S is None else kron(X, S) for X, _, S, _ in self.draft.rounds)

    @property
    def Ss(self) -> tuple[Array, ...] | None:
        """Each S_t (n_t × d), or None without a hierarchy."""
        return tuple(one.S for one in self.draft.rounds if one.S is not None) or None

    @property
    def xs(self) -> tuple[Array, ...] | None:
        """Each x_t (length m), or None without a hierarchy."""
        return tuple(one.X[0] for one in self.draft.rounds if one.S is not None) or None

    @property
    def ys(self) -> tuple[Array, ...]:
        """Each y_t (length n_t)."""
        return tuple(one.y for one in self.draft.rounds)

    @property
    def lam(self) -> Any:
        """What the learner and the bound were given: λ, or the function t ↦ Λ_t."""
        return self.draft.regularizer

    @property
    def _symbol(self) -> str:
        return "Θ" if self.draft.setting.is_hierarchy else "θ"

    def in_words(self) -> str:
        """The verdict in one line, with enough digits to tell the regret from the bound."""
        digits = next((k for k in range(4, 30) if _differ(self.regret, self.bound, k)), 30)
        regret, bound = (decimal(v, digits) for v in (self.regret, self.bound))
        return f"regret {regret} > bound {bound} at {self._symbol} = {_listed(self.theta)}"

    def save(self, path: str | PathLike[str]) -> None:
        """Write the game as docs/replay.md describes, with the verdict and θ in its note."""
        note = self.in_words()
        if max(self.theta.shape) > SHOWN_ENTRIES:
            note += f"; in full, {self._symbol} = {_listed(self.theta, most=self.theta.size)}"
        Path(path).write_text(dumps(self.game, note=note), encoding="utf-8")

    def __repr__(self) -> str:
        verdict = "Certified." if self.exact else "Certified, allowing for the rounding of floats."
        return _printable("\n".join([self._heading(), *self._table(), self.in_words(), verdict]))

    def _heading(self) -> str:
        """The sizes of the game, and what is the same in all its rounds."""
        draft, setting = self.draft, self.draft.setting
        sizes = f"{draft.leaves}, m = {draft.columns}" if setting.is_hierarchy else draft.columns
        heading = f"Counterexample: {draft.T} round{'s' * (draft.T > 1)}, d = {sizes}"
        if setting.S is not None:
            heading += f", S = {_listed(setting.S)}"
        return heading if setting.is_growing else f"{heading}, λ = {_listed(draft.lam)}"

    def _table(self) -> list[str]:
        """A line for each round, or in a long game for the first and the last few."""
        draft, T, half = self.draft, self.draft.T, SHOWN_ROUNDS // 2
        columns = {"Λ_t": draft.Lambdas} if draft.setting.is_growing else {}
        columns |= {f"{name}_t": getattr(self, f"{name}s") for name in (*draft.setting.inputs, "y")}
        rows = [("t", *columns, "forecast")]
        for t, forecast in enumerate(self.forecasts, 1):
            if T <= SHOWN_ROUNDS or t <= half or t > T - half:
                cells = (_listed(column[t - 1]) for column in columns.values())
                rows.append((str(t), *cells, _listed(forecast, digits=4)))
            elif t == half + 1:
                rows.append(("…", *[""] * (len(columns) + 1)))
        return [f"  {line}" for line in aligned([list(map(_printable, row)) for row in rows])]


def _printable(text: str) -> str:
    """The text, with its Greek letters spelt out if standard output cannot encode them."""
    try:
        text.encode(getattr(sys.stdout, "encoding", None) or "utf-8")
    except UnicodeEncodeError:
        return text.translate(IN_ASCII)
    return text


def _differ(a: Fraction, b: Fraction, digits: int) -> bool:
    return Fraction(decimal(a, digits)) != Fraction(decimal(b, digits))


def _listed(values: Array | Fraction, digits: int = 17, most: int = SHOWN_ENTRIES) -> str:
    if isinstance(values, np.ndarray):
        more = ["…"] * (len(values) > most)
        return f"[{', '.join([*(_listed(v, digits, most) for v in values[:most]), *more])}]"
    return decimal(values, digits)
