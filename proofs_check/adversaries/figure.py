"""The report's figures on tightness and on the lower bounds."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..plot_style import (
    BLUE,
    GREEN,
    GREY,
    METHOD_COLOURS,
    ORANGE,
    PURPLE,
    VERMILION,
    figure,
    png,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw(
    reached: Mapping[str, tuple[float, float]],
    random: Mapping[str, Sequence[float]],
    searched: Mapping[str, float],
    approach: Mapping[float, Mapping[int, float]],
) -> bytes:
    """The figure on tightness, as a PNG.

    `reached` holds the tightness of each bound's built game, and the most that is possible.
    `random` and `searched` hold, for each learner, the tightness of random games and of the
    searched one. `approach` holds that of the alternating game, by its log term and then by T.
    """
    drawing = figure(10, 6.4)
    axes = drawing.subplot_mosaic("AA;BC")
    _bounds(axes["A"], reached)
    _random_or_searched(axes["B"], random, searched)
    _approach(axes["C"], approach)
    for panel in axes.values():
        panel.spines[["top", "right"]].set_visible(False)
    return png(drawing)


def between_the_bounds(
    panels: Mapping[str, Mapping[str, Sequence[float]]], horizons: Sequence[int]
) -> bytes:
    """Each panel holds the regret at these horizons, for each learner and for the two bounds."""
    drawing = figure(9, 3.5)
    colours = METHOD_COLOURS | {"upper bound": GREY, "lower bound": "black"}
    lines = {"MetaVAW": "s-", "MultiVAW-OHF": "o-", "FTRL": "^-", "OGD": "v-"}
    lines |= {"upper bound": "--", "lower bound": "-"}
    row = drawing.subplots(1, len(panels), sharey=True, squeeze=False)[0]
    for axes, (title, curves) in zip(row, panels.items(), strict=True):
        axes.fill_between(horizons, curves["lower bound"], curves["upper bound"], color="0.93")
        for name, regrets in curves.items():
            axes.semilogx(horizons, regrets, lines[name], color=colours[name], ms=4, label=name)
        axes.set(title=title, xlabel="rounds T")
        axes.set_xticks(horizons, [f"{T:,}" for T in horizons])
        axes.minorticks_off()
        axes.spines[["top", "right"]].set_visible(False)
    highest = max(max(curves["upper bound"]) for curves in panels.values())
    row[0].set(ylabel="regret / ȳ²", ylim=(0, 1.15 * highest))
    row[0].legend(frameon=False, fontsize=9, ncols=2, loc="upper left")
    return png(drawing)


def _bounds(axes: "Axes", reached: Mapping[str, tuple[float, float]]) -> None:
    values, ceilings = zip(*reached.values(), strict=True)
    bars = axes.barh(list(reached), values, color=[GREEN if c == 1 else ORANGE for c in ceilings])
    axes.bar_label(bars, fmt="%.4f", padding=-42, color="white", weight="bold", fontsize=9)
    axes.plot(ceilings, list(reached), "k|", markersize=15, markeredgewidth=2)
    axes.set(title="How close a game comes to each bound")
    axes.set(xlabel="certified tightness; no game can pass the black mark")
    axes.invert_yaxis()


def _random_or_searched(
    axes: "Axes", random: Mapping[str, Sequence[float]], searched: Mapping[str, float]
) -> None:
    for (name, values), colour in zip(random.items(), (BLUE, VERMILION), strict=True):
        shares = np.full(len(values), 1 / len(values))
        axes.hist(values, 25, weights=shares, color=colour, alpha=0.6, label=f"{name}, Gaussian")
        axes.plot(searched[name], 0.01, "v", color=colour, markersize=9, label=f"{name}, searched")
    axes.axvline(1, color=GREY, linestyle="--", linewidth=1)
    axes.set(title="Random games miss that FTRL fails", xlabel="tightness of Theorem 3.1")
    axes.set(ylabel="share of games")
    axes.legend(loc="upper center", frameon=False, fontsize=9)


def _approach(axes: "Axes", approach: Mapping[float, Mapping[int, float]]) -> None:
    for (log_term, curve), colour in zip(approach.items(), (GREEN, BLUE, PURPLE), strict=True):
        gaps = [1 - tightness for tightness in curve.values()]
        axes.loglog(list(curve), gaps, "o-", color=colour, label=f"log term {log_term:g} ȳ²")
    axes.set(title="The gap to Theorem 3.1 closes", xlabel="rounds T")
    axes.set(ylabel="1 − tightness")
    axes.legend(frameon=False, fontsize=9)
