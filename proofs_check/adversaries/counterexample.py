"""What `refute` returns."""

from dataclasses import dataclass
from fractions import Fraction
from os import PathLike
from pathlib import Path

import numpy as np

from ..core.arrays import Array
from ..core.games import Game
from ..oracle.case_files import dumps
from ..oracle.rigorous import decimal

SHOWN_ROUNDS, SHOWN_ENTRIES = 12, 6


@dataclass(frozen=True, eq=False, repr=False)
class Counterexample:
    """On this game, the learner's regret against `theta` is above the bound.

    All numbers are Fractions. `regret` is exact, and `bound` is rounded up.
    """

    game: Game
    forecasts: tuple[Array, ...]
    theta: Array
    regret: Fraction
    bound: Fraction
    exact: bool  # False if the learner or the bound answered in floats

    @property
    def Xs(self) -> tuple[Array, ...]:
        return self.game.Xs

    @property
    def ys(self) -> tuple[Array, ...]:
        return self.game.ys

    @property
    def lam(self) -> Fraction:
        return self.game.lam

    def in_words(self) -> str:
        digits = next((k for k in range(4, 30) if _differ(self.regret, self.bound, k)), 30)
        regret, bound = (decimal(v, digits) for v in (self.regret, self.bound))
        return f"regret {regret} > bound {bound} at θ = {_listed(self.theta)}"

    def save(self, path: str | PathLike[str]) -> None:
        """Write the game as docs/replay.md describes, with the verdict and θ in its note."""
        note = f"{self.in_words()}; in full, θ = [{', '.join(map(str, self.theta))}]"
        note = note if len(self.theta) > SHOWN_ENTRIES else self.in_words()
        Path(path).write_text(dumps(self.game, note=note), encoding="utf-8")

    def __repr__(self) -> str:
        T, half = self.game.T, SHOWN_ROUNDS // 2
        rows = [("t", "X_t", "y_t", "forecast")]
        for t, (X, y, forecast) in enumerate(zip(self.Xs, self.ys, self.forecasts, strict=True), 1):
            if T <= SHOWN_ROUNDS or t <= half or t > T - half:
                rows.append((str(t), _listed(X), _listed(y), _listed(forecast, digits=4)))
            elif t == half + 1:
                rows.append(("…", "", "", ""))
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join(
            [
                f"Counterexample: {T} round{'s' * (T > 1)}, d = {self.game.d}, "
                f"λ = {_listed(self.lam)}",
                *(f"  {'  '.join(map(str.ljust, row, widths))}".rstrip() for row in rows),
                self.in_words(),
                "Certified." if self.exact else "Certified, allowing for the rounding of floats.",
            ]
        )


def _differ(a: Fraction, b: Fraction, digits: int) -> bool:
    return Fraction(decimal(a, digits)) != Fraction(decimal(b, digits))


def _listed(values: Array | Fraction, digits: int = 17) -> str:
    if isinstance(values, np.ndarray):
        more = ["…"] * (len(values) > SHOWN_ENTRIES)
        return f"[{', '.join([*(_listed(v, digits) for v in values[:SHOWN_ENTRIES]), *more])}]"
    return decimal(values, digits)
