"""Read a state back: a mapping of numeric arrays, which may be damaged or made for another run."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from multivaw_forecast.engine.inputs import Floats, as_floats

State: TypeAlias = dict[str, NDArray[Any]]
Stored: TypeAlias = Mapping[str, ArrayLike]

FORMAT = 1


def header(settings: State) -> State:
    return {"format": np.array(FORMAT), **settings}


def text(word: str) -> NDArray[np.uint8]:
    return np.array(list(word.encode()), dtype=np.uint8)


def check_header(state: Stored, settings: State) -> None:
    version = entry(state, "format", ())
    if version != FORMAT:
        raise ValueError(f"the state has format {version:g}, but this version reads {FORMAT}")
    for name, expected in settings.items():
        if not np.array_equal(entry(state, name), expected):
            raise ValueError(f"the state was made with another {name}")


def entry(state: Stored, name: str, shape: tuple[int, ...] | None = None) -> Floats:
    """A private, finite copy of one array."""
    if name not in state:
        raise damaged(f"it has no {name!r}")
    array = as_floats(f"the state's {name!r}", state[name]).copy()
    if shape is not None and array.shape != shape:
        raise damaged(f"{name!r} has shape {array.shape}, not {shape}")
    if not np.isfinite(array).all():
        raise damaged(f"{name!r} is not finite")
    return array


def damaged(reason: str) -> ValueError:
    return ValueError(f"the state is damaged: {reason}")
