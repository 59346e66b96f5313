"""Testing that the operations which Coq takes on trust do what Python.v says of them."""

import math
import random
from collections.abc import Callable
from copy import deepcopy
from fractions import Fraction
from typing import Any

import numpy as np

from multivaw import paper

from ...core import arrays
from ...core.arrays import Array
from ...core.evidence import require
from ...oracle import exact


def random_array(rng: random.Random, *shape: int) -> Array:
    """Small fractions, of which many are 0."""
    entries = [Fraction(rng.randint(-4, 4), rng.randint(1, 3)) for _ in range(math.prod(shape))]
    return np.array(entries, dtype=object).reshape(shape)


def random_definite(rng: random.Random, d: int) -> Array:
    X = random_array(rng, d, d)
    return np.asarray(_product(X.T, X) + arrays.eye(d))


def require_primitives(rng: random.Random, n: int, d: int, k: int) -> None:
    """Test each primitive on one random case of these sizes, any of which may be 0."""
    X, Y, A = random_array(rng, n, d), random_array(rng, d, k), random_definite(rng, d)
    u, v, M = random_array(rng, n), random_array(rng, d), Fraction(rng.randint(0, 6), 2)
    # A is sometimes tiny, to see that a tiny pivot is not taken for 0.
    A = A / rng.choice([1, 10**30])
    stacked, column = arrays.vec(X), v.reshape(d, 1)
    cases: list[tuple[Callable[..., Any], list[Any], Any]] = [
        (paper.zeros, [d], arrays.zeros(d)),
        (paper.zeros, [n, d], arrays.zeros(n, d)),
        (paper.eye, [d], arrays.eye(d)),
        (paper.vec, [X], stacked),
        (paper.unvec, [stacked, n, d], X),
        (paper.clip, [v, M], [sorted([-M, entry, M])[1] for entry in v]),
        (paper.solve, [A, v], exact.solve(A, v)),
        (paper.solve, [A, Y], exact.solve(A, Y)),
        (paper.solve, [A, paper.eye(d)], exact.inverse(A)),
        (np.matmul, [X, Y], _product(X, Y)),
        (np.matmul, [X, v], _product(X, column)[:, 0]),
        (np.matmul, [v, v], exact.squared_norm(v)),
        (paper.dot, [X, Y], _product(X, Y)),
        (paper.dot, [X, v], _product(X, column)[:, 0]),
        (paper.dot, [v, v], exact.squared_norm(v)),
        (paper.dot, [v, M], [entry * M for entry in v]),
        (paper.dot, [M, paper.eye(d)], M * arrays.eye(d)),
        (paper.minus, [v, -2 * v], [3 * entry for entry in v]),
        (paper.outer, [u, v], _product(u.reshape(n, 1), column.T)),
        (paper.kron, [X, Y], arrays.kron(X, Y)),
    ]
    for function, arguments, expected in cases:
        result = _exactly(function, *arguments)
        require(arrays.equal(result, expected), f"{_name(function)} is wrong on {arguments}")
    # This has a rank of at most d. The pseudoinverse is tested by the four Penrose conditions.
    S = _product(X, Y)
    P = _exactly(paper.pinv, S)
    require(P.shape == (k, n), f"pinv has the wrong shape on {S}")
    SP, PS = _product(S, P), _product(P, S)
    penrose = [(_product(SP, S), S), (_product(PS, P), P), (SP.T, SP), (PS.T, PS)]
    require(all(arrays.equal(*sides) for sides in penrose), f"pinv is wrong on {S}")


def _exactly(function: Callable[..., Any], *arguments: Any) -> Array:
    before, name = deepcopy(arguments), _name(function)
    result = np.asarray(function(*arguments))
    require(all(map(arrays.equal, arguments, before)), f"{name} changes its arguments")
    require(all(type(v) in (int, Fraction) for v in result.ravel().tolist()), f"{name} rounds")
    return result


def _name(function: Callable[..., Any]) -> str:
    return next((name for name, item in vars(paper).items() if item is function), "matmul")


def _product(A: Array, B: Array) -> Array:
    return exact.from_flint(exact.to_flint(A) * exact.to_flint(B))
