"""`backtest` and `Engine`, which check the caller's input and pass it to a `Runner`."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from multivaw._labels import Labels
from multivaw._masks import parts_of
from multivaw_forecast.core.arrays import Floats
from multivaw_forecast.engine import engine_state, inputs, limits, stored
from multivaw_forecast.engine.inputs import Summing
from multivaw_forecast.engine.projection import Projection
from multivaw_forecast.engine.runner import Runner
from multivaw_forecast.engine.setting import Setting
from multivaw_forecast.engine.stored import State, Stored

DEFAULT_RADIUS = 1e6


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
    """The one-step forecasts that a method of the paper makes over T rounds.

    Args:
        Y: the responses of the n nodes, T × n. They need not add up.
        S: the summing matrix, n × d for d leaves, dense or `scipy.sparse`. Or T × n × d, which
            gives each round its own.
        X: the m features that all nodes share, T × m.
        method: "metavaw", "multivaw" (MultiVAW-OHF), "ftrl" or "ogd".
        lam: the regulariser λ > 0, or a sequence of L values of it. OGD's step is 10⁻⁹ / λ.
        observed: T × n booleans. Where one is False, that row is left out of the round's S, and
            Y is not read and may be NaN. The node still gets a forecast.
        radius: OGD keeps each weight within ± this, the paper's M.

    Returns:
        T × n forecasts for one λ, or L × T × n for a sequence. Row t depends on the features up
        to round t, and on the responses before it.

    Raises:
        ValueError: if shapes or the labels of tables do not match, a value is masked, not finite
            or above 10¹⁰⁰, the method is unknown, or MetaVAW is given gaps or an S for each round.
        SizeError: if the problem is too large for the method. The message names one that fits.

    Warns:
        AccuracyWarning: if rounding may have moved a forecast by more than 10⁻⁹ of max |y|.
        UserWarning: if labels differ in a way that may be meant. Entries go by position.

    Example:
        A total and its two parts, with a constant feature. One part is missing in round 2.

        >>> import numpy as np
        >>> from multivaw_forecast import backtest
        >>> S = [[1, 1], [1, 0], [0, 1]]
        >>> Y = np.array([[10, 4, 6], [12, np.nan, 7], [11, 5, 6]])
        >>> X = np.ones((3, 1))
        >>> backtest(Y, S, X, "multivaw", observed=~np.isnan(Y)).round(3)
        array([[0.   , 0.   , 0.   ],
               [4.625, 2.375, 2.25 ],
               [6.333, 2.333, 4.   ]])
    """
    m = inputs.as_matrix("X", X).shape[1]
    if not sparse.issparse(S) and inputs.as_floats("S", S).ndim == 3:
        out = _backtest_each_own_S(Y, S, X, m, method, lam, observed, radius)
    else:
        # The setting is told of gaps at once, so that a refusal names a method that takes them.
        # MetaVAW takes none at any size, and says so once the rounds have been checked.
        gaps = method != "metavaw" and inputs.has_gaps(observed)
        setting = Setting(S, m, method, lam, radius, gaps)
        inputs.with_labels_of(setting.labels, Y=Y, X=X, observed=observed)
        Y, X, mask = inputs.as_rounds(Y, X, observed, setting.n, m)
        setting.check_size(changing=mask is not None)
        out = _new_output(setting, len(Y))
        Runner(setting).run(X, Y, mask, out)
    return out if np.ndim(lam) else out[0]


class Engine:
    """A `backtest` that takes its rounds in several calls, and can be saved in between.

    Args:
        S: the summing matrix, n × d, dense or `scipy.sparse`.
        m: the number of features.
        method: "metavaw", "multivaw" (MultiVAW-OHF), "ftrl" or "ogd".
        lam: the regulariser λ > 0, or a sequence of L values of it. One number counts as L = 1.
        state: what `state()` returned for the same S, m, method, λ and radius, to go on from.
        radius: OGD keeps each weight within ± this, the paper's M.

    Raises:
        ValueError: for a bad argument, or a state that is damaged or was made with other ones.
        SizeError: if the problem is too large for the method.

    Example:
        >>> S = [[1, 1], [1, 0], [0, 1]]
        >>> engine = Engine(S, m=1)
        >>> engine.run(Y=[[9, 3, 6]], X=[[1]]).shape
        (1, 1, 3)
        >>> Engine(S, m=1, state=engine.state()).predict(X=[[1]]).round(2)
        array([[[3., 1., 2.]]])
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
        self._setting = Setting(S, m, method, lam, radius)
        self._runner = Runner(self._setting)
        self._labels = self._setting.labels
        if state is not None:
            engine_state.restore(self._runner, state)
            self._labels = stored.read_labels(state, self._labels)
        elif self._setting.tree is None:
            self._runner.start(self._setting.first_learner())

    @property
    def rounds(self) -> int:
        """How many rounds have been learnt."""
        return self._runner.rounds

    @property
    def projection(self) -> Projection:
        """The `Projection` on the vectors that add up under S."""
        return self._setting.projection

    def run(self, Y: ArrayLike, X: ArrayLike, observed: ArrayLike | None = None) -> Floats:
        """Forecast and then learn each of T rounds in turn, and return the L × T × n forecasts.

        Y (T × n), X (T × m) and `observed` (T × n) are as in `backtest`, and so are the refusals
        and the warning. A refused call changes nothing. A call that warns still learns its rounds.
        """
        labels = inputs.with_labels_of(self._labels, Y=Y, X=X, observed=observed)
        Y, X, mask = inputs.as_rounds(Y, X, observed, self._setting.n, self._setting.m)
        self._setting.check_size(changing=mask is not None)
        out = _new_output(self._setting, len(Y))
        self._labels = labels
        self._runner.run(X, Y, mask, out)
        return out

    def predict(self, X: ArrayLike) -> Floats:
        """Forecast each row of X (h × m) as if it were the next round, with every node observed.

        Returns L × h × n forecasts, and learns nothing. Refuses X, and warns, as `run` does.
        """
        inputs.with_labels_of(self._labels, X=X)
        X = inputs.as_features(X, self._setting.m)
        out = _new_output(self._setting, len(X))
        self._runner.predict(X, out)
        return out

    def state(self) -> State:
        """All that was learnt, as a dictionary of new arrays that `numpy.savez` can store."""
        return engine_state.write(self._runner) | stored.write_labels(self._labels)


def _new_output(setting: Setting, rounds: int) -> Floats:
    limits.check_output(len(setting.lams), rounds, setting.n)
    return np.empty((len(setting.lams), rounds, setting.n))


def _backtest_each_own_S(
    Y: ArrayLike,
    given: Summing,
    X: ArrayLike,
    m: int,
    method: str,
    lam: ArrayLike,
    observed: ArrayLike | None,
    radius: float,
) -> Floats:
    S, lams = inputs.as_floats("S", given), inputs.as_lams(lam)
    rounds, n, d = S.shape
    _match_labels_of_each_S(given, S, inputs.with_labels_of(Labels(), Y=Y, X=X, observed=observed))
    limits.check_size(method, nodes=n, leaves=d, features=m, lams=len(lams), changing=True)
    Y, X, mask = inputs.as_rounds(Y, X, observed, n, m)
    if rounds != len(Y):
        raise ValueError(f"Y has {len(Y)} rounds (rows), but S has {rounds} matrices")
    inputs.check_values("S", S)
    # The setting's own S only gives the shape, as each round brings its matrix.
    runner = Runner(Setting(np.zeros((n, d)), m, method, lams, radius))
    out = _new_output(runner.setting, rounds)
    for t, S_t in enumerate(S):
        row = slice(t, t + 1)
        runner.run_changing(S_t, X[row], Y[row], None if mask is None else mask[row], out[:, row])
    runner.watch.warn()
    return out


def _match_labels_of_each_S(given: Summing, S: Floats, labels: Labels) -> None:
    """The leaves must agree from round to round. The nodes of each round need only match Y's."""
    nodes = labels.seen.get("nodes")
    for table, S_t in zip(parts_of(given), S, strict=False):
        labels.forget("nodes")
        labels.match(table, "S", inputs.AXES["S"])
        labels.note_leaves(table, S_t)
        if nodes:
            labels.match_axis(nodes.labels, nodes.argument, "nodes")
