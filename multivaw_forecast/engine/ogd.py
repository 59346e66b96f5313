"""Online gradient descent as in Section 5.1: step η = 10⁻⁹ / λ, weights kept in [−M, M]."""

import numpy as np

from multivaw_forecast.engine.inputs import Floats, Mask, Summing

STEP_AT_LAMBDA_ONE = 1e-9


class Descent:
    """All λ take each step together. S_t may be sparse, and may change at no extra cost."""

    def __init__(self, leaves: int, features: int, lams: Floats, radius: float) -> None:
        self.twice_step, self.radius = 2 * STEP_AT_LAMBDA_ONE / lams, radius
        self.theta = np.zeros((features, leaves, len(lams)))

    def forecast(self, S: Summing, x: Floats) -> Floats:
        """S Θ_t x, n × L."""
        leaves = (x @ self.theta.reshape(len(x), -1)).reshape(self.theta.shape[1:])
        return np.asarray(S @ leaves)

    def step(self, S: Summing, x: Floats, y: Floats, observed: Mask | None) -> Floats:
        """The forecast of this round, L × n; then the gradient step."""
        forecast = self.forecast(S, x)
        errors = forecast - y[:, None]
        if observed is not None:
            errors[~observed] = 0.0
        self.theta -= x[:, None, None] * (S.T @ errors * self.twice_step)
        self.theta.clip(-self.radius, self.radius, out=self.theta)
        return forecast.T

    def state(self) -> dict[str, Floats]:
        return {"theta": self.theta.copy()}

    def restore(self, state: dict[str, Floats]) -> None:
        self.theta = state["theta"]
