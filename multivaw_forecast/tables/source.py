"""A file's bytes, unpacked if need be, and read with progress."""

import bz2
import gzip
import io
import lzma
import re
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any

from multivaw_forecast import limits
from multivaw_forecast.messages import some
from multivaw_forecast.progress import Progress

ZIP = b"PK\x03\x04"
STREAMS: dict[bytes, Any] = {rb"\x1f\x8b": gzip, rb"BZh[1-9](1AY|\x17rE)": bz2, rb"\xfd7zXZ": lzma}


class Watched(io.RawIOBase):
    """Reports how far a file is read, however slow its reader. Closing it leaves the file open."""

    def __init__(self, file: IO[bytes], task: str, size: int, progress: Progress) -> None:
        self._file, self._task, self._size, self._progress = file, task, max(size, 1), progress
        self._done = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._file.seek(self._done)
        data = self._file.read(len(buffer))
        buffer[: len(data)] = data
        self._done += len(data)
        self._progress(self._task, self._done, self._size)
        return len(data)


def start_of(file: IO[bytes], count: int) -> bytes:
    file.seek(0)
    start = file.read(count)
    file.seek(0)
    return start


@contextmanager
def unpacked(path: Path, progress: Progress) -> Iterator[IO[bytes]]:
    """The file, or the one that it holds as gzip, bz2, xz or zip. A workbook stays as it is."""
    if path.exists() and not path.is_file():
        raise ValueError(f"{path} is not a regular file")
    with ExitStack() as stack:
        file: IO[bytes] = stack.enter_context(path.open("rb"))
        try:
            if (packed := _packed_in(file, path)) is not None:
                stack.enter_context(packed)
                plain, size = stack.enter_context(tempfile.TemporaryFile()), 0
                while block := packed.read(2**20):
                    _require_room(size := size + len(block), path)
                    plain.write(block)
                    progress(f"unpacking {path}", file.tell(), path.stat().st_size)
                file = plain
        except (
            *(OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile),
            RuntimeError,  # The archive has a password, or an unknown method.
        ) as error:
            raise ValueError(
                f"{path} is not a readable xlsx workbook or archive ({error})"
            ) from error
        yield file


def _require_room(size: int, path: Path) -> None:
    limits.require_at_most(
        size, limits.MAX_TEXT_BYTES, f"bytes in {path}, unpacked", "Use Parquet."
    )


def _packed_in(file: IO[bytes], path: Path) -> Any:
    start = start_of(file, 8)
    for mark, module in STREAMS.items():
        if re.match(mark, start):
            return module.open(file)
    if not start.startswith(ZIP):
        return None
    archive = zipfile.ZipFile(file)
    if "[Content_Types].xml" in archive.namelist():
        return None
    if "mimetype" in archive.namelist():
        raise ValueError(f"{path} is an OpenDocument file. Save it as xlsx or CSV")
    members = [  # macOS adds hidden files, which do not count.
        member
        for member in archive.infolist()
        if not member.filename.endswith("/") and PurePosixPath(member.filename).name[:1] != "."
    ]
    if len(members) != 1:
        names = some(member.filename for member in members)
        raise ValueError(f"{path} holds {len(members)} files ({names}). Unpack it, and give one")
    _require_room(members[0].file_size, path)
    return archive.open(members[0])
