"""The forecasts of `paper.py`, rearranged to keep their digits in float64. Not public.

Each form has the methods of its namesake there, and `exact()`, which gives that namesake in the
same state. docs/floating-point.md has the reason for each departure.
"""

from .forms import FTRL, OGD, KroneckerVAW, MatrixVAW, MultiVAW, MultiVAWOHF, WoodburyVAW
from .metavaw import MetaVAW, MetaVAWByProjection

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
