"""Checking that the arguments of a call agree with each other, and with earlier rounds.

The axes of an argument are given as words: X has the axes "rows_t features", and y has "rows_t".
Arguments that share an axis must have the same length along it, and labels that agree.

An axis whose word ends in `_t` may change from round to round, like the paper's n_t. Any other
stays as it first was.
"""

from collections.abc import Iterable
from typing import Any

from ._checks import checked_array
from ._labels import Labels
from ._masks import is_plain_array
from ._numbers import Array

# The axes of the arguments of a round, in each kind of game. Learners and bounds share them.
REGRESSION = {"X": "rows_t features", "y": "rows_t"}
FIXED_HIERARCHY = {"x": "features", "y": "nodes"}
CHANGING_HIERARCHY = {"S": "nodes_t leaves", "x": "features", "y": "nodes_t"}

# A round may have no responses, but a model needs at least one weight.
NEVER_EMPTY = {"features", "leaves"}


class Axes:
    """The length of each axis that has been seen, and the labels along it, if it had any."""

    def __init__(self) -> None:
        self.lengths: dict[str, int] = {}
        self.labels = Labels()

    def checked_round(self, axes: dict[str, str], t: int, **arguments: Any) -> list[Array]:
        """The arguments of round t as checked arrays. `axes` gives the axes of each argument."""
        # These are new objects, so that a shallow copy records nothing in its original.
        self.lengths = {axis: n for axis, n in self.lengths.items() if not axis.endswith("_t")}
        before, self.labels = self.labels, Labels()
        self.labels.seen = {k: seen for k, seen in before.seen.items() if not k.endswith("_t")}
        if "S" not in axes:  # A new S would bring leaves of its own.
            self.labels.own_rows = before.own_rows
        return [self.checked(value, name, axes[name], t) for name, value in arguments.items()]

    def checked_game(self, axes: dict[str, str], **arguments: Iterable[Any]) -> list[list[Array]]:
        """For each argument, which holds a value for every round, a list of checked arrays."""
        for name, argument in arguments.items():
            # A loop over a table goes through its columns, which would pass for rounds.
            if hasattr(argument, "columns"):
                raise ValueError(f"{name} must be a sequence of rounds, not a table; pass its rows")
            self.labels.match(argument, name, "rounds")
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
        if argument == "S":
            self.labels.note_leaves(value, array)
        return array

    def match_names(self, value: Any, argument: str, axes: str, t: int) -> None:
        """Record the labels in `value`, and refuse or warn if they disagree with earlier ones."""
        if not is_plain_array(value):
            self.labels.match(value, argument, axes, f"round {t}: ")
