"""Changing a trial, to make it harder or to make it smaller. Neither needs a gradient."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from .conjecture import Screened
from .surrogate import Floats
from .trials import Trial, rounded, trial

MOST_ROUNDS, MOST_COLUMNS = 32, 6


class Population:
    """The hardest trial of each kind so far.

    A single best trial would not do. Most bounds look tight where λ is so large that nothing is
    learnt, and a search that follows only the best goes there and stays.
    """

    def __init__(self, seed: int) -> None:
        self.rng = np.random.default_rng(seed % 2**64)
        self.best: dict[tuple[int, ...], Screened] = {}

    def consider(self, screened: Screened) -> None:
        one = screened.trial
        if one.T <= MOST_ROUNDS and one.d <= MOST_COLUMNS and screened.is_clear:
            learning = np.searchsorted([0.5, 5, 200], one.growth)
            kind = (min(one.d, 2), int(np.searchsorted([2, 8], one.T)), int(learning))
            if kind not in self.best or screened.score >= self.best[kind].score:
                self.best[kind] = screened

    def offspring(self) -> Trial:
        """Of the harder of two parents."""
        parents = list(self.best.values())
        two = (parents[i] for i in self.rng.integers(len(parents), size=2))
        child: Trial = max(two, key=lambda parent: parent.score).trial
        for _ in range(self.rng.integers(1, 3)):
            child = _mutated(child, self.rng)
        return child


def _mutated(one: Trial, rng: np.random.Generator) -> Trial:
    Xs, ys, lam, t = list(one.Xs), list(one.ys), one.lam, int(rng.integers(one.T))
    spread = rng.choice([0.1, 0.5, 2])
    factor = np.exp(spread * rng.standard_normal())

    def nudged(a: Floats, among: list[Floats]) -> Floats:
        size = max(abs(other).max() for other in among) or 1
        return np.asarray(a + spread * size * rng.standard_normal(a.shape) / 2)

    match rng.integers(10):
        case 0:
            lam *= factor
        case 1:
            Xs, lam = [X * factor for X in Xs], lam * factor**2
        case 2:
            ys = [y * factor for y in ys]
        case 3:
            Xs[t] = Xs[t] * factor
        case 4:
            ys[t] = -ys[t]
        case 5:
            Xs[t] = nudged(Xs[t], Xs)
        case 6:  # at the largest norm, beyond which a bound's ȳ would grow
            y = nudged(ys[t], ys)
            ys[t] = y * (max(map(np.linalg.norm, ys)) or 1) / np.linalg.norm(y)
        case 7:
            Xs, ys = [*Xs, Xs[t]], [*ys, rng.choice([1, -1]) * ys[t]]
        case 8 if one.T > 1:
            del Xs[t], ys[t]
        case _:
            ys[t] = ys[t] * factor
    return trial((rounded(X, 3) for X in Xs), (rounded(y, 3) for y in ys), rounded(lam, 3))


def shrinking(one: Trial, still_fails: Callable[[Trial], bool]) -> Iterator[Trial]:
    """Ever smaller trials that still fail, until no step leads to another."""
    while True:
        before = one
        for step in (_fewer_rounds, _fewer_columns, _fewer_rows, _plainer):
            while smaller := next(filter(still_fails, step(one)), None):
                yield (one := smaller)
        if one is before:
            return


def _cuts(length: int) -> Iterator[list[int]]:
    """What is left of range(length) without a run of it. Long runs, and late ones, go first."""
    run = length // 2
    while run:
        for start in range(length - run, -1, -run)[:16]:
            yield [*range(start), *range(start + run, length)]
        run //= 2


def _fewer_rounds(one: Trial) -> Iterator[Trial]:
    for kept in _cuts(one.T):
        yield trial((one.Xs[t] for t in kept), (one.ys[t] for t in kept), one.lam)


def _fewer_columns(one: Trial) -> Iterator[Trial]:
    for kept in _cuts(one.d):
        yield trial((X[:, kept] for X in one.Xs), one.ys, one.lam)


def _fewer_rows(one: Trial) -> Iterator[Trial]:
    """In all rounds at once. A round keeps at least one row."""
    for kept in _cuts(max(map(len, one.ys))):
        rows = [[i for i in kept if i < len(y)] or [0] for y in one.ys]
        Xs, ys = ([a[r] for a, r in zip(part, rows, strict=True)] for part in (one.Xs, one.ys))
        yield trial(Xs, ys, one.lam)


def _plainer(one: Trial) -> Iterator[Trial]:
    """Numbers with fewer digits."""

    def length(some: Trial) -> int:
        entries = np.concatenate([*some.Xs, *some.ys, [some.lam]], axis=None)
        return sum(len(f"{abs(v):.15g}") for v in entries.tolist())

    def candidates() -> Iterator[Trial]:
        size = abs(np.vstack(one.Xs)).max() or 1
        for digits in (1, 2, 3):
            lam = rounded(one.lam / size**2, digits)
            yield trial((rounded(X / size, digits) for X in one.Xs), one.ys, lam)
        yield replace(one, ys=tuple(np.sign(y) for y in one.ys))
        yield replace(one, lam=1.0)
        for digits in (1, 2, 3):
            yield replace(one, Xs=tuple(rounded(X, digits) for X in one.Xs))
            yield replace(one, ys=tuple(rounded(y, digits) for y in one.ys))
            yield replace(one, lam=float(rounded(one.lam, digits)))

    longest = length(one)
    return (other for other in candidates() if length(other) < longest)
