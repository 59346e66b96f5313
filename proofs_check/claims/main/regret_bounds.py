"""Section 3: the definition of MultiVAW and its regret bounds."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
from hypothesis.strategies import SearchStrategy

import multivaw
from proofs_check.adversaries.opponents import adaptive
from proofs_check.adversaries.strategies import LONG, awkward_games, games
from proofs_check.core.arrays import Array, eye, zeros
from proofs_check.core.evidence import require, require_same
from proofs_check.core.games import Game, Inapplicable, play
from proofs_check.core.implementation import Implementation
from proofs_check.core.registry import Claim, Strategy
from proofs_check.oracle import certificates, definitions
from proofs_check.oracle.certificates import Certificate, largest_square
from proofs_check.oracle.exact import is_definite, squared_norm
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


def against_multivaw(games: SearchStrategy[Game]) -> Strategy:
    """These games, with the responses that adaptive opponents give to MultiVAW."""
    return lambda impl: adaptive(games, lambda g: impl.MultiVAW(g.regularizer), lambda g: [g.Xs])


@theorem_3_1.exact(games(), cases=100, deep=6_000)
def main_bound(game: Game, impl: Implementation) -> Certificate:
    """The bound for all competitors, on games with changing n_t and growing Λ_t."""
    return certificates.theorem_3_1(game, impl)


theorem_3_1.against_opponents(main_bound, against_multivaw(games()), cases=25, deep=1_000)
theorem_3_1.on_long_games("adversarial", main_bound, against_multivaw(games(rounds=LONG)), cases=3)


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


@corollary_3_2.exact(games("scalar"), cases=60, deep=8_000)
def ridge_bound(game: Game, impl: Implementation) -> Certificate:
    """The bound for all competitors, with λ from 1e-12 to 1e12."""
    return certificates.corollary_3_2(game, impl)


corollary_3_2.against_opponents(
    ridge_bound, against_multivaw(games("scalar")), cases=20, deep=1_000
)


closed_form = Claim(
    "closed-form",
    "Formula (4) gives the one minimiser of MultiVAW's objective",
    "Equations (3), (4)",
    r"""
    With $`A_t = \Lambda_t + \sum_{s \le t} X_s^\top X_s`$ and
    $`b_t = \sum_{s \le t} X_s^\top y_s`$, the vector $`\theta_t = A_t^{-1} b_{t-1}`$ is the one
    minimiser of

    ```math
    \sum_{s \lt t} \lVert X_s \theta - y_s \rVert^2 + \lVert X_t \theta \rVert^2
      + \lVert \theta \rVert_{\Lambda_t}^2 .
    ```
    """,
    lines=("MultiVAW",),
)


@closed_form.exact(games(), cases=15)
def weights_minimise_the_objective(game: Game, impl: Implementation) -> None:
    """The objective is only evaluated, never solved. Its differences, exact for a quadratic, give
    a zero gradient at the reference's θ_T and a positive definite Hessian."""
    learner, X_T, Lambda = multivaw.MultiVAW(game.regularizer), game.Xs[-1], game.Lambda(game.T)
    play(learner, game.Xs[:-1], game.ys[:-1])
    theta_T, units = learner.weights(X_T), eye(game.d)

    def f(theta: Array) -> Fraction:
        past = definitions.loss(game, theta, game.T - 1)
        return past + squared_norm(X_T @ theta) + Fraction(theta @ Lambda @ theta)

    require(all(f(theta_T + e) == f(theta_T - e) for e in units), "the gradient is not 0")
    at_0, at = f(zeros(game.d)), [f(e) for e in units]
    hessian = [
        [f(u + v) - at[i] - at[j] + at_0 for j, v in enumerate(units)] for i, u in enumerate(units)
    ]
    require(is_definite(np.array(hessian)), "the Hessian is not positive definite")


@closed_form.exact(games(), cases=60, deep=2_000)
def predictions_follow_the_formula(game: Game, impl: Implementation) -> None:
    """Every prediction equals X_t A_t⁻¹ b_(t−1), computed afresh by FLINT."""
    predictions = play(impl.MultiVAW(game.regularizer), game.Xs, game.ys)
    require_same(predictions, definitions.multivaw(game))


@closed_form.exact(games(rounds=LONG), cases=4)
def formula_on_long_games(game: Game, impl: Implementation) -> None:
    """The same over 24 rounds or more, for faults that show late."""
    predictions_follow_the_formula(game, impl)


@closed_form.exact(awkward_games(), cases=6)
def formula_at_awkward_shapes(game: Game, impl: Implementation) -> None:
    """The same where every game has n_t = 0, n_t > d and a growing Λ_t, whatever the seed."""
    predictions_follow_the_formula(game, impl)


vaw = Claim(
    "vaw",
    "VAW and its bound (2) are the case of one response a round",
    "Equation (2), Section 3.1",
    r"""
    With $`X_t = x_t^\top`$ and $`\Lambda = \lambda I`$, MultiVAW is VAW, and Corollary 3.2 is VAW's
    bound (2). If the features span $`\mathbb R^d`$, the choice
    $`\Lambda = \lambda \sum_{s \le T} x_s x_s^\top`$ gives the variant for features known
    beforehand, and Theorem 3.1 becomes

    ```math
    R_T(\theta) \le \lambda \sum_t (x_t^\top \theta)^2 + d \bar y^2 \log (1 + 1 / \lambda) .
    ```
    """,
    lines=("VAW",),
)


def _play_vaw(game: Game, impl: Implementation) -> list[Array]:
    if any(len(X) != 1 for X in game.Xs):
        raise Inapplicable("this claim needs n_t = 1 in every round")
    xs, ys = [X[0] for X in game.Xs], [y[0] for y in game.ys]
    return [np.array([p]) for p in play(impl.VAW(game.regularizer), xs, ys)]


@vaw.exact(games("scalar", univariate=True), cases=25, deep=1_500)
def univariate_bound(game: Game, impl: Implementation) -> Certificate:
    """VAW predicts what the closed form does with n_t = 1, and meets bound (2)."""
    predictions = _play_vaw(game, impl)
    require_same(predictions, definitions.multivaw(game))
    return Certificate(certificates.excess(game, predictions), certificates.log_term_3_2(game))


def _spanning(game: Game) -> Game:
    """Add the unit vectors as last rounds, so that the features span the space."""
    Xs = (*game.Xs, *(e[None] for e in eye(game.d)))
    return Game(Xs, (*game.ys, *[game.ys[0]] * game.d), (game.lam,) * len(Xs))


def with_known_features(game: Game) -> Game:
    X = np.vstack(game.Xs)
    return replace(game, Lambdas=(X.T @ X * game.lam,) * game.T)


@vaw.exact(games("scalar", univariate=True).map(_spanning), cases=15)
def known_features_bound(game: Game, impl: Implementation) -> Certificate:
    """The variant with Λ = λΣ x_s x_sᵀ follows the closed form and meets its bound."""
    known = with_known_features(game)
    if not is_definite(known.Lambda(1)):
        raise Inapplicable("the variant for known features needs features that span the space")
    predictions = _play_vaw(known, impl)
    require_same(predictions, definitions.multivaw(known))
    log_term = LogTerm(game.d * largest_square(game.ys), exactly(1 + 1 / game.lam))
    return Certificate(certificates.excess(known, predictions), log_term)
