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
from .problems import Problem, S


@dataclass(frozen=True)
class Form:
    """One way to compute a learner's forecasts in float64."""

    name: str
    run: Callable[[Problem], Any]  # the forecasts at the problem's `rounds`
    truth: Callable[[Problem], Array]  # what those forecasts are in exact arithmetic
    nodes: int = 3  # 1 if it forecasts the total alone


def _play(learner: Any, rounds: Sequence[int], *columns: Any) -> Floats:
    wanted, forecasts = set(rounds), []
    for t, (*inputs, y) in enumerate(zip(*columns, strict=True)):
        if t in wanted:
            forecasts.append(np.ravel(learner.predict(*inputs)))
        learner.update(*inputs, y)
    return np.array(forecasts)


def _by_rows(learner: Any, p: Problem) -> Floats:
    return _play(learner, p.rounds, p.X[:, None], p.Y[:, :1])


def _in_pairs(learner: Any, p: Problem) -> Floats:
    """Two rows a round, so that n_t > 1. T must be even."""
    pairs = sorted({t // 2 for t in p.rounds})
    forecasts = _play(learner, pairs, p.X.reshape(-1, 2, p.X.shape[1]), p.Y[:, 0].reshape(-1, 2))
    return np.array([[forecasts[pairs.index(t // 2), t % 2]] for t in p.rounds])


def _backtest(method: str, p: Problem) -> Floats:
    from multivaw_forecast.engine import AccuracyWarning, backtest

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", AccuracyWarning)  # here a warning excuses no error
        return backtest(p.Y, S, p.X, method=method, lam=p.lam)[p.rounds]


def default_forms(impl: Implementation = REFERENCE) -> list[Form]:
    """Those that must be accurate."""

    def by_nodes(learner: Callable[..., Any]) -> Callable[[Problem], Floats]:
        return lambda p: _play(learner(S, p.lam), p.rounds, p.X, p.Y)

    def ohf(p: Problem) -> Floats:
        return _play(impl.MultiVAWOHF(p.lam), p.rounds, [S] * len(p.X), p.X, p.Y)

    def kronecker(p: Problem) -> Floats:
        return _play(multivaw.KroneckerVAW(S, p.lam), p.rounds, p.X[..., None], p.Y[..., None])

    return [
        Form("VAW", lambda p: _play(impl.VAW(p.lam), p.rounds, p.X, p.Y[:, 0]), truths.vaw, 1),
        Form("MultiVAW", lambda p: _in_pairs(impl.MultiVAW(p.lam), p), truths.vaw_in_pairs, 1),
        Form("FTRL", lambda p: _by_rows(impl.FTRL(p.lam), p), truths.ftrl, 1),
        Form("MultiVAWOHF", ohf, truths.multivaw_ohf),
        Form("MetaVAW", by_nodes(impl.MetaVAW), truths.metavaw),
        Form("MetaVAWByProjection", by_nodes(multivaw.MetaVAWByProjection), truths.metavaw),
        Form("KroneckerVAW", kronecker, truths.metavaw),
        Form("backtest, metavaw", lambda p: _backtest("metavaw", p), truths.metavaw),
        Form("backtest, multivaw", lambda p: _backtest("multivaw", p), truths.multivaw_ohf),
        Form("backtest, ftrl", lambda p: _backtest("ftrl", p), truths.ftrl_ohf),
    ]


WOODBURY = Form("WoodburyVAW", lambda p: _by_rows(multivaw.WoodburyVAW(p.lam), p), truths.vaw, 1)
NORMAL_EQUATIONS = Form(  # paper.py, run in float64 as it stands
    "normal equations",
    lambda p: _play(paper.VAW(p.lam, p.X.shape[1]), p.rounds, p.X, p.Y[:, 0]),
    truths.vaw,
    1,
)
