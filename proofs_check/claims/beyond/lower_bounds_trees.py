"""The best possible regret on trees with bounded leaves, fixed or regrouped in each round."""

from fractions import Fraction
from itertools import combinations, pairwise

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
from proofs_check.oracle.certificates import Certificate, log_term_sharp, ohf_excess
from proofs_check.oracle.exact import squared_norm
from proofs_check.oracle.rigorous import (
    LogTerm,
    Real,
    approximately,
    at_most,
    decimal,
    exactly,
    monotone,
)
from proofs_check.oracle.spectra import eigenvalues

minimax_changing_trees = Claim(
    "minimax-changing-trees",
    "As T → ∞, with bounded leaves, regrouping a tree in each round can cost a factor of order d",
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

    So as $`T \to \infty`$, the factor of $`\log T`$ is $`m B^2 s`$ for any one of these trees, and
    lies between $`d / 9`$ and $`d`$ times that when they take turns. The shape of a fixed tree
    enters only through $`\bar y^2 = B^2 s`$, as in `minimax-fixed-s`. This bears on the paper's
    closing question, how the structure of usual summing matrices affects the rates.

    **At practical horizons these bounds do not show the gap.** At Labour's sizes, $`d = 32`$ and
    $`m = 13`$, the lower bound for changing trees passes the upper bound for a fixed one between
    $`T = 10^{15}`$ and $`3 \cdot 10^{15}`$. For $`d \le 8`$ it never does. A game of 48 rounds
    shows the effect on one learner: with $`d = 4`$, MultiVAW-OHF exceeds what `sharp-multivaw`
    allows on any one of the trees. This paragraph rests on two checks, and not on Coq.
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
    remark="""As T → ∞, with bounded data, regrouping a tree in each round can cost a factor of
    order d. The paper has the upper bound (6), and asks how structure affects the rates. For
    coherent responses, ‖x_t‖ ≤ 1, and leaves and weights in [−B, B], the best possible regret on a
    fixed tree grows as m ȳ² log T: its shape enters only through ȳ. If d is a power of 2, some
    regrouped trees cost d/9 to d times as much. Our bounds show a gap only near T = 10¹⁵ at
    Labour's sizes, and never for d ≤ 8, but a game of 48 rounds shows one for MultiVAW-OHF.""",
    importance=70,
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


def _fixed_tree_bound(d: int, m: int, T: int) -> Real:
    """The upper bound for a fixed tree of the same size, m B² s (1 + log(1 + T/m))."""
    scale = m * B**2 * tree_size(d)
    return monotone(lambda log_term: scale + log_term, LogTerm(scale, exactly(1 + Fraction(T, m))))


@minimax_changing_trees.check("exact")
def where_the_bounds_cross(ctx: Context) -> Outcome:
    """At d = 32 and m = 13, the lower bound is below the fixed tree's upper bound for every ε at
    T = 10¹⁵, and above it for some ε at three times that. Their ratio grows with T. For d ≤ 8, its
    limit is below 1 for every ε."""
    d, m, T = 32, 13, 10**15
    epsilons = [Fraction(k, 200) for k in range(201)]
    for low, high in pairwise(epsilons):
        # Between two values of ε, the factor is largest at the first, the logarithm at the second.
        most = LogTerm(lower_bound(d, m, T, low).factor, lower_bound(d, m, T, high).argument)
        require(at_most(most, _fixed_tree_bound(d, m, T)), f"they may cross by T = {T:.0e}")
    later = (lower_bound(d, m, 3 * T, epsilon) for epsilon in epsilons)
    crossed = any(at_most(_fixed_tree_bound(d, m, 3 * T), least) for least in later)
    require(crossed, f"they have not crossed by T = {3 * T:.0e}")
    # The limit is the ratio of the factors of log T. For any m, it is largest as ε tends to 0.
    limits = {
        d: lower_bound(d, m, T, Fraction(0)).factor / (m * B**2 * tree_size(d)) for d in (2, 4, 8)
    }
    require(max(limits.values()) < 1, "they cross for some d ≤ 8")
    summary = f"they cross between T = {T:.0e} and {3 * T:.0e}; for d = 8 the limit is {limits[8]}"
    return Outcome(2 + len(limits), summary)


@minimax_changing_trees.check("adversarial")
def short_game(ctx: Context) -> Outcome:
    """With d = 4 and x_t = λ = 1, the three trees take turns for 48 rounds. The leaves are ±h_l,
    with a sign that flips in each cycle. MultiVAW-OHF's excess must round to 70.9, and lie above
    the log term of `sharp-multivaw`, which is the same for each of the trees."""
    T, directions = 48, sylvester(4)[1:]
    leaves = [(-1) ** (t // 3) * directions[t % 3] for t in range(T)]
    Ss = tuple(halves(directions[t % 3]) for t in range(T))
    ys = tuple(S @ b for S, b in zip(Ss, leaves, strict=True))
    game = HierarchyGame(Ss, (rational([1]),) * T, ys, Fraction(1))
    sigma_squared = max(eigenvalues(S.T @ S)[0] for S in Ss[:3])
    on_one_tree = Certificate(
        ohf_excess(game, ctx.implementation), log_term_sharp(game, sigma_squared)
    )
    as_stated = decimal(approximately(on_one_tree.excess.value), 3) == "70.9"
    require(as_stated and not on_one_tree.holds, on_one_tree.in_words())
    return Outcome(1, on_one_tree.in_words(), sizes=sizes(game))
