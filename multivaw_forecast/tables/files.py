"""Open a file, unpack it if need be, and choose its reader by its first bytes."""

import bz2
import gzip
import lzma
import re
import tempfile
import zipfile
import zlib
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import IO, Any

from multivaw_forecast.core.limits import MAX_TEXT_BYTES, require_at_most
from multivaw_forecast.core.messages import some
from multivaw_forecast.core.progress import Progress, silent
from multivaw_forecast.tables.delimited import read_delimited
from multivaw_forecast.tables.frames import read_parquet
from multivaw_forecast.tables.options import ReadOptions
from multivaw_forecast.tables.table import Table

ZIP = b"PK\x03\x04"
STREAMS: dict[bytes, Any] = {rb"\x1f\x8b": gzip, rb"BZh[1-9](1AY|\x17rE)": bz2, rb"\xfd7zXZ": lzma}
# An archive with a password, or with an unknown method, raises RuntimeError.
DAMAGE = (OSError, EOFError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
UNREAD_FORMATS = {
    rb"\xd0\xcf\x11\xe0": "an old .xls or password-protected workbook. Save it as xlsx or CSV",
    rb"\x28\xb5\x2f\xfd": "compressed with zstd. Unpack it first",
    rb"7z\xbc\xaf": "a 7-Zip archive. Unpack it first",
    rb"(?s).{256}\0ustar": "a tar archive. Unpack it first",
    rb"ARROW1": "a Feather file. Save it as Parquet",
}


def read_table(path: Path, options: ReadOptions, progress: Progress = silent) -> Table:
    """The table in a CSV, xlsx or Parquet file. Any other file raises ValueError."""
    if path.exists() and not path.is_file():
        raise ValueError(f"{path} is not a regular file")
    with ExitStack() as stack:
        file = _unpacked(stack.enter_context(path.open("rb")), path, stack, progress)
        start = _start_of(file)
        for mark, what in UNREAD_FORMATS.items():
            if re.match(mark, start):
                raise ValueError(f"{path} is {what}")
        if start.startswith(b"PAR1"):
            table = read_parquet(file, str(path), progress)
        elif start.startswith(ZIP):
            from multivaw_forecast.tables.workbook import read_workbook  # It is slow to import.

            table = read_workbook(file, str(path), options, progress)
        else:
            table = read_delimited(file, str(path), options, progress)
    return replace(table, options=options)


def _start_of(file: IO[bytes]) -> bytes:
    file.seek(0)
    start = file.read(262)
    file.seek(0)
    return start


def _unpacked(file: IO[bytes], path: Path, stack: ExitStack, progress: Progress) -> IO[bytes]:
    """The file, or a temporary copy of the one that it holds. `stack` closes what is opened."""
    try:
        if (packed := _packed_in(file, path)) is None:
            return file
        plain = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        with packed:
            while block := packed.read(2**20):
                size = plain.tell() + len(block)
                require_at_most(size, MAX_TEXT_BYTES, f"bytes in {path}, unpacked", "Use Parquet.")
                plain.write(block)
                progress(f"unpacking {path}", file.tell(), path.stat().st_size)
    except DAMAGE as error:
        raise ValueError(f"{path} is not a readable xlsx workbook or archive ({error})") from error
    return plain


def _packed_in(file: IO[bytes], path: Path) -> Any:
    """The content of a gzip, bz2, xz or zip file. Any other file, and a workbook, gives None."""
    start = _start_of(file)
    for mark, module in STREAMS.items():
        if re.match(mark, start):
            return module.open(file)
    if not start.startswith(ZIP):
        return None
    archive = zipfile.ZipFile(file)
    names = [name for name in archive.namelist() if not name.endswith("/")]
    if "[Content_Types].xml" in names:
        return None
    if "mimetype" in names:
        raise ValueError(f"{path} is an OpenDocument file. Save it as xlsx or CSV")
    # macOS adds hidden files, which do not count.
    names = [name for name in names if not PurePosixPath(name).name.startswith(".")]
    if len(names) != 1:
        raise ValueError(f"{path} holds {len(names)} files ({some(names)}). Unpack it and give one")
    return archive.open(names[0])
