"""Checking that the arguments of a call agree with each other, and with earlier rounds.

The axes of an argument are given as words: X has the axes "rows_t features", and y has "rows_t".
Arguments that share an axis must have the same length along it. Entries are matched by position,
so if they come from tables that name them, the names must also be in the same order.

An axis whose word ends in `_t` may change from round to round, like the paper's n_t. Any other
stays as it first was.
"""

from collections.abc import Iterable
from typing import Any

from ._checks import checked_array
from ._numbers import Array

# The axes of the arguments of a round, in each kind of game. Learners and bounds share them.
REGRESSION = {"X": "rows_t features", "y": "rows_t"}
FIXED_HIERARCHY = {"x": "features", "y": "nodes"}
CHANGING_HIERARCHY = {"S": "nodes_t leaves", "x": "features", "y": "nodes_t"}

# A round may have no responses, but a model needs at least one weight.
NEVER_EMPTY = {"features", "leaves"}


class Axes:
    """The length of each axis that has been seen, and the names along it, if it had any."""

    def __init__(self) -> None:
        self.lengths: dict[str, int] = {}
        self.names: dict[str, list[Any]] = {}

    def checked_round(self, axes: dict[str, str], t: int, **arguments: Any) -> list[Array]:
        """The arguments of round t as checked arrays. `axes` gives the axes of each argument."""
        # These are new dictionaries, so that a shallow copy records nothing in its original.
        self.lengths = {axis: n for axis, n in self.lengths.items() if not axis.endswith("_t")}
        self.names = {axis: names for axis, names in self.names.items() if not axis.endswith("_t")}
        return [self.checked(value, name, axes[name], t) for name, value in arguments.items()]

    def checked_game(self, axes: dict[str, str], **arguments: Iterable[Any]) -> list[list[Array]]:
        """For each argument, which holds a value for every round, a list of checked arrays."""
        for name, argument in arguments.items():
            # A loop over a table goes through its columns, which would pass for rounds.
            if len(_names_in(argument)) == 2:
                raise ValueError(f"{name} must be a sequence of rounds, not a table; pass its rows")
        given = {name: list(values) for name, values in arguments.items()}
        rounds = [
            self.checked_round(axes, t + 1, **{name: given[name][t] for name in given})
            for t in range(min(map(len, given.values())))
        ]
        T = len(next(iter(given.values())))
        for name, values in given.items():
            if T == 0:
                raise ValueError(f"{name} must hold at least one round")
            if len(values) != T:
                raise ValueError(f"{name} must hold {T} rounds, not {len(values)}")
        return [list(arrays) for arrays in zip(*rounds, strict=True)]

    def checked(self, value: Any, argument: str, axes: str, t: int) -> Array:
        """`value` as a checked array with these axes, whose lengths and names are recorded."""
        self.match_names(value, argument, axes, t)
        array = checked_array(value, argument, tuple(map(self.lengths.get, axes.split())), t)
        for axis, length in zip(axes.split(), array.shape, strict=True):
            if length == 0 and axis in NEVER_EMPTY:
                raise ValueError(f"round {t}: {argument} must not be empty")
            self.lengths[axis] = length
        return array

    def match_names(self, value: Any, argument: str, axes: str, t: int) -> None:
        """Record the names in `value`, or refuse it if they have moved since they were seen."""
        for axis, names in zip(axes.split(), _names_in(value), strict=False):
            if names == list(range(len(names))):  # pandas numbers an axis that has no names.
                continue
            if _have_moved(self.names.get(axis, names), names):
                raise ValueError(
                    f"round {t}: {argument} names its {axis.removesuffix('_t')} in another order: "
                    f"{names}, not {self.names[axis]}. Reorder it, or pass an array without names"
                )
            self.names[axis] = names


def _names_in(value: Any) -> list[list[Any]]:
    """The names along each axis of a table. Anything else has none."""
    if hasattr(value, "axes"):  # It is a DataFrame or a Series of pandas.
        return [list(axis) for axis in value.axes]
    if hasattr(value, "schema"):  # It is a table of Polars or Arrow, whose rows have no names.
        return [[], list(getattr(value, "column_names", None) or value.columns)]
    return []


def _have_moved(old: list[Any], new: list[Any]) -> bool:
    """Whether the same names come in another order, or a known string is in another place.

    A date or a number may change place as new ones arrive, as in a window of the latest values.
    """
    if len(old) != len(new):
        return False  # The check of the shape comes next, and its message is clearer.
    if set(new) == (known := set(old)):
        return new != old
    displaced = (name for i, name in enumerate(new) if name != old[i])
    return any(isinstance(name, str) and name in known for name in displaced)
