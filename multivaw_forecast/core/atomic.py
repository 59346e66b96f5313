"""Write files so that they are either the old ones or the whole new ones, whatever happens."""

import glob
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO


def _temporary(path: Path) -> Path:
    return path.with_name(f".{path.name}.{secrets.token_hex(4)}.tmp")


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    """An error names the user's file, and not a temporary one."""
    try:
        yield
    except OSError as error:
        if error.filename and not str(error.filename).endswith(".tmp"):
            raise
        raise OSError(error.errno, error.strerror or str(error), str(path)) from error


class Drafts:
    """Files that take their places together, when the `with` block ends without an error."""

    def __init__(self) -> None:
        # Each entry holds a path as it was given, the file that it leads to, and its draft.
        self._drafts: list[tuple[Path, Path, Path]] = []

    @contextmanager
    def open(self, path: Path) -> Iterator[BinaryIO]:
        """A temporary file to write, which is to take the place of `path`."""
        # If the path is a link, the file behind it is replaced, so that the link stays.
        target = path.resolve()
        with _naming(path):
            if target.is_dir():
                raise OSError("Is a folder")
            # A run that was killed may have left its drafts behind.
            for stale in target.parent.glob(f".{glob.escape(target.name)}.{'[0-9a-f]' * 8}.tmp"):
                stale.unlink(missing_ok=True)
            draft = _temporary(target)
            self._drafts.append((path, target, draft))
            with draft.open("xb") as file:
                if target.exists():
                    shutil.copymode(target, draft)
                yield file
                file.flush()
                os.fsync(file.fileno())

    def __enter__(self) -> "Drafts":
        return self

    def __exit__(self, error: object, *details: object) -> None:
        try:
            if error is None:
                self._commit()
        finally:
            for _, _, draft in self._drafts:
                if draft.exists():
                    draft.unlink()

    def _commit(self) -> None:
        """All old files move aside first, so that even a kill leaves no mix of old and new."""
        several = len(self._drafts) > 1
        old = [(path, target) for path, target, _ in self._drafts if several and target.exists()]
        aside = [(path, target, _temporary(target)) for path, target in old]
        moves = aside + [(path, draft, target) for path, target, draft in self._drafts]
        done: list[tuple[Path, Path]] = []
        try:
            for path, source, destination in moves:
                with _naming(path):
                    os.replace(source, destination)
                done.append((source, destination))
        except BaseException:
            for source, destination in reversed(done if several else []):
                os.replace(destination, source)
            raise
        for _, _, backup in aside:
            backup.unlink(missing_ok=True)


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """`Drafts` for a single file."""
    with Drafts() as drafts, drafts.open(path) as file:
        yield file
