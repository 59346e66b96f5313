"""The regret bounds. Xs, Ss, xs and ys hold one entry for each round.

For a hierarchy the competitor is Θ (d × m); otherwise it is θ (length d).
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike

from ._checks import Regularizer, Schedule, array, features, matrices, positive, vectors
from ._numbers import Array, Scalar, alike, is_float, is_injective, log1p, maximum, times
from .float64.triangles import pivots, reflect
from .paper import eliminate

__all__ = [
    "Bound",
    "corollary_3_2",
    "corollary_4_4_1",
    "corollary_4_4_2",
    "sharp_metavaw",
    "sharp_multivaw",
    "sharp_theorem_3_1",
    "theorem_3_1",
    "vaw",
]

Rounds = Iterable[ArrayLike]


@dataclass(frozen=True)
class Bound:
    """R_T(θ) ≤ penalty(θ) + factor · Σ_i log(1 + growth_i). The parts are exact on exact input."""

    penalty: Callable[[ArrayLike], Scalar]
    factor: Scalar
    growth: tuple[Scalar, ...]

    @property
    def log_term(self) -> Scalar:
        return self.factor * sum(map(log1p, self.growth))

    def __call__(self, theta: ArrayLike) -> Scalar:
        return self.penalty(theta) + self.log_term


def theorem_3_1(Xs: Rounds, ys: Rounds, regularizer: Regularizer) -> Bound:
    """‖θ‖²_{Λ_T} + ȳ² Σ_i log(λ_i(A_T) / λ_i(Λ_1)). The sum is log(det A_T / det Λ_1)."""
    Xs, ys, Lambdas = _game(Xs, ys, regularizer)
    X, first, last = alike(np.vstack(Xs), Lambdas[0], Lambdas[-1])
    return _weighted_bound(last, ys, _pivots(X, last) / _pivots(X[:0], first) - 1)


def sharp_theorem_3_1(Xs: Rounds, ys: Rounds, regularizer: Regularizer) -> Bound:
    """Not in the paper: ‖θ‖²_{Λ_T} + ȳ² Σ_t log(det(Λ_t + G_t) / det(Λ_t + G_{t−1})).

    Here G_t = Σ_{s≤t} X_sᵀX_s. It is never above `theorem_3_1`, and equals it for a constant Λ.
    X_t is n_t × d and y_t has length n_t. `regularizer` is λ, a matrix, or a function of t that
    gives either; ValueError is raised unless it is positive definite and never decreases.
    """
    Xs, ys, Lambdas = _game(Xs, ys, regularizer)
    arrays = alike(*Xs, *Lambdas)
    Xs, Lambdas = arrays[: len(Xs)], arrays[len(Xs) :]
    # G_{t−1} = rootᵀ root + gram. Floats keep their digits in the first; exact numbers, which
    # have no square roots, use the second.
    root, gram = Xs[0][:0], 0 * Lambdas[0]
    growth: list[Scalar] = []
    for X, Lambda in zip(Xs, Lambdas, strict=True):
        rows = np.vstack([root, X])
        growth.extend(_pivots(rows, Lambda + gram) / _pivots(root, Lambda + gram) - 1)
        if is_float(X):
            root = reflect(rows, len(Lambda))
        else:
            gram = gram + X.T @ X
    return _weighted_bound(Lambdas[-1], ys, growth)


def corollary_3_2(Xs: Rounds, ys: Rounds, lam: Scalar) -> Bound:
    """λ‖θ‖² + d ȳ² log(1 + T X̄² / (dλ))."""
    Xs = matrices(Xs, "X")
    return _ridge_bound(Xs[0].shape[1], _largest_square(Xs), vectors(ys, "y", map(len, Xs)), lam)


def vaw(xs: Rounds, ys: Iterable[Scalar], lam: Scalar) -> Bound:
    """Equation (2): Corollary 3.2 with n_t = 1."""
    return corollary_3_2(_rows(xs), [[y] for y in ys], lam)


def corollary_4_4_1(Ss: Rounds, xs: Rounds, ys: Rounds, lam: Scalar) -> Bound:
    """Equation (6), for MultiVAWOHF(λ): λ‖Θ‖²_F + dm ȳ² log(1 + T x̄² S̄² / (dmλ))."""
    Ss, xs = matrices(Ss, "S"), _rows(xs)
    vectors((x[0] for x in xs), "x", [xs[0].size] * len(Ss))
    size = _product(_largest_square(xs), _largest_square(Ss))
    return _ridge_bound(Ss[0].shape[1] * xs[0].size, size, vectors(ys, "y", map(len, Ss)), lam)


def corollary_4_4_2(
    S: ArrayLike, xs: Rounds, ys: Rounds, lam: Scalar, *, eigenvalue: Scalar | None = None
) -> Bound:
    """Equation (7), for MetaVAW: λ‖SΘ‖²_F + dm ȳ² log((1 + T x̄²/(mλ)) ‖S‖²_F / (d λ_d(SᵀS))).

    λ_d(SᵀS) is irrational in general: it is computed in float64, unless given as `eigenvalue`.
    """
    S, sharp = features(S, "S", None, 1), sharp_metavaw(S, xs, ys, lam)
    d = S.shape[1]
    if not is_injective(S):
        raise ValueError("S must be injective for bound (7); sharp_metavaw takes any S")
    if eigenvalue is None:
        eigenvalue = _singular_values(S)[-1] ** 2
    size, eigenvalue = _alike(_largest_square([S]), positive(eigenvalue, "eigenvalue", 1))
    return Bound(sharp.penalty, d * sharp.factor, (*sharp.growth, size / (d * eigenvalue) - 1))


def sharp_metavaw(S: ArrayLike, xs: Rounds, ys: Rounds, lam: Scalar) -> Bound:
    """Not in the paper. For MetaVAW and any S: λ‖SΘ‖²_F + m ȳ² log(1 + T x̄² / (mλ))."""
    S, xs = features(S, "S", None, 1), _rows(xs)
    m = xs[0].size
    ridge = _ridge_bound(m, _largest_square(xs), vectors(ys, "y", [len(S)] * len(xs)), lam)

    def penalty(Theta: ArrayLike) -> Scalar:
        return ridge.penalty(times(S, array(Theta, "Theta", (S.shape[1], m), len(xs))))

    return Bound(penalty, ridge.factor, ridge.growth)


def sharp_multivaw(
    S: ArrayLike, xs: Rounds, ys: Rounds, lam: Scalar, *, eigenvalue: Scalar | None = None
) -> Bound:
    """Not in the paper. For MultiVAWOHF(λ), S fixed: λ‖Θ‖²_F + m ȳ² log(1 + T x̄² σ_1² / (mλ)).

    σ_1² = λ_1(SᵀS) is computed in float64, unless given as `eigenvalue`.
    """
    S, xs = features(S, "S", None, 1), _rows(xs)
    if eigenvalue is None:
        eigenvalue = _singular_values(S)[0] ** 2
    size = _product(_largest_square(xs), positive(eigenvalue, "eigenvalue", 1, or_zero=True))
    return _ridge_bound(xs[0].size, size, vectors(ys, "y", [len(S)] * len(xs)), lam)


def _game(
    Xs: Rounds, ys: Rounds, regularizer: Regularizer
) -> tuple[list[Array], list[Array], list[Array]]:
    """Each X_t, y_t and Λ_t, checked against the hypotheses of Theorem 3.1."""
    Xs = matrices(Xs, "X")
    ys, schedule = vectors(ys, "y", map(len, Xs)), Schedule(regularizer, allow_decreasing=False)
    Lambdas: list[Array] = []
    for t, X in enumerate(Xs, 1):
        Lambdas.append(schedule.at(t, X.shape[1], Lambdas[-1] if Lambdas else None))
    return Xs, ys, Lambdas


def _weighted_bound(Lambda_T: Array, ys: list[Array], growth: Iterable[Scalar]) -> Bound:
    """‖θ‖²_{Λ_T} + ȳ² Σ log(1 + growth), the shape of Theorem 3.1."""

    def penalty(theta: ArrayLike) -> Scalar:
        theta = array(theta, "theta", (len(Lambda_T),), len(ys))
        return times(theta, times(Lambda_T, theta))[()]

    return Bound(penalty, _largest_square(ys), tuple(growth))


def _ridge_bound(k: int, size: Scalar, ys: list[Array], lam: Scalar) -> Bound:
    """λ‖θ‖² + k ȳ² log(1 + T·size / (kλ)), the shape of the other bounds."""
    size, y_squared, lam = _alike(size, _largest_square(ys), positive(lam, "lam", 1))

    def penalty(theta: ArrayLike) -> Scalar:
        return _product(lam, _largest_square([array(np.ravel(theta), "theta", (None,), len(ys))]))

    return Bound(penalty, k * y_squared, (len(ys) * size / (k * lam),))


def _largest_square(arrays: list[Array]) -> Scalar:
    """ȳ², X̄², x̄² or S̄²: the largest squared Euclidean or Frobenius norm."""
    return reduce(maximum, ((a * a).sum() for a in alike(*arrays)))


def _pivots(X: Array, Lambda: Array) -> Array:
    """d numbers whose product is det(Λ + XᵀX)."""
    return pivots(X, Lambda) if is_float(X) else np.diagonal(eliminate(Lambda + X.T @ X))


def _singular_values(S: Array) -> Array:
    return np.linalg.svdvals(S.astype(float))


def _rows(xs: Rounds) -> list[Array]:
    return matrices((array(x, "x", (None,), t)[None] for t, x in enumerate(xs, 1)), "x")


def _alike(*values: Scalar) -> Array:
    return alike(np.array(values))[0]


def _product(*values: Scalar) -> Scalar:
    return _alike(*values).prod()
