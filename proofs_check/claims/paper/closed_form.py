"""Section 3.2: formula (4) is the minimiser by which MultiVAW is defined."""

from fractions import Fraction

import numpy as np

import multivaw
from proofs_check.adversaries.strategies import LONG, awkward_games, games
from proofs_check.claims.helpers import formal
from proofs_check.core.arrays import Array, eye, zeros
from proofs_check.core.evidence import require, require_same
from proofs_check.core.games import Game, play
from proofs_check.core.implementation import Implementation
from proofs_check.core.registry import Claim
from proofs_check.oracle import definitions
from proofs_check.oracle.exact import is_definite, squared_norm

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
formal.add_proof(closed_form, ["closed_form", "def_argmin"])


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
