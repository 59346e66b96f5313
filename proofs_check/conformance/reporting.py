"""A run as text and as JUnit XML."""

import struct
from collections import Counter
from fractions import Fraction
from textwrap import indent
from xml.etree import ElementTree

from ..mistakes import MISTAKES
from .cases import TIERS, Vector, compact
from .playing import START, Result, distance
from .running import Run
from .wire import excerpt, script

SHOWN = 2  # failures in full, for each learner and tier
_DESCRIPTIONS = {mistake.name: mistake.description for mistake in MISTAKES}
_PURPOSES = {
    "stateful-predict": "this case predicts more than once in a round: predict must change nothing",
    "unstable-arithmetic": "a hard case: see docs/specification.md#numerical-advice",
}


def describe(result: Result, run: Run) -> str:
    """Where a case failed, and what is known of why."""
    case, index, exact = result.case, result.step, run.exact
    assert index is not None
    lines = [f"{case.id}, {'at start' if index == START else f'round {case.round_of(index)}'}"]
    lines += [result.problem] if result.problem else _numbers(result, exact)
    lines += [f"this is {name}: {_DESCRIPTIONS[name]}" for name in result.mistakes[:1]]
    lines += [f"or it is {name}: {_DESCRIPTIONS[name]}" for name in result.mistakes[1:]]
    if result.miscalculated and not result.mistakes:
        lines += _precision(result, exact) or _purpose(result, run)
    if len(run.plan.matches) == 1:
        lines += ["the requests up to there:", *_requests(result, exact)]
    elif case.tier == "invalid" and "must refuse" in result.problem:
        lines += _requests(result, exact)[-1:]
    if result.shrunk:
        lines += ["the smallest failure found:", *_requests(result.shrunk, exact)]
        lines += [f"  {line}" for line in _numbers(result.shrunk, exact)]
    return lines[0] + "\n" + indent("\n".join(lines[1:]), "  ")


def _requests(result: Result, exact: bool) -> list[str]:
    assert result.step is not None
    return [f"  {compact(request)}" for request in script(result.case, result.step, exact)]


def _numbers(result: Result, exact: bool) -> list[str]:
    assert result.step is not None
    step, actual = result.case.steps[result.step], result.answers[result.step]
    error = float(min(distance(step.expected, actual), Fraction(10**308)))
    allowed = "none is allowed" if exact else f"the tolerance is {step.tolerance:.2g}"
    return [
        f"expected {_vector(step.expected, exact)}",
        f"actual   {_vector(actual, exact)}",
        f"the error is {error:.2g}, and {allowed}",
    ]


def _vector(values: Vector, exact: bool) -> str:
    shown = (excerpt(str(v), 80).strip("'") if exact else repr(float(v)) for v in values)
    return f"[{', '.join(shown)}]"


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
    return [_PURPOSES[result.case.catches]] if result.case.catches in _PURPOSES else []


def text(run: Run) -> str:
    if run.stopped:
        return f"FAILED: {run.stopped}"
    return "\n\n".join([*_failures(run), _table(run), "\n".join(_summary(run))])


def _failures(run: Run) -> list[str]:
    """A few in full. The hard tier is listed whole, so that a port knows where it stands."""
    blocks, seen = [], Counter[tuple[str, str]]()
    wrong = {learner for learner in run.learners if run.has_wrong_formula(learner)}
    for result in run.failures:
        group = result.case.learner, result.case.tier
        if result.miscalculated and group[0] in wrong and group[1] in ("invalid", "hard"):
            continue
        seen[group] += 1
        allowance = {"core": SHOWN, "invalid": SHOWN, "hard": 1}.get(result.case.tier, 0)
        is_new = not result.miscalculated and seen[group] == 1
        if seen[group] <= allowance or is_new or result.shrunk or result.broken:
            blocks.append(f"FAILED {describe(result, run)}")
    for tier in ("invalid", "hard"):
        for learner in run.learners:
            ids = [r.case.id for r in run.failures if r.case.id.startswith(f"{tier}/{learner}/")]
            if len(ids) > 1 and learner not in wrong:
                names = ", ".join(id.rpartition("/")[2] for id in ids)
                blocks.append(f"Failed in {tier}/{learner}: {names}")
    return blocks


def _table(run: Run) -> str:
    rows = [["passed", *TIERS]]
    planned = {(case.learner, case.tier) for case, _ in run.plan.matches}
    for learner in run.learners:
        rows.append([learner])
        for tier in TIERS:
            some = [r for r in run.results if (r.case.learner, r.case.tier) == (learner, tier)]
            absent = "not run" if (learner, tier) in planned else "-"
            rows[-1].append(f"{sum(not r.failed for r in some)}/{len(some)}" if some else absent)
    return "\n".join(f"{row[0]:<12}" + "".join(f"{c:>11}" for c in row[1:]) for row in rows)


def _summary(run: Run) -> list[str]:
    lines = []
    for name, description in _DESCRIPTIONS.items():
        guilty = dict.fromkeys(r.case.learner for r in run.failures if r.mistakes == (name,))
        if guilty:
            lines.append(f"{', '.join(guilty)}: this is {name}: {description}")
    if run.lacking:
        lines.append(f"Not implemented, so not checked: {', '.join(run.lacking)}.")
    if run.plan.left_out:
        lines.append(f"Left out on request: {run.plan.left_out} cases.")
    if any(result.broken for result in run.results):
        waiting = sum(case.learner in run.learners for case, _ in run.plan.matches)
        lines.append(f"The port broke down, so {waiting - len(run.results)} cases were not run.")
    elif {r.case.tier for r in run.failures} == {"hard"} != {r.case.tier for r in run.results}:
        lines.append("Only the hard tier fails, which points to unstable arithmetic.")
    if run.failures and len(run.plan.matches) > 1:
        lines.append(f"To see the requests of a case, add --only {run.failures[0].case.id}")
    how = f"{'exact' if run.exact else 'float64'} arithmetic, seed {run.plan.seed}"
    if run.passed:
        return [*lines, f"PASSED: all {len(run.results)} cases ({how})"]
    return [*lines, f"FAILED: {len(run.failures)} of {len(run.results)} cases ({how})"]


def junit(run: Run) -> bytes:
    """A suite for each tier. What was not run is absent; a missing learner is one skipped test."""
    root = ElementTree.Element("testsuites", name="proofs-check conform")
    suites = {name: ElementTree.Element("testsuite", name=name) for name in ("port", *TIERS)}

    def add(suite: str, group: str, name: str, verdict: str = "", why: str = "") -> None:
        test = ElementTree.SubElement(suites[suite], "testcase", classname=group, name=name)
        if verdict:
            message = " ".join(line.strip() for line in why.splitlines()[:5])
            ElementTree.SubElement(test, verdict, message=message).text = why

    add("port", "port", "hello", "error" if run.stopped else "", run.stopped)
    for learner in run.lacking:
        add("port", "port", learner, "skipped", "the port does not implement it")
    for result in run.results:
        case = result.case
        verdict = "error" if result.broken else "failure" if result.failed else ""
        why = describe(result, run) if verdict else ""
        add(case.tier, f"{case.tier}.{case.learner}", case.id, verdict, why)
    root.extend(suite for suite in suites.values() if len(suite))
    counted = {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}
    for element in (root, *root):
        for attribute, tag in counted.items():
            element.set(attribute, str(len(element.findall(f".//{tag}"))))
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)) + b"\n"
