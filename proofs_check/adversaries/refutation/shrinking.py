"""From a draft that breaks a bound to a small one that does too.

Hypothesis can shrink only what it has drawn itself, and these drafts were built, changed or grown.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ...core.arrays import Floats
from .drafts import Draft, rounded


def shrink(one: Draft, still_fails: Callable[[Draft], bool]) -> None:
    """Put ever smaller drafts to `still_fails`, until no step leads to another that fails."""
    before = None
    while one is not before:
        before = one
        for step in (_fewer_rounds, _fewer_columns, _fewer_rows, _plainer):
            while smaller := next(filter(still_fails, step(one)), None):
                one = smaller


def _cuts(length: int) -> Iterator[list[int]]:
    """What is left of range(length) without a run of it. Long runs, and late ones, go first."""
    run = length // 2
    while run:
        for start in range(length - run, -1, -run)[:16]:
            yield [*range(start), *range(start + run, length)]
        run //= 2


def _fewer_rounds(one: Draft) -> Iterator[Draft]:
    for kept in _cuts(one.T):
        yield one.with_rounds(one.rounds[t] for t in kept)


def _fewer_columns(one: Draft) -> Iterator[Draft]:
    for kept in _cuts(one.columns):
        columns = partial(np.take, indices=kept, axis=1)
        yield one.changed(X=columns, rise=columns)
    for kept in _cuts(one.leaves if one.setting.S is None else 0):
        yield one.changed(S=partial(np.take, indices=kept, axis=1))


def _fewer_rows(one: Draft) -> Iterator[Draft]:
    """Rows are dropped from all rounds at once. A round keeps one, and a fixed S keeps all."""

    def rows(kept: list[int], part: Floats) -> Floats:
        return part[[i for i in kept if i < len(part)] or [0]]

    for kept in _cuts(one.tallest if one.setting.S is None else 0):
        yield one.changed(**dict.fromkeys(one.setting.parts_with_rows, partial(rows, kept)))


def _plainer(one: Draft) -> Iterator[Draft]:
    longest = _written_length(one)
    return (other for other in _simplified(one) if _written_length(other) < longest)


def _simplified(one: Draft) -> Iterator[Draft]:
    """The draft with fewer rises of Λ, in units that make the features 1, or with fewer digits."""
    for kept in map(set, _cuts(one.T if one.setting.is_growing else 0)):
        numbered = enumerate(one.rounds)
        yield one.with_rounds(r if t in kept else r._replace(rise=None) for t, r in numbered)
    size = max(abs(each.X).max() for each in one.rounds) or 1
    yield from (one.in_units(1 / size, digits) for digits in (1, 2, 3))
    yield one.changed(y=np.sign)
    yield replace(one, lam=1.0)
    for digits in (1, 2, 3):
        for part in ("X", "y", "rise", *["S"] * one.setting.has_changing_S):
            yield one.changed(**{part: partial(rounded, digits=digits)})
        yield replace(one, lam=float(rounded(one.lam, digits)))


def _written_length(one: Draft) -> int:
    """The number of characters in all the draft's numbers, signs aside."""
    parts = [part for each in one.rounds for part in each if part is not None]
    values, counts = np.unique(abs(np.concatenate([*parts, one.lam], None)), return_counts=True)
    return int(counts @ [len(f"{v:.15g}") for v in values.tolist()])
