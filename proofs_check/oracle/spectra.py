"""Eigenvalues of symmetric rational matrices, as roots that FLINT isolates rigorously."""

from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any

from flint import arb, ctx, fmpz_poly

from ..core.arrays import Array
from .exact import to_flint
from .rigorous import Interval, at_most


@dataclass(frozen=True)
class Eigenvalue:
    """The root at `index`, in rising order, of an irreducible polynomial.

    That names it uniquely, so == is exact. Called with a precision, it gives an enclosure.
    """

    polynomial: tuple[int, ...]
    index: int

    def __call__(self, bits: int) -> Interval:
        if self.rational is not None:
            return Interval(self.rational, self.rational)
        return _roots(self.polynomial, bits)[self.index]

    def __le__(self, other: "Eigenvalue") -> bool:
        return self == other or at_most(self, other)

    def __lt__(self, other: "Eigenvalue") -> bool:
        return not other <= self

    @property
    def rational(self) -> Fraction | None:
        constant, *rest = self.polynomial
        return Fraction(-constant, rest[0]) if len(rest) == 1 else None


def eigenvalues(M: Array) -> list[Eigenvalue]:
    """λ_1 ≥ … ≥ λ_d, with their multiplicities."""
    _, factors = to_flint(M).charpoly().numer().factor()
    found = [
        Eigenvalue(tuple(map(int, factor.coeffs())), index)
        for factor, multiplicity in factors
        for index in list(range(factor.degree())) * multiplicity
    ]
    return sorted(found, reverse=True)


@lru_cache(maxsize=256)
def _roots(polynomial: tuple[int, ...], bits: int) -> list[Interval]:
    with ctx.workprec(bits + 32):
        # This gives pairs of a root and its multiplicity, which the type stub does not say.
        roots: list[Any] = fmpz_poly(list(polynomial)).complex_roots()
        balls = [root.real for root, _ in roots]
        pairs = [(_fraction(ball.mid()), _fraction(ball.rad())) for ball in balls]
    return sorted(Interval(middle - radius, middle + radius) for middle, radius in pairs)


def _fraction(point: arb) -> Fraction:
    mantissa, exponent = point.man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)
