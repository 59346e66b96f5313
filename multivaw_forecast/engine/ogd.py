"""Online gradient descent as in Section 5.1: step η = 10⁻⁹ / λ, weights kept in [−M, M]."""

from copy import copy

import numpy as np

from multivaw_forecast.core.arrays import Floats, Mask
from multivaw_forecast.engine.inputs import Summing
from multivaw_forecast.engine.rounding import Noise

STEP_AT_LAMBDA_ONE = 1e-9


class Descent:
    """OGD for all λ at once: `theta` is m × d × L. S_t may be sparse, and may change."""

    def __init__(self, leaves: int, features: int, lams: Floats, radius: float) -> None:
        self.twice_step, self.radius = 2 * STEP_AT_LAMBDA_ONE / lams, radius
        self.theta = np.zeros((features, leaves, len(lams)))

    def run(self, S: Summing, X: Floats, Y: Floats, observed: Mask | None, out: Floats) -> None:
        transposed = S.T  # This is made only once, as it is slow for a sparse S.
        for t, (x, y) in enumerate(zip(X, Y, strict=True)):
            forecast = self._forecast(S, x)
            out[:, t], errors = forecast.T, forecast - y[:, None]
            if observed is not None:
                errors[~observed[t]] = 0.0
            self.theta -= x[:, None, None] * (transposed @ errors * self.twice_step)
            self.theta.clip(-self.radius, self.radius, out=self.theta)

    def predict(self, S: Summing, X: Floats, out: Floats) -> None:
        for t, x in enumerate(X):
            out[:, t] = self._forecast(S, x).T

    def _forecast(self, S: Summing, x: Floats) -> Floats:
        """S Θ_t x, n × L."""
        leaves = (x @ self.theta.reshape(len(x), -1)).reshape(self.theta.shape[1:])
        return np.asarray(S @ leaves)

    def may_overshoot(self, S: Summing, X: Floats) -> bool:
        """Whether a step can magnify an error, as it does only if η ‖x‖² ‖S‖² > 1."""
        size = abs(S)
        norm = (size.T @ size.sum(axis=1)).max()  # By Gershgorin's theorem this is at least ‖S‖².
        return bool(self.twice_step.max() * np.einsum("ti,ti->t", X, X).max() * norm > 2)

    def twin(self, noise: Noise) -> "Descent":
        """A copy with the state that other roundings might have left."""
        twin = copy(self)
        twin.theta = noise.blur(self.theta)
        return twin

    def state(self) -> dict[str, Floats]:
        return {"theta": self.theta.copy()}

    def restore(self, state: dict[str, Floats]) -> None:
        self.theta = state["theta"]
