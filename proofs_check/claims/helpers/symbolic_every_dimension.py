"""Symbolic evidence for every dimension: the paper's algebra on SymPy's matrix symbols."""

import sympy
from sympy import Identity, MatrixSymbol

from proofs_check.core.evidence import Context, Outcome
from proofs_check.oracle.symbolic import for_every_dimension

n, d, m = sympy.symbols("n d m", integer=True, positive=True)
X, y = MatrixSymbol("X", n, d), MatrixSymbol("y", n, 1)
A, b = MatrixSymbol("A", d, d), MatrixSymbol("b", d, 1)  # A_t and b_{t−1}
B, G = MatrixSymbol("B", d, d), MatrixSymbol("G", d, d)  # A_{t−1} and Λ_t − Λ_{t−1}


def product_is_the_identity(ctx: Context) -> Outcome:
    """A_(t−1) + XᵀX times the formula is I, on either side, given only what K = I + X A⁻¹ Xᵀ is."""
    K = MatrixSymbol("K", n, n)
    formula = B.I - B.I * X.T * K.I * X * B.I
    identities = {
        "right inverse": ((B + X.T * X) * formula, Identity(d)),
        "left inverse": (formula * (B + X.T * X), Identity(d)),
    }
    return for_every_dimension(identities, given=[(X * B.I * X.T, K - Identity(n))])


theta, old, new = A.I * b, B.I * b, A.I * (b + X.T * y)  # θ_t, θ̃_t and θ̃_{t+1}
# ‖Xθ_t − y‖² + L̃_{t−1}(θ̃_t) − L̃_t(θ̃_{t+1}), with each minimum in closed form.
term = (X * theta - y).T * (X * theta - y) - y.T * y - old.T * B * old + new.T * A * new
dropped = (old - theta).T * B * (old - theta) + theta.T * G * theta


def algebra_of_one_round(ctx: Context) -> Outcome:
    """The equalities of Appendix C.1, given only XᵀX = A_t − A_(t−1) − (Λ_t − Λ_(t−1))."""
    ends, step = new.T * A * new - old.T * B * old, new - theta
    lines = [
        theta.T * X.T * X * theta - 2 * y.T * X * theta + ends,
        theta.T * (A - B - G) * theta - 2 * (X.T * y).T * theta + ends,
        theta.T * (A - B) * theta - theta.T * G * theta - 2 * (A * step).T * theta + ends,
        step.T * A * step - dropped,
    ]
    identities = {f"line {i}": (term, line) for i, line in enumerate(lines, 1)}
    identities["the bound on the term"] = (step.T * A * step, y.T * X * A.I * X.T * y)
    identities["the minimum"] = (old.T * B * old - 2 * b.T * old, -old.T * B * old)
    return for_every_dimension(identities, [A, B, G], [(X.T * X, A - B - G)])


def its_two_pieces(ctx: Context) -> Outcome:
    """The bracket of one round, and the gap between L̃_T(θ) and its minimum. The identity is their
    telescoping sum."""
    u = MatrixSymbol("u", d, 1)
    identities = {
        "one round": (term, y.T * X * A.I * X.T * y - dropped),
        "the gap": (u.T * B * u - 2 * b.T * u + old.T * B * old, (u - old).T * B * (u - old)),
    }
    return for_every_dimension(identities, [A, B, G], [(X.T * X, A - B - G)])


S, past = MatrixSymbol("S", n, d), MatrixSymbol("C", n, m)  # past: Σ_{s<t} y_s x_sᵀ
small = MatrixSymbol("M", m, m)  # Ã_t
Theta = G.I * S.T * past * small.I  # (8), where G now stands for SᵀS


def solves_the_normal_equation(ctx: Context) -> Outcome:
    """By the vec trick, A_t θ = b_(t−1) reads VᵀV Θ Ã_t = Vᵀ Σ Y_s W_sᵀ. Formula (8) solves it."""
    identities = {"normal equation": (S.T * S * Theta * small, S.T * past)}
    return for_every_dimension(identities, given=[(S.T * S, G)])
