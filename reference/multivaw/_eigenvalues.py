"""The eigenvalues of SᵀS that the bounds need, to the digits of a float, for S of any number type.

LAPACK is asked only for a largest singular value, which rounding cannot move far.
"""

import numpy as np

from . import paper
from ._linear_algebra import left_inverse
from ._mpf import largest_exponent, rounded, widened
from ._numbers import Array, Scalar, as_fractions, is_float, is_symbolic
from ._range import is_moderate, without_overflow


def largest_eigenvalue(S: Array) -> Scalar:
    """λ_1(SᵀS)."""
    _refuse_symbols(S)
    return without_overflow(lambda norm: norm * norm, _spectral_norm(S))


def spread_of_eigenvalues(S: Array) -> Scalar:
    """‖S‖²_F / (d λ_d(SᵀS)) − 1, for an injective S: the mean of λ_i − λ_d, divided by λ_d."""
    _refuse_symbols(S)
    if is_float(S) and not all(map(is_moderate, abs(S).max(axis=0))):
        S = as_fractions(S)
    S = widened(S, S, largest_exponent(S))
    S = S / _unit(S)
    norm = _spectral_norm(left_inverse(S) if is_float(S) else paper.pinv(S))  # 1 / √λ_d
    # A shift changes no λ_i − λ_d. After this one, equal eigenvalues leave exactly 0.
    shifted = S.T @ S
    shifted[np.diag_indices_from(shifted)] -= shifted[0, 0]
    unit = _unit(shifted)
    eigenvalues = np.linalg.eigvalsh((shifted / unit).astype(float))
    gap = (eigenvalues - eigenvalues[0]).mean()
    spread = without_overflow(lambda gap, unit, norm: gap * unit * norm**2, gap, unit, norm)
    return rounded(np.array([spread]))[0]


def _spectral_norm(M: Array) -> Scalar:
    unit = _unit(M)
    norm = np.linalg.svdvals((M / unit).astype(float)).max(initial=0)
    return without_overflow(lambda norm, unit: norm * unit, norm, unit)


def _unit(M: Array) -> Scalar:
    """A number about as large as the entries of M. Dividing floats by it rounds nothing."""
    largest = abs(M).max(initial=0)
    return np.ldexp(0.5, np.frexp(largest)[1]) if is_float(M) else largest or 1


def _refuse_symbols(S: Array) -> None:
    if not is_float(S) and any(is_symbolic(v) and not v.is_number for v in S.flat):
        raise ValueError("S holds symbols, so pass its eigenvalue as eigenvalue=")
