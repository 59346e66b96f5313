"""From the features as they were given to a value for every node."""

import numpy as np

from multivaw_forecast.core.arrays import Floats, Mask
from multivaw_forecast.core.hierarchy import Hierarchy
from multivaw_forecast.online.running_means import quotient
from multivaw_forecast.online.stored import PerNode


class OwnFeatures(PerNode):
    """A feature is shared by all series until two are given different values for one period."""

    ARRAYS = ("stated",)

    def __init__(self, features: int, nodes: int) -> None:
        # This marks the nodes that were given a feature since it ceased to be shared.
        self.stated = np.zeros((features, nodes), dtype=bool)

    def _own(self, given: Floats) -> Mask:
        """Which features differ from series to series, now or at any earlier time."""
        differs = np.nanmin(given, axis=1) < np.nanmax(given, axis=1)
        return np.asarray(differs | self.stated.any(axis=1))

    def add(self, given: Floats) -> None:
        if given.ndim == 2:
            self.stated |= self._own(given)[:, None] & ~np.isnan(given)

    def by_node(self, given: Floats, hierarchy: Hierarchy, live: Mask) -> Floats:
        """Features × nodes, with NaN where a node lacks a feature.

        A total that is never given a feature takes the mean of its leaves' values.
        If only totals have the feature, such as a region's weather, their leaves take it.
        """
        if given.ndim == 1:
            return np.repeat(given[:, None], len(hierarchy.ids), axis=1)
        members, values = hierarchy.members, given.copy()
        for x, stated, own in zip(values, self.stated, self._own(given), strict=True):
            if not own:
                x[:] = np.nanmax(x)
                continue
            if np.isnan(x[hierarchy.leaves]).all() and not stated[hierarchy.leaves].any():
                x[hierarchy.leaves] = _means(members.T, x)
            means = _means(members, np.where(live, x[hierarchy.leaves], np.nan))
            np.copyto(x, means, where=np.isnan(x) & ~stated)
        return values


def _means(groups: Floats, values: Floats) -> Floats:
    """Each group's mean of the values that are not NaN.

    The least value is taken out first, so that the mean of equal values is exactly that value.
    """
    there, least = ~np.isnan(values), np.fmin.reduce(values)
    counts = groups @ there.astype(np.float64)
    return np.where(
        counts > 0, least + quotient(groups @ np.nan_to_num(values - least), counts), np.nan
    )


def digest(given: Floats, weights: Floats) -> Floats:
    """One number for each feature, by which a later change to a learnt period is noticed.

    It is the feature's value if all series share it, and otherwise a weighted mean of theirs.
    """
    if given.ndim == 1:
        return given
    least = np.nanmin(given, axis=1)
    return np.asarray(
        least + np.nan_to_num(given - least[:, None]) @ weights / (~np.isnan(given) @ weights)
    )
