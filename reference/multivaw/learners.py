"""Multivariate online linear regression (Sections 2, 3 and 5.1), with its input checked.

Round t = 1, 2, … reveals the features X_t, asks for a forecast ŷ_t = X_t θ_t, and then reveals the
responses y_t. The formulas are in the class that each learner names as `_in_paper`. While every
number is a float, the class `_in_float64` stands in for it, and loses fewer digits.
"""

from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from . import float64, paper
from ._axes import REGRESSION, Axes
from ._checks import checked_finite, checked_positive
from ._learner import Learner, ScheduledLearner
from ._mpf import rounded
from ._numbers import Array, Scalar


class Regression(Learner):
    """The methods of the learners whose features are one matrix X_t."""

    _argument_axes = REGRESSION

    def predict(self, X: ArrayLike) -> Array:
        """Return the forecast ŷ_t = X_t θ_t, of shape (n_t,), for `X` of shape (n_t, d).

        The learner does not change. Raises ValueError on bad input, as `update` does.
        """
        with self._round(X=X) as (algorithm, X):
            forecast = algorithm.predict(X)
        return checked_finite(rounded(forecast), self.t)

    def update(self, X: ArrayLike, y: ArrayLike) -> None:
        """End the round: learn from `X`, of shape (n_t, d), and `y`, of shape (n_t,).

        n_t may differ in each round, and may be 0. The first update fixes d.

        Raises ValueError, and learns nothing, on a wrong shape, NaN, infinity, tables whose labels
        disagree, or numbers that leave the range of float64.
        """
        with self._round(X=X, y=y, keep=True) as (algorithm, X, y):
            algorithm.update(X, y)


class MultiVAW(ScheduledLearner, Regression):
    """The Vovk–Azoury–Warmuth forecaster for several responses at once (Section 3.1).

    It forecasts X_t θ_t, where θ_t minimises Σ_{s<t} ‖X_s θ − y_s‖² + ‖X_t θ‖² + ‖θ‖²_{Λ_t}.

    Parameters
    ----------
    regularizer
        Λ_t: a number λ for λI, a matrix of shape (d, d), or a function from t = 1, 2, … to either.
        The function may be called several times in a round, and must give the same answer.
    allow_decreasing
        Whether to accept a function whose Λ_t decreases. Theorem 3.1 then does not apply.

    Raises
    ------
    ValueError
        If Λ_t is not symmetric positive definite, or decreases. The value of a function is refused
        in its own round, by `predict` or `update`.

    Examples
    --------
    >>> learner = MultiVAW(2)
    >>> learner.update([[1, 0], [0, 1]], [4, 8])
    >>> learner.predict([[1, 0], [0, 1]])
    array([1., 2.])

    One Fraction makes the run exact. Here Λ_t = tI, so it grows:

    >>> from fractions import Fraction
    >>> learner = MultiVAW(lambda t: Fraction(t))
    >>> learner.update([[1, 1]], [5])
    >>> learner.predict([[1, 1]])
    array([Fraction(5, 3)], dtype=object)
    """

    _in_paper, _in_float64 = paper.MultiVAW, float64.MultiVAW

    def weights(self, X: ArrayLike) -> Array:
        """Return θ_t, of shape (d,), for this round's `X` of shape (n_t, d). See equation (4).

        The learner does not change. Raises ValueError on bad input, as `update` does.
        """
        with self._round(X=X) as (algorithm, X):
            theta = algorithm.weights(X)
        return checked_finite(rounded(theta), self.t)


class FTRL(MultiVAW):
    """Follow the regularised leader, which is online ridge regression (Section 5.1).

    It is MultiVAW without the term ‖X_t θ‖². The bound of Theorem 3.1 does not hold for it.

    Parameters
    ----------
    regularizer
        Λ_t: a number λ for λI, a matrix of shape (d, d), or a function from t = 1, 2, … to either.
    allow_decreasing
        Whether to accept a function whose Λ_t decreases.

    Raises
    ------
    ValueError
        If Λ_t is not symmetric positive definite, or decreases.

    Examples
    --------
    >>> learner = FTRL(1)
    >>> learner.update([[1, 0], [0, 1]], [4, 8])
    >>> learner.predict([[1, 0], [0, 1]])
    array([2., 4.])
    """

    _in_paper, _in_float64 = paper.FTRL, float64.FTRL


class VAW(ScheduledLearner):
    """The Vovk–Azoury–Warmuth forecaster for one response (Section 2.2).

    It runs as MultiVAW on the single row X_t = x_tᵀ (Example 2.1), so it takes any regulariser.

    Parameters
    ----------
    regularizer
        Λ_t: a number λ for λI, a matrix of shape (d, d), or a function from t = 1, 2, … to either.
    allow_decreasing
        Whether to accept a function whose Λ_t decreases. Theorem 3.1 then does not apply.

    Raises
    ------
    ValueError
        If Λ_t is not symmetric positive definite, or decreases.

    Examples
    --------
    >>> learner = VAW(2)
    >>> learner.update([1, 0], 6)
    >>> print(learner.predict([1, 0]))
    1.5
    """

    _in_paper, _in_float64 = paper.MultiVAW, float64.MultiVAW
    _argument_axes: ClassVar = {"x": "features", "y": ""}

    def predict(self, x: ArrayLike) -> Scalar:
        """Return the forecast, a number, for the features `x` of shape (d,).

        The learner does not change. Raises ValueError on bad input, as `update` does.
        """
        with self._round(x=x) as (algorithm, features):
            forecast = algorithm.predict(features[None])
        return checked_finite(rounded(forecast), self.t)[0]

    def update(self, x: ArrayLike, y: Scalar) -> None:
        """End the round: learn from `x`, of shape (d,), and the number `y`. The first fixes d.

        Raises ValueError, and learns nothing, on a wrong shape, NaN, infinity, labels that
        disagree, or numbers that leave the range of float64.
        """
        with self._round(x=x, y=y, keep=True) as (algorithm, features, response):
            algorithm.update(features[None], response[None])


class OGD(Regression):
    """Online gradient descent, projected onto a box (Section 5.1).

    From θ_1 = 0, it takes θ_{t+1} = θ_t − 2η X_tᵀ(X_t θ_t − y_t), and clips each entry to [−M, M].

    Parameters
    ----------
    step
        The step size η, a number.
    radius
        M, a number: the largest absolute value that a weight may take.

    Raises
    ------
    ValueError
        Unless `step` is positive, `radius` is positive or 0, and both are finite.

    Examples
    --------
    >>> learner = OGD(step=0.25, radius=3)
    >>> learner.update([[1, 0], [0, 1]], [4, 8])
    >>> learner.predict([[1, 0], [0, 1]])  # The second weight is clipped from 4 to 3.
    array([2., 3.])
    """

    _in_paper, _in_float64 = paper.OGD, float64.OGD

    def __init__(self, step: Scalar, radius: Scalar) -> None:
        step = checked_positive(step, "step", 1)
        radius = checked_positive(radius, "radius", 1, or_zero=True)
        super().__init__(Axes(), np.asarray(step), np.asarray(radius))
