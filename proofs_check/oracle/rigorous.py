"""Inequalities with logarithms, decided by enclosures that tighten as needed."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from typing import NamedTuple

from mpmath.ctx_iv import MPIntervalContext
from mpmath.libmp import to_rational

PRECISIONS = (24, 96, 384, 1536, 6144)
# We keep a context of our own, so that the precision of mpmath.iv is left alone.
_iv = MPIntervalContext()


class Interval(NamedTuple):
    low: Fraction
    high: Fraction


Real = Callable[[int], Interval]
"""A real number, as a function from a precision in bits to an interval that holds it."""


class Undecided(ArithmeticError):
    """Two numbers agree to the highest precision, and are not known to be equal."""


def exactly(value: Fraction) -> Real:
    return lambda bits: Interval(value, value)


def total(terms: Iterable[Fraction]) -> Real:
    """The sum of the terms.

    Many terms can have a huge common denominator, so below the highest precision they are rounded
    outwards.
    """
    values = list(terms)

    def enclose(bits: int) -> Interval:
        if len(values) <= 64 or bits == PRECISIONS[-1]:
            return exactly(sum(values, Fraction(0)))(bits)
        unit = 1 << (bits + 64)
        floor = sum(v.numerator * unit // v.denominator for v in values)
        return Interval(Fraction(floor, unit), Fraction(floor + len(values), unit))

    return enclose


@dataclass(frozen=True)
class LogTerm:
    """The real number factor · log(argument), for factor ≥ 0."""

    factor: Fraction
    argument: Real

    def __call__(self, bits: int) -> Interval:
        low, high = self.argument(bits)
        return Interval(self.factor * _log(low, bits).low, self.factor * _log(high, bits).high)


def _log(value: Fraction, bits: int) -> Interval:
    if value == 1:
        return Interval(Fraction(0), Fraction(0))
    gap = abs(value - 1)
    if value > 1 and gap < Fraction(1, 1 << PRECISIONS[-2]):
        # The two sides of a bound may then differ only by gap² / 2, which any fixed precision can
        # miss. The series of log(1 + gap) alternates, so two partial sums enclose it.
        low = gap - gap**2 / 2
        return Interval(low, low + gap**3 / 3)
    # Near 1 the leading bits cancel, so as many more are taken.
    _iv.prec = bits + 40 + max(0, gap.denominator.bit_length() - gap.numerator.bit_length())
    ends = _iv.log(_iv.mpf(value.numerator) / value.denominator)._mpi_
    return Interval(*(Fraction(*map(int, to_rational(end))) for end in ends))


def monotone(function: Callable[[Fraction], Fraction], argument: Real) -> Real:
    """The image of a real under a function that never falls, or never rises."""
    return lambda bits: Interval(*sorted(map(function, argument(bits))))


def at_most(left: Real, right: Real) -> bool:
    """Whether left ≤ right. It never guesses."""
    for bits in PRECISIONS:
        a, b = left(bits), right(bits)
        if a.high <= b.low:
            return True
        if a.low > b.high:
            return False
    raise Undecided(f"the two sides agree to {PRECISIONS[-1]} bits")


def approximately(value: Real) -> Fraction:
    """The middle of an enclosure, for display."""
    low, high = value(PRECISIONS[0])
    return (low + high) / 2


def decimal(value: Fraction, digits: int) -> str:
    """The value with so many significant digits. It is never made a float, which could overflow."""
    return f"{Context(prec=digits).divide(Decimal(value.numerator), value.denominator):g}"
