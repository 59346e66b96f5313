"""The list of learners that the audit plays. docs/contributing.md says how to add one."""

from dataclasses import dataclass
from enum import Enum, auto
from fractions import Fraction
from pkgutil import resolve_name
from typing import Any

from .implementation import Implementation


class Inputs(Enum):
    """What a learner's `predict` takes. Its `update` takes the same, and then the response."""

    ROWS = auto()  # X_t, as in Section 2.1
    ONE_ROW = auto()  # x_t, with a number as the response
    HIERARCHY = auto()  # S_t and x_t, as in Section 4.2
    FIXED_HIERARCHY = auto()  # x_t alone, since S is the constructor's first argument
    MATRICES = auto()  # V_t and W_t, as in Appendix A
    FIXED_MATRICES = auto()  # W_t alone, since V is the constructor's first argument

    @property
    def is_fixed(self) -> bool:
        return self in (Inputs.FIXED_HIERARCHY, Inputs.FIXED_MATRICES)


class Definition(Enum):
    """A definition in the paper, whose forecasts a learner must give."""

    MULTIVAW = auto()  # equation (4), for any non-decreasing Λ_t
    CONSTANT_MULTIVAW = auto()  # the same, for a constant Λ only
    FTRL = auto()
    OGD = auto()
    METAVAW = auto()  # equation (5)
    KRONECKER = auto()  # equation (8)


@dataclass(frozen=True)
class ListedLearner:
    """One learner, as the audit needs to know it.

    Attributes:
        path: where its class is, as "module:Class".
        inputs: what its `predict` takes.
        follows: the definition that it must match, or None if the paper does not define it.
        settings: the arguments of its constructor. A fixed S or V is put before them.
    """

    path: str
    inputs: Inputs
    follows: Definition | None = None
    settings: tuple[Any, ...] = (Fraction(1),)

    @property
    def name(self) -> str:
        return self.path.rpartition(":")[2]

    def constructor(self, impl: Implementation) -> Any:
        """The class, or the wrong one that `impl` puts in its place."""
        return getattr(impl, self.name, None) or resolve_name(self.path)


LEARNERS = (
    ListedLearner("multivaw:MultiVAW", Inputs.ROWS, Definition.MULTIVAW),
    ListedLearner("multivaw:MultiVAWOHF", Inputs.HIERARCHY, Definition.MULTIVAW),
    ListedLearner("multivaw:FTRL", Inputs.ROWS, Definition.FTRL),
    ListedLearner("multivaw:OGD", Inputs.ROWS, Definition.OGD, (Fraction(1, 8), Fraction(2))),
    ListedLearner("multivaw:VAW", Inputs.ONE_ROW, Definition.MULTIVAW),
    ListedLearner("multivaw:WoodburyVAW", Inputs.ROWS, Definition.CONSTANT_MULTIVAW),
    ListedLearner("multivaw:MatrixVAW", Inputs.MATRICES, Definition.MULTIVAW),
    ListedLearner("multivaw:MetaVAW", Inputs.FIXED_HIERARCHY, Definition.METAVAW),
    ListedLearner("multivaw:MetaVAWByProjection", Inputs.FIXED_HIERARCHY, Definition.METAVAW),
    ListedLearner("multivaw:KroneckerVAW", Inputs.FIXED_MATRICES, Definition.KRONECKER),
)

# The four methods of Section 5. A key is what the fast engine takes, and a value the paper's name.
METHODS = {"metavaw": "MetaVAW", "multivaw": "MultiVAW-OHF", "ftrl": "FTRL", "ogd": "OGD"}
