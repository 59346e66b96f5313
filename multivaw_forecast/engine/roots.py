"""Square roots of the inverses of many small positive definite matrices at once.

Each array has the axes rounds × nodes × rows × columns, in any order in memory. The root for A is
the lower triangular W with WᵀW = A⁻¹.
"""

from functools import cache

import numpy as np

from multivaw_forecast.core.arrays import Floats
from multivaw_forecast.engine.rounding import EPS, Noise

# Working from A itself loses about as many digits as its inflation has. Past this inflation, the
# root is found again by a QR of the rows that make up A, which loses half as many.
MAX_INFLATION = 1e4

# From this many matrices on, a NumPy operation across them all beats a LAPACK call for each.
MANY = 128


def from_gram(A: Floats) -> tuple[Floats, Floats, int]:
    """The roots by Cholesky's method, their `variances`, and how many rounds must be done again.

    Those are the first rounds, up to the last in which an inflation is too high or NaN. A may be
    overwritten.
    """
    inflation = A.diagonal(0, 2, 3).copy(order="K")
    W = _across(A) if A.shape[0] * A.shape[1] >= MANY else _one_by_one(A)
    diagonal = variances(W)
    inflation *= diagonal
    if inflation.max() <= MAX_INFLATION:
        return W, diagonal, 0
    return W, diagonal, int(np.flatnonzero(~(inflation.max(axis=(1, 2)) <= MAX_INFLATION))[-1]) + 1


def variances(W: Floats) -> Floats:
    """The diagonal of A⁻¹."""
    return np.asarray(np.einsum("tnij,tnij->tnj", W, W))


def _across(A: Floats) -> Floats:
    """The roots, by one elimination that runs across all the matrices at once.

    Row j of `work` becomes a row of Cholesky's factor to the right of the diagonal, and a row of W
    up to the diagonal. Both parts come from the earlier rows by the same step.
    """
    m = A.shape[-1]
    work = np.ascontiguousarray(A.transpose(2, 3, 0, 1)).reshape(m, m, -1)
    for j, row in enumerate(work):
        row[:j] = 0.0
        row -= np.einsum("kn,kin->in", work[:j, j], work[:j])
        scale = 1 / np.sqrt(row[j])
        row *= scale
        row[j], work[:j, j] = scale, 0.0
    return work.reshape(m, m, *A.shape[:2]).transpose(2, 3, 0, 1)


def _one_by_one(A: Floats) -> Floats:
    """The roots, by a LAPACK call for each matrix. All are NaN if any A is not definite.

    NumPy has no triangular solve for stacks. But the Cholesky factor of [[A, I], [I, D]] holds Wᵀ
    below the factor of A, for any D that is large enough.
    """
    m = A.shape[-1]
    bordered = np.empty((*A.shape[:2], 2 * m, 2 * m))
    bordered[:] = _border(m)
    bordered[..., :m, :m] = A
    try:
        return np.asarray(np.linalg.cholesky(bordered)[..., m:, :m].mT)
    except np.linalg.LinAlgError:
        return np.full(A.shape, np.nan)


@cache
def _border(m: int) -> Floats:
    return np.asarray(np.kron([[0.0, 1.0], [1.0, 1e200]], np.eye(m)))


def triangle(rows: Floats, m: int, noise: Noise | None) -> Floats:
    """The first m rows of the triangular form of `rows`, whose own first m rows are triangular.

    No diagonal entry shrinks. The added rows can swamp the first ones, in a learner and its twin
    alike. So a twin's `noise` first moves those by the rounding of the added rows.
    """
    if noise:
        top, added = rows[..., :m, :], rows[..., m:, :]
        sizes = np.abs(added).max(axis=-2, keepdims=True)
        moves = EPS * noise.normal(top.shape) * sizes * (sizes[..., :m].mT > 0)
        rows = np.concatenate([top + np.triu(moves), added], axis=-2)
    return np.asarray(np.linalg.qr(rows, mode="r"))[..., :m, :]


def blur_columns(R: Floats, noise: Noise | None) -> Floats:
    """For a twin, R with each nonzero entry moved by a rounding of the largest in its column."""
    if noise is None:
        return R
    sizes = np.abs(R).max(axis=-2, keepdims=True)
    return np.asarray(R + EPS * noise.normal(R.shape) * sizes * (R != 0))


def from_triangle(R: Floats) -> Floats:
    """The roots for A = RᵀR."""
    return np.asarray(np.linalg.inv(R).mT)
