"""Each statement of Section 5.3 as a criterion on a study: whether it is met, and the figures."""

import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats
from ..core.evidence import Skipped
from ..core.learner_list import METHODS
from ..datasets import Dataset
from ..markdown import in_a_list
from .study import Study

SMALL_LAMBDA = 1e-4

# A run takes a few milliseconds, and the CPU clock of Windows ticks every 16. So each measurement
# repeats the run for 8 ticks. One tick more or less changes a ratio of two by less than NEAR_TIE.
TIMED_SECONDS, NEAR_TIE = 0.125, 1.3


@dataclass(frozen=True)
class Judgement:
    met: bool
    # This is the rest of a sentence that begins "On Labour, ".
    figures: str


def listed(values: Mapping[str, float], form: str = ".3g") -> str:
    """A value for each method in words, such as "1 for FTRL and 2 for OGD"."""
    return in_a_list([f"{value:{form}} for {METHODS[method]}" for method, value in values.items()])


def rivals(name: str, values: Mapping[str, float]) -> list[float]:
    return [value for other, value in values.items() if other != name]


def span(values: Iterable[float], form: str) -> str:
    """The least and the greatest of the values, as in "3 to 7"."""
    low, *_, high = sorted([*values] * 2)
    return f"{low:{form}} to {high:{form}}"


def ratio(a: float, b: float) -> float:
    return a / b if b else np.inf


def lowest(name: str, values: Mapping[str, float]) -> bool:
    """Whether this method has the least value. A tie does not count."""
    return values[name] < min(rivals(name, values))


def highest(name: str, values: Mapping[str, float]) -> bool:
    return values[name] > max(rivals(name, values))


def _rms(gaps: Floats) -> float:
    return float(np.sqrt(np.mean(np.square(gaps))))


def ranking(study: Study) -> Judgement:
    regrets = study.tuned_regrets()
    met = lowest("metavaw", regrets) and highest("ogd", regrets)
    return Judgement(met, f"the tuned regret is {listed(regrets)}")


def ftrl_wins_at_small_lambda(study: Study) -> Judgement:
    lams = study.sweeps["ftrl"].lams
    others = np.min([study.regrets(method) for method in METHODS if method != "ftrl"], axis=0)
    shares = study.regrets("ftrl") / others
    wins = study.regrets("ftrl") < others
    until = "never beaten" if wins.all() else f"first beaten at λ = {lams[wins.argmin()]:.3g}"
    return Judgement(
        bool(wins[lams <= SMALL_LAMBDA].all()),
        f"FTRL has {shares[0]:.2f} times the regret of its best rival at λ = {lams[0]:g}, "
        f"and is {until}",
    )


def vaws_meet_at_small_lambda(study: Study) -> Judgement:
    lams = study.sweeps["metavaw"].lams
    gaps = np.abs(study.regrets("multivaw") / study.regrets("metavaw") - 1)
    worst, at_one = gaps[lams <= SMALL_LAMBDA].max(), gaps[np.abs(lams - 1).argmin()]
    return Judgement(
        bool(worst < 0.01),
        f"the two regrets differ by at most {worst:.3%} up to λ = {SMALL_LAMBDA:g}, "
        f"and by {at_one:.0%} at λ = 1",
    )


def _start(study: Study, method: str) -> float:
    """The average regret of the first season, which one round alone would not represent."""
    return float(study.average_regret(method)[study.data.season - 1])


def end_over_start(study: Study, method: str) -> float:
    return ratio(float(study.average_regret(method)[-1]), _start(study, method))


def falls(study: Study, method: str) -> bool:
    start = _start(study, method)
    return bool(start > 0 and study.average_regret(method)[study.T // 2 :].max() <= start / 2)


def average_regret_falls(study: Study) -> Judgement:
    shares = {method: 100 * end_over_start(study, method) for method in study.sweeps}
    return Judgement(
        all(falls(study, method) for method in study.sweeps),
        f"average regret ends at {span(shares.values(), '.2g')}% of its value after one season",
    )


def ogd_converges_slower(study: Study) -> Judgement:
    """Compare how long each method's average regret takes to halve, and stay below that.

    All methods start from a forecast of 0, and so from the same average regret.
    """
    curves = {method: study.average_regret(method) for method in METHODS}
    rounds = {m: 1 + np.flatnonzero(np.r_[True, c[1:] > c[0] / 2])[-1] for m, c in curves.items()}
    late = {method: curve[-1] / curve[study.T // 4 - 1] for method, curve in curves.items()}
    return Judgement(
        bool(rounds["ogd"] >= 3 * max(rivals("ogd", rounds))),
        f"OGD's average regret takes {rounds['ogd']:,} rounds to halve for good, and the others' "
        f"{span(rivals('ogd', rounds), ',')}; from T/4 to T, OGD's changes by a factor of "
        f"{late['ogd']:.2f}, and the others' by {span(rivals('ogd', late), '.2f')}",
    )


def _early_errors(study: Study) -> dict[str, float]:
    truth = study.data.Y[study.first, 0]
    return {method: _rms(s.total[study.first] - truth) for method, s in study.sweeps.items()}


def ogd_starts_slowly(study: Study) -> Judgement:
    errors = _early_errors(study)
    return Judgement(
        highest("ogd", errors),
        f"OGD's early error on the total is {errors['ogd']:,.0f}, and the others' "
        f"{span(rivals('ogd', errors), ',.0f')}",
    )


def ftrl_is_erratic_early(study: Study) -> Judgement:
    top = study.data.Y[study.first, 0].max()
    peaks = {method: sweep.total[study.first].max() / top for method, sweep in study.sweeps.items()}
    met = bool(peaks["ftrl"] > 1.25) and highest("ftrl", peaks)
    figures = (
        f"FTRL's early forecasts reach {peaks['ftrl']:.2f} times the largest true total, and the "
        f"others' at most {max(rivals('ftrl', peaks)):.2f} times"
    )
    if lowest("ftrl", _early_errors(study)):
        figures += "; even so, FTRL has the least error in that span"
    return Judgement(met, figures)


def ogd_lags(study: Study) -> Judgement:
    sweep, truth = study.sweeps["ogd"], study.data.Y[study.last, 0]
    previous = np.roll(study.data.Y[:, 0], 1)[study.last]
    step, runs = _rms(truth - previous), sweep.totals[:, study.last]
    gaps = np.array([_rms(forecast - previous) for forecast in runs])
    met = gaps[sweep.best] < min(step, _rms(runs[sweep.best] - truth))
    figures = (
        f"tuned OGD ends {gaps[sweep.best] / step:.2f} times as far from the previous total as "
        "the true total is"
    )
    if not met and (nearest := gaps.argmin()) != sweep.best:
        price = study.regrets("ogd")[nearest] / study.regrets("ogd")[sweep.best]
        figures += (
            f" ({gaps[nearest] / step:.2f} times at λ = {sweep.lams[nearest]:.2g}, where its "
            f"regret is {price:.2f} times the least)"
        )
    return Judgement(bool(met), figures)


def others_track_the_best_linear(study: Study) -> Judgement:
    gaps = {m: _rms((s.total - study.linear_total)[study.last]) for m, s in study.sweeps.items()}
    return Judgement(
        highest("ogd", gaps),
        f"OGD's total ends {gaps['ogd']:,.0f} from the best linear forecast, and the others' "
        f"{span(rivals('ogd', gaps), ',.0f')}",
    )


def cpu_seconds(data: Dataset) -> dict[str, float]:
    """For each method, the CPU time of one run at λ = 1: the better of two measurements.

    Raises Skipped if MetaVAW and its fastest rival are too close for the times to rank them.
    """
    from multivaw_forecast.engine import backtest

    best = dict.fromkeys(METHODS, np.inf)
    # The methods take turns, so that a busy spell on the machine spares none of them.
    for method in [*METHODS] * 2:
        start, elapsed, runs = time.process_time(), 0.0, 0
        while elapsed < TIMED_SECONDS:
            backtest(data.Y, data.S, data.X, method)
            elapsed, runs = time.process_time() - start, runs + 1
        best[method] = min(best[method], elapsed / runs)
    if 1 / NEAR_TIE < best["metavaw"] / min(rivals("metavaw", best)) < NEAR_TIE:
        raise Skipped("MetaVAW's time is too near that of its fastest rival for a verdict")
    return best
