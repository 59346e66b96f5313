"""How series compare with their siblings: the other labels of a column under the same parent."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from multivaw_forecast.hierarchy import Chains, Key
from multivaw_forecast.panel import Floats
from multivaw_forecast.tables.table import Indices

Labels = NDArray[np.object_]
Level = tuple[Labels, Indices]  # Each series has its label in one column, and a parent.


def levels_of(keys: list[Key], chains: Chains) -> Iterator[Level]:
    """A level for each column of labels, from fine to coarse."""
    frame = pd.DataFrame(keys, dtype=object)
    end = 0
    for chain in chains:
        start, end = end, end + len(chain)
        for j in range(start, end - 1):
            # A pivot table writes "North Total" beside "North", with no finer label.
            has_parts = set(frame[j][frame[j + 1] != ""])
            for row, label in frame[j][frame[j + 1] == ""].items():
                stems = {label.rpartition(" ")[0], label.partition(" ")[2]} & has_parts
                frame.loc[row, j] = max(stems, default=label)
        for j in reversed(range(start, end)):
            above = frame.drop(columns=range(j, end)).assign(top=0)
            yield frame[j].to_numpy(), above.groupby(list(above), sort=False).ngroup().to_numpy()


def _sums(values: Floats, groups: Indices) -> Floats:
    rows = np.arange(len(groups))
    return np.asarray(values @ sparse.csr_array((np.ones(len(groups)), (rows, groups))))


def tally_matches(values: Floats, labels: Labels, parents: Indices) -> pd.DataFrame:
    """A row for each label, which counts `periods` in which it has siblings to compare with.

    Of those, `sums` counts where it is their sum up to rounding, `near` where it is within 1% of
    that, and `means` where it is their mean. `several` is `near` with two or more siblings.
    """
    codes, distinct = pd.factorize(labels)
    child, pairs = pd.factorize(parents * len(distinct) + codes)
    parent, label = np.divmod(pairs, len(distinct))

    def of_siblings(each: NDArray[Any]) -> Floats:
        return np.asarray(_sums(each, parent)[:, parent] - each)

    own = _sums(np.nan_to_num(values), child)
    is_given = _sums(1.0 - np.isnan(values), child) > 0
    size, rest, nonzero = np.abs(own), of_siblings(own), of_siblings(1.0 * (own != 0))
    counts = is_given & (np.bincount(parent)[parent] > 1) & ((own != 0) | (nonzero > 0))
    # Each of the numbers may have been rounded to a whole one.
    rounding = np.minimum((nonzero + 1) / 2, 0.01 * size) + 1e-9 * size
    is_sum = np.abs(own - rest) <= rounding
    is_near = is_sum | (np.abs(own - rest) <= 0.01 * size)

    # A mean shows only among siblings that differ by much more than it may be rounded.
    count = np.maximum(of_siblings(1.0 * is_given), 1)
    spread = np.sqrt(np.abs(of_siblings(own**2) / count - (rest / count) ** 2))
    tolerance = np.minimum(np.minimum(0.5, 0.05 * size), spread / 3)
    is_mean = np.abs(own - rest / count) <= tolerance
    # If the siblings include subtotals, or a mean, their total is a fixed share of their sum.
    is_mean |= np.abs(own - rest / 2) <= tolerance * (count > 2)
    is_mean |= np.abs(own - rest * (count - 1) / count) <= tolerance * (count > 2)
    matches = {
        "periods": counts,
        "sums": is_sum,
        "near": is_near,
        "several": is_near & (nonzero > 1),
        "means": is_mean & (own != 0) & (spread > 1e-6 * size),
    }
    tallies = {name: np.bincount(label, (m & counts).sum(axis=0)) for name, m in matches.items()}
    return pd.DataFrame(tallies, index=distinct)


def beyond_chance(own: Floats, siblings: Floats) -> bool:
    """Whether six different sums match, and the parts are in no fixed ratio such as 1 : 2 : 3."""
    given = ~np.isnan(own).all(axis=1)
    total, parts = np.nansum(own[given], axis=1), np.nan_to_num(siblings[given])
    if len(np.unique(total)) < 6:
        return False
    spread = np.abs(parts - np.outer(total, total @ parts / (total @ total))).max()
    miss = np.abs(total - parts.sum(axis=1)).max()
    return bool(spread > 10 * miss + 1e-6 * np.abs(total).max())
