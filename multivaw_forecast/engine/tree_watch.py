"""Run a learner on a tree, and notice when rounding may have spoilt its forecasts.

The passes measure the inflation of each round as they go. So, unlike in `watch`, the learner plays
first, and its twin then plays only as far as the last doubtful round. `rounding` defines these
words.
"""

from copy import copy

import numpy as np

from multivaw_forecast.core.arrays import Floats, Mask
from multivaw_forecast.engine import rounding
from multivaw_forecast.engine.inputs import Summing, chunks, to_dense
from multivaw_forecast.engine.on_tree import LONGEST_BLOCK, OnTree
from multivaw_forecast.engine.rounding import Noise
from multivaw_forecast.engine.watch import SINGULAR, Estimate, Watch


class TreeWatch(Estimate):
    """The watch of a learner on a tree."""

    def __init__(self, learner: OnTree, lams: Floats, rounds: int = 0) -> None:
        super().__init__(lams, rounds)
        self.learner = learner
        self.twin: OnTree | None = None
        # The number of the last round that may be spoilt, counting from 1. It is 0 if none is.
        self.spoilt_until = 0

    def run(self, S: Summing, X: Floats, Y: Floats, observed: Mask | None, out: Floats) -> None:
        seen = np.broadcast_to(True, Y.shape) if observed is None else observed
        for rows in chunks(len(X), 1, LONGEST_BLOCK):
            self._run_stretch(X[rows], Y[rows], seen[rows], out[:, rows])

    def _run_stretch(self, X: Floats, Y: Floats, observed: Mask, out: Floats) -> None:
        before = copy(self.learner)
        inflation = self.learner.run(X, Y, observed, out)
        doubtful = np.flatnonzero(~(inflation <= rounding.SAFE_INFLATION))
        twin, self.twin = self.twin, None
        if doubtful.size:
            end, noise = int(doubtful[-1]) + 1, Noise(self.rounds)
            twin, again = twin or self._twin_of(before, noise), np.empty(out[:, :end].shape)
            twin.run(noise.blur(X[:end]), Y[:end], observed[:end], again)
            self.largest_response = max(self.largest_response, np.abs(Y[observed]).max(initial=0.0))
            errors = self._compare(out[:, :end], again)
            if not inflation[-1] <= SINGULAR:
                errors[self.lams.argmin()] = self.errors[self.lams.argmin()] = 1.0
            if rounding.too_large(errors).any():
                self.spoilt_until = self.rounds + end
            # A twin that stopped early has missed some rounds, and is of no further use.
            self.twin = twin if end == len(X) else None
        self.rounds += len(X)

    def predict(self, S: Summing, X: Floats, out: Floats) -> None:
        if not (self.learner.predict(X, out) <= rounding.SAFE_INFLATION).all():
            noise, again = Noise(self.rounds), np.empty(out.shape)
            (self.twin or self._twin_of(self.learner, noise)).predict(noise.blur(X), again)
            self._compare(out, again)

    def _twin_of(self, learner: OnTree, noise: Noise) -> OnTree:
        self._recall_size(learner.z)
        return learner.twin(noise)

    def __copy__(self) -> "TreeWatch":
        """A copy that keeps the present state of the learner and of its twin."""
        watch = TreeWatch(copy(self.learner), self.lams, self.rounds)
        watch.twin, watch.largest_response = copy(self.twin), self.largest_response
        return watch

    def as_dense(self, S: Summing) -> Watch:
        """The same learner and twin, each with one factor for all the weights."""
        watch = Watch(self.learner.as_dense(to_dense(S)), self.lams, self.rounds)
        watch.twin = self.twin.as_dense(to_dense(S)) if self.twin else None
        watch.largest_response = self.largest_response
        return watch
