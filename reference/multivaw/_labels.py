"""The one rule for labelled input, which the reference and the engine share.

Entries are matched by position, and never reordered. A table of pandas, Polars or Arrow also has
*labels* along its axes. Those that surely disagree with what was seen before are refused, and those
that may disagree get a warning. docs/reference.md has the rule as a table.
"""

import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from difflib import SequenceMatcher
from typing import Any, NamedTuple

import numpy as np

from ._masks import parts_of
from ._numbers import Array

# A weight is learnt for each place along these axes, so a new name there would take over an old
# weight.
WEIGHTED_AXES = {"features", "leaves"}
# A message shows at most this many labels of each side.
SHOWN = 6

REORDERED, REPLACED, UNCERTAIN = "in another order", "otherwise", "differently"


class Seen(NamedTuple):
    """The labels of one axis, and the argument that had them. None is a label not yet known."""

    labels: list[Any]
    argument: str


class Labels:
    """The labels that were last seen along each axis. A shallow copy records on its own."""

    def __init__(self) -> None:
        self.seen: dict[str, Seen] = {}
        # If S names its leaves but not its nodes, these are the rows that hold each leaf alone.
        self.own_rows: dict[str, list[int]] = {}

    def match(self, value: Any, argument: str, axes: str, where: str = "") -> None:
        """Compare the labels in `value` with those seen before, and record them.

        `axes` has a word for each axis of the value. `where` goes before a message.
        """
        words = axes.split()
        for depth, labels in labels_in(value, len(words)):
            self.match_axis(labels, argument, words[depth], where)

    def match_axis(self, labels: list[Any], argument: str, axis: str, where: str = "") -> None:
        """The same for the labels of one axis."""
        if axis.startswith("nodes"):
            self._match_leaves(labels, where + argument)
        if old := self.seen.get(axis):
            _compare(old, Seen(labels, argument), axis.removesuffix("_t"), where)
        if not (old and len(old.labels) == len(labels) and _is_numbering(labels)):
            self.seen = self.seen | {axis: Seen(labels, argument)}

    def note_leaves(self, given: Any, S: Array) -> None:
        """Record where the leaves of S lie, if only its columns are named, as in Polars."""
        self.own_rows, labels = {}, dict(labels_in(given, 2))
        if 1 in labels and _is_numbering(labels.get(0, [])):
            holds = S != 0
            alone = holds & (holds.sum(axis=1) == 1)[:, None]
            for leaf, column in zip(labels[1], alone.T, strict=True):
                if isinstance(leaf, str) and column.any():
                    self.own_rows[leaf] = np.flatnonzero(column).tolist()

    def insert(self, axis: str, places: Array) -> None:
        """Make room for a label that is not yet known before each of these places."""
        if old := self.seen.get(axis):
            labels = list(old.labels)
            for place in sorted(places, reverse=True):
                labels.insert(place, None)
            self.forget(axis)
            if not _is_numbering(old.labels):
                self.seen[axis] = Seen(labels, old.argument)

    def forget(self, *axes: str) -> None:
        """Let these axes take any labels next."""
        self.seen = {axis: seen for axis, seen in self.seen.items() if axis not in axes}
        if any(axis.startswith("nodes") for axis in axes):
            self.own_rows = {}

    def _match_leaves(self, nodes: list[Any], argument: str) -> None:
        names = [node if isinstance(node, str) else None for node in nodes if self.own_rows]
        for i, name in enumerate(names):
            rows = self.own_rows.get(name or "", [])
            if rows and rows[-1] < len(names) and all(names[row] != name for row in rows):
                raise ValueError(
                    f"{argument} names its nodes in another order: it has {name!r} at index {i}, "
                    f"but S has that leaf in row {rows[-1]}. Reorder it, or pass a plain array"
                )


def labels_in(value: Any, axes: int) -> Iterator[tuple[int, list[Any]]]:
    """The number and the labels of each labelled axis, also of the tables within a list."""
    if hasattr(value, "axes"):  # It is a DataFrame or a Series of pandas.
        yield from enumerate(map(_listed, value.axes[:axes]))
    elif hasattr(value, "schema"):  # It is a table of Polars or Arrow, whose rows have no labels.
        if axes > 1:
            yield 1, _listed(getattr(value, "column_names", None) or value.columns)
    elif axes > 1:
        for part in parts_of(value):
            yield from ((depth + 1, labels) for depth, labels in labels_in(part, axes - 1))


def _listed(axis: Iterable[Any]) -> list[Any]:
    """The labels. Polars' default names column_0, column_1, … become pandas' default numbers."""
    labels = list(axis)
    numbers = {f"column_{j}": j for j in range(len(labels)) if isinstance(labels[j], str)}
    return [numbers[name] for name in labels] if numbers.keys() == set(labels) else labels


def _compare(old: Seen, new: Seen, axis: str, where: str) -> None:
    """Refuse the new labels, or warn of them, or let them pass."""
    if len(old.labels) != len(new.labels):
        return  # The check of the shape comes next, and its message is clearer.
    known = [b if a is None else a for a, b in zip(old.labels, new.labels, strict=True)]
    if not (how := _disagreement(known, new.labels, axis)):
        return
    first = next(i for i, (a, b) in enumerate(zip(known, new.labels, strict=True)) if _differ(a, b))
    other = f"an earlier {old.argument}" if old.argument == new.argument else old.argument
    finding = (
        f"{where}{new.argument} names its {axis} {how}: {_shown(new.labels, first)}, "
        f"but {other} has {_shown(known, first)}."
    )
    if how != UNCERTAIN:
        raise ValueError(f"{finding} Make them agree, or pass a plain array to match by position")
    warn_caller(f"{finding} They were matched by position; if that is meant, pass a plain array")


def _disagreement(old: list[Any], new: list[Any], axis: str) -> str | None:
    """How two lists of labels of one length disagree, or None if they do not."""
    if not any(map(_differ, old, new)):
        return None
    old_keys, new_keys = _keys(old), _keys(new)
    if old_keys == new_keys:
        return None
    is_permuted, known = set(old_keys) == set(new_keys), set(old_keys)
    if _is_numbering(old) or _is_numbering(new):
        # A table that was sorted by time keeps its old row numbers, and may well stand beside
        # features that were made afterwards.
        return (UNCERTAIN if axis == "rounds" else REORDERED) if is_permuted else None
    if is_permuted:
        return REORDERED
    changed = [i for i, key in enumerate(new_keys) if key != old_keys[i]]
    if axis == "features" and _is_moving_window(old, new, changed):
        return None
    # Rounds may be offset, as when the features are the values of the period before.
    if axis != "rounds" and any(isinstance(new[i], str) and new_keys[i] in known for i in changed):
        return REORDERED
    shared = known.intersection(new_keys)
    if [key for key in old_keys if key in shared] != [key for key in new_keys if key in shared]:
        return REORDERED if len(known) == len(old) else UNCERTAIN
    is_replaced = any(not _are_alike(old_keys[i], new_keys[i]) for i in changed)
    if axis in WEIGHTED_AXES and len(changed) < len(new) and is_replaced:
        return REPLACED
    return UNCERTAIN


def _differ(a: Any, b: Any) -> bool:
    try:
        return bool(a != b)
    except TypeError:  # A comparison with pandas' NA is neither true nor false.
        return a is not b


def _keys(labels: list[Any]) -> list[str]:
    """Labels as text, so that 1 is "1" and a date is its midnight. Case counts only if it must."""
    texts = [str(v).removesuffix(".0" if isinstance(v, float) else " 00:00:00") for v in labels]
    folded = [text.strip().casefold() for text in texts]
    return folded if len(set(folded)) == len(set(texts)) else texts


def _is_numbering(labels: list[Any]) -> bool:
    """Whether these are 0, 1, 2, …, which pandas gives to an axis that has no labels."""
    return not any(map(_differ, labels, range(len(labels))))


def _is_moving_window(old: list[Any], new: list[Any], changed: list[int]) -> bool:
    """Whether the names stay, and the dates or numbers have all moved on, as those of lags do."""
    if changed != [i for i, label in enumerate(new) if not isinstance(label, str)]:
        return False
    try:
        is_shifted = old[1:] == new[:-1] or old[:-1] == new[1:]
        return is_shifted or len({bool(old[i] < new[i]) for i in changed}) == 1
    except TypeError:
        return False


def _are_alike(old: str, new: str) -> bool:
    """Whether one name may be another spelling of the other, as "promo" is of "promotion"."""
    return SequenceMatcher(None, old, new).ratio() > 0.6


def _shown(labels: Sequence[Any], first: int) -> str:
    """The labels, or in a long list those from the first that disagrees."""
    start = 0 if len(labels) <= SHOWN else first
    parts = [repr(v) if isinstance(v, str) else str(v) for v in labels[start : start + SHOWN]]
    before, after = "…, " if start else "", ", …" if start + SHOWN < len(labels) else ""
    return f"[{before}{', '.join(parts)}{after}]"


def warn_caller(message: str) -> None:
    """Warn, and blame the line of the caller's own program."""
    frame, level = sys._getframe(), 1
    ours = ("multivaw", "multivaw_forecast", "contextlib")
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in ours:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, UserWarning, stacklevel=level)
