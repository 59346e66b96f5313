"""Proposition 3, which is Proposition 4.3 of the paper: its statement, identity and evidence.

tests/test_proposition_3.py checks it again, with no code of the audit.
"""

import numpy as np
import sympy
from sympy import MatrixSymbol

import multivaw
from proofs_check.adversaries.strategies import LONG, hierarchy_games
from proofs_check.claims.helpers import formal, real_data
from proofs_check.claims.helpers.opponents import against_metavaw
from proofs_check.core.arrays import Array, eye, kron
from proofs_check.core.evidence import Context, Outcome, require_same
from proofs_check.core.games import HierarchyGame, play
from proofs_check.core.implementation import Implementation
from proofs_check.core.registry import Claim
from proofs_check.experiments.bounds_on_data import LAM, observe
from proofs_check.oracle.certificates import injective
from proofs_check.oracle.symbolic import Identities, for_every_dimension, generic, over_shapes

proposition_4_3 = Claim(
    "proposition-4.3",
    "For a fixed injective S, MetaVAW is a case of MultiVAW-OHF",
    "Proposition 4.3",
    r"""
    For a fixed injective $`S`$ and $`\lambda \gt 0`$, MetaVAW makes the same predictions as
    MultiVAW-OHF with $`\Lambda_t = \lambda I_m \otimes S^\top S`$. The paper credits MetaVAW to
    Brégère and co-authors.
    """,
    group="main",
    aliases=("proposition-3",),
    lines=("MetaVAWByProjection", "MultiVAWOHF"),
)


# These are the forecasts of MetaVAW, and those of MultiVAW-OHF.
Forecasts = tuple[list[Array], list[Array]]


def forecasts_4_3(game: HierarchyGame, impl: Implementation) -> Forecasts:
    S, lam = injective(game.S), game.lam
    Lambda = kron(lam * eye(game.m), S.T @ S)  # λI_m ⊗ SᵀS
    meta = play(impl.MetaVAW(S, lam), game.xs, game.ys)
    multi = play(impl.MultiVAWOHF(Lambda), game.Ss, game.xs, game.ys)
    return meta, multi


# `hierarchy_games("injective")` is the strategy. It draws exact games with d, m ≤ 4 and T ≤ 12, in
# which λ runs from 1e-12 to 1e12 and most responses are not coherent.
@proposition_4_3.exact(hierarchy_games("injective"), cases=40, deep=2_000)
def predictions_coincide(game: HierarchyGame, impl: Implementation) -> None:
    """The two learners' predictions are equal under ==, on trees, crossed groupings and
    arbitrary injective S."""
    meta, multi = forecasts_4_3(game, impl)
    require_same(meta, multi)


# The same identity, against opponents that see the forecast first, and on long games.
proposition_4_3.against_opponents(
    predictions_coincide, against_metavaw(hierarchy_games("injective")), cases=12
)
proposition_4_3.on_long_games(
    "exact", predictions_coincide, hierarchy_games("injective", LONG), cases=4
)


@proposition_4_3.check("symbolic")
def formula_8_projects(ctx: Context) -> Outcome:
    """With Θ_t from (8), S Θ_t x differs from the unprojected forecast by a vector orthogonal to
    Im S. So it is the projection in (5)."""
    n, d, m = sympy.symbols("n d m", integer=True, positive=True)
    S, x = MatrixSymbol("S", n, d), MatrixSymbol("x", m, 1)
    # These stand for SᵀS, for Σ_{s<t} y_s x_sᵀ, and for λI + Σ_{s≤t} x_s x_sᵀ.
    G, B, A = MatrixSymbol("G", d, d), MatrixSymbol("B", n, m), MatrixSymbol("A", m, m)
    Theta, unprojected = G.I * S.T * B * A.I, B * A.I * x
    identities = {"orthogonality": (S.T * S * Theta * x, S.T * unprojected)}
    return for_every_dimension(identities, given=[(S.T * S, G)])


@proposition_4_3.check("symbolic", seconds=2)
def learners_on_symbols(ctx: Context) -> Outcome:
    """The two learners of the reference predict the same function of S, x, y and λ in round 2."""
    T, lam = 2, sympy.Symbol("lambda", positive=True)

    def identities(n: int, d: int, m: int) -> Identities:
        S, xs, ys = generic("s", n, d), generic("x", T, m), generic("y", T, n)
        meta = play(multivaw.MetaVAW(S, lam), xs, ys)
        multi = play(multivaw.MultiVAWOHF(kron(eye(m) * lam, S.T @ S)), [S] * T, xs, ys)
        return {"predictions": (multi, meta)}

    # With d = m = 2, the expressions grow too large.
    return over_shapes(identities, "n, d, m", [(3, 1, 1), (2, 1, 2), (3, 2, 1)])


def learners_coincide(name: str, ctx: Context) -> Outcome:
    seen = observe(name, ctx.data)
    S = seen.data.S
    gap = seen.require_metavaw(seen.algorithm_1(LAM * np.kron(np.eye(seen.game.m), S.T @ S)))
    return Outcome(1, f"{seen.T} rounds, largest gap {gap:.0e} of max |y|")


real_data.add_on_each(
    proposition_4_3,
    learners_coincide,
    "`MetaVAW` and `MultiVAWOHF` on `{name}`, λ = 1, must agree to 1e-9 of max |y|.",
    seconds=4,
)

# The proof for every dimension and number of rounds: these statements of coq/theories/Paper.v.
formal.add_proof(
    proposition_4_3,
    ["proposition_4_3", "def_metavaw", "def_multivaw_ohf", "def_projection"],
)
