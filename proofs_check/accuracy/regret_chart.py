"""The figure of regret in float64, against the bound of Corollary 3.2."""

from collections.abc import Mapping

import numpy as np

from ..oracle.certificates import log_term_3_2
from ..oracle.rigorous import approximately
from ..plot_style import BLUE, ORANGE, VERMILION, figure, png
from .ill_conditioned import Trial

# Where the forms agree, the thinner lines show on top of the thicker ones.
STYLES = [(VERMILION, 4.5), (ORANGE, 3), (BLUE, 1.5)]


def regret_against_the_bound(panels: Mapping[str, Mapping[str, Trial]]) -> bytes:
    """A panel for each design, with a line for each form. The last form must play to the end."""
    drawing = figure(10, 3.8)
    for axes, (title, runs) in zip(
        drawing.subplots(1, len(panels), sharey=True), panels.items(), strict=True
    ):
        whole = list(runs.values())[-1]
        rounds = np.unique(np.geomspace(1, whole.game.T, 12).round().astype(int))
        for (form, trial), (colour, width) in zip(runs.items(), STYLES, strict=True):
            reached = rounds[rounds <= len(trial.forecasts)]
            excesses = [float(trial.first(T).certificate().excess) for T in reached]
            axes.plot(reached, excesses, color=colour, linewidth=width, label=form)
            if trial.failure:
                note = f"{form} raises\nan error in round {trial.game.T}"
                axes.text(0.97, 0.65, note, color=colour, ha="right", transform=axes.transAxes)
        bound = [float(approximately(log_term_3_2(whole.first(T).game))) for T in rounds]
        axes.plot(rounds, bound, "--", color="black", label="what Corollary 3.2 allows")
        axes.set(title=title, xlabel="rounds", xscale="log")
        axes.set_yscale("symlog", linthresh=1)
        axes.locator_params(axis="y", numticks=8)
        axes.spines[["top", "right"]].set_visible(False)
    drawing.axes[0].set(ylabel="regret − λ‖θ‖², at the hardest θ")
    handles, labels = drawing.axes[0].get_legend_handles_labels()
    drawing.legend(handles, labels, loc="outside lower center", ncols=4, frameon=False)
    return png(drawing)
