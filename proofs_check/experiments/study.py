"""The four methods on one data set, over a grid of λ."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from scipy import sparse

from multivaw_forecast.engine import Engine, best_linear
from multivaw_forecast.engine.inputs import Floats, Mask, chunks

from ..datasets import Dataset, load

METHODS = {"metavaw": "MetaVAW", "multivaw": "MultiVAW-OHF", "ftrl": "FTRL", "ogd": "OGD"}
TITLES = {
    "labour": "Labour",
    "m5": "M5 stores",
    "tourismlarge": "TourismLarge",
    "employment": "US employment",
}

SEASONS_SHOWN = 4  # the length of "the first time steps" and of "the last time steps"


def grid(per_decade: int) -> Floats:
    """From 10⁻⁶ to 10⁴. The paper does not give its grid."""
    return 10.0 ** (np.arange(-6 * per_decade, 4 * per_decade + 1) / per_decade)


@dataclass(frozen=True)
class Sweep:
    """One method: its loss for each λ and round, and its forecasts of the total at the best λ."""

    lams: Floats
    losses: Floats  # L × T
    total: Floats  # T

    @property
    def best(self) -> int:
        return int(self.losses.sum(axis=1).argmin())

    @property
    def lam(self) -> float:
        return float(self.lams[self.best])

    @property
    def tuned_losses(self) -> Floats:
        return np.asarray(self.losses[self.best])


@dataclass(frozen=True)
class Study:
    data: Dataset
    sweeps: dict[str, Sweep]
    linear_losses: Floats  # of the best linear predictor in hindsight, for each round
    linear_total: Floats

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
    S = sparse.csr_array(data.S) if data.S.size > 10**5 else data.S  # for the products of OGD
    engine = Engine(S, data.X.shape[1], method, lams)
    losses = np.empty((len(lams), len(data.Y)))
    totals = np.empty_like(losses)
    for rows in chunks(len(data.Y), len(lams) * len(data.S)):
        seen = None if observed is None else observed[rows]
        forecasts = engine.run(data.Y[rows], data.X[rows], seen)
        losses[:, rows], totals[:, rows] = _losses(forecasts, data.Y[rows], seen), forecasts[..., 0]
    return Sweep(lams, losses, totals[losses.sum(axis=1).argmin()])


def run(data: Dataset, grids: dict[str, Floats], observed: Mask | None = None) -> Study:
    """Each method of `grids` on its own values of λ. Only observed nodes count in a loss."""
    if len(data.Y) <= SEASONS_SHOWN * data.season:
        raise ValueError(
            f"{data.name} has {len(data.Y)} rounds, but the experiments need more than "
            f"{SEASONS_SHOWN * data.season}"
        )
    linear = data.X @ (data.S @ best_linear(data.Y, data.S, data.X, observed)).T
    sweeps = {method: _sweep(data, method, lams, observed) for method, lams in grids.items()}
    return Study(data, sweeps, _losses(linear, data.Y, observed), linear[:, 0])


@cache
def study(name: str, data_dir: Path | None) -> Study:
    """The paper's experiment. TourismLarge, ten times the size of the others, gets fewer λ."""
    lams = grid(5 if name == "tourismlarge" else 20)
    return run(load(name, data_dir), dict.fromkeys(METHODS, lams))
