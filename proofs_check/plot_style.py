"""One look for all figures, and the same bytes for the same numbers."""

import io
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, GREY = "#CC79A7", "#666666"
METHOD_COLOURS = {"MetaVAW": BLUE, "MultiVAW-OHF": ORANGE, "FTRL": GREEN, "OGD": VERMILION}


def figure(width: float, height: float) -> "Figure":
    """A new figure of this size in inches. Only the checks that draw have to import Matplotlib."""
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout="constrained")


def png(drawing: "Figure") -> bytes:
    buffer = io.BytesIO()
    drawing.savefig(buffer, format="png", dpi=100, metadata={"Software": None})
    return buffer.getvalue()
