"""Theorem 1, Corollary 2 and Proposition 3 on a user's classes.

Each is decided on drawn games, in which the kit's opponents answer the user's own forecasts. For a
bound, `refute` then searches further (search.py).
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np

from multivaw import bounds, paper

from ..adversaries.opponents import fresh_opponents
from ..conformance.cases import Case, Step
from ..conformance.expected import features
from ..conformance.planning import Match
from ..conformance.playing import Result, distance, play
from ..conformance.protocol import Conversation
from ..conformance.random_games import REGULARIZERS, Dice, Shape, as_json, draw
from ..conformance.serving import StrictPort
from ..conformance.smallest_failure import first_failure
from ..conformance.transcript import listed
from ..core.arrays import rational
from ..core.games import Game
from ..oracle import certificates
from ..oracle.definitions import final_system
from ..oracle.exact import from_flint, rank, solve
from ..oracle.rigorous import LogTerm, decimal
from .search import counterexample
from .subject import Subject

LENGTHS = (4, 24)
# These are d and m. The order of a Kronecker product shows only where both are at least 2.
HIERARCHY_SIZES = ((1, 1), (2, 1), (2, 2), (2, 3), (3, 2))
OURS = Conversation(StrictPort(paper, exact=True, signatures="paper"), exact=True)


@dataclass(frozen=True)
class RegretBound:
    title: str
    formula: str
    log_term: Callable[[Game], LogTerm]
    for_refute: Callable[..., bounds.Bound]
    takes_any_regularizer: bool


BOUNDS = {
    "theorem_1": RegretBound(
        "Theorem 1",
        "R_T(θ) ≤ ‖θ‖²_{Λ_T} + ȳ² log(det A_T / det Λ_1)",
        certificates.log_term_3_1,
        bounds.theorem_3_1,
        takes_any_regularizer=True,
    ),
    "corollary_2": RegretBound(
        "Corollary 2",
        "R_T(θ) ≤ λ‖θ‖² + d ȳ² log(1 + T X̄² / (dλ))",
        certificates.log_term_3_2,
        bounds.corollary_3_2,
        takes_any_regularizer=False,
    ),
}


def broken_bound(subject: Subject, name: str, bound: RegretBound) -> str | None:
    """A game on which the class breaks the bound, in words, or None if none is found."""
    # The VAW of paper.py has one scalar λ.
    is_general = bound.takes_any_regularizer and name != "VAW"
    kinds = REGULARIZERS if is_general else REGULARIZERS[:1]
    shapes = [Shape(rounds, regularizer=kind) for rounds, kind in product(LENGTHS, kinds)]
    violated = f"{name} breaks {bound.title}: {bound.formula}"

    def attempt(case: Case) -> Result:
        result = play(subject.conversation, case, compares=False)
        if result.failed or not (verdict := _violation(result, bound)):
            return result
        return replace(result, step=len(case.steps) - 1, problem=f"{violated}\n{verdict}")

    matches = _matches(subject, name, shapes)
    if failure := first_failure(attempt, _answered(subject.conversation, matches)):
        return subject.in_words(failure)
    # A search spends its work better on λI alone, so a growing Λ_t gets a second one.
    found = counterexample(subject, name, bound.for_refute, is_growing=False)
    if not found and is_general and not subject.lacks:
        found = counterexample(subject, name, bound.for_refute, is_growing=True)
    return found and f"{violated}\n\n{found}"


def _violation(result: Result, bound: RegretBound) -> str | None:
    """Decide the bound on the forecasts as they were given, exactly and for every θ.

    Rounding needs no allowance here. These games have small, short numbers, on which the bound
    leaves far more room than that, unless every forecast is exactly 0.
    """
    case = result.case
    Lambdas = case.start.get("schedule") or case.Lambdas * len(case.steps)
    game = Game(
        tuple(from_flint(features(case, step.inputs)) for step in case.steps),
        tuple(rational(step.y) for step in case.steps),
        tuple(rational(Lambda)[()] for Lambda in Lambdas),
    )
    forecasts = [rational(answer) for answer in result.answers.values()]
    decided = certificates.Certificate(certificates.excess(game, forecasts), bound.log_term(game))
    if decided.holds:
        return None
    regret, limit = (decimal(decided.figures()[side], 6) for side in ("regret", "bound"))
    theta = listed(list(solve(*final_system(game))), exact=True)
    last = listed(case.steps[-1].y, exact=False)
    return f"regret {regret} > bound {limit} at θ = {theta}, when the last response is {last}"


def unequal_sides(subject: Subject, name: str | None) -> str | None:
    """A game on which MetaVAW and the class `name` under λI ⊗ SᵀS differ, in words, or None.

    Where the user has no MetaVAW, or `name` is None, paper.py plays that side in Fractions.
    """
    meta = subject.conversation if "MetaVAW" in subject.classes else OURS
    multi, learner = (subject.conversation, name) if name else (OURS, "MultiVAWOHF")
    whose = ["paper.py's" if side is OURS else "your" for side in (meta, multi)]
    other = f"{whose[1]} {learner} under Λ = λI ⊗ SᵀS"

    def attempt(case: Case) -> Result:
        left = play(meta, case, compares=False)
        right = play(multi, _with_kronecker_regularizer(case, learner), compares=False)
        if left.failed or right.failed:
            return left if left.failed else right
        for index, answer in right.answers.items():
            allowed = left.case.steps[index].tolerance + right.case.steps[index].tolerance
            if distance(left.answers[index], answer) > (0 if subject.exact else allowed):
                problem = (
                    f"Proposition 3 fails: {whose[0]} MetaVAW must forecast as {other}\n"
                    f"in the last round of this game, that gives {listed(answer, subject.exact)}"
                )
                return replace(left, step=index, problem=problem)
        return left

    kinds = product(LENGTHS, HIERARCHY_SIZES)
    shapes = [Shape(rounds, d, m) for rounds, (d, m) in kinds]
    shapes += [Shape(LENGTHS[0], 3, 2, summing="tree")]  # A tree is always injective.
    matches = (match for match in _matches(subject, "MetaVAW", shapes) if _is_injective(match[0]))
    return subject.in_words(first_failure(attempt, _answered(meta, matches)))


def _is_injective(case: Case) -> bool:
    return rank(rational(case.start["S"])) == len(case.start["S"][0])


def _with_kronecker_regularizer(case: Case, learner: str) -> Case:
    """A game of MetaVAW, as one of MultiVAW or MultiVAWOHF. Its short numbers multiply exactly."""
    S, m = np.array(case.start["S"]), case.start["m"]
    start = {"regularizer": as_json(np.kron(case.start["lam"] * np.eye(m), S.T @ S))}
    if learner == "MultiVAWOHF":
        start |= {"d": S.shape[1], "m": m}
        steps = (Step({"S": as_json(S)} | step.inputs, step.y) for step in case.steps)
    else:
        start |= {"d": S.shape[1] * m}
        steps = (Step({"X": as_json(np.kron([s.inputs["x"]], S))}, s.y) for s in case.steps)
    # Only games of MetaVAW can be shrunk here, and a case with a rule is left as it is.
    return Case(f"games/{learner}/kronecker", start, tuple(steps), rule="Proposition 3")


def _matches(subject: Subject, name: str, shapes: list[Shape]) -> Iterator[Match]:
    """For each shape, a game with drawn responses and one against each opponent."""
    for shape in shapes:
        for number, opponent in enumerate([None, *fresh_opponents(shape.rounds or 1)]):
            dice = Dice(f"{subject.seed} {name} {shape} {number}")
            case = draw(f"games/{name}/{number}", dice, shape)
            if not set(case.needs) & set(subject.lacks):
                yield case, opponent


def _answered(conversation: Conversation, matches: Iterator[Match]) -> Iterator[Case]:
    """The games, with the responses that the opponents give to this learner."""
    against = partial(play, conversation, compares=False)
    return (against(case, opponent).case if opponent else case for case, opponent in matches)
