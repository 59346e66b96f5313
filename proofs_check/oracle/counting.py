"""Counting arithmetic operations, and reading the exponents off the counts."""

import itertools
import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from ..core.evidence import Failed

Sizes = Mapping[str, int]
# A term is a monomial, written as its letters in order: "ddn" is d²n.
Term = str


class Counted:
    """A number that counts each +, −, × and ÷ it takes part in. It stands for every entry at once,
    and is never 0, so that no shortcut for a special matrix applies."""

    def __init__(self) -> None:
        self.operations = 0

    def _operate(self, other: object = None) -> Any:
        if isinstance(other, np.ndarray):
            # NumPy then calls this method again for each entry.
            return NotImplemented
        self.operations += 1
        return self

    __add__ = __radd__ = __sub__ = __rsub__ = __neg__ = _operate
    __mul__ = __rmul__ = __truediv__ = __rtruediv__ = _operate


def fill(learner: object, number: Counted) -> None:
    """Put the number in all of a new learner's arrays, so that its zeros count too."""
    for name, part in vars(learner).items():
        if isinstance(part, np.ndarray):
            setattr(learner, name, np.full(part.shape, number, dtype=object))
        elif hasattr(part, "predict"):
            fill(part, number)


def newton_form(count: Callable[[Sizes], int], letters: str, degree: int) -> dict[Term, int]:
    """The polynomial of that degree, and cubic in each size, through the counts at sizes 1 to 4.

    In Newton's form, the coefficient of "ddn" is the count's difference, twice in d and once in n,
    from the point where all sizes are 1. It multiplies C(d − 1, 2) C(n − 1, 1).
    """
    terms = [
        "".join(term)
        for total in range(degree + 1)
        for term in itertools.combinations_with_replacement(sorted(letters), total)
        if all(term.count(letter) <= 3 for letter in letters)
    ]
    form: dict[Term, int] = {}
    # Each later term vanishes at the sizes of this one, so the coefficients can be found in turn.
    for term in terms:
        sizes = {letter: 1 + term.count(letter) for letter in letters}
        if coefficient := count(sizes) - evaluate(form, sizes):
            form[term] = coefficient
    return form


def evaluate(form: Mapping[Term, int], sizes: Sizes) -> int:
    return sum(
        coefficient * math.prod(math.comb(size - 1, term.count(x)) for x, size in sizes.items())
        for term, coefficient in form.items()
    )


def leading(terms: Iterable[Term]) -> set[Term]:
    """The terms that divide no other. They make up the O(·) of a sum."""
    terms = {"".join(sorted(term)) for term in terms}
    return {
        a for a in terms if not any(all(a.count(x) <= b.count(x) for x in a) for b in terms - {a})
    }


def growth(
    count: Callable[[Sizes, int], int], letters: str, degree: int, largest: int
) -> set[Term]:
    """The leading terms of `count(sizes, round)`.

    They are fitted in round 1. Each size in turn, and then the round, grows to `largest`, and the
    fit must still give the count exactly.
    """
    form = newton_form(lambda sizes: count(sizes, 1), letters, degree)
    small = dict.fromkeys(letters, 2)
    for sizes, t in [*(({**small, x: largest}, 1) for x in letters), (small, largest)]:
        if (counted := count(sizes, t)) != evaluate(form, sizes):
            raise Failed(
                f"the count is not one polynomial of degree {degree} in all rounds: "
                f"{counted} operations at {sizes} in round {t}, not {evaluate(form, sizes)}"
            )
    return leading(form)


def big_o(terms: Iterable[Term]) -> str:
    """The terms as the report writes them, such as O(d³ + d²n)."""

    def power(letter: str, exponent: int) -> str:
        return letter + str(exponent).translate(_RAISED) if exponent > 1 else letter

    spelt = ("".join(power(x, t.count(x)) for x in sorted(set(t))) or "1" for t in sorted(terms))
    return f"O({' + '.join(spelt)})"


_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
