"""Scalar VAW or ridge runs on shared features: one for each response and each regulariser.

The responses come in groups of adjacent columns, and `mus[l, g]` regularises group g in run l.
"""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy.linalg import lapack

from multivaw_forecast.engine import factor
from multivaw_forecast.engine.inputs import Floats
from multivaw_forecast.engine.limits import MAX_STATE_NUMBERS


@dataclass
class Blocked:
    """One factor for each regulariser, advanced in blocks of rounds. Best for few of them."""

    groups: list[slice]
    vaw: bool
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


@dataclass
class Swept:
    """One factor without a regulariser, and one SVD a round that serves all of them.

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
            Q, self.R = factor.add_row(self.R, x)
            rotated = Q[:-1].T @ self.Z
            self._forecast(self.R, Q[-1], rotated, out[:, t])
            self.Z = rotated[:-1] + Q[-1, :-1, None] * Y[t]

    def predict(self, X: Floats, out: Floats) -> None:
        for t, x in enumerate(X):
            Q, R = factor.add_row(self.R, x)
            self._forecast(R, Q[-1], Q[:-1].T @ self.Z, out[:, t])

    def _forecast(self, R: Floats, last_row: Floats, rotated: Floats, out: Floats) -> None:
        U, s = _left_singular_vectors(R)
        p, z = last_row @ U, U.T @ rotated
        mus = self.mus.T[:, :, None]
        weights = mus / (s * s + mus) * -p  # groups × L × (m + 1)
        if not self.vaw:
            weights /= (weights @ -p)[:, :, None]
        for group_weights, columns in zip(weights, self.groups, strict=True):
            np.matmul(group_weights, z[:, columns], out=out[:, columns])

    def regularised(self, run: int, group: int) -> tuple[Floats, Floats]:
        """The state (R, Z) of one group in one run, as `factor` defines it."""
        R, Z = self.R, self.Z[:, self.groups[group]]
        for row in np.sqrt(self.mus[run, group]) * np.eye(len(R)):
            Q, R = factor.add_row(R, row)
            Z = Q[:-1, :-1].T @ Z
        return R, Z


def _left_singular_vectors(R: Floats) -> tuple[Floats, Floats]:
    """U and s of [R; 0]. Jacobi's method keeps small s accurate beside columns of any scale."""
    U, s = np.eye(len(R) + 1), np.zeros(len(R) + 1)
    rows = np.flatnonzero(R.any(axis=1))  # a zero row keeps its exact s = 0
    if rows.size:
        # Options: pivot rows and columns, return only the right vectors of Rᵀ, perturb nothing.
        values, _, vectors, scale, _, info = lapack.dgejsv(
            R[rows].T, joba=2, jobu=3, jobv=0, jobr=0, jobp=0
        )
        if info != 0:
            raise np.linalg.LinAlgError("the SVD of the features did not converge")
        U[rows[:, None], rows], s[rows] = vectors, values * (scale[0] / scale[1])
    return U, s


Regressions: TypeAlias = Blocked | Swept


def start(features: int, groups: list[slice], mus: Floats, vaw: bool) -> Regressions:
    """The cheaper of the two forms, before any round.

    Stored states depend on this choice: a change to it needs a new state format.
    """
    m, responses = features, groups[-1].stop if groups else 0
    if mus.size > 24 + m * m // 6 or mus.size * m * m > MAX_STATE_NUMBERS:
        return Swept(groups, vaw, mus, np.zeros((m, m)), np.zeros((m, responses)))
    R = np.sqrt(mus)[:, :, None, None] * np.eye(m)
    return Blocked(groups, vaw, R, np.zeros((len(mus), m, responses)))
