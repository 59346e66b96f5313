"""AutoETS with MinT (shrinkage), run by a Python that has statsforecast and hierarchicalforecast.

Models and MinT's weights are fitted at four evenly spaced origins in the second half of the data.
Between two fits, the models' states follow the data and their parameters stay.
"""

import hashlib
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Forecasts = dict[str, Floats]  # each is periods × nodes
FITS = 4
LEVEL = 80


def origins(periods: int, season: int) -> range:
    """Where the forecasts up to a season ahead start."""
    return range(periods // 2, periods - season + 1, season)


def peer(Y: Floats, S: Floats, season: int, python: str, cache: Path) -> Forecasts:
    """`one_step` for the second half; `ahead`, `lo` and `hi` from each origin; `seconds` for one
    fit; and the forecasts before reconciliation, `base` for every period and `base_ahead`.
    """
    units = np.flatnonzero(S.sum(axis=1) == 1)
    leaves = [units[S[units, j] == 1][-1] for j in range(S.shape[1])]
    # MinTrace wants the leaves to be the last rows of S.
    order = np.r_[np.setdiff1d(np.arange(len(S)), leaves), leaves]
    key = hashlib.sha256(Y.tobytes() + S.tobytes() + f"{season} {FITS} {LEVEL}".encode())
    question, answer = (cache / f"{key.hexdigest()[:16]}-{name}.npz" for name in ("in", "out"))
    if not answer.exists():
        cache.mkdir(parents=True, exist_ok=True)
        np.savez(question, Y=Y[:, order], S=S[order], season=season)
        subprocess.run([python, __file__, question, answer], check=True)
    with np.load(answer) as saved:
        return {name: a[:, np.argsort(order)] if a.ndim else a for name, a in saved.items()}


def _between(series: Floats, S: Floats, season: int, start: int, end: int) -> Forecasts:
    """Fit on the periods before `start`, and forecast from each period up to `end`."""
    from hierarchicalforecast.methods import MinTrace
    from scipy.stats import norm
    from statsforecast.models import AutoETS

    began = time.process_time()
    pairs = [(AutoETS(season_length=season).fit(y[:start]), y) for y in series]
    fitted = np.array([model.forward(y[:end], 1, fitted=True)["fitted"] for model, y in pairs])
    # With multiplicative errors the fitted value is recovered as y / (1 + e), which at y = 0
    # gives y away. Those are forecast properly.
    for i, t in np.argwhere((series[:, start:end] == 0) & ~(np.abs(fitted[:, start:]) > 0)):
        fitted[i, start + t] = pairs[i][0].forward(series[i, : start + t], 1)["mean"][0]
    past = {"S": S, "y_insample": series[:, :start], "y_hat_insample": fitted[:, :start]}
    one_step = MinTrace("mint_shrink").fit_predict(y_hat=fitted[:, start:], **past)["mean"]
    near = {
        "one_step": one_step.T,
        "base": fitted[:, start if start > series.shape[1] // 2 else 0 :].T,
        "seconds": np.array([time.process_time() - began]),
    }
    starts = [t for t in origins(series.shape[1], season) if start <= t < end]
    if not starts:
        return near
    made = [[model.forward(y[:t], season, level=[LEVEL]) for t in starts] for model, y in pairs]
    base, high = (
        np.array([np.concatenate([one[name] for one in row]) for row in made])
        for name in ("mean", f"hi-{LEVEL}")
    )
    # Fitted values count as forecasts only if they are what the past alone gives.
    np.testing.assert_allclose(base[:, ::season], fitted[:, starts], rtol=1e-6, atol=1e-6)
    sigma = (high - base) / norm.ppf(0.5 + LEVEL / 200)
    ahead = MinTrace("mint_shrink").fit_predict(
        y_hat=base, sigmah=sigma, level=[LEVEL], intervals_method="normality", seed=0, **past
    )
    return near | {
        "ahead": ahead["mean"].T,
        "lo": ahead["quantiles"][:, :, 0].T,
        "hi": ahead["quantiles"][:, :, -1].T,
        "base_ahead": base.T,
    }


def _answer(question: str, answer: str) -> None:
    from statsforecast.models import AutoETS

    given = np.load(question)
    series, season = np.ascontiguousarray(given["Y"].T), int(given["season"])
    T = series.shape[1]
    # This first fit does any compiling, so that it is not timed.
    AutoETS(season_length=season).fit(series[0, : T // 2])
    cuts = np.linspace(T // 2, T, FITS + 1).astype(int).tolist()
    parts = [_between(series, given["S"], season, *cuts[k : k + 2]) for k in range(FITS)]
    joined = {name: np.concatenate([p[name] for p in parts if name in p]) for name in parts[0]}
    np.savez(answer, allow_pickle=False, **joined | {"seconds": joined["seconds"][0]})


if __name__ == "__main__":
    _answer(*sys.argv[1:])
