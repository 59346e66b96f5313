"""Inputs in float64. Unless it says otherwise, a problem is on a total and its two leaves."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import permutations

import numpy as np

from ..core.arrays import Floats

S = np.array([[1.0, 1.0], [1.0, 0.0], [0.0, 1.0]])
# These have dependent columns. The first is a total, two regions and two products, over four leaves
# that have no rows. In the second, two leaves are only ever seen together.
DEFICIENT = {
    "crossed": np.array([[1.0, 1, 1, 1], [1, 1, 0, 0], [0, 0, 1, 1], [1, 0, 1, 0], [0, 1, 0, 1]]),
    "wide": np.array([[1.0, 1, 1], [1, 0, 1]]),
}
YEAR_2020, QUARTER = 1_577_836_800, 7_889_400  # in Unix seconds


@dataclass(frozen=True, eq=False)
class FloatProblem:
    """One input for all the forms. The report groups the problems by their `family`."""

    family: str
    name: str
    X: Floats  # T × m
    Y: Floats  # T × n
    lam: float
    # If the problem may overflow, a ValueError is a fair answer.
    may_overflow: bool = False
    S: Floats = field(default_factory=S.copy)  # It holds only zeros and ones.

    @property
    def rounds(self) -> list[int]:
        """The rounds in which forecasts are compared, from 0. In a long run they thin out."""
        T = len(self.X)
        if T <= 100:
            return list(range(T))
        return sorted(set(np.geomspace(1, T, round(4 * np.log(T))).astype(int) - 1))

    def nudged(self, rng: np.random.Generator) -> "FloatProblem":
        """The problem with each feature and response but 0 moved to the next float up or down."""

        def nudge(A: Floats) -> Floats:
            return np.where(A == 0, A, np.nextafter(A, rng.choice([-np.inf, np.inf], A.shape)))

        return replace(self, X=nudge(self.X), Y=nudge(self.Y))


def responses(T: int, rng: np.random.Generator) -> Floats:
    """A trend, a season and noise. The total has noise of its own, so y_t is not coherent."""
    t = np.arange(T)[:, None]
    leaves = t / T * [20, -10] + [50, 30] + 5 * np.cos(np.pi * t / 2 + [0, 1])
    return np.asarray(leaves @ S.T + 3 * rng.standard_normal((T, 3)))


def short_runs(T: int, rng: np.random.Generator, lams: tuple[float, ...]) -> Iterator[FloatProblem]:
    """Every design with each λ."""
    for family, name, X in designs(T, rng):
        Y = responses(T, rng)
        yield from (FloatProblem(family, f"{name}, λ = {lam:g}", X, Y, lam) for lam in lams)


def designs(T: int, rng: np.random.Generator) -> Iterator[tuple[str, str, Floats]]:
    """A family, a name and the features. The first three are like the paper's: time and season."""
    t = np.arange(T)
    seconds, quarters = YEAR_2020 + QUARTER * t, np.eye(4)[t % 4]
    yield "plain", "time 1, 2, 3, …", np.column_stack([t + 1, quarters])
    yield "Unix time", "Unix seconds", np.column_stack([seconds, quarters])
    yield "Unix time", "Unix milliseconds", np.column_stack([1000 * seconds, quarters])

    X = rng.standard_normal((T, 3))
    yield "collinear", "intercept and full one-hot", np.column_stack([np.ones(T), quarters])
    yield "collinear", "a column twice", X[:, [0, 1, 0]]
    yield "collinear", "columns 1e-7 apart", X[:, [0]] + 1e-7 * X

    yield "scales", "columns from 1e-12 to 1e12", X * [1e-12, 1e12, 1]
    yield "scales", "rows from 1e-12 to 1e12", X * 10 ** rng.uniform(-12, 12, (T, 1))
    spikes = X.copy()
    spikes[T // 3], spikes[T // 2] = [0, 1e12, 1e12], [1, -1e12, 1e12]
    yield "scales", "two rows with spikes of 1e12", spikes


def in_every_order(
    T: int, rng: np.random.Generator, lams: tuple[float, ...]
) -> Iterator[FloatProblem]:
    """An intercept and two large features, in each of their orders, on S of full and lower rank."""
    nanoseconds = 1e9 * (YEAR_2020 + 86_400 * np.arange(T))
    features = {"1": np.ones(T), "time": nanoseconds, "revenue": rng.uniform(1e11, 2e11, T)}
    for kind, summing in {"tree": S, **DEFICIENT}.items():
        family = f"{kind} S of rank {np.linalg.matrix_rank(summing)}"
        n, d = summing.shape
        Y = rng.uniform(10, 50, (T, d)) @ summing.T + 3 * rng.standard_normal((T, n))
        for order in permutations(features):
            X = np.column_stack([features[name] for name in order])
            for lam in lams:
                name = f"a {family} with x = ({', '.join(order)}), λ = {lam:g}"
                yield FloatProblem(family, name, X, Y, lam, S=summing)


def extremes(T: int, rng: np.random.Generator) -> Iterator[FloatProblem]:
    """Numbers whose squares or sums leave the range of float64."""
    X, Y = rng.uniform(-1, 1, (T, 2)), responses(T, rng) / 200
    for x, y, lam in [
        (1e160, 1, 1),
        (1e160, 1, 1e308),
        (1e308, 1, 1),
        (1, 1.7e308, 1),
        (1e150, 1e200, 1),
        (1e-150, 1e200, 1e-300),
        (1e-150, 1e-200, 1e-300),
        (1e150, 1e-200, 1),
        (1e10, 1, 1e-300),
        (1e-160, 1, 1e-320),
    ]:
        name = f"x ~ {x:g}, y ~ {y:g}, λ = {lam:.0e}"
        yield FloatProblem("range", name, x * X, y * Y, lam, may_overflow=True)


def long_run(T: int, rng: np.random.Generator) -> FloatProblem:
    """Hourly data: time in Unix seconds, an intercept, and both halves of the day, one-hot."""
    t = np.arange(T)
    X = np.column_stack([YEAR_2020 + 3600 * t, np.ones(T), np.eye(2)[t // 12 % 2]])
    return FloatProblem(f"T = {T:,}", f"{T:,} rounds", X, responses(T, rng), 1e-6)
