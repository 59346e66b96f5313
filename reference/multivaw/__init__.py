"""The algorithms and regret bounds of Hihat et al., arXiv:2402.14578.

Start reading at `paper.py`, which has the formulas as printed. The learners exported here check
their input and then run those formulas. In each round, call `predict` with the features, and then
`update` with the features and the responses.

Integers and floats run in float64. One Fraction, mpmath number or SymPy expression among the input
makes the run go on in that type.
"""

from . import bounds
from .appendix import KroneckerVAW, MatrixVAW, WoodburyVAW
from .hierarchical import MetaVAW, MetaVAWByProjection, MultiVAWOHF, ohf_features
from .learners import FTRL, OGD, VAW, MultiVAW
from .regrets import best_competitor, regret
from .summing import summing_matrix_from_groups, summing_matrix_from_tree

__all__ = [
    "FTRL",
    "OGD",
    "VAW",
    "KroneckerVAW",
    "MatrixVAW",
    "MetaVAW",
    "MetaVAWByProjection",
    "MultiVAW",
    "MultiVAWOHF",
    "WoodburyVAW",
    "best_competitor",
    "bounds",
    "ohf_features",
    "regret",
    "summing_matrix_from_groups",
    "summing_matrix_from_tree",
]
