"""Measurements as a table and as a figure."""

import math
from collections.abc import Sequence

import numpy as np

from ..markdown import table
from ..plot_style import BLUE, GREY, ORANGE, VERMILION, figure, png
from .measuring import TOLERANCE, Measurement

# These are the limits of the figure. An error beyond them is drawn on the edge.
FLOOR, TOP = 1e-18, 1e3


def worst_errors(measurements: Sequence[Measurement]) -> str:
    """A row for each form and a column for each family, over the well-determined problems."""
    forms = dict.fromkeys(m.form for m in measurements)
    families = dict.fromkeys(m.problem.family for m in measurements)

    def cell(form: str, family: str) -> str:
        here = [m for m in measurements if (m.form, m.problem.family) == (form, family)]
        if fair := [m for m in here if m.well_determined]:
            return _cell(fair)
        if here:
            return f"{_cell(here)} (sensitivity {max(m.sensitivity for m in here):.0e})"
        return "not run"

    return table(["form", *families], [[f, *(cell(f, g) for g in families)] for f in forms])


def _cell(measurements: Sequence[Measurement]) -> str:
    errors = [m.error for m in measurements if m.error is not None]
    notes = []
    if errors:
        notes.append("silent NaN or ∞" if math.isinf(max(errors)) else f"{max(errors):.0e}")
    if len(errors) < len(measurements):
        notes.append(f"raises on {len(measurements) - len(errors)}")
    text = ", ".join(notes)
    return text if all(m.acceptable for m in measurements) else f"**{text}**"


def errors_against_lambda(measurements: Sequence[Measurement]) -> bytes:
    """A panel for each family, and a line for each of three forms."""
    forms = dict.fromkeys(m.form for m in measurements)
    families = dict.fromkeys(m.problem.family for m in measurements)
    drawing = figure(10, 4)
    # Without this space, the labels at the ends of two axes would touch.
    apart = {"wspace": 0.08}
    panels = drawing.subplots(1, len(families), sharey=True, squeeze=False, gridspec_kw=apart)[0]
    for axes, family in zip(panels, families, strict=True):
        for form, colour, marker in zip(forms, (VERMILION, ORANGE, BLUE), "os^", strict=True):
            line = [m for m in measurements if (m.form, m.problem.family) == (form, family)]
            lams = np.array([m.problem.lam for m in line])
            errors = np.clip([TOP if m.error is None else m.error for m in line], FLOOR, TOP)
            axes.loglog(lams, errors, color=colour, marker=marker, markersize=4, label=form)
        floor = np.clip([m.sensitivity for m in line], FLOOR, TOP)
        axes.fill_between(lams, FLOOR / 3, floor, color="0.9", label="the problem's sensitivity")
        first = line[0].problem.X[0]
        rule = np.finfo(float).eps * (first @ first) / lams
        axes.plot(lams, rule, ":", color="black", label="ε ‖x₁‖² / λ")
        axes.axhline(TOLERANCE, color=GREY, linestyle="--", linewidth=1, label="1e-9")
        axes.set(title=family, xlabel="λ", ylim=(FLOOR / 3, TOP * 3))
        axes.spines[["top", "right"]].set_visible(False)
    panels[0].set(ylabel="largest error ÷ max |y|")
    handles, labels = panels[0].get_legend_handles_labels()
    drawing.legend(handles, labels, loc="outside lower center", ncols=6, frameon=False)
    return png(drawing)
