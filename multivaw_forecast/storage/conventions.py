"""What a state remembers of the tables that it learnt, besides their values."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Conventions:
    """Stored as JSON. A field that an older state lacks takes its default."""

    backend: str = "pandas"  # the library gives back the kind of frame that it last took in
    time: str = "us"  # a time unit, or "date"
    ids: str | None = None  # the integer type of the ids, if they are not text
    # These are the options that were given to `fit`, as fields of `Layout`.
    fit: dict[str, Any] = field(default_factory=dict)
    # These are the names of the columns that the command learnt, by their roles.
    columns: dict[str, str] = field(default_factory=dict)
    subtotals: list[list[str]] = field(default_factory=list)  # labels of rows to leave out
