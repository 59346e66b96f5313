"""paper.py behind the protocol of docs/specification.md, with no checks of its own.

    proofs-check conform --paper         -- python port.py
    proofs-check conform --paper --exact -- python port.py

To check a copy of paper.py, import that in its place.
"""

import json
import sys
from fractions import Fraction
from typing import Any

import numpy as np

from multivaw import paper

Request = dict[str, Any]


class Port:
    def answer(self, request: Request) -> Request:
        if request["op"] == "hello":
            self.exact = request["arithmetic"] == "exact"
            learners = ["MultiVAW", "VAW", "MultiVAWOHF", "MetaVAW", "FTRL", "OGD"]
            return {"protocol": 1, "learners": learners}
        if request["op"] == "start":
            self.name, self.d = request["learner"], request.get("d", 0)
            self.learner = getattr(paper, self.name)(*self.settings(request))
            return {"ok": True}
        matrices = [self.matrix(request[name]) for name in ("X", "S") if name in request]
        inputs = matrices + ([self.read(request["x"])] if "x" in request else [])
        if request["op"] == "predict":
            prediction = np.atleast_1d(self.learner.predict(*inputs))
            return {"prediction": list(map(str if self.exact else float, prediction))}
        y = self.read(request["y"])
        self.learner.update(*inputs, y[0] if self.name == "VAW" else y)
        return {"ok": True}

    def settings(self, start: Request) -> list[Any]:
        """The arguments of the learner's class in paper.py."""
        if self.name == "VAW":
            return [self.read(start["regularizer"]), self.d]
        if self.name == "MetaVAW":
            return [self.read(start["S"]), self.read(start["lam"]), start["m"]]
        if self.name == "OGD":
            return [self.read(start["step"]), self.read(start["radius"]), self.d]
        weights = self.d * start.get("m", 1)

        def Lambda(t: int) -> Any:
            given = start["schedule"][t - 1] if "schedule" in start else start["regularizer"]
            return self.read(given) * (1 if isinstance(given, list) else np.eye(weights, dtype=int))

        return [Lambda, weights]

    def read(self, value: Any) -> Any:
        if isinstance(value, list):
            return np.array(list(map(self.read, value)), dtype=object if self.exact else float)
        return Fraction(value) if self.exact else float(value)

    def matrix(self, rows: list[Any]) -> Any:
        """JSON cannot say how wide a matrix with no rows is."""
        return self.read(rows).reshape(len(rows), self.d)


if __name__ == "__main__":
    port = Port()
    for line in sys.stdin:
        try:
            reply = port.answer(json.loads(line))
        except Exception as error:  # This fails one case, where a crash would end the run.
            reply = {"error": repr(error)}
        print(json.dumps(reply), flush=True)
