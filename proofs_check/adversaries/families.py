"""Games built to reach the bounds: the features take turns, and the response flips each cycle.

Every other cycle brings b_t back to 0, so the learner gains nothing from the past and pays nearly
all that the proof allows it to.
"""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..core.arrays import Array, eye, rational
from ..core.games import Game, HierarchyGame
from .allowed_games import AllowedGames


def alternating(allowed: AllowedGames, T: int, log_term: float = 1) -> Game | HierarchyGame:
    """An allowed game of T rounds, whose log term is about `log_term` times ȳ².

    In a cycle, each feature has one turn. It has d rounds, or dm in a hierarchy, or m with a fixed
    S. T should be a multiple of two cycles. With a growing regulariser, the game has 2T rounds.
    """
    if allowed.regularizer == "growing":
        return _growing(alternating(replace(allowed, regularizer="ridge"), 2 * T), allowed.d)
    lam, m = allowed.lam(T, log_term), allowed.m or 1
    if allowed.S is not None:
        return _along(_top_direction(allowed.S), allowed.S, m, T, lam)
    # Round t shows one leaf, or one coordinate, in row t mod n.
    rows, units, features = eye(allowed.n), eye(allowed.d), eye(m)
    Ss = tuple(np.outer(rows[t % allowed.n], units[t % allowed.d]) for t in range(T))
    ys = tuple(rows[t % allowed.n] * (-1) ** (t // (allowed.d * m)) for t in range(T))
    if allowed.m:
        return HierarchyGame(Ss, tuple(features[t // allowed.d % m] for t in range(T)), ys, lam)
    return Game(Ss, ys, (lam,) * T)


def _growing(game: Game | HierarchyGame, d: int) -> Game:
    """Λ_t grows more than tenfold, in steps that are taken while b_t is 0 and so cost nothing."""
    assert isinstance(game, Game)
    first = Fraction(game.T // 5)
    return replace(game, Lambdas=tuple(first + 4 * d * (t // (2 * d)) for t in range(game.T)))


def _along(y: Array, S: Array, m: int, T: int, lam: Fraction) -> HierarchyGame:
    """The alternating game for a fixed S, in which every response is y or −y."""
    features = eye(m)
    xs = tuple(features[t % m] for t in range(T))
    return HierarchyGame((S,) * T, xs, tuple(y * (-1) ** (t // m) for t in range(T)), lam)


def _top_direction(S: Array) -> Array:
    """Whole numbers in Im S, close to the direction u_1: two steps of the power method."""
    return np.asarray(S @ (S.T @ (S @ (S.T @ (S @ rational([1] * S.shape[1]))))))
