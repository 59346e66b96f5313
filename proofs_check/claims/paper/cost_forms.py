"""The orders of evaluation that Appendix B counts, where they are not those of paper.py."""

import numpy as np

from multivaw import paper
from multivaw.paper import Matrix


class WoodburyMatrixVAW:
    """Woodbury's formula on X_t = W_tᵀ ⊗ V_t, for a fixed Λ."""

    def __init__(self, Lambda: Matrix) -> None:
        self.learner = paper.WoodburyVAW(Lambda)

    def predict(self, V: Matrix, W: Matrix) -> Matrix:
        return paper.unvec(self.learner.predict(np.kron(W.T, V)), len(V), W.shape[1])

    def update(self, V: Matrix, W: Matrix, Y: Matrix) -> None:
        self.learner.update(np.kron(W.T, V), paper.vec(Y))


class ThreeSteps:
    """The steps that follow Proposition B.1, with Ã_t inverted directly and V and V† kept apart."""

    def __init__(self, V: Matrix, Lambda_tilde: Matrix) -> None:
        self.V, self.V_dagger = V, paper.pinv(V)
        self.A, self.B = Lambda_tilde, paper.zeros(len(V), len(Lambda_tilde))

    def step_1(self, W: Matrix) -> Matrix:
        """Ã_t⁻¹."""
        return paper.inv(self.A + W @ W.T)

    def step_2(self, A_inv: Matrix, W: Matrix) -> Matrix:
        """Ŷ_t, from right to left, so that Θ_t is never formed."""
        return self.V @ (self.V_dagger @ (self.B @ (A_inv @ W)))

    def step_3(self, W: Matrix, Y: Matrix) -> Matrix:
        """b̃_t."""
        return self.B + Y @ W.T

    def predict(self, W: Matrix) -> Matrix:
        return self.step_2(self.step_1(W), W)

    def update(self, W: Matrix, Y: Matrix) -> None:
        self.A, self.B = self.A + W @ W.T, self.step_3(W, Y)


class ThreeStepsByWoodbury(ThreeSteps):
    """With k = 1, V = S and Λ̃ = λI, this is the MetaVAW of Appendix B.3."""

    def __init__(self, V: Matrix, Lambda_tilde: Matrix) -> None:
        super().__init__(V, Lambda_tilde)
        self.inverse = paper.WoodburyVAW(Lambda_tilde)

    def step_1(self, W: Matrix) -> Matrix:
        return self.inverse.observe(W.T)

    def update(self, W: Matrix, Y: Matrix) -> None:
        self.inverse.A_inv, self.B = self.step_1(W), self.step_3(W, Y)


class ThreeStepsByProjector(ThreeSteps):
    """VV† is computed beforehand."""

    def __init__(self, V: Matrix, Lambda_tilde: Matrix) -> None:
        super().__init__(V, Lambda_tilde)
        self.P = V @ self.V_dagger

    def step_2(self, A_inv: Matrix, W: Matrix) -> Matrix:
        return self.P @ (self.B @ (A_inv @ W))
