"""Games that are hard for rounded arithmetic, played against a learner and judged by the bound.

A *design* fixes λ and the feature vectors in advance. A *shape* says how a kind of learner is given
them. An *opponent* chooses each response once it has seen the forecast. A *trial* is one such game.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ..core.arrays import Floats, rational
from ..core.games import Game
from ..oracle.rounded_bound import FLOAT64, RoundedCertificate, Rounding, decide
from .problems import YEAR_2020

# An opponent maps the round's number, from 0, and the forecast to the responses.
Opponent = Callable[[int, Floats], Floats]


def seasonal(t: int, forecast: Floats) -> Floats:
    return 1 + np.sin((t + np.arange(len(forecast))) / 3)


def contrary(t: int, forecast: Floats) -> Floats:
    return np.where(forecast > 0, -1.0, 1.0)


def agreeing(t: int, forecast: Floats) -> Floats:
    return np.where(forecast < 0, -1.0, 1.0)


@dataclass(frozen=True)
class Design:
    name: str
    lam: float
    xs: Floats
    opponents: tuple[Opponent, ...] = (seasonal, contrary)


def timestamps(T: int, rng: np.random.Generator) -> list[Design]:
    """Hourly Unix times, as a forecaster might pass them without a thought."""
    start, one = YEAR_2020 + 3600.0 * np.arange(T), np.ones(T)
    end = start + rng.integers(0, 60, T)
    return [
        Design("a Unix time and a constant", 1.0, np.column_stack([start, one])),
        Design("a start time and an end time", 1.0, np.column_stack([start, end])),
        Design("two times and a constant", 1.0, np.column_stack([start, end, one])),
    ]


def designs(T: int, rng: np.random.Generator) -> list[Design]:
    x = rng.normal(size=(T, 3))
    twins = np.column_stack([x[:, 0], x[:, 0] + 1e-9 * x[:, 1], x[:, 0]])
    signs = rng.choice([-1.0, 1.0], T)

    def last_bit(t: int, forecast: Floats) -> Floats:
        return np.full(len(forecast), signs[t])

    return [
        *timestamps(T, rng),
        Design("columns that are nearly or wholly equal", 1e-24, twins),
        Design("columns 24 orders of magnitude apart", 1e-12, x * [1, 1e12, 1e-12]),
        Design("rows 24 orders of magnitude apart", 1e-12, x * 10 ** rng.uniform(-12, 12, (T, 1))),
        # Only a huge θ can use this signal, so here the term in |θ_j| matters.
        Design(
            "a signal in the last bit",
            2.0**-104,
            np.column_stack([np.ones(T), 1 + 2.0**-52 * signs]),
            (last_bit,),
        ),
        # Here the bound is nearly an equality, so that a slightly wrong learner breaks it.
        Design("a large λ", 2.0**16, np.eye(2)[np.arange(T) % 2], (contrary, agreeing)),
    ]


def underflowing(T: int, rng: np.random.Generator) -> Design:
    """The least λ that the bound admits in float64, where many products are subnormal."""

    def tiny(t: int, forecast: Floats) -> Floats:
        return 2.0**-1060 * contrary(t, forecast)

    xs = rng.normal(size=(T, 2)) * 2.0 ** rng.integers(-540, -500, (T, 2))
    return Design("underflow", 2.0**-1016, xs, (contrary, tiny))


@dataclass(frozen=True)
class Shape:
    """How a learner takes a round, which is made of so many `rows` of the design.

    Attributes:
        S: X_t is the Kronecker product of those rows with this matrix of zeros and ones.
        features: the arguments of `predict`, given those rows.
        response: the last argument of `update`, given y_t.
    """

    rows: int
    S: Floats
    features: Callable[[Floats], tuple[Any, ...]]
    response: Callable[[Floats], Any] = np.copy


_ONE, _TREE = np.eye(1), np.array([[1.0, 1.0], [1.0, 0.0], [0.0, 1.0]])
ONE_ROW = Shape(1, _ONE, lambda X: (X,))
# With S = I, MetaVAW is MultiVAW with Λ = λI, so the same bound is asked of it.
SHAPES = {
    "MultiVAW": Shape(3, _ONE, lambda X: (X,)),
    "VAW": Shape(1, _ONE, lambda X: (X[0],), response=lambda y: y[0]),
    "MultiVAWOHF": Shape(1, _TREE, lambda X: (_TREE.copy(), X[0])),
    "MetaVAW": Shape(1, np.eye(2), lambda X: (X[0],)),
}
# This makes a learner from λ, S and the number m of features. θ has m entries for each column of S.
Maker = Callable[[float, Floats, int], Any]


@dataclass(frozen=True)
class Trial:
    """A game as it was played. If the learner broke down, `failure` says how, and the game ends."""

    name: str
    game: Game
    forecasts: list[Floats]
    failure: str = ""

    def certificate(self, rounding: Rounding = FLOAT64) -> RoundedCertificate:
        return decide(self.game, self.forecasts, rounding)

    def violation(self, rounding: Rounding = FLOAT64) -> str:
        """What is wrong with this run, or "" if it obeys the bound."""
        if self.failure:
            return self.failure
        certificate = self.certificate(rounding)
        return "" if certificate.holds else certificate.in_words()

    def first(self, T: int) -> "Trial":
        """The trial's first T rounds, in which the learner must have given forecasts."""
        game = Game(self.game.Xs[:T], self.game.ys[:T], self.game.Lambdas[:T])
        return Trial(self.name, game, self.forecasts[:T])

    def shortened(self) -> "Trial":
        """A short start of this trial that already breaks the bound, or else the whole trial."""
        lengths = (2**k for k in range(len(self.forecasts).bit_length()))
        return next((start for T in lengths if (start := self.first(T)).violation()), self)


def play(make: Maker, shape: Shape, design: Design, opponent: Opponent) -> Trial:
    name = f"{design.name}, against the opponent `{opponent.__name__}`"
    learner = make(design.lam, shape.S.copy(), design.xs.shape[1])
    Xs, ys, forecasts, failure = [], [], [], ""
    for t, start in enumerate(range(0, len(design.xs), shape.rows)):
        rows = design.xs[start : start + shape.rows]
        X = np.kron(rows, shape.S)
        Xs.append(rational(X))
        try:
            with np.errstate(all="ignore"):
                forecast = np.array(learner.predict(*shape.features(rows.copy())), dtype=float)
                if forecast.size != len(X) or not np.isfinite(forecast).all():
                    raise ValueError(f"the forecast is {forecast}")
                y = opponent(t, forecast.ravel())
                learner.update(*shape.features(rows.copy()), shape.response(y))
        except (ArithmeticError, ValueError) as error:  # LinAlgError is a ValueError.
            failure = f"round {t + 1}: {error!r}"
            ys.append(rational(np.zeros(len(X))))
            break
        ys.append(rational(y))
        forecasts.append(forecast.ravel())
    return Trial(
        name, Game(tuple(Xs), tuple(ys), (Fraction(design.lam),) * len(Xs)), forecasts, failure
    )


def trials(make: Maker, shape: Shape, chosen: Sequence[Design]) -> Iterator[Trial]:
    """Play each design against each of its opponents, with a new learner each time."""
    for design in chosen:
        for opponent in design.opponents:
            yield play(make, shape, design, opponent)
