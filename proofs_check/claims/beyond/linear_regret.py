"""A slip in the text: Theorem 3.1 alone does not give logarithmic regret."""

from fractions import Fraction

from proofs_check.claims.beyond.false_statements import scalar_game
from proofs_check.claims.helpers.regret import regret
from proofs_check.claims.main.theorem_1 import main_bound
from proofs_check.core.arrays import rational
from proofs_check.core.evidence import Context, Outcome, require
from proofs_check.core.games import play
from proofs_check.core.registry import Claim
from proofs_check.oracle.rigorous import approximately, at_most, decimal, exactly

linear_regret = Claim(
    "linear-regret",
    "Under the hypotheses of Theorem 3.1, the regret can exceed T/4",
    "against a sentence of Section 3.3",
    r"""
    After Corollary 3.2, the paper says that it and Theorem 3.1 prove "a logarithmic regret". For
    the theorem, that needs a limit on the growth of $`\Lambda_t`$. With $`x_t = y_t = 1`$ and
    $`\Lambda_t = t`$, its hypotheses hold, and $`R_T(1) \gt T / 4`$. The theorem itself is true
    there, as its first term is $`T`$.
    """,
    group="beyond",
    proof=r"""
    Here $`A_t = 2 t`$ and $`b_{t-1} = t - 1`$, so MultiVAW forecasts $`(t - 1) / (2 t)`$ and loses
    $`(1 + 1 / t)^2 / 4`$. The competitor $`\theta = 1`$ loses nothing. So the regret is
    $`T / 4 + O(\log T)`$.
    """,
    lines=("MultiVAW", "regret"),
)


@linear_regret.check("exact")
def a_quarter_in_each_round(ctx: Context) -> Outcome:
    """On that game, Theorem 3.1 applies and holds, and the regret lies between T/4 and T/4 + √T."""
    impl, roots = ctx.implementation, (3, 15, 100) if ctx.deep else (3, 15)
    for root in roots:
        T = root**2
        game = scalar_game([1] * T, [1] * T, range(1, T + 1))
        require(main_bound(game, impl).holds, f"Theorem 3.1 fails at T = {T}")
        R_T = regret(game, play(impl.MultiVAW(game.regularizer), game.Xs, game.ys), rational([1]))
        in_words = f"the regret is {decimal(approximately(R_T), 4)} at T = {T:,}"
        require(at_most(exactly(Fraction(T, 4)), R_T), in_words)
        require(at_most(R_T, exactly(Fraction(T, 4) + root)), in_words)
    return Outcome(len(roots), in_words)
