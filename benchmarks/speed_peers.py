"""Other libraries' online ridge regression, one model for each series, as one-step forecasts.

They compute ridge, not VAW, and do not reconcile. A round of ridge costs the same as one of VAW.
"""

from collections.abc import Hashable

import numpy as np
import padasip
from river.linear_model import BayesianLinearRegression

from multivaw_forecast.core.arrays import Floats


def padasip_rls(Y: Floats, X: Floats, lam: float) -> Floats:
    out = np.empty(Y.shape)
    for j, y in enumerate(Y.T):
        model = padasip.filters.FilterRLS(X.shape[1], mu=1.0, eps=lam, w="zeros")
        out[:, j] = model.run(y, X)[0]
    return out


def river_bayesian(Y: Floats, X: Floats, lam: float) -> Floats:
    out = np.empty(Y.shape)
    rows: list[dict[Hashable, float]] = [dict(enumerate(x)) for x in X.tolist()]
    for j, series in enumerate(Y.T.tolist()):
        model = BayesianLinearRegression(alpha=lam, beta=1.0)
        for t, (x, y) in enumerate(zip(rows, series, strict=True)):
            out[t, j] = model.predict_one(x)
            model.learn_one(x, y)
    return out
