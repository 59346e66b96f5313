"""The best possible regret on trees with bounded leaves, fixed or regrouped in each round."""

from fractions import Fraction
from itertools import combinations

import numpy as np

from proofs_check.adversaries import minimax
from proofs_check.adversaries.regrouping import Regrouping, halves, sylvester
from proofs_check.claims.beyond.lower_bounds_played import (
    LowerBoundGame,
    players,
    regret_by_definition,
)
from proofs_check.claims.helpers import formal
from proofs_check.core.arrays import Array, equal, rational
from proofs_check.core.evidence import Context, Outcome, require
from proofs_check.core.games import HierarchyGame
from proofs_check.core.registry import Claim, largest_of, sizes
from proofs_check.oracle.exact import squared_norm
from proofs_check.oracle.rigorous import LogTerm, approximately, at_most, exactly

minimax_changing_trees = Claim(
    "minimax-changing-trees",
    "With bounded leaves, regrouping a tree in each round can cost a factor of order d",
    "not in the paper",
    r"""
    A *tree* is a matrix of zeros and ones with a row for the total and for every leaf, in which any
    two rows are nested or disjoint. Its *size* $`s = \lVert S \mathbf 1 \rVert^2`$ is the sum, over
    the nodes, of the squared number of leaves under the node. Take the games with
    $`\lVert x_t \rVert \le 1`$ and responses $`y_t = S_t b_t`$ whose leaves $`b_t`$ lie in
    $`[-B, B]`$, and the competitors whose entries all lie in $`[-B, B]`$.

    **A fixed tree** of size $`s`$, for $`T = m K`$ rounds. With the $`V_K`$ of `lower-bound`, every
    learner has $`R_T(\Theta) \ge m B^2 s V_K`$ for some such game and competitor. MetaVAW with
    $`\lambda = 1`$ has $`R_T(\Theta) \le m B^2 s (1 + \log(1 + K))`$ for all of them.

    **Changing trees.** Let $`d \ge 2`$ be a power of 2. There are trees $`S_1, S_2, \dots`$ of size
    $`s = 3 d^2 / 2 + d`$ on which, for every $`T`$ and $`0 < \varepsilon \le 1`$, every learner has

    ```math
    R_T(\Theta) \ge \frac{(1 - \varepsilon)^3}{9} \, d m B^2 s
    \log\left(1 + \frac{\varepsilon^3 T}{m^2 d^3}\right)
    ```

    for some such game and competitor, even if it knows the trees in advance. On any trees of size
    at most $`s`$, for any $`d`$ and $`s`$, MultiVAW-OHF with $`\Lambda = I`$ has
    $`R_T(\Theta) \le d m B^2 (1 + s \log(1 + T s / (d m)))`$ for all of them.

    So as $`T`$ grows, the factor of $`\log T`$ is $`m B^2 s`$ for any one of these trees, and lies
    between $`d / 9`$ and $`d`$ times that when they take turns.
    """,
    group="beyond",
    proof=r"""
    The fixed tree is played as in `minimax-fixed-s`, and the last upper bound is (6).

    Let $`h_1, \dots, h_{d-1}`$ be the rows of Sylvester's Hadamard matrix other than the row of
    ones. Tree $`l`$ has the total, the two groups on which $`h_l`$ is constant, and the leaves. A
    cycle has one round for each tree $`l`$ and feature $`x_t = e_j`$, so $`N = m (d - 1)`$ in all.
    That round has the direction $`V_t = (1 - \varepsilon) B h_l e_j^\top`$, which the groups of
    the other trees do not show, and the step $`c_t = N / (3 (t + J))`$, for
    $`J = N m d^2 / \varepsilon^3`$.

    The opponent keeps a point $`\Theta`$, at first 0. It answers
    $`y_t = S_t (\Theta \pm V_t) x_t`$ and moves to $`\Theta \pm c_t V_t`$. On average over the two
    signs, the regret against its point grows by at least

    ```math
    2 c_t \lVert S_t V_t x_t \rVert^2 - c_t^2 \sum_{u \le t} \lVert S_u V_t x_u \rVert^2
    \ge g_t = \frac{(1 - \varepsilon)^2 d m B^2 s}{9 (t + J)} ,
    ```

    and $`\lVert \Theta \rVert_F^2`$ grows by $`c_t^2 \lVert V_t \rVert_F^2`$, which sums to at most
    $`\varepsilon r^2`$ for $`r = \varepsilon B`$. With $`G = g_1 + \dots + g_T`$, the opponent
    picks the sign that makes the regret minus $`G \lVert \Theta \rVert_F^2 / r^2`$ larger. So the
    regret is at least $`(1 - \varepsilon) G`$ after round $`T`$, or as soon as
    $`\lVert \Theta \rVert_F > r`$. In that case it stays, and answers $`S_t \Theta x_t`$ from then
    on, which cannot lower the regret. Every leaf and weight stays within $`B`$.
    """,
    remark="""The shape of a tree sets the best possible regret, if the responses are coherent,
    ‖x_t‖ ≤ 1, and leaves and weights lie in [−B, B]. It grows as m B² ‖S1‖² log T on a fixed tree,
    where S1 counts the leaves under each node, and MetaVAW attains that. If d is a power of 2, some
    trees that are regrouped in each round cost between d/9 and d times as much: bound (6) has the
    right order.""",
    importance=90,
)
formal.add_proof(
    minimax_changing_trees,
    [
        *("minimax_fixed_tree", "minimax_changing_trees", "changing_trees_bound"),
        *("def_tree", "def_bounded_game", "def_learner"),
    ],
    instances=["minimax_fixed_tree", "minimax_changing_trees"],
)

B = Fraction(2)


class Insider:
    """Forecasts with the opponent's own point, which it could work out from the past rounds."""

    def __init__(self, opponent: Regrouping) -> None:
        self.opponent = opponent

    def predict(self, S: Array, x: Array) -> Array:
        return np.asarray(S @ (self.opponent.Theta @ x))

    def update(self, S: Array, x: Array, y: Array) -> None:
        pass


def require_tree(S: Array, size: Fraction) -> None:
    nodes, d = [set(np.flatnonzero(row)) for row in S], S.shape[1]
    require(set(S.flat) <= {0, 1}, "a summing matrix has an entry other than 0 and 1")
    nested = all(a <= b or b <= a or not a & b for a, b in combinations(nodes, 2))
    require(nested, "two nodes are neither nested nor disjoint")
    shown = all(node in nodes for node in [set(range(d)), *({leaf} for leaf in range(d))])
    require(shown, "the total or a leaf is not shown")
    require(sum(len(node) ** 2 for node in nodes) == size, "a tree is not of the stated size")


def regret_in_class(game: HierarchyGame, forecasts: list[Array], Theta: Array) -> Fraction:
    """The regret by its definition, after a check that the claim allows the game and Θ."""
    for S, x, y in zip(game.Ss, game.xs, game.ys, strict=True):
        require_tree(S, tree_size(game.d))
        leaves = y[-game.d :]
        require(equal(y, S @ leaves), "a response is not coherent")
        require(max(abs(leaves)) <= B, "a leaf is outside [−B, B]")
        require(squared_norm(x) <= 1, "a feature vector is longer than 1")
    require(np.max(abs(Theta)) <= B, "an entry of the competitor is outside [−B, B]")
    return regret_by_definition(game, forecasts, Theta)


def tree_size(d: int) -> Fraction:
    return Fraction(3 * d**2, 2) + d


def lower_bound(d: int, m: int, T: int, epsilon: Fraction) -> LogTerm:
    factor = (1 - epsilon) ** 3 / 9 * d * m * B**2 * tree_size(d)
    return LogTerm(factor, exactly(1 + epsilon**3 * T / (m**2 * d**3)))


def _below(regret: Fraction, constant: Fraction, factor: Fraction, growth: Fraction) -> bool:
    """Whether regret ≤ constant + factor · log(1 + growth), the form of both upper bounds."""
    return at_most(exactly(regret - constant), LogTerm(factor, exactly(1 + growth)))


def _one_tree(d: int, m: int) -> list[minimax.Block]:
    return minimax.fixed(halves(sylvester(d)[1]), m, rational([B] * d))


@minimax_changing_trees.check("adversarial", seconds=0.6)
def regrouped_trees(ctx: Context) -> Outcome:
    """The opponent of the proof plays each learner of the reference that takes a changing S, and
    one that forecasts with the opponent's own point, in exact arithmetic. Each game is checked to
    be in the stated class. Each regret is above the lower bound, and MultiVAW-OHF's is below the
    upper bound."""
    shapes = [(2, 1, 12, Fraction(1, 2)), (4, 2, 13, Fraction(1, 4))]
    if ctx.deep:
        shapes += [(2, 2, 60, Fraction(3, 4)), (8, 1, 22, Fraction(1, 10))]
    ratios, played = [], []
    for d, m, T, epsilon in shapes:
        least, s = lower_bound(d, m, T, epsilon), tree_size(d)
        learners = players(ctx.implementation, LowerBoundGame(_one_tree(d, m), is_fixed=False))
        for name, new in [*learners.items(), ("the insider", None)]:
            opponent = Regrouping(d, m, T, B, epsilon)
            game, forecasts = opponent.play(new() if new else Insider(opponent))
            regret = regret_in_class(game, forecasts, opponent.Theta)
            require(at_most(least, exactly(regret)), f"with d = {d}, {name} beats the lower bound")
            if name == "MultiVAWOHF":
                below = _below(regret, d * m * B**2, d * m * B**2 * s, T * s / (d * m))
                require(below, f"with d = {d}, {name} is above its upper bound")
            ratios.append(regret / approximately(least))
            played.append(sizes(game))
    summary = f"the least regret is {float(min(ratios)):.2f} times the lower bound"
    return Outcome(len(played), summary, sizes=largest_of(played))


@minimax_changing_trees.check("adversarial", seconds=0.3)
def one_tree_kept(ctx: Context) -> Outcome:
    """The opponent of `minimax-fixed-s` plays each learner of the reference on one of those trees,
    in exact arithmetic. Each game is checked to be in the same class. Each regret is above the
    lower bound, and MetaVAW's is below the upper bound."""
    d, m, K = (8, 1, 12) if ctx.deep else (4, 2, 3)
    blocks, scale, ratios = _one_tree(d, m), m * B**2 * tree_size(d), []
    for name, new in players(ctx.implementation, LowerBoundGame(blocks, is_fixed=True)).items():
        regret = regret_in_class(*minimax.forced(new(), blocks, K))
        ratios.append(regret / (scale * minimax.value(K).high))
        require(ratios[-1] >= 1, f"{name} beats the lower bound")
        if name == "MetaVAW":
            require(_below(regret, scale, scale, Fraction(K)), f"{name} is above its upper bound")
    summary = f"the least regret is {float(min(ratios)):.2f} times the lower bound"
    return Outcome(len(ratios), summary, sizes={"d": d, "m": m, "n": d + 3, "T": m * K})
