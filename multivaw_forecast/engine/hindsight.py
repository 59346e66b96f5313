"""The competitor in the regret: the best linear predictor in hindsight."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from multivaw_forecast.core.arrays import Floats
from multivaw_forecast.engine import inputs, limits
from multivaw_forecast.engine.dense import absorb
from multivaw_forecast.engine.inputs import Summing, as_rounds, as_summing, to_dense
from multivaw_forecast.engine.projection import Projection


def best_linear(
    Y: ArrayLike, S: Summing, X: ArrayLike, observed: ArrayLike | None = None
) -> Floats:
    """A d × m matrix Θ that minimises Σ_t ‖S_t Θ x_t − y_t‖², S_t being the observed rows of S.

    Args:
        Y: the responses, T × n.
        S: the summing matrix, n × d, dense or `scipy.sparse`.
        X: the features, T × m.
        observed: T × n booleans. Where one is False, Y is not read and may be NaN.

    Raises:
        ValueError: if shapes or labels do not match, or a value is not finite or is above 10¹⁰⁰.
        SizeError: with gaps, if dm > 4,096 or nd > 2²⁵. Without gaps, as for `Projection`.

    Example:
        >>> best_linear(Y=[[3, 1, 2], [6, 2, 4]], S=[[1, 1], [1, 0], [0, 1]], X=[[1], [2]]).round(2)
        array([[1.],
               [2.]])
    """
    given, S = S, as_summing(S)
    inputs.with_labels_of(inputs.labels_of_summing(given, S), Y=Y, X=X, observed=observed)
    Y, X, mask = as_rounds(Y, X, observed, S.shape[0], None)
    (n, d), m = S.shape, X.shape[1]
    # The features are scaled to one size, so that none is mistaken for rounding beside a larger.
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
    S = to_dense(S)
    R, z = np.zeros((d * m, d * m), order="F"), np.zeros((d * m, 1))
    patterns, pattern_of_round = np.unique(mask, axis=0, return_inverse=True)
    for k, seen in enumerate(patterns):
        # Rounds with the same gaps have the rows X ⊗ S_t, which two small QRs reduce to dm at most.
        rounds = pattern_of_round.ravel() == k
        (Q_x, R_x), (Q_s, R_s) = np.linalg.qr(X[rounds]), np.linalg.qr(S[seen])
        responses = Q_x.T @ Y[np.ix_(rounds, seen)] @ Q_s
        R, z = absorb(R, z, np.kron(R_x, R_s), responses.reshape(-1, 1))
    cutoff = max(Y.size, d * m) * np.finfo(float).eps
    theta: Floats = linalg.lstsq(R, z, cond=min(cutoff, 1e-12), lapack_driver="gelsy")[0]
    return theta.reshape(m, d).T / scale
