"""Experiments that the paper leaves out: λ without hindsight, naive forecasts, changing S_t."""

from functools import cache
from pathlib import Path

import numpy as np

from multivaw import bounds

from ..core.arrays import Floats, Mask
from ..core.learner_list import METHODS
from ..datasets import Dataset
from .criteria import Judgement, end_over_start, falls, highest, listed, lowest, ratio, span
from .study import Study, Sweep, grid, loaded, run


def _ranked(values: dict[str, float], what: str) -> Judgement:
    """Whether MetaVAW has the least of these values and OGD the most. `what` names them."""
    order = sorted(values, key=values.__getitem__)
    shares = {
        method: ratio(values[method], values["metavaw"]) for method in order if method != "metavaw"
    }
    met = lowest("metavaw", values) and highest("ogd", values)
    return Judgement(met, f"{what}, in units of MetaVAW's, is {listed(shares)}")


def losses_without_hindsight(sweep: Sweep) -> Floats:
    """The losses if each round takes the λ with the least loss so far.

    Among equals, as in the first round, it takes the one nearest to 1.
    """
    losses = sweep.losses[np.argsort(np.abs(np.log(sweep.lams)), kind="stable")]
    leaders = np.r_[0, losses[:, :-1].cumsum(axis=1).argmin(axis=0)]
    return np.asarray(losses[leaders, np.arange(losses.shape[1])])


def ranking_without_hindsight(study: Study) -> Judgement:
    regrets = {
        method: float((losses_without_hindsight(sweep) - study.linear_losses).sum())
        for method, sweep in study.sweeps.items()
    }
    price = [regrets[method] / tuned for method, tuned in study.tuned_regrets().items()]
    ranking = _ranked(regrets, "the regret")
    return Judgement(ranking.met, f"{ranking.figures}; each is {span(price, '.2f')} times its best")


def second_half_errors(study: Study) -> dict[str, float]:
    """Summed squared error over all nodes, of the tuned methods and of two naive forecasts."""
    Y, half = study.data.Y, study.T // 2
    errors = {method: float(s.tuned_losses[half:].sum()) for method, s in study.sweeps.items()}
    for name, lag in ("last value", 1), ("seasonal naive", study.data.season):
        errors[name] = float(np.square(Y[half:] - Y[half - lag : -lag]).sum())
    return errors


def ranking_on_second_half(study: Study) -> Judgement:
    errors = {m: error for m, error in second_half_errors(study).items() if m in study.sweeps}
    return _ranked(errors, "the squared error")


def ogd_wins_on_second_half(study: Study) -> Judgement:
    errors = {m: error for m, error in second_half_errors(study).items() if m in study.sweeps}
    share = ratio(errors["ogd"], errors["metavaw"])
    figures = f"OGD's squared error over the second half is {share:.2f} times MetaVAW's"
    return Judgement(lowest("ogd", errors), figures)


def naive_forecast_wins(study: Study) -> Judgement:
    errors = second_half_errors(study)
    best = min(study.sweeps, key=errors.__getitem__)
    naive = min("last value", "seasonal naive", key=errors.__getitem__)
    return Judgement(
        errors[naive] < errors[best],
        f"the {naive} forecast has {ratio(errors[naive], errors[best]):.2f} "
        f"times the squared error of the best method, {METHODS[best]}",
    )


def patchy_reporting(data: Dataset, seed: int) -> Mask:
    """Which values are observed, if a tenth go unreported and a third of the nodes start late."""
    rng, (T, n) = np.random.default_rng(abs(seed)), data.Y.shape
    starts = np.zeros(n, dtype=int)
    starts[rng.choice(n, n // 3, replace=False)] = rng.integers(1, T // 4, n // 3)
    return np.asarray((rng.random((T, n)) >= 0.1) & (np.arange(T)[:, None] >= starts))


def changing_study(data: Dataset, observed: Mask, deep: bool) -> Study:
    """The study with gaps. MultiVAW-OHF and FTRL get few λ, since each costs a run of its own."""
    if deep or len(data.Y) < 1000:
        coarse = dict.fromkeys(["multivaw", "ftrl"], np.array([0.1, 1.0, 10.0, 100.0]))
    else:
        coarse = {"multivaw": np.array([0.1, 10.0])}
    return run(data, coarse | {"ogd": grid(5)}, observed)


@cache
def patchy_study(name: str, data_dir: Path | None, seed: int, deep: bool) -> tuple[Study, Mask]:
    data = loaded(name, data_dir)
    observed = patchy_reporting(data, seed)
    return changing_study(data, observed, deep), observed


def multivaw_copes_with_change(study: Study, observed: Mask) -> Judgement:
    data, regrets = study.data, study.tuned_regrets()
    Ss = [data.S[seen] for seen in observed]
    ys = [y[seen] for y, seen in zip(data.Y, observed, strict=True)]
    bound = bounds.corollary_4_4_1(Ss, list(data.X), ys, study.sweeps["multivaw"].lam)
    ours = regrets["multivaw"]
    others = (f"{ours / regrets[m]:.2f} times {METHODS[m]}'s" for m in regrets if m != "multivaw")
    share = ours / float(bound(study.Theta))
    return Judgement(
        share <= 1 and falls(study, "multivaw") and ours < regrets["ogd"],
        f"its regret is {', '.join(others)} and {share:.2%} of bound (6), and its average ends at "
        f"{end_over_start(study, 'multivaw'):.2%} of the first season's",
    )
