"""How the vectors are made. `python -m proofs_check.conformance.recipes DIR` writes them."""

from dataclasses import replace

from ..cases import Case
from . import core, hard, invalid

_EQUATIONS = {
    "MultiVAW": "(4): prediction = X_t inv(A_t) b_(t-1)",
    "VAW": "(4) with n_t = 1: prediction = x_t' inv(A_t) b_(t-1)",
    "MultiVAWOHF": "Algorithm 1: (4) with X_t = kron(x_t', S_t)",
    "MetaVAW": "(5): prediction = P_S B_(t-1) inv(lam I + G_t) x_t",
    "FTRL": "Section 5.1: prediction = X_t inv(A_t - X_t' X_t) b_(t-1)",
    "OGD": "Section 5.1: theta_(t+1) = clip(theta_t - 2 step X_t' (X_t theta_t - y_t))",
}


def vectors(learner: str) -> list[Case]:
    cases = [*core.cases(learner), *invalid.cases(learner), *hard.cases(learner)]
    return [replace(case, equation=_EQUATIONS[learner]) for case in cases]
