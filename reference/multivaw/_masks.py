"""The one rule for NumPy's masked arrays: a masked entry is a missing value, like NaN.

`numpy.asarray` drops a mask and uncovers what it hid, also where the masked array is one row of a
list. The reference and the engine therefore pass what they are given through `nan_for_masked`.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

# NumPy makes no array of more dimensions, so a list that is nested deeper is refused anyway.
MAX_DEPTH = 64
# Numbers of these types hide nothing, so they need no closer look.
PLAIN = {int, float, bool, np.float64, Fraction}


def is_plain_array(value: Any) -> bool:
    """Whether this is the usual input, an array of plain numbers with no mask and no labels."""
    return type(value) is np.ndarray and value.dtype.kind != "O"


def parts_of(value: Any) -> Sequence[Any]:
    """The items of a list or the like, unless all are plain numbers. Anything else has none."""
    if isinstance(value, np.ndarray):
        if value.dtype != object or PLAIN.issuperset(map(type, value.flat)):
            return []
        return list(value) if value.ndim else [value[()]]
    if not isinstance(value, Sequence) or isinstance(value, str | bytes | memoryview):
        return []
    return [] if PLAIN.issuperset(map(type, value)) else value


def has_masked(value: Any, depth: int = 0) -> bool:
    """Whether any entry is masked, at any depth."""
    if is_plain_array(value):
        return False
    if isinstance(value, np.ma.MaskedArray) and np.ma.is_masked(value):
        return True
    return depth < MAX_DEPTH and any(has_masked(part, depth + 1) for part in parts_of(value))


def nan_for_masked(value: Any) -> Any:
    """`value` with NaN in the place of each masked entry. With no such entry it is not copied."""
    if not has_masked(value):
        return value
    if isinstance(value, np.ma.MaskedArray):
        return np.where(value.mask, np.nan, value.data)
    return [nan_for_masked(part) for part in parts_of(value)]
