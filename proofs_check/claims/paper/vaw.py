"""VAW as the case of one response a round, and its variant for features known beforehand."""

from dataclasses import replace

import numpy as np

from proofs_check.adversaries.allowed_games import AllowedGames
from proofs_check.adversaries.strategies import games
from proofs_check.claims.helpers import formal, real_data, tightness
from proofs_check.core.arrays import Array, eye
from proofs_check.core.evidence import require_same
from proofs_check.core.games import Game, Inapplicable, play
from proofs_check.core.implementation import Implementation
from proofs_check.core.registry import Claim
from proofs_check.experiments.bounds_on_data import Observation
from proofs_check.oracle import certificates, definitions
from proofs_check.oracle.certificates import Certificate, largest_square
from proofs_check.oracle.exact import is_definite
from proofs_check.oracle.rigorous import LogTerm, exactly

vaw = Claim(
    "vaw",
    "VAW and its bound (2) are the case of one response a round",
    "Equation (2), Section 3.1",
    r"""
    With $`X_t = x_t^\top`$ and $`\Lambda = \lambda I`$, MultiVAW is VAW, and Corollary 3.2 is VAW's
    bound (2), which the paper quotes from Gaillard, Cesa-Bianchi and their co-authors.

    If the features span $`\mathbb R^d`$, the choice
    $`\Lambda = \lambda \sum_{s \le T} x_s x_s^\top`$ gives the variant of Gaillard and co-authors
    for features known beforehand. The paper states no bound for it, but Theorem 3.1 becomes

    ```math
    R_T(\theta) \le \lambda \sum_t (x_t^\top \theta)^2 + d \bar y^2 \log (1 + 1 / \lambda) .
    ```
    """,
    lines=("VAW",),
)
formal.add_proof(
    vaw,
    ["def_vaw", "vaw_is_multivaw", "vaw_bound", "vaw_known_features"],
    instances=["vaw_bound"],
    note=formal.any_bound("xbar", "ybar") + " `pd G` says that the features span ℝᵈ.",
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


WORST_CASES = [
    tightness.add_worst_cases(vaw, "bound-2", "Bound (2)", AllowedGames(1, 3), univariate_bound),
    tightness.add_worst_cases(
        vaw,
        "known-features",
        "Theorem 3.1 for known features",
        AllowedGames(1, 3, regularizer="known"),
        known_features_bound,
    ),
]
real_data.add_bound(vaw, Observation.vaw, "`VAW`, for the total,")
