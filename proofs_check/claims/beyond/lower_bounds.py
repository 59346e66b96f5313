"""Lower bounds for every learner, on responses of bounded norm."""

from proofs_check.claims.beyond import lower_bounds_played as played
from proofs_check.claims.helpers import formal
from proofs_check.core.registry import Claim

lower_bound = Claim(
    "lower-bound",
    "No learner improves on the leading term of Corollary 3.2",
    "after a rate quoted in Section 2.2",
    r"""
    For one response a round, the paper quotes the optimal rate $`d \bar y^2 \log T`$ from Gaillard
    and co-authors, without proof. This claim gives it with explicit constants, for any $`n`$.

    A learner is any function of the past rounds and of the present features. For $`K \ge 1`$, put
    $`c_K = 1 / K`$, $`c_{t-1} = c_t + c_t^2`$ and $`V_K = c_1 + \dots + c_K`$. Then

    ```math
    \log K - \log(1 + \log K) \le V_K \le 1 + \log K .
    ```

    Take the games of $`T = d K`$ rounds with $`n \ge 1`$ responses, $`\lVert X_t \rVert_F \le 1`$
    and $`\lVert y_t \rVert \le \bar y`$, and the competitors with
    $`\lVert \theta \rVert^2 \le d \bar y^2`$. Every learner has
    $`R_T(\theta) \ge d \bar y^2 V_K`$ for some such game and competitor. MultiVAW with
    $`\Lambda = I`$ has $`R_T(\theta) \le d \bar y^2 (1 + \log(1 + K))`$ for all of them.
    """,
    group="beyond",
    proof=r"""
    The argument is not new: it follows Takimoto and Warmuth (2000) on estimating a mean. Play
    $`K`$ rounds with feature 1, and let $`s`$ be the sum of the past responses. Answer the forecast
    $`p`$ of round $`t`$ with $`y = 1`$ if $`c_t s \ge p`$, and with $`y = -1`$ otherwise. As
    $`\lvert c_t s \rvert \le 1`$,

    ```math
    (p - y)^2 - 1 + c_t (s + y)^2 \ge c_{t-1} s^2 + c_t .
    ```

    Summed over $`t`$, this says that the regret against the mean response is at least $`V_K`$.
    Play one such game for each coordinate $`j`$, with $`X_t = u e_j^\top`$ and
    $`y_t = \pm \bar y u`$ for a unit vector $`u`$. The upper bound is Corollary 3.2.
    """,
    figure=played.FIGURE,
)
formal.add_proof(
    lower_bound,
    ["lower_bound", "game_value_bounds", "def_game_value", "def_learner", "paper_learners"],
    instances=["lower_bound", "game_value_bounds", "def_game_value"],
)
played.add_games(lower_bound)
lower_bound.add("exact", "size-of-the-value", played.size_of_the_value)
lower_bound.add("adversarial", "between-the-bounds", played.between_the_bounds, seconds=1)

minimax_fixed_s = Claim(
    "minimax-fixed-s",
    "For a fixed S and ‖y_t‖ ≤ ȳ, the optimal rate is m ȳ² log T",
    "not in the paper",
    r"""
    Fix any $`S \ne 0`$. Take the games of $`T = m K`$ rounds with $`\lVert x_t \rVert \le 1`$ and
    $`\lVert y_t \rVert \le \bar y`$, and the competitors with
    $`\lVert S \Theta \rVert_F^2 \le m \bar y^2`$. With the $`V_K`$ of `lower-bound`, every learner
    has $`R_T(\Theta) \ge m \bar y^2 V_K`$ for some such game and competitor. MetaVAW with
    $`\lambda = 1`$ has $`R_T(\Theta) \le m \bar y^2 (1 + \log(1 + K))`$ for all of them.

    Let $`S`$ have no negative entry, and allow only the responses $`y_t = S b_t`$ whose leaves
    $`b_t`$ lie in $`[-B, B]`$. Both bounds then hold with
    $`\bar y = B \lVert S \mathbf 1 \rVert`$. For a summing matrix, $`S \mathbf 1`$ counts the
    leaves under each node.
    """,
    group="beyond",
    proof=r"""
    Play the game of `lower-bound` once for each feature $`j`$, with $`x_t = e_j`$ and
    $`y_t = \pm \bar y u`$ for a unit vector $`u`$ in the image of $`S`$. For bounded leaves, take
    $`\bar y u = B S \mathbf 1`$. The upper bound is `sharp-metavaw`.
    """,
)
formal.add_proof(
    minimax_fixed_s,
    ["minimax_fixed_s", "minimax_bounded_leaves", "def_learner"],
    instances=["minimax_fixed_s", "minimax_bounded_leaves"],
    note="`const_mx 1` is the column of ones. `L` may depend on `S`, the horizon and the bounds.",
)
played.add_games(minimax_fixed_s)

minimax_changing_s = Claim(
    "minimax-changing-s",
    "If S_t may be any matrix of norm at most 1, the optimal rate is d m ȳ² log T",
    "not in the paper",
    r"""
    Take the games of $`T = d m K`$ rounds with $`n \ge 1`$ nodes, any matrices $`S_t`$ with
    $`\lVert S_t \rVert_F \le 1`$, $`\lVert x_t \rVert \le 1`$ and
    $`\lVert y_t \rVert \le \bar y`$, and the competitors with
    $`\lVert \Theta \rVert_F^2 \le d m \bar y^2`$. With the $`V_K`$ of `lower-bound`, every learner
    has $`R_T(\Theta) \ge d m \bar y^2 V_K`$ for some such game and competitor. MultiVAW-OHF with
    $`\Lambda = I`$ has $`R_T(\Theta) \le d m \bar y^2 (1 + \log(1 + K))`$ for all of them.

    No usual summing matrix has so small a norm. `minimax-changing-trees` is about those.
    """,
    group="beyond",
    proof=r"""
    Play the game of `lower-bound` once for each leaf $`i`$ and feature $`j`$, with
    $`S_t = u e_i^\top`$ and $`x_t = e_j`$: each round shows one leaf. The upper bound is (6).
    """,
)
formal.add_proof(
    minimax_changing_s,
    ["minimax_changing_s", "def_learner"],
    note="`L` is given `S t` and `x t` before it forecasts.",
)
played.add_games(minimax_changing_s)
