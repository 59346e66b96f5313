"""Which bounds are tight, and by how much the others are loose."""

from fractions import Fraction
from typing import cast

import numpy as np

from proofs_check.adversaries import figure, surrogate
from proofs_check.adversaries.allowed_games import AllowedGames
from proofs_check.adversaries.families import alternating
from proofs_check.adversaries.strategies import hierarchy_games
from proofs_check.adversaries.targets import (
    Target,
    built,
    certified_tightness,
    divided,
    searched,
)
from proofs_check.claims.beyond import sharp_hierarchies, sharp_theorem
from proofs_check.claims.beyond.false_statements import (
    ftrl_certificate,
    hardest_for_ftrl,
    scalar_game,
)
from proofs_check.claims.helpers.opponents import against_metavaw, against_multivaw_ohf
from proofs_check.claims.helpers.tightness import BATCH
from proofs_check.claims.main import corollary_2, theorem_1
from proofs_check.claims.paper import hierarchies, vaw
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

MAIN = theorem_1.WORST_CASES
# These are the bounds to set side by side, in the order of the table and of the figure.
TARGETS = [
    MAIN,
    sharp_theorem.WORST_CASES,
    corollary_2.WORST_CASES,
    *vaw.WORST_CASES,
    hierarchies.WORST_FOR_6,
    sharp_hierarchies.WORST_FOR_METAVAW,
    sharp_hierarchies.WORST_FOR_MULTIVAW,
    hierarchies.WORST_FOR_6_FIXED,
    hierarchies.WORST_FOR_7,
]

tightness = Claim(
    "tightness",
    "Theorem 3.1 and Corollary 3.2 are tight; (7) is loose by a factor d or more",
    "not in the paper",
    r"""
    A bound is *tight* for its learner if it fails on some game once a constant below 1 stands
    before its log term. It is *loose by a factor* if it stays true, on every game, when its log
    term is divided by that factor.

    - Tight for a constant $`\Lambda`$: Theorem 3.1, also for known features, Corollary 3.2, bound
      (2), bound (6) when $`S_t`$ may be any matrix, `sharp-metavaw` and `sharp-multivaw`.
    - Tight for a strictly growing $`\Lambda_t`$ too: Theorem 3.1 and `sharp-theorem-3.1`. That is
      so on some games; on others, the first is far above the second.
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
    and the rest is a Riemann sum for the log term. Let $`\Lambda_t`$ grow only while $`b_t = 0`$,
    or, for Theorem 3.1, slowly enough.
    *Loose.* (7) has the first term of `sharp-metavaw`, and its log term is at least $`d`$ times
    as large, since $`\lVert S \rVert_F^2 \ge d \lambda_d(S^\top S)`$. (6) has the first term of
    `sharp-multivaw`, and with $`z = T \bar x^2 \sigma_1^2 / (m \lambda)`$ concavity gives
    $`d \log(1 + r z / d) \ge r \log(1 + z)`$.
    """,
    remark="""Theorem 3.1, Corollary 3.2 and bound (2) are tight, as is (6) if S_t may be any
    matrix. The paper quotes the optimal rate for one response. On games that we built, the regret
    less the penalty reaches 99% of each log term, and 99.7% for Theorem 3.1 with a strictly growing
    Λ_t.""",
    importance=60,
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


@tightness.check("adversarial", seconds=0.2)
def strictly_growing_regularizer(ctx: Context) -> Outcome:
    """With x_t = 1, y_t = (−1)ᵗ, Λ_t = 200 + t/1000 and T = 400, the tightness of Theorem 3.1 as
    printed is certified to lie between 0.997 and 1."""
    rounds = range(1, 401)
    ys, Lambdas = [(-1) ** t for t in rounds], [200 + Fraction(t, 1000) for t in rounds]
    game = scalar_game([1] * len(rounds), ys, Lambdas)
    reached = certified_tightness(MAIN, game, Fraction(997, 1000), ctx.implementation)
    return Outcome(1, f"tightness {reached:.4f}", tightness=reached)


@tightness.check("adversarial", seconds=4, batch=BATCH)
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
        "FTRL": ftrl_certificate(hardest_for_ftrl(ctx), ctx.implementation),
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


def _label(target: Target) -> str:
    return "tight" if target.loose_by == 1 else f"loose by a factor of {target.loose_by}"


def _gaussian(games: int, rng: np.random.Generator, ftrl: bool) -> list[float]:
    """The tightness of Theorem 3.1 on so many random games, for MultiVAW or for FTRL."""
    shapes = rng.integers((10, 2, 2), (50, 6, 6), (games, 3))
    draws = ((rng.standard_normal(shape), rng.standard_normal(shape[:2])) for shape in shapes)
    return [surrogate.tightness(X, y, 1, ftrl=ftrl) for X, y in draws]


def _alternating(T: int, log_term: float) -> float:
    game = cast(Game, alternating(AllowedGames(1, 3), T, log_term))
    return surrogate.tightness(np.array(game.Xs, float), np.array(game.ys, float), float(game.lam))
