"""What the user has said about a table. Whatever is None is left for the readers to find."""

import itertools
from collections.abc import Collection
from dataclasses import dataclass

from multivaw_forecast.core.hierarchy import Chains, Key
from multivaw_forecast.tables.calendars import Frequency


@dataclass(frozen=True)
class ReadOptions:
    """How the file is written. Most fields are options of the command."""

    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    missing: tuple[str, ...] = ()
    sheet: str | None = None
    header_row: int | None = None
    names: Collection[str] = ()  # The table should have these columns, which helps to find it.


@dataclass(frozen=True)
class Layout:
    """What the table's columns and rows mean. Most fields are options of the command."""

    chains: Chains = ()
    time: str | None = None
    value: str | None = None
    id: str | None = None
    features: tuple[str, ...] = ()
    date_format: str | None = None
    frequency: Frequency | None = None
    sum_rows: bool = False
    year_start: int | None = None
    subtotal_labels: Collection[str] = ()
    not_subtotal_labels: Collection[str] = ()
    subtotals: Collection[Key] = ()  # A state remembers these from earlier tables.

    @property
    def levels(self) -> list[str]:
        return list(itertools.chain(*self.chains))

    def names(self) -> list[str]:
        """The names of all the columns that were given a role."""
        times = self.time.split(",") if self.time else []
        given = [name for name in (self.value, self.id) if name is not None]
        return [*self.levels, *times, *given, *self.features]
