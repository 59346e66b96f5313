"""Symbolic evidence for fixed shapes: the reference's own learners, run on SymPy symbols."""

import numpy as np
import sympy
from sympy import Matrix

import multivaw
from proofs_check.core.arrays import Array, eye, kron, vec
from proofs_check.core.evidence import Context, Outcome
from proofs_check.core.games import play
from proofs_check.oracle.symbolic import Identities, generic, generic_symmetric, over_shapes

SHAPES = [(3, 1, 1), (2, 1, 2), (3, 2, 1)]  # With d = m = 2, the expressions grow too large.
T = 2  # Round 2 is the first whose forecast depends on a response.
lam = sympy.Symbol("lambda", positive=True)


def _inverse(M: Array) -> Array:
    return np.array(Matrix(M).adjugate() / Matrix(M).det(method="berkowitz"))


def runs_on_symbols(ctx: Context) -> Outcome:
    """n VAW runs and a projection, and the fast form, each equal (5) in round 2."""

    def identities(n: int, d: int, m: int) -> Identities:
        S, xs, ys = generic("s", n, d), generic("x", T, m), generic("y", T, n)
        base = ys[:-1].T @ xs[:-1] @ (_inverse(eye(m) * lam + xs.T @ xs) @ xs[-1])
        formula = S @ (_inverse(S.T @ S) @ (S.T @ base))
        forms = (multivaw.MetaVAWByProjection, multivaw.MetaVAW)
        return {form.__name__: (play(form(S, lam), xs, ys)[-1], formula) for form in forms}

    return over_shapes(identities, "n, d, m", SHAPES)


def losses_agree(ctx: Context) -> Outcome:
    """‖VΘW − Y‖²_F = ‖(Wᵀ ⊗ V) vec Θ − vec Y‖² as polynomials."""

    def identities(n: int, d: int, m: int, k: int) -> Identities:
        V, Theta = generic("v", n, d), generic("t", d, m)
        W, Y = generic("w", m, k), generic("y", n, k)
        residuals = V @ Theta @ W - Y, kron(W.T, V) @ vec(Theta) - vec(Y)
        return {"loss": ((residuals[0] ** 2).sum(), (residuals[1] ** 2).sum())}

    return over_shapes(identities, "n, d, m, k", [(1, 2, 3, 2), (3, 2, 2, 1), (2, 3, 2, 3)])


def features_on_symbols(ctx: Context) -> Outcome:
    """The reference's xᵀ ⊗ S, times vec Θ, is SΘx."""

    def identities(n: int, d: int, m: int) -> Identities:
        S, Theta, x = generic("s", n, d), generic("t", d, m), generic("x", m)
        return {"vec trick": (multivaw.ohf_features(S, x) @ vec(Theta), S @ Theta @ x)}

    return over_shapes(identities, "n, d, m", [(3, 2, 4), (2, 3, 2), (8, 5, 3)])


def closed_form_on_symbols(ctx: Context) -> Outcome:
    """KroneckerVAW's Θ_2 solves the full system A_2 vec Θ = b_1, for a generic symmetric Λ̃."""

    def identities(n: int, d: int, m: int, k: int) -> Identities:
        V, Ws, Y = generic("v", n, d), generic("w", T, m, k), generic("y", n, k)
        Lambda = generic_symmetric("l", m)
        learner = multivaw.KroneckerVAW(V, Lambda)
        learner.update(Ws[0], Y)
        Xs = [kron(W.T, V) for W in Ws]
        A = kron(Lambda, V.T @ V) + sum(X.T @ X for X in Xs)
        return {"normal equation": (A @ vec(learner.weights(Ws[1])), Xs[0].T @ vec(Y))}

    shapes = [(2, 1, 2, 2), (3, 2, 1, 2)]
    if ctx.deep:
        shapes.append((3, 2, 2, 1))
    return over_shapes(identities, "n, d, m, k", shapes)


def recursion_on_symbols(ctx: Context) -> Outcome:
    """WoodburyVAW predicts X_2 A_2⁻¹ b_1, with the inverse taken by cofactors."""

    def identities(n: int, d: int) -> Identities:
        Xs, ys = generic("x", T, n, d), generic("y", T, n)
        formula = Xs[1] @ _inverse(eye(d) * lam + sum(X.T @ X for X in Xs)) @ Xs[0].T @ ys[0]
        return {"prediction": (play(multivaw.WoodburyVAW(lam), Xs, ys)[-1], formula)}

    shapes = [(1, 1), (1, 2)]
    if ctx.deep:
        shapes.append((2, 1))
    return over_shapes(identities, "n, d", shapes)
