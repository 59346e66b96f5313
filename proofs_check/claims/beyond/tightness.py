"""Worst cases for each bound: which are tight, and by how much the others are loose."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import cast

import numpy as np

from proofs_check.adversaries import figure, surrogate
from proofs_check.adversaries.allowed_games import AllowedGames
from proofs_check.adversaries.families import alternating
from proofs_check.adversaries.strategies import hierarchy_games
from proofs_check.adversaries.targets import (
    SEARCH_GOAL,
    Target,
    built,
    certified_tightness,
    divided,
    searched,
)
from proofs_check.claims.beyond.false_statements import ftrl_certificate, theorem_3_1_for_ftrl
from proofs_check.claims.beyond.lower_bounds_played import TREE
from proofs_check.claims.beyond.sharp_hierarchies import sharp_metavaw, sharp_multivaw
from proofs_check.claims.beyond.sharp_theorem import sharp_theorem_3_1
from proofs_check.claims.main.regret_bounds import (
    corollary_3_2,
    known_features_bound,
    theorem_3_1,
    univariate_bound,
    vaw,
)
from proofs_check.claims.paper.hierarchies import (
    against_metavaw,
    against_multivaw_ohf,
    corollary_4_4_1,
    corollary_4_4_2,
)
from proofs_check.core.arrays import eye
from proofs_check.core.evidence import Context, Outcome
from proofs_check.core.games import Game, HierarchyGame
from proofs_check.core.implementation import Implementation
from proofs_check.core.registry import Claim
from proofs_check.markdown import table
from proofs_check.oracle import certificates
from proofs_check.oracle.certificates import Certificate, injective
from proofs_check.oracle.exact import squared_norm
from proofs_check.oracle.rigorous import PRECISIONS
from proofs_check.oracle.spectra import eigenvalues

TARGETS: list[Target] = []


def worst_case_built(target: Target, ctx: Context) -> Outcome:
    """The features take turns and the response flips each cycle. The tightness, which is the
    share of the log term that the game uses up, is certified to be at most its ceiling, and at
    least 0.99 of it (deep: 0.999). The ceiling is 1, or 1/d for (6) and (7) with S = I_d."""
    hit = built(target, ctx)
    return Outcome(
        1,
        f"{target.title}: tightness {hit.tightness:.4f} in {hit.game.T} rounds, "
        f"where the most possible is {Fraction(1, target.loose_by)}",
        tightness=hit.tightness,
        witnesses={f"built-{target.name}": hit.game},
    )


def worst_case_searched(target: Target, ctx: Context) -> Outcome:
    """L-BFGS in float64, from random starts, on the responses, the features and, for both
    forms of Theorem 3.1, the regularisers. The best game's tightness is certified to be at most
    the ceiling, and at least 0.9 of it."""
    found, impl = searched(target.allowed, ctx), ctx.implementation
    start = certified_tightness(target, found.start, None, impl)
    end = certified_tightness(target, found.game, SEARCH_GOAL, impl)
    return Outcome(
        2,
        f"{target.title}: tightness from {start:.4f} to {end:.4f} in {found.game.T} rounds",
        tightness=end,
        witnesses={f"searched-{target.name}": found.game},
    )


def add_worst_cases(
    claim: Claim,
    name: str,
    title: str,
    allowed: AllowedGames,
    certify: Callable[..., Certificate],
    loose_by: int = 1,
) -> Target:
    """Give a bound's own claim both checks, so that `replay` tries their witnesses against it."""
    target = Target(name, title, allowed, certify, loose_by)
    TARGETS.append(target)
    claim.add("adversarial", f"built-{name}", worst_case_built, target, seconds=0.4)
    claim.add("adversarial", f"searched-{name}", worst_case_searched, target, seconds=0.6)
    return target


def _label(target: Target) -> str:
    return "tight" if target.loose_by == 1 else f"loose by a factor of {target.loose_by}"


MAIN = add_worst_cases(
    theorem_3_1,
    "theorem-3.1",
    "Theorem 3.1",
    AllowedGames(3, 3, regularizer="free"),
    certificates.theorem_3_1,
)
add_worst_cases(
    sharp_theorem_3_1,
    "sharp-theorem-3.1",
    "sharp-theorem-3.1, Λ growing",
    AllowedGames(3, 3, regularizer="growing"),
    certificates.sharp_theorem_3_1,
)
add_worst_cases(
    corollary_3_2, "corollary-3.2", "Corollary 3.2", AllowedGames(3, 3), certificates.corollary_3_2
)
add_worst_cases(vaw, "bound-2", "Bound (2)", AllowedGames(1, 3), univariate_bound)
add_worst_cases(
    vaw,
    "known-features",
    "Bound (2) for known features",
    AllowedGames(1, 3, regularizer="known"),
    known_features_bound,
)
add_worst_cases(
    corollary_4_4_1,
    "bound-6",
    "Bound (6) with changing S",
    AllowedGames(2, 3, 2),
    certificates.corollary_4_4_1,
)
add_worst_cases(
    sharp_metavaw,
    "sharp-metavaw",
    "sharp-metavaw",
    AllowedGames(5, 3, 2, TREE, "metavaw"),
    certificates.sharp_metavaw,
)
add_worst_cases(
    sharp_multivaw,
    "sharp-multivaw",
    "sharp-multivaw",
    AllowedGames(5, 3, 2, TREE),
    certificates.sharp_multivaw,
)
add_worst_cases(
    corollary_4_4_1,
    "bound-6-fixed",
    "Bound (6) with S = I₃",
    AllowedGames(3, 3, 2, eye(3)),
    certificates.corollary_4_4_1,
    loose_by=3,
)
add_worst_cases(
    corollary_4_4_2,
    "bound-7",
    "Bound (7) with S = I₃",
    AllowedGames(3, 3, 2, eye(3), "metavaw"),
    certificates.corollary_4_4_2,
    loose_by=3,
)

AGAINST_FTRL = replace(MAIN.allowed, learner="ftrl")


def _hardest_for_ftrl(ctx: Context) -> Game:
    return cast(Game, searched(AGAINST_FTRL, ctx).game)


@theorem_3_1_for_ftrl.check("adversarial", name="searched-ftrl", seconds=0.6)
def search_refutes(ctx: Context) -> Outcome:
    """The search that Theorem 3.1 withstands, from the same random starts, against FTRL."""
    game = _hardest_for_ftrl(ctx)
    certificate = ftrl_certificate(game, ctx.implementation)
    return Outcome(
        1,
        certificate.in_words(),
        tightness=certificate.tightness,
        refutes=not certificate.holds,
        witnesses={"searched-ftrl": game},
    )


tightness = Claim(
    "tightness",
    "For a constant Λ, Theorem 3.1 and Corollary 3.2 are tight; (7) is loose by a factor d or more",
    "not in the paper",
    r"""
    A bound is *tight* for its learner if it fails on some game once a constant below 1 stands
    before its log term. It is *loose by a factor* if it stays true, on every game, when its log
    term is divided by that factor.

    - Tight for a constant $`\Lambda`$: Theorem 3.1, Corollary 3.2, bound (2) and its variant for
      known features, bound (6) when $`S_t`$ may be any matrix, `sharp-metavaw` and
      `sharp-multivaw`.
    - Tight for a growing $`\Lambda_t`$ too: `sharp-theorem-3.1`. Theorem 3.1 can then be far above.
    - Bound (7), which needs an injective $`S`$, is loose by a factor of at least $`d`$.
    - For a fixed $`S \ne 0`$, bound (6) is loose by a factor of at least
      $`r = \lVert S \rVert_F^2 / \sigma_1^2`$, which lies between 1 and $`d`$.

    For $`S = I_d`$ both factors are $`d`$, and no larger one will do.

    The checks certify games that reach 99% of each log term, or of its share for $`S = I_3`$. That
    no smaller constant will do rests on the argument below, which Coq has not checked.
    """,
    group="beyond",
    proof=r"""
    *Tight.* Let the features be unit vectors in turn, and let $`y_t = \pm y`$ flip each cycle. For
    a fixed $`S`$, take $`y`$ along its first left singular vector. With the log term held fixed
    and $`T`$ growing, $`b_t`$ stays bounded, so the terms that `regret-identity` subtracts vanish,
    and the rest is a Riemann sum for the log term. Let $`\Lambda_t`$ grow only while $`b_t = 0`$.
    *Loose.* (7) has the first term of `sharp-metavaw`, and its log term is at least $`d`$ times
    as large, since $`\lVert S \rVert_F^2 \ge d \lambda_d(S^\top S)`$. (6) has the first term of
    `sharp-multivaw`, and with $`z = T \bar x^2 \sigma_1^2 / (m \lambda)`$ concavity gives
    $`d \log(1 + r z / d) \ge r \log(1 + z)`$.
    """,
    remark="""For a constant Λ, Theorem 3.1, Corollary 3.2 and bound (2) are tight, as is (6) if S_t
    may be any matrix. On games that we built, the regret less the penalty reaches 99% of the log
    term.""",
    importance=60,
    figure="figures/tightness.png",
    lines=("MultiVAW",),
)


@tightness.adversarial(against_metavaw(hierarchy_games("injective", (1, 12))), cases=8)
def bound_7_over_d(game: HierarchyGame, impl: Implementation) -> Certificate:
    """Bound (7) with its log term divided by d, against adaptive opponents."""
    return divided(certificates.corollary_4_4_2(game, impl), Fraction(game.d))


@tightness.adversarial(against_multivaw_ohf(hierarchy_games("injective", (1, 5))), cases=8)
def bound_6_over_r(game: HierarchyGame, impl: Implementation) -> Certificate:
    """Bound (6) with its log term divided by r, against adaptive opponents."""
    S = injective(game.S)
    # Dividing by the upper end of the enclosure rounds r down.
    r = squared_norm(S) / eigenvalues(S.T @ S)[0](PRECISIONS[1]).high
    return divided(certificates.corollary_4_4_1(game, impl), r)


@tightness.check("adversarial", seconds=4)
def every_bound_side_by_side(ctx: Context) -> Outcome:
    """The built game of each bound, certified from both sides. All have d = 3 and a log term of
    0.99 ȳ² or more, since any bound looks tight where nothing is learnt."""
    hits = {target: built(target, ctx) for target in TARGETS}
    rows = [
        (t.title, _label(t), f"{hit.tightness:.4f}", f"`built-{t.name}.json`")
        for t, hit in hits.items()
    ]
    games = 2000 if ctx.deep else 200
    random = {name: _gaussian(games, ctx.rng(), name == "FTRL") for name in ("MultiVAW", "FTRL")}
    found = {
        "MultiVAW": MAIN.certify(searched(MAIN.allowed, ctx).game, ctx.implementation),
        "FTRL": ftrl_certificate(_hardest_for_ftrl(ctx), ctx.implementation),
    }
    picture = figure.draw(
        {t.title: (hit.tightness, 1 / t.loose_by) for t, hit in hits.items()},
        random,
        {name: certificate.tightness or 0.0 for name, certificate in found.items()},
        {size: {T: _alternating(T, size) for T in (12, 48, 192, 768)} for size in (1, 3, 9)},
    )
    parts = [
        table(["bound", "label", "tightness reached", "witness"], rows),
        "![Tightness of each bound](figures/tightness.png)",
        f"Random games are a weak test of a bound. On {games:,} Gaussian ones (λ = 1, d and n "
        "from 2 to 5, 10 to 49 rounds) the largest tightness of Theorem 3.1 was "
        f"{max(random['MultiVAW']):.2f}. For FTRL, which breaks the theorem, it was "
        f"{max(random['FTRL']):.2f}. The histograms and the last panel are computed in float64; "
        "the rest is certified.",
    ]
    return Outcome(len(hits), markdown="\n\n".join(parts), files={"figures/tightness.png": picture})


def _gaussian(games: int, rng: np.random.Generator, ftrl: bool) -> list[float]:
    """The tightness of Theorem 3.1 on so many random games, for MultiVAW or for FTRL."""
    shapes = rng.integers((10, 2, 2), (50, 6, 6), (games, 3))
    draws = ((rng.standard_normal(shape), rng.standard_normal(shape[:2])) for shape in shapes)
    return [surrogate.tightness(X, y, 1, ftrl=ftrl) for X, y in draws]


def _alternating(T: int, log_term: float) -> float:
    game = cast(Game, alternating(AllowedGames(1, 3), T, log_term))
    return surrogate.tightness(np.array(game.Xs, float), np.array(game.ys, float), float(game.lam))
