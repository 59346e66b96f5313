"""The algorithms of `paper.py`, rearranged to keep their digits in float64. Not public.

Each class has the methods of the class of the same name there. It also has `to_paper()`, which
gives that class in the same state, held in Fractions, for a run that goes on in another number
type. docs/floating-point.md has the reason for each departure from the printed formulas.
"""

from .as_printed import OGD, WoodburyVAW
from .least_squares import FTRL, KroneckerVAW, MultiVAW
from .metavaw import MetaVAW, MetaVAWByProjection
from .products import MatrixVAW, MultiVAWOHF

__all__ = [
    "FTRL",
    "OGD",
    "KroneckerVAW",
    "MatrixVAW",
    "MetaVAW",
    "MetaVAWByProjection",
    "MultiVAW",
    "MultiVAWOHF",
    "WoodburyVAW",
]
