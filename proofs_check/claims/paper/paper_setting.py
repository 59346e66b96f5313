"""What the paper says of its setting: its examples, and how it differs from OCO."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
import sympy

import multivaw
from multivaw import paper
from proofs_check.adversaries.strategies import games, hierarchy_games
from proofs_check.core.arrays import Array, equal, eye, rational
from proofs_check.core.evidence import Context, Outcome, require, require_same
from proofs_check.core.games import Game, HierarchyGame, Inapplicable, play
from proofs_check.core.implementation import Implementation
from proofs_check.core.registry import Claim
from proofs_check.oracle import certificates
from proofs_check.oracle.definitions import independent_runs
from proofs_check.oracle.exact import is_semidefinite, projector, rank, squared_norm
from proofs_check.oracle.symbolic import Identities, generic, over_shapes

examples = Claim(
    "examples",
    "Multiple-output regression and a tree fit the paper's model",
    "Examples 2.4, 4.1",
    r"""
    - **Example 2.4.** Predicting $`\Theta_t x_t`$ is the paper's model with
      $`X_t = x_t^\top \otimes I`$, but for the moment at which $`x_t`$ is shown. Its responses can
      be learnt one by one (Section 2.2): with $`\Lambda = \lambda I`$, MultiVAW is a VAW run for
      each.
    - **Example 4.1.** The printed $`S`$ is injective, and its image is the set of vectors that meet
      the three sums of Figure 1. A VAW run for each node can break these sums (Section 2.2), though
      not if the responses keep them: see [coherent-data](beyond.md#coherent-data).

    Example 2.1, the univariate case, is checked under [vaw](paper.md#vaw). Remark 2.2, the model
    $`V_t \Theta_t W_t`$, is checked under [proposition-a.1](paper.md#proposition-a1).
    """,
    lines=("MultiVAW",),
)


def _unconstrained(game: HierarchyGame) -> HierarchyGame:
    return replace(game, Ss=(eye(len(game.S)),) * game.T)


@examples.exact(hierarchy_games("fixed").map(_unconstrained), cases=10)
def outputs_are_learnt_one_by_one(game: HierarchyGame, impl: Implementation) -> None:
    """MultiVAW on X_t = x_tᵀ ⊗ I equals, under ==, a VAW run for each output computed by FLINT."""
    if not equal(game.S, eye(game.d)):
        raise Inapplicable("Example 2.4 needs S = I")
    Xs = [multivaw.ohf_features(game.S, x) for x in game.xs]
    require_same(play(impl.MultiVAW(game.lam), Xs, game.ys), independent_runs(game))


# Example 4.1 as printed. Each row of SUMS is one equation of Figure 1, as parent − children = 0.
PRINTED_S = np.vstack([rational([[1, 1, 1, 1, 1], [1, 1, 1, 0, 0], [0, 0, 0, 1, 1]]), eye(5)])
SUMS = rational(
    [[1, -1, -1, 0, 0, 0, 0, 0], [0, 1, 0, -1, -1, -1, 0, 0], [0, 0, 1, 0, 0, 0, -1, -1]]
)


@examples.check("exact")
def image_is_what_keeps_the_sums(ctx: Context) -> Outcome:
    """The five columns of the printed S are independent and meet the three sums, which leave five
    dimensions. After a response that misses a sum, a VAW run for each node misses it too."""
    n, d = PRINTED_S.shape
    require(not (SUMS @ PRINTED_S).any(), "a column of S misses a sum")
    require(rank(PRINTED_S) == d == n - rank(SUMS), "S is no basis of what keeps the sums")
    only_the_total = HierarchyGame(
        (PRINTED_S,) * 2, (rational([1]),) * 2, (eye(n)[0],) * 2, Fraction(1)
    )
    require((SUMS @ independent_runs(only_the_total)[-1]).any(), "the separate runs keep the sums")
    return Outcome(1)


not_oco = Claim(
    "not-oco",
    "The setting is not that of online convex optimisation",
    "Section 1, Remark 2.3",
    r"""
    - **Remark 2.3.** In online convex optimisation (OCO), $`\theta_t`$ is chosen before anything of
      round $`t`$ is shown. Here it may depend on $`X_t`$, and MultiVAW's does. We add that this
      matters: a deterministic learner that chooses $`\theta_t`$ without $`X_t`$ breaks the bound of
      Corollary 3.2 on some game.
    - **Section 1, on OGD and FTRL.** The loss $`f(\theta) = \lVert X \theta - y \rVert^2`$ is not
      strongly convex unless $`X`$ is injective. With two features or more, $`x^\top \otimes S`$
      never is.
    - **Section 1, on ONS.** $`e^{-\alpha f}`$ has a Hessian $`\preceq 0`$ at $`\theta`$ if and only
      if $`2 \alpha \lVert P_X (X \theta - y) \rVert^2 \le 1`$, where $`P_X`$ projects onto the
      image of $`X`$. So $`f`$ is exp-concave on each bounded set, but for $`X \ne 0`$ no
      $`\alpha \gt 0`$ serves every $`\theta`$.
    """,
    proof=r"""
    Take $`d = \lambda = 1`$, and play $`x = y = 1`$ while $`\theta_t = 0`$. If that lasts ten
    rounds, the regret at $`\theta = 1`$ is 10, and the bound is $`1 + \log 11`$. Otherwise play
    $`y = 0`$ and a large $`x`$: the regret at $`\theta = 0`$ grows as $`x^2 \theta_t^2`$, and the
    bound only as $`\log x^2`$. A larger $`\lambda`$ needs only more rounds. The other two points
    follow from the Hessians below.
    """,
    lines=("MultiVAW", "FTRL", "OGD"),
)


def _game_against(learner: Any) -> tuple[Game, list[Array]]:
    """The game of the argument above, and the learner's forecasts on it.

    A learner that chooses θ_t without X_t gives it away as its forecast for x = 1.
    """
    Xs: list[Array] = []
    ys, forecasts, theta = [], [], 0
    while theta == 0 and len(Xs) < 10:
        (theta,) = learner.predict(rational([[1]]))
        x, y = (1, 1) if theta == 0 else (10 * max(1, 1 / theta**2), 0)
        Xs.append(rational([[x]]))
        ys.append(rational([y]))
        forecasts += play(learner, Xs[-1:], ys[-1:])
    return Game(tuple(Xs), tuple(ys), (Fraction(1),) * len(Xs)), forecasts


def _meets_corollary_3_2(game: Game, forecasts: list[Array]) -> bool:
    excess = certificates.excess(game, forecasts)
    return certificates.Certificate(excess, certificates.log_term_3_2(game)).holds


@not_oco.check("adversarial")
def features_must_come_first(ctx: Context) -> Outcome:
    """The opponent of the argument plays FTRL and OGD at three settings each, and a learner that
    stays at 0. Each must break the bound for λ = 1, and MultiVAW must meet it on the same games."""
    impl, settings = ctx.implementation, rational(["1/1000", 1, 1000])
    learners = {f"FTRL at λ = {lam}": impl.FTRL(lam) for lam in settings}
    learners |= {f"OGD at η = {step}": impl.OGD(step, Fraction(100)) for step in settings}
    learners["OGD in a box of radius 0"] = impl.OGD(Fraction(1), Fraction(0))
    for name, learner in learners.items():
        game, forecasts = _game_against(learner)
        require(not _meets_corollary_3_2(game, forecasts), f"{name} meets the bound")
        ours = play(impl.MultiVAW(game.lam), game.Xs, game.ys)
        require(_meets_corollary_3_2(game, ours), f"MultiVAW breaks it on the game against {name}")
    return Outcome(len(learners))


def _curvature(X: Array, residual: Array, alpha: Any) -> Array:
    """The Hessian of exp(−αf), divided by −2α exp(−αf). Concavity asks that this be ⪰ 0."""
    return np.asarray(X.T @ X - np.outer(X.T @ residual, X.T @ residual) * 2 * alpha)


def _hessian_identities(n: int, d: int) -> Identities:
    X, y, theta, alpha = generic("x", n, d), generic("y", n), generic("w", d), sympy.Symbol("alpha")
    loss = paper.squared_norm(X @ theta - y)
    exponential = sympy.exp(-alpha * loss)
    # Each entry of the Hessian is a multiple of the exponential, so setting that to 1 divides it.
    divided = sympy.hessian(exponential, list(theta)).xreplace({exponential: 1})
    return {
        "the Hessian of f": (sympy.hessian(loss, list(theta)), 2 * X.T @ X),
        "the Hessian of exp(−αf)": (divided, _curvature(X, X @ theta - y, alpha) * -2 * alpha),
    }


@not_oco.check("symbolic")
def hessians(ctx: Context) -> Outcome:
    """By differentiation, f has the Hessian 2XᵀX, and exp(−αf) has −2α exp(−αf) Xᵀ(I − 2α rrᵀ)X,
    with r = Xθ − y."""
    return over_shapes(_hessian_identities, "n, d", [(1, 2), (2, 2), (3, 1)])


@not_oco.exact(games("scalar"), cases=10)
def exp_concavity_ends_at_the_threshold(game: Game, impl: Implementation) -> None:
    """At θ = 0, in each round, the second Hessian is ⪯ 0 at the α where 2α‖P_X r‖² = 1, and is not
    at 1.001 times that α."""
    for X, y in zip(game.Xs, game.ys, strict=True):
        if (X.T @ y).any():
            alpha = 1 / (2 * squared_norm(projector(X) @ y))
            require(is_semidefinite(_curvature(X, -y, alpha)), "it is not concave at the threshold")
            beyond = _curvature(X, -y, alpha * Fraction(1001, 1000))
            require(not is_semidefinite(beyond), "it is concave beyond the threshold")


@not_oco.exact(hierarchy_games(), cases=10)
def hierarchies_lack_strong_convexity(game: HierarchyGame, impl: Implementation) -> None:
    """By its exact rank, x_tᵀ ⊗ S_t is injective only for one nonzero feature and an injective S_t.
    Otherwise the first Hessian is singular."""
    for S, x in zip(game.Ss, game.xs, strict=True):
        injective = rank(multivaw.ohf_features(S, x)) == game.d * game.m
        expected = game.m == 1 and x.any() and rank(S) == game.d
        require(injective == expected, f"xᵀ ⊗ S is {'' if injective else 'not '}injective")
