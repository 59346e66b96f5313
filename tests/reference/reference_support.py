"""Small rational games, and their entries in each number type."""

from fractions import Fraction

import mpmath
import numpy as np
import sympy

from proofs_check.core.arrays import eye, rational

TYPES = {
    "float": float,
    "Fraction": Fraction,
    "mpf": lambda v: mpmath.mpf(v.numerator) / v.denominator,
    "SymPy": sympy.Rational,
}
ERRORS = {"float": 1e-13, "Fraction": 0, "mpf": 1e-45, "SymPy": 0}
CLASSES = {"float": float, "Fraction": Fraction, "mpf": mpmath.mpf, "SymPy": sympy.Expr}
RNG = np.random.default_rng(0)


def draw(*shape):
    return rational(RNG.integers(-9, 10, shape)) / 7


HEIGHTS = [2, 1, 0, 4, 2]
XS, YS = tuple(draw(n, 3) for n in HEIGHTS), tuple(draw(n) for n in HEIGHTS)
ROOT = draw(6, 3)
MATRIX = ROOT.T @ ROOT
GROWING = tuple(eye(3) + ROOT[:t].T @ ROOT[:t] for t in range(5))
REGULARIZERS = {
    "scalar": (Fraction(2, 3),) * 5,
    "matrix": (MATRIX,) * 5,
    "growing": GROWING,
    "scalar, then matrix": (Fraction(1, 2), Fraction(1), *GROWING[2:]),
}
S = rational([[1, 1], [1, 0], [0, 1]])
SUMMING = {
    "tree": S,
    "repeated column": rational([[1, 1, 0], [3, 3, 1], [0, 0, 2]]) / 7,
    "dependent column": np.column_stack([S, S @ rational(["1/3", "1/7"])]),
    "dependent before independent": rational([[1, 2, 1, 0], [1, 2, 0, 1], [0, 0, 1, 3]]),
    "zero column": rational([[0, 1], [0, 2], [0, 0]]),
    "zero": 0 * S,
}
SMALL_XS, SMALL_YS = tuple(draw(4, 4)), tuple(draw(4, 3))
WS, MATRIX_YS = tuple(draw(3, k) for k in (2, 1, 4)), tuple(draw(3, k) for k in (2, 1, 4))


class Numbers:
    def __init__(self, name):
        self.name, self.error = name, ERRORS[name]

    def __call__(self, value):
        if isinstance(value, tuple):
            return [self(part) for part in value]
        if callable(value):
            return lambda t: self(value(t))
        converted = np.frompyfunc(TYPES[self.name], 1, 1)(value)
        return np.asarray(converted, float)[()] if self.name == "float" else converted

    def same(self, actual, expected):
        for a, b in zip(actual, expected, strict=True):
            assert np.shape(a) == np.shape(b)
            for u, v in zip(np.ravel(a), np.ravel(self(b)), strict=True):
                assert isinstance(u, CLASSES[self.name])
                assert abs(u - v) <= self.error
