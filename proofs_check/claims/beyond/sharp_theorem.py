"""The proof of Theorem 3.1, stopped one step earlier, before it pays for the growth of Λ_t."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial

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
from proofs_check.markdown import in_a_list
from proofs_check.oracle import certificates
from proofs_check.oracle.certificates import Certificate, log_term_3_1, log_term_sharp_3_1
from proofs_check.oracle.rigorous import approximately, decimal

sharp_theorem_3_1 = Claim(
    "sharp-theorem-3.1",
    "Theorem 3.1 holds with a log term that does not pay for the growth of Λ_t",
    "from Appendix C.1",
    r"""
    Under the hypotheses of Theorem 3.1, put $`G_t = \sum_{s \le t} X_s^\top X_s`$. MultiVAW has,
    for every $`\theta`$,

    ```math
    R_T(\theta) \le \lVert \theta \rVert_{\Lambda_T}^2
      + \bar y^2 \sum_{t=1}^T \log \frac{\det(\Lambda_t + G_t)}{\det(\Lambda_t + G_{t-1})} .
    ```

    That sum is at most $`\log (\det(\Lambda_1 + G_T) / \det \Lambda_1)`$, which is at most the
    sum that Theorem 3.1 prints. All three are equal if $`\Lambda_t`$ is constant.

    The paper's proof displays the terms of the first sum. Only the middle bound is ours.

    The printed sum can exceed the first by any factor, or by next to nothing. With $`x_t = 1`$
    and $`T = 1000`$, it is 1.12 times the first for $`\Lambda_t = \sqrt t`$. For
    $`\Lambda_t = c \lceil t / 2 \rceil`$, the ratio grows without bound with $`c`$. This
    paragraph rests on a check and on the argument below, and not on Coq.
    """,
    group="beyond",
    proof=r"""
    Appendix C.1 applies Lemma C.1 to $`A_t`$ and $`A_t - X_t^\top X_t`$, and displays the term of
    round $`t`$. It then loosens that term by Weyl's inequality, so that the sum telescopes. Stop
    before that step. Each ratio equals
    $`\det(I + X_t (\Lambda_t + G_{t-1})^{-1} X_t^\top)`$, which can only grow when $`\Lambda_1`$
    replaces $`\Lambda_t`$, and that sum telescopes too. For $`\Lambda_t = c \lceil t / 2 \rceil`$,
    the first sum is at most $`\sum_t 1 / \Lambda_t`$, which tends to 0 as $`c`$ grows, while the
    printed one stays above $`\log(T / 2)`$.
    """,
    remark="""The proof of Theorem 3.1 may stop one step earlier. It displays the terms
    log(det A_t / det(A_t − X_tᵀX_t)), and then loosens them. That matters only for a changing Λ_t,
    which the paper allows besides its main extension, multivariate responses. The printed log term
    can then be larger by any factor; for x_t = 1, Λ_t = √t and T = 1,000 it is just 1.12.""",
    importance=55,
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


def _printed_over_sharp(schedule: Callable[[int], float]) -> Fraction:
    """The ratio of the two log terms, with x_t = y_t = 1 and this Λ_t for 1,000 rounds."""
    Lambdas = tuple(Fraction(schedule(t)) for t in range(1, 1001))
    game = Game((rational([[1]]),) * len(Lambdas), (rational([1]),) * len(Lambdas), Lambdas)
    return approximately(log_term_3_1(game)) / approximately(log_term_sharp_3_1(game))


@sharp_theorem_3_1.check("exact", seconds=0.3)
def printed_term_is_loose(ctx: Context) -> Outcome:
    """The printed log term over the first one, with x_t = 1 and T = 1,000. It must round to 1.12
    for Λ_t = √t, taken to 53 bits. For Λ_t = c ⌈t/2⌉ it must be at least 0.45 c."""
    mild = decimal(_printed_over_sharp(math.sqrt), 3)
    require(mild == "1.12", f"the ratio is {mild} for Λ_t = √t")
    steep = {}
    for c in (200, 20_000):
        steep[c] = _printed_over_sharp(partial(_in_steps, c))
        require(steep[c] >= 0.45 * c, f"the ratio is only {decimal(steep[c], 3)} for c = {c}")
    ratios = [f"{round(ratio):,} for c = {c:,}" for c, ratio in steep.items()]
    return Outcome(1 + len(steep), in_a_list([f"{mild} for √t", *ratios]))


def _in_steps(c: int, t: int) -> int:
    return c * math.ceil(t / 2)
