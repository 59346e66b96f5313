"""Running a learner, and noticing when rounding may have cost its forecasts their accuracy.

A cheap test on the features clears most rounds. The others are played a second time, by a twin
whose state and input are moved by a few roundings. How far the two part estimates the error.
"""

from typing import TypeAlias

import numpy as np
from scipy.linalg import lapack

from multivaw_forecast.engine import rounding
from multivaw_forecast.engine.changing import Changing
from multivaw_forecast.engine.fixed import Fixed, Projected, Spectral
from multivaw_forecast.engine.inputs import Floats, Mask, Summing, dense
from multivaw_forecast.engine.ogd import Descent
from multivaw_forecast.engine.rounding import Noise

Factored: TypeAlias = Projected | Spectral | Changing
Learner: TypeAlias = Factored | Descent

# Rounds that are cleared, or played twice, together.
STRETCH = 48

SINGULAR = (0.1 / rounding.BLUR) ** 2


class Inflation:
    """The largest variance inflation factor A_jj (A⁻¹)_jj, for the A = RᵀR of the least λ.

    It measures the squared condition of R, whatever the scale of each feature. A only grows, so an
    earlier A⁻¹ bounds it, and a new one is needed only when that bound fails.
    """

    def __init__(self, learner: Factored, rounds: int) -> None:
        self.learner, self.squares, self.age = learner, learner.squares(), STRETCH if rounds else 0
        if isinstance(learner, Changing):  # it also forecasts nodes that it does not learn
            least, vaw = learner.lams.min(), False
        else:
            least, vaw = learner.runs.mus.min(), learner.runs.vaw
        self.variances = np.full(len(self.squares), 1 / least)  # (A⁻¹)_jj, `age` rounds ago
        self.limit = rounding.SAFE_INFLATION_OF_VAW if vaw else rounding.SAFE_INFLATION

    def may_pass_limit(self, S: Summing, X: Floats) -> bool:
        """At any time while these rounds are learnt."""
        squares = self._squares_after(S, X)
        if self.age >= STRETCH and not (squares * self.variances <= self.limit).all():
            self._renew()
        return not (squares * self.variances <= self.limit).all()

    def singular(self) -> bool:
        """Whether rounding outweighs λ. A learner and its twin may then be wrong alike."""
        if not (self.squares * self.variances <= SINGULAR).all():
            self._renew()
        return not (self.squares * self.variances <= SINGULAR).all()

    def _renew(self) -> None:
        inverse = lapack.dtrtri(self.learner.least_regularised())[0]
        self.variances, self.age = np.einsum("ij,ij->i", inverse, inverse), 0

    def learn(self, S: Summing, X: Floats) -> None:
        self.squares, self.age = self._squares_after(S, X), self.age + len(X)

    def _squares_after(self, S: Summing, X: Floats) -> Floats:
        added = np.einsum("ti,ti->i", X, X)
        if isinstance(self.learner, Changing):
            added = np.outer(added, np.square(S).sum(axis=0)).ravel()
        return np.asarray(self.squares + added)


class Estimate:
    """The error of each λ, estimated from the forecasts of a learner and of its twin."""

    def __init__(self, lams: Floats, rounds: int) -> None:
        self.lams, self.rounds, self.errors, self.largest = lams, rounds, np.zeros(len(lams)), 0.0

    def warn(self) -> None:
        """Of the forecasts since the last call."""
        errors, self.errors = self.errors, np.zeros(len(self.lams))
        rounding.warn_of_errors(errors, self.lams)

    def _recall_size(self, Z: Floats) -> None:
        """Of past responses: no entry of a factor's right-hand side Z exceeds their norm."""
        if self.rounds:
            self.largest = max(self.largest, np.abs(Z).max() / np.sqrt(self.rounds))

    def _compare(self, forecasts: Floats, again: Floats) -> Floats:
        """Note and return the errors. A forecast above every response is measured by its size."""
        again -= forecasts
        gaps = np.abs(again, out=again).max(axis=2)
        sizes = np.abs(forecasts, out=again).max(axis=2, initial=self.largest)
        errors: Floats = np.divide(gaps, sizes, out=gaps, where=sizes > 0).max(axis=1)
        self.errors = np.maximum(self.errors, errors)
        return errors


class Watch(Estimate):
    """A learner, its twin while it needs one, and the estimated error of each λ."""

    def __init__(self, learner: Learner, lams: Floats, rounds: int = 0) -> None:
        super().__init__(lams, rounds)
        self.follow(learner)

    def follow(self, learner: Learner) -> None:
        self.learner, self.largest = learner, 0.0
        self.twin: Learner | None = None
        self.inflation = None
        if isinstance(learner, Changing) or (isinstance(learner, Fixed) and learner.runs.groups):
            self.inflation = Inflation(learner, self.rounds)

    def run(self, S: Summing, X: Floats, Y: Floats, observed: Mask | None, out: Floats) -> None:
        S, first = dense(S) if isinstance(self.learner, Changing) else S, 0
        while first < len(X):
            rows = slice(first, len(X))
            if doubtful := self._doubtful(S, X[rows]):
                rows = slice(first, min(first + STRETCH, len(X)))
                doubtful = self._doubtful(S, X[rows])
            seen = None if observed is None else observed[rows]
            self._run(S, X[rows], Y[rows], seen, out[:, rows], doubtful)
            first = rows.stop

    def predict(self, S: Summing, X: Floats, out: Floats) -> None:
        S = dense(S) if isinstance(self.learner, Changing) else S
        _predict(self.learner, S, X, out)
        if len(X) and self._doubtful(S, np.abs(X).max(axis=0, keepdims=True)):
            noise, again = Noise(self.rounds), np.empty(out.shape)
            _predict(self.twin or self._new_twin(noise), self._blur(S, noise), noise.blur(X), again)
            self._compare(out, again)

    def warn(self) -> None:
        if isinstance(self.learner, Descent):
            errors, self.errors = self.errors, np.zeros(len(self.lams))
            rounding.warn_of_errors(errors, self.lams, remedy="OGD's step is too long: raise λ")
        else:
            super().warn()

    def _doubtful(self, S: Summing, X: Floats) -> bool:
        with np.errstate(over="ignore"):
            if isinstance(self.learner, Descent):  # OGD need not forget an error, so a twin stays
                return self.twin is not None or self.learner.may_overshoot(S, X)
            return self.inflation is not None and self.inflation.may_pass_limit(S, X)

    def _run(
        self, S: Summing, X: Floats, Y: Floats, observed: Mask | None, out: Floats, twice: bool
    ) -> None:
        if twice:
            noise, again = Noise(self.rounds), np.empty(out.shape)
            self.twin = self.twin or self._new_twin(noise)
            _run(self.twin, self._blur(S, noise), noise.blur(X), Y, observed, again)
            _run(self.learner, S, X, Y, observed, out)
            known = Y if observed is None else Y[observed]
            self.largest = max(self.largest, np.abs(known).max(initial=0.0))
            self._compare(out, again)
        else:
            self.twin = None
            _run(self.learner, S, X, Y, observed, out)
        self.rounds += len(X)
        if self.inflation:
            self.inflation.learn(S, X)
            if twice and self.inflation.singular():
                self.errors[self.lams.argmin()] = 1.0

    def _new_twin(self, noise: Noise) -> Learner:
        if not isinstance(self.learner, Descent):
            Z = self.learner.z if isinstance(self.learner, Changing) else self.learner.runs.Z
            self._recall_size(Z)
        return self.learner.blurred(noise)

    def _blur(self, S: Summing, noise: Noise) -> Summing:
        """A fixed S is judged once, by its condition number."""
        return noise.blur(S) if isinstance(self.learner, Changing) else S


def _run(
    learner: Learner, S: Summing, X: Floats, Y: Floats, observed: Mask | None, out: Floats
) -> None:
    if isinstance(learner, Fixed):
        learner.run(X, Y, out)
    else:
        learner.run(S, X, Y, observed, out)


def _predict(learner: Learner, S: Summing, X: Floats, out: Floats) -> None:
    if isinstance(learner, Fixed):
        learner.predict(X, out)
    else:
        learner.predict(S, X, out)
