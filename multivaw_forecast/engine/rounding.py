"""The warning that rounding may have cost accuracy, and the noise with which that is tested."""

import warnings

import numpy as np
from scipy.linalg import blas

from multivaw_forecast.engine.inputs import Floats, Mask

EPS = float(np.finfo(float).eps)

# The promised error, of max |y|. An estimate can fall short, so a share of it is warned of.
ACCURACY, SHARE = 1e-9, 0.2

# The relative size of the noise: several roundings, as each number goes through several.
BLUR = 4 * EPS

# Variance inflation factors up to which rounding is harmless. An error can grow with the factor
# itself. VAW's grows only with its root while the factor is far from 1/ε, if it learns the very
# features that it forecasts from.
SAFE_INFLATION, SAFE_INFLATION_OF_VAW = 1e5, 1e8

COLLINEAR = "raise λ, or drop features that are nearly collinear"


class AccuracyWarning(RuntimeWarning):
    """Rounding may have moved a forecast by more than 1e-9 of the largest response."""


def warn(cause: str) -> None:
    warnings.warn(f"forecasts may be inaccurate: {cause}", AccuracyWarning, stacklevel=2)


def warn_of_condition(condition: float) -> None:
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
    """Seeded, so that the same calls give the same warnings."""

    def __init__(self, seed: int) -> None:
        self.normal = np.random.default_rng(seed).standard_normal

    def blur(self, values: Floats) -> Floats:
        return values + self.rounding(values)

    def rounding(self, values: Floats) -> Floats:
        return values * (BLUR * self.normal(values.shape))

    def swamp(self, R: Floats, rows: Floats) -> Floats:
        """R, moved in place by the rounding of the rows that a reflection is about to add to it.

        Large rows round a small R in the same way in both runs, so `blur` would not show that.
        Only the upper triangle of the result has a meaning.
        """
        sizes = np.abs(rows).max(axis=0, initial=0.0)
        return np.asarray(blas.dger(EPS, self.normal(len(R)), sizes, a=R, overwrite_a=1))

    def swamp_responses(self, R: Floats, z: Floats, rows: Floats, responses: Floats) -> Floats:
        """z, moved by the rounding of the responses wherever the rows leave nothing of R's pivot.

        Such a reflection may round what is left of a response to exactly zero in both runs.
        """
        lost = np.abs(R.diagonal()) < EPS * np.abs(rows).max(axis=0, initial=0.0)
        return np.asarray(z + lost * EPS * np.abs(responses).max(initial=0.0))

    def residue(self, squares: Floats, Z: Floats, responses: int) -> tuple[Floats, Floats]:
        """One more row (x, y), which does to a factor what rounding may have done to its past.

        Rounding moved each feature by a share of its norm, the root of `squares`, and those moves
        met the residuals, whose size is taken from Z.
        """
        x = BLUR * np.sqrt(np.maximum(squares, 0.0)) * self.normal(len(squares))
        return x, np.abs(Z).max() * self.normal(responses)
