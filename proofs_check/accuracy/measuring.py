"""The error of a form on a problem, and how much error the problem itself excuses."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..core.arrays import Array
from ..oracle.exact import to_flint, to_fmpq
from .forms import FloatForm
from .problems import FloatProblem

TOLERANCE = 1e-9  # An error is measured as a share of max |y|.
# A problem is well determined up to this sensitivity, at which moving the input by 100 ulps still
# keeps the forecasts within the tolerance.
WELL_DETERMINED = 1e-11
# On any other problem, the error may be this many times the sensitivity.
ELSEWHERE = 1000


@dataclass(frozen=True)
class Measurement:
    """One form on one problem. Each figure is the largest over rounds and nodes, ÷ max |y|.

    Attributes:
        error: the distance from the exact forecasts. It is None if the form raised ValueError, and
            infinite if it silently gave NaN or an infinity.
        sensitivity: how far the exact forecasts move when each input moves to the next float.
    """

    form: str
    problem: FloatProblem
    error: float | None
    sensitivity: float

    @property
    def well_determined(self) -> bool:
        return self.sensitivity <= WELL_DETERMINED

    @property
    def acceptable(self) -> bool:
        if self.error is None:
            return self.problem.may_overflow
        allowed = TOLERANCE if self.well_determined else ELSEWHERE * self.sensitivity
        return math.isfinite(self.error) and self.error <= allowed

    def __str__(self) -> str:
        found = "raises ValueError" if self.error is None else f"is off by {self.error:.0e}"
        return f"{self.form} {found} on {self.problem.name} (sensitivity {self.sensitivity:.0e})"


def measure(
    forms: Sequence[FloatForm], problem: FloatProblem, rng: np.random.Generator, nudges: int = 2
) -> list[Measurement]:
    """Each form's error on the problem, beside the problem's sensitivity.

    The sensitivity is the largest change in the exact forecasts over `nudges` random neighbours of
    the problem. No form takes part in it, so a form's error cannot excuse itself.
    """
    neighbours = [problem.nudged(rng) for _ in range(nudges)]
    truths = dict.fromkeys(form.truth for form in forms)  # Several forms share one.
    exact = {truth: [truth(p) for p in (problem, *neighbours)] for truth in truths}
    measurements = []
    for form in forms:
        expected, *moved = (forecasts[:, : form.nodes] for forecasts in exact[form.truth])
        size = abs(problem.Y[:, : form.nodes]).max()
        sensitivity = max((_gap(expected, other, size) for other in moved), default=0)
        try:
            with np.errstate(all="ignore"):
                forecasts = form.run(problem)
            error = _gap(expected, forecasts, size) if np.isfinite(forecasts).all() else math.inf
        except ValueError:
            error = None
        measurements.append(Measurement(form.name, problem, error, sensitivity))
    return measurements


def _gap(expected: Array, actual: Array, size: float) -> float:
    """The largest difference ÷ size. The difference is exact, so that it cannot overflow."""
    differences = to_flint(expected) - to_flint(actual.reshape(expected.shape))
    gap = max(map(abs, differences.entries())) / to_fmpq(size)
    return int(gap.p) / int(gap.q) if gap < 10**308 else math.inf
