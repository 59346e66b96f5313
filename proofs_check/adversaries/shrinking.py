"""From a game that fails to a small one that fails too, for `refute` and the conformance kit.

Hypothesis can shrink only what it has drawn itself, and these games were built, grown, or played
against an opponent.

A game is given as a list of rounds, and a round as a dict of named float arrays, its *parts*. Each
axis of a part has a letter, as in np.einsum: {"X": "nd", "y": "n"} says that dropping a row of X
drops an entry of y too. An axis that is marked "." keeps its length.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from itertools import chain, product
from typing import Any, TypeAlias

import numpy as np

from ..core.arrays import Floats

Parts: TypeAlias = dict[str, Floats]
Rounds: TypeAlias = list[Parts]
Axes: TypeAlias = Mapping[str, str]

LAMBDA = "Λ"  # This part must stay positive definite, so only the caller changes its numbers.
FEW_NUMBERS = 60  # In a game with at most this many, rows and entries are also tried one by one.


class StopShrinking(Exception):
    """`still_fails` raises this when it can try no more games."""


def shrink(
    game: Rounds,
    axes: Axes,
    still_fails: Callable[[Rounds], bool],
    plainer_regularizers: Callable[[Rounds], Iterable[Rounds]],
) -> None:
    """Put ever smaller games to `still_fails`. The last one that it accepts is the smallest.

    `plainer_regularizers` gives the game with other values of its regulariser.
    """

    def plainer(game: Rounds) -> Iterator[Rounds]:
        limit = _written_size(game)
        others = chain(plainer_regularizers(game), _plainer_numbers(game))
        return (other for other in others if _written_size(other) < limit)

    before = None
    with suppress(StopShrinking):
        while game is not before:
            before = game
            for move in (_fewer_rounds, partial(_shorter_axes, axes), plainer):
                while smaller := next(filter(still_fails, move(game)), None):
                    game = smaller


def rounded(values: Any, digits: int) -> Floats:
    """The values, rounded to this many significant digits of the largest entry."""
    values = np.asarray(values, dtype=float)
    largest = abs(values).max(initial=0) or 1.0
    places = digits - 1 - int(np.floor(np.log10(largest)))
    return np.array([round(v, places) + 0.0 for v in values.ravel().tolist()]).reshape(values.shape)


def _runs(length: int) -> Iterator[range]:
    """Stretches of range(length) to do without. Long ones, and late ones, come first."""
    run = length // 2
    while run:
        for start in range(length - run, -1, -run)[:16]:
            yield range(start, start + run)
        run //= 2


def _fewer_rounds(game: Rounds) -> Iterator[Rounds]:
    for run in _runs(len(game)):
        yield game[: run.start] + game[run.stop :]


def _shorter_axes(axes: Axes, game: Rounds) -> Iterator[Rounds]:
    """The game without some columns or rows. Only n, the number of rows, may differ by round."""

    def length(parts: Parts, letter: str) -> int:
        pairs = (zip(axes[name], part.shape, strict=False) for name, part in parts.items())
        return int(dict(chain(*pairs)).get(letter, 0))

    def without(parts: Parts, letter: str, run: range) -> Parts:
        # A round that has rows keeps one, since not every learner takes an empty round.
        size, shorter = length(parts, letter), dict(parts)
        kept = [i for i in range(size) if i not in run] or [0][:size]
        for name, part in parts.items():
            for axis in range(part.ndim):
                if axes[name][axis] == letter:
                    shorter[name] = shorter[name].take(kept, axis)
        return shorter

    for letter in "mdn":
        for run in _runs(max(length(parts, letter) for parts in game)):
            yield [without(parts, letter, run) for parts in game]
    if len(_numbers(game)) <= FEW_NUMBERS:
        for t, parts in enumerate(game):
            for run in _runs(length(parts, "n")):
                yield [*game[:t], without(parts, "n", run), *game[t + 1 :]]


def _plainer_numbers(game: Rounds) -> Iterator[Rounds]:
    """The game with one part as its signs, with fewer digits, or as zeros in some places."""
    names = sorted({name for parts in game for name in parts} - {LAMBDA})

    def changed(name: str, change: Callable[[Floats], Floats], rounds: range) -> Rounds:
        return [
            parts | {name: change(parts[name])} if t in rounds and name in parts else parts
            for t, parts in enumerate(game)
        ]

    changes: list[Callable[[Floats], Floats]] = [np.sign]
    changes += [partial(rounded, digits=digits) for digits in (1, 2, 3)]
    for change, name in product(changes, names):
        yield changed(name, change, range(len(game)))
    for name, run in product(names, _runs(len(game))):
        yield changed(name, np.zeros_like, run)
    if len(_numbers(game)) <= FEW_NUMBERS:
        for (t, parts), name, value in product(enumerate(game), names, (0, 1)):
            for place in np.ndindex(parts[name].shape) if name in parts else ():
                part = parts[name].copy()
                part[place] = value
                yield [*game[:t], parts | {name: part}, *game[t + 1 :]]


def _numbers(game: Rounds) -> Floats:
    return np.concatenate([part for parts in game for part in parts.values()], axis=None)


def _written_size(game: Rounds) -> tuple[int, float]:
    """The characters in all the game's numbers, signs aside, and to break a tie, their sum."""
    values, counts = np.unique(abs(_numbers(game)), return_counts=True)
    return int(counts @ [len(f"{v:.15g}") for v in values.tolist()]), float(counts @ values)
