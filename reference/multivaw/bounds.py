"""The regret bounds. Each function takes the rounds of a game, and returns a `Bound`.

T is the number of rounds. ȳ, x̄, X̄ and S̄ are the largest Euclidean or Frobenius norms of y_t, x_t,
X_t and S_t. λ_i(M) is the i-th largest eigenvalue of M. The competitor is a vector θ of shape (d,),
or for a hierarchy a matrix Θ of shape (d, m).

>>> from multivaw import MultiVAW, best_competitor, regret
>>> Xs, ys = [[[1]], [[1]]], [[3], [3]]
>>> learner, forecasts = MultiVAW(1), []
>>> for X, y in zip(Xs, ys):
...     forecasts.append(learner.predict(X))
...     learner.update(X, y)
>>> theta, bound = best_competitor(Xs, ys), theorem_3_1(Xs, ys, 1)
>>> print(f"{regret(forecasts, Xs, ys, theta):.2f} ≤ {bound(theta):.2f}")
13.00 ≤ 18.89
"""

from collections.abc import Callable, Iterable
from copy import copy
from dataclasses import dataclass
from functools import reduce
from itertools import accumulate, pairwise
from operator import mul

import numpy as np
from numpy.typing import ArrayLike

from ._axes import CHANGING_HIERARCHY, FIXED_HIERARCHY, REGRESSION, Axes
from ._checks import checked_array, checked_positive
from ._determinants import growth_of_game, growth_of_rounds
from ._eigenvalues import largest_eigenvalue, spread_of_eigenvalues
from ._linear_algebra import is_injective
from ._numbers import Array, Scalar, in_one_type, maximum
from ._range import plus, times_logarithms, without_overflow
from ._regularizers import Regularizer, Schedule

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
    """A bound of the form R_T(θ) ≤ penalty(θ) + factor · Σ_i log(1 + growth_i).

    Call it with a competitor to get its value. The logarithms are left for last, so that on exact
    input the three parts are exact. A number that is too large or too small for float64 is given
    as a Fraction, whatever the input.

    Attributes
    ----------
    penalty
        The function that gives the term that depends on the competitor, such as λ‖θ‖².
    factor
        The number before the logarithms, such as ȳ².
    growth
        A number for each logarithm.
    """

    penalty: Callable[[ArrayLike], Scalar]
    factor: Scalar
    growth: tuple[Scalar, ...]

    @property
    def log_term(self) -> Scalar:
        """The part that is the same for every competitor: factor · Σ_i log(1 + growth_i)."""
        return times_logarithms(self.factor, self.growth)

    def __call__(self, theta: ArrayLike) -> Scalar:
        """Return the bound on the regret against `theta`: θ of shape (d,), or Θ of shape (d, m).

        Raises ValueError on NaN or infinity. A wrong shape, or names in another order than the
        game's, are refused too, except where the penalty is a plain sum of squares.
        """
        return plus(self.penalty(theta), self.log_term)


def theorem_3_1(Xs: Rounds, ys: Rounds, regularizer: Regularizer) -> Bound:
    """Theorem 3.1, for MultiVAW: ‖θ‖²_{Λ_T} + ȳ² Σ_i log(λ_i(A_T) / λ_i(Λ_1)).

    `Xs` and `ys` hold X_t (n_t, d) and y_t (n_t,) for each round. `regularizer` is the learner's:
    λ, a (d, d) matrix, or a function of t. The sum is computed as log(det A_T / det Λ_1).

    Raises ValueError if there is no round, if shapes or numbers of rounds disagree, on NaN or
    infinity, on labels that disagree, or if Λ_t is not symmetric positive definite or decreases.
    """
    axes = Axes()
    Xs, ys, Lambdas = _checked_regression(Xs, ys, regularizer, axes)
    return _weighted_bound(Lambdas[-1], ys, growth_of_game(Xs, Lambdas), axes)


def sharp_theorem_3_1(Xs: Rounds, ys: Rounds, regularizer: Regularizer) -> Bound:
    """For MultiVAW: ‖θ‖²_{Λ_T} + ȳ² Σ_t log(det(Λ_t + G_t) / det(Λ_t + G_{t−1})).

    Here G_t = Σ_{s≤t} X_sᵀX_s. The bound is from the paper's proof: Appendix C.1 displays these
    terms, and then loosens them to get Theorem 3.1. The two are equal for a constant Λ.

    `Xs` and `ys` hold X_t (n_t, d) and y_t (n_t,) for each round. `regularizer` is the learner's:
    λ, a (d, d) matrix, or a function of t. Raises ValueError on what `theorem_3_1` refuses.
    """
    axes = Axes()
    Xs, ys, Lambdas = _checked_regression(Xs, ys, regularizer, axes)
    return _weighted_bound(Lambdas[-1], ys, growth_of_rounds(Xs, Lambdas), axes)


def corollary_3_2(Xs: Rounds, ys: Rounds, lam: Scalar) -> Bound:
    """Corollary 3.2, for MultiVAW(λ): λ‖θ‖² + d ȳ² log(1 + T X̄² / (dλ)).

    `Xs` and `ys` hold X_t (n_t, d) and y_t (n_t,) for each round, and `lam` is λ.

    Raises ValueError if there is no round, if shapes or numbers of rounds disagree, on NaN or
    infinity, on labels that disagree, or if λ is not positive.
    """
    Xs, ys = Axes().checked_game(REGRESSION, X=Xs, y=ys)
    return _ridge_bound(Xs[0].shape[1], _largest_square(Xs), ys, lam)


def vaw(xs: Rounds, ys: Iterable[Scalar], lam: Scalar) -> Bound:
    """Equation (2), for VAW(λ): λ‖θ‖² + d ȳ² log(1 + T x̄² / (dλ)).

    `xs` and `ys` hold x_t (d,) and the number y_t for each round, and `lam` is λ.
    Raises ValueError on what `corollary_3_2` refuses.
    """
    xs, ys = Axes().checked_game({"x": "features", "y": ""}, x=xs, y=ys)
    return _ridge_bound(xs[0].size, _largest_square(xs), ys, lam)


def corollary_4_4_1(Ss: Rounds, xs: Rounds, ys: Rounds, lam: Scalar) -> Bound:
    """Equation (6), for MultiVAWOHF(λ): λ‖Θ‖²_F + dm ȳ² log(1 + T x̄² S̄² / (dmλ)).

    `Ss`, `xs` and `ys` hold S_t (n_t, d), x_t (m,) and y_t (n_t,) for each round, and `lam` is λ.
    Raises ValueError on what `corollary_3_2` refuses.
    """
    Ss, xs, ys = Axes().checked_game(CHANGING_HIERARCHY, S=Ss, x=xs, y=ys)
    size = without_overflow(mul, _largest_square(xs), _largest_square(Ss))
    return _ridge_bound(Ss[0].shape[1] * xs[0].size, size, ys, lam)


def corollary_4_4_2(
    S: ArrayLike, xs: Rounds, ys: Rounds, lam: Scalar, *, eigenvalue: Scalar | None = None
) -> Bound:
    """Equation (7), for MetaVAW: λ‖SΘ‖²_F + dm ȳ² log((1 + T x̄²/(mλ)) ‖S‖²_F / (d λ_d(SᵀS))).

    `S` has the shape (n, d). `xs` and `ys` hold x_t (m,) and y_t (n,) for each round, and `lam` is
    λ. λ_d(SᵀS) is irrational in general: it is computed in float64, unless given as `eigenvalue`.

    Raises ValueError on what `corollary_3_2` refuses, if S is not injective, or if the eigenvalue
    is not positive. An S with symbols is refused unless the eigenvalue is given.
    """
    axes = Axes()
    S, xs, ys = _checked_hierarchy(S, xs, ys, axes)
    d, sharp = S.shape[1], _metavaw_bound(S, xs, ys, lam, axes)
    if not is_injective(S):
        raise ValueError("S must be injective for bound (7); sharp_metavaw takes any S")
    if eigenvalue is None:
        spread = spread_of_eigenvalues(S)
    else:
        eigenvalue = checked_positive(eigenvalue, "eigenvalue", 1)
        spread = without_overflow(lambda S, least: (S * S).sum() / (d * least) - 1, S, eigenvalue)
    return Bound(sharp.penalty, without_overflow(mul, d, sharp.factor), (*sharp.growth, spread))


def sharp_metavaw(S: ArrayLike, xs: Rounds, ys: Rounds, lam: Scalar) -> Bound:
    """Not in the paper. For MetaVAW and S of any rank: λ‖SΘ‖²_F + m ȳ² log(1 + T x̄² / (mλ)).

    It keeps the top eigenvalue of the paper's (10), where the paper goes on to the trace.

    `S` has the shape (n, d). `xs` and `ys` hold x_t (m,) and y_t (n,) for each round, and `lam` is
    λ. Raises ValueError on what `corollary_3_2` refuses.
    """
    axes = Axes()
    S, xs, ys = _checked_hierarchy(S, xs, ys, axes)
    return _metavaw_bound(S, xs, ys, lam, axes)


def sharp_multivaw(
    S: ArrayLike, xs: Rounds, ys: Rounds, lam: Scalar, *, eigenvalue: Scalar | None = None
) -> Bound:
    """Not in the paper. For MultiVAWOHF(λ), S fixed: λ‖Θ‖²_F + m ȳ² log(1 + T x̄² σ_1² / (mλ)).

    It keeps the top eigenvalue of the paper's (10), where the paper goes on to the trace.

    `S` has the shape (n, d). `xs` and `ys` hold x_t (m,) and y_t (n,) for each round, and `lam` is
    λ. σ_1² = λ_1(SᵀS) is computed in float64, unless given as `eigenvalue`.

    Raises ValueError on what `corollary_3_2` refuses, or if the eigenvalue is negative. An S with
    symbols is refused unless the eigenvalue is given.
    """
    S, xs, ys = _checked_hierarchy(S, xs, ys, Axes())
    if eigenvalue is None:
        eigenvalue = largest_eigenvalue(S)
    eigenvalue = checked_positive(eigenvalue, "eigenvalue", 1, or_zero=True)
    size = without_overflow(mul, _largest_square(xs), eigenvalue)
    return _ridge_bound(xs[0].size, size, ys, lam)


def _checked_regression(
    Xs: Rounds, ys: Rounds, regularizer: Regularizer, axes: Axes
) -> tuple[list[Array], list[Array], list[Array]]:
    """Each X_t, y_t and Λ_t, checked against the hypotheses of Theorem 3.1."""
    Xs, ys = axes.checked_game(REGRESSION, X=Xs, y=ys)
    schedule = Schedule(regularizer, allow_decreasing=False, axes=axes)
    Lambdas: list[Array] = []
    for t, X in enumerate(Xs, 1):
        Lambdas.append(schedule.at(t, X.shape[1], Lambdas[-1] if Lambdas else None, axes))
    return Xs, ys, Lambdas


def _checked_hierarchy(
    S: ArrayLike, xs: Rounds, ys: Rounds, axes: Axes
) -> tuple[Array, list[Array], list[Array]]:
    """A fixed S, and each x_t and y_t, checked against each other."""
    S = axes.checked(S, "S", "nodes leaves", 1)
    xs, ys = axes.checked_game(FIXED_HIERARCHY, x=xs, y=ys)
    return S, xs, ys


def _weighted_bound(
    Lambda_T: Array, ys: list[Array], growth: Iterable[Scalar], axes: Axes
) -> Bound:
    """‖θ‖²_{Λ_T} + ȳ² Σ log(1 + growth), which is the shape of Theorem 3.1."""

    def penalty(theta: ArrayLike) -> Scalar:
        (vector,) = copy(axes).checked_round({"theta": "features"}, len(ys), theta=theta)
        return without_overflow(lambda v, Lambda: v @ Lambda @ v, vector, Lambda_T)

    return Bound(penalty, _largest_square(ys), tuple(growth))


def _ridge_bound(k: int, size: Scalar, ys: list[Array], lam: Scalar) -> Bound:
    """λ‖θ‖² + k ȳ² log(1 + T·size / (kλ)), which is the shape of the other bounds."""
    lam = checked_positive(lam, "lam", 1)
    size, y_squared, lam = in_one_type(np.array([size, _largest_square(ys), lam]))[0]

    def penalty(theta: ArrayLike) -> Scalar:
        theta = checked_array(theta, "theta", (None,) * np.ndim(theta), len(ys))
        return without_overflow(lambda lam, theta: lam * np.sum(theta * theta), lam, theta)

    growth = without_overflow(lambda size, lam: len(ys) * size / (k * lam), size, lam)
    return Bound(penalty, without_overflow(mul, k, y_squared), (growth,))


def _metavaw_bound(S: Array, xs: list[Array], ys: list[Array], lam: Scalar, axes: Axes) -> Bound:
    """The bound of m features, with its penalty taken at SΘ."""
    lam = checked_positive(lam, "lam", 1)
    ridge = _ridge_bound(xs[0].size, _largest_square(xs), ys, lam)

    def penalty(Theta: ArrayLike) -> Scalar:
        (matrix,) = copy(axes).checked_round({"Theta": "leaves features"}, len(ys), Theta=Theta)
        return without_overflow(lambda lam, S, M: lam * ((S @ M) ** 2).sum(), lam, S, matrix)

    return Bound(penalty, ridge.factor, ridge.growth)


def _largest_square(arrays: list[Array]) -> Scalar:
    """ȳ², X̄², x̄² or S̄²: the largest squared Euclidean or Frobenius norm."""
    ends = list(accumulate(a.size for a in arrays))

    def largest(entries: Array) -> Scalar:
        squares = entries * entries
        return reduce(maximum, (squares[start:end].sum() for start, end in pairwise([0, *ends])))

    return without_overflow(largest, np.concatenate([a.ravel() for a in arrays]))
