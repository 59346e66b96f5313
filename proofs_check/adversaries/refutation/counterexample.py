"""What `refute` returns."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

from ...core.arrays import Array, kron
from ...core.games import Game, HierarchyGame
from ...oracle.case_files import dumps
from ...oracle.rigorous import decimal
from .drafts import Draft
from .printing import SHOWN_ENTRIES, game_in_lines, listed, printable


@dataclass(frozen=True, eq=False, repr=False)
class Counterexample:
    """On this game, the learner's regret against `theta` is above the bound.

    All numbers are Fractions. `bound` is rounded up. `regret` is exact, unless it would have over
    100,000 digits: it is then rounded down. In a hierarchy, `theta` is the d × m matrix Θ. The loss
    of a round is the squared Euclidean distance from the forecast to y_t, with no weights.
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

    def in_words(self) -> str:
        """The verdict in one line, with enough digits to tell the regret from the bound."""
        digits = next((k for k in range(4, 30) if _differ(self.regret, self.bound, k)), 30)
        regret, bound = (decimal(v, digits) for v in (self.regret, self.bound))
        competitor = f"{self.draft.setting.symbol} = {listed(self.theta)}"
        return f"regret {regret} > bound {bound} at {competitor}"

    def save(self, path: str | PathLike[str]) -> None:
        """Write the game as docs/replay.md describes, with the verdict and θ in its note."""
        note = f"In the Euclidean loss, {self.in_words()}"
        if max(self.theta.shape) > SHOWN_ENTRIES:
            in_full = listed(self.theta, most=self.theta.size)
            note += f"; in full, {self.draft.setting.symbol} = {in_full}"
        Path(path).write_text(dumps(self.game, note=note), encoding="utf-8")

    def __repr__(self) -> str:
        verdict = "Certified." if self.exact else "Certified, allowing for the rounding of floats."
        game = game_in_lines("Counterexample", self.draft, self.forecasts)
        return printable("\n".join([*game, self.in_words(), f"{verdict} The loss is Euclidean."]))


def _differ(a: Fraction, b: Fraction, digits: int) -> bool:
    return Fraction(decimal(a, digits)) != Fraction(decimal(b, digits))
