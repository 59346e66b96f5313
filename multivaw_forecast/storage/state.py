"""The state file: `multivaw-state VERSION`, a SHA-256 of the rest, then a NumPy .npz archive.

The archive holds plain arrays, and JSON in `about`. Nothing in it is ever unpickled.
"""

import hashlib
import io
import json
import re
import zipfile
from dataclasses import asdict
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from scipy import sparse

from multivaw_forecast.core.hierarchy import Hierarchy
from multivaw_forecast.core.periods import Calendar
from multivaw_forecast.online.settings import Settings
from multivaw_forecast.run.run import Run
from multivaw_forecast.storage import migration
from multivaw_forecast.storage.conventions import Conventions

VERSION = 3


def write_state(file: BinaryIO, run: Run, conventions: Conventions) -> None:
    hierarchy, S = run.hierarchy, run.hierarchy.S
    about = {
        "settings": asdict(run.settings),
        "calendar": asdict(run.calendar),
        "style": asdict(conventions),
        "incoherence": [run.incoherent_periods, run.worst_incoherence],
        "horizon": run.evaluator.horizon,
    } | {name: getattr(hierarchy, name) for name in ("ids", "level_names", "chains", "keys")}
    arrays: dict[str, Any] = {"about": np.frombuffer(json.dumps(about).encode(), dtype=np.uint8)}
    arrays |= {"S.data": S.data, "S.indices": S.indices, "S.indptr": S.indptr}
    arrays |= {"leaves": hierarchy.leaves, "levels": hierarchy.levels}
    arrays |= run.arrays()
    archive = io.BytesIO()
    np.savez(archive, **arrays)
    digest = hashlib.sha256(archive.getbuffer()).hexdigest()
    file.write(f"multivaw-state {VERSION}\n{digest}\n".encode())
    file.write(archive.getbuffer())


def load_state(path: Path) -> tuple[Run, Conventions]:
    with path.open("rb") as file:
        version = re.fullmatch(rb"multivaw-state ([1-9]\d*)\n", file.readline(40))
        if version is None:
            raise ValueError(f"{path} is not a multivaw state file, or its start is damaged")
        if int(version[1]) > VERSION:
            raise ValueError(
                f"{path} has format {int(version[1])}, which is newer than this multivaw reads "
                f"({VERSION}). Upgrade multivaw"
            )
        digest, archive = file.readline(65), file.read()
    if digest != f"{hashlib.sha256(archive).hexdigest()}\n".encode():
        raise ValueError(
            f"{path} is damaged: its checksum fails. Restore a copy, or start a new state file "
            "on the whole table"
        )
    try:
        with np.load(io.BytesIO(archive), allow_pickle=False) as arrays:
            return _restored(dict(arrays), int(version[1]))
    except (ValueError, TypeError, LookupError, EOFError, zipfile.BadZipFile) as error:
        raise ValueError(f"{path} is damaged: {error!r}") from error


def _restored(arrays: dict[str, Any], version: int) -> tuple[Run, Conventions]:
    about = json.loads(arrays["about"].tobytes())
    ids, leaves = about["ids"], arrays["leaves"]
    parts = (arrays["S.data"], arrays["S.indices"], arrays["S.indptr"])
    S = sparse.csr_array(parts, shape=(len(ids), len(leaves)))
    S.check_format()
    chains, keys = tuple(map(tuple, about["chains"])), list(map(tuple, about["keys"]))
    hierarchy = Hierarchy(ids, S, leaves, about["level_names"], arrays["levels"], chains, keys)
    run = Run(hierarchy, Calendar(**about["calendar"]), Settings(**about["settings"]))
    run.incoherent_periods, run.worst_incoherence = about["incoherence"]
    if version == 1:
        migration.restore_format_1(run, arrays)
        return run, Conventions(**about["style"])
    arrays, evaluator = migration.renamed(arrays) if version == 2 else arrays, run.evaluator
    evaluator.horizon = about["horizon"]
    for name, length in (("calibrating", evaluator.reach), ("scoring", evaluator.horizon)):
        # A forecast that was under way needs a blank one for its arrays to go into.
        if f"evaluator.{name}.live" in arrays:
            setattr(evaluator, name, evaluator.rolling(run.path(length), run.presence.live))
    run.restore(migration.completed(arrays, run.arrays()) if version == 2 else arrays)
    return run, Conventions(**about["style"])
