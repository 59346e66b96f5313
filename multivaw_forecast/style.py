"""What a state remembers of the tables that it learnt, besides their values."""

from dataclasses import dataclass


@dataclass(frozen=True)
class FrameStyle:
    """Stored as JSON. A field that an older state lacks takes its default."""

    backend: str = "pandas"  # the library gives back the kind of frame that it last took in
    time: str = "us"  # a time unit, or "date"
    ids: str | None = None  # the integer type of the ids, if they are not text
    columns: dict[str, str] | None = None  # the name of the column learnt for each role
