"""`Engine`, which picks a learner, checks its input and can go on from a state; and `backtest`."""

import hashlib
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from multivaw_forecast.engine import inputs, limits, stored
from multivaw_forecast.engine.changing import Changing
from multivaw_forecast.engine.fixed import Projected, Spectral
from multivaw_forecast.engine.inputs import Floats, Mask, Summing
from multivaw_forecast.engine.ogd import Descent
from multivaw_forecast.engine.projection import Projection
from multivaw_forecast.engine.stored import State, Stored

DEFAULT_RADIUS = 1e6


class Engine:
    """One method on one hierarchy, for L values of λ at once.

    S is n × d, dense or sparse, and m counts the features. `radius` is OGD's M. `state` is what
    `state()` returned for the same arguments.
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
        self._check_size(changing=False)
        self._rounds, self._order = 0, np.arange(self._m)
        self._learner = self._first_learner()
        if state is not None:
            self._restore(state)

    @property
    def rounds(self) -> int:
        """How many rounds have been learnt."""
        return self._rounds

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
        if self._rounds == 0 and len(X):
            # Largest features first, as column pivoting would have them: FTRL needs that to stay
            # accurate when features of very different sizes turn non-zero one after another.
            self._order = np.argsort(-np.maximum(X.max(axis=0), -X.min(axis=0)), kind="stable")
        complete = 0
        if isinstance(self._learner, Projected | Spectral):
            complete = len(Y) if mask is None else int(mask.all(axis=1).argmin())
            for rows in inputs.chunks(complete, self._m, 2**15):
                self._learner.run(X[rows, self._order], Y[rows], out[:, rows])
            self._rounds += complete
        for t in range(complete, len(Y)):
            out[:, t] = self._step(self._S, X[t], Y[t], None if mask is None else mask[t])
        return out

    def predict(self, X: ArrayLike) -> Floats:
        """Forecast each row of X as if it were the next round, L × h × n. Learns nothing."""
        X = inputs.as_features(X, self._m)[:, self._order]
        out, learner, S = self._new_output(len(X)), self._learner, self._S
        if isinstance(learner, Projected | Spectral):
            learner.predict(X, out)
            return out
        for t, x in enumerate(X):
            if isinstance(learner, Descent):
                out[:, t] = learner.forecast(S, x).T
            else:
                out[:, t] = learner.step(inputs.dense(S), x, None) @ S.T
        return out

    def state(self) -> State:
        """All that was learnt, as fresh numeric arrays that `numpy.savez` stores without pickle."""
        return {
            **stored.header(self._settings()),
            "rounds": np.array(self._rounds),
            "order": self._order.copy(),
            "changing": np.array(isinstance(self._learner, Changing)),
            **self._learner.state(),
        }

    def _first_learner(self) -> Projected | Spectral | Changing | Descent:
        if self._method == "metavaw":
            return Projected(self.projection, self._n, self._m, self._lams)
        if self._method == "ogd":
            return Descent(self._d, self._m, self._lams, self._radius)
        return Spectral(inputs.dense(self._S), self._m, self._lams, self._method == "multivaw")

    def _new_changing(self) -> Changing:
        return Changing(self._d, self._m, self._lams, self._method == "multivaw")

    def _step(self, S: Summing, x: Floats, y: Floats, observed: Mask | None) -> Floats:
        """One round with any S_t, which ends the fixed-S form for good."""
        if isinstance(self._learner, Spectral):
            changing = self._new_changing()
            if self._rounds:
                changing.continue_from(self._learner)
            self._learner = changing
        self._rounds, x = self._rounds + 1, x[self._order]
        if isinstance(self._learner, Descent):
            return self._learner.step(S, x, y, observed)
        assert isinstance(self._learner, Changing)  # check_size has refused MetaVAW
        S, seen = inputs.dense(S), slice(None) if observed is None else observed
        return np.asarray(self._learner.step(S[seen], x, y[seen]) @ S.T)

    def _check_size(self, changing: bool) -> None:
        limits.check_size(
            self._method,
            nodes=self._n,
            leaves=self._d,
            features=self._m,
            lams=len(self._lams),
            changing=changing,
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
        stored.check_header(state, self._settings())
        rounds, changing = stored.entry(state, "rounds", ()), stored.entry(state, "changing", ())
        if rounds < 0 or rounds % 1:
            raise stored.damaged(f"it counts {rounds:g} rounds")
        order = stored.entry(state, "order", (self._m,))
        if not np.array_equal(np.sort(order), self._order):
            raise stored.damaged("'order' is no order of the features")
        if changing:
            if not isinstance(self._learner, Spectral):
                raise stored.damaged(f"{self._method} has no changing form")
            self._check_size(changing=True)
            self._learner = self._new_changing()
        fresh = self._learner.state()
        learnt = {name: stored.entry(state, name, array.shape) for name, array in fresh.items()}
        if "R" in learnt:
            singular = (learnt["R"].diagonal(0, -2, -1) == 0) & (fresh["R"].diagonal(0, -2, -1) > 0)
            if singular.any() or np.tril(learnt["R"], -1).any():
                raise stored.damaged("'R' is no triangular factor")
        self._learner.restore(learnt)
        self._rounds, self._order = int(rounds), order.astype(np.intp)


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
    engine = Engine(S[0] if rounds else np.zeros((n, d)), m, method, lams, radius=radius)
    out = engine._new_output(rounds)
    for t in range(rounds):
        out[:, t] = engine._step(S[t], X[t], Y[t], None if mask is None else mask[t])
    return out
