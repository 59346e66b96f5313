"""Changing a draft, to make it harder or to make it smaller. Neither needs a gradient."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from .conjecture import Screened
from .drafts import Draft, Round, rounded
from .surrogate import Floats

MOST_ROUNDS, MOST_COLUMNS = 32, 6


class Population:
    """The hardest small draft of each kind so far.

    A single best one would not do. Most bounds look tight where λ is so large that nothing is
    learnt, and a search that follows only the best goes there and stays.
    """

    def __init__(self, seed: int) -> None:
        self.rng = np.random.default_rng(seed % 2**64)
        self.best: dict[tuple[int, ...], Screened] = {}

    def consider(self, screened: Screened) -> None:
        one = screened.draft
        width = one.unknowns if one.setting.S is None else one.columns
        if one.T <= MOST_ROUNDS and width <= MOST_COLUMNS and screened.is_clear:
            learning = np.searchsorted([0.5, 5, 200], one.learning)
            kind = (min(width, 2), int(np.searchsorted([2, 8], one.T)), int(learning))
            if kind not in self.best or screened.score >= self.best[kind].score:
                self.best[kind] = screened

    def closest(self) -> list[Draft]:
        """The drafts in which something is learnt, the hardest first."""
        ranked = sorted(self.best.values(), key=lambda screened: -screened.score)
        return [screened.draft for screened in ranked if screened.draft.learning > 0.5]

    def offspring(self) -> Draft:
        """A changed copy of the harder of two drafts that are picked at random."""
        parents = list(self.best.values())
        two = (parents[i] for i in self.rng.integers(len(parents), size=2))
        child: Draft = max(two, key=lambda parent: parent.score).draft
        for _ in range(self.rng.integers(1, 3)):
            child = _mutated(child, self.rng)
        return child


def _mutated(one: Draft, rng: np.random.Generator) -> Draft:
    rounds, lam, t = list(one.rounds), one.lam, int(rng.integers(one.T))
    X, y, S, rise = rounds[t]
    spread = rng.choice([0.1, 0.5, 2])
    factor = np.exp(spread * rng.standard_normal())

    def scaled(part: Floats) -> Floats:
        return rounded(part * factor, 3)

    def nudged(part: Floats, size: float) -> Floats:
        return np.asarray(part + spread * (size or 1) * rng.standard_normal(part.shape) / 2)

    largest_X = max(abs(other.X).max() for other in rounds)
    moves = ["λ", "units", "all y", "X", "flip", "nudge X", "nudge y", "repeat", "drop", "y"]
    moves += ["nudge S", "S entry"] * (one.setting.is_hierarchy and one.setting.S is None)
    moves += ["new rise", "rise", "no rise"] * one.setting.is_growing
    match rng.choice(moves):
        case "λ":
            lam *= factor
        case "units":
            rounds, lam = list(one.changed(X=scaled, rise=scaled).rounds), lam * factor**2
        case "all y":
            rounds = list(one.changed(y=scaled).rounds)
        case "X":
            rounds[t] = Round(scaled(X), y, S, rise)
        case "flip":
            rounds[t] = Round(X, -y, S, rise)
        case "nudge X":
            rounds[t] = Round(rounded(nudged(X, largest_X), 3), y, S, rise)
        # The new response has the largest norm so far, since more would raise ȳ in the bound.
        case "nudge y":
            radius = max(float(np.linalg.norm(other.y)) for other in rounds) or 1
            y = nudged(y, radius)
            rounds[t] = Round(X, rounded(y * radius / np.linalg.norm(y), 3), S, rise)
        case "repeat":
            rounds.append(Round(X, rng.choice([1, -1]) * y, S, rise))
        case "drop" if one.T > 1:
            del rounds[t]
        case "nudge S" if S is not None:
            rounds[t] = Round(X, y, rounded(nudged(S, abs(S).max()), 3), rise)
        # This move keeps a matrix of zeros and ones such a matrix.
        case "S entry" if S is not None:
            S, entry = S.copy(), rng.integers(S.size)
            S.flat[entry] = not S.flat[entry]
            rounds[t] = Round(X, y, S, rise)
        case "rise" if rise is not None:
            rounds[t] = Round(X, y, S, scaled(rise))
        case "new rise" | "rise":
            rounds[t] = Round(X, y, S, scaled(nudged(0 * X[:1], largest_X)))
        case "no rise":
            rounds[t] = Round(X, y, S)
        case _:
            rounds[t] = Round(X, scaled(y), S, rise)
    return Draft(tuple(rounds), float(rounded(lam, 3)), one.setting)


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
        parts = ("y", "S" if one.setting.is_hierarchy else "X")
        yield one.changed(**dict.fromkeys(parts, partial(rows, kept)))


def _plainer(one: Draft) -> Iterator[Draft]:
    """Numbers with fewer digits, and fewer rises of Λ."""

    def length(some: Draft) -> int:
        parts = [part for each in some.rounds for part in each if part is not None]
        values, counts = np.unique(
            abs(np.concatenate([*parts, some.lam], None)), return_counts=True
        )
        return int(counts @ [len(f"{v:.15g}") for v in values.tolist()])

    def in_units(size: float, digits: int) -> Draft:
        def scaled(part: Floats) -> Floats:
            return rounded(part / size, digits)

        lam = float(rounded(one.lam / size**2, digits))
        return replace(one.changed(X=scaled, rise=scaled), lam=lam)

    def candidates() -> Iterator[Draft]:
        for kept in map(set, _cuts(one.T if one.setting.is_growing else 0)):
            numbered = enumerate(one.rounds)
            yield one.with_rounds(r if t in kept else r._replace(rise=None) for t, r in numbered)
        size = max(abs(each.X).max() for each in one.rounds) or 1
        yield from (in_units(size, digits) for digits in (1, 2, 3))
        yield one.changed(y=np.sign)
        yield replace(one, lam=1.0)
        for digits in (1, 2, 3):
            for part in ("X", "y", "rise", "S")[: 4 if one.setting.S is None else 3]:
                yield one.changed(**{part: partial(rounded, digits=digits)})
            yield replace(one, lam=float(rounded(one.lam, digits)))

    longest = length(one)
    return (other for other in candidates() if length(other) < longest)
