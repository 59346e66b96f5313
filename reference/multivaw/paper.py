"""The algorithms of Hihat et al., arXiv:2402.14578, as printed. This file needs only NumPy.

In round t = 1, 2, … call `predict` with the features, then `update` with them and the response.
Arguments are unchecked NumPy arrays of floats, integers, Fraction, mpf or SymPy entries. `Lambda`
is t ↦ Λ_t, and `dot` is np.dot without overflow. Coq proves this very file (`proved-code`), in
exact arithmetic. In float64 it can fail, by raising or by breaking the bounds: ship rotations.py.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

Scalar = Any
Vector = Any
Matrix = Any
Rounds = Sequence[Any]


def regret(y_hats: Rounds, Xs: Rounds, ys: Rounds, theta: Vector) -> Scalar:
    """R_T(θ), Section 2.1. Each sequence has an entry for each round."""
    ours = sum(squared_norm(minus(y_hat, y)) for y_hat, y in zip(y_hats, ys, strict=True))
    theirs = sum(squared_norm(dot(X, theta) - y) for X, y in zip(Xs, ys, strict=True))
    return ours - theirs  # (1)


class VAW:
    """Section 2.2: d features x_t and a scalar response."""

    def __init__(self, lam: Scalar, d: int) -> None:
        self.A, self.b = dot(lam, eye(d)), zeros(d)

    def predict(self, x: Vector) -> Scalar:
        return x @ solve(self.A + outer(x, x), self.b)  # (VAW), minimised as in (4)

    def update(self, x: Vector, y: Scalar) -> None:
        self.A, self.b = self.A + outer(x, x), self.b + dot(x, y)


class MultiVAW:
    """Section 3: θ_t minimises Σ_{s<t} ‖X_s θ − y_s‖² + ‖X_t θ‖² + ‖θ‖²_{Λ_t}."""

    def __init__(self, Lambda: Callable[[int], Matrix], d: int) -> None:
        self.Lambda, self.t = Lambda, 1
        self.G, self.b = zeros(d, d), zeros(d)  # Σ_{s<t} X_sᵀX_s and b_{t−1}

    def weights(self, X: Matrix) -> Vector:
        A = self.Lambda(self.t) + self.G + dot(X.T, X)  # (3). X_t is already in: this is not ridge
        return solve(A, self.b)  # (4): θ_t = A_t⁻¹ b_{t−1}

    def predict(self, X: Matrix) -> Vector:
        return dot(X, self.weights(X))

    def update(self, X: Matrix, y: Vector) -> None:
        self.G, self.b = self.G + dot(X.T, X), self.b + dot(X.T, y)  # (3)
        self.t = self.t + 1


class MetaVAWByProjection:
    """Section 4.3, after Brégère and co-authors: VAW for each node, then projection onto Im S."""

    def __init__(self, S: Matrix, lam: Scalar, m: int) -> None:
        self.S, self.S_dagger = S, pinv(S, like=lam)
        self.runs = [VAW(lam, m) for _ in range(len(S))]

    def predict(self, x: Vector) -> Vector:
        base = np.array([run.predict(x) for run in self.runs])
        return self.S @ dot(self.S_dagger, base)  # P_S = SS†

    def update(self, x: Vector, y: Vector) -> None:
        for run, y_i in zip(self.runs, y, strict=True):
            run.update(x, y_i)


class MetaVAW:
    """The same forecasts in closed form (Proposition 4.2)."""

    def __init__(self, S: Matrix, lam: Scalar, m: int) -> None:
        self.S, self.S_dagger = S, pinv(S, like=lam)
        self.A, self.B = dot(lam, eye(m)), zeros(len(S), m)  # λI + Σ x_s x_sᵀ and Σ y_s x_sᵀ, s < t

    def predict(self, x: Vector) -> Vector:
        return self.S @ dot(self.S_dagger, self.B @ solve(self.A + outer(x, x), x))  # (5)

    def update(self, x: Vector, y: Vector) -> None:
        self.A, self.B = self.A + outer(x, x), self.B + outer(y, x)


class MultiVAWOHF:
    """Algorithm 1 (Section 4.4). S_t is n_t × d, x_t has m entries, and Λ_t is dm × dm."""

    def __init__(self, Lambda: Callable[[int], Matrix], dm: int) -> None:
        self.Lambda, self.t = Lambda, 1
        self.Lambda_before, self.A, self.b = Lambda(1), Lambda(1), zeros(dm)  # A_0 = Λ_0 = Λ_1

    def observe(self, S: Matrix, x: Vector) -> tuple[Matrix, Matrix]:
        X = kron(x[None, :], S)  # X_t = x_tᵀ ⊗ S_t
        A = self.A - self.Lambda_before + self.Lambda(self.t) + X.T @ X  # A_t, from A_{t−1}
        return X, A

    def predict(self, S: Matrix, x: Vector) -> Vector:
        X, A = self.observe(S, x)
        return dot(X, solve(A, self.b))  # ŷ_t = X_t θ_t, with θ_t = A_t⁻¹ b_{t−1}

    def update(self, S: Matrix, x: Vector, y: Vector) -> None:
        X, A = self.observe(S, x)
        self.A, self.b = A, self.b + X.T @ y  # b_t = b_{t−1} + X_tᵀ y_t
        self.Lambda_before, self.t = self.Lambda(self.t), self.t + 1


class FTRL(MultiVAW):
    """Section 5.1: online ridge, which is MultiVAW less the term ‖X_t θ‖²."""

    def weights(self, X: Matrix) -> Vector:
        return solve(self.Lambda(self.t) + self.G, self.b)


class OGD:
    """Section 5.1: gradient descent with step η, projected onto [−M, M]^d."""

    def __init__(self, eta: Scalar, M: Scalar, d: int) -> None:
        self.eta, self.M, self.theta = eta, M, zeros(d)

    def predict(self, X: Matrix) -> Vector:
        return dot(X, self.theta)

    def update(self, X: Matrix, y: Vector) -> None:
        self.theta = clip(self.theta - self.eta * 2 * (X.T @ (dot(X, self.theta) - y)), self.M)


class MatrixVAW:
    """Appendix A: Ŷ_t = V_t Θ_t W_t, as MultiVAW on X_t = W_tᵀ ⊗ V_t (Proposition A.1)."""

    def __init__(self, Lambda: Callable[[int], Matrix], dm: int) -> None:
        self.learner = MultiVAW(Lambda, dm)

    def predict(self, V: Matrix, W: Matrix) -> Matrix:
        Theta = unvec(self.learner.weights(kron(W.T, V)), V.shape[1], len(W))
        return V @ Theta @ W

    def update(self, V: Matrix, W: Matrix, Y: Matrix) -> None:
        self.learner.update(kron(W.T, V), vec(Y))


class WoodburyVAW:
    """Appendix B.1: MultiVAW with a fixed Λ. In float64 this can lose every digit."""

    def __init__(self, Lambda_1: Matrix) -> None:
        self.A_inv, self.b = inv(Lambda_1), zeros(len(Lambda_1))

    def observe(self, X: Matrix) -> Matrix:
        P = self.A_inv  # A_{t−1}⁻¹
        return P - P @ X.T @ solve(eye(len(X)) + dot(X @ P, X.T), X @ P)  # A_t⁻¹

    def predict(self, X: Matrix) -> Vector:
        return dot(X, self.observe(X) @ self.b)

    def update(self, X: Matrix, y: Vector) -> None:
        self.A_inv, self.b = self.observe(X), self.b + dot(X.T, y)


class KroneckerVAW:
    """Proposition B.1: MatrixVAW for a fixed injective V and Λ_t = Λ̃ ⊗ VᵀV."""

    def __init__(self, V: Matrix, Lambda_tilde: Matrix) -> None:
        self.V, self.V_dagger = V, solve(dot(V.T, V), V.T)  # (VᵀV)⁻¹Vᵀ
        self.A, self.B = Lambda_tilde, zeros(len(V), len(Lambda_tilde))  # Ã_{t−1} and b̃_{t−1}

    def weights(self, W: Matrix) -> Matrix:
        return dot(self.V_dagger @ self.B, inv(self.A + dot(W, W.T)))  # (8)

    def predict(self, W: Matrix) -> Matrix:
        return self.V @ self.weights(W) @ W

    def update(self, W: Matrix, Y: Matrix) -> None:
        self.A, self.B = self.A + dot(W, W.T), self.B + dot(Y, W.T)


def squared_norm(v: Vector) -> Scalar:
    return dot(v, v)


def inv(A: Matrix) -> Matrix:
    return solve(A, eye(len(A)))


# The primitives. Coq takes each to be what its name says; only they tell number types apart.


def zeros(*shape: int) -> Matrix:
    return np.zeros(shape, dtype=int)  # integers mix with every number type


def eye(d: int) -> Matrix:
    return np.eye(d, dtype=int)


def exactly(operation: Any, A: Matrix, B: Matrix) -> Matrix:
    """NumPy's operation, but on Python's integers, since NumPy's own wrap round at 2⁶³."""
    C = operation(A if np.asarray(A).dtype == float else np.asarray(A, object), np.asarray(B))
    return np.asarray(C, dtype=float)[()] if isinstance(np.sum(C), float) else C


def dot(A: Matrix, B: Matrix) -> Matrix:
    return exactly(np.dot, A, B)


def outer(A: Vector, B: Vector) -> Matrix:
    return exactly(np.outer, A, B)


def kron(A: Matrix, B: Matrix) -> Matrix:
    return exactly(np.kron, A, B)


def minus(A: Matrix, B: Matrix) -> Matrix:
    return exactly(np.subtract, A, B)


def vec(M: Matrix) -> Vector:
    return np.ravel(M, order="F")  # stacks columns, which is not NumPy's default


def unvec(v: Vector, rows: int, columns: int) -> Matrix:
    return v.reshape((rows, columns), order="F")


def clip(v: Vector, M: Scalar) -> Vector:
    if hasattr(v.sum() + M, "free_symbols"):  # symbols have no order
        return (abs(v + M) - abs(v - M)) / 2
    return np.maximum(np.minimum(v, M), -M)


def solve(A: Matrix, B: Matrix) -> Matrix:
    """A⁻¹B for A ≻ 0. Unless in float64, also some solution of AZ = B for A ⪰ 0."""
    if isinstance(np.column_stack([A.diagonal(), B]).sum(), float | np.floating):
        return np.linalg.solve(A.astype(float), B.astype(float))
    d, U = len(A), eliminate(np.column_stack([A, B]))
    for j in reversed(range(d)):
        U[j, d:] = (U[j, d:] - U[j, j + 1 : d] @ U[j + 1 :, d:]) / U[j, j] if U[j, j] != 0 else 0
    return U[:, d:].reshape(B.shape)


def eliminate(M: Matrix) -> Matrix:
    """Gaussian elimination of M = [A | B]. A ⪰ 0 needs no exchanges, and only its upper half."""
    U = M + (M * Fraction(0)).sum()  # a copy in one number type: int / int would round
    for j in range(len(U)):
        pivot = U[j, j].cancel() if hasattr(U[j, j], "cancel") else U[j, j]  # a hidden symbolic 0
        noise = 8 * len(U) * pivot.context.eps if hasattr(pivot, "context") else 0  # mpf rounds
        if pivot == 0 or (noise and abs(pivot) < noise * M[j, j]):
            U[j, j] = 0
            continue
        for i in j + 1 + np.flatnonzero(U[j, j + 1 : len(U)]):
            U[i, i:] -= U[j, i:] * (U[j, i] / pivot)
    return U


def pinv(S: Matrix, like: Scalar = 0) -> Matrix:
    """S†, for S of any rank. It is in float64 if S or the number `like` is."""
    if S.dtype == float or isinstance(S.astype(object).sum() * like, float):
        return np.linalg.pinv(S.astype(float), max(S.shape) * np.finfo(float).eps)
    Z = solve(dot(S.T, S), S.T)
    free = (Z == 0).all(axis=1)  # the columns of S that depend on earlier ones
    K = eye(len(Z))[:, free] - Z @ S[:, free]  # a basis of the kernel of S
    return Z - K @ solve(K.T @ K, K.T @ Z)
