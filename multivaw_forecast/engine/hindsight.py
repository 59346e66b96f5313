"""The competitor in the regret: the best linear predictor in hindsight."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from multivaw_forecast.engine import limits
from multivaw_forecast.engine.changing import absorb
from multivaw_forecast.engine.inputs import Floats, Summing, as_rounds, as_summing, dense
from multivaw_forecast.engine.projection import Projection


def best_linear(
    Y: ArrayLike, S: Summing, X: ArrayLike, observed: ArrayLike | None = None
) -> Floats:
    """A d × m matrix Θ that minimises Σ_t ‖S_t Θ x_t − y_t‖², S_t being the observed rows of S."""
    S = as_summing(S)
    Y, X, mask = as_rounds(Y, X, observed, S.shape[0], None)
    (n, d), m = S.shape, X.shape[1]
    # Columns of one size, so that no feature is mistaken for rounding beside a larger one.
    scale: Floats = np.abs(X).max(axis=0, initial=0.0)
    scale[scale == 0] = 1.0
    X = X / scale
    if mask is None:
        return Projection(S).leaves(linalg.pinv(X) @ Y).T / scale

    if not limits.dense_fits(n, d, m, lams=1):
        raise limits.SizeError(
            f"with gaps, best_linear takes at most {limits.MAX_CHANGING_WEIGHTS:,} weights "
            f"(leaves × features) and {limits.MAX_SVD_ENTRIES:,} entries of S, "
            f"not {d * m:,} and {n * d:,}: use fewer leaves or features"
        )
    S = dense(S)
    R, z = np.zeros((d * m, d * m), order="F"), np.zeros((d * m, 1))
    patterns, pattern_of_round = np.unique(mask, axis=0, return_inverse=True)
    for k, seen in enumerate(patterns):
        # The rounds that share an S_t reduce to at most m × d rows.
        rounds = pattern_of_round.ravel() == k
        (Q_x, R_x), (Q_s, R_s) = np.linalg.qr(X[rounds]), np.linalg.qr(S[seen])
        responses = Q_x.T @ Y[np.ix_(rounds, seen)] @ Q_s
        R, z = absorb(R, z, np.kron(R_x, R_s), responses.reshape(-1, 1))
    cutoff = max(Y.size, d * m) * np.finfo(float).eps
    theta: Floats = linalg.lstsq(R, z, cond=min(cutoff, 1e-12), lapack_driver="gelsy")[0]
    return theta.reshape(m, d).T / scale
