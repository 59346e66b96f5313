"""Corollary 2, which is Corollary 3.2 of the paper: its statement, its inequality and its evidence.

tests/test_corollary_2.py checks it again, with no code of the audit.
"""

from proofs_check.adversaries.allowed_games import AllowedGames
from proofs_check.adversaries.strategies import games
from proofs_check.claims.helpers import formal, real_data, tightness
from proofs_check.claims.helpers.opponents import against_multivaw
from proofs_check.claims.helpers.regret import is_within, regret
from proofs_check.core.games import Game, play
from proofs_check.core.implementation import Implementation
from proofs_check.core.registry import Claim
from proofs_check.experiments.bounds_on_data import Observation
from proofs_check.oracle.certificates import Certificate, largest_square
from proofs_check.oracle.definitions import final_system
from proofs_check.oracle.exact import solve, squared_norm
from proofs_check.oracle.rigorous import LogTerm, exactly

corollary_3_2 = Claim(
    "corollary-3.2",
    "With Λ = λI and bounded data, MultiVAW's regret is O(d log T)",
    "Corollary 3.2",
    r"""
    With $`\Lambda_t = \lambda I_d`$ and $`\bar X = \max_t \lVert X_t \rVert_F`$, for every
    $`\theta`$,

    ```math
    R_T(\theta) \le \lambda \lVert \theta \rVert^2
      + d \bar y^2 \log \left( 1 + \frac{T \bar X^2}{d \lambda} \right) .
    ```
    """,
    group="main",
    aliases=("corollary-2",),
    lines=("MultiVAW", "regret"),
)


# `games("scalar")` is the strategy. It draws the games of Theorem 1, with one λ for all rounds.
@corollary_3_2.exact(games("scalar"), cases=60, deep=8_000)
def ridge_bound(game: Game, impl: Implementation) -> Certificate:
    """The bound for all competitors, with λ from 1e-12 to 1e12."""
    T, d, lam = game.T, game.d, game.lam
    X_bar_squared, y_bar_squared = largest_square(game.Xs), largest_square(game.ys)
    forecasts = play(impl.MultiVAW(lam), game.Xs, game.ys)
    A_T, b_T = final_system(game)
    # R_T(θ) − λ‖θ‖² is a concave quadratic with its maximum here, so this θ decides for all.
    theta = solve(A_T, b_T)
    # R_T(θ) ≤ λ‖θ‖² + d ȳ² log(1 + T X̄² / (dλ)).
    return is_within(
        regret(game, forecasts, theta),
        penalty=lam * squared_norm(theta),
        log_term=LogTerm(d * y_bar_squared, exactly(1 + T * X_bar_squared / (d * lam))),
    )


# The same inequality, against opponents that choose y_t once they have seen the forecast.
corollary_3_2.against_opponents(
    ridge_bound, against_multivaw(games("scalar")), cases=20, deep=1_000
)

# The same inequality on a game built to reach it, and on the worst game that a search finds.
WORST_CASES = tightness.add_worst_cases(
    corollary_3_2, "corollary-3.2", "Corollary 3.2", AllowedGames(n=3, d=3), ridge_bound
)

# The bound on real data. There X_t = x_tᵀ ⊗ S, for which it is the paper's (6).
real_data.add_bound(corollary_3_2, Observation.bound_6, "`MultiVAWOHF`")

# The proof for every dimension and number of rounds: this statement of coq/theories/Paper.v.
formal.add_proof(corollary_3_2, ["corollary_3_2"], note=formal.any_bound("ybar", "Xbar"))
