"""What a check is given, and what it may answer."""

import os
import uuid
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, Protocol

import numpy as np

from .arrays import equal
from .games import Case
from .implementation import REFERENCE, Implementation

Kind = Literal["coq", "symbolic", "exact", "counted", "adversarial", "data"]


STRICT = "MULTIVAW_STRICT"  # this project's own CI sets it, so that nothing is skipped there


def is_set(variable: str) -> bool:
    return os.environ.get(variable, "").lower() in ("true", "1")


@dataclass(frozen=True)
class Context:
    profile: Literal["quick", "deep"] = "quick"
    seed: int = 0
    data: Path | None = None
    coq: bool = True
    implementation: Implementation = REFERENCE
    # The same in every worker of one run, so that they can share work.
    run: str = field(default_factory=lambda: uuid.uuid4().hex, compare=False, repr=False)
    strict: bool = False  # a proof that cannot run here fails, and is not skipped

    @property
    def deep(self) -> bool:
        return self.profile == "deep"


@dataclass(frozen=True)
class Outcome:
    """What a check measured. All but `timings` must be the same for the same seed."""

    cases: int
    summary: str = ""  # one line, for the claim's table of evidence
    markdown: str = ""  # tables and figures, shown below that table
    tightness: float | None = None
    refutes: bool = False  # the claim is false, and this check has the evidence
    witnesses: dict[str, Case] = field(default_factory=dict)  # saved as witnesses/NAME.json
    files: dict[str, bytes] = field(default_factory=dict)  # such as "figures/NAME.png"
    timings: dict[str, float] = field(default_factory=dict)
    sizes: dict[str, int] = field(default_factory=dict)  # the largest d, m, n and T played
    all_inputs: bool = False  # of a Coq check on the code: it is a proof, not a set of examples


class Decision(Protocol):
    """A bound, decided on one case. `oracle.certificates` makes them."""

    @property
    def holds(self) -> bool: ...

    @property
    def tightness(self) -> float | None: ...

    def in_words(self) -> str: ...


class Skipped(Exception):
    """The check cannot run here. The message says how to make it run."""


class Failed(Exception):
    """The check did not get the evidence that it needs. That alone refutes nothing."""

    case: Case | None = None


class Refuted(Failed):
    """The statement is false on the case at hand."""


def require(condition: object, message: str) -> None:
    """Like assert, but `python -O` keeps it."""
    if not condition:
        raise Refuted(message)


def require_same(actual: Sequence[Any], expected: Sequence[Any]) -> None:
    """Two sequences of predictions agree under ==, round by round."""
    for t, (a, b) in enumerate(zip(actual, expected, strict=True), 1):
        if not equal(a, b):
            raise Refuted(f"round {t}: {_shown(a)} differs from {_shown(b)}")


def _shown(values: Any) -> str:
    return f"({', '.join(str(v)[:60] for v in np.ravel(values))})"
