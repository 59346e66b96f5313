"""What must be proved of each def of paper.py: its parameters by name, and what it returns.

A theorem that is written by hand could say nothing. So the statement of each is generated from this
table, and Coq must derive it from NAME_code in Code.v. The table cannot choose the left side, which
is the def's answer after any number of updates, nor a hypothesis other than those of KINDS.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ...core.evidence import Failed

# Each name has a kind from KINDS, followed by its sizes from SIZES, as in "matrix n_t d".
Parameters = Mapping[str, str]


class Kind(NamedTuple):
    """A kind of parameter, such as a positive number or a matrix."""

    # This is the type in Coq, with {} in the place of each size.
    type: str
    # This function of Python.v makes a Python value of it.
    value: str
    # A hypothesis speaks of this parameter alone, so that no two can contradict each other.
    hypothesis: str = ""


KINDS = {
    "size": Kind("", "Int"),
    "scalar": Kind("R", "Scalar"),
    "positive": Kind("R", "Scalar", "0 < {}"),
    "nonnegative": Kind("R", "Scalar", "0 <= {}"),
    "vector": Kind("'cV[R]_{}", "Vector"),
    "matrix": Kind("'M[R]_({}, {})", "Matrix"),
    "injective": Kind("'M[R]_({}, {})", "Matrix", "injmx {}"),
    "definite": Kind("'M[R]_{}", "Matrix", "pd {}"),
    "schedule": Kind("nat -> 'M[R]_{}", "schedule", "pd ({} t)"),
}
SIZES = {"d": "d", "m": "m", "n": "n", "dm": "(m * d)", "n_t": "(n_ t)", "k_t": "(k_ t)"}


@dataclass(frozen=True)
class Learner:
    """The contract of a class."""

    # These are the parameters of __init__.
    settings: Parameters
    # These are the parameters of update. Each other method takes all but the last, which is the
    # response.
    round: Parameters
    # For each other method, this is what it returns in round t, as a term of Coq.
    answers: Mapping[str, str]


@dataclass(frozen=True)
class Function:
    """The contract of a function, which must return `answer`."""

    # These parameters come first, and each is a sequence of t rounds.
    round: Parameters
    settings: Parameters
    answer: str


_SCHEDULED = {"Lambda": "schedule d", "d": "size d"}
_VECTORISED = {"Lambda": "schedule dm", "dm": "size dm"}
_REGRESSION = {"X": "matrix n_t d", "y": "vector n_t"}
_METAVAW = Learner(
    {"S": "matrix n d", "lam": "positive", "m": "size m"},
    {"x": "vector m", "y": "vector n"},
    {"predict": "Vector (metavaw S x y lam t)"},
)
_THETA = "Theta (fun=> V) W Y (fun=> Lambda_tilde *t (V^T *m V)) t"
LEARNERS = {
    "VAW": Learner(
        {"lam": "positive", "d": "size d"},
        {"x": "vector d", "y": "scalar"},
        {"predict": "Scalar (vaw x y lam t)"},
    ),
    "MultiVAW": Learner(
        _SCHEDULED,
        _REGRESSION,
        {"weights": "Vector (theta X y Lambda t)", "predict": "Vector (multivaw X y Lambda t)"},
    ),
    "MetaVAWByProjection": _METAVAW,
    "MetaVAW": _METAVAW,
    "MultiVAWOHF": Learner(
        _VECTORISED,
        {"S": "matrix n_t d", "x": "vector m", "y": "vector n_t"},
        {
            "observe": "List [:: Matrix ((x t)^T *t S t); "
            "Matrix (covar (fun s => (x s)^T *t S s) Lambda t)]",
            "predict": "Vector (multivaw_ohf S x y Lambda t)",
        },
    ),
    "FTRL": Learner(
        _SCHEDULED,
        _REGRESSION,
        {"weights": "Vector (ftrl X y Lambda t)", "predict": "Vector (X t *m ftrl X y Lambda t)"},
    ),
    "OGD": Learner(
        {"eta": "scalar", "M": "nonnegative", "d": "size d"},
        _REGRESSION,
        {"predict": "Vector (X t *m ogd X y eta M t)"},
    ),
    "MatrixVAW": Learner(
        _VECTORISED,
        {"V": "matrix n_t d", "W": "matrix m k_t", "Y": "matrix n_t k_t"},
        {"predict": "Matrix (V t *m Theta V W Y Lambda t *m W t)"},
    ),
    "WoodburyVAW": Learner(
        {"Lambda_1": "definite d"},
        _REGRESSION,
        {
            "observe": "Matrix (invmx (covar X (fun=> Lambda_1) t))",
            "predict": "Vector (multivaw X y (fun=> Lambda_1) t)",
        },
    ),
    "KroneckerVAW": Learner(
        {"V": "injective n d", "Lambda_tilde": "definite m"},
        {"W": "matrix m k_t", "Y": "matrix n k_t"},
        {"weights": f"Matrix ({_THETA})", "predict": f"Matrix (V *m {_THETA} *m W t)"},
    ),
}
FUNCTIONS = {
    "regret": Function(
        {"y_hats": "vector n_t", "Xs": "matrix n_t d", "ys": "vector n_t"},
        {"theta": "vector d"},
        "Scalar (regret ys y_hats (fun s => Xs s *m theta) t)",
    ),
    "squared_norm": Function({}, {"v": "vector d"}, "Scalar ‖v‖²"),
    "inv": Function({}, {"A": "definite d"}, "Matrix (invmx A)"),
}
CONTRACTS: dict[str, Learner | Function] = {**LEARNERS, **FUNCTIONS}


def require_covered(defs: Mapping[str, list[str]]) -> None:
    """Raise Failed unless each def of paper.py has a contract above, with the same parameters.

    `defs` gives the parameters of each, under a name such as "OGD.update".
    """
    promised = {name: [*f.round, *f.settings] for name, f in FUNCTIONS.items()}
    for name, learner in LEARNERS.items():
        promised[f"{name}.__init__"] = list(learner.settings)
        promised[f"{name}.update"] = list(learner.round)
        promised |= {f"{name}.{method}": list(learner.round)[:-1] for method in learner.answers}
        if "predict" not in learner.answers:
            raise Failed(f"contracts.py does not say what {name}.predict returns")
    for name in {**defs, **promised}:
        if name not in promised:
            raise Failed(f"nothing is proved of paper.{name}: contracts.py does not list it")
        if name not in defs:
            raise Failed(f"paper.py lacks {name}, which contracts.py lists")
        if defs[name] != promised[name]:
            found, wanted = (", ".join(names[name]) for names in (defs, promised))
            raise Failed(f"paper.{name} takes ({found}), but is proved for ({wanted})")
