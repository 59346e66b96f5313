"""What keeps a saved state from being spoilt: a lock, the previous state, a check of the dates."""

import filecmp
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import filelock
import numpy as np

from multivaw_forecast.core.atomic import Drafts, replacing
from multivaw_forecast.core.messages import warn
from multivaw_forecast.core.panel import Panel
from multivaw_forecast.run.run import Run
from multivaw_forecast.storage.conventions import Conventions
from multivaw_forecast.storage.state import write_state

# A jump in the dates is far if it skips at least FAR_PERIODS periods, and these either span
# FAR_DAYS days or outnumber the periods before them.
FAR_PERIODS = 4
FAR_DAYS = 28


def _beside(path: Path, suffix: str) -> Path:
    path = path.resolve() if path.is_symlink() else path
    return path.with_name(path.name + suffix)


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Keep other runs from this state. The system frees the lock however the process ends."""
    file = _beside(path, ".lock")
    if file.parent.is_dir() and not os.access(file.parent, os.W_OK):
        # In a read-only folder this run cannot replace the state, so it needs no lock.
        yield
        return
    try:
        lock = filelock.FileLock(file).acquire(timeout=0)
    except filelock.Timeout:
        raise ValueError(
            f"{path} is in use by another run. Try again when that has ended"
        ) from None
    except OSError as error:
        raise OSError(error.errno, f"cannot lock it ({error.strerror})", str(path)) from error
    with lock:
        yield


def save_keeping_previous(path: Path, run: Run, conventions: Conventions) -> None:
    """Save, and keep the old state as ".previous". If a write fails, both files stay as they were.

    The new state is written first, and takes its place last. A run that is killed in between leaves
    two copies of the old state. In the other order it would leave ".previous" two updates old, and
    an undo would lose a period.
    """
    with Drafts() as state:
        with state.open(path) as file:
            write_state(file, run, conventions)
        if path.is_file():
            with path.open("rb") as old, replacing(_beside(path, ".previous")) as copy:
                shutil.copymode(path, copy.name)
                shutil.copyfileobj(old, copy)


def how_to_undo(path: Path) -> str:
    """A sentence on going back to the previous state, if there is one, to end a refusal with."""
    previous = _beside(path, ".previous")
    if not previous.is_file() or filecmp.cmp(previous, path, shallow=False):
        return ""
    return f". To undo the last update, copy {previous} over {path}"


def check_jump(run: Run, panel: Panel, *, allowed: bool) -> None:
    """Refuse a far jump in the dates, since one mistyped year would shut out the true ones."""
    periods = np.append(run.periods - 1, panel.periods[panel.periods >= run.periods])
    skipped = np.diff(periods) - 1
    if not skipped.any():
        return
    at, count = int(skipped.argmax()), int(skipped.max())
    before, after = panel.calendar.times(periods[at : at + 2])
    is_long = getattr(after - before, "days", after - before) >= FAR_DAYS
    is_far = count >= FAR_PERIODS and (is_long or count > periods[at] + 1)
    jump = "from {} to {}".format(*panel.calendar.spell(periods[at : at + 2]))
    if is_far and run.periods and not allowed:
        raise ValueError(
            f"the dates jump {jump}, over {count:,} periods with no values, and those could not "
            "be learnt afterwards. Check the dates. If they are right, give --allow-jump "
            "(allow_jump=True in Python)"
        )
    if run.periods or (is_far and not allowed):
        warn(
            f"periods skipped, with no values: {skipped.sum():,} (the longest gap is {jump}). "
            "They cannot be given later"
        )
