"""Scalar VAW or ridge runs on shared features: one for each response and each regulariser.

The responses come in groups of adjacent columns that share their regularisers: `mus[l, g]` is the μ
of group g for the l-th λ. `Blocked` and `Swept` give the same forecasts, and `start` picks one.
"""

from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from scipy.linalg import lapack

from multivaw_forecast.core.arrays import Floats
from multivaw_forecast.engine import factor, rotations
from multivaw_forecast.engine.inputs import chunks
from multivaw_forecast.engine.limits import MAX_STATE_NUMBERS
from multivaw_forecast.engine.rounding import Noise


@dataclass
class Blocked:
    """One factor for each regulariser, advanced in blocks of rounds. This suits a few of them."""

    groups: list[slice]
    vaw: bool
    mus: Floats
    R: Floats  # L × groups × m × m
    Z: Floats  # L × m × responses

    def run(self, X: Floats, Y: Floats, out: Floats) -> None:
        for R, Z, forecasts in zip(self.R, self.Z, out, strict=True):
            for g, columns in enumerate(self.groups):
                R[g], Z[:, columns] = factor.advance(
                    R[g], Z[:, columns], X, Y[:, columns], self.vaw, forecasts[:, columns]
                )

    def predict(self, X: Floats, out: Floats) -> None:
        for R, Z, forecasts in zip(self.R, self.Z, out, strict=True):
            for g, columns in enumerate(self.groups):
                forecasts[:, columns] = factor.forecast(R[g], Z[:, columns], X, self.vaw)

    def regularised(self, run: int, group: int) -> tuple[Floats, Floats]:
        """The state (R, Z) of one group in one run, as `factor` defines it."""
        return self.R[run, group], self.Z[run, :, self.groups[group]]

    def least_regularised(self) -> Floats:
        """The factor R of the least μ."""
        return np.asarray(self.R[np.unravel_index(self.mus.argmin(), self.mus.shape)])

    def squares(self) -> Floats:
        """Σ x² for each feature."""
        return np.asarray(np.square(self.least_regularised()).sum(axis=0) - self.mus.min())


@dataclass
class Swept:
    """For a sweep over many regularisers: one factor without any, and an SVD in each round.

    Let [R; xᵀ] have singular values s_i and a full basis of left singular vectors u_i, the last
    one with s = 0. With p_i the last entry of u_i, z_i = u_iᵀ[Z; 0] and c_i = μ / (s_i² + μ),
    VAW forecasts −Σ c_i p_i z_i, and ridge forecasts that divided by Σ c_i p_i².
    """

    groups: list[slice]
    vaw: bool
    mus: Floats
    R: Floats  # m × m
    Z: Floats  # m × responses

    def run(self, X: Floats, Y: Floats, out: Floats) -> None:
        for t, x in enumerate(X):
            R, last_row, rotated = self._forecast(x, out[:, t])
            self.R, self.Z = R, rotated[:-1] + last_row[:-1, None] * Y[t]

    def predict(self, X: Floats, out: Floats) -> None:
        for t, x in enumerate(X):
            self._forecast(x, out[:, t])

    def _forecast(self, x: Floats, out: Floats) -> tuple[Floats, Floats, Floats]:
        """Write the forecasts. With [R; xᵀ] = Q [R'; 0], return R', Q's last row and Qᵀ[Z; 0]."""
        Q, R = factor.add_row(self.R, x)
        U, s = _left_singular_vectors(R)
        p, rotated = Q[-1] @ U, Q[:-1].T @ self.Z
        z, mus = U.T @ rotated, self.mus.T[:, None, :]
        weights = mus * -p[:, None] / (np.square(s)[:, None] + mus)  # groups × (m + 1) × L
        if not self.vaw:
            divisor = -p @ weights
            weights /= np.maximum(divisor, 1 / factor.MAX_LEVERAGE)[:, None]
            # A small divisor would magnify rounding, so those forecasts are found another way.
            group, run = np.nonzero(divisor < 1 / factor.MAX_LEVERAGE)
            for some in chunks(len(run), R.size):
                gains = self._ridge_gains(x, self.mus[run[some], group[some]])
                weights[group[some], :, run[some]] = gains @ Q[:-1] @ U
        for group_weights, columns in zip(weights, self.groups, strict=True):
            np.matmul(group_weights.T, z[:, columns], out=out[:, columns])
        return R, Q[-1], rotated

    def _ridge_gains(self, x: Floats, mus: Floats) -> Floats:
        """For each μ, the g with which ridge forecasts gᵀZ. This builds a factor for each μ."""
        R, M = rotations.regularise(self.R, mus)
        return np.asarray(np.einsum("ik,ijk->kj", rotations.whiten(R, x), M))

    def regularised(self, run: int, group: int) -> tuple[Floats, Floats]:
        """The state (R, Z) of one group in one run, as `factor` defines it."""
        R, M = rotations.regularise(self.R, self.mus[run, [group]])
        return R[:, :, 0], M[:, :, 0] @ self.Z[:, self.groups[group]]

    def least_regularised(self) -> Floats:
        """The factor R of the least μ."""
        stacked = np.vstack([self.R, np.sqrt(self.mus.min()) * np.eye(len(self.R))])
        return np.asarray(np.linalg.qr(stacked, mode="r"))

    def squares(self) -> Floats:
        """Σ x² for each feature."""
        return np.asarray(np.square(self.R).sum(axis=0))


def _left_singular_vectors(R: Floats) -> tuple[Floats, Floats]:
    """The left singular vectors U and the singular values s of [R; 0].

    Jacobi's method keeps a small s accurate even if the features differ hugely in scale.
    """
    U, s = np.eye(len(R) + 1), np.zeros(len(R) + 1)
    rows = np.flatnonzero(R.any(axis=1))  # A row of zeros is left out, so its s stays exactly 0.
    if rows.size:
        # The options ask LAPACK to pivot rows and columns, to return only the right vectors of Rᵀ,
        # and to neither drop nor perturb tiny entries.
        values, _, vectors, scale, _, info = lapack.dgejsv(
            R[rows].T, joba=2, jobu=3, jobv=0, jobr=0, jobp=0
        )
        if info != 0:
            raise np.linalg.LinAlgError("the SVD of the features did not converge")
        U[rows[:, None], rows], s[rows] = vectors, values * (scale[0] / scale[1])
    return U, s


Regressions: TypeAlias = Blocked | Swept


def twin(runs: Regressions, noise: Noise) -> Regressions:
    """A copy with the state that other roundings might have left."""
    twin = replace(runs, R=noise.blur(runs.R), Z=noise.blur(runs.Z))
    x, y = noise.row_of_past_errors(runs.squares(), runs.Z, runs.Z.shape[-1])
    twin.run(x[None], y[None], np.empty((len(runs.mus), 1, len(y))))
    return twin


def start(features: int, groups: list[slice], mus: Floats, vaw: bool) -> Regressions:
    """The cheaper of the two forms, before any round.

    Stored states depend on this choice: a change to it needs a new state format.
    """
    m, responses = features, groups[-1].stop if groups else 0
    if mus.size > 24 + m * m // 6 or mus.size * m * m > MAX_STATE_NUMBERS:
        return Swept(groups, vaw, mus, np.zeros((m, m)), np.zeros((m, responses)))
    R = np.sqrt(mus)[:, :, None, None] * np.eye(m)
    return Blocked(groups, vaw, mus, R, np.zeros((len(mus), m, responses)))
