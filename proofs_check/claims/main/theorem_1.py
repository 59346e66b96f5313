"""Theorem 1, which is Theorem 3.1 of the paper: its statement, its inequality and its evidence.

tests/test_theorem_1.py checks it again, with no code of the audit.
"""

from proofs_check.adversaries.allowed_games import AllowedGames
from proofs_check.adversaries.strategies import LONG, games
from proofs_check.claims.helpers import formal, real_data, tightness
from proofs_check.claims.helpers.opponents import against_multivaw
from proofs_check.claims.helpers.regret import is_within, regret
from proofs_check.core.games import Game, Inapplicable, play
from proofs_check.core.implementation import Implementation
from proofs_check.core.registry import Claim
from proofs_check.experiments.bounds_on_data import Observation
from proofs_check.oracle.certificates import Certificate, is_non_decreasing, largest_square
from proofs_check.oracle.definitions import final_system
from proofs_check.oracle.exact import det, solve
from proofs_check.oracle.rigorous import LogTerm, exactly

theorem_3_1 = Claim(
    "theorem-3.1",
    "MultiVAW meets its regret bound for any non-decreasing Λ_t",
    "Theorem 3.1",
    r"""
    Let $`0 \prec \Lambda_1 \preceq \dots \preceq \Lambda_T`$ and
    $`\bar y = \max_t \lVert y_t \rVert`$. Whatever the features and responses, MultiVAW has, for
    every $`\theta`$,

    ```math
    R_T(\theta) \le \lVert \theta \rVert_{\Lambda_T}^2
      + \bar y^2 \sum_{i=1}^d \log \frac{\lambda_i(A_T)}{\lambda_i(\Lambda_1)} .
    ```

    Here $`R_T(\theta)`$ is the regret (1), $`A_T = \Lambda_T + \sum_t X_t^\top X_t`$, and
    $`\lambda_i`$ is the $`i`$-th largest eigenvalue.
    """,
    group="main",
    aliases=("theorem-1",),
    lines=("MultiVAW", "regret"),
)


# `games()` is the strategy. It draws exact games with d ≤ 5 and T ≤ 12, in which n_t changes and
# may be 0, X_t may be zero, repeated or of rank one, scales reach 1e±12, and Λ_t often grows.
@theorem_3_1.exact(games(), cases=100, deep=6_000)
def main_bound(game: Game, impl: Implementation) -> Certificate:
    """The bound for all competitors, on games with changing n_t and growing Λ_t."""
    if not is_non_decreasing(game):
        raise Inapplicable(
            "the regularizer decreases, which Theorem 3.1 excludes; "
            'to try it anyway, set "claim" to "without-non-decreasing"'
        )
    forecasts = play(impl.MultiVAW(game.regularizer), game.Xs, game.ys)
    A_T, b_T = final_system(game)
    # R_T(θ) − ‖θ‖²_{Λ_T} is a concave quadratic with its maximum here, so this θ decides for all.
    theta = solve(A_T, b_T)
    # R_T(θ) ≤ ‖θ‖²_{Λ_T} + ȳ² log(det A_T / det Λ_1). That logarithm is the statement's sum over i.
    return is_within(
        regret(game, forecasts, theta),
        penalty=theta @ game.Lambda(game.T) @ theta,
        log_term=LogTerm(largest_square(game.ys), exactly(det(A_T) / det(game.Lambda(1)))),
    )


# The same inequality, against opponents that choose y_t once they have seen the forecast.
theorem_3_1.against_opponents(main_bound, against_multivaw(games()), cases=25, deep=1_000)
theorem_3_1.on_long_games("adversarial", main_bound, against_multivaw(games(rounds=LONG)), cases=3)

# The same inequality on a game built to reach it, and on the worst game that a search finds.
WORST_CASES = tightness.add_worst_cases(
    theorem_3_1,
    "theorem-3.1",
    "Theorem 3.1",
    AllowedGames(n=3, d=3, regularizer="free"),
    main_bound,
)

# The bound on real data.
real_data.add_bound(theorem_3_1, Observation.theorem_3_1, "`MultiVAWOHF`")

# The proof for every dimension and number of rounds: these statements of coq/theories/Paper.v.
formal.add_proof(
    theorem_3_1,
    ["theorem_3_1", "theorem_3_1_det", "def_regret", "def_multivaw", "def_eigenvalues"],
    instances=["theorem_3_1", "theorem_3_1_det"],
    note=formal.any_bound("ybar"),
)
