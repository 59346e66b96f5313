"""What the paper defines, computed afresh and exactly: the other side of every check."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ..core.arrays import Array, eye, zeros
from ..core.games import Game, HierarchyGame
from .exact import from_flint, inverse, projector, solve, squared_norm, to_flint


@dataclass(frozen=True)
class Round:
    """The quantities of Appendix C.1 in round t. `_before` marks those of round t − 1."""

    X: Array
    y: Array
    Lambda_before: Array
    Lambda: Array
    A_before: Array
    A: Array
    b_before: Array
    b: Array


def rounds(game: Game) -> list[Round]:
    """A_t and b_t by equation (3), from A_0 = Λ_0 = Λ_1 and b_0 = 0."""
    history, gram = [], to_flint(zeros(game.d, game.d))
    Lambda, A, b = game.Lambda(0), game.Lambda(0), zeros(game.d)
    for t, (X, y) in enumerate(zip(game.Xs, game.ys, strict=True), 1):
        gram = gram + to_flint(X.T) * to_flint(X)
        Lambda_t = game.Lambda(t)
        A_t, b_t = Lambda_t + from_flint(gram), b + X.T @ y
        history.append(Round(X, y, Lambda, Lambda_t, A, A_t, b, b_t))
        Lambda, A, b = Lambda_t, A_t, b_t
    return history


def woodbury_inverse(r: Round) -> Array:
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


def multivaw(game: Game) -> list[Array]:
    return [r.X @ solve(r.A, r.b_before) for r in rounds(game)]


def ftrl(game: Game) -> list[Array]:
    return [r.X @ solve(r.A - r.X.T @ r.X, r.b_before) for r in rounds(game)]


def ogd(game: Game, step: Fraction, radius: Fraction) -> list[Array]:
    predictions, theta = [], zeros(game.d)
    for X, y in zip(game.Xs, game.ys, strict=True):
        predictions.append(X @ theta)
        gradient = 2 * X.T @ (predictions[-1] - y)
        theta = np.array([sorted([-radius, v, radius])[1] for v in theta - gradient * step])
    return predictions


def metavaw(game: HierarchyGame) -> list[Array]:
    """Equation (5), as printed."""
    predictions, P = [], projector(game.S)
    A, B = eye(game.m) * game.lam, zeros(len(P), game.m)
    for x, y in zip(game.xs, game.ys, strict=True):
        A = A + np.outer(x, x)
        predictions.append(P @ (B @ solve(A, x)))
        B = B + np.outer(y, x)
    return predictions
