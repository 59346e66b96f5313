"""From the features as they were given to a value for every node."""

import numpy as np

from multivaw_forecast.hierarchy import Hierarchy
from multivaw_forecast.online.running import quotient
from multivaw_forecast.online.stored import Mask, PerNode
from multivaw_forecast.panel import Floats


class OwnFeatures(PerNode):
    """A feature is shared by all series until two are given different values for one period."""

    ARRAYS = ("stated",)

    def __init__(self, features: int, nodes: int) -> None:
        self.stated = np.zeros((features, nodes), dtype=bool)  # since it is no longer shared

    def _own(self, given: Floats) -> Mask:
        differs = np.nanmin(given, axis=1) < np.nanmax(given, axis=1)
        return np.asarray(differs | self.stated.any(axis=1))

    def add(self, given: Floats) -> None:
        if given.ndim == 2:
            self.stated |= self._own(given)[:, None] & ~np.isnan(given)

    def by_node(self, given: Floats, hierarchy: Hierarchy, live: Mask) -> Floats:
        """NaN where one lacks. A total that is never given one takes the mean of its leaves'.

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
    """Of the values that are there. Summed from the least, so that equal ones give just that."""
    there, least = ~np.isnan(values), np.fmin.reduce(values)
    counts = groups @ there.astype(np.float64)
    return np.where(
        counts > 0, least + quotient(groups @ np.nan_to_num(values - least), counts), np.nan
    )


def digest(given: Floats, weights: Floats) -> Floats:
    """One number for each feature: the value, if the series share it, or else a weighted mean."""
    if given.ndim == 1:
        return given
    least = np.nanmin(given, axis=1)
    return np.asarray(
        least + np.nan_to_num(given - least[:, None]) @ weights / (~np.isnan(given) @ weights)
    )
