"""Hypothesis strategies for exact games. All of them shrink towards few rounds and small entries.

tests/adversaries/test_strategies.py shows that they reach each corner that they are meant to.
"""

import math
from collections.abc import Callable, Hashable
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import accumulate
from typing import Literal, TypeVar

import numpy as np
from hypothesis import strategies as st
from hypothesis.strategies import DrawFn, SearchStrategy

from multivaw import summing_matrix_from_groups, summing_matrix_from_tree

from ..core.arrays import Array, eye, rational, zeros
from ..core.games import Game, HierarchyGame, Matrices, MatrixGame
from ..oracle.exact import from_flint, rank, to_flint

T = TypeVar("T")
Rounds = tuple[int, int]  # These are the least and the greatest number of rounds.
SHORT, LONG = (1, 12), (24, 60)

# Hypothesis starts from the first entry and shrinks towards it. That entry is 1, because a game of
# zeros would show nothing.
_ENTRIES = rational([1, 0, -1, 2, -2, 3, "1/2", "-1/2", "1/3", "-2/3", 5, -7, 0, 10, "-1/10", -3])
_EXTRA_ROUNDS = st.sampled_from([1, 2, 3, 0, 2, 3, 4])
_SCALES = rational([Fraction(10) ** k for k in (0, 12, -12, 3, -3)])
_RARELY = st.sampled_from([False] * 4 + [True])
_ANOTHER = st.booleans()
_KINDS = ["dense"] * 7 + ["zero", "rank one", "repeated"]
lams = st.sampled_from(rational([1, 2, "1/2", 3, "1/10", 10, 100, 1000, "1e-12", "1e12"]).tolist())


@cache
def _bytes(size: int) -> SearchStrategy[bytes]:
    return st.binary(min_size=size, max_size=size)


@cache
def _one_of(*options: T) -> SearchStrategy[T]:
    """The strategy is cached, since building one costs more than drawing from it."""
    return st.sampled_from(options)


def _between(draw: DrawFn, least: int, most: int) -> int:
    return int(draw(_one_of(*range(least, most + 1))))


def _picks(draw: DrawFn, size: int) -> Array:
    """A random byte for each of many choices. Bytes are far cheaper to draw than integers."""
    return np.frombuffer(draw(_bytes(size)), np.uint8)


def _entries(draw: DrawFn, *shape: int, among: Array = _ENTRIES) -> Array:
    return np.reshape(among[_picks(draw, math.prod(shape)) % len(among)], shape)


def _matrix(draw: DrawFn, rows: int, columns: int, earlier: Array | None = None) -> Array:
    picks = _picks(draw, 1 + rows * columns)
    kind, entries = _KINDS[picks[0] % len(_KINDS)], _ENTRIES[picks[1:] % len(_ENTRIES)]
    if kind == "zero":
        return zeros(rows, columns)
    if kind == "rank one" and min(rows, columns) > 1:
        return np.outer(entries[:rows], entries[-columns:])
    if kind == "repeated" and earlier is not None:
        return earlier
    return np.reshape(entries, (rows, columns))


def _scaler(draw: DrawFn) -> Callable[[Array], Array]:
    """In some games, each column of each array gets its own scale, up to 1e±12."""
    if not draw(_RARELY):
        return lambda a: a
    return lambda a: a * _entries(draw, a.shape[-1], among=_SCALES)


def _rounds(draw: DrawFn, one: Callable[[DrawFn, T | None], T], rounds: Rounds) -> list[T]:
    """Each round is drawn knowing the one before."""
    drawn: list[T] = []
    least, most = rounds
    least = min(most, least + draw(_EXTRA_ROUNDS))
    while len(drawn) < least or (len(drawn) < most and draw(_ANOTHER)):
        drawn.append(one(draw, drawn[-1] if drawn else None))
    return drawn


def _gram(root: Array, lam: Fraction) -> Array:
    """rootᵀ root + λI."""
    gram = from_flint(to_flint(root).transpose() * to_flint(root))
    np.fill_diagonal(gram, gram.diagonal() + lam)
    return gram


def _definite(draw: DrawFn, d: int) -> Array:
    return _gram(_matrix(draw, d, d), draw(lams))


@st.composite
def games(
    draw: DrawFn,
    regularizer: Literal["any", "constant", "scalar"] = "any",
    univariate: bool = False,
    rounds: Rounds = SHORT,
) -> Game:
    """Games of Section 2.1. n_t changes from round to round, or is 1 if `univariate`.

    The regulariser is one λ ("scalar"), one λ or matrix ("constant"), or may also grow ("any").
    """
    d, scaled = draw(_one_of(1, 2, 2, 3, 3, 4, 5)), _scaler(draw)
    kinds = {"scalar": 1, "constant": 2, "any": 5}[regularizer]
    kind = draw(_one_of(*["λ", "Λ", "growing λ", "growing Λ", "growing Λ"][:kinds]))
    heights = _one_of(1, 2, 1, 2, 3, 0, d + 1)
    first = draw(lams) if kind.endswith("λ") else _definite(draw, d)

    def one(
        draw: DrawFn, before: tuple[Array, Array, Fraction | Array] | None
    ) -> tuple[Array, Array, Fraction | Array]:
        n = 1 if univariate else draw(heights)
        X = _matrix(draw, n, d, before[0] if before else None)
        X = X if before and X is before[0] else scaled(X)
        Lambda = before[2] if before else first
        if before and kind == "growing λ":
            Lambda = Lambda + abs(_entries(draw, 1)[0])
        if before and kind == "growing Λ":
            v = scaled(_entries(draw, d))
            Lambda = Lambda + np.outer(v, v)
        return X, scaled(_entries(draw, len(X))), Lambda

    Xs, ys, Lambdas = zip(*_rounds(draw, one, rounds), strict=True)
    return Game(Xs, ys, Lambdas)


def _tree(draw: DrawFn, d: int, twins: bool = False) -> Array:
    """S for a tree with d leaves at any depths. With `twins`, two leaves share their parent."""
    above = [_between(draw, 0, node) for node in range(_between(draw, 0, 2))]
    homes = [_between(draw, 0, len(above)) for _ in range(d)]
    homes[-1] = homes[0] if twins else homes[-1]
    children: dict[Hashable, list[int]] = {}
    for leaf, home in enumerate(homes):
        node = -1 - leaf
        while node not in children.setdefault(home, []):
            children[home].append(node)
            if home > 0:
                node, home = home, above[home - 1]
    return rational(summing_matrix_from_tree(children)[0])


def _summing(draw: DrawFn, d: int, injective: bool = False) -> Array:
    kind = draw(_one_of("tree", "arbitrary", "arbitrary", "crossed"))
    if kind == "tree":
        return _tree(draw, d)
    if kind == "crossed":
        shift = _between(draw, 0, 1)
        by_parity, by_half = [j % 2 for j in range(d)], [(j + shift) // 2 for j in range(d)]
        return rational(summing_matrix_from_groups(by_parity, by_half))
    S = _scaler(draw)(_matrix(draw, _between(draw, 1, d + 2), d))
    return np.vstack([S, eye(d)]) if injective and rank(S) < d else S


@st.composite
def hierarchy_games(
    draw: DrawFn,
    summing: Literal["changing", "fixed", "injective", "twins"] = "changing",
    rounds: Rounds = SHORT,
) -> HierarchyGame:
    """Games of Section 4.2.

    With "changing", S_t stays, loses rows, or changes its shape or its entries. Otherwise S is
    fixed: any matrix, an injective one, or a tree in which two leaves ("twins") share their parent.
    """
    sizes = [(1, 1), (2, 1), (1, 2), (2, 2), (3, 2), (2, 3), (3, 1), (2, 2), (3, 2), (4, 2), (1, 4)]
    d, m = draw(_one_of(*(size for size in sizes if summing != "twins" or size[0] > 1)))
    injective = summing == "injective"
    first = _tree(draw, d, twins=True) if summing == "twins" else _summing(draw, d, injective)
    scaled, coherent = _scaler(draw), draw(_RARELY)

    def one(draw: DrawFn, before: tuple[Array, Array, Array] | None) -> tuple[Array, Array, Array]:
        S, change = first, _between(draw, 0, 3) if summing == "changing" else 0
        if change == 1:
            S = first[_entries(draw, len(first)) >= 0]
        if change == 2:
            S = _summing(draw, d)
        if change == 3:
            S = _matrix(draw, *first.shape)
        x = scaled(_matrix(draw, 1, m, before[1][None] if before else None)[0])
        return S, x, S @ _entries(draw, d) if coherent else scaled(_entries(draw, len(S)))

    Ss, xs, ys = zip(*_rounds(draw, one, rounds), strict=True)
    return HierarchyGame(Ss, xs, ys, draw(lams))


@st.composite
def matrix_games(draw: DrawFn, V: Literal["changing", "injective", "identity"]) -> MatrixGame:
    """Games of Appendix A, in which V_t changes, is one injective matrix, or is I."""
    d, m, scaled = _between(draw, 1, 3), _between(draw, 1, 3), _scaler(draw)
    first = eye(d) if V == "identity" else _summing(draw, d, injective=True)

    def one(draw: DrawFn, _: object) -> tuple[Array, Array, Array]:
        V_t = _matrix(draw, _between(draw, 1, 3), d) if V == "changing" else first
        k = 1 if V == "identity" else _between(draw, 1, 3)
        return V_t, scaled(_matrix(draw, m, k)), _entries(draw, len(V_t), k)

    Vs, Ws, Ys = zip(*_rounds(draw, one, (1, 5)), strict=True)
    return MatrixGame(Vs, Ws, Ys, _definite(draw, m))


@st.composite
def definite_pairs(draw: DrawFn, ordered: bool) -> Matrices:
    """A ≻ 0 and B ≻ 0, with A ⪰ B if `ordered`."""
    d = _between(draw, 1, 5)
    B, root = _definite(draw, d), _scaler(draw)(_matrix(draw, _between(draw, 1, d + 1), d))
    return Matrices(_gram(root, Fraction(0)) + B if ordered else _gram(root, draw(lams)), B)


def matrix_pairs() -> SearchStrategy[Matrices]:
    """Any two shapes up to 3 × 3."""

    @st.composite
    def matrix(draw: DrawFn) -> Array:
        return _scaler(draw)(_matrix(draw, _between(draw, 1, 3), _between(draw, 1, 3)))

    return st.builds(Matrices, matrix(), matrix())


def _reflection(draw: DrawFn, n: int) -> Array:
    """I − 2vvᵀ/‖v‖² is orthogonal and rational."""
    v = _entries(draw, n)
    return np.asarray(eye(n) - np.outer(v, v) * 2 / (v @ v or 1))


@st.composite
def rational_spectrum_games(draw: DrawFn) -> HierarchyGame:
    """S = UΣVᵀ ≠ 0 with rational singular values, so that a learner can be given λ/σ_j² exactly."""
    game = draw(hierarchy_games("fixed"))
    n, d = game.S.shape
    Sigma = zeros(n, d)
    np.fill_diagonal(Sigma, abs(_entries(draw, min(n, d))))
    Sigma[0, 0] += 1
    return replace(game, Ss=(_reflection(draw, n) @ Sigma @ _reflection(draw, d),) * game.T)


def _nonzero(draw: DrawFn, *shape: int) -> Array:
    """No entry is 0, so that a fault cannot hide behind one."""
    entries = _entries(draw, *shape)
    entries[entries == 0] = Fraction(4)
    return entries


@st.composite
def awkward_games(draw: DrawFn) -> Game:
    """Each has an empty round, a tall one and a growing Λ_t, with rounds after them to tell."""
    d = draw(_one_of(2, 3))
    heights = [*draw(st.permutations([0, 1, d + 1])), 2, 1]
    steps = [np.outer(v, v) for v in _nonzero(draw, len(heights), d)]
    Lambdas = tuple(accumulate(steps, initial=eye(d)))[1:]
    Xs, ys = (tuple(_nonzero(draw, n, *shape) for n in heights) for shape in ([d], []))
    return Game(Xs, ys, Lambdas)


@st.composite
def awkward_hierarchy_games(draw: DrawFn, changing: bool) -> HierarchyGame:
    """Each has d ≠ m, and an S_t that changes within its shape, or else a fixed S of rank 1."""
    (d, m), n, T = draw(_one_of((2, 3), (3, 2))), 3, 3
    fixed = (np.outer(_nonzero(draw, n), _nonzero(draw, d)),) * T
    Ss = tuple(_nonzero(draw, n, d) + t * 20 for t in range(T)) if changing else fixed
    return HierarchyGame(Ss, tuple(_nonzero(draw, T, m)), tuple(_nonzero(draw, T, n)), draw(lams))
