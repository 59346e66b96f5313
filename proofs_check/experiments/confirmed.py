"""The engine for the experiments: it returns nothing that independent code does not confirm."""

import warnings

import numpy as np
from scipy import sparse

from ..core.arrays import Floats, Mask
from ..core.evidence import Failed
from ..datasets import Dataset
from ..oracle import in_float64

# This is a share of max |y|. It is so wide because the independent code is the less accurate side.
TOLERANCE = 1e-7

# OGD has diverged if a forecast is this many times max |y|.
DIVERGED = 10


class Disagreement(Failed):
    """The engine and independent code differ. That says nothing about the paper."""

    def __init__(self, what: str, data: Dataset, gap: float) -> None:
        super().__init__(
            f"on {data.name}, the engine and independent code differ by {gap:.0e} in {what}, "
            "so the engine's figures are not used"
        )


def forecasts(
    data: Dataset, method: str, lams: Floats, observed: Mask | None = None
) -> tuple[Floats, float]:
    """The engine's forecasts, L × T × n, and their largest gap to the others ÷ max |y|."""
    from multivaw_forecast import engine

    # A large S is made sparse, which speeds up OGD's products with it.
    S = sparse.csr_array(data.S) if data.S.size > 10**5 else data.S
    with warnings.catch_warnings():
        # A warning would add nothing, since the error is measured below.
        warnings.simplefilter("ignore", engine.AccuracyWarning)
        found = engine.backtest(data.Y, S, data.X, method, lams, observed=observed)
    expected = in_float64.forecasts(data.Y, data.S, data.X, method, lams, observed)
    size, worst = np.abs(data.Y).max(), 0.0
    for lam, ours, theirs in zip(lams, found, expected, strict=True):
        # Once OGD has diverged on both sides, rounding decides the rest, which is not compared.
        if method == "ogd":
            sizes = np.minimum(np.abs(ours).max(axis=1), np.abs(theirs).max(axis=1))
            stable = ~np.logical_or.accumulate(sizes > DIVERGED * size)
            ours, theirs = ours[stable], theirs[stable]
        gap = float(np.abs(ours - theirs).max() / size)
        if not gap <= TOLERANCE:
            raise Disagreement(f'the forecasts of "{method}" at λ = {lam:.3g}', data, gap)
        worst = max(worst, gap)
    return found, worst


def best_linear(data: Dataset, observed: Mask | None = None) -> Floats:
    """The engine's best Θ in hindsight. The gradient of the loss must vanish there."""
    from multivaw_forecast import engine

    Theta = engine.best_linear(data.Y, data.S, data.X, observed)
    errors = data.X @ (data.S @ Theta).T - data.Y
    if observed is not None:
        errors = np.where(observed, errors, 0.0)
    scale = np.outer(np.abs(data.S).sum(axis=0), np.abs(data.X).sum(axis=0)) * np.abs(data.Y).max()
    gap = float((np.abs(data.S.T @ errors.T @ data.X) / np.where(scale > 0, scale, 1.0)).max())
    if not gap <= TOLERANCE:
        raise Disagreement("the gradient at the best linear predictor", data, gap)
    return Theta
