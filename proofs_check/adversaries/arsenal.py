"""Every game that the audit can bring against a conjecture, the small ones first."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from ..core.games import Game, HierarchyGame
from ..core.sampling import sample
from ..oracle.case_files import load
from .arena import Arena
from .families import alternating
from .opponents import Opponent, fresh_opponents
from .search import Effort, search
from .strategies import games, hierarchy_games
from .surrogate import Floats
from .trials import Trial, from_game, rounded, trial

WITNESSES = Path(__file__).with_name("witnesses")
Match = tuple[Trial, Opponent | None]


def matches(seed: int) -> Iterator[Match]:
    rng = np.random.default_rng(seed % 2**64)
    for source in (_scalar(), _small_families(), stored(), _generated(seed), _searched(seed)):
        yield from ((one, None) for one in source)
    yield from _against_opponents(rng)
    yield from ((one, None) for one in _large_families())


def stored() -> Iterator[Trial]:
    """The games that refuted a false statement of the audit, or came closest to a true one."""
    for path in sorted(WITNESSES.glob("*.json")):
        if isinstance(case := load(path).case, Game | HierarchyGame):
            yield from_game(case)


def _scalar() -> Iterator[Trial]:
    """One or two rounds, at sizes that show a wrong power of ȳ, X̄ or λ."""
    for y, lam, x in product((1, 100, 0.01), (1, 10, 1e3, 1e5, 1e11, 0.1, 1e-3), (1, 10, 0.1)):
        yield trial([[[x]]], [[y]], lam)
    for lam, x, y in product((1, 10, 0.1), (1, 2, 10, 100, 0.1), (1, -1)):
        yield trial([[[1]], [[x]]], [[1], [y]], lam)


def _small_families() -> Iterator[Trial]:
    for d, cycles, log_term in product((1, 2, 3), (1, 2, 8), (0.1, 1, 4)):
        yield from _also_at_lambda_one(from_game(alternating(Arena(d, d), d * cycles, log_term)))
    for n, d, lam in product((1, 4), (1, 2, 4), (1, 30)):
        yield trial([np.ones((n, d))] * 4, np.outer([1, -1, 1, -1], np.ones(n)), lam)
        yield trial([np.eye(n, d)] * 6, np.ones((6, n)), lam)
    for base, T, sign in product((0.5, 2, 4), (4, 8), (1, -1)):  # each feature dwarfs the others
        yield trial(base ** np.arange(T).reshape(T, 1, 1), sign ** np.arange(T).reshape(T, 1), 1)


def _also_at_lambda_one(one: Trial) -> Iterator[Trial]:
    """The same game in other units, for conjectures that fix λ = 1."""
    yield one
    yield replace(one, Xs=tuple(rounded(X / one.lam**0.5, 2) for X in one.Xs), lam=1.0)


def _generated(seed: int) -> Iterator[Trial]:
    yield from map(from_game, sample(games("scalar"), 80, ("refute", seed)))
    yield from map(from_game, sample(hierarchy_games(), 15, ("refute", seed)))


def _searched(seed: int) -> Iterator[Trial]:
    """By gradient, so against the two learners whose gradient is known."""
    for arena in (Arena(2, 2), Arena(2, 2, learner="ftrl")):
        yield from_game(search(arena, Effort(rounds=16, starts=1, steps=100, digits=2), seed).game)


def _against_opponents(rng: np.random.Generator) -> Iterator[Match]:
    features: list[tuple[Floats, float]] = [
        (np.ones((12, 1, 1)), 1),
        (np.ones((60, 1, 1)), 10),
        (np.tile(np.eye(2), (12, 1))[:, None], 1),
        (rng.standard_normal((16, 2, 3)).round(1), 10),
    ]
    for Xs, lam in features:
        for opponent in fresh_opponents(len(Xs)):
            yield trial(Xs, np.zeros(Xs.shape[:2]), lam), opponent


def _large_families() -> Iterator[Trial]:
    """Tall, wide and long: for a missing n, d or T in a bound, and for faults that show late."""
    yield trial([np.ones((64, 1))] * 8, np.outer([1, -1] * 4, np.ones(64)), 500)
    yield trial([np.eye(64)[:, -2:] / 2] * 16, [np.eye(64)[-1]] * 16, 1)
    t = np.arange(200)  # each round adds the same share to A_t, so Theorem 3.1 stays nearly tight
    yield trial([rounded([[1.02**s]], 3) for s in t], (-1) ** t[:, None], 25)
    for log_term in (8, 100):
        yield from_game(alternating(Arena(1, 32), 64, log_term))
    yield trial(np.eye(32)[[-1] * 16][:, None], np.ones((16, 1)), 1)
    for d, T, log_term in ((1, 100, 1), (3, 360, 5), (1, 400, 1), (1, 1000, 9)):
        yield from_game(alternating(Arena(1, d), T, log_term))
    yield trial(np.ones((1200, 1, 1)), np.repeat([1, -1], [1000, 200])[:, None], 1)
