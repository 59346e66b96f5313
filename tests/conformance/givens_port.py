"""A float64 port that follows the numerical advice of docs/specification.md word for word.

It shares no code with the reference. test_rules.py plants faults in this text.
"""

import json
import math
import sys

LEARNERS = ["MultiVAW", "VAW", "MultiVAWOHF", "MetaVAW", "FTRL", "OGD"]


def check(condition):
    if not condition:
        raise ValueError("refused")


def finite(value):
    check(math.isfinite(float(value)))
    return float(value)


def vector(values, length):
    check(len(values) == length)
    return [finite(v) for v in values]


def matrix(rows, columns):
    return [vector(row, columns) for row in rows]


def dot(u, v):
    return sum(a * b for a, b in zip(u, v, strict=False))


def cholesky(M):
    """The upper factor, by elimination. A pivot that is not positive is refused."""
    U = [list(row) for row in M]
    for j, row in enumerate(U):
        check(row[j] > 0)
        for i in range(j + 1, len(U)):
            factor = U[i][j] / row[j]
            U[i] = [0.0 if k <= j else a - factor * row[k] for k, a in enumerate(U[i])]
    return [[a / math.sqrt(row[j]) for a in row] for j, row in enumerate(U)]


def regularizer(given, d):
    if not isinstance(given, list):
        lam = finite(given)
        given = [[lam * (i == j) for j in range(d)] for i in range(d)]
    check(len(given) == d)
    M = matrix(given, d)
    check(all(M[i][j] == M[j][i] for i in range(d) for j in range(i)))
    cholesky(M)
    return M


def check_growth(before, now):
    D = [[a - b for a, b in zip(*rows, strict=True)] for rows in zip(now, before, strict=True)]
    for j, row in enumerate(D):
        row[j] += 1e-12 * now[j][j]
    cholesky(D)


def with_rows(table, rows):
    table = list(table)
    for v in rows:
        v = v + [0.0] * (len(table[0]) - len(v))
        for j, row in enumerate(table):
            if v[j] != 0:
                r = finite(math.hypot(row[j], v[j]))
                c, s = row[j] / r, v[j] / r
                table[j] = [c * a + s * b for a, b in zip(row, v, strict=True)]
                v = [0.0 if k <= j else c * v[k] - s * a for k, a in enumerate(row)]
    return matrix(table, len(table[0]))


def solve(table, column):
    d = len(table)
    theta = [0.0] * d
    for j in reversed(range(d)):
        theta[j] = (table[j][d + column] - dot(theta, table[j])) / table[j][j]
    return theta


def basis(S):
    Q = []
    for column in zip(*S, strict=True):
        rest = column
        for q in Q + Q:
            along = dot(q, rest)
            rest = [a - along * b for a, b in zip(rest, q, strict=True)]
        if math.hypot(*rest) > 1e-10 * math.hypot(*column):
            Q.append([a / math.hypot(*rest) for a in rest])
    return Q


class LeastSquares:
    def __init__(self, start):
        self.name, self.d, self.m = start["learner"], start.get("d", 1), start.get("m", 1)
        self.size, self.schedule, self.t = self.d * self.m, start.get("schedule"), 1
        self.n, self.before = 1, None
        if self.name == "MetaVAW":
            S = matrix(start["S"], len(start["S"][0]))
            self.n, self.Q = len(S), basis(S)
        if not self.schedule:
            self.constant = regularizer(start.get("regularizer", start.get("lam")), self.size)
        self.table = [[0.0] * (self.size + self.n) for _ in range(self.size)]

    def Lambda(self):
        if not self.schedule:
            return self.constant
        now = regularizer(self.schedule[self.t - 1], self.size)
        if self.before:
            check_growth(self.before, now)
        return now

    def features(self, request):
        if self.name == "MultiVAWOHF":
            x, S = vector(request["x"], self.m), matrix(request["S"], self.d)
            return [[a * b for a in x for b in row] for row in S]
        return matrix(request["X"] if "X" in request else [request["x"]], self.size)

    def predict(self, request):
        X, U = self.features(request), cholesky(self.Lambda())
        table = with_rows(self.table, U if self.name == "FTRL" else X + U)
        thetas = [solve(table, column) for column in range(self.n)]
        v = [dot(row, theta) for row in X for theta in thetas]
        if self.name == "MetaVAW":
            return [sum(q[i] * dot(q, v) for q in self.Q) for i in range(self.n)]
        return v

    def update(self, request):
        X, now = self.features(request), self.Lambda()
        y = vector(request["y"], len(X) * self.n)
        rows = [row + y[i * self.n : (i + 1) * self.n] for i, row in enumerate(X)]
        self.table = with_rows(self.table, rows)
        self.before, self.t = now, self.t + 1


class OGD:
    def __init__(self, start):
        self.step, self.radius = finite(start["step"]), finite(start["radius"])
        check(self.step > 0 and self.radius >= 0)
        self.theta = [0.0] * start["d"]

    def predict(self, request):
        return [dot(row, self.theta) for row in matrix(request["X"], len(self.theta))]

    def update(self, request):
        X = matrix(request["X"], len(self.theta))
        y = vector(request["y"], len(X))
        errors = [dot(row, self.theta) - response for row, response in zip(X, y, strict=True)]
        gradient = [2 * dot([row[j] for row in X], errors) for j in range(len(self.theta))]
        free = [finite(a - self.step * g) for a, g in zip(self.theta, gradient, strict=True)]
        self.theta = [min(self.radius, max(-self.radius, a)) for a in free]


class Port:
    def ask(self, request):
        try:
            if request["op"] == "hello":
                check(request["arithmetic"] == "float")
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
