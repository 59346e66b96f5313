"""The report names a cause only if it fits, and the command that it suggests repeats a failure."""

import itertools
import re
import sys

import pytest
from test_rules import FAULTS, SCALAR, SOURCE, planted

import multivaw
from proofs_check.cli import main
from proofs_check.conformance import assert_conforms, examination, planning, reporting
from proofs_check.conformance.cases import LEARNERS
from proofs_check.conformance.playing import START
from proofs_check.conformance.refusal_reasons import why_refused

SOME = ["core/VAW/mixed-[1-3]", "core/VAW/*-settings-scalar", "hard/VAW/tiny-lambda"]
CLAIMS = ("float32", "rounded to", "those of the regulariser", "game passes", "unstable", "lacks")


def printing(formula):
    return "[finite(a) for a in self", f"[{formula} for a in self"


def with_lam(formula):
    return SCALAR, f"scalar_matrix({formula}, d)"


def report(replacements, only):
    outcome = examination.examine(planted(*replacements), planning.plan(only=only), False)
    assert outcome.failures
    return reporting.text(outcome)


@pytest.mark.parametrize(
    ("replacements", "only", "cause"),
    [
        (with_lam("finite(given) + 1e-8"), SOME, "regulariser Λ + 1e-08 I"),
        (with_lam("max(finite(given), 1e-9)"), SOME, "regulariser max(λ, 1e-09)"),
        (printing("float(f'{a:.6g}')"), SOME, "rounded to 6 significant digits"),
        (printing("round(a, 9)"), SOME, "rounded to 9 "),
        (printing("float(str(__import__('numpy').float32(a)))"), SOME[:1], "is a float32"),
        (FAULTS["update-reuses-predict"][1], ["core/VAW"], "game passes with exactly one predict"),
        (FAULTS["refusal-advances-t"][1], ["invalid/VAW/not-finite"], "game passes without its"),
        (printing("a * (1 + 1e-8)"), [*SOME, "core/VAW/questions-1", "invalid/VAW/long-x"], ""),
        (with_lam("finite(given) + 3e-8"), SOME, ""),
        (FAULTS["slack-0.001"][1], ["invalid/VAW"], ""),
        (FAULTS["rank-threshold-0.0001"][1], ["hard/MetaVAW", "core/MetaVAW/S-"], ""),
    ],
)
def test_only_a_cause_that_fits_is_named(replacements, only, cause):
    text = report(replacements, only)
    assert cause in text
    named = [claim for claim in CLAIMS if claim in text]
    assert len(named) == bool(cause), named


def conform(tmp_path, replacement, *options):
    assert replacement[0] in SOURCE
    (tmp_path / "port.py").write_text(SOURCE.replace(*replacement), encoding="utf-8")
    return main(["conform", *options, "--", sys.executable, "-S", str(tmp_path / "port.py")])


# The projection is remembered by the shape of S, so the game that leaks need not be the last one.
REMEMBERING = (
    "len(S), basis(S)",
    "len(S), globals().setdefault(f'{len(S)} by {len(S[0])}', basis(S))",
)
# Every start counts, and only the sixth goes wrong.
COUNTING = (
    "self.theta = [0.0] *",
    "LEARNERS.append(0); self.theta = [float(len(LEARNERS) == 12)] *",
)


def test_a_leak_is_named_and_the_suggested_command_repeats_it(tmp_path, capsys):
    assert conform(tmp_path, REMEMBERING, "--only", "core/MetaVAW") == 1
    out = capsys.readouterr().out
    assert "State leaks between games" in out
    assert "this is" not in out
    options = re.search(r"choose (--only \S+ --only \S+)$", out, re.MULTILINE)[1].split()
    assert conform(tmp_path, REMEMBERING, *options) == 1
    assert conform(tmp_path, REMEMBERING, *options[2:]) == 0


def test_a_leak_opens_the_report_and_no_smallest_failure_is_shown(tmp_path, capsys):
    assert conform(tmp_path, REMEMBERING, "--only", "games/MetaVAW") == 1
    out = capsys.readouterr().out
    assert out.startswith("State leaks between games")
    assert "smallest failure" not in out


def test_a_leak_that_shows_only_while_shrinking_is_noticed(tmp_path, capsys):
    # The first game is wrong by itself. From the tenth prediction on, even round 1 is wrong.
    fault = printing("1.1 * a + (LEARNERS.append(0) or len(LEARNERS) > 15)")
    assert conform(tmp_path, fault, "--only", "games/VAW/1") == 1
    out = capsys.readouterr().out
    assert "gets other answers when it is played again" in out.splitlines()[0]
    assert "smallest failure" not in out


def test_a_missed_refusal_shows_its_reason_and_its_schedule():
    text = report(FAULTS["slack-0.001"][1], ["invalid/VAW/decrease-"])
    assert re.search(r"because the schedule decreases: Λ_\d − Λ_\d is not", text)
    assert '"schedule":[' in text


@pytest.mark.parametrize("learner", LEARNERS)
def test_each_request_to_refuse_has_a_reason_and_no_other_has(learner):
    for case, _ in planning.plan(only=[f"invalid/{learner}"], exact=True).matches:
        assert bool(why_refused(case, START)) == (not case.steps), case.id
        for index, step in enumerate(case.steps[:8]):
            assert bool(why_refused(case, index)) == bool(step.refuse), case.id


def test_a_leak_that_takes_several_games_is_named(tmp_path, capsys):
    assert conform(tmp_path, COUNTING, "--only", "core/OGD/mixed") == 1
    assert "after the 5 cases from core/OGD/mixed-1 on" in capsys.readouterr().out


def test_random_answers_are_not_blamed_on_an_earlier_game(tmp_path, capsys):
    noisy = printing("a + __import__('random').random()")
    assert conform(tmp_path, noisy, "--only", "core/VAW/zeros", "--only", "core/OGD/zeros") == 1
    out = capsys.readouterr().out
    assert "or the port is not deterministic" in out
    assert "State leaks" not in out


def test_a_failure_of_its_own_is_not_called_a_leak(tmp_path, capsys):
    fault = FAULTS["lambda-floor"][1]
    assert conform(tmp_path, fault, "--only", "core/VAW") == 1
    out = capsys.readouterr().out
    assert "leak" not in out
    assert conform(tmp_path, fault, "--only", re.search(r"alone: --only (\S+)", out)[1]) == 1


def test_a_leak_between_python_objects_is_noticed():
    made = itertools.count()
    port = {"VAW": lambda Lambda: multivaw.VAW(Lambda + next(made))}
    with pytest.raises(AssertionError, match="state leaks between games"):
        assert_conforms(port, only="core/VAW/scalar-")
