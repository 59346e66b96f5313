"""Measurements as a table."""

import math
from collections.abc import Sequence

from ..markdown import table
from .measuring import Measurement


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
