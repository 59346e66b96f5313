"""The operation counts of Section 3.2 and Appendix B."""

import math
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from multivaw import paper

from ..core.arrays import Array, eye, kron, rational
from ..core.evidence import Context, Failed, Outcome, require_same
from ..core.registry import Claim
from ..markdown import table
from ..oracle.counting import Counted, Sizes, Term, big_o, fill, growth, leading
from .cost_forms import ThreeSteps, ThreeStepsByProjector, ThreeStepsByWoodbury, WoodburyMatrixVAW

cost = Claim(
    "cost",
    "A round's operations grow with the sizes as the paper states",
    "Section 3.2, Remark 4.6, Appendix B",
    r"""
    One round, `predict` and `update` together, has the cost that the paper gives: from
    $`O(d^3 + n_t d^2)`$ for MultiVAW to $`O(m^2 + nm + nd)`$ for MetaVAW. The table lists them all.
    Its rows for B.3 bear out Remark 4.6, that MultiVAW-OHF in general costs more than MetaVAW.

    The count for step 2 after Proposition B.1 is incomplete, which changes no total: see the
    [misprints](paper.md#misprints).
    """,
    lines=("MultiVAW", "WoodburyVAW"),
)


@dataclass(frozen=True)
class Form:
    """A learner. A shape is a word, such as "n dm" for an n × dm matrix, and "" is a number."""

    make: Callable[..., Any]
    settings: tuple[str, ...]  # the shapes of the arguments of `make`
    round: tuple[str, ...]  # and of `update`


def _scheduled(learner: Callable[..., Any]) -> Callable[[Array], Any]:
    return lambda Lambda: learner(lambda t: Lambda, len(Lambda))


@dataclass(frozen=True)
class Row:
    where: str
    what: str
    form: Form
    stated: str  # the paper's terms: "ddd ddn" is O(d³ + d²n)
    omitted: str = ""  # terms that the paper leaves out
    step: tuple[str, ...] = ()  # a method and its arguments' shapes, if not the whole round


_PLAIN = Form(_scheduled(paper.MultiVAW), ("d d",), ("n d", "n"))
_WOODBURY = Form(paper.WoodburyVAW, ("d d",), ("n d", "n"))
_MATRIX = Form(_scheduled(paper.MatrixVAW), ("dm dm",), ("n d", "m k", "n k"))
_MATRIX_WOODBURY = replace(_MATRIX, make=WoodburyMatrixVAW)
_OHF = Form(_scheduled(paper.MultiVAWOHF), ("dm dm",), ("n d", "m", "n"))
_OHF_WOODBURY = replace(_MATRIX_WOODBURY, round=("n d", "m 1", "n 1"))
_STEPS = Form(ThreeSteps, ("n d", "m m"), ("m k", "n k"))
_STEPS_WOODBURY = replace(_STEPS, make=ThreeStepsByWoodbury)
_STEPS_PROJECTOR = replace(_STEPS, make=ThreeStepsByProjector)
_STEP_1, _STEP_2, _STEP_3 = ("step_1", "m k"), ("step_2", "m m", "m k"), ("step_3", "m k", "n k")
ROWS = [
    Row("3.2", "`paper.MultiVAW`", _PLAIN, "ddd ddn"),
    Row("B.1", "`paper.WoodburyVAW`", _WOODBURY, "ddn dnn nnn"),
    Row("B.1", "the same with n = 1", replace(_WOODBURY, round=("1 d", "1")), "dd"),
    Row("B.2", "`paper.MatrixVAW`", _MATRIX, "dddmmm ddmmnk"),
    Row("B.2", "the same by Woodbury", _MATRIX_WOODBURY, "ddmmnk dmnnkk nnnkkk"),
    Row("B.2", "step 1, directly", _STEPS, "mmm kmm", step=_STEP_1),
    Row("B.2", "step 1 by Woodbury", _STEPS_WOODBURY, "kkk kkm kmm", step=_STEP_1),
    Row("B.2", "step 2 with V and V†", _STEPS, "ndk", omitted="nmk mmk", step=_STEP_2),
    Row("B.2", "step 2 with VV†", _STEPS_PROJECTOR, "nnk", omitted="nmk mmk", step=_STEP_2),
    Row("B.2", "step 3", _STEPS, "nkm", step=_STEP_3),
    Row("B.2", "all three steps", _STEPS, "mmm kmm ndk nkm"),
    Row("B.2", "all three, by Woodbury", _STEPS_WOODBURY, "kkk kkm kmm ndk nkm"),
    Row("B.2", "all three, with VV†", _STEPS_PROJECTOR, "mmm kmm nnk nkm"),
    Row("B.3", "`paper.MultiVAWOHF`", _OHF, "dddmmm ddmmn"),
    Row("B.3", "the same by Woodbury", _OHF_WOODBURY, "ddmmn dmnn nnn"),
    Row("B.3", "MetaVAW by Woodbury", replace(_STEPS_WOODBURY, round=("m 1", "n 1")), "mm nm nd"),
]
# These follow the printed formula, and not the order that the paper's cost needs.
AS_PRINTED = {
    "VAW": Form(lambda lam, A: paper.VAW(lam, len(A)), ("", "d"), ("d", "")),
    "KroneckerVAW": replace(_STEPS, make=paper.KroneckerVAW),
    "MetaVAW": Form(lambda S, lam, x: paper.MetaVAW(S, lam, len(x)), ("n d", "", "m"), ("m", "n")),
}


def measure(form: Form, degree: int, largest: int, step: tuple[str, ...] = ()) -> set[Term]:
    """Work in the constructor is done beforehand, and is not counted."""

    def count(sizes: Sizes, t: int) -> int:
        number = Counted()

        def arrays(shapes: tuple[str, ...]) -> list[Any]:
            axes = ([math.prod(sizes.get(x, 1) for x in a) for a in s.split()] for s in shapes)
            return [np.full(shape, number, dtype=object)[()] for shape in axes]

        learner, given = form.make(*arrays(form.settings)), arrays(form.round)
        fill(learner, number)
        for _ in range(t - 1):
            learner.update(*given)
        number.operations = 0
        if step:
            getattr(learner, step[0])(*arrays(step[1:]))
        else:
            learner.predict(*given[:-1])
            learner.update(*given)
        return number.operations

    letters = sorted(filter(str.isalpha, set("".join(form.settings + form.round))))
    return growth(count, "".join(letters), degree, largest)


def require_cost(row: Row, largest: int) -> set[Term]:
    expected = leading(f"{row.stated} {row.omitted}".split())
    counted = measure(row.form, max(3, *map(len, expected)), largest, row.step)
    if counted != expected:  # which refutes nothing: another order may be cheaper
        raise Failed(f"{row.where}, {row.what}: counted {big_o(counted)}, not {big_o(expected)}")
    return counted


@cost.check("counted", seconds=1.5)
def exponents(ctx: Context) -> Outcome:
    """Each form runs on a number that counts its operations. The counts at small sizes fix a
    polynomial, which must stay exact as one size at a time grows further. Its leading terms must
    be the paper's."""
    largest = 32 if ctx.deep else 6
    rows = [
        (r.where, r.what, big_o(leading(r.stated.split())), big_o(require_cost(r, largest)))
        for r in ROWS
    ]
    printed = [f"`{n}` {big_o(measure(form, 3, largest))}" for n, form in AS_PRINTED.items()]
    return Outcome(
        len(rows),
        f"{len(rows)} costs, with each size up to {largest}",
        f"{table(['section', 'what is counted', 'stated', 'counted'], rows)}\n\n"
        "The steps, and Woodbury's formula in B.2 and B.3, are in `claims/cost_forms.py`. "
        f"Three classes of `paper.py` follow the printed formula, and so cost more: "
        f"{', '.join(printed)}.",
    )


@cost.check("exact")
def forms_are_equal(ctx: Context) -> Outcome:
    """On rationals, each form that is counted in place of paper.py's gives the same forecasts."""
    rng, games = random.Random(f"cost {ctx.seed}"), 30 if ctx.deep else 1

    def draw(*shape: int) -> Array:
        return rational([rng.randint(-5, 5) for _ in range(math.prod(shape))]).reshape(shape)

    def play(learner: Any, rounds: Sequence[Sequence[Array]]) -> list[Array]:
        forecasts = []
        for *features, y in rounds:
            forecasts.append(learner.predict(*features).ravel())
            learner.update(*features, y)
        return forecasts

    for _ in range(games):
        d, m, k = (*rng.sample([2, 3], 2), 2)
        V, root, lam = np.vstack([draw(1, d), eye(d)]), draw(m, m), Fraction(rng.randint(1, 9), 4)
        n, L = len(V), root @ root.T + eye(m)
        rounds = [(draw(m, k), draw(n, k)) for _ in range(3)]
        expected = play(paper.KroneckerVAW(V, L), rounds)
        for form in (ThreeSteps, ThreeStepsByWoodbury, ThreeStepsByProjector):
            require_same(play(form(V, L), rounds), expected)
        Lambda, changing = kron(L, V.T @ V), [(draw(n, d), W, Y) for W, Y in rounds]
        expected = play(_scheduled(paper.MatrixVAW)(Lambda), changing)
        require_same(play(WoodburyMatrixVAW(Lambda), changing), expected)
        vectors = [(S, W[:, 0], Y[:, 0]) for S, W, Y in changing]
        columns = [(S, W[:, :1], Y[:, :1]) for S, W, Y in changing]
        expected = play(_scheduled(paper.MultiVAWOHF)(Lambda), vectors)
        require_same(play(WoodburyMatrixVAW(Lambda), columns), expected)
        S = draw(n, 2) @ draw(2, 3)  # not injective
        expected = play(paper.MetaVAW(S, lam, m), [r[1:] for r in vectors])
        require_same(
            play(ThreeStepsByWoodbury(S, eye(m) * lam), [r[1:] for r in columns]), expected
        )
    return Outcome(games)
