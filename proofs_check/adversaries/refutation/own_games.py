"""The games that a user passes as `games=`, checked and made into drafts."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from multivaw import bounds

from ...core.arrays import Floats
from ...oracle.case_files import MAX_UNKNOWNS
from .drafts import Draft, Round, Setting, filled, with_regularizers


def own_drafts(games: Any, setting: Setting) -> list[Draft]:
    """A draft for each game. It raises ValueError, naming the game, on one that is malformed."""
    names = [*(f"{name}s" for name in setting.inputs), "ys", "Λ" if setting.is_growing else "λ"]
    form = f"({', '.join(names)})"
    if not isinstance(games, Iterable):
        raise ValueError(f"games must be a list of tuples {form}, not {games!r:.60}")
    drafts = []
    for i, game in enumerate(games):
        if not isinstance(game, tuple | list) or len(game) != len(names):
            raise ValueError(f"games[{i}] must be a tuple {form}, not {game!r:.60}")
        try:
            drafts.append(_draft([list(part) for part in game[:-1]], game[-1], setting))
        except (TypeError, ValueError, OverflowError) as error:
            raise ValueError(f"games[{i}] is no game {form}: {error}") from error
    return drafts


def _draft(parts: list[list[Any]], regularizer: Any, setting: Setting) -> Draft:
    # The reference's bounds are called only for their checks of shapes, NaN and the sign of λ.
    lam = 1 if setting.is_growing else regularizer
    if setting.is_hierarchy:
        *Ss, xs, ys = parts
        summing: list[Any] = Ss[0] if Ss else [setting.S] * len(xs)
        bounds.corollary_4_4_1(summing, xs, ys, lam)
        each = zip(xs, ys, summing, strict=True)
        rounds = [Round(filled(x)[None], filled(y), filled(S)) for x, y, S in each]
    else:
        bounds.corollary_3_2(parts[0], parts[1], lam)
        rounds = [Round(filled(X), filled(y)) for X, y in zip(*parts, strict=True)]
    draft = Draft(tuple(rounds), float(lam), setting)
    if draft.unknowns > MAX_UNKNOWNS:
        raise ValueError(f"it has {draft.unknowns:,} unknowns, and the limit is {MAX_UNKNOWNS}")
    if setting.is_growing:
        return with_regularizers(draft, _regularizers(draft, regularizer), digits=16)
    return draft


def _regularizers(draft: Draft, regularizer: Any) -> list[Floats]:
    """Each Λ_t as a matrix, or in a hierarchy the M_t of Λ_t = M_t ⊗ I_d."""
    size, d = draft.unknowns, draft.leaves
    given = [
        regularizer(t) if callable(regularizer) else regularizer for t in range(1, draft.T + 1)
    ]
    Xs, ys = np.zeros((draft.T, 1, size)), np.zeros((draft.T, 1))
    bounds.theorem_3_1(Xs, ys, lambda t: given[t - 1])  # This checks that 0 ≺ Λ_1 ⪯ Λ_2 ⪯ …
    Lambdas = [filled(one) if np.ndim(one) else float(one) * np.eye(size) for one in given]
    if any((np.kron(Lambda[::d, ::d], np.eye(d)) != Lambda).any() for Lambda in Lambdas):
        raise ValueError("in a hierarchy, Λ_t must have the form M_t ⊗ I_d")
    return [Lambda[::d, ::d] for Lambda in Lambdas]
