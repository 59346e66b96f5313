"""Deciding identities with SymPy: on matrices of generic entries, or for every dimension."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
import sympy
from flint import fmpz_mpoly_ctx
from sympy import Identity, Inverse, MatAdd, MatMul, MatrixSymbol, Transpose

from ..core.arrays import Array
from ..core.evidence import Outcome, Refuted, require

Identities = Mapping[str, tuple[Any, Any]]


def generic(name: str, *shape: int) -> Array:
    """An array whose entries are distinct symbols."""
    return np.asarray(sympy.symarray(name, shape, real=True))


def generic_symmetric(name: str, d: int) -> Array:
    M = generic(name, d, d)
    return np.asarray(np.triu(M) + np.triu(M, 1).T)


def same_function(left: Any, right: Any) -> bool:
    """Whether two arrays of expressions are the same rational functions of their symbols."""
    left, right = np.array(left, dtype=object), np.array(right, dtype=object)
    if left.shape != right.shape:
        return False
    differences = sympy.Tuple(*(a - b for a, b in zip(left.flat, right.flat, strict=True)))
    symbols = sorted(differences.atoms(sympy.Symbol), key=str)
    ring = fmpz_mpoly_ctx.get(("z", len(symbols)))
    letters, one = dict(zip(symbols, ring.gens(), strict=True)), ring.constant(1)

    @cache
    def fraction(e: Any) -> tuple[Any, Any]:
        """In lowest terms, as sympy.cancel would give, but with FLINT's faster gcd."""
        if e.is_Symbol:
            return letters[e], one
        if e.is_Rational:
            return one * int(e.p), one * int(e.q)
        if e.is_Pow and e.exp.is_Integer:
            top, bottom = fraction(e.base)[:: 1 if e.exp > 0 else -1]
            require(bottom != 0, "a division by a function that is identically 0")
            return top ** abs(int(e.exp)), bottom ** abs(int(e.exp))
        # `require` is not used here, since it would print every term, which is slow.
        if not (e.is_Mul or e.is_Add):
            raise Refuted(f"{e} is not a rational function")
        top, bottom = fraction(e.args[0])
        for p, q in map(fraction, e.args[1:]):
            top, bottom = top * p if e.is_Mul else top * q + p * bottom, bottom * q
            common = top.gcd(bottom)
            top, bottom = top / common, bottom / common
        return top, bottom

    return all(fraction(difference)[0] == 0 for difference in differences)


def over_shapes(
    identities: Callable[..., Identities], names: str, shapes: Sequence[tuple[int, ...]]
) -> Outcome:
    """Check the identities that `identities(*shape)` gives, for each shape."""
    cases = 0
    for shape in shapes:
        for name, (left, right) in identities(*shape).items():
            require(same_function(left, right), f"{name} is false at ({names}) = {shape}")
            cases += 1
    return Outcome(cases, f"generic entries, ({names}) = {', '.join(map(str, shapes))}")


def for_every_dimension(
    identities: Identities,
    symmetric: Iterable[MatrixSymbol] = (),
    given: Sequence[tuple[Any, Any]] = (),
) -> Outcome:
    """Check identities between matrix symbols, as polynomials in letters that do not commute.

    `given` rewrites products by definitions, such as XᵀX → A − B.
    """
    fixed = frozenset(symmetric)
    rules = [(_words(old, fixed), _words(new, fixed)) for old, new in given]
    for name, (left, right) in identities.items():
        # SymPy checks the shapes when it subtracts.
        difference = left - right
        words = _words(difference, fixed)
        # A scalar equals its transpose, so the two are added, which lets such terms cancel.
        if difference.shape == (1, 1):
            words += _words(difference, fixed, transposed=True)
        words = words.expand()
        for old, new in rules:
            words = words.subs(old, new).expand()
        require(words == 0, f"{name} is false: {words} is left over")
    return Outcome(len(identities), "matrix symbols, every dimension")


def _words(e: Any, symmetric: frozenset[MatrixSymbol], transposed: bool = False) -> Any:
    """A matrix expression as a polynomial in letters that do not commute. Aᵀ is a letter too."""
    parts = [] if isinstance(e, MatrixSymbol) else e.args
    if isinstance(e, MatrixSymbol):
        name = f"{e.name}ᵀ" if transposed and e not in symmetric else e.name
        return sympy.Symbol(name, commutative=False)
    if isinstance(e, Transpose):
        return _words(e.arg, symmetric, not transposed)
    if isinstance(e, Inverse):
        return _words(e.arg, symmetric, transposed) ** -1
    if isinstance(e, sympy.MatPow):
        return _words(e.base, symmetric, transposed) ** e.exp
    if isinstance(e, MatAdd):
        return sympy.Add(*(_words(part, symmetric, transposed) for part in parts))
    if isinstance(e, MatMul):
        ordered = reversed(parts) if transposed else parts
        return sympy.Mul(*(_words(part, symmetric, transposed) for part in ordered))
    if isinstance(e, Identity | sympy.ZeroMatrix):
        return sympy.Integer(isinstance(e, Identity))
    if e.is_Matrix:
        raise TypeError(f"{e} is not a sum of products")
    return e
