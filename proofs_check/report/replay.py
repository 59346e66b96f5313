"""Certifying one saved or typed case."""

import inspect
from pathlib import Path

from ..claims import find_claim
from ..core.evidence import Decision, Refuted
from ..core.games import Case, Game, HierarchyGame, Inapplicable, Matrices, MatrixGame
from ..core.implementation import REFERENCE
from ..core.registry import Claim, Property
from ..oracle import certificates
from ..oracle.case_files import load
from ..oracle.certificates import Certificate
from ..oracle.rigorous import Undecided, decimal

_DEFAULT_CLAIMS = {
    Game: "theorem-3.1",
    HierarchyGame: "corollary-4.4-1",
    MatrixGame: "proposition-a.1",
    Matrices: "lemma-c.1",
}


def replay(path: Path) -> int:
    """Print what holds on the case in this file. 1 if a claim that should hold is broken."""
    saved = load(path)
    try:
        claim = find_claim(saved.claim or _DEFAULT_CLAIMS[type(saved.case)])
        answers = _answers(claim, saved.case)
        bounds = [answer for answer in answers if isinstance(answer, Certificate)]
        broken = [bound.in_words() for bound in bounds if not bound.holds]
    except (ValueError, Undecided) as error:
        raise ValueError(f"{path}: {error}") from None
    print(f"{claim.id}: {claim.title}")
    problems = [str(answer) for answer in answers if isinstance(answer, Refuted)] + broken
    for bound in {tuple(b.figures().values()): b for b in bounds}.values():
        _show(bound)
    if not bounds:
        _show_usual_bound(saved.case)
    if not problems:
        print("certified: the statement is true of this case")
    else:
        expected = " (as expected)" if claim.expect == "refuted" else ""
        print(f"certified: the statement is FALSE of this case{expected}: {problems[0]}")
    return int(bool(problems) and claim.expect == "holds")


def _answers(claim: Claim, case: Case) -> list[Decision | Refuted | None]:
    answers: list[Decision | Refuted | None] = []
    obstacles = []
    for holds in filter(lambda holds: _takes(holds, case), claim.properties):
        try:
            answers.append(holds(case, REFERENCE))
        except Refuted as refutation:
            answers.append(refutation)
        except Inapplicable as obstacle:
            obstacles.append(str(obstacle))
    if not answers:
        raise ValueError(f"{claim.id}: {[*obstacles, 'no check takes this kind of case'][0]}")
    return answers


def _takes(holds: Property, case: Case) -> bool:
    first = next(iter(inspect.signature(holds).parameters.values()))
    return isinstance(case, first.annotation)


def _show_usual_bound(case: Case) -> None:
    """A claim of equality has no margin of its own."""
    if isinstance(case, HierarchyGame):
        print("  bound (6), on the same case:")
        _show(certificates.corollary_4_4_1(case))
    elif isinstance(case, Game) and certificates.is_non_decreasing(case):
        print("  Theorem 3.1, on the same case:")
        _show(certificates.theorem_3_1(case))


def _show(bound: Certificate) -> None:
    print("  at the competitor that leaves the least margin:")
    for name, value in bound.figures().items():
        print(f"  {name:<10}{decimal(value, 12)}")
    if bound.tightness is not None:
        print(f"  tightness {bound.tightness:.6g}")
