"""The four methods in rational arithmetic, on FLINT, for the very floats that the engine gets."""

from dataclasses import astuple

import numpy as np
from flint import fmpq, fmpq_mat

from ..core.arrays import Floats
from ..oracle.exact import projector, to_flint
from .routes import Problem


def forecasts(problem: Problem) -> Floats:
    """What `backtest` should return, rounded once."""
    Y, S, X, method, lam, observed, radius = astuple(problem)
    if method == "metavaw":
        return _equation_5(Y, S, X, lam)
    p, out = S.shape[-1] * X.shape[1], []
    A, b, theta = to_flint(lam * np.eye(p)), fmpq_mat(p, 1), fmpq_mat(p, 1)
    twice_step, M = fmpq(2, 10**9) / _number(lam), _number(radius)
    for t, S_t in enumerate(np.broadcast_to(S, (len(Y), *S.shape[-2:]))):
        seen = np.ones(len(S_t), dtype=bool) if observed is None else observed[t]
        every, rows, y = _features(S_t, X[t]), _features(S_t[seen], X[t]), to_flint(Y[t, seen])
        if method == "ogd":
            out.append(every * theta)
            theta -= rows.transpose() * (rows * theta - y) * twice_step
            theta = fmpq_mat(p, 1, [min(max(v, -M), M) for v in theta.entries()])
        else:
            before, A = A, A + rows.transpose() * rows
            out.append(every * (A if method == "multivaw" else before).solve(b))
            b += rows.transpose() * y
    return _floats(out)


def _equation_5(Y: Floats, S: Floats, X: Floats, lam: float) -> Floats:
    P, m, out = to_flint(projector(S)), X.shape[1], []
    A, B = to_flint(lam * np.eye(m)), fmpq_mat(len(S), m)
    for x, y in zip(map(to_flint, X), map(to_flint, Y), strict=True):
        A += x * x.transpose()
        out.append(P * (B * A.solve(x)))
        B += y * x.transpose()
    return _floats(out)


def _features(S: Floats, x: Floats) -> fmpq_mat:
    """xᵀ ⊗ S."""
    xs = to_flint(x).entries()
    entries = [a * s for row in to_flint(S).tolist() for a in xs for s in row]
    return fmpq_mat(len(S), len(xs) * S.shape[1], entries)


def _number(value: float) -> fmpq:
    return fmpq(*float(value).as_integer_ratio())


def _floats(columns: list[fmpq_mat]) -> Floats:
    return np.array([[int(v.p) / int(v.q) for v in column.entries()] for column in columns])
