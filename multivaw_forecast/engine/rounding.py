"""The warning that rounding may have spoilt a forecast, and the noise with which that is tested.

The engine estimates its error by experiment. These words are used for it everywhere:

- The *inflation* of a system Aθ = b is its largest variance inflation factor, A_jj (A⁻¹)_jj. It is
  1 for orthogonal features and grows as they near collinearity, whatever the scale of each. A
  round is *doubtful* if its inflation is so high that rounding could matter.
- To *blur* numbers is to move each at random by a few roundings of its own size.
- Large rows *swamp* a small factor when they are added to it: it is then rounded at their size and
  not at its own, and can lose all that it held.
- A *twin* is a copy of a learner whose state and input are blurred. It plays the doubtful rounds
  too, and the gap between the two forecasts estimates the error. It never changes a forecast.
- A *watch* runs a learner, keeps a twin for it while rounds are doubtful, and gives the warning.
"""

import warnings

import numpy as np
from scipy.linalg import blas

from multivaw_forecast.core.arrays import Floats, Mask

EPS = float(np.finfo(float).eps)

# The engine promises an error of at most this share of max |y|, or else a warning.
ACCURACY = 1e-9

# An estimate can fall short of the true error, so it warns from this share of the promise on.
SHARE = 0.2

# The relative size of a blur. It is several roundings, as each number goes through several.
BLUR = 4 * EPS

# A round is not doubtful up to this inflation, as an error grows at worst in proportion to it. VAW
# has a higher limit if it learns the very features that it forecasts from: its error then grows
# only with the root of the inflation, as long as that is far below 1/ε.
SAFE_INFLATION, SAFE_INFLATION_OF_VAW = 1e5, 1e8

COLLINEAR = "raise λ, or drop features that are nearly collinear"


class AccuracyWarning(RuntimeWarning):
    """Rounding may have moved a forecast by more than 10⁻⁹ of the largest response.

    The call still returns its forecasts and learns its rounds. The message suggests a remedy.
    """


def warn(cause: str) -> None:
    warnings.warn(f"forecasts may be inaccurate: {cause}", AccuracyWarning, stacklevel=2)


def warn_of_condition(condition: float) -> None:
    """Warn if S has so large a condition number that rounding it could break the promise."""
    if EPS * condition > SHARE * ACCURACY:
        warn(f"S has a condition number of about {condition:.0e}; rescale it")


def too_large(errors: Floats, accuracy: float = ACCURACY) -> Mask:
    """Which of these estimates of a relative error call for a warning."""
    return ~(errors <= SHARE * accuracy)


def warn_of_errors(
    errors: Floats, lams: Floats, accuracy: float = ACCURACY, remedy: str = COLLINEAR
) -> bool:
    """Warn if the estimated relative error of some λ is too large, and say whether it was."""
    doubtful = lams[too_large(errors, accuracy)]
    if doubtful.size:
        low, high = doubtful.min(), doubtful.max()
        which = f"λ = {low:g}" if low == high else f"λ from {low:g} to {high:g}"
        warn(f"at {which}, rounding can move them by about {errors.max():.0e} of max |y|; {remedy}")
    return bool(doubtful.size)


class Noise:
    """The random moves that set a twin apart. They are seeded, so a call always warns alike."""

    def __init__(self, seed: int) -> None:
        self.normal = np.random.default_rng(seed).standard_normal

    def blur(self, values: Floats) -> Floats:
        return values + self.rounding(values)

    def rounding(self, values: Floats) -> Floats:
        """Random errors, each of a few roundings of its value."""
        return values * (BLUR * self.normal(values.shape))

    def forecast(self, A: Floats, B: Floats) -> Floats:
        """The product A @ B of weights and features, as a twin computes it.

        A sum that cancels is rounded to a coarse grid, and often to the same point of it in a
        learner and its twin. So the twin moves each sum by just enough to cause a warning if one
        rounding of its terms would break the promise.
        """
        return np.asarray(A @ B + SHARE * EPS * (np.abs(A) @ np.abs(B)))

    def swamp(self, R: Floats, rows: Floats) -> Floats:
        """R, moved in place by the rounding of the rows that are about to be added to it.

        If those rows swamp R, a learner and its twin lose the same digits, so a blur alone would
        not show the loss. Only the upper triangle of the result has a meaning.
        """
        sizes = np.abs(rows).max(axis=0, initial=0.0)
        return np.asarray(blas.dger(EPS, self.normal(len(R)), sizes, a=R, overwrite_a=1))

    def swamp_responses(self, R: Floats, z: Floats, rows: Floats, responses: Floats) -> Floats:
        """z, moved by the rounding of the responses wherever the rows wholly swamp R's diagonal.

        The reflection that adds such rows may round what is left of a response to exactly zero, in
        a learner and its twin alike.
        """
        lost = np.abs(R.diagonal()) < EPS * np.abs(rows).max(axis=0, initial=0.0)
        return np.asarray(z + lost * EPS * np.abs(responses).max(initial=0.0))

    def row_of_past_errors(
        self, squares: Floats, Z: Floats, responses: int
    ) -> tuple[Floats, Floats]:
        """A round (x, y) whose learning does to a factor what rounding may have done in its past.

        A new twin learns this in place of the rounds that it missed. Rounding moved each feature by
        a share of its norm, which is the root of `squares`. Those moves were multiplied by the
        residuals, whose size is guessed from the factor's right-hand side Z.
        """
        x = BLUR * np.sqrt(np.maximum(squares, 0.0)) * self.normal(len(squares))
        return x, np.abs(Z).max() * self.normal(responses)
