"""The recipe for a float64 port: rotations.py behind the protocol of docs/specification.md.

    proofs-check conform -- python rotations_port.py

It passes every tier, on plain lists. Coq's bound is about rotations.py with Λ = λI. What this file
adds to it is tested, and not proved. A learner assigns its state last, so that a refused request
leaves it as it was.
"""

import json
import math
import sys
from collections.abc import Sequence
from copy import copy
from typing import Any

from multivaw.rotations import MultiVAW, zeros

LEARNERS = ["MultiVAW", "VAW", "MultiVAWOHF", "MetaVAW", "FTRL", "OGD"]
Request = dict[str, Any]
Matrix = list[list[float]]


class LeastSquares:
    """Every learner but OGD, as runs of MultiVAW: one for each node in MetaVAW, and else one."""

    def __init__(self, start: Request) -> None:
        self.name, self.d, self.m = start["learner"], start.get("d", 1), start.get("m", 1)
        self.size, self.schedule, self.t = self.d * self.m, start.get("schedule", []), 1
        self.n = 1
        if self.name == "MetaVAW":
            S = matrix(start["S"], len(start["S"][0]))
            self.n, self.Q = len(S), basis(S)
        if not self.schedule:
            self.constant = regularizer(start.get("regularizer", start.get("lam")), self.size)
        self.runs: list[MultiVAW] = []
        self.before: Matrix = []  # Λ_(t−1), from round 2 on

    def predict(self, request: Request) -> list[float]:
        X, runs = self.features(request), self.runs_under(self.Lambda())
        if self.name == "FTRL":
            theta = weights(runs[0])
            return [dot(row, theta) for row in X]
        v = [entry for run in runs for entry in run.predict(X)]
        if self.name == "MetaVAW":
            along = [(dot(q, v), q) for q in self.Q]
            return [sum(length * q[i] for length, q in along) for i in range(self.n)]  # Q(Qᵀv)
        return v

    def update(self, request: Request) -> None:
        X, now = self.features(request), self.Lambda()
        y = vector(request["y"], len(X) * self.n)
        runs = self.runs_under(now)
        self.runs = [updated(run, X, y[i :: self.n]) for i, run in enumerate(runs)]
        self.before, self.t = now, self.t + 1

    def features(self, request: Request) -> Matrix:
        if self.name == "MultiVAWOHF":
            x, S = vector(request["x"], self.m), matrix(request["S"], self.d)
            return [[a * b for a in x for b in row] for row in S]  # xᵀ ⊗ S
        return matrix(request["X"] if "X" in request else [request["x"]], self.size)

    def Lambda(self) -> Matrix:
        if not self.schedule:
            return self.constant
        now = regularizer(self.schedule[self.t - 1], self.size)
        if self.before:
            check_growth(self.before, now)
        return now

    def runs_under(self, now: Matrix) -> list[MultiVAW]:
        """The runs, with their regulariser raised to Λ_t by rows L whose responses are 0."""
        runs, before = self.runs, self.before
        if self.t == 1:
            lam = now[0][0]
            if now != scalar_matrix(lam, self.size):
                # A matrix is reached from a λ that lies below the last digit of its diagonal.
                lam = 2.0**-60 * min(row[j] for j, row in enumerate(now))
            runs = [MultiVAW(lam, self.size, sqrt=finite_sqrt)] * self.n
            before = scalar_matrix(lam, self.size)
        L = root_of_growth(before, now)
        return [updated(run, L, zeros(len(L))) for run in runs] if L else runs


class OGD:
    def __init__(self, start: Request) -> None:
        self.step, self.radius = finite(start["step"]), finite(start["radius"])
        check(self.step > 0 and self.radius >= 0, "step must be > 0, and radius ≥ 0")
        self.theta = [0.0] * start["d"]

    def predict(self, request: Request) -> list[float]:
        return [dot(row, self.theta) for row in matrix(request["X"], len(self.theta))]

    def update(self, request: Request) -> None:
        X = matrix(request["X"], len(self.theta))
        y = vector(request["y"], len(X))
        errors = [dot(row, self.theta) - response for row, response in zip(X, y, strict=True)]
        gradient = [2 * dot([row[j] for row in X], errors) for j in range(len(self.theta))]
        free = [finite(a - self.step * g) for a, g in zip(self.theta, gradient, strict=True)]
        self.theta = [min(self.radius, max(-self.radius, a)) for a in free]


# Linear algebra


def updated(run: MultiVAW, X: Matrix, y: list[float]) -> MultiVAW:
    """A copy of the run that has learnt these rows. An overflow is refused."""
    run = copy(run)
    run.update(X, y)
    for column in (*run.R, run.z):
        check(all(map(math.isfinite, column)), "the update overflows")
    return run


def finite_sqrt(square: float) -> float:
    """An infinite root would make a turn's cosine and sine both 0, with no other sign of it."""
    return math.sqrt(finite(square))


def weights(run: MultiVAW) -> list[float]:
    """The θ with Rθ = z. Before the round's rows are absorbed, it is FTRL's."""
    theta = list(run.z)
    for j, column in reversed(list(enumerate(run.R))):
        theta[j] /= column[j]
        for i in range(j):
            theta[i] -= column[i] * theta[j]
    return theta


def root_of_growth(before: Matrix, now: Matrix) -> Matrix:
    """Rows L with LᵀL = now − before, by Cholesky's method with the largest pivot first."""
    D, L = difference(now, before), []
    for _ in now:
        share, j = max((D[j][j] / now[j][j], j) for j in range(len(now)))
        if share <= 2.0**-50:  # All that is left is the rounding of Λ_t.
            break
        row = [a / math.sqrt(D[j][j]) for a in D[j]]
        D = difference(D, [[a * b for b in row] for a in row])
        L.append(row)
    return L


def basis(S: Matrix) -> Matrix:
    """Orthonormal vectors that span the columns of S, by Gram–Schmidt."""
    Q: Matrix = []
    for column in zip(*S, strict=True):
        rest = list(column)
        for q in Q + Q:  # The second pass removes the rounding of the first.
            along = dot(q, rest)
            rest = [a - along * b for a, b in zip(rest, q, strict=True)]
        if math.hypot(*rest) > 1e-10 * math.hypot(*column):
            Q.append([a / math.hypot(*rest) for a in rest])
    return Q


def pivots(M: Matrix) -> list[float]:
    """Those of Gaussian elimination without row exchanges, up to the first that is not positive."""
    U, found = list(M), []
    for j, row in enumerate(U):
        found.append(row[j])
        if not row[j] > 0:
            break
        for i in range(j + 1, len(U)):
            factor = U[i][j] / row[j]
            U[i] = [a - factor * b for a, b in zip(U[i], row, strict=True)]
    return found


def dot(u: Sequence[float], v: Sequence[float]) -> float:
    return sum(a * b for a, b in zip(u, v, strict=True))


def difference(A: Matrix, B: Matrix) -> Matrix:
    return [[a - b for a, b in zip(*rows, strict=True)] for rows in zip(A, B, strict=True)]


def scalar_matrix(lam: float, d: int) -> Matrix:
    return [[lam if i == j else 0.0 for j in range(d)] for i in range(d)]


# Reading and checking the input


def check(condition: bool, reason: str) -> None:
    if not condition:
        raise ValueError(reason)


def finite(value: Any) -> float:
    check(math.isfinite(float(value)), "a number is NaN or infinite")
    return float(value)


def vector(values: list[Any], length: int) -> list[float]:
    check(len(values) == length, "a vector or a row has the wrong length")
    return [finite(v) for v in values]


def matrix(rows: list[Any], columns: int) -> Matrix:
    return [vector(row, columns) for row in rows]


def regularizer(given: Any, d: int) -> Matrix:
    if not isinstance(given, list):
        given = scalar_matrix(finite(given), d)
    check(len(given) == d, "Λ has the wrong size")
    M = matrix(given, d)
    check(all(M[i][j] == M[j][i] for i in range(d) for j in range(i)), "Λ is not symmetric")
    check(pivots(M)[-1] > 0, "Λ is not positive definite")
    return M


def check_growth(before: Matrix, now: Matrix) -> None:
    D = difference(now, before)
    for j, row in enumerate(D):
        row[j] += 1e-12 * now[j][j]  # A singular growth is valid, and may round to either side.
    check(pivots(D)[-1] > 0, "the schedule decreases")


# The protocol


class Port:
    learner: LeastSquares | OGD

    def ask(self, request: Request) -> Request:
        try:
            if request["op"] == "hello":
                check(request["arithmetic"] == "float", "this port has only float64")
                return {"protocol": 1, "learners": LEARNERS}
            if request["op"] == "predict":
                return {"prediction": [finite(a) for a in self.learner.predict(request)]}
            if request["op"] == "start":
                self.learner = (OGD if request["learner"] == "OGD" else LeastSquares)(request)
            else:
                self.learner.update(request)
        except (ValueError, ArithmeticError) as error:
            return {"error": str(error)}
        return {"ok": True}


if __name__ == "__main__":
    port = Port()
    for line in sys.stdin:
        print(json.dumps(port.ask(json.loads(line))), flush=True)
