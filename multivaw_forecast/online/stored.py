"""Parts of a run whose whole memory is a few named arrays."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from multivaw_forecast.core.hierarchy import Hierarchy

Arrays = dict[str, NDArray[Any]]


@dataclass(frozen=True)
class Growth:
    """A hierarchy with new series, and where the old nodes and leaves are in it."""

    hierarchy: Hierarchy
    nodes: NDArray[np.intp]
    leaves: NDArray[np.intp]


class Stored:
    """Something that a state file can hold.

    ARRAYS names the attributes that are arrays, or lists with an entry for each period. PARTS names
    those that are `Stored` themselves, or None. These names go into the file, so changing one takes
    a new format, and a step in `storage/migration.py`.
    """

    ARRAYS: ClassVar[tuple[str, ...]] = ()
    PARTS: ClassVar[tuple[str, ...]] = ()

    def _parts(self) -> Iterator[tuple[str, "Stored"]]:
        return ((name, part) for name in self.PARTS if (part := getattr(self, name)) is not None)

    def arrays(self) -> Arrays:
        """All that was learnt, under dotted names such as "filters.season.index"."""
        arrays = {name: np.asarray(getattr(self, name)) for name in self.ARRAYS}
        for name, part in self._parts():
            arrays |= prefixed(name, part.arrays())
        return arrays

    def restore(self, arrays: Mapping[str, NDArray[Any]]) -> None:
        """Fill a new object with what `arrays` returned. An array of the wrong size is refused."""
        for name in self.ARRAYS:
            fresh = getattr(self, name)
            if isinstance(fresh, list):
                setattr(self, name, list(arrays[name]))
            else:
                setattr(self, name, arrays[name].reshape(fresh.shape).astype(fresh.dtype))
        for name, part in self._parts():
            part.restore(under(name, arrays))

    def grow(self, growth: Growth) -> None:
        """Make room for new series."""
        for _, part in self._parts():
            part.grow(growth)


class PerNode(Stored):
    """The last axis of every array is the nodes, and a node that has not started holds FILL."""

    FILL: ClassVar[float] = 0

    def grow(self, growth: Growth) -> None:
        super().grow(growth)
        for name in self.ARRAYS:
            wider = widened(getattr(self, name), growth.nodes, len(growth.hierarchy.ids), self.FILL)
            setattr(self, name, wider)


class PerLeaf(Stored):
    """Each array ends in an axis of leaves. A new leaf holds 0, unless FILLS says otherwise."""

    FILLS: ClassVar[Mapping[str, float]] = {}

    def grow(self, growth: Growth) -> None:
        super().grow(growth)
        for name in self.ARRAYS:
            size, fill = len(growth.hierarchy.leaves), self.FILLS.get(name, 0)
            setattr(self, name, widened(getattr(self, name), growth.leaves, size, fill))


def widened(old: NDArray[Any], kept: NDArray[np.intp], size: int, fill: float) -> NDArray[Any]:
    """`old` with its last axis spread to the positions `kept` out of `size`."""
    new = np.full((*old.shape[:-1], size), fill, dtype=old.dtype)
    new[..., kept] = old
    return new


def prefixed(prefix: str, arrays: Arrays) -> Arrays:
    return {f"{prefix}.{name}": array for name, array in arrays.items()}


def under(prefix: str, arrays: Mapping[str, NDArray[Any]]) -> Arrays:
    """The arrays whose names have this prefix, without it. This undoes `prefixed`."""
    start = f"{prefix}."
    return {name.removeprefix(start): arrays[name] for name in arrays if name.startswith(start)}
