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


# This project's own CI sets this environment variable, so that nothing is skipped there.
STRICT = "MULTIVAW_STRICT"


def is_set(variable: str) -> bool:
    return os.environ.get(variable, "").lower() in ("true", "1")


@dataclass(frozen=True)
class Context:
    """The settings of a run, which every check is given."""

    profile: Literal["quick", "deep"] = "quick"
    seed: int = 0
    data: Path | None = None
    coq: bool = True
    implementation: Implementation = REFERENCE
    # This names the run. Its worker processes all get the same name, so that they can share work.
    run: str = field(default_factory=lambda: uuid.uuid4().hex, compare=False, repr=False)
    strict: bool = False  # If true, a proof that cannot run here fails and is not skipped.

    @property
    def deep(self) -> bool:
        return self.profile == "deep"

    def rng(self) -> np.random.Generator:
        """A new generator for this seed. NumPy takes no negative seed, hence the modulus."""
        return np.random.default_rng(self.seed % 2**64)


@dataclass(frozen=True)
class Outcome:
    """What a check measured. All but `timings` must be the same for the same seed.

    Attributes:
        cases: how many cases it tried.
        summary: one line, for the claim's table of evidence.
        markdown: tables and figures, to show below that table.
        tightness: the largest share of a bound's log term that any of its games used up.
        refutes: whether it has evidence that the claim is false.
        witnesses: cases to save, each as witnesses/NAME.json.
        files: other files to save, such as figures/NAME.png.
        timings: seconds, which go to timings.json alone.
        sizes: the largest d, m, n and T that it played.
        all_inputs: whether a Coq check of the code is a proof, and not a set of examples.
    """

    cases: int
    summary: str = ""
    markdown: str = ""
    tightness: float | None = None
    refutes: bool = False
    witnesses: dict[str, Case] = field(default_factory=dict)
    files: dict[str, bytes] = field(default_factory=dict)
    timings: dict[str, float] = field(default_factory=dict)
    sizes: dict[str, int] = field(default_factory=dict)
    all_inputs: bool = False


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
    """Raise Refuted unless the condition is true. Unlike an assert, this survives `python -O`."""
    if not condition:
        raise Refuted(message)


def require_same(actual: Sequence[Any], expected: Sequence[Any]) -> None:
    """Raise Refuted unless two sequences of predictions are equal under ==, round by round."""
    for t, (a, b) in enumerate(zip(actual, expected, strict=True), 1):
        if not equal(a, b):
            raise Refuted(f"round {t}: {_shown(a)} differs from {_shown(b)}")


def _shown(values: Any) -> str:
    return f"({', '.join(str(v)[:60] for v in np.ravel(values))})"
