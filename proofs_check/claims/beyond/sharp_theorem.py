"""Theorem 3.1 without its charge for the growth of Λ_t. This is not in the paper."""

from fractions import Fraction

import numpy as np

from multivaw import bounds
from proofs_check.adversaries.allowed_games import AllowedGames
from proofs_check.adversaries.strategies import LONG, games
from proofs_check.claims.helpers import formal, tightness
from proofs_check.claims.helpers.opponents import (
    against_multivaw,
)
from proofs_check.core.arrays import rational
from proofs_check.core.evidence import Context, Outcome, require
from proofs_check.core.games import Game
from proofs_check.core.implementation import Implementation
from proofs_check.core.registry import Claim
from proofs_check.oracle import certificates
from proofs_check.oracle.certificates import Certificate, log_term_3_1, log_term_sharp_3_1
from proofs_check.oracle.rigorous import LogTerm, approximately, at_most, decimal

sharp_theorem_3_1 = Claim(
    "sharp-theorem-3.1",
    "Theorem 3.1 holds with a log term that does not pay for the growth of Λ_t",
    "not in the paper",
    r"""
    Under the hypotheses of Theorem 3.1, put $`G_t = \sum_{s \le t} X_s^\top X_s`$. MultiVAW has,
    for every $`\theta`$,

    ```math
    R_T(\theta) \le \lVert \theta \rVert_{\Lambda_T}^2
      + \bar y^2 \sum_{t=1}^T \log \frac{\det(\Lambda_t + G_t)}{\det(\Lambda_t + G_{t-1})} .
    ```

    That sum is at most $`\log (\det(\Lambda_1 + G_T) / \det \Lambda_1)`$, which is at most the
    sum that Theorem 3.1 prints. All three are equal if $`\Lambda_t`$ is constant.
    """,
    group="beyond",
    proof=r"""
    Start from `regret-identity`. The paper applies Lemma C.1 to $`A_t`$ and $`A_{t-1}`$, which
    differ by the growth of $`\Lambda`$ too. Apply it to $`A_t`$ and $`A_t - X_t^\top X_t`$ instead.
    Each ratio equals $`\det(I + X_t (\Lambda_t + G_{t-1})^{-1} X_t^\top)`$, which can only grow
    when $`\Lambda_1`$ replaces $`\Lambda_t`$, and the sum then telescopes.
    """,
    remark="""Theorem 3.1 can be far from tight when Λ_t grows, the case that the paper adds. It
    stays true with the log term ȳ² Σ_t log(det A_t / det(A_t − X_tᵀX_t)), which is never larger,
    and 92 times smaller on one game. Another game with a growing Λ_t reaches 99% of it.""",
    importance=95,
    lines=("MultiVAW", "regret"),
)
formal.add_proof(
    sharp_theorem_3_1,
    ["sharp_theorem_3_1"],
    note=formal.any_bound("ybar") + " `proved-code` has the same of `paper.py`.",
)


@sharp_theorem_3_1.exact(games(), cases=40, deep=4_000)
def sharp_bound(game: Game, impl: Implementation) -> Certificate:
    """The bound for all competitors, on games with changing n_t and growing Λ_t."""
    return certificates.sharp_theorem_3_1(game, impl)


sharp_theorem_3_1.against_opponents(sharp_bound, against_multivaw(games()), cases=20, deep=1_000)
sharp_theorem_3_1.on_long_games(
    "adversarial", sharp_bound, against_multivaw(games(rounds=LONG)), cases=3
)
WORST_CASES = tightness.add_worst_cases(
    sharp_theorem_3_1,
    "sharp-theorem-3.1",
    "sharp-theorem-3.1, Λ growing",
    AllowedGames(3, 3, regularizer="growing"),
    certificates.sharp_theorem_3_1,
)


@sharp_theorem_3_1.exact(games(), cases=20)
def log_terms_in_order(game: Game, impl: Implementation) -> None:
    """The three ratios of determinants are in order, and equal for a constant Λ. The first is what
    `bounds.sharp_theorem_3_1` computes, and its penalty is ‖θ‖² under Λ_T."""
    frozen = Game(game.Xs, game.ys, game.Lambdas[:1] * game.T)
    terms = [log_term_sharp_3_1(game), log_term_3_1(frozen), log_term_3_1(game)]
    ratios = [term.argument(0).low for term in terms]
    require(ratios == sorted(ratios), "the log terms are out of order")
    require(len(set(ratios)) == 1 or not game.is_constant, "they differ for a constant Λ")
    bound = bounds.sharp_theorem_3_1(game.Xs, game.ys, game.regularizer)
    theta = rational(range(1, game.d + 1))
    parts = (bound.penalty(theta), bound.factor, np.prod([1 + growth for growth in bound.growth]))
    expected = (theta @ game.Lambda(game.T) @ theta, terms[0].factor, ratios[0])
    require(parts == expected, "the reference computes another bound")


@sharp_theorem_3_1.check("adversarial", seconds=0.5)
def printed_term_is_loose(ctx: Context) -> Outcome:
    """With x_t = 1, y_t = (−1)ᵗ, Λ_t = 200 ⌈t/2⌉ and T = 1,000, the sharp bound holds, and the
    printed log term is certified to be at least 92 times the sharp one."""
    rounds = range(1, 1001)
    game = Game(
        (rational([[1]]),) * len(rounds),
        tuple(rational([(-1) ** t]) for t in rounds),
        tuple(Fraction(200 * ((t + 1) // 2)) for t in rounds),
    )
    sharp, printed = certificates.sharp_theorem_3_1(game, ctx.implementation), log_term_3_1(game)
    require(sharp.holds, sharp.in_words())
    multiple = LogTerm(92 * sharp.log_term.factor, sharp.log_term.argument)
    require(at_most(multiple, printed), "the printed log term is less than 92 times the sharp one")
    return Outcome(1, f"{sharp.in_words()}; as printed, {decimal(approximately(printed), 3)}")
