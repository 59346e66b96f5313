"""How the forecaster tells of something that it went on with."""

import warnings
from collections.abc import Iterable


class TableWarning(UserWarning):
    """The input was usable, but something in it deserves a look."""


def warn(message: str) -> None:
    warnings.warn(message, TableWarning, stacklevel=2)


def some(names: Iterable[object], most: int = 5) -> str:
    """The first few names, quoted, for a message."""
    quoted = [repr(str(name)) for name in names]
    more = f" and {len(quoted) - most:,} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + more
