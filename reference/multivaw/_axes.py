"""Checking that the arguments of a call agree with each other, and with earlier rounds.

The axes of an argument are given as words: X has the axes "rows_t features", and y has "rows_t".
Arguments that share an axis must have the same length along it. Entries are matched by position,
so if they come from tables that name them, the names must also be in the same order.

An axis whose word ends in `_t` may change from round to round, like the paper's n_t. Any other
stays as it first was.
"""

from collections.abc import Iterable, Sized
from dataclasses import dataclass, field
from typing import Any

from ._checks import checked_array
from ._numbers import Array

# A round may have no responses, but a model needs at least one weight.
NEVER_EMPTY = {"features", "leaves", "columns"}


@dataclass
class Axes:
    """The length of each axis that has been seen, and the names along it, if it had any."""

    lengths: dict[str, int] = field(default_factory=dict)
    names: dict[str, list[Any]] = field(default_factory=dict)

    def for_new_round(self) -> "Axes":
        """A copy without the axes that may change from round to round."""
        return Axes(
            {axis: length for axis, length in self.lengths.items() if not axis.endswith("_t")},
            {axis: names for axis, names in self.names.items() if not axis.endswith("_t")},
        )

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


def checked_matrix(value: Any, argument: str, t: int) -> Array:
    """A matrix with any number of rows, and at least one column."""
    return Axes().checked(value, argument, "rows columns", t)


def checked_matrices(values: Iterable[Any], argument: str) -> list[Array]:
    """A matrix for each of one or more rounds, all with the same columns."""
    axes, matrices = Axes(), []
    for t, value in enumerate(values, 1):
        matrices.append(axes.checked(value, argument, "rows_t columns", t))
        axes = axes.for_new_round()
    if not matrices:
        raise ValueError(f"{argument} must hold at least one round")
    return matrices


def checked_vectors(values: Iterable[Any], argument: str, matrices: list[Array]) -> list[Array]:
    """A vector for each round, with an entry for each row of that round's matrix."""
    values = list(values)
    refuse_other_count(values, argument, len(matrices))
    return [checked_array(v, argument, (len(matrices[t - 1]),), t) for t, v in enumerate(values, 1)]


def refuse_other_count(values: Sized, argument: str, rounds: int) -> None:
    """Refuse an argument that does not hold one entry for each round."""
    if len(values) != rounds:
        raise ValueError(f"{argument} must hold {rounds} rounds, not {len(values)}")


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
    known, displaced = set(old), [name for name, was in zip(new, old, strict=True) if name != was]
    is_shuffled = set(new) == known
    return any(is_shuffled or (isinstance(name, str) and name in known) for name in displaced)
