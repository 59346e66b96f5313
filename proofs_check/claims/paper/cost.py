"""The operation counts of Section 3.2 and Appendix B."""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from multivaw import paper
from proofs_check.claims.paper.cost_forms import (
    ThreeSteps,
    ThreeStepsByProjector,
    ThreeStepsByWoodbury,
    WoodburyMatrixVAW,
)
from proofs_check.core.arrays import Array, eye, kron, rational
from proofs_check.core.evidence import Context, Failed, Outcome, require_same
from proofs_check.core.games import play
from proofs_check.core.registry import Claim
from proofs_check.markdown import table
from proofs_check.oracle.counting import Counted, Sizes, Term, big_o, fill, growth, leading

cost = Claim(
    "cost",
    "A round's operations grow with the sizes as the paper states",
    "Section 3.2, Remark 4.6, Appendix B",
    r"""
    One round, `predict` and `update` together, has the cost that the paper gives: from
    $`O(d^3 + n_t d^2)`$ for MultiVAW to $`O(m^2 + nm + nd)`$ for MetaVAW. The table lists them all.
    Its rows for B.3 bear out Remark 4.6, that MultiVAW-OHF in general costs more than MetaVAW.

    The count for step 2 after Proposition B.1 is incomplete, which changes no total: see the
    [misprints](REPORT.md#misprints).
    """,
    lines=("MultiVAW", "WoodburyVAW"),
)


@dataclass(frozen=True)
class CountedForm:
    """A learner whose operations are counted, with the shapes of the arguments that it takes.

    A shape is written in the letters of the sizes: "n dm" is an n × dm matrix, and "" a number.
    """

    make: Callable[..., Any]
    settings: tuple[str, ...]  # These are the shapes of the arguments of `make`.
    round: tuple[str, ...]  # These are the shapes of the arguments of `update`.


def _scheduled(learner: Callable[..., Any]) -> Callable[[Array], Any]:
    """A constructor that takes one matrix Λ, from one of paper.py that takes t ↦ Λ_t."""
    return lambda Lambda: learner(lambda t: Lambda, len(Lambda))


@dataclass(frozen=True)
class StatedCost:
    """One cost that the paper states, as a sum of terms: "ddd ddn" stands for O(d³ + d²n)."""

    where: str
    what: str
    form: CountedForm
    stated: str
    omitted: str = ""  # The paper leaves these terms out.
    # To count one method alone, give its name and the shapes of its arguments.
    step: tuple[str, ...] = ()


_PLAIN = CountedForm(_scheduled(paper.MultiVAW), ("d d",), ("n d", "n"))
_WOODBURY = CountedForm(paper.WoodburyVAW, ("d d",), ("n d", "n"))
_MATRIX = CountedForm(_scheduled(paper.MatrixVAW), ("dm dm",), ("n d", "m k", "n k"))
_MATRIX_WOODBURY = replace(_MATRIX, make=WoodburyMatrixVAW)
_OHF = CountedForm(_scheduled(paper.MultiVAWOHF), ("dm dm",), ("n d", "m", "n"))
_OHF_WOODBURY = replace(_MATRIX_WOODBURY, round=("n d", "m 1", "n 1"))
_STEPS = CountedForm(ThreeSteps, ("n d", "m m"), ("m k", "n k"))
_STEPS_WOODBURY = replace(_STEPS, make=ThreeStepsByWoodbury)
_STEPS_PROJECTOR = replace(_STEPS, make=ThreeStepsByProjector)
_STEP_1, _STEP_2, _STEP_3 = ("step_1", "m k"), ("step_2", "m m", "m k"), ("step_3", "m k", "n k")
ROWS = [
    StatedCost("3.2", "`paper.MultiVAW`", _PLAIN, "ddd ddn"),
    StatedCost("B.1", "`paper.WoodburyVAW`", _WOODBURY, "ddn dnn nnn"),
    StatedCost("B.1", "the same with n = 1", replace(_WOODBURY, round=("1 d", "1")), "dd"),
    StatedCost("B.2", "`paper.MatrixVAW`", _MATRIX, "dddmmm ddmmnk"),
    StatedCost("B.2", "the same by Woodbury", _MATRIX_WOODBURY, "ddmmnk dmnnkk nnnkkk"),
    StatedCost("B.2", "step 1, directly", _STEPS, "mmm kmm", step=_STEP_1),
    StatedCost("B.2", "step 1 by Woodbury", _STEPS_WOODBURY, "kkk kkm kmm", step=_STEP_1),
    StatedCost("B.2", "step 2 with V and V†", _STEPS, "ndk", omitted="nmk mmk", step=_STEP_2),
    StatedCost("B.2", "step 2 with VV†", _STEPS_PROJECTOR, "nnk", omitted="nmk mmk", step=_STEP_2),
    StatedCost("B.2", "step 3", _STEPS, "nkm", step=_STEP_3),
    StatedCost("B.2", "all three steps", _STEPS, "mmm kmm ndk nkm"),
    StatedCost("B.2", "all three, by Woodbury", _STEPS_WOODBURY, "kkk kkm kmm ndk nkm"),
    StatedCost("B.2", "all three, with VV†", _STEPS_PROJECTOR, "mmm kmm nnk nkm"),
    StatedCost("B.3", "`paper.MultiVAWOHF`", _OHF, "dddmmm ddmmn"),
    StatedCost("B.3", "the same by Woodbury", _OHF_WOODBURY, "ddmmn dmnn nnn"),
    StatedCost(
        "B.3", "MetaVAW by Woodbury", replace(_STEPS_WOODBURY, round=("m 1", "n 1")), "mm nm nd"
    ),
]
# These follow the printed formula, and not the order that the paper's cost needs.
AS_PRINTED = {
    "VAW": CountedForm(lambda lam, A: paper.VAW(lam, len(A)), ("", "d"), ("d", "")),
    "KroneckerVAW": replace(_STEPS, make=paper.KroneckerVAW),
    "MetaVAW": CountedForm(
        lambda S, lam, x: paper.MetaVAW(S, lam, len(x)), ("n d", "", "m"), ("m", "n")
    ),
}


def measure(form: CountedForm, degree: int, largest: int, step: tuple[str, ...] = ()) -> set[Term]:
    """The leading terms of the operations in one round. The constructor's are not counted."""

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


def require_cost(row: StatedCost, largest: int) -> set[Term]:
    expected = leading(f"{row.stated} {row.omitted}".split())
    counted = measure(row.form, max(3, *map(len, expected)), largest, row.step)
    # A mismatch refutes nothing, since another order of the products may be cheaper.
    if counted != expected:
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

    def require_alike(cheap: Any, printed: Any, *columns: Array) -> None:
        require_same(play(cheap, *columns), play(printed, *columns))

    for _ in range(games):
        d, m, k = (*rng.sample([2, 3], 2), 2)
        V, root, lam = np.vstack([draw(1, d), eye(d)]), draw(m, m), Fraction(rng.randint(1, 9), 4)
        n, L, T = len(V), root @ root.T + eye(m), 3
        Vs, Ws, Ys, Lambda = draw(T, n, d), draw(T, m, k), draw(T, n, k), kron(L, V.T @ V)
        for form in (ThreeSteps, ThreeStepsByWoodbury, ThreeStepsByProjector):
            require_alike(form(V, L), paper.KroneckerVAW(V, L), Ws, Ys)
        require_alike(WoodburyMatrixVAW(Lambda), _scheduled(paper.MatrixVAW)(Lambda), Vs, Ws, Ys)
        # The hierarchical learners take vectors, where the cheap forms take one column.
        xs, ys = Ws[:, :, 0], Ys[:, :, 0]
        found = play(WoodburyMatrixVAW(Lambda), Vs, Ws[:, :, :1], Ys[:, :, :1])
        require_same(
            [Y[:, 0] for Y in found], play(_scheduled(paper.MultiVAWOHF)(Lambda), Vs, xs, ys)
        )
        S = draw(n, 2) @ draw(2, 3)  # It has rank 2 at most, so it is not injective.
        found = play(ThreeStepsByWoodbury(S, eye(m) * lam), Ws[:, :, :1], Ys[:, :, :1])
        require_same([Y[:, 0] for Y in found], play(paper.MetaVAW(S, lam, m), xs, ys))
    return Outcome(games)
