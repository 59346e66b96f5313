"""Each statement of Section 5.3 as a criterion on a study: whether it is met, and the figures."""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from multivaw_forecast.engine import backtest
from multivaw_forecast.engine.inputs import Floats

from ..datasets import Dataset
from .study import METHODS, Study

SMALL_LAMBDA = 1e-4


@dataclass(frozen=True)
class Judgement:
    met: bool
    figures: str


def listed(values: Mapping[str, float], form: str = ".3g") -> str:
    return ", ".join(f"{METHODS.get(name, name)} {value:{form}}" for name, value in values.items())


def arrows(values: list[float]) -> str:
    return " → ".join(f"{value:.2g}" for value in values)


def lowest(name: str, values: Mapping[str, float]) -> bool:
    """Strictly: a tie does not count."""
    return all(values[name] < value for other, value in values.items() if other != name)


def highest(name: str, values: Mapping[str, float]) -> bool:
    return all(values[name] > value for other, value in values.items() if other != name)


def _rms(gaps: Floats) -> float:
    return float(np.sqrt(np.mean(np.square(gaps))))


def ranking(study: Study) -> Judgement:
    regrets = study.tuned_regrets()
    met = lowest("metavaw", regrets) and highest("ogd", regrets)
    return Judgement(met, f"regret of {listed(regrets)}")


def ftrl_wins_at_small_lambda(study: Study) -> Judgement:
    lams = study.sweeps["ftrl"].lams
    rivals = np.min([study.regrets(method) for method in METHODS if method != "ftrl"], axis=0)
    wins = study.regrets("ftrl") < rivals
    smallest = listed({method: study.regrets(method)[0] for method in METHODS})
    until = "it always leads" if wins.all() else f"first beaten at λ = {lams[wins.argmin()]:.3g}"
    met = bool(wins[lams <= SMALL_LAMBDA].all())
    return Judgement(met, f"at λ = {lams[0]:g}, regret of {smallest}; {until}")


def vaws_meet_at_small_lambda(study: Study) -> Judgement:
    lams = study.sweeps["metavaw"].lams
    gaps = np.abs(study.regrets("multivaw") / study.regrets("metavaw") - 1)
    worst, at_one = gaps[lams <= SMALL_LAMBDA].max(), gaps[np.abs(lams - 1).argmin()]
    return Judgement(bool(worst < 0.01), f"gap of at most {worst:.3%}; at λ = 1, {at_one:.0%}")


def quarterly_average_regret(study: Study, method: str) -> list[float]:
    return [float(study.average_regret(method)[study.T * k // 4 - 1]) for k in (1, 2, 3, 4)]


def falls(values: list[float]) -> bool:
    return all(later < earlier for earlier, later in pairwise(values))


def average_regret_falls(study: Study) -> Judgement:
    curves = {method: quarterly_average_regret(study, method) for method in study.sweeps}
    shown = (f"{METHODS[m]} {arrows(c)}" for m, c in curves.items())
    return Judgement(all(map(falls, curves.values())), "; ".join(shown))


def ogd_converges_slower(study: Study) -> Judgement:
    levels = {m: quarterly_average_regret(study, m)[3 if m == "ogd" else 1] for m in METHODS}
    others = {method: level for method, level in levels.items() if method != "ogd"}
    return Judgement(
        highest("ogd", levels), f"OGD at T {levels['ogd']:.3g}; at T/2 {listed(others)}"
    )


def _early_errors(study: Study) -> dict[str, float]:
    truth = study.data.Y[study.first, 0]
    return {method: _rms(s.total[study.first] - truth) for method, s in study.sweeps.items()}


def ogd_starts_slowly(study: Study) -> Judgement:
    errors = _early_errors(study)
    return Judgement(highest("ogd", errors), f"error of {listed(errors, ',.0f')}")


def ftrl_is_erratic_early(study: Study) -> Judgement:
    top = study.data.Y[study.first, 0].max()
    peaks = {method: sweep.total[study.first].max() / top for method, sweep in study.sweeps.items()}
    met = bool(peaks["ftrl"] > 1.25) and highest("ftrl", peaks)
    figures = f"peak ÷ largest true total of {listed(peaks, '.2f')}"
    if lowest("ftrl", _early_errors(study)):
        figures += "; even so, FTRL has the least error in that span"
    return Judgement(met, figures)


def ogd_lags(study: Study) -> Judgement:
    truth, forecast = study.data.Y[:, 0], study.sweeps["ogd"].total
    targets = {
        "the previous total": np.roll(truth, 1),
        "the current total": truth,
        "the best linear forecast": study.linear_total,
    }
    gaps = {name: _rms((forecast - target)[study.last]) for name, target in targets.items()}
    return Judgement(lowest("the previous total", gaps), f"distance to {listed(gaps, ',.0f')}")


def others_track_the_best_linear(study: Study) -> Judgement:
    gaps = {m: _rms((s.total - study.linear_total)[study.last]) for m, s in study.sweeps.items()}
    return Judgement(highest("ogd", gaps), f"distance of {listed(gaps, ',.0f')}")


def cpu_seconds(data: Dataset) -> dict[str, float]:
    """For each method, its best of three runs at λ = 1. The methods take turns."""
    best = dict.fromkeys(METHODS, np.inf)
    for _ in range(3):
        for method in METHODS:
            start = time.process_time()
            backtest(data.Y, data.S, data.X, method)
            best[method] = min(best[method], time.process_time() - start)
    return best
