"""Section 4: online hierarchical forecasting. Proposition 4.3 is in main/proposition_3.py."""

import numpy as np

import multivaw
from proofs_check.adversaries.allowed_games import AllowedGames
from proofs_check.adversaries.strategies import awkward_hierarchy_games, hierarchy_games
from proofs_check.claims.helpers import formal, real_data, symbolic_fixed_shapes, tightness
from proofs_check.claims.helpers.opponents import against_metavaw, against_multivaw_ohf
from proofs_check.core.arrays import Array, equal, eye, rational
from proofs_check.core.evidence import require, require_same
from proofs_check.core.games import HierarchyGame, Inapplicable, play
from proofs_check.core.implementation import Implementation
from proofs_check.core.registry import Claim
from proofs_check.experiments.bounds_on_data import Observation
from proofs_check.oracle import certificates, definitions
from proofs_check.oracle.certificates import Certificate
from proofs_check.oracle.exact import is_definite, is_semidefinite, rank
from proofs_check.oracle.rigorous import at_most

proposition_4_2 = Claim(
    "proposition-4.2",
    "For a fixed S, MetaVAW has the closed form (5)",
    "Proposition 4.2",
    r"""
    MetaVAW, which the paper credits to Brégère and co-authors, is one VAW run for each node
    followed by the orthogonal projection $`P_S`$ onto the image of $`S`$. For any fixed $`S`$,
    injective or not, it predicts

    ```math
    \hat y_t = P_S \left( \sum_{s \lt t} y_s x_s^\top \right)
      \left( \lambda I_m + \sum_{s \le t} x_s x_s^\top \right)^{-1} x_t .
    ```
    """,
    lines=("MetaVAWByProjection", "MetaVAW"),
)
formal.add_proof(
    proposition_4_2,
    ["proposition_4_2", "def_metavaw", "def_pseudoinverse"],
    instances=[],
)
proposition_4_2.add("symbolic", "runs-on-symbols", symbolic_fixed_shapes.runs_on_symbols, seconds=1)


@proposition_4_2.exact(hierarchy_games("fixed"), cases=20)
def runs_then_projection(game: HierarchyGame, impl: Implementation) -> None:
    """n VAW runs and a projection equal formula (5), computed by FLINT, for S of any rank."""
    runs = multivaw.MetaVAWByProjection(game.S, game.lam)
    require_same(play(runs, game.xs, game.ys), definitions.metavaw(game))


@proposition_4_2.exact(hierarchy_games("fixed"), cases=50, deep=3_000)
def fast_form(game: HierarchyGame, impl: Implementation) -> None:
    """So does the reference's MetaVAW, which costs O(m² + nm + nd) a round."""
    require_same(play(impl.MetaVAW(game.S, game.lam), game.xs, game.ys), definitions.metavaw(game))


@proposition_4_2.exact(awkward_hierarchy_games(changing=False), cases=6)
def fast_form_for_singular_s(game: HierarchyGame, impl: Implementation) -> None:
    """The same where no S is injective, whatever the seed."""
    fast_form(game, impl)


corollary_4_4_1 = Claim(
    "corollary-4.4-1",
    "MultiVAW-OHF with Λ = λI meets bound (6), even if S_t changes",
    "Corollary 4.4, part 1",
    r"""
    Let $`\bar x`$, $`\bar y`$ and $`\bar S`$ be the largest Euclidean or Frobenius norms of
    $`x_t`$, $`y_t`$ and $`S_t`$. MultiVAW-OHF with $`\Lambda_t = \lambda I_{dm}`$ has, for every
    $`\Theta`$ and even when $`S_t`$ changes,

    ```math
    R_T(\Theta) \le \lambda \lVert \Theta \rVert_F^2
      + d m \bar y^2 \log \left( 1 + \frac{T \bar x^2 \bar S^2}{d m \lambda} \right) .
    ```
    """,
    lines=("MultiVAWOHF",),
)
formal.add_proof(
    corollary_4_4_1, ["corollary_4_4_1"], note=formal.any_bound("xbar", "ybar", "Sbar")
)


@corollary_4_4_1.exact(hierarchy_games(), cases=25, deep=2_000)
def bound_6(game: HierarchyGame, impl: Implementation) -> Certificate:
    """The bound for all competitors, with S_t that changes, loses rows or is arbitrary."""
    return certificates.corollary_4_4_1(game, impl)


corollary_4_4_1.against_opponents(bound_6, against_multivaw_ohf(hierarchy_games()), cases=12)
WORST_FOR_6 = tightness.add_worst_cases(
    corollary_4_4_1,
    "bound-6",
    "Bound (6) with changing S",
    AllowedGames(2, 3, 2),
    certificates.corollary_4_4_1,
)
WORST_FOR_6_FIXED = tightness.add_worst_cases(
    corollary_4_4_1,
    "bound-6-fixed",
    "Bound (6) with S = I₃",
    AllowedGames(3, 3, 2, eye(3)),
    certificates.corollary_4_4_1,
    loose_by=3,
)
real_data.add_bound(corollary_4_4_1, Observation.bound_6, "`MultiVAWOHF`")


corollary_4_4_2 = Claim(
    "corollary-4.4-2",
    "For a fixed injective S, MetaVAW meets bound (7)",
    "Corollary 4.4, part 2",
    r"""
    For a fixed injective $`S`$, MetaVAW has, for every $`\Theta`$,

    ```math
    R_T(\Theta) \le \lambda \lVert S \Theta \rVert_F^2 + d m \bar y^2 \log \left(
      \Big( 1 + \frac{T \bar x^2}{m \lambda} \Big)
      \frac{\lVert S \rVert_F^2}{d \lambda_d(S^\top S)} \right) .
    ```
    """,
    lines=("MetaVAW",),
)
formal.add_proof(corollary_4_4_2, ["corollary_4_4_2"], note=formal.any_bound("xbar", "ybar"))


@corollary_4_4_2.exact(hierarchy_games("injective"), cases=30, deep=3_000)
def bound_7(game: HierarchyGame, impl: Implementation) -> Certificate:
    """The bound for all competitors. λ_d(SᵀS) is enclosed by exact tests of definiteness."""
    return certificates.corollary_4_4_2(game, impl)


corollary_4_4_2.against_opponents(bound_7, against_metavaw(hierarchy_games("injective")), cases=15)
WORST_FOR_7 = tightness.add_worst_cases(
    corollary_4_4_2,
    "bound-7",
    "Bound (7) with S = I₃",
    AllowedGames(3, 3, 2, eye(3), "metavaw"),
    certificates.corollary_4_4_2,
    loose_by=3,
)
real_data.add_bound(corollary_4_4_2, Observation.bound_7, "`MetaVAW`")


coherence = Claim(
    "coherence",
    "MultiVAW-OHF and MetaVAW are coherent, whatever the responses",
    "Section 4.2, Remark 4.5",
    r"""
    Every forecast of MultiVAW-OHF lies in the image of $`S_t`$, and every forecast of MetaVAW in
    that of $`S`$. The responses need not, $`m`$ need not equal $`n`$, and for MultiVAW-OHF
    $`S_t`$ may change.
    """,
    lines=("MultiVAWOHF.observe", "MultiVAWOHF.predict", "MetaVAW.predict"),
)
formal.add_proof(coherence, ["coherence"], instances=[])


def _require_coherent(Ss: tuple[Array, ...], predictions: list[Array]) -> None:
    for t, (S, prediction) in enumerate(zip(Ss, predictions, strict=True), 1):
        together = np.column_stack([S, rational(prediction)])
        require(rank(together) == rank(S), f"round {t}: the forecast is not in the image of S")


@coherence.exact(hierarchy_games(), cases=15)
def multivaw_is_coherent(game: HierarchyGame, impl: Implementation) -> None:
    """Adding MultiVAW-OHF's forecast to the columns of S_t leaves their exact rank unchanged."""
    _require_coherent(game.Ss, play(impl.MultiVAWOHF(game.lam), game.Ss, game.xs, game.ys))


@coherence.exact(hierarchy_games("fixed"), cases=20, deep=2_000)
def metavaw_is_coherent(game: HierarchyGame, impl: Implementation) -> None:
    """The same for MetaVAW, with S of any rank."""
    _require_coherent(game.Ss, play(impl.MetaVAW(game.S, game.lam), game.xs, game.ys))


example_4_7 = Claim(
    "example-4.7",
    "In a tree with two sibling leaves, (6) is at most (7) at the same λ",
    "Example 4.7",
    r"""
    Let $`S`$ be rows of aggregates stacked on $`I_d`$, where two leaves have the same ancestors.
    Then $`\lambda_d(S^\top S) = 1`$, and at the same $`\lambda`$ each of the two terms of (6) is
    at most its counterpart in (7).
    """,
)
formal.add_proof(example_4_7, ["example_4_7"])


def require_6_within_7(game: HierarchyGame) -> None:
    gap = game.S.T @ game.S - eye(game.d)
    require(is_semidefinite(gap), "‖Θ‖ exceeds ‖SΘ‖ for some Θ")
    six, seven = certificates.log_term_6(game), certificates.log_term_7(game)
    within = six.factor == seven.factor and at_most(six.argument, seven.argument)
    require(within, "the log term of (6) exceeds that of (7)")


@example_4_7.exact(hierarchy_games("twins"), cases=40, deep=8_000)
def each_term_is_at_most(game: HierarchyGame, impl: Implementation) -> None:
    """On ragged trees: SᵀS − I is semidefinite and singular, which gives λ_d = 1 and orders the
    first terms for every Θ; the log terms have equal factors, and their arguments are compared."""
    aggregates = game.S[: -game.d]
    if not equal(game.S[-game.d :], eye(game.d)) or len(set(map(tuple, aggregates.T))) == game.d:
        raise Inapplicable("this claim needs S to end in I_d, and two leaves with equal ancestors")
    require(not is_definite(game.S.T @ game.S - eye(game.d)), "λ_d(SᵀS) exceeds 1")
    require_6_within_7(game)
