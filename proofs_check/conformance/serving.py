"""Python learners behind the protocol, in this process or over stdin and stdout."""

import json
import sys
from collections.abc import Mapping, Sequence
from contextlib import redirect_stdout
from fractions import Fraction
from typing import Any

import numpy as np

from .cases import INPUTS, LEARNERS, Fields
from .protocol import PROTOCOL


class PythonPort:
    """Python learners, as a port that answers requests.

    A ValueError from a learner is a refusal. Any other exception is a bug, and passes through.
    """

    def __init__(self, learners: object, exact: bool = False, lacks: Sequence[str] = ()) -> None:
        named = {name: getattr(learners, name) for name in LEARNERS if hasattr(learners, name)}
        self._constructors = dict(learners) if isinstance(learners, Mapping) else named
        self._exact, self._lacks = exact, list(lacks)

    def ask(self, request: Fields) -> Fields:
        if request["op"] == "hello":
            self._exact = request["arithmetic"] == "exact"
            return {
                "protocol": PROTOCOL,
                "learners": list(self._constructors),
                "lacks": self._lacks,
            }
        try:
            if request["op"] == "predict":
                return {"prediction": self._written(self._learner.predict(*self._inputs(request)))}
            if request["op"] == "start":
                self._start(request)
            else:
                y = self._read(request["y"])
                self._learner.update(*self._inputs(request), y[0] if self._name == "VAW" else y)
        except ValueError as error:
            return {"error": str(error)}
        return {"ok": True}

    def _start(self, request: Fields) -> None:
        self._name, self._d = request["learner"], request.get("d", 0)
        names = ("regularizer", "S", "lam", "step", "radius")
        arguments = [self._read(request[name]) for name in names if name in request]
        if "schedule" in request:
            arguments = [lambda t: self._read(request["schedule"][t - 1])]
        self._learner = self._constructors[self._name](*arguments)

    def _inputs(self, request: Fields) -> list[Any]:
        """The arguments of `predict`. A matrix with no rows gets its width from `start`."""
        values = {name: self._read(request[name]) for name in INPUTS[self._name]}
        return [v if len(v) or k == "x" else v.reshape(0, self._d) for k, v in values.items()]

    def _read(self, value: Any) -> Any:
        if not isinstance(value, list):
            finite = value not in ("NaN", "Infinity", "-Infinity")
            return Fraction(value) if self._exact and finite else float(value)
        entries = list(map(self._read, value))
        if len({len(row) for row in value if isinstance(row, list)}) > 1:
            return entries  # The rows differ in length, and it is for the learner to refuse that.
        return np.array(entries, dtype=object if self._exact else float)

    def _written(self, prediction: Any) -> Any:
        values = np.asarray(prediction, dtype=object if self._exact else float)
        values = np.atleast_1d(values) if self._name == "VAW" else values
        if self._exact and values.ndim == 1:
            return [v if isinstance(v, float) else str(v) for v in values]
        return values.tolist()


def serve(learners: object) -> None:
    """Answer the protocol on stdin and stdout. What the learners print goes to stderr."""
    port = PythonPort(learners)
    for line in sys.stdin:
        with redirect_stdout(sys.stderr):
            reply = port.ask(json.loads(line))
        print(json.dumps(reply), flush=True)
