"""Random changes that make a small draft harder. A user's learner has no gradient to follow."""

from functools import partial

import numpy as np

from ...core.arrays import Floats, equal
from ..shrinking import rounded
from .drafts import Draft, Round, times
from .screening import Screened

MOST_ROUNDS, MOST_COLUMNS = 32, 6  # A larger draft takes too long to change and play often.


class Population:
    """The hardest small draft of each kind so far.

    The kinds differ in width, in length and in how much there is to learn. A single best draft
    would not do. Most bounds look tight where λ is so large that nothing is learnt, and a search
    that follows only the best goes there and stays.
    """

    def __init__(self, seed: int, of_any_size: bool = False) -> None:
        self.of_any_size = of_any_size
        self.rng = np.random.default_rng(seed % 2**64)
        self.best: dict[tuple[int, ...], Screened] = {}

    def consider(self, screened: Screened) -> None:
        """Keep the draft if it is small, and the hardest of its kind."""
        one = screened.draft
        width = one.unknowns if one.setting.S is None else one.columns
        is_small = one.T <= MOST_ROUNDS and width <= MOST_COLUMNS
        if (is_small or self.of_any_size) and screened.is_clear:
            learning = np.searchsorted([0.5, 5, 200], one.learning)
            # Four leaves are the fewest that can be paired in several ways.
            breadth = 4 if one.setting.has_changing_S and one.leaves >= 4 else min(width, 2)
            kind = (breadth, int(np.searchsorted([2, 8], one.T)), int(learning))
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
    """The draft after one random move, which most often changes one round t or its phase."""
    rounds, lam, t = list(one.rounds), one.lam, int(rng.integers(one.T))
    X, y, S, rise = rounds[t]
    spread = rng.choice([0.1, 0.5, 2])
    factor = np.exp(spread * rng.standard_normal())
    scaled = partial(times, factor, digits=3)

    def nudged(part: Floats, size: float) -> Floats:
        return np.asarray(part + spread * (size or 1) * rng.standard_normal(part.shape) / 2)

    largest_X = max(abs(other.X).max() for other in rounds)
    moves = ["λ", "units", "all y", "X", "flip", "nudge X", "nudge y", "repeat", "drop", "y"]
    if one.setting.has_changing_S:
        moves += ["nudge S", "S entry", "regroup", "drop row"]
    if one.setting.is_growing:
        moves += ["new rise", "rise", "no rise"]
    match rng.choice(moves):
        case "λ":
            lam *= factor
        case "units":
            return one.in_units(factor, 3)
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
        # In these two, a tree stays a tree and a coherent response stays coherent.
        case "regroup" if S is not None:
            rounds[t] = Round(X, y, S[:, rng.permutation(one.leaves)], rise)
        case "drop row" if S is not None and len(S) > 1:
            row = rng.integers(len(S))
            rounds[t] = Round(X, np.delete(y, row), np.delete(S, row, axis=0), rise)
        case "rise" if rise is not None:
            rounds[t] = Round(X, y, S, scaled(rise))
        case "new rise" | "rise":
            rounds[t] = Round(X, y, S, scaled(nudged(0 * X[:1], largest_X)))
        case "no rise":
            rounds[t] = Round(X, y, S)
        case _:
            rounds[t] = Round(X, scaled(y), S, rise)
    # In a long game one round hardly counts, so all that were equal to it change with it.
    if len(rounds) == one.T > MOST_ROUNDS:
        old, new = one.rounds[t], rounds[t]
        for s, other in enumerate(one.rounds):
            if s != t and all(map(equal, other[:3], old[:3])):
                rounds[s] = new._replace(rise=other.rise)
    return Draft(tuple(rounds), float(rounded(lam, 3)), one.setting)
