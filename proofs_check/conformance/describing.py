"""One failure in words."""

import struct
import sys
from fractions import Fraction
from textwrap import indent

from ..mistakes import MISTAKES
from .answers import has_singular_growth
from .cases import DEMANDING, Vector, compact
from .coverage import sizes
from .playing import START, Result, distance
from .running import Run
from .wire import excerpt, script

ENTRIES = 6  # of a prediction, shown from the first wrong one
DESCRIPTIONS = {mistake.name: mistake.description for mistake in MISTAKES}
_SINGULAR = (
    "Λ_t − Λ_(t−1) is singular here, and that is valid: test it for semidefiniteness, "
    "with room for rounding (docs/specification.md#numerical-advice)"
)
_LACKS = 'a port without {} can say so, with "lacks" in its hello'
_PURPOSES = {
    "stateful-predict": "this case predicts more than once in a round: predict must change nothing",
    "unstable-arithmetic": "a hard case: see docs/specification.md#numerical-advice",
    "accepts-overflow": "this case can overflow: the port must refuse a huge request, and stay as "
    "it was, or else be right",
}


def describe(result: Result, run: Run) -> str:
    """Where a case failed, and what is known of why."""
    case, index, exact = result.case, result.step, run.exact
    assert index is not None
    lines = [f"{case.id}, {'at start' if index == START else f'round {case.round_of(index)}'}"]
    lines += [result.problem] if result.problem else _numbers(result, exact)
    lines += [f"this is {name}: {DESCRIPTIONS[name]}" for name in result.mistakes[:1]]
    lines += [f"or it is {name}: {DESCRIPTIONS[name]}" for name in result.mistakes[1:]]
    if not result.mistakes and not result.broken:
        lines += _hint(result, run)
    if len(run.plan.matches) == 1:
        lines += ["the requests up to there:", *_requests(result, exact)]
    elif case.tier == "invalid" and "must refuse" in result.problem:
        lines += _requests(result, exact)[-1:]
    if result.shrunk:
        lines += ["the smallest failure found:", *_requests(result.shrunk, exact)]
        lines += [f"  {line}" for line in _numbers(result.shrunk, exact)]
    return lines[0] + "\n" + indent("\n".join(lines[1:]), "  ")


def _hint(result: Result, run: Run) -> list[str]:
    case, index = result.case, result.step
    assert index is not None
    if case.catches == "accepts-overflow":
        return _purpose(result, run)
    if result.miscalculated:
        return _precision(result, run.exact) or _purpose(result, run)
    hints, t = [], 1 if index == START else case.round_of(index)
    if result.refused and has_singular_growth(case, t):
        hints.append(_SINGULAR)
    if result.refused and t == 1:
        hints += [_LACKS.format(feature) for feature in case.needs if feature != "refusals"]
    elif "must refuse" in result.problem:
        hints.append(_LACKS.format("refusals"))
    return hints + (_purpose(result, run) if case.tier in DEMANDING else [])


def _requests(result: Result, exact: bool) -> list[str]:
    assert result.step is not None
    return [f"  {compact(request)}" for request in script(result.case, result.step, exact)]


def _numbers(result: Result, exact: bool) -> list[str]:
    assert result.step is not None
    step, actual = result.case.steps[result.step], result.answers[result.step]
    error = float(min(distance(step.expected, actual), Fraction(10**308)))
    allowed = "none is allowed" if exact else f"the tolerance is {step.tolerance:.2g}"
    expected, where = step.expected, []
    if len(actual) > ENTRIES:
        limit = 0 if exact else step.tolerance
        wrong = [i for i in range(len(actual)) if abs(actual[i] - expected[i]) > limit]
        where = [f"{len(wrong)} of {len(actual)} entries are wrong; from entry {wrong[0]} on:"]
        expected, actual = (v[wrong[0] : wrong[0] + ENTRIES] for v in (expected, actual))
    return [
        *where,
        f"expected {_vector(expected, exact)}",
        f"actual   {_vector(actual, exact)}",
        f"the error is {error:.2g}, and {allowed}",
    ]


def _vector(values: Vector, exact: bool) -> str:
    def shown(v: Fraction) -> str:
        if exact:
            return excerpt(str(v), 80).strip("'")
        return repr(float(v)) if abs(v) <= sys.float_info.max else "beyond float64"

    return f"[{', '.join(map(shown, values))}]"


def _precision(result: Result, exact: bool) -> list[str]:
    values = [v for answer in result.answers.values() for v in answer if v]
    errors = (distance(result.case.steps[i].expected, a) for i, a in result.answers.items())
    if not exact and values and max(errors) * 1000 < max(map(abs, values)) < 1e38:
        if all(struct.unpack("f", struct.pack("f", float(v)))[0] == v for v in values):
            return ["every answer is a float32: the port needs float64"]
        if result.case.tier != "hard":
            return ["the answers are close: look for float32, or for too few printed digits"]
    return []


def _purpose(result: Result, run: Run) -> list[str]:
    """What sets this case apart from those that the port passes."""
    if run.has_wrong_formula(result.case.learner):
        return []
    if result.case.tier == "invalid" and any(s.refuse for s in result.case.steps[: result.step]):
        return ["a refused request came before: it must leave the learner as it was"]
    if result.case.tier == "fractional":
        return ["this case is full of fractions: look for one that is truncated or rounded"]
    if result.case.tier in DEMANDING:
        measured = ", ".join(f"{k} = {v}" for k, v in sizes(result.case).items() if v)
        hints = [f"this case is {result.case.tier} ({measured}): look for a limit on a size"]
        if not all(step.asked for step in result.case.steps):
            hints.append("most of its rounds have no predict: update must not rely on one")
        return hints
    return [_PURPOSES[result.case.catches]] if result.case.catches in _PURPOSES else []
