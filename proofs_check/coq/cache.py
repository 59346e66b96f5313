"""Where compiled proofs are kept, and how processes take turns on them."""

import hashlib
import json
import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..core.evidence import Failed
from .toolchain import Toolchain

FORMAT = 1  # of a cache entry. It is part of the key, so other formats are never opened.


def entry(sources: Mapping[str, str], toolchain: Toolchain) -> Path:
    """The directory for exactly these sources, this Coq and these libraries."""
    content = [FORMAT, toolchain.version, toolchain.libraries, sorted(sources.items())]
    path = _root() / "coq" / hashlib.sha256(json.dumps(content).encode()).hexdigest()[:24]
    try:
        path.mkdir(parents=True, exist_ok=True)
        (path / "lock").touch()
    except OSError as error:
        raise Failed(f"cannot write the proofs' cache ({error}); set MULTIVAW_CACHE") from None
    return path


def _root() -> Path:
    if chosen := os.environ.get("MULTIVAW_CACHE"):
        return Path(chosen).expanduser().resolve()
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache").resolve() / "multivaw"


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Wait for the other processes. The system frees the lock of one that dies."""
    with path.open("a+b") as file:
        if sys.platform != "win32":
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX)
        yield


def read_record(path: Path) -> dict[str, Any]:
    """Empty if the file is missing or damaged: all that a cache holds can be made again."""
    try:
        record = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}
    return record if isinstance(record, dict) and record.get("format") == FORMAT else {}


def write_record(path: Path, **fields: object) -> None:
    path.write_text(json.dumps({"format": FORMAT, **fields}, indent=1) + "\n", encoding="utf-8")
