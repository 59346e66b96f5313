"""Each way to compute the forecasts in float64, beside what it should give."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

import multivaw
from multivaw import paper

from ..core.arrays import Array, Floats
from ..core.implementation import REFERENCE, Implementation
from . import truths
from .problems import FloatProblem


@dataclass(frozen=True)
class FloatForm:
    """One way to compute a learner's forecasts in float64.

    `run` gives them at a problem's `rounds`, and `truth` gives what they are in exact arithmetic.
    Both cover the first so many `nodes`, so 1 stands for the total alone, and None for all.
    """

    name: str
    run: Callable[[FloatProblem], Any]
    truth: Callable[[FloatProblem], Array]
    nodes: int | None = None


def _play(learner: Any, rounds: Sequence[int], *columns: Any) -> Floats:
    wanted, forecasts = set(rounds), []
    for t, (*inputs, y) in enumerate(zip(*columns, strict=True)):
        if t in wanted:
            forecasts.append(np.ravel(learner.predict(*inputs)))
        learner.update(*inputs, y)
    return np.array(forecasts)


def _by_rows(learner: Any, p: FloatProblem) -> Floats:
    return _play(learner, p.rounds, p.X[:, None], p.Y[:, :1])


def _in_pairs(learner: Any, p: FloatProblem) -> Floats:
    """Two rows a round, so that n_t > 1. T must be even."""
    pairs = sorted({t // 2 for t in p.rounds})
    forecasts = _play(learner, pairs, p.X.reshape(-1, 2, p.X.shape[1]), p.Y[:, 0].reshape(-1, 2))
    return np.array([[forecasts[pairs.index(t // 2), t % 2]] for t in p.rounds])


def _backtest(method: str, p: FloatProblem) -> Floats:
    from multivaw_forecast.engine import AccuracyWarning, backtest

    with warnings.catch_warnings():
        # Here a warning excuses no error.
        warnings.simplefilter("ignore", AccuracyWarning)
        return backtest(p.Y, p.S, p.X, method=method, lam=p.lam)[p.rounds]


def default_forms(impl: Implementation = REFERENCE) -> list[FloatForm]:
    """The forms that the claim `floating-point` requires to be accurate."""

    def by_nodes(learner: Callable[..., Any]) -> Callable[[FloatProblem], Floats]:
        return lambda p: _play(learner(p.S, p.lam), p.rounds, p.X, p.Y)

    def ohf(p: FloatProblem) -> Floats:
        return _play(impl.MultiVAWOHF(p.lam), p.rounds, [p.S] * len(p.X), p.X, p.Y)

    def matrix(p: FloatProblem) -> Floats:
        rounds = [p.S] * len(p.X), p.X[..., None], p.Y[..., None]
        return _play(multivaw.MatrixVAW(p.lam), p.rounds, *rounds)

    def kronecker(p: FloatProblem) -> Floats:
        return _play(multivaw.KroneckerVAW(p.S, p.lam), p.rounds, p.X[..., None], p.Y[..., None])

    return [
        FloatForm("VAW", lambda p: _play(impl.VAW(p.lam), p.rounds, p.X, p.Y[:, 0]), truths.vaw, 1),
        FloatForm("MultiVAW", lambda p: _in_pairs(impl.MultiVAW(p.lam), p), truths.vaw_in_pairs, 1),
        FloatForm("FTRL", lambda p: _by_rows(impl.FTRL(p.lam), p), truths.ftrl, 1),
        FloatForm("MultiVAWOHF", ohf, truths.multivaw_ohf),
        FloatForm("MetaVAW", by_nodes(impl.MetaVAW), truths.metavaw),
        FloatForm("MetaVAWByProjection", by_nodes(multivaw.MetaVAWByProjection), truths.metavaw),
        FloatForm("MatrixVAW", matrix, truths.multivaw_ohf),
        FloatForm("KroneckerVAW", kronecker, truths.metavaw),
        FloatForm("backtest, metavaw", lambda p: _backtest("metavaw", p), truths.metavaw),
        FloatForm("backtest, multivaw", lambda p: _backtest("multivaw", p), truths.multivaw_ohf),
        FloatForm("backtest, ftrl", lambda p: _backtest("ftrl", p), truths.ftrl_ohf),
    ]


WOODBURY = FloatForm(
    "WoodburyVAW", lambda p: _by_rows(multivaw.WoodburyVAW(p.lam), p), truths.vaw, 1
)
# This is paper.py itself, run in float64.
NORMAL_EQUATIONS = FloatForm(
    "normal equations",
    lambda p: _play(paper.VAW(p.lam, p.X.shape[1]), p.rounds, p.X, p.Y[:, 0]),
    truths.vaw,
    1,
)
