"""Give each round to the learner that suits it, and hand over what was learnt when that changes.

MetaVAW and OGD keep one learner for life. MultiVAW-OHF and FTRL start with `Spectral`, which needs
the same S in every round. At the first gap they move for good to `OnTree` or to `Dense`.
"""

from copy import copy

import numpy as np

from multivaw_forecast.core.arrays import Floats, Mask
from multivaw_forecast.engine import rounding
from multivaw_forecast.engine.fixed import Fixed, Spectral
from multivaw_forecast.engine.inputs import Summing, chunks, to_dense
from multivaw_forecast.engine.on_tree import OnTree
from multivaw_forecast.engine.setting import Setting
from multivaw_forecast.engine.tree_watch import TreeWatch
from multivaw_forecast.engine.watch import STRETCH, Learner, Watch

# Reordering the features copies them, so it is done for this many entries of X at a time.
REORDERED_AT_ONCE = 2**15


class Runner:
    """The present learner under its watch, and the `order` in which it sees the features.

    All input has been checked. Each method writes its forecasts to `out`, L × rounds × n.
    """

    def __init__(self, setting: Setting) -> None:
        self.setting, self.order = setting, np.arange(setting.m)
        self._watch: Watch | TreeWatch | None = None

    def start(self, learner: Learner | OnTree, rounds: int = 0) -> Watch | TreeWatch:
        """Go on with this learner, which has learnt so many rounds."""
        if isinstance(learner, OnTree):
            self._watch = TreeWatch(learner, self.setting.lams, rounds)
        else:
            self._watch = Watch(learner, self.setting.lams, rounds)
        return self._watch

    @property
    def watch(self) -> Watch | TreeWatch:
        """The first learner is made on demand, as a tree that starts with gaps needs no SVD."""
        return self._watch or self.start(self.setting.first_learner())

    @property
    def rounds(self) -> int:
        return self._watch.rounds if self._watch else 0

    def run(self, X: Floats, Y: Floats, observed: Mask | None, out: Floats) -> None:
        """Forecast and learn these rounds, and warn once if any forecast may be inaccurate."""
        if self.rounds == 0 and len(X):
            # The largest features go first, as in column pivoting. FTRL needs that to stay
            # accurate when features of very different sizes turn non-zero one after another.
            self.order = np.argsort(-np.maximum(X.max(axis=0), -X.min(axis=0)), kind="stable")
        before, first = copy(self._watch), self.rounds
        if observed is not None and self.setting.prefers_tree():
            self._move_to_tree()
        self._run(X, Y, observed, out)
        if isinstance(self.watch, TreeWatch) and (dense := self._second_opinion(before)):
            # A watch judges a stretch of rounds together, so the repeat runs one stretch further.
            rows = slice(self.watch.spoilt_until - first + STRETCH)
            dense._run(X[rows], Y[rows], None if observed is None else observed[rows], out[:, rows])
            dense.watch.warn()
        self.watch.warn()

    def predict(self, X: Floats, out: Floats) -> None:
        """Forecast each row of X as if it were the next round, and warn as `run` does."""
        if self._watch is None:
            out[:] = 0.0  # Θ is zero before the first round.
            return
        S, X = self.setting.S, X[:, self.order]
        self.watch.predict(S, X, out)
        if isinstance(self.watch, TreeWatch) and (dense := self._second_opinion(self.watch)):
            dense.watch.predict(S, X, out)
            dense.watch.warn()
        self.watch.warn()

    def run_changing(
        self, S: Summing, X: Floats, Y: Floats, observed: Mask | None, out: Floats
    ) -> None:
        """Play rounds whose S_t is the observed rows of this S. The caller is left to warn."""
        if isinstance(fixed := self.watch.learner, Spectral):
            dense = self.setting.dense_learner()
            if self.rounds:
                dense.continue_from(fixed, to_dense(self.setting.S))
            assert isinstance(self.watch, Watch)
            self.watch.follow(dense)
        self.watch.run(S, X[:, self.order], Y, observed, out)

    def _run(self, X: Floats, Y: Floats, observed: Mask | None, out: Floats) -> None:
        """A learner for a fixed S plays up to the first gap, and another plays the rest."""
        S, m, complete = self.setting.S, self.setting.m, 0
        if isinstance(self.watch.learner, Fixed):
            complete = len(Y) if observed is None else int(np.r_[observed.all(axis=1), 0].argmin())
        for rows in chunks(complete, m, REORDERED_AT_ONCE):
            self.watch.run(S, X[rows, self.order], Y[rows], None, out[:, rows])
        for rows in chunks(len(Y), m, REORDERED_AT_ONCE, first=complete):
            seen = None if observed is None else observed[rows]
            self.run_changing(S, X[rows], Y[rows], seen, out[:, rows])

    def _move_to_tree(self) -> None:
        present = self._watch and self._watch.learner
        if not isinstance(present, OnTree):
            learner = self.setting.tree_learner()
            if self.rounds and isinstance(present, Spectral):
                learner.continue_from(present)
            self.start(learner, self.rounds)

    def _second_opinion(self, before: Watch | TreeWatch | None) -> "Runner | None":
        """A runner in the dense form, if the passes over a tree would warn and that form fits.

        The two forms round differently, and the dense one is accurate on some input where the
        passes are not. It starts from `before`, serves for one call, and decides on the warning.
        """
        if not (rounding.too_large(self.watch.errors).any() and self.setting.dense_fits()):
            return None
        self.watch.errors[:] = 0.0
        dense = copy(self)
        dense._watch = before.as_dense(self.setting.S) if isinstance(before, TreeWatch) else before
        return dense
