"""A run as text."""

from collections import Counter
from textwrap import fill

from ..markdown import aligned
from .cases import TIERS
from .coverage import SIZES, covered
from .describing import DESCRIPTIONS, describe
from .examination import Examination, Leak

# This many failures of each learner are described in a tier. In the other tiers, one is.
SHOWN_IN_FULL = {"core": 2, "invalid": 2, "games": 0, "opponents": 0}
_BEYOND_PAPER = "refusals, overflow, the hard tier, and VAW with a matrix or a schedule"


def text(run: Examination) -> str:
    """The whole report: the failures, two tables, and the verdict."""
    if run.stopped:
        return f"FAILED: {run.stopped}"
    # A leak can explain every other failure, so it comes first.
    blocks = ["\n".join(_leak(run.leak))] if run.leak else []
    blocks += [*(f"FAILED {fault}" for fault in run.unsound), *_failures(run)]
    return "\n\n".join([*blocks, _tally(run), coverage(run), "\n".join(_summary(run))])


def _failures(run: Examination) -> list[str]:
    """A description of a few failures, and then the ids of all."""
    blocks, seen = [], Counter[tuple[str, str]]()
    wrong = {learner for learner in run.learners if run.has_wrong_formula(learner)}
    for result in run.failures:
        learner, tier = result.case.learner, result.case.tier
        if learner in wrong and tier != "core" and result.miscalculated and not result.shrunk:
            continue
        seen[learner, tier] += 1
        allowance = max(SHOWN_IN_FULL.get(tier, 1), not result.miscalculated)
        if seen[learner, tier] <= allowance or result.shrunk or result.broken:
            blocks.append(f"FAILED {describe(result, run)}")
    if len(run.failures) > len(blocks):
        ids = "  ".join(result.case.id for result in run.failures)
        listed = fill(ids, 100, initial_indent="  ", subsequent_indent="  ", break_on_hyphens=False)
        blocks.append(f"Every failed case:\n{listed}")
    return blocks


def _tally(run: Examination) -> str:
    """The table of how many cases each learner passed in each tier."""
    planned = {(case.learner, case.tier) for case, _ in run.plan.matches}
    skipped = Counter((case.learner, case.tier) for case in run.skipped)
    rows = [["passed", *TIERS]]
    for learner in run.learners:
        rows.append([learner])
        for tier in TIERS:
            some = [r for r in run.results if (r.case.learner, r.case.tier) == (learner, tier)]
            absent = "not run" if (learner, tier) in planned else "-"
            absent = "skipped" if skipped[learner, tier] else absent
            rows[-1].append(f"{sum(not r.failed for r in some)}/{len(some)}" if some else absent)
    return "\n".join(aligned(rows, right=range(1, 1 + len(TIERS))))


def coverage(run: Examination) -> str:
    return "\n".join(aligned(covered(run), right=range(1, 1 + len(SIZES))))


def _summary(run: Examination) -> list[str]:
    lines = []
    verdicts = [(r.mistakes, r.case.learner) for r in run.failures if r.mistakes and not run.leak]
    for names in dict.fromkeys(names for names, _ in verdicts):
        guilty = ", ".join(dict.fromkeys(learner for same, learner in verdicts if same == names))
        others = "".join(f"; or it is {name}" for name in names[1:])
        lines.append(f"{guilty}: this is {names[0]}: {DESCRIPTIONS[names[0]]}{others}")
    if run.absent_learners:
        lines.append(f"Not implemented, so not checked: {', '.join(run.absent_learners)}.")
    if run.skipped:
        lines.append(
            f"Skipped: {len(run.skipped)} cases, as the port lacks {', '.join(run.lacks)}."
        )
    if run.plan.left_out:
        lines.append(f"Left out on request: {run.plan.left_out} cases.")
    if any(result.broken for result in run.results):
        chosen = sum(case.learner in run.learners for case, _ in run.plan.matches)
        waiting = chosen - len(run.skipped) - len(run.results)
        lines.append(f"The port broke down, so {waiting} cases were not run.")
    if run.plan.paper:
        lines.append(f"--paper leaves out {_BEYOND_PAPER}.")
    lines += ["Mend the leak at the top of this report first."] if run.leak else _advice(run)
    how = f"{'exact' if run.exact else 'float64'} arithmetic, seed {run.plan.seed}"
    if run.passed and run.skipped:
        return [*lines, f"PASSED: {len(run.results)} cases, and {len(run.skipped)} skipped ({how})"]
    if run.passed:
        return [*lines, f"PASSED: all {len(run.results)} cases ({how})"]
    if not run.failures:
        return [*lines, f"FAILED: every case passes, but see the faults at the top ({how})"]
    return [*lines, f"FAILED: {len(run.failures)} of {len(run.results)} cases ({how})"]


def _advice(run: Examination) -> list[str]:
    if not run.failures:
        return []
    lines = []
    if {r.case.tier for r in run.failures} == {"hard"} != {r.case.tier for r in run.results}:
        lines.append("Only the hard tier fails. docs/specification.md#numerical-advice passes it.")
    if all(r.case.is_beyond_paper for r in run.failures) and not run.has_shown("refusals"):
        lines.append(f"Every failure is in what paper.py does not attempt: {_BEYOND_PAPER}.")
        lines.append("To check a copy of that file, add --paper")
    if len(run.plan.matches) > 1:
        lines.append(
            f"To see the requests of a case, choose it alone: --only {run.failures[0].case.id}"
        )
    return lines


def _leak(leak: Leak) -> list[str]:
    if not leak.causes:
        return [
            f"{leak.id} gets other answers when it is played again. Either state leaks between "
            "games, or the port is not deterministic."
        ]
    first, *others = leak.causes
    earlier = f"the {len(leak.causes)} cases from {first} on" if others else first
    repeat = "run this command again" if others else f"choose --only {first} --only {leak.id}"
    return [
        f"State leaks between games: {leak.id} gets other answers after {earlier} than alone.",
        f"start must discard all that the last learner held. To see the leak, {repeat}",
    ]
