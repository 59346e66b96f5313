"""MultiVAW with Λ = λI in the two forms that the paper prints, and by rotations."""

from dataclasses import dataclass
from typing import Any

import mpmath
import numpy as np

from multivaw import paper, rotations

from ..core.arrays import Floats, rational
from ..core.games import Game, Inapplicable, floats, play
from ..core.implementation import Implementation
from .ill_conditioned import Maker, Trial


class Rotations:
    """rotations.py on arrays: in float64, or in mpf of so many bits."""

    def __init__(self, lam: float, S: Floats, m: int, bits: int = 0) -> None:
        self.number: Any = float
        roots = []
        if bits:
            context = mpmath.mp.clone()
            context.prec = bits
            self.number, roots = context.convert, [context.sqrt]  # `convert` rounds nothing.
        self.learner = rotations.MultiVAW(self.number(lam), m, *roots)

    def predict(self, X: Floats) -> list[Any]:
        return self.learner.predict([self._list(x) for x in X])

    def update(self, X: Floats, y: Floats) -> None:
        self.learner.update([self._list(x) for x in X], self._list(y))

    def _list(self, vector: Floats) -> list[Any]:
        return [self.number(entry) for entry in vector.tolist()]


PRINTED_FORMS: dict[str, Maker] = {
    "formula (4)": lambda lam, S, m: paper.MultiVAW(lambda t: lam * np.eye(m), m),
    "Woodbury": lambda lam, S, m: paper.WoodburyVAW(lam * np.eye(m)),
}
THREE_FORMS: dict[str, Maker] = {**PRINTED_FORMS, "rotations": Rotations}


@dataclass(frozen=True)
class ThreeForms:
    """How each form fares on one game. Only rotations.py is required to obey the bound."""

    violations: dict[str, str]
    tightness: float | None = None

    @property
    def holds(self) -> bool:
        return not self.violations["rotations"]

    def in_words(self) -> str:
        verdicts = (
            f"{form} breaks the bound: {violation}" if violation else f"{form} obeys the bound"
            for form, violation in self.violations.items()
        )
        return "\n  ".join(verdicts)


def three_forms(game: Game, impl: Implementation) -> ThreeForms:
    """For `proofs-check replay`: each form in float64, on a game whose numbers are floats."""
    numbers = np.concatenate([[game.lam], *map(np.ravel, game.Xs + game.ys)])
    if abs(numbers).max() > 10**150 or (rational(numbers.astype(float)) != numbers).any():
        raise Inapplicable("this claim needs numbers below 1e150 that are floats, unlike 1/10")
    violations = {}
    for form, make in THREE_FORMS.items():
        try:
            with np.errstate(all="ignore"):
                learner = make(float(game.lam), np.eye(1), game.d)
                forecasts = floats(play(learner, floats(game.Xs), floats(game.ys)))
            failure = (
                "" if np.isfinite(np.concatenate(forecasts)).all() else "a forecast is not finite"
            )
        except ValueError as error:
            forecasts, failure = [], repr(error)
        violations[form] = Trial(form, game, forecasts, failure).violation()
    return ThreeForms(violations)
