"""The four classes as a user would write them in NumPy, and slightly wrong ones."""

import numpy as np


class MultiVAW:
    def __init__(self, Lambda, d):
        self.Lambda, self.t, self.G, self.b = Lambda, 1, np.zeros((d, d)), np.zeros(d)

    def predict(self, X):
        return X @ np.linalg.solve(self.Lambda(self.t) + self.G + X.T @ X, self.b)

    def update(self, X, y):
        self.G += X.T @ X
        self.b += X.T @ y
        self.t += 1


class VAW:
    def __init__(self, lam, d):
        self.A, self.b = lam * np.eye(d), np.zeros(d)

    def predict(self, x):
        return x @ np.linalg.inv(self.A + np.outer(x, x)) @ self.b

    def update(self, x, y):
        self.A += np.outer(x, x)
        self.b += y * x


class MultiVAWOHF(MultiVAW):
    def features(self, S, x):
        return np.kron(x[None], S)

    def predict(self, S, x):
        return super().predict(self.features(S, x))

    def update(self, S, x, y):
        super().update(self.features(S, x), y)


class MetaVAW:
    def __init__(self, S, lam, m):
        self.P, self.A, self.B = S @ np.linalg.pinv(S), lam * np.eye(m), np.zeros((len(S), m))

    def predict(self, x):
        return self.P @ self.B @ np.linalg.solve(self.A + np.outer(x, x), x)

    def update(self, x, y):
        self.A += np.outer(x, x)
        self.B += np.outer(y, x)


# These have a wrong formula.


class Ridge(MultiVAW):
    def predict(self, X):
        return X @ np.linalg.solve(self.Lambda(self.t) + self.G, self.b)


class RidgeOHF(MultiVAWOHF, Ridge):
    pass


class ScalarRidge(VAW):
    def predict(self, x):
        return x @ np.linalg.solve(self.A, self.b)


class OnePercentOff(MultiVAW):
    def __init__(self, Lambda, d):
        super().__init__(lambda t: 1.01 * Lambda(t), d)


class Lagging(MultiVAW):
    def __init__(self, Lambda, d):
        super().__init__(lambda t: Lambda(t - 1), d)


class Inflated(MultiVAW):
    def predict(self, X):
        return 1.001 * super().predict(X)


class Clipped(MultiVAW):
    largest = 0

    def predict(self, X):
        return np.clip(super().predict(X), -self.largest, self.largest)

    def update(self, X, y):
        super().update(X, y)
        self.largest = max(self.largest, np.linalg.norm(y))


class WrongOrder(MultiVAWOHF):
    def features(self, S, x):
        return np.kron(S, x[None])


class Unprojected(MetaVAW):
    def __init__(self, S, lam, m):
        super().__init__(np.eye(len(S)), lam, m)


class OneScalar(MultiVAW):
    """It is right if it lacks matrices and schedules."""

    def __init__(self, Lambda, d):
        super().__init__(lambda t: Lambda(1)[0, 0] * np.eye(d), d)


# These have the right formula, and are unsound.


class LateNaN(MultiVAW):
    def predict(self, X):
        return super().predict(X) * (np.nan if self.t > 1000 else 1)


class OverwritesY(MultiVAW):
    def update(self, X, y):
        super().update(X, y)
        y *= 0


class OverwritesLambda(MultiVAW):
    def predict(self, X):
        A = self.Lambda(self.t)
        A += self.G + X.T @ X
        return X @ np.linalg.solve(A, self.b)


class OverwritesS(MetaVAW):
    def __init__(self, S, lam, m):
        S *= 2
        super().__init__(S, lam, m)


class ReusesItsOutput(MetaVAW):
    def __init__(self, S, lam, m):
        super().__init__(S, lam, m)
        self.forecast = np.zeros(len(S))

    def predict(self, x):
        self.forecast[:] = super().predict(x)
        return self.forecast


class KeepsHistory(MultiVAW):
    def __init__(self, Lambda, d):
        super().__init__(Lambda, d)
        self.Xs, self.ys = [np.zeros((0, d))], [np.zeros(0)]

    def predict(self, X):
        past = np.vstack(self.Xs)
        self.G, self.b = past.T @ past, past.T @ np.concatenate(self.ys)
        return super().predict(X)

    def update(self, X, y):
        self.Xs.append(X.copy())
        self.ys.append(y)
        self.t += 1


class CachesByReference(VAW):
    last = None

    def predict(self, x):
        if not np.array_equal(x, self.last):
            self.last, self.forecast = x, super().predict(x)
        return self.forecast

    def update(self, x, y):
        super().update(x, y)
        self.last = None


class SharesItsSums(MultiVAW):
    def __init__(self, Lambda, d):
        self.Lambda, self.t = Lambda, 1
        SharesItsSums.sums = np.zeros((d, d)), np.zeros(d)

    def predict(self, X):
        self.G, self.b = self.sums
        return super().predict(X)

    def update(self, X, y):
        self.G, self.b = self.sums
        super().update(X, y)


class SharesItsProjection(MetaVAW):
    def __init__(self, S, lam, m):
        super().__init__(S, lam, m)
        SharesItsProjection.P = vars(self).pop("P")


class LearnsInPredict(MultiVAW):
    def predict(self, X):
        self.G += X.T @ X
        return X @ np.linalg.solve(self.Lambda(self.t) + self.G, self.b)

    def update(self, X, y):
        self.b += X.T @ y
        self.t += 1
