"""The four panels that Section 5.3 describes. Each method has a line style and a colour."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.learner_list import METHODS
from ..plot_style import GREY, METHOD_COLOURS, figure, png
from .study import TITLES, Study

if TYPE_CHECKING:  # Matplotlib is slow to load, so only a run that draws imports it.
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

LINES = {"metavaw": "-", "multivaw": "--", "ftrl": "-.", "ogd": (0, (1, 1))}
STYLES: dict[str, dict[str, Any]] = {
    method: {"color": METHOD_COLOURS[name], "linestyle": LINES[method]}
    for method, name in METHODS.items()
}
UNITS = {
    "labour": "thousands employed",
    "m5": "units sold",
    "tourismlarge": "domestic tourism",
    "employment": "thousands of jobs",
}


def four_panels(study: Study) -> bytes:
    drawing, data = figure(11, 7.6), study.data
    # The margins are fixed, because an automatic layout draws everything twice.
    drawing.set_layout_engine(None)
    margins = {"left": 0.09, "right": 0.98, "top": 0.91, "bottom": 0.15}
    gaps = {"wspace": 0.24, "hspace": 0.32}
    (by_lambda, over_time), (first, last) = drawing.subplots(2, 2, gridspec_kw=margins | gaps)
    _regret_against_lambda(by_lambda, study)
    _average_regret(over_time, study)
    _forecasts(first, study, study.first, "First")
    _forecasts(last, study, study.last, "Last")
    (n, d), m = data.S.shape, data.X.shape[1]
    drawing.suptitle(f"{TITLES[data.name]}: n = {n}, d = {d}, m = {m}, T = {study.T}")
    drawing.legend(*last.get_legend_handles_labels(), loc="lower center", ncols=3)
    return png(drawing)


def changing_panel(study: Study) -> bytes:
    drawing = figure(7, 3.6)
    axes = drawing.subplots()
    _average_regret(axes, study)
    axes.set_title(f"{TITLES[study.data.name]} with changing S: average regret at the best λ")
    axes.legend()
    return png(drawing)


def _label(study: Study, method: str) -> str:
    return f"{METHODS[method]}, λ = {study.sweeps[method].lam:.3g}"


def _label_decades(axis: Axis) -> None:
    """Powers of ten in plain text, which draws far faster than typeset maths."""
    from matplotlib.ticker import LogLocator

    def label(value: float, _: object) -> str:
        if value == 0:
            return "0"
        digit, exponent = f"{value:.0e}".split("e")
        power = str(int(exponent)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
        return {"1": "", "-1": "−"}.get(digit, f"{digit}·") + f"10{power}"

    low, high = axis.get_view_interval()
    if low > 0 and high < 300 * low:
        axis.set_major_locator(LogLocator(subs=(1, 3)))
    axis.set_major_formatter(label)
    axis.minorticks_off()


def _regret_against_lambda(axes: Axes, study: Study) -> None:
    for method, sweep in study.sweeps.items():
        regrets = study.regrets(method)
        axes.loglog(sweep.lams, regrets, **STYLES[method])
        axes.plot(sweep.lam, regrets[sweep.best], "o", color=STYLES[method]["color"])
    # OGD diverges at small λ; the axis keeps to the regrets of runs that do not.
    ceiling = 4 * max(study.regrets(method)[-1] for method in study.sweeps)
    axes.set_ylim(min(study.tuned_regrets().values()) / 1.5, ceiling)
    axes.set(title="Regret against λ (dots: the best λ)", xlabel="λ", ylabel="regret")
    _label_decades(axes.xaxis)
    _label_decades(axes.yaxis)
    axes.grid(alpha=0.25)


def _average_regret(axes: Axes, study: Study) -> None:
    rounds = np.arange(1, study.T + 1)
    curves = {method: study.average_regret(method) for method in study.sweeps}
    if min(curve.min() for curve in curves.values()) > 0:
        axes.set_yscale("log")
    else:
        # A learner can be ahead of Θ*_T part-way, so the scale is linear around zero.
        smallest = max(1.0, min(abs(curve[-1]) for curve in curves.values()))
        linear = 10 ** np.ceil(np.log10(smallest))
        axes.set_yscale("symlog", linthresh=linear)
        axes.update_datalim([(1, -linear)])
    for method, curve in curves.items():
        axes.plot(rounds, curve, label=_label(study, method), **STYLES[method])
    axes.set(title="Average regret at the best λ", xlabel="round t", ylabel="regret so far ÷ t")
    _label_decades(axes.yaxis)
    axes.grid(alpha=0.25)


def _forecasts(axes: Axes, study: Study, span: slice, which: str) -> None:
    rounds = np.arange(1, study.T + 1)[span]
    axes.plot(rounds, study.data.Y[span, 0], "o-", color="black", ms=3, lw=1, label="truth")
    linear = study.linear_total[span]
    axes.plot(rounds, linear, color=GREY, lw=5, alpha=0.3, label="best linear predictor")
    for method, sweep in study.sweeps.items():
        axes.plot(rounds, sweep.total[span], label=_label(study, method), **STYLES[method])
    title = f"{which} {len(rounds)} forecasts of the total"
    axes.set(title=title, xlabel="round t", ylabel=UNITS[study.data.name])
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.grid(alpha=0.25)
