"""Run a learner, and notice when rounding may have spoilt its forecasts.

Before rounds are played, a cheap bound on their inflation clears most of them. The others are also
played by a twin. `rounding` defines these words.
"""

from typing import TypeAlias

import numpy as np
from scipy.linalg import lapack

from multivaw_forecast.core.arrays import Floats, Mask
from multivaw_forecast.engine import rounding
from multivaw_forecast.engine.dense import Dense
from multivaw_forecast.engine.fixed import Fixed, Projected, Spectral
from multivaw_forecast.engine.inputs import Summing, to_dense
from multivaw_forecast.engine.ogd import Descent
from multivaw_forecast.engine.rounding import Noise

Factored: TypeAlias = Projected | Spectral | Dense
Learner: TypeAlias = Factored | Descent

# This many rounds are judged together: either all of them are played twice, or none is.
STRETCH = 48

# Past this inflation, a blur of the features weighs about as much as λ does. A learner and its twin
# may then be wrong alike, so the engine warns without comparing them.
SINGULAR = (0.1 / rounding.BLUR) ** 2


class Inflation:
    """An upper bound on a learner's inflation, for the least λ, which has the largest.

    The inflation is the largest of `squares` × `variances`. The first is the diagonal of A without
    λ, and is kept up to date. The second is the diagonal of A⁻¹ as it was `age` rounds ago. A only
    grows, so old variances are a bound, and they are renewed only when that bound is too high.
    """

    def __init__(self, learner: Factored, rounds: int) -> None:
        self.learner, self.squares, self.age = learner, learner.squares(), STRETCH if rounds else 0
        if isinstance(learner, Dense):
            # It also forecasts nodes that it does not learn, so VAW's higher limit does not apply.
            least, vaw = learner.lams.min(), False
        else:
            least, vaw = learner.runs.mus.min(), learner.runs.vaw
        self.variances = np.full(len(self.squares), 1 / least)
        self.limit = rounding.SAFE_INFLATION_OF_VAW if vaw else rounding.SAFE_INFLATION

    def may_pass_limit(self, S: Summing, X: Floats) -> bool:
        """Whether the inflation may pass the safe limit while these rounds are learnt."""
        squares = self._squares_after(S, X)
        if self.age >= STRETCH and not (squares * self.variances <= self.limit).all():
            self._renew()
        return not (squares * self.variances <= self.limit).all()

    def singular(self) -> bool:
        """Whether the present inflation is past `SINGULAR`."""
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
        if isinstance(self.learner, Dense):
            added = np.outer(added, np.square(S).sum(axis=0)).ravel()
        return np.asarray(self.squares + added)


class Estimate:
    """What both kinds of watch share: the count of rounds learnt, and the estimated errors.

    `errors` holds for each λ the largest gap between learner and twin since the last `warn`, as a
    share of `largest_response`.
    """

    def __init__(self, lams: Floats, rounds: int) -> None:
        self.lams, self.rounds, self.errors = lams, rounds, np.zeros(len(lams))
        self.largest_response, self.remedy = 0.0, rounding.COLLINEAR

    def warn(self) -> None:
        """Warn if a forecast since the last call of this method may be inaccurate."""
        errors, self.errors = self.errors, np.zeros(len(self.lams))
        rounding.warn_of_errors(errors, self.lams, remedy=self.remedy)

    def _recall_size(self, Z: Floats) -> None:
        """Guess the size of past responses, which are not kept, from a factor's right-hand side.

        No entry of Z exceeds the norm of the responses that it has learnt.
        """
        if self.rounds:
            self.largest_response = max(
                self.largest_response, np.abs(Z).max() / np.sqrt(self.rounds)
            )

    def _compare(self, forecasts: Floats, again: Floats) -> Floats:
        """Record and return each λ's relative gap to the twin's forecasts, `again`.

        A round whose forecast is larger than every response is measured by that forecast. `again`
        is overwritten.
        """
        again -= forecasts
        gaps = np.abs(again, out=again).max(axis=2)
        sizes = np.abs(forecasts, out=again).max(axis=2, initial=self.largest_response)
        errors: Floats = np.divide(gaps, sizes, out=gaps, where=sizes > 0).max(axis=1)
        self.errors = np.maximum(self.errors, errors)
        return errors


class Watch(Estimate):
    """The watch of any learner but the one on a tree."""

    def __init__(self, learner: Learner, lams: Floats, rounds: int = 0) -> None:
        super().__init__(lams, rounds)
        self.follow(learner)
        if isinstance(learner, Descent):
            self.remedy = "OGD's step is too long: raise λ"

    def follow(self, learner: Learner) -> None:
        """Watch this learner from now on. The errors found so far are kept."""
        self.learner, self.largest_response = learner, 0.0
        self.twin: Learner | None = None
        self.inflation = None
        if isinstance(learner, Dense) or (isinstance(learner, Fixed) and learner.runs.groups):
            self.inflation = Inflation(learner, self.rounds)

    def run(self, S: Summing, X: Floats, Y: Floats, observed: Mask | None, out: Floats) -> None:
        """Play all the remaining rounds at once if none is doubtful, and else one stretch."""
        S, first = to_dense(S) if isinstance(self.learner, Dense) else S, 0
        while first < len(X):
            rows = slice(first, len(X))
            if doubtful := self._doubtful(S, X[rows]):
                rows = slice(first, min(first + STRETCH, len(X)))
                doubtful = self._doubtful(S, X[rows])
            seen = None if observed is None else observed[rows]
            self._run(S, X[rows], Y[rows], seen, out[:, rows], doubtful)
            first = rows.stop

    def predict(self, S: Summing, X: Floats, out: Floats) -> None:
        S = to_dense(S) if isinstance(self.learner, Dense) else S
        self.learner.predict(S, X, out)
        if len(X) and self._doubtful(S, np.abs(X).max(axis=0, keepdims=True)):
            noise, again = Noise(self.rounds), np.empty(out.shape)
            twin = self.twin or self._new_twin(noise)
            twin.predict(self._blur(S, noise), noise.blur(X), again)
            self._compare(out, again)

    def _doubtful(self, S: Summing, X: Floats) -> bool:
        with np.errstate(over="ignore"):
            if isinstance(self.learner, Descent):
                # An error in OGD's weights need not fade, so a twin once made is kept for good.
                return self.twin is not None or self.learner.may_overshoot(S, X)
            return self.inflation is not None and self.inflation.may_pass_limit(S, X)

    def _run(
        self, S: Summing, X: Floats, Y: Floats, observed: Mask | None, out: Floats, twice: bool
    ) -> None:
        if twice:
            noise, again = Noise(self.rounds), np.empty(out.shape)
            self.twin = self.twin or self._new_twin(noise)
            self.twin.run(self._blur(S, noise), noise.blur(X), Y, observed, again)
            self.learner.run(S, X, Y, observed, out)
            known = Y if observed is None else Y[observed]
            self.largest_response = max(self.largest_response, np.abs(known).max(initial=0.0))
            self._compare(out, again)
        else:
            self.twin = None
            self.learner.run(S, X, Y, observed, out)
        self.rounds += len(X)
        if self.inflation:
            self.inflation.learn(S, X)
            if twice and self.inflation.singular():
                self.errors[self.lams.argmin()] = 1.0

    def _new_twin(self, noise: Noise) -> Learner:
        if not isinstance(self.learner, Descent):
            Z = self.learner.z if isinstance(self.learner, Dense) else self.learner.runs.Z
            self._recall_size(Z)
        return self.learner.twin(noise)

    def _blur(self, S: Summing, noise: Noise) -> Summing:
        """The S for the twin. A fixed S is not blurred, as its condition number was judged."""
        return noise.blur(S) if isinstance(self.learner, Dense) else S
