"""One scalar VAW for each column of a table with gaps, at any number of columns.

This is MultiVAW-OHF with Λ = λI and S_t the observed rows of the identity. Columns that were
observed in the same rounds form a group, and share the factor R that `factor` describes.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from multivaw._labels import Labels
from multivaw._masks import has_masked
from multivaw_forecast.core.arrays import Floats, Mask
from multivaw_forecast.engine import inputs, limits, rotations, rounding, stored
from multivaw_forecast.engine.stored import State, Stored


class Leafwise:
    """One scalar VAW for each of k series with gaps, a round at a time. It starts with k = 0.

    Args:
        m: the number of features, which all series share.
        lam: the regulariser λ > 0, or a sequence of L values of it. One number counts as L = 1.
        state: what `state()` returned for the same m and λ, to go on from.
        accuracy: it gives one `AccuracyWarning` in its life if rounding may have moved a forecast
            by more than this share of max |y|. It must be at least 10⁻⁹.

    Raises:
        ValueError: for a bad argument, or a state that is damaged or was made with other ones.

    Example:
        >>> learner = Leafwise(m=1)
        >>> learner.insert([0, 0])
        >>> learner.update(x=[1], y=[6, float("nan")])
        >>> learner.predict(x=[1]).round(2)
        array([[2., 0.]])
    """

    def __init__(
        self,
        m: int,
        lam: ArrayLike = 1.0,
        state: Stored | None = None,
        *,
        accuracy: float = rounding.ACCURACY,
    ) -> None:
        if not accuracy >= rounding.ACCURACY:
            raise ValueError(f"accuracy must be at least {rounding.ACCURACY:g}, not {accuracy!r}")
        self._m, self._lams = inputs.as_feature_count(m), inputs.as_lams(lam)
        # There are L + 1 runs: one for each λ, after a run 0 with no regulariser, which `factor`
        # and `z` show. R is m × m × runs × groups, and Z is m × runs × columns.
        self._roots = np.sqrt(np.r_[0.0, self._lams])
        self._R = np.zeros((m, m, len(self._roots), 0))
        self._Z = np.zeros((m, len(self._roots), 0))
        self._group = np.zeros(0, dtype=np.intp)
        self._labels = Labels()
        if state is not None:
            self._restore(state)
            self._labels = stored.read_labels(state, self._labels)
        # For each feature, this is an upper bound on the Σ x² of every group.
        self._squares = np.square(self._R[:, :, 0]).sum(axis=0).max(axis=1, initial=0.0)
        self._accuracy, self._warned = accuracy, False

    @property
    def group(self) -> NDArray[np.intp]:
        """The group of each of the k series. Those observed in the same rounds share one of g."""
        return self._group.copy()

    @property
    def factor(self) -> Floats:
        """For each group, the upper triangular R with RᵀR = Σ x xᵀ, g × m × m."""
        return self._R[:, :, 0].transpose(2, 0, 1).copy()

    @property
    def z(self) -> Floats:
        """For each series, the z with Rᵀz = Σ y x, where R is its group's `factor`, k × m."""
        return self._Z[:, 0].T.copy()

    def insert(self, positions: ArrayLike) -> None:
        """Add a series that has learnt nothing before each of `positions`, as `numpy.insert` does.

        Raises `ValueError` unless these are whole numbers from 0 to k, and `SizeError` if the state
        would be too large.
        """
        places, columns = np.ravel(positions), len(self._group)
        if places.size == 0:
            return
        are_whole = places.dtype.kind in "iu" and not has_masked(positions)
        if not are_whole or places.min() < 0 or places.max() > columns:
            raise ValueError(f"positions must be whole numbers from 0 to {columns}")
        groups = self._R.shape[3]
        limits.check_leafwise(self._m, len(self._roots), groups + 1, columns + places.size)
        unlearnt = np.eye(self._m)[:, :, None, None] * self._roots[:, None]
        self._R = np.concatenate([self._R, unlearnt], axis=3)
        self._Z = np.insert(self._Z, places, 0.0, axis=2)
        self._group = np.insert(self._group, places, groups)
        self._labels.insert("columns", places)

    def predict(self, x: ArrayLike) -> Floats:
        """The forecast of each series from the m features x, as if it were observed, L × k.

        Learns nothing. Raises `ValueError` unless x is m finite numbers.
        """
        inputs.with_labels_of(self._labels, x=x)
        x = self._features(x)
        w = rotations.whiten(self._R[:, :, 1:], x)
        if not self._warned and self._may_be_collinear(x):
            self._warned = rounding.warn_of_errors(self._errors(x), self._lams, self._accuracy)
        w /= 1 + np.square(w).sum(axis=0)
        out = np.empty((len(self._lams), len(self._group)))
        for slab in self._slabs():
            out[:, slab] = np.einsum("ilk,ilk->lk", self._by_column(w, slab), self._Z[:, 1:, slab])
        return out

    def update(self, x: ArrayLike, y: ArrayLike) -> None:
        """Learn one round of m features x and k responses y. A NaN or masked y is not observed.

        Raises `ValueError` for a wrong shape, labels that disagree with earlier ones, or any other
        value that is not finite, and `SizeError` if the patterns of gaps are too many. A refused
        call changes nothing.
        """
        labels = inputs.with_labels_of(self._labels, x=x, y=y)
        x, y = self._features(x), inputs.as_floats("y", y)
        if y.shape != self._group.shape:
            raise ValueError(f"y has shape {y.shape}, but there are {len(self._group)} columns")
        seen = ~np.isnan(y)
        inputs.check_values("y", y, seen)
        group_seen = self._split_groups(seen)
        self._labels = labels
        self._squares += np.square(x)
        # A row of zeros rotates nothing, which is how an unobserved group stays as it is.
        row = np.repeat(x[:, None, None] * group_seen, len(self._roots), axis=1)
        angles = [np.array(rotations.eliminate(self._R[i, i:], row[i:])) for i in range(self._m)]
        for slab in self._slabs():
            response = np.tile(np.where(seen[slab], y[slab], 0.0), (len(self._roots), 1))
            for angle, z in zip(angles, self._Z[:, :, slab], strict=True):
                cos, sin = self._by_column(angle, slab)
                carried = sin * z
                z *= cos
                z += sin * response
                response *= cos
                response -= carried

    def state(self) -> State:
        """All that was learnt, as a dictionary of new arrays that `numpy.savez` can store."""
        learnt: State = {"R": self._R.copy(), "Z": self._Z.copy(), "group": self.group}
        return stored.header(self._settings()) | learnt | stored.write_labels(self._labels)

    def _may_be_collinear(self, x: Floats) -> bool:
        """Whether the inflation may be unsafe. That takes two features that are large beside λ."""
        second = np.sort(np.r_[0.0, self._squares + np.square(x)])[-2]
        return bool(second > rounding.SAFE_INFLATION_OF_VAW * self._lams.min())

    def _errors(self, x: Floats) -> Floats:
        """For each λ, how far rounding can move a forecast, for random responses of size 1.

        To first order, an error E in the features X moves it by gᵀEᵀr − (Xg)ᵀEθ, with g = A⁻¹x
        and the residuals r. Rounding makes each column of E a share of that column's norm.
        """
        past, R = self._R[:, :, :1], self._R[:, :, 1:]
        norms = np.sqrt(np.square(past).sum(axis=0) + np.square(x)[:, None, None])
        noise = rounding.Noise(0)
        w = rotations.whiten(R, noise.blur(x))
        z = rotations.whiten(R, np.tensordot(noise.normal(self._m), past, 1))
        stretch = np.sqrt(1 + np.square(w).sum(axis=0))
        w = w / stretch
        g, theta = rotations.solve(R, w), rotations.solve(R, z - w * (w * z).sum(axis=0))
        moves = np.abs(norms * g).max(axis=0) + np.abs(norms * theta).max(axis=0)
        return np.asarray(rounding.BLUR * (moves / stretch).max(axis=1, initial=0.0))

    def _slabs(self) -> Iterator[slice]:
        """Cut the columns into slices that fit in the processor's cache."""
        return inputs.chunks(len(self._group), len(self._roots), 2**14)

    def _by_column(self, by_group: Floats, slab: slice) -> Floats:
        """Give each column of the slab the values of its group. One group is left to broadcast."""
        return by_group if by_group.shape[-1] == 1 else by_group.take(self._group[slab], axis=-1)

    def _split_groups(self, seen: Mask) -> Mask:
        """Split each group that is only partly observed; return which groups are observed."""
        keys = 2 * self._group + seen
        present = np.bincount(keys) > 0
        parents, group_seen = np.divmod(np.flatnonzero(present), 2)
        if len(parents) > self._R.shape[3]:
            limits.check_leafwise(self._m, len(self._roots), len(parents), len(seen))
            self._R, self._group = self._R.take(parents, axis=3), (present.cumsum() - 1)[keys]
        return np.asarray(group_seen == 1)

    def _features(self, x: ArrayLike) -> Floats:
        x = inputs.as_floats("x", x)
        if x.shape != (self._m,):
            raise ValueError(f"x has shape {x.shape}, but there are {self._m} features")
        inputs.check_values("x", x)
        return x

    def _settings(self) -> State:
        return {"method": stored.text("leafwise"), "m": np.array(self._m), "lam": self._lams.copy()}

    def _restore(self, state: Stored) -> None:
        stored.check_header(state, self._settings())
        group = stored.entry(state, "group")
        labels = np.unique(group)
        if group.ndim != 1 or not np.array_equal(labels, np.arange(len(labels))):
            raise stored.damaged("'group' does not number the groups from 0")
        self._R = stored.entry(state, "R", (*self._R.shape[:3], len(labels)))
        if (self._R[:, :, 1:].diagonal() <= 0).any():
            raise stored.damaged("'R' is no triangular factor")
        self._Z = stored.entry(state, "Z", (*self._Z.shape[:2], len(group)))
        self._group = group.astype(np.intp)
