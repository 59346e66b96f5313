"""Somebody's learner and bound, judged on one game: quickly in floats, or rigorously."""

import math
import numbers
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from multivaw.bounds import Bound

from ..core.arrays import Array, equal, rational
from ..core.games import Game, floats
from ..oracle.exact import squared_distance, squared_norm
from ..oracle.rigorous import PRECISIONS, LogTerm, exactly
from .competitor import hardest
from .counterexample import Counterexample
from .opponents import Opponent
from .surrogate import Floats
from .trials import Trial, decimals, from_game, rounded

FLOAT64 = float(np.finfo(float).eps)
HIDDEN_FLOAT = Fraction(1, 10**13)  # a Fraction may have been made from a float
LONGEST_FORECAST = 50_000  # in bits; some learners double it in each round


class Refused(ValueError):
    """The learner or the bound has no answer on this game. It may have one on others."""


class Excluded(Exception):
    """The bound returned None: this game is outside its hypotheses."""


@dataclass(frozen=True)
class Screened:
    """A trial in float64. `score` is (regret − bound)/(|regret| + |bound|) at the hardest θ."""

    trial: Trial
    theta: Floats
    score: float
    is_clear: bool  # rounding in float64 cannot have changed the sign of the score


def is_tame(trial: Trial, eps: float = FLOAT64) -> bool:
    """Solving with A_t then leaves a relative error of about ε^(2/3) at most."""
    return trial.growth * math.cbrt(eps) <= 1


def _allowance(eps: float) -> float:
    return float(100 * eps ** (2 / 3))


class Conjecture:
    """That the learner's regret is at most the bound, on every game and for every θ."""

    def __init__(self, learner: Callable[[Any], Any], bound: Callable[..., Any]) -> None:
        if not callable(learner):
            raise ValueError(
                "learner must be a function from λ to a new learner, such as multivaw.MultiVAW, "
                f"not an instance of {type(learner).__name__}"
            )
        if not callable(bound) or isinstance(bound, Bound):
            raise ValueError(
                "bound must be a function from (Xs, ys, λ) to a Bound, such as "
                f"multivaw.bounds.corollary_3_2, not an instance of {type(bound).__name__}"
            )
        self.learner, self.bound = learner, bound

    def screen(self, trial: Trial, opponent: Opponent | None = None) -> Screened:
        """With an opponent, its responses take the place of the trial's."""
        forecasts, ys = _first_of(
            lambda: self._play(trial.Xs, trial.ys, trial.lam, opponent),
            lambda: self._play(*_parts(trial.exact()), opponent),
        )
        trial = replace(trial, ys=tuple(floats(ys)))
        bound = _first_of(
            lambda: self._bound_in_floats(trial.Xs, trial.ys, trial.lam, np.asarray),
            lambda: self._bound_in_floats(*_parts(trial.exact()), decimals),
        )
        X, y = np.vstack(trial.Xs), np.concatenate(trial.ys)
        with _blamed("the learner's forecast"):
            y_hat = np.concatenate(floats(forecasts))
        theta = hardest(X, y, trial.lam, bound)
        regret, limit = np.sum((y_hat - y) ** 2) - np.sum((X @ theta - y) ** 2), bound(theta)
        if limit == math.inf:
            return Screened(trial, theta, -1, True)
        size = y_hat @ y_hat + y @ y + np.sum(X**2) * (theta @ theta) + abs(limit)
        is_clear = is_tame(trial) and abs(regret - limit) >= _allowance(FLOAT64) * size
        score = (regret - limit) / (abs(regret) + abs(limit) or 1)
        return Screened(trial, theta, float(np.nan_to_num(score)), bool(is_clear))

    def certify(self, game: Game, theta: Floats) -> Counterexample | None:
        """The regret is computed exactly from the forecasts, and the bound is enclosed.

        If either side answers in floats, rounding alone could break a true bound. The game must
        then be well conditioned, and the regret must pass the bound by more than rounding explains.
        """
        trial = from_game(game)
        given, eps = _first_of(
            lambda: self._forecasts(*_parts(game), only_exact=True),
            lambda: self._forecasts(trial.Xs, trial.ys, trial.lam),
            lambda: self._forecasts(*_parts(game)),
        )
        X, y, y_hat = np.vstack(game.Xs), np.concatenate(game.ys), np.concatenate(given)
        loss = squared_distance(y_hat, y)
        bounds = _first_of(
            lambda: self._bound_from_above(*_parts(game), np.asarray, decimals(theta)),
            lambda: self._bound_from_above(
                trial.Xs, trial.ys, trial.lam, lambda v: v.astype(float), decimals(theta)
            ),
        )

        def at(competitor: Array) -> Counterexample | None:
            limit, bound_eps = bounds(competitor)
            worst = max(eps, bound_eps)
            if limit is None or (worst and not is_tame(trial, worst)):
                return None
            regret = loss - squared_distance(X @ competitor, y)
            size = squared_norm(y_hat) + squared_norm(y) + abs(limit)
            size += squared_norm(X) * squared_norm(competitor)
            room = Fraction(_allowance(worst)) * size + HIDDEN_FLOAT * (abs(regret) + abs(limit))
            if regret <= limit + room:
                return None
            return Counterexample(game, given, competitor, regret, limit, exact=not worst)

        if (found := at(decimals(theta))) is None:
            return None
        plainer = (at(decimals(rounded(theta, digits))) for digits in range(1, 9))
        found = next(filter(None, plainer), found)
        self._require_repeatable(trial, game)
        return found

    def _require_repeatable(self, trial: Trial, game: Game) -> None:
        first, second = (
            _first_of(
                lambda: self._forecasts(trial.Xs, trial.ys, trial.lam),
                lambda: self._forecasts(*_parts(game)),
            )[0]
            for _ in range(2)
        )
        if not all(map(equal, first, second)):
            raise ValueError(
                "the learner forecast differently in two plays of one game: learner(λ) must "
                "return a new learner each time, with any randomness seeded"
            )

    def _play(
        self, Xs: Sequence[Array], ys: Sequence[Array], lam: Any, opponent: Opponent | None = None
    ) -> tuple[list[Array], list[Array]]:
        """The forecasts and the responses. The learner gets copies, which it may overwrite."""
        with _blamed("learner(λ)"):
            learner = self.learner(lam)
        forecasts, responses = [], []
        for t, (X, y) in enumerate(zip(Xs, ys, strict=True), 1):
            place = f"in round {t}, with X of shape {X.shape}, the learner's"
            with _blamed(f"{place} predict(X)"):
                forecast = np.array(learner.predict(X.copy()))
            forecasts.append(_checked(forecast, len(X), f"{place} forecast"))
            if opponent:
                y = opponent(_fractions(forecasts[-1])).astype(y.dtype)
            responses.append(y)
            with _blamed(f"{place} update(X, y)"):
                learner.update(X.copy(), y.copy())
        return forecasts, responses

    def _forecasts(
        self, Xs: Sequence[Array], ys: Sequence[Array], lam: Any, only_exact: bool = False
    ) -> tuple[tuple[Array, ...], float]:
        """As Fractions, with the ε of the number type in which they came."""
        forecasts, _ = self._play(Xs, ys, lam)
        eps = max(_epsilon(v) for forecast in forecasts for v in forecast)
        if eps and only_exact:
            raise Refused("the learner answers Fractions with floats")
        return tuple(map(_fractions, forecasts)), eps

    def _stated(self, Xs: Sequence[Array], ys: Sequence[Array], lam: Any) -> Any:
        with _blamed("bound(Xs, ys, λ)"):
            stated = self.bound([X.copy() for X in Xs], [y.copy() for y in ys], lam)
        if stated is None:
            raise Excluded
        if not callable(stated):
            raise ValueError(
                f"bound(Xs, ys, λ) returned a {type(stated).__name__}, but must return a "
                "multivaw.bounds.Bound or a function of θ, such as `lambda theta: value`"
            )
        return stated

    def _bound_in_floats(
        self, Xs: Sequence[Array], ys: Sequence[Array], lam: Any, convert: Callable[[Any], Array]
    ) -> Callable[[Floats], float]:
        penalty, factor, growth = _split(self._stated(Xs, ys, lam))
        with _blamed("the bound's log term"):
            log_term = float(factor) * sum(math.log1p(v) for v in growth)

        def value(theta: Floats) -> float:
            part = _value(penalty, convert(theta.copy()))
            with _blamed("the bound at θ"):
                return float(part) + log_term

        value(np.zeros(Xs[0].shape[1]))
        return value

    def _bound_from_above(
        self,
        Xs: Sequence[Array],
        ys: Sequence[Array],
        lam: Any,
        convert: Callable[[Any], Array],
        example: Array,
    ) -> Callable[[Array], tuple[Fraction | None, float]]:
        """θ ↦ a Fraction that is at least the bound, or None for +∞, and the ε of its parts."""
        penalty, factor, growth = _split(self._stated(Xs, ys, lam))
        ratio = math.prod((1 + _fraction(v) for v in growth), start=Fraction(1))
        log_term = LogTerm(abs(_fraction(factor)), exactly(ratio if factor >= 0 else 1 / ratio))
        above = log_term(PRECISIONS[1]).high
        eps = max(map(_epsilon, [factor, *growth, lam]))

        def value(theta: Array) -> tuple[Fraction | None, float]:
            part = _value(penalty, convert(theta.copy()))
            limit = None if part == math.inf else _fraction(part) + above
            return limit, max(eps, _epsilon(part))

        value(example)
        return value


def _parts(game: Game) -> tuple[Sequence[Array], Sequence[Array], Any]:
    return game.Xs, game.ys, game.Lambdas[0]


def _split(stated: Any) -> tuple[Callable[[Array], Any], Any, list[Any]]:
    """A function of θ counts as a penalty alone. So does a subclass, which may redefine Bound."""
    if type(stated) is not Bound:
        return stated, 0, []
    factor = _real(stated.factor, "the bound's factor")
    growth = [_real(v, "the bound's growth") for v in np.ravel(stated.growth)]
    if math.inf in (factor, *growth) or min(growth, default=0) <= -1:
        raise Refused("the bound's log term is not finite")
    return stated.penalty, factor, growth


def _value(penalty: Callable[[Array], Any], theta: Array) -> Any:
    with _blamed("the bound at θ"):
        value = penalty(theta)
    return _real(value, "the bound at θ")


def _real(value: Any, name: str) -> Any:
    """A real number or +∞."""
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.flat[0]
    if not isinstance(value, numbers.Real):
        raise ValueError(f"{name} must be a real number, not {value!r:.60}")
    if value != value or value == -math.inf:
        raise Refused(f"{name} is {value}")
    return value


def _checked(forecast: Array, rows: int, name: str) -> Array:
    if forecast.size != rows or forecast.ndim > 2:
        raise ValueError(f"{name} has shape {forecast.shape}, but needs one entry for each row")
    for v in forecast.flat:
        if _real(v, name) == math.inf:
            raise Refused(f"{name} is inf")
        if isinstance(v, Fraction) and v.denominator.bit_length() > LONGEST_FORECAST:
            raise Refused(f"{name} has too many digits")
    return forecast.reshape(rows)


def _epsilon(value: Any) -> float:
    """0 for an exact number."""
    if isinstance(value, numbers.Rational):
        return 0.0
    return max(FLOAT64, float(np.finfo(value.dtype).eps) if hasattr(value, "dtype") else 0)


def _fraction(value: Any) -> Fraction:
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    return Fraction(float(value))


def _fractions(values: Array) -> Array:
    return rational([_fraction(v) for v in values])


@contextmanager
def _blamed(name: str) -> Iterator[None]:
    """Name whose code raised. The usual ways to turn input down cost only this game."""
    try:
        yield
    except Exception as error:
        kind = Refused if isinstance(error, ValueError | ArithmeticError) else ValueError
        raise kind(f"{name} raised {type(error).__name__}: {error}") from error


def _first_of(first: Callable[[], Any], *others: Callable[[], Any]) -> Any:
    """Code may take only floats, or only Fractions. If it takes neither, the first error stands."""
    try:
        return first()
    except ValueError:
        for other in others:
            with suppress(ValueError):
                return other()
        raise
