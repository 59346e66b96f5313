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
    """A table once it is read and checked.

    Attributes:
        periods: the numbers of the periods that have any value, in order.
        nodes: the node of each series that the table gives.
        values: those periods × those series, with NaN where there is no value.
        description: how the table was understood, for the summary.
        settled: the nodes that the reader has warned of as subtotals, or the user has cleared.
    """

    hierarchy: Hierarchy
    calendar: Calendar
    periods: Integers
    nodes: NDArray[np.intp]
    values: Floats
    features: Features
    description: str
    settled: tuple[int, ...] = ()

    def row(self, index: int) -> Floats:
        """One period's value for every node, NaN where the table gives none."""
        given = np.full(len(self.hierarchy.ids), np.nan)
        given[self.nodes] = self.values[index]
        return given
