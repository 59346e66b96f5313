"""The parts of a state that `Engine` and `Leafwise` share, and the checks on reading one."""

import json
from collections.abc import Mapping
from copy import copy
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from multivaw._labels import Labels
from multivaw_forecast.core.arrays import Floats
from multivaw_forecast.engine.inputs import as_floats

State: TypeAlias = dict[str, NDArray[Any]]
Stored: TypeAlias = Mapping[str, ArrayLike]

# Only a learner on a tree writes format 2, so that earlier releases still open the other states.
FORMAT, TREE_FORMAT = 1, 2


def header(settings: State, version: int = FORMAT) -> State:
    return {"format": np.array(version), **settings}


def text(word: str) -> NDArray[np.uint8]:
    """A word as an array of bytes, since a state holds only numbers."""
    return np.array(list(word.encode()), dtype=np.uint8)


def check_header(state: Stored, settings: State, newest: int = FORMAT) -> int:
    """The state's format. Refuses one past `newest`, and a state made with other `settings`."""
    version = float(entry(state, "format", ()))
    if version not in range(1, newest + 1):
        raise ValueError(f"the state has format {version:g}, but this version reads up to {newest}")
    for name, expected in settings.items():
        if not np.array_equal(entry(state, name), expected):
            raise ValueError(f"the state was made with another {name}")
    return int(version)


def entry(state: Stored, name: str, shape: tuple[int, ...] | None = None) -> Floats:
    """A copy of one array of the state, which must be there, finite and of this `shape`."""
    if name not in state:
        raise damaged(f"it has no {name!r}")
    array = as_floats(f"the state's {name!r}", state[name]).copy()
    if shape is not None and array.shape != shape:
        raise damaged(f"{name!r} has shape {array.shape}, not {shape}")
    if not np.isfinite(array).all():
        raise damaged(f"{name!r} is not finite")
    return array


def write_labels(labels: Labels) -> State:
    """The entry `labels`, as JSON, if tables gave any. An axis of dates is left out."""
    kept = {
        axis: seen.labels for axis, seen in labels.seen.items() if all(map(_fits_json, seen.labels))
    }
    return {"labels": text(json.dumps(kept))} if kept else {}


def read_labels(state: Stored, given: Labels) -> Labels:
    """The labels in the state, if it has any, and those `given`, unless the two disagree."""
    if "labels" not in state:
        return given
    try:
        document = json.loads(entry(state, "labels").astype(np.uint8).tobytes())
        # JSON has no tuples, which are the labels of pandas' MultiIndex.
        kept = {
            axis: [tuple(v) if isinstance(v, list) else v for v in labels]
            for axis, labels in document.items()
        }
    except (ValueError, TypeError, AttributeError):
        raise damaged("'labels' cannot be read") from None
    labels = copy(given)
    for axis, names in kept.items():
        labels.match_axis(names, "the state", axis)
    return labels


def _fits_json(label: Any) -> bool:
    parts = label if isinstance(label, tuple) else [label]
    return all(isinstance(part, str | int | float | None) for part in parts)


def damaged(reason: str) -> ValueError:
    return ValueError(f"the state is damaged: {reason}")
