"""The small games with which an attack begins, and how each is carried into a setting."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, product
from pathlib import Path
from typing import TypeAlias

import numpy as np

from ...core.arrays import Floats
from ...core.games import Game, HierarchyGame
from ...core.sampling import sample
from ...oracle.case_files import load
from .. import opponents
from ..allowed_games import AllowedGames
from ..families import alternating
from ..search import Budget, search
from ..shrinking import rounded
from ..strategies import games, hierarchy_games
from .conjecture import Opponent
from .drafts import Draft, Round, Setting, filled, plain, with_regularizers
from .trees import flat, small_tree_games
from .user_code import fractions

WITNESSES = Path(__file__).parents[1] / "witnesses"
Match: TypeAlias = tuple[Draft, Opponent | None]


def matches(setting: Setting, seed: int) -> Iterator[Match]:
    """Each starting game, with its opponent if it has one. The smallest games come first."""
    for one in chain(_scalar(), _small_families()):
        yield from ((draft, None) for draft in _in_each_form(one, setting))
    if setting.has_changing_S:
        yield from ((draft, None) for draft in _on_trees(setting))
    for case in chain(stored(), _generated(setting, seed), _searched(seed)):
        yield from_case(case, setting), None
    for one, opponent in _against_opponents(seed):
        yield next(_in_each_form(one, setting)), opponent


def single_rounds(setting: Setting) -> list[Draft]:
    """The games of one round in which x = λ = 1 and ‖y‖ is 1 or a little less."""
    return list(_in_each_form(plain([[[1]]], [[1]], 1), setting))


def stored() -> Iterator[Game | HierarchyGame]:
    """The games that refuted a false statement of the audit, or came closest to a true one."""
    for path in sorted(WITNESSES.glob("*.json")):
        if isinstance(case := load(path).case, Game | HierarchyGame):
            yield case


def from_case(case: Game | HierarchyGame, setting: Setting) -> Draft:
    """One of the audit's games, as the nearest draft in this setting.

    Unless Λ may grow, λ is the first entry of Λ_1.
    """
    if isinstance(case, HierarchyGame):
        if setting.has_changing_S:
            parts = zip(case.xs, case.ys, case.Ss, strict=True)
            rounds = tuple(Round(filled(x[None]), filled(y), filled(S)) for x, y, S in parts)
            return Draft(rounds, float(case.lam), setting)
        case = case.vectorised(case.lam)
    draft = plain(map(filled, case.Xs), map(filled, case.ys), case.Lambda(1)[0, 0])
    if not setting.is_growing or setting.is_hierarchy:
        return next(_in_hierarchies(draft, setting))
    Lambdas = [case.Lambda(t).astype(float) for t in range(1, case.T + 1)]
    return with_regularizers(replace(draft, setting=setting), Lambdas, digits=3)


def _in_each_form(one: Draft, setting: Setting) -> Iterator[Draft]:
    """A plain draft in each hierarchy, and with a Λ that stays, rises steadily, or jumps."""
    for draft in _in_hierarchies(one, setting):
        yield draft
        if setting.is_growing:
            unit, T = rounded(draft.lam**0.5, 1) * np.eye(draft.columns), draft.T
            yield draft.with_rounds(one._replace(rise=unit) for one in draft.rounds)
            for t in sorted({1, T - 1} & set(range(1, T))):
                rounds = list(draft.rounds)
                rounds[t] = rounds[t]._replace(rise=3 * unit)
                yield draft.with_rounds(rounds)


def _in_hierarchies(one: Draft, setting: Setting) -> Iterator[Draft]:
    """A plain draft, as one or more drafts in the setting's hierarchy.

    A changing S_t can stand for X_t. Otherwise the responses are laid along a direction u of the
    nodes. A game of one or two rounds is tried along several directions, a longer one along one.
    """
    if not setting.is_hierarchy:
        yield replace(one, setting=setting)
        return
    forms = []
    if setting.S is None:
        rounds = tuple(Round(np.ones((1, 1)), y, X) for X, y, _, _ in one.rounds)
        yield Draft(rounds, one.lam, setting)
        forms.append((np.ones((1, 1)), np.ones(1)))
    S = flat(2) if setting.S is None else setting.S.astype(float)
    forms += [(S, u) for u in _directions(S)]
    most = 2 if setting.has_changing_S else len(forms)
    for S, u in forms[: most if one.T <= 2 else 1]:
        # Each row of X_t becomes a round, whose response lies along u.
        rows = ((x, v) for X, y, _, _ in one.rounds for x, v in zip(X, y, strict=True))
        yield Draft(tuple(Round(x[None], v * u, S) for x, v in rows), one.lam, setting)


def _directions(S: Floats) -> list[Floats]:
    """Responses of norm at most 1: near the directions that S stretches most and least, and at
    the last node alone. Eighths and powers of 2 keep the first two exactly coherent."""
    _, sizes, leaves = np.linalg.svd(S, full_matrices=False)
    strong = leaves[sizes > 1e-9 * sizes[0]]
    ends = [*strong[:1], *strong[1:][-1:]]
    coherent = [S @ np.round(8 * v / v[np.argmax(abs(v))]) for v in ends]
    scaled = [u / 2 ** np.ceil(np.log2(np.linalg.norm(u))) for u in coherent if u.any()]
    return [*scaled, np.eye(len(S))[-1]]


def _scalar() -> Iterator[Draft]:
    """One or two rounds, at sizes that show a wrong power of ȳ, X̄ or λ."""
    for y, lam, x in product((1, 100, 0.01), (1, 10, 1e3, 1e5, 1e11, 0.1, 1e-3), (1, 10, 0.1)):
        yield plain([[[x]]], [[y]], lam)
    for lam, x, y in product((1, 10, 0.1), (1, 2, 10, 100, 0.1), (1, -1)):
        yield plain([[[1]], [[x]]], [[1], [y]], lam)


def _small_families() -> Iterator[Draft]:
    """Games of a few rounds, in which the features take turns, repeat or grow."""
    for d, cycles, log_term in product((1, 2, 3), (1, 2, 8), (0.1, 1, 4)):
        one = from_case(alternating(AllowedGames(d, d), d * cycles, log_term), Setting())
        yield one
        # This is the same game in other units, for conjectures that fix λ = 1.
        Xs = (rounded(each.X / one.lam**0.5, 2) for each in one.rounds)
        yield plain(Xs, (each.y for each in one.rounds), 1)
    for n, d, lam in product((1, 4), (1, 2, 4), (1, 30)):
        yield plain([np.ones((n, d))] * 4, np.outer([1, -1, 1, -1], np.ones(n)), lam)
        yield plain([np.eye(n, d)] * 6, np.ones((6, n)), lam)
    # In these games, the features shrink or grow geometrically.
    for base, T, sign in product((0.5, 2, 4), (4, 8), (1, -1)):
        yield plain(base ** np.arange(T).reshape(T, 1, 1), sign ** np.arange(T).reshape(T, 1), 1)
    # Only the last row, or the last column, has anything to learn.
    yield plain([np.eye(16)[:, -2:] / 2] * 4, [np.eye(16)[-1]] * 4, 0.25)
    yield plain(np.eye(32)[[-1] * 16][:, None], np.ones((16, 1)), 1)


def _on_trees(setting: Setting) -> Iterator[Draft]:
    """One cycle of each game on a tree, with little to learn and with much."""
    for one, lam in product(small_tree_games(setting), (100.0, 1.0)):
        yield replace(one, lam=lam)


def _generated(setting: Setting, seed: int) -> Iterator[Game | HierarchyGame]:
    plain_games, hierarchies = (15, 80) if setting.is_hierarchy else (80, 15)
    strategy = games("any" if setting.is_growing else "scalar")
    yield from sample(strategy, plain_games, ("refute", seed))
    yield from sample(hierarchy_games(), hierarchies, ("refute", seed))


def _searched(seed: int) -> Iterator[Game | HierarchyGame]:
    """Games from a gradient search against MultiVAW and FTRL, whose gradients are known."""
    for allowed in (AllowedGames(2, 2), AllowedGames(2, 2, learner="ftrl")):
        yield search(allowed, Budget(rounds=16, starts=1, steps=100, digits=2), seed).game


def _against_opponents(seed: int) -> Iterator[Match]:
    features: list[tuple[Floats, float]] = [
        (np.ones((12, 1, 1)), 1),
        (np.ones((60, 1, 1)), 10),
        (np.tile(np.eye(2), (12, 1))[:, None], 1),
        (np.random.default_rng(seed % 2**64).standard_normal((16, 2, 3)).round(1), 10),
    ]
    for Xs, lam in features:
        for opponent in opponents.fresh_opponents(len(Xs)):
            yield plain(Xs, np.zeros(Xs.shape[:2]), lam), _in_floats(opponent)


def _in_floats(opponent: opponents.Opponent) -> Opponent:
    return lambda forecast, _: opponent(fractions(forecast)).astype(float)
