"""Testing that the operations which Coq takes on trust do what Python.v says of them."""

import math
import random
from collections.abc import Callable, Iterator
from copy import deepcopy
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from multivaw import paper

from ...core import arrays
from ...core.arrays import Array, rational
from ...core.evidence import Refuted, require
from ...oracle import exact
from .number_types import FLOAT64, FRACTIONS, INTEGERS, MPF, SYMBOLS, NumberType

# These are tested beside the primitives. The projection SS† is the one use of `pinv` in paper.py.
_OPERATIONS: dict[str, Callable[..., Any]] = {
    "matmul": np.matmul,
    "projection": lambda S, like: paper.dot(S, paper.pinv(S, like)),
}


class Call(NamedTuple):
    """A primitive's name, its arguments in Fractions, and the right answer."""

    name: str
    arguments: list[Any]
    expected: Any


def random_array(
    rng: random.Random, *shape: int, denominators: tuple[int, ...] = (1, 2, 3)
) -> Array:
    """Small fractions, of which many are 0."""
    count = math.prod(shape)
    entries = [Fraction(rng.randint(-4, 4), rng.choice(denominators)) for _ in range(count)]
    return np.array(entries, dtype=object).reshape(shape)


def random_definite(
    rng: random.Random, d: int, *, denominators: tuple[int, ...] = (1, 2, 3)
) -> Array:
    X = random_array(rng, d, d, denominators=denominators)
    return np.asarray(_product(X.T, X) + arrays.eye(d))


def require_primitives(rng: random.Random, n: int, d: int, k: int) -> None:
    """Test each primitive on Fractions, on one case of these sizes. Any size may be 0."""
    for call in _random_calls(rng, n, d, k, denominators=(1, 2, 3)):
        _require(call, FRACTIONS)


def require_on_other_numbers(rng: random.Random, n: int, d: int, k: int) -> None:
    """The same in float64, mpf and int64, and with int64 beside each of the other types."""
    # Halves and quarters are floats, so that writing them rounds nothing.
    for call in _random_calls(rng, n, d, k, denominators=(1, 2, 4)):
        _require(call, FLOAT64)
        if not _beyond_mpf(call):
            _require(call, MPF)
    for call in _random_calls(rng, n, d, k, denominators=(1,)):
        _require(call, INTEGERS)
        # A primitive must find the number type in whichever argument has it.
        only = rng.randrange(len(call.arguments))
        _require(call, FRACTIONS, only)
        _require(call, FLOAT64, only)
        if not _beyond_mpf(call):
            _require(call, MPF, only)


def _beyond_mpf(call: Call) -> bool:
    """In mpf, rounding can hide that a column of S depends on the others, as the manual warns.

    `pinv` is then off by a part in the kernel of S, so only the projection can be asked of it.
    """
    return call.name == "pinv" and exact.rank(call.arguments[0]) < call.arguments[0].shape[1]


def require_on_symbols(rng: random.Random) -> None:
    """The same on SymPy's expressions, which swell too fast for larger sizes."""
    for call in _random_calls(rng, 2, 2, 2, denominators=(1,)):
        _require(call, SYMBOLS)
        _require(call, SYMBOLS, only=rng.randrange(len(call.arguments)))
    v, M = rational([-3, -1, 0, 2, 5]), Fraction(2)
    for only in (None, 0, 1):
        _require(Call("clip", [v, M], [-2, -1, 0, 2, 2]), SYMBOLS, only)
    _require(_pinv_call(rational([[2, 3], [4, 6]])), SYMBOLS)


def require_ranks() -> None:
    """A direction that is small but certain counts, and rounding noise does not, at any scale."""
    dependent = rational([[3, 1, 4], [1, 7, 8], [5, 2, 7], [0, 3, 3]])
    for numbers in (FRACTIONS, FLOAT64, MPF):
        # The type can still tell 1 + small from 1, with 8 bits to spare.
        small = Fraction(2) ** (8 - (numbers.bits or 200))
        graded = rational([[1, 0], [0, small], [1, 0]])
        nearly_singular = rational([[1, 1], [1, 1 + small]])
        for scale in (1, Fraction(2) ** -300, Fraction(2) ** 300):
            A, b = nearly_singular * scale, rational([1, 2])
            _require(Call("solve", [A, b], exact.solve(A, b)), numbers)
            _require(_pinv_call(graded * scale), numbers)
            _require(_pinv_call(dependent * scale), numbers)


def _random_calls(
    rng: random.Random, n: int, d: int, k: int, denominators: tuple[int, ...]
) -> Iterator[Call]:
    X, Y, u, v = (
        random_array(rng, *shape, denominators=denominators) for shape in [(n, d), (d, k), [n], [d]]
    )
    A, M = (
        random_definite(rng, d, denominators=denominators),
        Fraction(rng.randint(0, 4), denominators[-1]),
    )
    stacked, column = arrays.vec(X), v.reshape(d, 1)
    yield Call("zeros", [d], arrays.zeros(d))
    yield Call("zeros", [n, d], arrays.zeros(n, d))
    yield Call("eye", [d], arrays.eye(d))
    yield Call("vec", [X], stacked)
    yield Call("unvec", [stacked, n, d], X)
    yield Call("clip", [v, M], [sorted([-M, entry, M])[1] for entry in v])
    yield Call("solve", [A, v], exact.solve(A, v))
    yield Call("solve", [A, Y], exact.solve(A, Y))
    yield Call("solve", [A, arrays.eye(d)], exact.inverse(A))
    for name in ("dot", "matmul"):
        yield Call(name, [X, Y], _product(X, Y))
        yield Call(name, [X, v], _product(X, column)[:, 0])
        yield Call(name, [v, v], exact.squared_norm(v))
    yield Call("dot", [v, M], [entry * M for entry in v])
    yield Call("dot", [M, arrays.eye(d)], M * arrays.eye(d))
    yield Call("minus", [v, -2 * v], [3 * entry for entry in v])
    yield Call("outer", [u, v], _product(u.reshape(n, 1), column.T))
    yield Call("kron", [X, Y], arrays.kron(X, Y))
    S = _product(X, Y)  # This has a rank of at most d.
    yield _pinv_call(S)
    yield Call("projection", [S, Fraction(1)], exact.projector(S))


def _pinv_call(S: Array) -> Call:
    """S† solves (SᵀS + Q) S† = Sᵀ, where Q projects onto the kernel of S."""
    onto_kernel = arrays.eye(S.shape[1]) - exact.projector(S.T)
    return Call("pinv", [S, Fraction(1)], exact.solve(_product(S.T, S) + onto_kernel, S.T))


def _require(call: Call, numbers: NumberType, only: int | None = None) -> None:
    """Make the call in this number type. If `only` one argument has it, the others are int64."""
    arguments = [
        given
        if isinstance(given, int)
        else (numbers if only in (None, k) else INTEGERS).array(given)
        for k, given in enumerate(call.arguments)
    ]
    function = _OPERATIONS.get(call.name) or getattr(paper, call.name)
    before, what = deepcopy(arguments), f"{call.name} on {numbers.name}"
    try:
        result = np.asarray(function(*arguments))
        entries = result.ravel().tolist()
        require(all(map(numbers.holds, entries)), f"{what} leaves that number type: {entries}")
        found = [numbers.read(entry) for entry in entries]
    except (ArithmeticError, TypeError, ValueError) as error:
        raise Refuted(f"{what} fails on {before}: {error!r}") from None
    require(all(map(arrays.equal, arguments, before)), f"{what} changes its arguments")
    require(result.shape == np.shape(call.expected), f"{what} has the wrong shape on {before}")
    # A type that rounds must keep two thirds of its bits, relative to the largest entry.
    expected = np.ravel(call.expected).tolist()
    tolerance = Fraction(1, 2 ** (2 * numbers.bits // 3)) if numbers.bits else 0
    allowed = tolerance * max(map(abs, expected), default=0)
    gaps = (abs(a - b) for a, b in zip(found, expected, strict=True))
    require(all(gap <= allowed for gap in gaps), f"{what} is wrong on {before}")


def _product(A: Array, B: Array) -> Array:
    return exact.from_flint(exact.to_flint(A) * exact.to_flint(B))
