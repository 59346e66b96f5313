"""One failure in words."""

import sys
from fractions import Fraction
from textwrap import indent

from ..mistakes import MISTAKES
from ..oracle.case_files import fraction_as_text
from .cases import DEMANDING, Case, Vector, compact
from .coverage import sizes
from .examination import Examination
from .expected import has_singular_growth
from .playing import START, Result, distance
from .protocol import excerpt, script
from .refusal_reasons import why_refused

SHOWN_ENTRIES = 6  # A long prediction is cut to this many, from the first wrong one.
DESCRIPTIONS = {mistake.name: mistake.description for mistake in MISTAKES}
_SINGULAR = (
    "Λ_t − Λ_(t−1) is singular here, and that is valid: test it for semidefiniteness, "
    "with room for rounding (docs/specification.md#numerical-advice)"
)
_ORDER = (
    "the game passes with exactly one predict in each round: predict must change nothing, and "
    "update must use nothing from it"
)
_REFUSALS = (
    "the game passes without its refused requests: a refusal must leave the learner as it was"
)
_LACKS = 'a port without {} can say so, with "lacks" in its hello'


def describe(result: Result, run: Examination) -> str:
    """Where a case failed, and what is known of why."""
    case, index, exact = result.case, result.step, run.exact
    assert index is not None
    lines = [f"{case.id}, {'at start' if index == START else f'round {case.round_of(index)}'}"]
    lines += [result.problem] if result.problem else numbers(result, exact)
    if "must refuse" in result.problem:
        lines.append(f"because {why_refused(case, index)}")
    # After a leak no cause can be trusted, and a game may pass when it is piped in alone.
    if run.leak:
        lines.append("state leaks between games or the port is erratic, so this may pass alone")
        return _block(lines)
    lines += diagnosis(result, run)
    if len(run.plan.matches) == 1:
        lines += ["the requests up to there:", *_requests(result, exact)]
    elif case.tier == "invalid" and "must refuse" in result.problem:
        _, start, *requests = _requests(result, exact)
        lines += ["the start, and the request:", start, requests[-1]] if requests else [start]
    if result.shrunk:
        lines += ["the smallest failure found:", *_requests(result.shrunk, exact)]
        lines += [f"  {line}" for line in numbers(result.shrunk, exact)]
    return _block(lines)


def _block(lines: list[str]) -> str:
    return lines[0] + "\n" + indent("\n".join(lines[1:]), "  ")


def diagnosis(result: Result, run: Examination) -> list[str]:
    """A cause that fits the evidence, or else only what the case holds."""
    case, index = result.case, result.step
    assert index is not None
    if result.mistakes:
        first, *others = (f"{name}: {DESCRIPTIONS[name]}" for name in result.mistakes)
        return [f"this is {first}", *(f"or it is {other}" for other in others)]
    if result.broken:
        return []
    if result.passes_control:
        return [_REFUSALS if any(step.refuse for step in case.steps[:index]) else _ORDER]
    if result.cause:
        return [result.cause]
    hints, t = [], 1 if index == START else case.round_of(index)
    if result.refused and not case.rule and has_singular_growth(case, t):
        hints.append(_SINGULAR)
    if "must refuse" in result.problem:
        lacking = ["refusals"]
    else:
        lacking = [need for need in case.needs if need != "refusals" and result.refused and t == 1]
    # A port that lacks a feature has failed an ordinary case first, and was given the hint there.
    if not case.rule:
        hints += [_LACKS.format(feature) for feature in lacking if not run.has_shown(feature)]
    return hints + _purpose(case)


def _requests(result: Result, exact: bool) -> list[str]:
    assert result.step is not None
    return [f"  {compact(request)}" for request in script(result.case, result.step, exact)]


def numbers(result: Result, exact: bool) -> list[str]:
    """The expected prediction, the port's, and the error between them."""
    assert result.step is not None
    step, actual = result.case.steps[result.step], result.answers[result.step]
    error = float(min(distance(step.expected, actual), Fraction(10**308)))
    allowed = "none is allowed" if exact else f"the tolerance is {step.tolerance:.2g}"
    expected, where = step.expected, []
    if len(actual) > SHOWN_ENTRIES:
        limit = 0 if exact else step.tolerance
        wrong = [i for i in range(len(actual)) if abs(actual[i] - expected[i]) > limit]
        where = [f"{len(wrong)} of {len(actual)} entries are wrong; from entry {wrong[0]} on:"]
        expected, actual = (v[wrong[0] : wrong[0] + SHOWN_ENTRIES] for v in (expected, actual))
    return [
        *where,
        f"expected {_vector(expected, exact)}",
        f"actual   {_vector(actual, exact)}",
        f"the error is {error:.2g}, and {allowed}",
    ]


def _vector(values: Vector, exact: bool) -> str:
    def shown(v: Fraction) -> str:
        if exact:
            return excerpt(fraction_as_text(v), 80).strip("'")
        return repr(float(v)) if abs(v) <= sys.float_info.max else "beyond float64"

    return f"[{', '.join(map(shown, values))}]"


def _purpose(case: Case) -> list[str]:
    """What is special about the case, for when no cause is known."""
    if case.rule:
        return [f"this case tests the rule: {case.rule}"]
    if case.tier == "fractional":
        return ["every number in this case fills all 53 bits"]
    if case.tier in DEMANDING:
        measured = ", ".join(f"{k} = {v}" for k, v in sizes(case).items() if v)
        return [f"this case is {case.tier}: {measured}"]
    return []
