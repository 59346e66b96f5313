"""Rows that add up other rows, known by their values in whatever language they are labelled."""

import itertools
from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from multivaw_forecast.hierarchy import Chains, Key
from multivaw_forecast.messages import some, warn
from multivaw_forecast.panel import Floats
from multivaw_forecast.tables.labels import NAMES_OF_TOTALS
from multivaw_forecast.tables.table import Indices, words

SCREENED_PERIODS = 24  # only a label that passes on these is tried on all
CONVINCING_PERIODS = 6


def find_subtotals(
    source: str,
    keys: list[Key],
    values: Floats,
    chains: Chains,
    learnt: Collection[Key],
    names: Collection[str],
) -> NDArray[np.bool_]:
    """The series to leave out. One that may match by chance, or is `learnt`, draws a warning.

    `values` is periods × keys. `names` are labels that the table itself uses for totals.
    """
    dropped = np.zeros(len(keys), dtype=bool)
    doubtful = dropped.copy()
    sample = values[np.unique(np.linspace(0, len(values) - 1, SCREENED_PERIODS).astype(int))]
    for labels, parents in _levels(keys, chains):
        named = {
            label
            for label in set(labels)
            if not label or label in names or NAMES_OF_TOTALS.intersection(words(label))
        }
        kept = np.flatnonzero(~dropped & ~doubtful)
        for label in _matching(sample[:, kept], labels[kept], parents[kept], named):
            family = np.isin(parents, parents[labels == label]) & ~dropped & ~doubtful
            own = family & (labels == label)
            if label not in _matching(values[:, family], labels[family], parents[family], named):
                continue
            own &= np.isin(parents, parents[family & ~own])
            is_sure = label in named or any(
                _beyond_chance(values[:, group & own], values[:, group & ~own])
                for group in (family & (parents == parent) for parent in np.unique(parents[own]))
            )
            is_new = not any(key in learnt for key in itertools.compress(keys, own))
            (dropped if is_sure and is_new else doubtful)[own] = True

    def listed(chosen: NDArray[np.bool_]) -> str:
        return some("/".join(filter(None, key)) for key in itertools.compress(keys, chosen))

    if dropped.any():
        warn(f"{source}: left out {listed(dropped)}: a subtotal, equal to the sum of its siblings")
    if doubtful.any():
        warn(
            f"{source}: {listed(doubtful)} equals the sum of its siblings. If it is a subtotal, "
            "it is counted twice: remove its rows"
        )
    return dropped


def _levels(keys: list[Key], chains: Chains) -> Iterator[tuple[NDArray[np.object_], Indices]]:
    """For each column, fine to coarse: every key's label there, and a number for its parent."""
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


def _matching(
    values: Floats, labels: NDArray[np.object_], parents: Indices, named: set[str]
) -> list[str]:
    """The labels that equal the sum of their siblings, up to rounding, wherever they have any."""
    codes, distinct = pd.factorize(labels)
    child, pairs = pd.factorize(parents * len(distinct) + codes)
    parent, label = np.divmod(pairs, len(distinct))
    own = _sums(np.nan_to_num(values), child)
    is_given = _sums(1.0 - np.isnan(values), child) > 0
    rest = _sums(own, parent)[:, parent] - own
    siblings = _sums(1.0 * (own != 0), parent)[:, parent] - (own != 0)
    rounding = np.minimum((siblings + 1) / 2, 0.01 * np.abs(own)) + 1e-9 * np.abs(own)
    is_equal = np.abs(own - rest) <= rounding
    fails = (is_given & ~is_equal).any(axis=0) & (np.bincount(parent)[parent] > 1)
    # Of two equal series, only a name can tell which is the total.
    least = np.array([1 if name in named else 2 for name in distinct])[label]
    shows = (is_equal & (own != 0) & (siblings >= least)).any(axis=0)
    return [distinct[code] for code in np.setdiff1d(label[shows], label[fails])]


def _beyond_chance(own: Floats, siblings: Floats) -> bool:
    """Series in a fixed ratio, such as 1 : 2 : 3, match in every period if they do in one."""
    given = ~np.isnan(own).all(axis=1)
    total, parts = np.nansum(own[given], axis=1), np.nan_to_num(siblings[given])
    if len(np.unique(total)) < CONVINCING_PERIODS:
        return False
    spread = np.abs(parts - np.outer(total, total @ parts / (total @ total))).max()
    miss = np.abs(total - parts.sum(axis=1)).max()
    return bool(spread > 10 * miss + 1e-6 * np.abs(total).max())
