"""Parts of a run whose whole memory is a few named arrays."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

Arrays = dict[str, NDArray[Any]]


class Stored:
    ARRAYS: ClassVar[tuple[str, ...]]

    def arrays(self) -> Arrays:
        return {name: np.asarray(getattr(self, name)) for name in self.ARRAYS}

    def restore(self, arrays: Mapping[str, NDArray[Any]]) -> None:
        for name in self.ARRAYS:
            fresh = getattr(self, name)
            if isinstance(fresh, list):  # one entry for each period
                setattr(self, name, list(arrays[name]))
            else:
                setattr(self, name, arrays[name].reshape(fresh.shape).astype(fresh.dtype))


def widened(old: NDArray[Any], kept: NDArray[np.intp], size: int, fill: float) -> NDArray[Any]:
    """`old` with its last axis spread to the positions `kept` out of `size`."""
    new = np.full((*old.shape[:-1], size), fill, dtype=old.dtype)
    new[..., kept] = old
    return new


def prefixed(prefix: str, arrays: Arrays) -> Arrays:
    return {f"{prefix}.{name}": array for name, array in arrays.items()}


def under(prefix: str, arrays: Mapping[str, NDArray[Any]]) -> Arrays:
    start = f"{prefix}."
    return {name.removeprefix(start): arrays[name] for name in arrays if name.startswith(start)}
