"""What a state remembers of the tables that it learnt, besides their values."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Conventions:
    """These are stored as JSON. A field that an older state lacks takes its default.

    Attributes:
        backend: the library of the last frame that `Forecaster` took in. Results are of that kind.
        time: the unit of that frame's times, or "date".
        ids: the integer type of its ids, or None if they are text.
        fit: the options that were given to `fit`, as fields of `Layout`.
        columns: the names of the columns that the command has learnt, by their roles.
        subtotals: the labels of the rows that it has left out as subtotals.
    """

    backend: str = "pandas"
    time: str = "us"
    ids: str | None = None
    fit: dict[str, Any] = field(default_factory=dict)
    columns: dict[str, str] = field(default_factory=dict)
    subtotals: list[list[str]] = field(default_factory=list)
