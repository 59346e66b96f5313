"""MultiVAW-OHF and FTRL for any changing S_t: Algorithm 1 with one factor for all the weights.

This is the *dense form*. With p = dm weights and θ = vec Θ, each λ keeps an upper triangular p × p
matrix R and a vector z, with RᵀR = A_t and Rᵀz = b_t. So θ = R⁻¹z, and A_t is never formed. A round
costs about 2dp² operations for each λ.
"""

from copy import copy

import numpy as np
from scipy import linalg
from scipy.linalg import lapack

from multivaw_forecast.core.arrays import Floats, Mask
from multivaw_forecast.engine.fixed import Spectral
from multivaw_forecast.engine.rounding import Noise


class Dense:
    """`R[l]` and `z[l]` belong to the l-th λ. Only a twin has a `noise`."""

    def __init__(self, leaves: int, features: int, lams: Floats, vaw: bool) -> None:
        self.shape, self.lams, self.vaw = (features, leaves), lams, vaw
        p = leaves * features
        self.R = [np.sqrt(lam) * np.eye(p, order="F") for lam in lams]
        self.z = np.zeros((len(lams), p))
        self.noise: Noise | None = None

    def continue_from(self, fixed: Spectral, S: Floats) -> None:
        """Take over the rounds learnt with a fixed S.

        With S = U diag(σ) Vᵀ, the loss so far has a term ‖σ_j R_j Θᵀv_j − z_j‖² for each singular
        direction j, and λ‖Θᵀv‖² for each direction v that S maps to zero. Row i of each R_j
        involves only feature i and later ones, so a small QR for each feature makes the whole
        triangular.
        """
        m, d = self.shape
        U, V = fixed.spectrum.U, fixed.spectrum.V
        null = np.linalg.qr(V, mode="complete")[0][:, V.shape[1] :]
        # UᵀS equals diag(σ) Vᵀ, but rounds each leaf at the size of its own column. In V, a leaf
        # that S hardly uses has errors of the size of all S, which large features would magnify.
        directions = np.vstack([U.T @ S, null.T])
        for run, lam in enumerate(self.lams):
            factors, Z = np.tile(np.sqrt(lam) * np.eye(m), (d, 1, 1)), np.zeros((m, d))
            for g, columns in enumerate(fixed.runs.groups):
                factors[columns], Z[:, columns] = fixed.runs.regularised(run, g)
            for i in range(m):
                rows = (factors[:, i, i:, None] * directions[:, None, :]).reshape(d, -1)
                (reduced,) = linalg.qr(np.column_stack([rows, Z[i]]), mode="r")
                self.R[run][i * d : (i + 1) * d, i * d :] = reduced[:, :-1]
                self.z[run, i * d : (i + 1) * d] = reduced[:, -1]

    def run(self, S: Floats, X: Floats, Y: Floats, observed: Mask | None, out: Floats) -> None:
        for t, (x, y) in enumerate(zip(X, Y, strict=True)):
            seen = slice(None) if observed is None else observed[t]
            out[:, t] = self._step(S[seen], x, y[seen]) @ S.T

    def predict(self, S: Floats, X: Floats, out: Floats) -> None:
        for t, x in enumerate(X):
            out[:, t] = self._step(S, x, None) @ S.T

    def _step(self, S: Floats, x: Floats, y: Floats | None) -> Floats:
        """Θ_t x for each λ (L × d). Learns y, unless it is None."""
        S, response = _fewest_rows(S, np.zeros(len(S)) if y is None else y)
        rows = (x[:, None, None] * S.T).reshape(self.z.shape[1], len(S)).T  # X_t = xᵀ ⊗ S_t
        # VAW's weights are those of ridge after it has learnt this round with responses of zero.
        # So two right-hand sides are updated together: one to forecast from, and one to keep.
        responses = np.column_stack([np.zeros(len(rows)), response])
        leaves = np.empty((len(self.lams), self.shape[1]))
        for run, (R, z) in enumerate(zip(self.R, self.z, strict=True)):
            if not self.vaw:
                leaves[run] = self._apply(R, z, x)
            if self.vaw or y is not None:
                R = R.copy("F") if y is None else R
                both = np.array([z, z]).T
                if self.noise:
                    both[:, 1] = self.noise.swamp_responses(R, z, rows, response)
                    R = self.noise.swamp(R, rows)
                R, both = absorb(R, both, rows, responses)
                if self.vaw:
                    leaves[run] = self._apply(R, both[:, 0], x)
                if y is not None:
                    self.R[run], self.z[run] = R, both[:, 1]
        return leaves

    def _apply(self, R: Floats, z: Floats, x: Floats) -> Floats:
        """Θx, for the weights that solve Rθ = z."""
        theta: Floats = lapack.dtrtrs(R, z)[0].reshape(self.shape)
        return self.noise.forecast(x, theta) if self.noise else x @ theta

    def least_regularised(self) -> Floats:
        """The factor of the least λ."""
        return np.asarray(self.R[int(self.lams.argmin())])

    def squares(self) -> Floats:
        """The diagonal of Σ X_tᵀX_t."""
        R = self.least_regularised()
        return np.asarray(np.einsum("ij,ij->j", R, R) - self.lams.min())

    def twin(self, noise: Noise) -> "Dense":
        """A copy with the state that other roundings might have left."""
        twin = copy(self)
        twin.R, twin.z, twin.noise = [], noise.blur(self.z), noise
        x, y = noise.row_of_past_errors(self.squares(), self.z, 1)
        for R, z in zip(self.R, twin.z, strict=True):
            R, z[:, None] = absorb(noise.blur(R), z[:, None], x[None], y[None])
            twin.R.append(R)
        return twin

    def state(self) -> dict[str, Floats]:
        return {"R": np.array(self.R), "Z": self.z.copy()}

    def restore(self, state: dict[str, Floats]) -> None:
        self.R, self.z = [np.asfortranarray(R) for R in state["R"]], state["Z"]


def absorb(R: Floats, Z: Floats, rows: Floats, responses: Floats) -> tuple[Floats, Floats]:
    """The new (R, Z): the top of the triangular form of [[R, Z], [rows, responses]].

    R may be overwritten.
    """
    if len(rows) == 0:
        return R, Z
    R, reflectors, T, _ = lapack.dtpqrt(0, min(len(R), 16), R, rows, overwrite_a=1)
    return R, lapack.dtpmqrt(0, reflectors, T, Z, responses, trans="T")[0]


def _fewest_rows(S: Floats, y: Floats) -> tuple[Floats, Floats]:
    """An S and a y with the same SᵀS and Sᵀy, and at most 1.5 d rows.

    A taller S is reduced to d rows by a QR. For a shorter one, that would cost more than it saves.
    """
    if len(S) <= 1.5 * S.shape[1]:
        return S, y
    Q, triangle = np.linalg.qr(S)
    return triangle, y @ Q
