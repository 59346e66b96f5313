"""How the cases are made.

core.py, invalid.py and hard.py make the test vectors that are stored in the package, and
`python -m proofs_check.conformance.recipes DIR` writes those afresh. The cases of rules/ and
demanding.py are made when they are needed.
"""

from dataclasses import replace

from ..cases import Case
from ..expected import with_expected
from ..random_games import Dice
from . import core, demanding, hard, invalid, rules

_EQUATIONS = {
    "MultiVAW": "(4): prediction = X_t inv(A_t) b_(t-1)",
    "VAW": "(4) with n_t = 1: prediction = x_t' inv(A_t) b_(t-1)",
    "MultiVAWOHF": "Algorithm 1: (4) with X_t = kron(x_t', S_t)",
    "MetaVAW": "(5): prediction = P_S B_(t-1) inv(lam I + G_t) x_t",
    "FTRL": "Section 5.1: prediction = X_t inv(A_t - X_t' X_t) b_(t-1)",
    "OGD": "Section 5.1: theta_(t+1) = clip(theta_t - 2 step X_t' (X_t theta_t - y_t))",
}


def vectors(learner: str) -> list[Case]:
    """The cases that are stored in the package."""
    cases = [*core.cases(learner), *invalid.cases(learner), *hard.cases(learner)]
    return [replace(case, equation=_EQUATIONS[learner]) for case in cases]


def rule_vectors(learner: str) -> list[Case]:
    """Those cases of `rules` that a file of test vectors can hold."""
    cases = (with_expected(case) for case in rules.cases(learner) if case.fits_format)
    return [replace(case, equation=_EQUATIONS[learner]) for case in cases]


def demanding_vectors(learner: str) -> list[Case]:
    """The wide, tall, long and fractional cases that a run plays at seed 0."""
    cases = (draw(Dice(f"0 {id}")) for id, draw in demanding.recipes(learner).items())
    asked = (replace(c, steps=tuple(replace(s, asked=True) for s in c.steps)) for c in cases)
    return [replace(with_expected(case), equation=_EQUATIONS[learner]) for case in asked]
