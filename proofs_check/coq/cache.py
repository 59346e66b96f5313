"""Where compiled proofs are kept, and how processes take turns on them."""

import hashlib
import json
import os
import sys
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from filelock import FileLock

from ..core.evidence import Failed
from .toolchain import Toolchain

# The format of a cache entry is part of its key, so other formats are never opened.
FORMAT = 1


def entry(inputs: Mapping[str, str], toolchain: Toolchain) -> Path:
    """The directory for exactly these texts or digests, this Coq and these libraries."""
    content = [FORMAT, toolchain.version, toolchain.libraries, sorted(inputs.items())]
    key = hashlib.sha256(json.dumps(content).encode()).hexdigest()[:24]
    # Path.home() raises RuntimeError for a user who has no home, as in some containers.
    with suppress(OSError, RuntimeError):
        return _writable(_usual_root() / "coq" / key)
    try:
        return _writable(_temporary_root() / "coq" / key)
    except OSError as error:
        raise Failed(f"cannot write the proofs' cache ({error}); set MULTIVAW_CACHE") from None


def _writable(folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=folder).close()
    return folder


def _usual_root() -> Path:
    if chosen := os.environ.get("MULTIVAW_CACHE"):
        return Path(chosen).expanduser().resolve()
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache").resolve() / "multivaw"


def _temporary_root() -> Path:
    """A private folder among the temporary files, for when the usual one cannot be written.

    It has a fixed name, so that the workers of a run share one build.
    """
    # On Windows, each user already has a temporary folder of their own.
    if sys.platform == "win32":
        return Path(tempfile.gettempdir()) / "multivaw-cache"
    root = Path(tempfile.gettempdir()) / f"multivaw-cache-{os.getuid()}"
    root.mkdir(mode=0o700, exist_ok=True)
    # Whoever can write to the cache can make a proof look checked.
    if root.lstat().st_uid != os.getuid() or root.lstat().st_mode & 0o022:
        raise PermissionError(f"other users can write to {root}")
    return root


def digest(file: Path) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest()


def locked(path: Path) -> FileLock:
    """A lock that waits for other processes. The system frees the lock of one that dies."""
    return FileLock(path)


def read_record(path: Path) -> dict[str, Any]:
    """The record in this file. A missing or damaged one is empty, since it can be made again."""
    try:
        record = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}
    return record if isinstance(record, dict) and record.get("format") == FORMAT else {}


def write_record(path: Path, **fields: object) -> None:
    path.write_text(json.dumps({"format": FORMAT, **fields}, indent=1) + "\n", encoding="utf-8")
