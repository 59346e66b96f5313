"""`Engine`, which picks a learner, checks its input and can go on from a state; and `backtest`."""

import hashlib
from copy import copy
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from multivaw_forecast.engine import inputs, limits, rounding, stored
from multivaw_forecast.engine.changing import Changing
from multivaw_forecast.engine.fixed import Fixed, Projected, Spectral
from multivaw_forecast.engine.inputs import Floats, Mask, Summing
from multivaw_forecast.engine.ogd import Descent
from multivaw_forecast.engine.on_tree import OnTree
from multivaw_forecast.engine.projection import Projection
from multivaw_forecast.engine.stored import State, Stored
from multivaw_forecast.engine.tree import find_tree
from multivaw_forecast.engine.tree_watch import TreeWatch
from multivaw_forecast.engine.watch import STRETCH, Learner, Watch

DEFAULT_RADIUS = 1e6


class Engine:
    """One method on one hierarchy, for L values of λ at once.

    S is n × d, dense or sparse, and m counts the features. `radius` is OGD's M. `state` is what
    `state()` returned for the same arguments. Bad input raises `ValueError`, and a shape past the
    limits raises `SizeError`.
    """

    def __init__(
        self,
        S: Summing,
        m: int,
        method: str = "metavaw",
        lam: ArrayLike = 1.0,
        state: Stored | None = None,
        *,
        radius: float = DEFAULT_RADIUS,
    ) -> None:
        if inputs.as_floats("radius", radius).ndim or not 0 <= radius <= inputs.LARGEST:
            raise ValueError(f"radius must be from 0 to {inputs.LARGEST:g}, not {radius!r}")
        self._S, self._m, self._method = inputs.as_summing(S), inputs.as_feature_count(m), method
        self._lams, self._radius = inputs.as_lams(lam), float(radius)
        self._n, self._d = self._S.shape
        self._tree = find_tree(self._S) if method in ("multivaw", "ftrl") else None
        self._check_size(changing=False)
        self._order = np.arange(self._m)
        self._started: Watch | TreeWatch | None = None
        if state is not None:
            self._restore(state)
        elif self._tree is None:
            self._started = self._watching(self._first_learner(), 0)

    @property
    def _watch(self) -> Watch | TreeWatch:
        """On a tree the first learner waits until it is needed, as rounds with gaps need no SVD."""
        self._started = self._started or self._watching(self._first_learner(), 0)
        return self._started

    @property
    def rounds(self) -> int:
        """How many rounds have been learnt."""
        return self._started.rounds if self._started else 0

    @cached_property
    def projection(self) -> Projection:
        """The projection on the coherent vectors of S."""
        return Projection(self._S)

    def run(self, Y: ArrayLike, X: ArrayLike, observed: ArrayLike | None = None) -> Floats:
        """Forecast and then learn each round in turn; return the forecasts, L × T × n.

        Where `observed` (T × n) is False, that row is left out of S_t and Y is not read. Every
        node still gets its forecast. A refused call changes nothing.
        """
        Y, X, mask = inputs.as_rounds(Y, X, observed, self._n, self._m)
        self._check_size(changing=mask is not None)
        out = self._new_output(len(Y))
        if self.rounds == 0 and len(X):
            # Largest features first, as column pivoting would have them: FTRL needs that to stay
            # accurate when features of very different sizes turn non-zero one after another.
            self._order = np.argsort(-np.maximum(X.max(axis=0), -X.min(axis=0)), kind="stable")
        before, first = copy(self._started), self.rounds
        if mask is not None and self._tree and not self._dense_is_faster():
            self._move_to_tree()
        self._run(Y, X, mask, out)
        if isinstance(self._watch, TreeWatch) and (dense := self._second_opinion(before)):
            rows = slice(self._watch.spoilt_until - first + STRETCH)  # which it judges together
            dense._run(Y[rows], X[rows], None if mask is None else mask[rows], out[:, rows])
            dense._watch.warn()
        self._watch.warn()
        return out

    def predict(self, X: ArrayLike) -> Floats:
        """Forecast each row of X as if it were the next round, L × h × n. Learns nothing."""
        X = inputs.as_features(X, self._m)[:, self._order]
        out = self._new_output(len(X))
        if self._started is None:  # Θ is zero before the first round
            return np.zeros(out.shape)
        before = copy(self._watch)
        self._watch.predict(self._S, X, out)
        if isinstance(self._watch, TreeWatch) and (dense := self._second_opinion(before)):
            dense._watch.predict(self._S, X, out)
            dense._watch.warn()
        self._watch.warn()
        return out

    def state(self) -> State:
        """All that was learnt, as fresh numeric arrays that `numpy.savez` stores without pickle."""
        learner = self._watch.learner
        version = stored.TREE_FORMAT if isinstance(learner, OnTree) else stored.FORMAT
        return {
            **stored.header(self._settings(), version),
            "rounds": np.array(self.rounds),
            "order": self._order.copy(),
            "changing": np.array(isinstance(learner, Changing | OnTree)),
            **learner.state(),
        }

    def _watching(self, learner: Learner | OnTree, rounds: int) -> Watch | TreeWatch:
        if isinstance(learner, OnTree):
            return TreeWatch(learner, self._lams, rounds)
        return Watch(learner, self._lams, rounds)

    def _first_learner(self) -> Learner | OnTree:
        if self._method == "metavaw":
            return Projected(self.projection, self._n, self._m, self._lams)
        if self._method == "ogd":
            return Descent(self._d, self._m, self._lams, self._radius)
        if not limits.svd_fits(self._n, self._d):
            return self._new_on_tree()
        return Spectral(inputs.dense(self._S), self._m, self._lams, self._method == "multivaw")

    def _new_changing(self) -> Changing:
        return Changing(self._d, self._m, self._lams, self._method == "multivaw")

    def _new_on_tree(self) -> OnTree:
        assert self._tree is not None
        return OnTree(self._tree, self._m, self._lams, self._method == "multivaw")

    def _dense_fits(self) -> bool:
        return limits.dense_fits(self._n, self._d, self._m, len(self._lams))

    def _dense_is_faster(self) -> bool:
        """A round costs about d³m² there and dm³ on a tree. Up to 16 features, calls cost more."""
        return self._m > max(16, self._d**2) and self._dense_fits()

    def _move_to_tree(self) -> None:
        fixed = self._started and self._started.learner
        if isinstance(fixed, OnTree):
            return
        learner = self._new_on_tree()
        if self.rounds and isinstance(fixed, Spectral):
            learner.continue_from(fixed)
        self._started = TreeWatch(learner, self._lams, self.rounds)

    def _second_opinion(self, before: Watch | TreeWatch | None) -> "Engine | None":
        """If the passes over a tree would warn and the dense form fits, an engine in that form.

        The two forms round differently, and the dense one is accurate on some input where the
        passes are not. It starts from `before`, and serves for one call.
        """
        if not (rounding.too_large(self._watch.errors).any() and self._dense_fits()):
            return None
        self._watch.errors = np.zeros(len(self._lams))
        dense = copy(self)
        dense._started = before.as_dense(self._S) if isinstance(before, TreeWatch) else before
        return dense

    def _run(self, Y: Floats, X: Floats, observed: Mask | None, out: Floats) -> None:
        complete = 0
        if isinstance(self._watch.learner, Fixed):
            complete = len(Y) if observed is None else int(np.r_[observed.all(axis=1), 0].argmin())
        for rows in inputs.chunks(complete, self._m, 2**15):
            self._watch.run(self._S, X[rows, self._order], Y[rows], None, out[:, rows])
        for rows in inputs.chunks(len(Y), self._m, 2**15, first=complete):
            seen = None if observed is None else observed[rows]
            self._run_changing(self._S, X[rows], Y[rows], seen, out[:, rows])

    def _run_changing(
        self, S: Summing, X: Floats, Y: Floats, observed: Mask | None, out: Floats
    ) -> None:
        """Rounds with any S_t, which end the fixed-S form for good."""
        if isinstance(self._watch, Watch) and isinstance(self._watch.learner, Spectral):
            changing = self._new_changing()
            if self.rounds:
                changing.continue_from(self._watch.learner)
            self._watch.follow(changing)
        self._watch.run(S, X[:, self._order], Y, observed, out)

    def _check_size(self, changing: bool) -> None:
        limits.check_size(
            self._method,
            nodes=self._n,
            leaves=self._d,
            features=self._m,
            lams=len(self._lams),
            changing=changing,
            tree=self._tree is not None,
        )

    def _new_output(self, rounds: int) -> Floats:
        limits.check_output(len(self._lams), rounds, self._n)
        return np.empty((len(self._lams), rounds, self._n))

    def _settings(self) -> State:
        """What a state must match. S is known by a digest, the same for dense and sparse."""
        S = sparse.csr_array(self._S)
        digest = hashlib.sha256()
        for part, dtype in (S.shape, "<i8"), (S.indptr, "<i8"), (S.indices, "<i8"), (S.data, "<f8"):
            digest.update(np.asarray(part, dtype=dtype).tobytes())
        return {
            "S": np.array(list(digest.digest()), dtype=np.uint8),
            "m": np.array(self._m),
            "method": stored.text(self._method),
            "lam": self._lams.copy(),
            **({"radius": np.array(self._radius)} if self._method == "ogd" else {}),
        }

    def _restore(self, state: Stored) -> None:
        version = stored.check_header(state, self._settings(), stored.TREE_FORMAT)
        rounds, changing = stored.entry(state, "rounds", ()), stored.entry(state, "changing", ())
        if rounds < 0 or rounds % 1:
            raise stored.damaged(f"it counts {rounds:g} rounds")
        order = stored.entry(state, "order", (self._m,))
        if not np.array_equal(np.sort(order), self._order):
            raise stored.damaged("'order' is no order of the features")
        learner: Learner | OnTree
        if version == stored.TREE_FORMAT:
            if not (changing and self._tree):
                raise stored.damaged("format 2 is for MultiVAW-OHF and FTRL with gaps in a tree")
            self._check_size(changing=True)
            learner = self._new_on_tree()
        elif changing:
            if self._method not in ("multivaw", "ftrl"):
                raise stored.damaged(f"{self._method} has no changing form")
            self._tree = None  # a dense factor cannot be split by node, so it stays dense
            self._check_size(changing=True)
            learner = self._new_changing()
        else:
            learner = self._first_learner()
        fresh = learner.state()
        learnt = {name: stored.entry(state, name, array.shape) for name, array in fresh.items()}
        if "R" in learnt:
            singular = (learnt["R"].diagonal(0, -2, -1) == 0) & (fresh["R"].diagonal(0, -2, -1) > 0)
            if singular.any() or np.tril(learnt["R"], -1).any():
                raise stored.damaged("'R' is no triangular factor")
        learner.restore(learnt)
        self._order, self._started = order.astype(np.intp), self._watching(learner, int(rounds))


def backtest(
    Y: ArrayLike,
    S: Summing,
    X: ArrayLike,
    method: str = "metavaw",
    lam: ArrayLike = 1.0,
    *,
    observed: ArrayLike | None = None,
    radius: float = DEFAULT_RADIUS,
) -> Floats:
    """One-step forecasts of Y (T × n) from the features X (T × m), coherent under S (n × d).

    `method` is "metavaw", "multivaw", "ftrl" or "ogd". One `lam` gives T × n forecasts, and a
    sequence of L gives L × T × n. S_t changes if `observed` (T × n, boolean) leaves nodes out, or
    if S is T × n × d. OGD takes steps of 10⁻⁹ / λ and keeps its weights within ± `radius`.
    """
    X = inputs.as_matrix("X", X)
    if not sparse.issparse(S):
        S = inputs.as_floats("S", S)
    if S.ndim == 3:
        out = _backtest_each_own_S(Y, S, X, method, lam, observed, radius)
    else:
        out = Engine(S, X.shape[1], method, lam, radius=radius).run(Y, X, observed)
    return out if np.ndim(lam) else out[0]


def _backtest_each_own_S(
    Y: ArrayLike,
    S: Floats,
    X: Floats,
    method: str,
    lam: ArrayLike,
    observed: ArrayLike | None,
    radius: float,
) -> Floats:
    rounds, n, d = S.shape
    lams, m = inputs.as_lams(lam), X.shape[1]
    limits.check_size(method, nodes=n, leaves=d, features=m, lams=len(lams), changing=True)
    Y, X, mask = inputs.as_rounds(Y, X, observed, n, m)
    if rounds != len(Y):
        raise ValueError(f"Y has {len(Y)} rounds (rows), but S has {rounds} matrices")
    inputs.check_values("S", S)
    engine = Engine(np.zeros((n, d)), m, method, lams, radius=radius)
    out = engine._new_output(rounds)
    for t, S_t in enumerate(S):
        row = slice(t, t + 1)
        engine._run_changing(S_t, X[row], Y[row], None if mask is None else mask[row], out[:, row])
    engine._watch.warn()
    return out
