"""Games of two phases: a long quiet stretch and a short loud one, with a jump in x, y or Λ between.

They break what depends on the past too much, such as clipping to the largest response so far, or
a mean in place of a maximum. Little is learnt in them, so the bound's logarithm leaves little room.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import cycle, islice, product

import numpy as np

from ..shrinking import rounded
from .drafts import Draft, Round, times


@dataclass(frozen=True)
class Phases:
    """How a game of T rounds is divided. *Learning* is Σ‖X_t‖²_F / Λ over the rounds of a phase."""

    quiet_learning: float
    fading: float  # The quiet responses are T^(−fading) times the loud ones.
    loud_length: float  # There are T^loud_length loud rounds.
    loud_learning: float
    signs: tuple[int, ...] = (1,)  # The loud responses take these in turn. The quiet ones have +1.
    jump: float = 0  # Between the phases, Λ is multiplied by T^jump.
    is_loud_first: bool = False

    def game(self, seed: Draft, T: int) -> Draft:
        """The first round of the seed made quiet, and its last round made loud."""
        loud_rounds = round(T**self.loud_length)
        quiet_rounds, jump = max(T - loud_rounds, 1), T**self.jump
        # A loud phase that comes second has to stand out against what A_t holds by then.
        held = 1 if self.is_loud_first else jump + self.quiet_learning

        def scaled(one: Round, learning: float, response: float) -> Round:
            size = math.sqrt(learning * seed.lam / (np.vdot(one.X, one.X) or 1))
            return Round(times(size, one.X, 3), times(response, one.y), one.S)

        faded = float(rounded(T**-self.fading, 2))
        quiet = [scaled(seed.rounds[0], self.quiet_learning / quiet_rounds, faded)] * quiet_rounds
        each = self.loud_learning * held / loud_rounds
        turns = [scaled(seed.rounds[-1], each, sign) for sign in self.signs]
        loud = list(islice(cycle(turns), loud_rounds))
        first, second = (loud, quiet) if self.is_loud_first else (quiet, loud)
        if self.jump:
            rise = times(math.sqrt((jump - 1) * seed.lam), np.eye(seed.columns), 2)
            second[0] = second[0]._replace(rise=rise)
        return seed.with_rounds(first + second)


# With this, the quiet responses are 0.
SILENT = math.inf

# A threshold, such as that of a clip, gives no sign of itself until a game is long enough to pass
# it. So each of these is grown to its full length, however it fares while it is short.
ALWAYS_GROWN = (
    # Faint responses add up to a large forecast for one loud round.
    Phases(quiet_learning=0.1, fading=0.3, loud_length=0, loud_learning=0.2),
    # The responses jump, and stay there.
    Phases(quiet_learning=0.02, fading=0.5, loud_length=0.7, loud_learning=0.5),
    # After a silence, each of a few rounds has much to teach.
    Phases(quiet_learning=0, fading=SILENT, loud_length=0.5, loud_learning=30),
    # The features jump, and the responses turn.
    Phases(quiet_learning=0.1, fading=0, loud_length=0.4, loud_learning=0.5, signs=(-1,)),
    # One loud round is followed by silence.
    Phases(quiet_learning=0, fading=SILENT, loud_length=0, loud_learning=0.25, is_loud_first=True),
    # After a silence, Λ jumps far and late, or a little and sooner.
    Phases(quiet_learning=0, fading=SILENT, loud_length=0.5, loud_learning=0.5, jump=1),
    Phases(quiet_learning=0, fading=SILENT, loud_length=0.85, loud_learning=0.5, jump=0.2),
    # Λ jumps after a few rounds in which the learner loses.
    Phases(0, SILENT, loud_length=0.25, loud_learning=4, signs=(1, -1), jump=1, is_loud_first=True),
)


def variants(with_jump: bool) -> Iterator[Phases]:
    """Many more ways to divide a game, of which only those that come closest are grown."""
    quiet_phases = [(0, SILENT), (4, SILENT), (0.1, 0)]
    if not with_jump:
        quiet_phases += [(4, 0.3), (30, 0)]
    for (learning, fading), length, loudness in product(quiet_phases, (0, 0.7), (0.25, 4)):
        one = Phases(learning, fading, length, loudness, jump=0.7 if with_jump else 0)
        if fading != SILENT:
            yield replace(one, signs=(-1,))
        if fading != 0:
            yield one
        if fading != 0.3 and (with_jump or length):
            yield replace(one, is_loud_first=True)
        if fading == SILENT and length:
            yield replace(one, signs=(1, -1))
