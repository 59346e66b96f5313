"""A row that adds up other rows, exactly or nearly, is counted twice if it is taken for a series.

Many a series is about as large as some of its siblings together, and shares their season. A total
also repeats the ups and downs that are each part's own, and that is the evidence sought here.
"""

import math
from collections.abc import Iterator

import numpy as np

from multivaw_forecast.core.arrays import Floats, Mask
from multivaw_forecast.core.hierarchy import Hierarchy, Nodes
from multivaw_forecast.core.messages import some
from multivaw_forecast.evaluation.record import Latest

# A series is near a sum if it is within this share of it, in MOSTLY of at least FEWEST periods.
NEAR, MOSTLY, FEWEST = 0.11, 0.8, 5
# To be near the sum of all its siblings is evidence enough if it has MANY. If it is always just
# above that sum, as a total with some further sales is, SEVERAL will do.
MANY, SEVERAL = 6, 3
# Some of the siblings count if the series strays from their sum by under TIGHT times what they do,
# and by so little that the best of all choices would get there with about this probability.
TIGHT, CHANCE = 0.5, 1e-3
# Totals are large. So to save time, the series of a level are tried from the largest down, until
# this many have shown nothing. Those about as large as all their siblings together go first.
TRIES = 6


def sums(hierarchy: Hierarchy, latest: Latest, order: Nodes, open_to_doubt: Mask) -> str | None:
    """`order` ranks the nodes as the table lists them. Only nodes `open_to_doubt` are tried."""
    values = hierarchy.S @ np.nan_to_num(latest.values).T
    size, families = np.abs(values).sum(axis=1), hierarchy.families
    listed = np.argsort(order)
    listed = listed[size[listed] > 0]
    found: dict[int, Nodes] = {}
    for candidates in _candidates(hierarchy, size, open_to_doubt):
        misses = 0
        for node in candidates:
            family = listed[families[listed] == families[node]]
            siblings, place = family[family != node], int((family == node).argmax())
            parts = _parts(values[node], values[siblings], place)
            if parts is not None:
                found[node] = siblings[parts]
            elif (misses := misses + 1) == TRIES:
                break
    if not found:
        return None
    names = [hierarchy.ids[node] for node in found]
    parts_of_first = some(hierarchy.ids[part] for part in next(iter(found.values())))
    others = f", and {some(names[1:])} likewise that of other siblings" if names[1:] else ""
    advice = (
        "Say which it is with --subtotal LABEL or --not-subtotal LABEL"
        if hierarchy.chains
        else "Make it a total in the summing matrix, or leave it out"
    )
    return (
        f"{names[0]!r} follows the sum of {parts_of_first}{others}. It is kept as a series. If it "
        f"is their total, they are counted twice. {advice}"
    )


def _candidates(hierarchy: Hierarchy, size: Floats, open_to_doubt: Mask) -> Iterator[Nodes]:
    """For each level, the nodes that have two siblings or more, in the order to try them in."""
    families = hierarchy.families
    has_siblings = np.bincount(families, size > 0)[families] > 2
    of_siblings = np.bincount(families, size)[families] - size
    is_unlike_all = np.abs(size - of_siblings) > NEAR * of_siblings
    nodes = np.flatnonzero(open_to_doubt & has_siblings & (size > 0))
    nodes = nodes[np.lexsort((-size[nodes], is_unlike_all[nodes]))]
    for level in np.unique(hierarchy.levels[nodes]):
        yield nodes[hierarchy.levels[nodes] == level]


def _parts(own: Floats, siblings: Floats, place: int) -> Nodes | None:
    """The siblings whose sum `own` follows, if any. The table lists `place` of them before it."""
    is_given = own != 0
    own, siblings = own[is_given], siblings[:, is_given]
    if len(own) < FEWEST:
        return None
    for parts, choices in _choices(own, siblings, place):
        total = siblings[parts].sum(axis=0)
        is_near = np.abs(own - total) <= NEAR * np.abs(total)
        if (periods := np.count_nonzero(is_near)) < max(FEWEST, MOSTLY * len(own)):
            continue
        if len(parts) < len(siblings):
            limit = min(TIGHT, math.exp((math.log(CHANCE) - choices) / (periods - 2)))
        else:
            count = np.median(np.count_nonzero(siblings, axis=0))
            is_just_above = is_near.all() and (np.abs(own) >= np.abs(total)).all()
            if count >= (SEVERAL if is_just_above else MANY):
                return parts
            limit = 1.0 if periods >= 2 * FEWEST else TIGHT
        if _is_tight(own[is_near], siblings[parts][:, is_near], limit):
            return parts
    return None


def _choices(own: Floats, siblings: Floats, place: int) -> Iterator[tuple[Nodes, float]]:
    """Sets of siblings that `own` may add up, each with the logarithm of how many there were."""
    size, sizes = abs(own.sum()), np.abs(siblings.sum(axis=1))
    everyone, smaller = np.arange(len(siblings)), np.flatnonzero(sizes < size)
    yield everyone, 0.0
    if len(smaller) < 2 or len(siblings) < 3:
        return
    # A pivot table lists a total just above its parts, or just below them.
    for side in (everyone[place:], everyone[:place][::-1]):
        if len(side) > 1 and (last := np.abs(sizes[side].cumsum() - size).argmin()):
            yield side[: last + 1], math.log(2)
    # In any other order, least squares finds the parts if they are no more than the periods.
    if len(smaller) <= len(own):
        parts = smaller[np.linalg.lstsq(siblings[smaller].T, own, rcond=1e-9)[0] > 0.5]
        if len(parts) > 1:
            yield parts, math.log(math.comb(len(smaller), len(parts)))


def _is_tight(own: Floats, parts: Floats, limit: float) -> bool:
    """Whether `own` strays from the sum by less than `limit` times what the parts do.

    Each is taken to be a fixed share of the sum, and strays as far as what is left changes from
    period to period. A series of its own strays at least as far as the parts, and their total
    hardly at all.
    """
    total, series = parts.sum(axis=0), np.vstack([own, parts])
    shares = series @ total / (total @ total)
    squares = np.square(np.diff(series - shares[:, None] * total))
    # One part that takes the place of another makes a single large change, which is no evidence.
    of_parts = squares[1:].sum(axis=0)
    of_parts = np.minimum(of_parts, 5 * np.median(of_parts))
    rounding = 1e-18 * (total @ total)
    return bool(squares[0].sum() + rounding < limit**2 * of_parts.sum())
