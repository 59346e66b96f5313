"""A node that moved far and has since stayed level is on a *plateau*, and starts again from there.

Smoothers forget slowly. Left alone, they would carry on a decline that has ended, and take the fall
after a launch's first stocking order for a trend. A slow smoother's level lags behind the values,
so its distance from them, the node's *move*, shows how far the node has lately come.
"""

from typing import NamedTuple

import numpy as np

from multivaw_forecast.core.arrays import Floats, Mask
from multivaw_forecast.core.hierarchy import Nodes
from multivaw_forecast.default_learner.blend import Losses
from multivaw_forecast.default_learner.filters import LAST, LEVEL, QUICK, SLOW, SMOOTHERS, Filters
from multivaw_forecast.default_learner.season import Season
from multivaw_forecast.online.running_means import ROUNDING

# A move is far if it is above this share of the node's value.
FAR_SHARE = 1 / 3
# The value must also lie FAR_ERRORS usual errors from the long-run mean. Small counts are often
# equal by chance, so for values that are all the same it takes TIED_ERRORS.
FAR_ERRORS, TIED_ERRORS = 1.5, 3
# Three values are level if they lie within this share of the move. Each further value, up to
# LONGEST of them, adds that share again. A line that goes on spreads them over three times as far.
LEVEL_SHARE, LONGEST = 0.1, 8
# A node with no more than this many earlier values is new, and has no usual error yet. Its first
# value alone makes its trend, so a smaller move is far. All its other values are level if they lie
# within NEW_LEVEL_SHARE of the move, even if they are only two.
NEW, NEW_FAR_SHARE, NEW_LEVEL_SHARE = 3, 0.1, 0.6
# A season is believed if it has brought the squared error below this share of that without one.
SEASON_HELPS = 0.8
# These rows of the simple forecasts are the quick smoother with each kind of season.
QUICK_ROWS = slice(QUICK % len(LEVEL), SMOOTHERS, len(LEVEL))


class Plateaus(NamedTuple):
    """The nodes that have reached a plateau. The last axis of each array runs over these.

    Attributes:
        kind: the kind of season that suits the node: 0 for none, 1 for the slow, 2 for the fast.
        levels: a row for each of those kinds, with the plateau's level once that season is removed.
        spread: the distance from the least of the plateau's values to the largest.
        move: how far the plateau lies from the slow smoother's level.
    """

    nodes: Nodes
    kind: Nodes
    levels: Floats
    spread: Floats
    move: Floats


def find_plateaus(
    filters: Filters, losses: Losses, slot: int, y: Floats, size: Floats, errors: Floats
) -> Plateaus | None:
    """Call this before the filters learn `y`, and after the losses have learnt the `errors`.

    `size` is each node's absolute value with all its effects, or infinite if it is to be left out.
    """
    # Which nodes have moved far? The slowest smoother's level serves as the long-run mean.
    from_mean, from_slow = np.abs(filters.level[0, : SLOW + 1] - y)
    is_old = filters.count > NEW
    loss = np.minimum(losses.anchor, losses.each[LAST]) * is_old
    far = np.where(is_old, FAR_SHARE, NEW_FAR_SHARE) * size
    # To save time, a node is passed over unless a quick smoother has come close to its value.
    from_quick = np.abs(errors[QUICK_ROWS]).min(axis=0)
    is_far = from_slow > np.maximum(far, 2 * from_quick)
    nodes = np.flatnonzero(is_far & (from_mean**2 > FAR_ERRORS**2 * loss))
    if not len(nodes):
        return None

    # Each of them is judged without the kind of season that has forecast it best.
    least = losses.each[:SMOOTHERS, nodes].reshape(-1, len(LEVEL), len(nodes)).min(axis=1)
    least[0] *= SEASON_HELPS
    kind, earlier = least.argmin(axis=0), filters.count[nodes]

    # Which have stayed level? Row 0 is about the last value, row 1 about the last two, and so on.
    values = filters.latest(slot, y, nodes, kind, LONGEST)
    length = np.arange(1, len(values) + 1)[:, None]
    spread = np.maximum.accumulate(values) - np.minimum.accumulate(values)
    move = np.abs(filters.level[kind, SLOW, nodes] - values.cumsum(axis=0) / length)
    is_all_but_first = (length == earlier) & (earlier <= NEW)
    share = np.where(is_all_but_first, NEW_LEVEL_SHARE, LEVEL_SHARE * (length - 2))
    is_level = (spread < share * move) & (move > far[nodes]) & (length <= earlier)
    is_level[0] = False
    if is_level.any():
        is_tied = spread <= ROUNDING * move
        is_level &= ~is_tied | (from_mean[nodes] ** 2 > TIED_ERRORS**2 * loss[nodes])
        # The season cannot explain a stretch that is level for a whole cycle.
        is_level &= ~_is_expected(filters, slot, y, nodes, move) | (length >= filters.season.slots)
    if not is_level.any():
        return None

    # The plateau is the longest level stretch, and its level is the mean of its values.
    found = np.flatnonzero(is_level.any(axis=0))
    row = (is_level * length)[:, found].argmax(axis=0)
    nodes, in_stretch = nodes[found], length <= row + 1
    levels = [
        filters.latest(slot, y, nodes, np.full(len(nodes), each), LONGEST).mean(0, where=in_stretch)
        for each in range(len(least))
    ]
    return Plateaus(nodes, kind[found], np.array(levels), spread[row, found], move[row, found])


def _is_expected(filters: Filters, slot: int, y: Floats, nodes: Nodes, move: Floats) -> Mask:
    """Whether the season explains a level stretch, as it does for a product out of season.

    That is so if `y` is about what it was a season ago, after any growth by a steady share. In the
    first cycle, the node's first value stands in for that.
    """
    season, growth, y = filters.season, filters.compounding.rate[nodes], y[nodes]
    expected = season.oldest(slot, nodes) * (1 + growth) ** season.slots
    return np.asarray(np.abs(y - expected) < np.maximum(FAR_SHARE * np.abs(y), LEVEL_SHARE * move))


def back_from_plateaus(season: Season, losses: Losses, slot: int, y: Floats) -> Nodes:
    """The nodes that met a plateau in their first cycle, and are now back where they began.

    Their plateau was probably a part of their season.
    """
    # Within the first cycle, only a plateau makes a smoother's loss depend on its kind of season.
    had_plateau = losses.each[0] != losses.each[len(LEVEL)]
    nodes = np.flatnonzero((season.age < season.slots) & had_plateau)
    if not len(nodes):
        return nodes
    span = np.ptp(season.values[:, nodes], axis=0)
    return np.asarray(nodes[np.abs(y[nodes] - season.oldest(slot, nodes)) < FAR_SHARE * span])
