"""Right formulas with weaker arithmetic: normal equations, Woodbury's recursion, or float32.

They share no code with the reference, and refuse nothing.
"""

import numpy as np


def textbook(method, dtype):
    def cast(a):
        return np.asarray(a, dtype=dtype)

    class MultiVAW:
        looks_ahead = True

        def __init__(self, regularizer):
            self.regularizer, self.t = regularizer, 1
            self.gram = self.b = self.inverse = None

        def Lambda(self, d):
            given = self.regularizer(self.t) if callable(self.regularizer) else self.regularizer
            return cast(given if np.ndim(given) else given * np.eye(d))

        def inverse_with(self, X):
            P = np.linalg.inv(self.Lambda(X.shape[1])) if self.inverse is None else self.inverse
            return P - P @ X.T @ np.linalg.solve(cast(np.eye(len(X))) + X @ P @ X.T, X @ P)

        @property
        def is_recursive(self):
            return method == "woodbury" and not callable(self.regularizer)

        def predict(self, X):
            X = cast(X)
            if self.b is None:
                return np.zeros(len(X))
            ahead = X if self.looks_ahead else X[:0]
            if self.is_recursive:
                return X @ (self.inverse_with(ahead) @ self.b)
            A = self.Lambda(X.shape[1]) + self.gram + ahead.T @ ahead
            return X @ np.linalg.solve(A, self.b)

        def update(self, X, y):
            X, first = cast(X), self.b is None
            self.inverse = self.inverse_with(X) if self.is_recursive else None
            self.gram = X.T @ X + (0 if first else self.gram)
            self.b = X.T @ cast(y) + (0 if first else self.b)
            self.t += 1

    class FTRL(MultiVAW):
        looks_ahead = False

    class VAW(MultiVAW):
        def predict(self, x):
            return super().predict([x])[0]

        def update(self, x, y):
            super().update([x], [y])

    class MultiVAWOHF(MultiVAW):
        def predict(self, S, x):
            return super().predict(np.kron([x], S))

        def update(self, S, x, y):
            super().update(np.kron([x], S), y)

    class MetaVAW:
        def __init__(self, S, lam):
            self.projector = cast(S @ np.linalg.pinv(S, 1e-10))
            self.runs = [VAW(lam) for _ in S]

        def predict(self, x):
            return self.projector @ cast([run.predict(x) for run in self.runs])

        def update(self, x, y):
            for run, response in zip(self.runs, y, strict=True):
                run.update(x, response)

    class OGD:
        def __init__(self, step, radius):
            self.step, self.radius, self.theta = cast(step), cast(radius), None

        def predict(self, X):
            return cast(np.zeros(len(X))) if self.theta is None else cast(X) @ self.theta

        def update(self, X, y):
            move = 2 * self.step * cast(X).T @ (self.predict(X) - cast(y))
            free = -move if self.theta is None else self.theta - move
            self.theta = np.clip(free, -self.radius, self.radius)

    return {kind.__name__: kind for kind in (MultiVAW, VAW, MultiVAWOHF, MetaVAW, FTRL, OGD)}
