"""Warnings, and the lists and tables that messages are made of."""

import warnings
from collections.abc import Container, Iterable, Sequence
from typing import Any

import numpy as np


class TableWarning(UserWarning):
    """The input was usable, but something in it deserves a look."""


def warn(message: str) -> None:
    warnings.warn(message, TableWarning, stacklevel=2)


def some(names: Iterable[object], most: int = 5) -> str:
    """The first few names, quoted, for a message."""
    quoted = [repr(str(name)) for name in names]
    more = f" and {len(quoted) - most:,} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + more


def number(value: float) -> str:
    """Five digits, or all the whole ones of a large number."""
    return f"{value:,.0f}" if 1e4 <= abs(value) < 1e15 else f"{value:.5g}"


def aligned(rows: Sequence[Sequence[str]], right: Container[int] = (), gap: int = 2) -> list[str]:
    """The lines of a table of text. The columns numbered in `right` are aligned to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    cells = [f"{{:{'>' if j in right else '<'}{width}}}" for j, width in enumerate(widths)]
    return [(" " * gap).join(cells).format(*row).rstrip() for row in rows]


def row_numbers(numbers: Any, most: int = 12) -> str:
    """Ascending numbers of rows for a message, as in "rows 2-5, 9". It shows `most` runs."""
    rows = np.asarray(numbers)
    runs = np.split(rows, np.flatnonzero(np.diff(rows) > 1)[:most] + 1)
    shown = [f"{run[0]}-{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs[:most]]
    more = f" and {len(runs[most]):,} more" if len(runs) > most else ""
    return f"row{'s' * (len(rows) > 1)} {', '.join(shown)}{more}"
