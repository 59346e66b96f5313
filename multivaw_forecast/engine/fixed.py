"""MetaVAW, MultiVAW-OHF and FTRL for a fixed S, as scalar runs: no Kronecker product is formed."""

from copy import copy
from typing import Self

import numpy as np

from multivaw_forecast.core.arrays import Floats, Mask
from multivaw_forecast.engine import factor, regressions
from multivaw_forecast.engine.inputs import Summing, chunks
from multivaw_forecast.engine.projection import Projection
from multivaw_forecast.engine.rounding import Noise
from multivaw_forecast.engine.spectrum import Spectrum


def _whole_blocks(rounds: int, width: int) -> list[slice]:
    """Cut the rounds into chunks that keep temporary arrays small, and cut no block short."""
    blocks = max(1, 2**18 // (width * factor.BLOCK))
    return list(chunks(rounds, 1, blocks * factor.BLOCK))


class Fixed:
    """A learner that maps the responses linearly, and gives each result to a scalar regression.

    `run` and `predict` take the arguments that all learners take, but read neither S, which is
    known from the start, nor `observed`, as every node must be.
    """

    runs: regressions.Regressions

    def least_regularised(self) -> Floats:
        return self.runs.least_regularised()

    def squares(self) -> Floats:
        return self.runs.squares()

    def twin(self, noise: Noise) -> Self:
        """A copy with the state that other roundings might have left."""
        twin = copy(self)
        twin.runs = regressions.twin(self.runs, noise)
        return twin


class Projected(Fixed):
    """MetaVAW, equation (5). P_S commutes with VAW, so Y is projected, once for all λ."""

    def __init__(self, projection: Projection, nodes: int, features: int, lams: Floats) -> None:
        self.projection = projection
        self.runs = regressions.start(features, [slice(0, nodes)], lams[:, None], vaw=True)

    def run(self, S: Summing, X: Floats, Y: Floats, observed: Mask | None, out: Floats) -> None:
        for rows in _whole_blocks(*Y.shape):
            self.runs.run(X[rows], self.projection._form.project(Y[rows]), out[:, rows])

    def predict(self, S: Summing, X: Floats, out: Floats) -> None:
        self.runs.predict(X, out)

    def state(self) -> dict[str, Floats]:
        return {"R": self.runs.R.copy(), "Z": self.runs.Z.copy()}

    def restore(self, state: dict[str, Floats]) -> None:
        self.runs.R, self.runs.Z = state["R"], state["Z"]


class Spectral(Fixed):
    """MultiVAW-OHF or FTRL with Λ = λI, in the singular directions of S = U diag(σ) Vᵀ.

    There the problem falls apart. Each response u_jᵀy is a scalar run of its own, with the
    regulariser λ / σ_j².
    """

    def __init__(self, S: Floats, features: int, lams: Floats, vaw: bool) -> None:
        self.spectrum = Spectrum.of(S)
        groups = self.spectrum.groups()
        sigma = self.spectrum.sigma[[group.start for group in groups]]
        self.runs = regressions.start(features, groups, lams[:, None] / sigma**2, vaw)

    def run(self, S: Summing, X: Floats, Y: Floats, observed: Mask | None, out: Floats) -> None:
        U = self.spectrum.U
        for rows in _whole_blocks(len(Y), len(out) * len(U)):
            rotated = np.empty((len(out), len(X[rows]), U.shape[1]))
            self.runs.run(X[rows], Y[rows] @ U, rotated)
            np.matmul(rotated, U.T, out=out[:, rows])

    def predict(self, S: Summing, X: Floats, out: Floats) -> None:
        U = self.spectrum.U
        rotated = np.empty((len(out), len(X), U.shape[1]))
        self.runs.predict(X, rotated)
        np.matmul(rotated, U.T, out=out)

    def state(self) -> dict[str, Floats]:
        # Z is stored by node and not by direction, because the LAPACK that reads it back may pick
        # other vectors for a repeated singular value.
        return {"R": self.runs.R.copy(), "Z": self.runs.Z @ self.spectrum.U.T}

    def restore(self, state: dict[str, Floats]) -> None:
        self.runs.R, self.runs.Z = state["R"], state["Z"] @ self.spectrum.U
