"""Experiments that the paper leaves out: λ without hindsight, naive forecasts, changing S_t."""

import numpy as np

from multivaw import bounds
from multivaw_forecast.engine import best_linear
from multivaw_forecast.engine.inputs import Floats, Mask

from ..datasets import Dataset
from .criteria import Judgement, arrows, falls, highest, listed, lowest, quarterly_average_regret
from .study import Study, Sweep, grid, run


def losses_without_hindsight(sweep: Sweep) -> Floats:
    """Each round takes the λ with the least loss so far; of equals, the one nearest to 1."""
    losses = sweep.losses[np.argsort(np.abs(np.log(sweep.lams)), kind="stable")]
    leaders = np.r_[0, losses[:, :-1].cumsum(axis=1).argmin(axis=0)]
    return np.asarray(losses[leaders, np.arange(losses.shape[1])])


def ranking_without_hindsight(study: Study) -> Judgement:
    regrets = {
        method: float((losses_without_hindsight(sweep) - study.linear_losses).sum())
        for method, sweep in study.sweeps.items()
    }
    price = {method: regrets[method] / tuned for method, tuned in study.tuned_regrets().items()}
    met = lowest("metavaw", regrets) and highest("ogd", regrets)
    return Judgement(met, f"regret of {listed(regrets)}; ÷ tuned regret: {listed(price)}")


def second_half_errors(study: Study) -> dict[str, float]:
    """Summed squared error over all nodes, of the tuned methods and of two naive forecasts."""
    Y, half = study.data.Y, study.T // 2
    errors = {method: float(s.tuned_losses[half:].sum()) for method, s in study.sweeps.items()}
    for name, lag in ("last value", 1), ("seasonal naive", study.data.season):
        errors[name] = float(np.square(Y[half:] - Y[half - lag : -lag]).sum())
    return errors


def ranking_on_second_half(study: Study) -> Judgement:
    errors = {m: error for m, error in second_half_errors(study).items() if m in study.sweeps}
    met = lowest("metavaw", errors) and highest("ogd", errors)
    return Judgement(met, f"squared error of {listed(errors, '.4g')}")


def naive_forecast_wins(study: Study) -> Judgement:
    errors = second_half_errors(study)
    met = min(errors["last value"], errors["seasonal naive"]) < min(
        map(errors.__getitem__, study.sweeps)
    )
    ratios = {
        name: error / errors["metavaw"] for name, error in errors.items() if name != "metavaw"
    }
    return Judgement(met, f"error ÷ MetaVAW's: {listed(ratios)}")


def patchy_reporting(data: Dataset, seed: int) -> Mask:
    """A tenth of all values go unreported, and a third of the nodes join in the first quarter."""
    rng, (T, n) = np.random.default_rng(abs(seed)), data.Y.shape
    starts = np.zeros(n, dtype=int)
    starts[rng.choice(n, n // 3, replace=False)] = rng.integers(1, T // 4, n // 3)
    return np.asarray((rng.random((T, n)) >= 0.1) & (np.arange(T)[:, None] >= starts))


def changing_study(data: Dataset, observed: Mask, deep: bool) -> Study:
    """Each λ of the first two methods costs a run of its own, so their grids are coarse."""
    coarse = np.array([0.1, 1.0, 10.0, 100.0] if deep or len(data.Y) < 1000 else [0.1, 10.0])
    return run(data, {"multivaw": coarse, "ftrl": coarse, "ogd": grid(5)}, observed)


def multivaw_copes_with_change(study: Study, observed: Mask) -> Judgement:
    data, regrets = study.data, study.tuned_regrets()
    Ss = [data.S[seen] for seen in observed]
    ys = [y[seen] for y, seen in zip(data.Y, observed, strict=True)]
    bound = bounds.corollary_4_4_1(Ss, list(data.X), ys, study.sweeps["multivaw"].lam)
    share = regrets["multivaw"] / float(bound(best_linear(data.Y, data.S, data.X, observed)))
    curve = quarterly_average_regret(study, "multivaw")
    return Judgement(
        share <= 1 and falls(curve) and regrets["multivaw"] < regrets["ogd"],
        f"{len(np.unique(observed, axis=0))} different S_t; regret of {listed(regrets)}; "
        f"MultiVAW-OHF's is {share:.2%} of bound (6), and its average goes {arrows(curve)}",
    )
