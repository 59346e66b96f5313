"""Playing a game at ever larger sizes, with the work going to the ways that promise most.

A *line* is one small game and one way to grow it, as a function from a size to a game. A *ladder*
holds the lines of one direction. Its lowest rung plays many of them at a small size. Each rung
above is four times as large, and plays only those that came closest and gained most below.

A ladder rises to its top even where nothing gains, since a bound may be right up to some size.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import count
from typing import TypeAlias

from .conjecture import Conjecture, Opponent
from .drafts import Draft
from .screening import Screened

Grown: TypeAlias = Draft | None  # It is None if the game cannot be built at this size.
Judge: TypeAlias = Callable[[Draft, Opponent | None], Screened | None]

# A line is gaining if its score rose by more than this from one rung to the next.
NOTABLE_GAIN = 0.02
# The search for the least size that breaks the bound has this many steps, and this much work.
BISECTIONS, BISECTION_WORK = 5, 7_000


@dataclass
class Line:
    """One way to grow one game, and how it fared on the last rung that played it."""

    grow: Callable[[int], Grown]
    opponent: Opponent | None = None
    size: int = 0  # This is the largest size at which the line was played.
    score: float = -math.inf
    gain: float = 0  # The score rose by this much since the rung below.


@dataclass
class Ladder:
    """The lines of one direction, the best first, and the sizes at which they are played."""

    lines: list[Line]
    top_work: float  # The game of the top rung may cost this much.
    rung_work: float  # A rung plays the lines, the best first, until it has spent this much.
    lowest: int  # No rung is smaller than this.
    rungs: list[int] = field(default_factory=list)  # `plan` sets these sizes, from the top down.

    def plan(self, conjecture: Conjecture) -> None:
        """Set the rungs. The top is the largest of 2, 3, 4, 6, 8, 12, … within `top_work`."""
        top = 0
        for size in (step * 2**k for k in count() for step in (2, 3)):
            draft = self.lines[0].grow(size)
            if draft is None or conjecture.price(draft) > self.top_work:
                break
            top = size
        self.rungs = [size for k in range(12) if (size := top // 4**k) >= self.lowest] or [top]

    @property
    def best(self) -> Line:
        return self.lines[0]

    @property
    def is_gaining(self) -> bool:
        """Whether the best line would break the bound if it gained twice more as it last did."""
        return self.best.gain > NOTABLE_GAIN and self.best.score + 2 * self.best.gain > 0

    def go_on(self, most_work: float, conjecture: Conjecture, judge: Judge) -> Iterator[Screened]:
        """One more rung above the top, for the best line alone: twice as large, if affordable."""
        self.lines, size = [self.best], self.best.size
        self.best.gain = 0
        for larger in (2 * size, 3 * size // 2, 5 * size // 4):
            draft = self.best.grow(larger)
            if draft and conjecture.price(draft) <= most_work:
                yield from self.climb(larger, most_work, conjecture, judge)
                return

    def climb(
        self, size: int, most_work: float, conjecture: Conjecture, judge: Judge
    ) -> Iterator[Screened]:
        """Play one rung, with no game that costs more than `most_work`."""
        is_lowest = not any(line.size for line in self.lines)
        end = conjecture.work + self.rung_work * (3 if is_lowest else 1)
        for line in self.lines:
            draft = line.grow(size) if size > line.size else None
            if draft is None or conjecture.price(draft) > most_work:
                continue
            if screened := judge(draft, line.opponent):
                if screened.is_broken:
                    yield _bisected(line, size, screened, conjecture, judge)
                yield screened
                if screened.is_clear:
                    line.gain = screened.score - line.score if line.score > -math.inf else 0
                    line.size, line.score = size, screened.score
            if conjecture.work >= end:
                break
        self.lines.sort(key=lambda line: (-line.size, -line.score - line.gain))


def _bisected(
    line: Line, size: int, broken: Screened, conjecture: Conjecture, judge: Judge
) -> Screened:
    """The game of this line at about the least size that breaks the bound."""
    low, high, end = line.size, size, conjecture.work + BISECTION_WORK
    for _ in range(BISECTIONS):
        middle = round(math.sqrt(max(low, 1) * high))
        draft = line.grow(middle) if low < middle < high else None
        if draft and conjecture.work + conjecture.price(draft) > end:
            break
        if draft and (screened := judge(draft, line.opponent)) and screened.is_broken:
            high, broken = middle, screened
        else:
            low = middle
    return broken
