"""What a table comes to once it is checked: values and features by period."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from multivaw_forecast.core.arrays import Floats, Integers
from multivaw_forecast.core.hierarchy import Hierarchy
from multivaw_forecast.core.periods import Calendar


class Features(dict[int, Floats]):
    """The user's features, for the periods that have them all.

    Each is a vector if the rows name no series, or else features × nodes with NaN for none.
    """

    # If two series have different values, this is the error for a learner that needs them equal.
    clash: ValueError | None = None


@dataclass(frozen=True, eq=False)
class Panel:
    hierarchy: Hierarchy
    calendar: Calendar
    periods: Integers  # those with any value, in order
    nodes: NDArray[np.intp]  # the node of each column of `values`
    values: Floats  # periods × given series; NaN where there is none
    features: Features
    description: str  # how the table was understood, for the summary

    def row(self, index: int) -> Floats:
        """One period's value for every node, NaN where the table gives none."""
        given = np.full(len(self.hierarchy.ids), np.nan)
        given[self.nodes] = self.values[index]
        return given
