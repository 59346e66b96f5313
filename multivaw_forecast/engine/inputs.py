"""Turn what the caller passes into float64 arrays, or say what is wrong with it."""

from collections.abc import Iterator
from copy import copy
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from multivaw._labels import Labels
from multivaw._masks import has_masked, nan_for_masked
from multivaw_forecast.core.arrays import Floats, Mask

Summing: TypeAlias = Any  # S is a dense array or a SciPy sparse matrix, which share no type.

# If λ and all values are within these bounds, no square of a value divided by λ overflows float64.
LARGEST = 1e100
SMALLEST_LAM = 1e-100

# Arguments that share an axis must agree in its labels, by the rule of the reference.
AXES = {
    "S": "nodes leaves",
    "Y": "rounds nodes",
    "X": "rounds features",
    "observed": "rounds nodes",
    "x": "features",
    "y": "columns",
}


def chunks(rounds: int, width: int, numbers: int = 2**20, first: int = 0) -> Iterator[slice]:
    """Cut range(first, rounds) into slices of rows, of about `numbers` entries at this `width`."""
    step = max(1, numbers // max(1, width))
    for start in range(first, rounds, step):
        yield slice(start, min(start + step, rounds))


def as_floats(name: str, values: ArrayLike) -> Floats:
    """The values as floats, in which a masked entry is NaN."""
    try:
        array = np.asarray(nan_for_masked(values))
        if array.dtype.kind not in "biufO":
            raise TypeError(f"its type is {array.dtype}")
        for kind in set(map(type, array.flat)) if array.dtype == object else []:
            # NumPy would drop an imaginary part. A number that has a `mid` is an interval.
            if issubclass(kind, np.complexfloating) or hasattr(kind, "mid"):
                raise TypeError(f"it holds the type {kind.__name__}")
        return array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} must be a rectangular array of real numbers: {error}") from error


def as_matrix(
    name: str, values: ArrayLike, columns: int | None = None, meaning: str = ""
) -> Floats:
    array = as_floats(name, values)
    if array.ndim != 2:
        raise ValueError(f"{name} must have 2 dimensions, but its shape is {array.shape}")
    if columns is not None and array.shape[1] != columns:
        raise ValueError(f"{name} has {array.shape[1]} columns, but there are {columns} {meaning}")
    return array


def check_values(name: str, array: Floats, observed: Mask | None = None) -> None:
    """Refuse NaN, infinities and huge values where `observed`. No copy of the array is made."""
    if array.size == 0:
        return
    for rows in chunks(len(array), array[0].size, 2**16):
        part = array[rows] if observed is None else np.where(observed[rows], array[rows], 0.0)
        if np.vdot(part, part) < LARGEST**2:  # This quick test clears nearly every chunk.
            continue
        for place in np.argwhere(~(np.abs(part) <= LARGEST))[:1]:
            place[0] += rows.start
            raise _unusable(name, place.tolist(), array[tuple(place)])


def _unusable(name: str, place: list[int], value: float) -> ValueError:
    hint = "; mark missing values with `observed`" if name == "Y" and np.isnan(value) else ""
    found = "nan or masked" if np.isnan(value) else value
    return ValueError(
        f"{name}{place} is {found}: values must be finite and at most {LARGEST:g} in size{hint}"
    )


def as_summing(S: Summing) -> Summing:
    """A private copy of S: a float64 array, or a canonical CSR array if S is sparse."""
    if sparse.issparse(S):
        if S.ndim != 2 or S.dtype.kind not in "biuf":
            raise ValueError(f"S must be a real matrix, but it is {S.dtype} of shape {S.shape}")
        S = sparse.csr_array(S, dtype=np.float64, copy=True)
        S.sum_duplicates()
        S.eliminate_zeros()
        for entry in np.flatnonzero(~(np.abs(S.data) <= LARGEST))[:1]:
            row = int(np.searchsorted(S.indptr, entry, side="right")) - 1
            raise _unusable("S", [row, int(S.indices[entry])], S.data[entry])
    else:
        S = as_matrix("S", S).copy()
        check_values("S", S)
    if 0 in S.shape:
        raise ValueError(f"S needs at least one node and one leaf, but its shape is {S.shape}")
    return S


def labels_of_summing(given: Summing, S: Summing) -> Labels:
    """The labels of the nodes and the leaves. S is what `as_summing` made of `given`."""
    labels = Labels()
    labels.match(given, "S", AXES["S"])
    labels.note_leaves(given, S)
    return labels


def with_labels_of(known: Labels, **arguments: Any) -> Labels:
    """`known` and the labels of the arguments of one call, unless they disagree."""
    labels = copy(known)
    for name, value in arguments.items():
        labels.match(value, name, AXES[name])
    labels.forget("rounds")
    return labels


def to_dense(S: Summing) -> Floats:
    return np.asarray(S.toarray() if sparse.issparse(S) else S)


def as_lams(lam: ArrayLike) -> Floats:
    lams = np.array(as_floats("lam", lam), ndmin=1)
    if lams.ndim != 1 or lams.size == 0:
        raise ValueError(f"lam must be a number or a flat, non-empty sequence, not {lam!r}")
    for value in lams[~((lams >= SMALLEST_LAM) & (lams <= LARGEST))][:1]:
        raise ValueError(
            f"lam must be positive, from {SMALLEST_LAM:g} to {LARGEST:g}, but it is {value}"
        )
    return lams


def as_feature_count(m: int) -> int:
    if not isinstance(m, int | np.integer) or m < 1:
        raise ValueError(f"there must be a whole number of features, at least 1, not {m!r}")
    return int(m)


def as_features(X: ArrayLike, features: int | None) -> Floats:
    X = as_matrix("X", X, features, "features")
    check_values("X", X)
    return X


def has_gaps(observed: ArrayLike | None) -> bool:
    """Whether `observed` is boolean and somewhere False. `as_rounds` refuses any other type."""
    mask = np.asarray(observed)
    return bool(mask.dtype == np.bool_ and not mask.all())


def as_rounds(
    Y: ArrayLike, X: ArrayLike, observed: ArrayLike | None, nodes: int, features: int | None
) -> tuple[Floats, Floats, Mask | None]:
    """Y, X and `observed`, checked. `observed` comes back as None if nothing is missing."""
    Y, X = as_matrix("Y", Y, nodes, "nodes (rows of S)"), as_features(X, features)
    if len(Y) != len(X):
        raise ValueError(f"Y has {len(Y)} rounds (rows), but X has {len(X)}")
    if has_masked(observed):
        raise ValueError("observed must be True or False everywhere, but an entry is masked")
    mask = None if observed is None else np.asarray(observed)
    if mask is not None and (mask.dtype != np.bool_ or mask.shape != Y.shape):
        raise ValueError(
            f"observed must be boolean with the shape of Y, {Y.shape}, "
            f"but it is {mask.dtype} with shape {mask.shape}"
        )
    if mask is not None and mask.all():
        mask = None
    check_values("Y", Y, mask)
    return Y, X, mask
