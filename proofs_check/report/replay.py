"""Certifying one saved or typed case."""

import inspect
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path

from ..claims import find_claim
from ..claims.beyond import false_statements, sharp_hierarchies, tightness
from ..claims.main import proposition_3
from ..claims.paper import vaw
from ..core.arrays import equal, rational
from ..core.evidence import Decision, Refuted
from ..core.games import Case, Game, HierarchyGame, Inapplicable, Matrices, MatrixGame
from ..core.implementation import REFERENCE
from ..core.registry import Claim, Property, sizes
from ..oracle import certificates
from ..oracle.case_files import load
from ..oracle.certificates import Certificate
from ..oracle.rigorous import Undecided, decimal

SECONDS_BETWEEN_SIGNS = 5.0

_DEFAULT_CLAIMS = {
    Game: "theorem-3.1",
    HierarchyGame: "corollary-4.4-1",
    MatrixGame: "proposition-a.1",
    Matrices: "lemma-c.1",
}
# These claims compare MetaVAW with MultiVAW-OHF, so a replay prints the forecasts of both.
_FORECASTS = {
    proposition_3.proposition_4_3: proposition_3.forecasts_4_3,
    false_statements.proposition_4_3_changing: false_statements.forecasts_changing,
    false_statements.with_identity: false_statements.forecasts_identity,
    false_statements.swapped_factors: false_statements.forecasts_swapped,
}
# A bound is usually printed under the name of its claim. These properties decide another bound.
_BOUNDS: dict[Property, str] = {
    vaw.univariate_bound: "bound (2), for VAW",
    vaw.known_features_bound: "the bound for features known beforehand",
    tightness.bound_7_over_d: "bound (7), with its log term divided by d",
    tightness.bound_6_over_r: "bound (6), with its log term divided by r",
    sharp_hierarchies.rescaled_metavaw_is_no_worse: "the sharp bound of MetaVAW, run at λ/σ_1²",
}
# These claims form a matrix with a row and a column for each response of a round, and take time
# in the cube of their number. All others are linear in it.
_CUBIC_IN_RESPONSES = {
    *("not-oco", "proof-steps", "woodbury", "woodbury-changing"),
    *("proposition-4.3-changing", "sharp-metavaw-changing"),
}
MAX_RESPONSES = 1000

Answer = Decision | Refuted | None


def replay(path: Path) -> int:
    """Print what holds on the case in this file. Return 1 if it breaks a claim that should hold."""
    saved = load(path)
    try:
        claim = find_claim(saved.claim or _DEFAULT_CLAIMS[type(saved.case)])
        _refuse_too_tall(claim, saved.case)
        with _heartbeat(path):
            answers = _answers(claim, saved.case)
            problems = [problem for problem in map(_problem, answers.values()) if problem]
            lines = [*_forecasts(claim, saved.case), *_decisions(claim, saved.case, answers)]
    except (ValueError, Undecided) as error:
        raise ValueError(f"{path}: {error}") from None
    print(f"{claim.id}: {claim.title}")
    if claim.expect == "refuted":
        print("  the statement on trial denies this, and is expected to be false")
    for line in lines:
        print(f"  {line}")
    if not problems:
        print("certified: the statement is true of this case")
    else:
        expected = " (as expected)" if claim.expect == "refuted" else ""
        print(f"certified: the statement is FALSE of this case{expected}: {problems[0]}")
    return int(bool(problems) and claim.expect == "holds")


def _refuse_too_tall(claim: Claim, case: Case) -> None:
    n = sizes(case).get("n", 0)
    if claim.id in _CUBIC_IN_RESPONSES and n > MAX_RESPONSES:
        raise ValueError(
            f"too large: a round has {n:,} responses, and the limit for {claim.id} is "
            f"{MAX_RESPONSES:,}"
        )


@contextmanager
def _heartbeat(path: Path) -> Iterator[None]:
    """Say every few seconds that the block is still at work.

    Exact arithmetic can take minutes on a small file, and cannot tell how far it has come.
    """
    done, start = threading.Event(), time.monotonic()

    def tell() -> None:
        while not done.wait(SECONDS_BETWEEN_SIGNS):
            seconds = time.monotonic() - start
            print(f"{path}: still computing exactly, after {seconds:.0f} s", file=sys.stderr)

    teller = threading.Thread(target=tell)
    teller.start()
    try:
        yield
    finally:
        done.set()
        teller.join()


def _answers(claim: Claim, case: Case) -> dict[Property, Answer]:
    answers: dict[Property, Answer] = {}
    obstacles = []
    for holds in filter(lambda holds: _takes(holds, case), claim.properties):
        try:
            answers[holds] = holds(case, REFERENCE)
        except Refuted as refutation:
            answers[holds] = refutation
        except Inapplicable as obstacle:
            obstacles.append(str(obstacle))
    if not answers:
        raise ValueError(f"{claim.id}: {[*obstacles, 'no check takes this kind of case'][0]}")
    return answers


def _takes(holds: Property, case: Case) -> bool:
    first = next(iter(inspect.signature(holds).parameters.values()))
    return isinstance(case, first.annotation)


def _problem(answer: Answer) -> str:
    if isinstance(answer, Refuted):
        return str(answer) or "refuted"
    return "" if answer is None or answer.holds else answer.in_words()


def _forecasts(claim: Claim, case: Case) -> Iterator[str]:
    if claim in _FORECASTS and isinstance(case, HierarchyGame):
        for t, (meta, multi) in enumerate(zip(*_FORECASTS[claim](case, REFERENCE), strict=True)):
            yield f"round {t + 1}: the forecasts {'are equal' if equal(meta, multi) else 'differ'}"
            yield f"  MetaVAW       {', '.join(map(_number, rational(meta)))}"
            yield f"  MultiVAW-OHF  {', '.join(map(_number, rational(multi)))}"


def _number(value: Fraction) -> str:
    is_short = max(abs(value.numerator), value.denominator) < 10**6
    return str(value) if is_short else decimal(value, 12)


def _decisions(claim: Claim, case: Case, answers: dict[Property, Answer]) -> Iterator[str]:
    """The lines on each bound that was decided. One that several checks decide is shown once."""
    in_paper = claim.group in ("main", "paper")
    usual = f"the bound of {claim.source if in_paper else claim.id}"
    shown: dict[tuple[str, ...], None] = {}
    for holds, answer in answers.items():
        if isinstance(answer, Certificate):
            shown[tuple(_bound(_BOUNDS.get(holds, usual), answer))] = None
        elif answer is not None and not isinstance(answer, Refuted):
            shown[(answer.in_words(),)] = None
    for lines in shown or [tuple(_usual_bound(claim, case))]:
        yield from lines


def _usual_bound(claim: Claim, case: Case) -> Iterator[str]:
    """A bound to show for comparison, where the claim is an equality and so has no margin."""
    if isinstance(case, HierarchyGame) and claim is proposition_3.proposition_4_3:
        yield from _bound("for comparison, bound (7)", certificates.corollary_4_4_2(case))
    elif isinstance(case, HierarchyGame):
        label = "for comparison, bound (6) for MultiVAW-OHF with Λ = λI"
        yield from _bound(label, certificates.corollary_4_4_1(case))
    elif isinstance(case, Game) and certificates.is_non_decreasing(case):
        yield from _bound("for comparison, Theorem 3.1", certificates.theorem_3_1(case))


def _bound(label: str, bound: Certificate) -> Iterator[str]:
    yield f"{label}, at the competitor that leaves the least margin:"
    for name, value in bound.figures().items():
        yield f"  {name:<10}{decimal(value, 12)}"
    if bound.tightness is not None:
        yield f"  tightness {bound.tightness:.6g}"
