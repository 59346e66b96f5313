"""MultiVAW (Section 3) with Λ = λI, for rounds with many rows and few columns."""

import numpy as np

from multivaw_forecast.core.arrays import Floats
from multivaw_forecast.online.stored import Stored


class SharedVAW(Stored):
    """Call `predict` and then `update` in each round. X is rows × columns, as in the paper.

    Attributes:
        gram, b: Σ XᵀX and Σ Xᵀy over the rounds that have ended.
        theta: the weights of the last prediction.
        loss, squares, largest: Σ ‖Xθ − y‖², Σ ‖y‖² and max ‖y‖², from which `regret` is computed.
        finished: λ and the figures of `regret`, for a game that a state of format 2 had played.
    """

    ARRAYS = ("gram", "b", "loss", "squares", "largest", "theta", "finished")

    def __init__(self, columns: int, lam: float) -> None:
        self.lam, self.gram, self.b = lam, np.zeros((columns, columns)), np.zeros(columns)
        self.theta: Floats = np.zeros(columns)
        self.loss, self.squares, self.largest = np.zeros(()), np.zeros(()), np.zeros(())
        self.finished: list[Floats] = []

    def predict(self, X: Floats) -> Floats:
        self._gram = self.gram + X.T @ X  # (3): X_t is already in
        A = self._gram + self.lam * np.eye(len(self.b))
        self.theta = np.asarray(np.linalg.solve(A, self.b), dtype=np.float64)  # (4)
        return X @ self.theta

    def update(self, X: Floats, y: Floats) -> None:
        self.gram, self.b = self._gram, self.b + y @ X
        self.loss = self.loss + np.sum((X @ self.theta - y) ** 2)
        self.squares, self.largest = self.squares + y @ y, np.maximum(self.largest, y @ y)

    def regret(self) -> tuple[float, float, float]:
        """The loss, that of the best θ in hindsight, and Theorem 3.1's bound on their difference.

        With Λ = λI the bound is λ‖θ‖² + ȳ² Σ log(1 + μ_i/λ), over the eigenvalues μ_i of Σ XᵀX.
        """
        best = np.linalg.pinv(self.gram, rcond=1e-10, hermitian=True) @ self.b
        logarithms = np.log1p(np.linalg.eigvalsh(self.gram).clip(min=0) / self.lam)
        bound = self.lam * best @ best + self.largest * logarithms.sum()
        return float(self.loss), max(0.0, float(self.squares - best @ self.b)), float(bound)
