"""Results that are not in the paper: sharper bounds for a fixed S, and wider statements."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from multivaw import bounds
from proofs_check.adversaries.allowed_games import AllowedGames
from proofs_check.adversaries.strategies import (
    hierarchy_games,
    matrix_games,
    rational_spectrum_games,
)
from proofs_check.claims.beyond.lower_bounds_played import TREE
from proofs_check.claims.helpers import formal, real_data, tightness
from proofs_check.claims.helpers.opponents import against_metavaw, against_multivaw_ohf
from proofs_check.core.arrays import Array, eye, kron, vec, zeros
from proofs_check.core.evidence import Context, Outcome, require, require_same
from proofs_check.core.games import Game, HierarchyGame, Inapplicable, MatrixGame, play
from proofs_check.core.implementation import Implementation
from proofs_check.core.registry import Claim
from proofs_check.experiments.bounds_on_data import LAM, Observation, observe
from proofs_check.markdown import table
from proofs_check.oracle import certificates, definitions
from proofs_check.oracle.certificates import Certificate, injective, log_term_sharp
from proofs_check.oracle.exact import inverse, is_semidefinite, projector, rank, solve
from proofs_check.oracle.rigorous import exactly
from proofs_check.oracle.spectra import eigenvalues

sharp_metavaw = Claim(
    "sharp-metavaw",
    "For any fixed S, bound (7) holds without its factors in d and S",
    "not in the paper",
    r"""
    For any fixed $`S`$, injective or not, MetaVAW has, for every $`\Theta`$,

    ```math
    R_T(\Theta) \le \lambda \lVert S \Theta \rVert_F^2
      + m \bar y^2 \log \left( 1 + \frac{T \bar x^2}{m \lambda} \right) .
    ```
    """,
    group="beyond",
    proof=r"""
    Take an orthonormal basis $`u_j`$ of the image of $`S`$. Whatever lies outside that image adds
    the same loss to both players. Along $`u_j`$, MetaVAW is scalar VAW on the responses
    $`u_j^\top y_t`$, whose regret by `regret-identity` is at most its penalty plus
    $`\sum_t h_t (u_j^\top y_t)^2`$, where
    $`h_t = x_t^\top (\lambda I + \sum_{s \le t} x_s x_s^\top)^{-1} x_t`$. Sum over $`j`$ before
    bounding: $`\sum_j (u_j^\top y_t)^2 \le \bar y^2`$. Lemma C.1 and Jensen's inequality then
    bound $`\sum_t h_t`$ by $`m \log(1 + T \bar x^2 / (m \lambda))`$.

    The number $`h_t`$ is the top eigenvalue of $`X_t A_t^{-1} X_t^\top`$. The paper's (10) has that
    eigenvalue, and goes on to the trace, which is $`d h_t`$.
    """,
    remark="""The log term of bound (7) is at least d times too large. The bound stays true with m
    in place of dm before the logarithm, and without the factor in S inside it. The paper's (10)
    already has the top eigenvalue that gives this, but goes on to the trace.""",
    importance=100,
    lines=("MetaVAW",),
)
formal.add_proof(sharp_metavaw, ["sharp_metavaw"], note=formal.any_bound("xbar", "ybar"))


@sharp_metavaw.exact(hierarchy_games("fixed"), cases=30, deep=4_000)
def bound_for_any_s(game: HierarchyGame, impl: Implementation) -> Certificate:
    """The bound for all competitors, with S of any rank."""
    return certificates.sharp_metavaw(game, impl)


sharp_metavaw.against_opponents(
    bound_for_any_s, against_metavaw(hierarchy_games("fixed")), cases=12
)
WORST_FOR_METAVAW = tightness.add_worst_cases(
    sharp_metavaw,
    "sharp-metavaw",
    "sharp-metavaw",
    AllowedGames(5, 3, 2, TREE, "metavaw"),
    certificates.sharp_metavaw,
)
real_data.add_bound(sharp_metavaw, Observation.sharp_metavaw, "`MetaVAW`")


sharp_multivaw = Claim(
    "sharp-multivaw",
    "For a fixed S, bound (6) holds with m for dm and σ_1² for ‖S‖²",
    "not in the paper",
    r"""
    For a fixed $`S`$ with largest singular value $`\sigma_1`$, MultiVAW-OHF with
    $`\Lambda = \lambda I`$ has, for every $`\Theta`$,

    ```math
    R_T(\Theta) \le \lambda \lVert \Theta \rVert_F^2
      + m \bar y^2 \log \left( 1 + \frac{T \bar x^2 \sigma_1^2}{m \lambda} \right) .
    ```
    """,
    group="beyond",
    proof=r"""
    By `spectral-form`, the learner is one scalar VAW run for each singular vector, with the
    regulariser $`\lambda / \sigma_j^2`$. Argue as for `sharp-metavaw`. A smaller regulariser gives
    a larger $`h_t`$, so the $`h_t`$ of $`\lambda / \sigma_1^2`$ serves for every run. It is
    the top eigenvalue in the paper's (10).
    """,
    lines=("MultiVAWOHF",),
)
formal.add_proof(sharp_multivaw, ["sharp_multivaw"], note=formal.any_bound("xbar", "ybar"))


@sharp_multivaw.exact(hierarchy_games("fixed"), cases=20, deep=1_000)
def bound_with_sigma(game: HierarchyGame, impl: Implementation) -> Certificate:
    """The bound for all competitors, with S of any rank. σ_1² is an isolated algebraic number."""
    return certificates.sharp_multivaw(game, impl)


sharp_multivaw.against_opponents(
    bound_with_sigma, against_multivaw_ohf(hierarchy_games("fixed")), cases=10
)
WORST_FOR_MULTIVAW = tightness.add_worst_cases(
    sharp_multivaw,
    "sharp-multivaw",
    "sharp-multivaw",
    AllowedGames(5, 3, 2, TREE),
    certificates.sharp_multivaw,
)
real_data.add_bound(sharp_multivaw, Observation.sharp_multivaw, "`MultiVAWOHF`")


sharp_ordering = Claim(
    "sharp-ordering",
    "For a fixed S and λ rescaled, MetaVAW's sharp bound is never the worse",
    "not in the paper",
    r"""
    Fix $`S \ne 0`$, with largest singular value $`\sigma_1`$. Run MetaVAW at
    $`\lambda / \sigma_1^2`$ and MultiVAW-OHF at $`\lambda`$. The bounds `sharp-metavaw` and
    `sharp-multivaw` then have the same log term, and MetaVAW's first term is no larger, for every
    $`\Theta`$.
    """,
    group="beyond",
    proof=r"""
    Substituting $`\lambda / \sigma_1^2`$ turns one log term into the other, and
    $`\lVert S \Theta \rVert_F \le \sigma_1 \lVert \Theta \rVert_F`$.
    """,
    remark="""The advantage of MultiVAW-OHF in Remark 4.6 goes once (6) and (7) are sharpened and λ
    is rescaled. The remark is true of the printed bounds. But for a fixed S with largest singular
    value σ_1, our bound for MetaVAW at λ/σ_1² is never worse than ours for MultiVAW-OHF at λ.""",
    importance=75,
)
formal.add_proof(sharp_ordering, ["sharp_ordering"], note=formal.any_bound("xbar", "ybar"))


def _squared_singular_values(S: Array) -> list[Fraction]:
    """The distinct ones that are not 0, largest first."""
    values = [value.rational for value in eigenvalues(S.T @ S)]
    if None in values or not S.any():
        raise Inapplicable("this check needs S ≠ 0 with rational squared singular values")
    return list(dict.fromkeys(filter(None, values)))


@sharp_ordering.exact(rational_spectrum_games(), cases=20)
def rescaled_metavaw_is_no_worse(game: HierarchyGame, impl: Implementation) -> Certificate:
    """For S with rational singular values: the log terms are equal, λI − (λ/σ_1²)SᵀS is
    semidefinite, and the rescaled MetaVAW meets MultiVAW-OHF's log term."""
    top = _squared_singular_values(game.S)[0]
    rescaled = replace(game, lam=game.lam / top)
    meta, multi = certificates.sharp_metavaw(rescaled, impl), log_term_sharp(game, exactly(top))
    parts = [(term.factor, term.argument(0)) for term in (meta.log_term, multi)]
    require(parts[0] == parts[1], "the log terms differ")
    gap = eye(game.d) * game.lam - game.S.T @ game.S * rescaled.lam
    require(is_semidefinite(gap), "MetaVAW's first term is larger for some Θ")
    return Certificate(meta.excess, multi)


def sharp_bounds_are_ordered(name: str, ctx: Context) -> Outcome:
    seen = observe(name, ctx.data)
    S, X, Y = seen.data.S, seen.data.X, seen.data.Y
    Theta = np.linalg.lstsq(S, np.linalg.lstsq(X, Y)[0].T)[0]
    best = ((X @ Theta.T @ S.T - Y) ** 2).sum()
    meta, multi = (((f - Y) ** 2).sum() - best for f in (seen.metavaw, seen.multivaw))
    six = bounds.corollary_4_4_1([S] * seen.T, X, Y, LAM)(Theta)
    seven = bounds.corollary_4_4_2(S, X, Y, LAM)(Theta)
    sharp = bounds.sharp_multivaw(S, X, Y, LAM)(Theta)
    rescaled = bounds.sharp_metavaw(S, X, Y, LAM / np.linalg.norm(S, 2) ** 2)(Theta)
    require(rescaled <= sharp, f"on {name}, MetaVAW's rescaled bound is the larger")
    rows = [
        [learner, *(f"{v:.4g}" for v in figures), f"{figures[1] / figures[2]:.1f}"]
        for learner, figures in {
            "MetaVAW": (meta, seven, bounds.sharp_metavaw(S, X, Y, LAM)(Theta)),
            "MultiVAW-OHF": (multi, six, sharp),
        }.items()
    ]
    header = [f"on `{name}`", "regret", "the paper's bound", "sharp bound", "paper ÷ sharp"]
    return Outcome(1, markdown=table(header, rows))


real_data.add_on_each(
    sharp_ordering,
    sharp_bounds_are_ordered,
    "On `{name}`, at the best competitor in hindsight, MetaVAW's sharp bound at λ = 1/σ_1² must "
    "not exceed MultiVAW-OHF's at λ = 1. The table is for λ = 1.",
    seconds=0.2,
)


spectral_form = Claim(
    "spectral-form",
    "For a fixed S and Λ = λI, Algorithm 1 splits into scalar VAW runs",
    "not in the paper",
    r"""
    Let $`S = \sum_j \sigma_j u_j v_j^\top`$ be a singular value decomposition of a fixed $`S`$,
    with $`\sigma_j \gt 0`$. MultiVAW-OHF with
    $`\Lambda = \lambda I`$ predicts $`\sum_j \hat z_{t,j} u_j`$, where $`\hat z_{t,j}`$ is scalar
    VAW's prediction of $`u_j^\top y_t`$ under the regulariser $`\lambda / \sigma_j^2`$. FTRL splits
    in the same way, into scalar ridge runs.
    """,
    group="beyond",
    proof=r"""
    Put $`w_j = \sigma_j \Theta^\top v_j`$. Up to terms that no prediction depends on, the losses
    are $`\sum_j (w_j^\top x_s - u_j^\top y_s)^2`$ and the penalty is
    $`\sum_j (\lambda / \sigma_j^2) \lVert w_j \rVert^2`$. The objective is a sum over $`j`$, so
    each $`w_j`$ is minimised alone.
    """,
    lines=("MultiVAWOHF", "VAW"),
)
formal.add_proof(spectral_form, ["spectral_form", "svd_exists", "def_orthonormal", "def_ftrl"])


@spectral_form.exact(rational_spectrum_games(), cases=15)
def splits_by_singular_value(game: HierarchyGame, impl: Implementation) -> None:
    """For S with rational singular values, some repeated and some 0, both learners equal the sum
    of their scalar runs over the eigenspaces of SSᵀ."""
    S, n = game.S, len(game.S)
    vaw, ridge = zeros(game.T, n), zeros(game.T, n)
    for value in _squared_singular_values(S):
        P = eye(n) - projector(S @ S.T - eye(n) * value)
        along = replace(game, ys=tuple(P @ y for y in game.ys), lam=game.lam / value)
        vaw += definitions.independent_runs(along)
        ridge += definitions.independent_runs(along, sees_features=False)
    require_same(play(impl.MultiVAWOHF(game.lam), game.Ss, game.xs, game.ys), list(vaw))
    require_same(play(impl.FTRL(game.lam), game.vectorised(game.lam).Xs, game.ys), list(ridge))


any_s = Claim(
    "proposition-4.3-any-s",
    "Proposition 4.3 does not need an injective S",
    "not in the paper",
    r"""
    If $`S`$ is fixed but not injective, $`\lambda I \otimes S^\top S`$ is singular and
    MultiVAW's objective has many minimisers. All of them predict what MetaVAW does.
    """,
    group="beyond",
    proof=r"""
    The objective and the prediction depend on $`\Theta`$ only through $`S \Theta`$. Replace $`S`$
    by a basis of its image, and apply the proposition.
    """,
    lines=("MetaVAW",),
)
formal.add_proof(
    any_s,
    ["proposition_4_3_any_s"],
    note="If S is not injective, some `Z` ≠ 0 has `S *m Z = 0`: so Λ is singular, and the "
    "minimisers are many.",
)


@any_s.exact(hierarchy_games("fixed"), cases=15)
def every_minimiser_predicts_alike(game: HierarchyGame, impl: Implementation) -> None:
    """One solution of the singular system A_t θ = b_(t−1) gives MetaVAW's prediction, and X_t
    vanishes on the kernel of A_t."""
    expected, S = [], game.S
    for r in definitions.rounds(game.vectorised(kron(eye(game.m) * game.lam, S.T @ S))):
        theta = solve(r.A + eye(len(r.A)) - projector(r.A), r.b_before)
        require(rank(np.vstack([r.A, r.X])) == rank(r.A), "two minimisers predict differently")
        require(not (r.A @ theta - r.b_before).any(), "the objective has no minimiser")
        expected.append(r.X @ theta)
    require_same(play(impl.MetaVAW(S, game.lam), game.xs, game.ys), expected)


changing_b_1 = Claim(
    "proposition-b.1-changing",
    "Proposition B.1 does not need a fixed Λ̃",
    "not in the paper",
    r"Formula (8) holds with any $`\tilde\Lambda_t \succ 0`$ in place of $`\tilde\Lambda`$.",
    group="beyond",
    proof=r"The paper's proof factors $`A_t`$ in each round, and uses no earlier regulariser.",
    lines=("MatrixVAW",),
)
formal.add_proof(changing_b_1, ["proposition_b_1_changing"])


@changing_b_1.exact(matrix_games("injective"), cases=10)
def formula_8_with_a_growing_factor(game: MatrixGame, impl: Implementation) -> None:
    """MultiVAW under (Λ̃ + t·11ᵀ) ⊗ VᵀV predicts V Θ_t W_t, with Θ_t from (8)."""
    V, vector = injective(game.V), game.vectorised(game.Lambda)
    factors = [game.Lambda + t for t in range(vector.T)]
    vector = Game(vector.Xs, vector.ys, tuple(kron(factor, V.T @ V) for factor in factors))
    gram, past, expected = 0 * game.Lambda, zeros(len(V), len(game.Lambda)), []
    for factor, W, Y in zip(factors, game.Ws, game.Ys, strict=True):
        gram = gram + W @ W.T
        expected.append(vec(V @ solve(V.T @ V, V.T @ past) @ inverse(factor + gram) @ W))
        past = past + Y @ W.T
    require_same(play(impl.MultiVAW(vector.regularizer), vector.Xs, vector.ys), expected)
