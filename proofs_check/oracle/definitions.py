"""The paper's learners in exact arithmetic, computed by FLINT with no code of the reference.

This is the one place where the audit works out exactly what a forecast should be. The claims, the
conformance kit and the checks of float64 code all compare with it. Its arrays may hold Fractions
or floats, and a float counts as the rational number that it is.
"""

from collections.abc import Callable, Container, Iterable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import fmpq_mat

from ..core.arrays import Array, eye, zeros
from ..core.games import Game, HierarchyGame
from .exact import from_flint, inverse, projected, squared_norm, to_flint, to_fmpq


class LeastSquares:
    """MultiVAW by equations (3) and (4), or FTRL if A_t does not see the features of round t.

    `Lambda` gives Λ_t for t = 1, 2, … With several `responses`, each is a column of y, b and θ.
    """

    def __init__(
        self,
        d: int,
        Lambda: Callable[[int], fmpq_mat],
        *,
        sees_features: bool = True,
        responses: int = 1,
    ) -> None:
        self.Lambda, self.sees_features, self.t = Lambda, sees_features, 1
        self.G, self.b = fmpq_mat(d, d), fmpq_mat(d, responses)

    def A(self, X: fmpq_mat) -> fmpq_mat:
        past = self.Lambda(self.t) + self.G
        return past + X.transpose() * X if self.sees_features else past

    def weights(self, X: fmpq_mat) -> fmpq_mat:
        return self.A(X).solve(self.b)

    def update(self, X: fmpq_mat, y: fmpq_mat) -> None:
        self.G, self.b = self.G + X.transpose() * X, self.b + X.transpose() * y
        self.t += 1


class ExactOGD:
    """OGD, as Section 5.1 defines it."""

    def __init__(self, d: int, step: Fraction | float, radius: Fraction | float) -> None:
        self.theta, self.step, self.radius = fmpq_mat(d, 1), to_fmpq(step), to_fmpq(radius)

    def weights(self, X: fmpq_mat) -> fmpq_mat:
        return self.theta

    def update(self, X: fmpq_mat, y: fmpq_mat) -> None:
        moved = self.theta - X.transpose() * (X * self.theta - y) * (2 * self.step)
        clipped = [max(-self.radius, min(self.radius, v)) for v in moved.entries()]
        self.theta = fmpq_mat(len(clipped), 1, clipped)


def ohf_features(S: Array, x: Array) -> fmpq_mat:
    """xᵀ ⊗ S. The products are formed here, since float64 would round them."""
    xs = to_flint(x).entries()
    entries = [x_k * s for row in to_flint(S).tolist() for x_k in xs for s in row]
    return fmpq_mat(len(S), len(xs) * S.shape[1], entries)


def forecasts(
    learner: LeastSquares | ExactOGD,
    Xs: Iterable[Array],
    ys: Iterable[Array],
    only: Container[int] | None = None,
) -> list[Array]:
    """The learner's forecast in every round, or `only` in these rounds, counted from 1."""
    found = []
    for t, (X, y) in enumerate(zip(map(to_flint, Xs), map(to_flint, ys), strict=True), 1):
        if only is None or t in only:
            found.append(from_flint(X * learner.weights(X)).ravel())
        learner.update(X, y)
    return found


def _least_squares(game: Game, *, sees_features: bool = True) -> LeastSquares:
    return LeastSquares(game.d, lambda t: to_flint(game.Lambda(t)), sees_features=sees_features)


def multivaw(game: Game) -> list[Array]:
    return forecasts(_least_squares(game), game.Xs, game.ys)


def ftrl(game: Game) -> list[Array]:
    return forecasts(_least_squares(game, sees_features=False), game.Xs, game.ys)


def ogd(game: Game, step: Fraction, radius: Fraction) -> list[Array]:
    return forecasts(ExactOGD(game.d, step, radius), game.Xs, game.ys)


def independent_runs(game: HierarchyGame, *, sees_features: bool = True) -> list[Array]:
    """For each round, the forecasts of a run of VAW, or else of FTRL, on each node alone."""
    Lambda, n = to_flint(eye(game.m) * game.lam), len(game.S)
    runs = LeastSquares(game.m, lambda t: Lambda, sees_features=sees_features, responses=n)
    return forecasts(runs, (x[None] for x in game.xs), (y[None] for y in game.ys))


def metavaw(game: HierarchyGame) -> list[Array]:
    """Equation (5): the independent runs, projected onto the image of S."""
    return list(from_flint(projected(to_flint(np.array(independent_runs(game))), game.S)))


@dataclass(frozen=True)
class ExactRound:
    """The quantities of Appendix C.1 in round t. `_before` marks those of round t − 1."""

    X: Array
    y: Array
    Lambda_before: Array
    Lambda: Array
    A_before: Array
    A: Array
    b_before: Array
    b: Array


def rounds(game: Game) -> list[ExactRound]:
    """A_t and b_t by equation (3), from A_0 = Λ_0 = Λ_1 and b_0 = 0."""
    history, learner = [], _least_squares(game)
    A, b = game.Lambda(0), zeros(game.d)
    for t, (X, y) in enumerate(zip(game.Xs, game.ys, strict=True), 1):
        A_t = from_flint(learner.A(to_flint(X)))
        learner.update(to_flint(X), to_flint(y))
        b_t = from_flint(learner.b).ravel()
        history.append(ExactRound(X, y, game.Lambda(t - 1), game.Lambda(t), A, A_t, b, b_t))
        A, b = A_t, b_t
    return history


def woodbury_inverse(r: ExactRound) -> Array:
    """What the recursion of Appendix B.1 gives for A_t⁻¹."""
    P, X = inverse(r.A_before), r.X
    return np.asarray(P - P @ X.T @ inverse(eye(len(X)) + X @ P @ X.T) @ X @ P)


def final_system(game: Game) -> tuple[Array, Array]:
    """A_T and b_T."""
    X, y = to_flint(np.vstack(game.Xs)), to_flint(np.concatenate(game.ys))
    A = game.Lambda(game.T) + from_flint(X.transpose() * X)
    return A, from_flint(X.transpose() * y)[:, 0]


def loss(game: Game, theta: Array, until: int) -> Fraction:
    """Σ_{s ≤ until} ‖X_s θ − y_s‖²."""
    past = zip(game.Xs[:until], game.ys[:until], strict=True)
    return sum((squared_norm(X @ theta - y) for X, y in past), Fraction(0))
