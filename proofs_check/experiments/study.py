"""The four methods on one data set, over a grid of λ."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from ..core.arrays import Floats, Mask
from ..core.evidence import Skipped
from ..core.learner_list import METHODS
from ..datasets import DataMissing, Dataset, load
from . import confirmed

TITLES = {
    "labour": "Labour",
    "m5": "M5",
    "tourismlarge": "TourismLarge",
    "employment": "US employment",
}

# The paper's "first time steps" and "last time steps" are taken to be this many seasons.
SEASONS_SHOWN = 4


def grid(per_decade: int) -> Floats:
    """Values of λ from 10⁻⁶ to 10⁴. The paper's text does not give its own grid."""
    return 10.0 ** (np.arange(-6 * per_decade, 4 * per_decade + 1) / per_decade)


@dataclass(frozen=True)
class Sweep:
    """One method: its loss and its forecast of the total, for each λ and round."""

    lams: Floats
    losses: Floats  # L × T
    totals: Floats  # L × T
    # This is the largest gap between the engine and independent code, divided by max |y|.
    gap: float = 0.0

    @property
    def best(self) -> int:
        return int(self.losses.sum(axis=1).argmin())

    @property
    def lam(self) -> float:
        return float(self.lams[self.best])

    @property
    def total(self) -> Floats:
        return np.asarray(self.totals[self.best])

    @property
    def tuned_losses(self) -> Floats:
        return np.asarray(self.losses[self.best])


@dataclass(frozen=True)
class Study:
    """Some methods on one data set, beside `Theta`, the best linear predictor in hindsight."""

    data: Dataset
    sweeps: dict[str, Sweep]
    # For each round, these are that predictor's loss and its forecast of the total.
    linear_losses: Floats
    linear_total: Floats
    Theta: Floats

    @property
    def T(self) -> int:
        return len(self.data.Y)

    @property
    def first(self) -> slice:
        return slice(0, SEASONS_SHOWN * self.data.season)

    @property
    def last(self) -> slice:
        return slice(self.T - SEASONS_SHOWN * self.data.season, self.T)

    def regrets(self, method: str) -> Floats:
        """R_T(Θ*_T) for each λ."""
        return np.asarray(self.sweeps[method].losses.sum(axis=1) - self.linear_losses.sum())

    def tuned_regrets(self) -> dict[str, float]:
        return {method: float(self.regrets(method).min()) for method in self.sweeps}

    def average_regret(self, method: str) -> Floats:
        """R_t(Θ*_T) / t for t = 1..T, at the best λ."""
        excess = self.sweeps[method].tuned_losses - self.linear_losses
        return np.asarray(excess.cumsum() / np.arange(1, self.T + 1))


def _losses(forecasts: Floats, Y: Floats, observed: Mask | None) -> Floats:
    errors = forecasts - Y
    if observed is not None:
        errors *= observed
    return np.asarray(np.einsum("...i,...i", errors, errors))


def _sweep(data: Dataset, method: str, lams: Floats, observed: Mask | None) -> Sweep:
    forecasts, gap = confirmed.forecasts(data, method, lams, observed)
    losses = np.array([_losses(run, data.Y, observed) for run in forecasts])
    return Sweep(lams, losses, forecasts[..., 0].copy(), gap)


def run(data: Dataset, grids: dict[str, Floats], observed: Mask | None = None) -> Study:
    """Each method of `grids` on its own values of λ. Only observed nodes count in a loss."""
    if len(data.Y) <= SEASONS_SHOWN * data.season:
        raise ValueError(
            f"{data.name} has {len(data.Y)} rounds, but the experiments need more than "
            f"{SEASONS_SHOWN * data.season}"
        )
    Theta = confirmed.best_linear(data, observed)
    linear = data.X @ (data.S @ Theta).T
    sweeps = {method: _sweep(data, method, lams, observed) for method, lams in grids.items()}
    return Study(data, sweeps, _losses(linear, data.Y, observed), linear[:, 0], Theta)


@cache
def loaded(name: str, data_dir: Path | None) -> Dataset:
    """The data set, read once. If it is absent, the check that asks for it is skipped."""
    try:
        return load(name, data_dir)
    except DataMissing as missing:
        raise Skipped(str(missing)) from None


@cache
def study(name: str, data_dir: Path | None, deep: bool = False) -> Study:
    """The paper's experiment. TourismLarge, ten times the size of the others, gets fewer λ."""
    lams = grid(20 if name != "tourismlarge" else 5 if deep else 2)
    return run(loaded(name, data_dir), dict.fromkeys(METHODS, lams))
