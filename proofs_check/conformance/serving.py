"""Python learners behind the protocol, in this process or over stdin and stdout."""

import inspect
import json
import numbers
import sys
import traceback
from collections.abc import Callable, Mapping, Sequence
from contextlib import redirect_stdout
from fractions import Fraction
from pathlib import Path
from typing import Any, Literal, TypeAlias

import numpy as np

from ..oracle.case_files import fraction_as_text
from .cases import INPUTS, LEARNERS, Fields
from .protocol import PROTOCOL, BadAnswer, excerpt

Constructor: TypeAlias = Callable[..., Any]
# The classes of `multivaw` read their sizes off the first input. Those of paper.py are told them.
Signatures: TypeAlias = Literal["reference", "paper", "either"]
PAPER_PARAMETERS = {
    "MultiVAW": ("Lambda", "d"),
    "VAW": ("lam", "d"),
    "MultiVAWOHF": ("Lambda", "dm"),
    "MetaVAW": ("S", "lam", "m"),
    "FTRL": ("Lambda", "d"),
    "OGD": ("eta", "M", "d"),
}


def constructors_in(learners: object) -> dict[str, Constructor]:
    """All that a dict holds, or the learners among the attributes of a module or an object."""
    if isinstance(learners, Mapping):
        return dict(learners)
    return {name: getattr(learners, name) for name in LEARNERS if hasattr(learners, name)}


def may_take(constructor: Constructor, arguments: int) -> bool:
    """Whether it can be called with so many arguments, as far as its signature tells."""
    try:
        inspect.signature(constructor).bind(*range(arguments))
    except TypeError:
        return False
    except ValueError:  # A compiled class may have no signature.
        pass
    return True


def refuse_signatures_of_paper(constructors: dict[str, Constructor]) -> None:
    """Raise ValueError for a class that needs the size, which the reference's are not given."""
    for name, parameters in PAPER_PARAMETERS.items():
        constructor, count = constructors.get(name), len(parameters)
        if constructor and may_take(constructor, count) and not may_take(constructor, count - 1):
            raise ValueError(f"{name} takes its arguments as in paper.py: pass paper=True")


def as_matrices(regularizer: Any, size: int) -> Callable[[int], Any]:
    """The function t ↦ Λ_t that paper.py takes, from a number, a matrix or a function of t."""

    def Lambda(t: int) -> Any:
        given = regularizer(t) if callable(regularizer) else regularizer
        return given.copy() if np.ndim(given) else given * np.eye(size, dtype=int)

    return Lambda


class PythonPort:
    """Python learners, as a port that answers requests.

    A ValueError from a learner is a refusal. Any other exception is a bug, and passes through.
    """

    def __init__(
        self,
        learners: object,
        exact: bool = False,
        lacks: Sequence[str] = (),
        signatures: Signatures = "reference",
    ) -> None:
        self.constructors = constructors_in(learners)
        self.exact, self.lacks, self.signatures = exact, list(lacks), signatures
        self._learner: Any = None

    def ask(self, request: Fields) -> Fields:
        if request["op"] == "hello":
            self.exact = request["arithmetic"] == "exact"
            return {"protocol": PROTOCOL, "learners": list(self.constructors), "lacks": self.lacks}
        return self._answer(request)

    def _answer(self, request: Fields) -> Fields:
        try:
            return self._call(request)
        except ValueError as error:
            return {"error": str(error)}

    def _call(self, request: Fields) -> Fields:
        if request["op"] == "predict":
            return {"prediction": self._written(self._learner.predict(*self._inputs(request)))}
        if request["op"] == "start":
            self._name, self._d = request["learner"], request.get("d", 0)
            self._learner = self._started(request)
        else:
            y = self._read(request["y"])
            self._learner.update(*self._inputs(request), y[0] if self._name == "VAW" else y)
        return {"ok": True}

    def _started(self, request: Fields) -> Any:
        constructor = self.constructors[self._name]
        if self.signatures != "paper":
            try:
                return constructor(*self._settings(request))
            except TypeError:
                # Only a call can tell, since a wrapper that takes *args shows no signature.
                if self.signatures == "reference":
                    raise
        settings, size = self._settings(request), request.get("d", 1) * request.get("m", 1)
        if PAPER_PARAMETERS[self._name][0] == "Lambda":
            return constructor(as_matrices(settings[0], size), size)
        return constructor(*settings, size)

    def _settings(self, request: Fields) -> list[Any]:
        """The arguments of the reference's class. A schedule starts with Λ_0 = Λ_1, and stays at
        its last entry after the game."""
        if schedule := request.get("schedule"):
            return [lambda t: self._read(schedule[min(max(t, 1), len(schedule)) - 1])]
        names = ("regularizer", "S", "lam", "step", "radius")
        return [self._read(request[name]) for name in names if name in request]

    def _inputs(self, request: Fields) -> list[Any]:
        """The arguments of `predict`. A matrix with no rows gets its width from `start`."""
        values = {name: self._read(request[name]) for name in INPUTS[self._name]}
        return [v if len(v) or k == "x" else v.reshape(0, self._d) for k, v in values.items()]

    def _read(self, value: Any) -> Any:
        if not isinstance(value, list):
            finite = value not in ("NaN", "Infinity", "-Infinity")
            return Fraction(value) if self.exact and finite else float(value)
        entries = list(map(self._read, value))
        if len({len(row) for row in value if isinstance(row, list)}) > 1:
            return entries  # The rows differ in length, and it is for the learner to refuse that.
        return np.array(entries, dtype=object if self.exact else float)

    def _written(self, prediction: Any) -> Any:
        values = np.asarray(prediction, dtype=object if self.exact else float)
        values = np.atleast_1d(values) if self._name == "VAW" else values
        if self.exact and values.ndim == 1:
            texts = (fraction_as_text(v) if isinstance(v, Fraction) else v for v in values)
            return [v if isinstance(v, float) else str(v) for v in texts]
        return values.tolist()


class StrictPort(PythonPort):
    """Python learners that get only valid input, so that any exception fails the case."""

    def _answer(self, request: Fields) -> Fields:
        try:
            return self._call(request)
        except BadAnswer:
            raise
        except Exception as error:
            method = "the constructor" if request["op"] == "start" else request["op"]
            raise BadAnswer(f"{method} raised {_with_place(error)}") from error

    def _written(self, prediction: Any) -> Any:
        values = np.asarray(prediction)
        if values.dtype.kind not in "iufO" or prediction is None:
            raise BadAnswer(f"predict must return real numbers, not {excerpt(prediction)}")
        if values.ndim != 1 and not (values.ndim == 0 and self._name == "VAW"):
            wanted = "a number" if self._name == "VAW" else "a vector"
            raise BadAnswer(f"predict must return {wanted}, not an array of shape {values.shape}")
        for v in values.flat if self.exact else ():
            if not isinstance(v, numbers.Rational):
                raise BadAnswer(f"with exact=True a forecast must hold Fractions, not {excerpt(v)}")
        return super()._written(prediction)


def _with_place(error: Exception) -> str:
    """The error, with the last line that it passed outside NumPy and the kit."""
    others = tuple(str(Path(file).parent) for file in (np.__file__, __file__))
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if not frame.filename.startswith(others)]
    place = f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""
    return f"{type(error).__name__}: {error}{place}"


def serve(learners: object) -> None:
    """Answer the protocol on stdin and stdout. What the learners print goes to stderr."""
    port = PythonPort(learners)
    for line in sys.stdin:
        with redirect_stdout(sys.stderr):
            reply = port.ask(json.loads(line))
        print(json.dumps(reply), flush=True)
