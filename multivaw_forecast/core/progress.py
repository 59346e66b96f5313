"""Progress on standard error, for the runs that last long enough to need it."""

import sys
import time
from collections.abc import Callable

# It is told the task, how much of it is done, and how much there is in all if that is known.
Progress = Callable[[str, int, int | None], None]

SECONDS_BETWEEN_LINES = 2.0


def silent(task: str, done: int, total: int | None) -> None:
    """Shows nothing."""


class ProgressLines:
    def __init__(self) -> None:
        self._last = time.monotonic()

    def __call__(self, task: str, done: int, total: int | None) -> None:
        if time.monotonic() - self._last < SECONDS_BETWEEN_LINES:
            return
        self._last = time.monotonic()
        amount = (
            f"{done:,} rows" if total is None else f"{done:,} of {total:,} ({done / total:.0%})"
        )
        print(f"{task}: {amount}", file=sys.stderr, flush=True)
