"""The four methods from their definitions, in float64. No code here is the engine's.

It is quick enough for the real data, and accurate only on well-scaled input.
"""

from functools import partial

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack
from scipy.sparse.linalg import LinearOperator, cg

from ..core.arrays import Floats, Mask


def forecasts(
    Y: Floats,
    S: Floats,
    X: Floats,
    method: str,
    lams: Floats,
    observed: Mask | None = None,
    radius: float = 1e6,
) -> Floats:
    """As `backtest`, L × T × n. S is n × d, or T × n × d."""
    if method != "ogd" and observed is None and S.ndim == 2:
        return _fixed(Y, S, X, method, lams)
    seen = np.ones(Y.shape, dtype=bool) if observed is None else observed
    if method == "ogd":
        return _descent(Y, S, X, lams, seen, radius)
    return np.array(list(map(partial(_changing, Y, S, X, seen, method == "multivaw"), lams)))


def _fixed(Y: Floats, S: Floats, X: Floats, method: str, lams: Floats) -> Floats:
    """Equation (4), in bases where A_t = λI + Σ x xᵀ ⊗ SᵀS is diagonal.

    MetaVAW has λI ⊗ SᵀS for λI, so there each eigenvalue of SᵀS cancels.
    """
    eigenvalues, V = np.linalg.eigh(S.T @ S)
    kept = eigenvalues > 1e-12 * eigenvalues[-1]
    eigenvalues, image = eigenvalues[kept], S @ V[:, kept] / np.sqrt(eigenvalues[kept])
    if method == "metavaw":
        eigenvalues = np.ones(len(eigenvalues))
    s, terms = _ridge_terms(X, Y @ image, vaw=method != "ftrl")
    out = np.empty((len(X), len(lams), len(eigenvalues)))
    firsts = np.flatnonzero(np.diff(np.log(eigenvalues), prepend=-np.inf) > 1e-11)
    for equal in map(slice, firsts, [*firsts[1:], None]):
        weights = s[:, None] / (s[:, None] ** 2 + lams[:, None] / eigenvalues[equal][0])
        out[:, :, equal] = weights @ terms[:, :, equal]
    nodes: Floats = out.reshape(-1, len(eigenvalues)) @ image.T
    return nodes.reshape(len(X), len(lams), -1).swapaxes(0, 1)


def _ridge_terms(X: Floats, Y: Floats, vaw: bool) -> tuple[Floats, Floats]:
    """s and c such that ridge, or VAW, forecasts Σ_k c_k s_k / (s_k² + λ) in each round.

    The s_k are the singular values of the features so far. Each round adds its row to their
    SVD. VAW counts that row already, with a response of 0.
    """
    m = X.shape[1]
    s, Vt, Z = np.zeros(0), np.zeros((0, m)), np.zeros((0, Y.shape[1]))
    values, terms = np.zeros(X.shape), np.zeros((*X.shape, Y.shape[1]))
    for t, (x, y) in enumerate(zip(X, Y, strict=True)):
        if not vaw:
            values[t, : len(s)], terms[t, : len(s)] = s, (Vt @ x)[:, None] * Z
        U, s, Vt, _ = lapack.dgesvd(np.concatenate([s[:, None] * Vt, x[None]]), full_matrices=0)
        Z = U[:-1].T @ Z
        if vaw:
            values[t, : len(s)], terms[t, : len(s)] = s, (Vt @ x)[:, None] * Z
        Z += U[-1][:, None] * y
    return values, terms


def _changing(Y: Floats, S: Floats, X: Floats, seen: Mask, vaw: bool, lam: float) -> Floats:
    """Algorithm 1 as printed, solved by Cholesky."""
    d, m = S.shape[-1], X.shape[1]
    A, b, out = lam * np.eye(d * m, order="F"), np.zeros(d * m), np.empty(Y.shape)
    for t, (x, S_t) in enumerate(zip(X, np.broadcast_to(S, (*Y.shape, d)), strict=True)):
        every = (x[:, None] * S_t[:, None]).reshape(len(S_t), -1)  # xᵀ ⊗ S_t
        rows = every * seen[t, :, None]
        before, A = A, blas.dsyrk(1.0, rows.T, 1.0, A)
        out[t] = every @ lapack.dposv(A if vaw else before, b)[1]
        b += np.where(seen[t], Y[t], 0.0) @ rows
    return out


def by_iteration(Y: Floats, S: Floats, X: Floats, seen: Mask, vaw: bool, lam: float) -> Floats:
    """Algorithm 1 for any large, sparse S, by conjugate gradients. A_t is applied, never formed."""
    d, m = S.shape[1], X.shape[1]

    def times_A(rounds: int, theta: Floats) -> Floats:
        fitted = S @ theta.reshape(d, m) @ X[:rounds].T * seen[:rounds].T
        return np.asarray(lam * theta + (S.T @ (fitted @ X[:rounds])).ravel())

    out = np.empty(Y.shape)
    for t, x in enumerate(X):
        A = LinearOperator((d * m, d * m), partial(times_A, t + vaw), dtype=float)
        b = S.T @ (np.where(seen, Y, 0.0)[:t].T @ X[:t])
        out[t] = S @ (cg(A, b.ravel(), rtol=1e-14)[0].reshape(d, m) @ x)
    return out


def _descent(Y: Floats, S: Floats, X: Floats, lams: Floats, seen: Mask, radius: float) -> Floats:
    """Section 5.1, with Θ stored for each leaf and λ."""
    Theta = np.zeros((S.shape[-1], len(lams), X.shape[1]))
    out = np.empty((*Y.shape, len(lams)))
    Ss = S if S.ndim == 3 else [sparse.csr_array(S) if S.size > 10**5 else S] * len(Y)
    for t, (x, S_t) in enumerate(zip(X, Ss, strict=True)):
        out[t] = S_t @ (Theta.reshape(-1, len(x)) @ x).reshape(len(Theta), -1)
        gradient = 2 * (S_t.T @ np.where(seen[t, :, None], out[t] - Y[t, :, None], 0.0))
        flat = Theta.reshape(-1, len(x)).T
        blas.dger(-1.0, x, (1e-9 / lams * gradient).ravel(), a=flat, overwrite_a=1)
        Theta.clip(-radius, radius, out=Theta)
    return out.transpose(2, 0, 1)
