"""`assert_conforms`, and what the tolerances let through."""

import re
from fractions import Fraction
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import plain_classes as plain
import pytest
from textbook_ports import textbook

import multivaw
import proofs_check.conformance
from multivaw import paper
from proofs_check.conformance import assert_conforms, examination, junit, planning, reporting
from proofs_check.conformance.protocol import BadAnswer, Conversation
from proofs_check.conformance.serving import PythonPort


def failure(learners, **options):
    with pytest.raises(AssertionError) as caught:
        assert_conforms(learners, **options)
    return str(caught.value)


def test_the_interface_is_one_function():
    assert proofs_check.conformance.__all__ == ["assert_conforms"]


def test_the_reference_is_exactly_right():
    assert_conforms(multivaw, exact=True, only=["core/*-1", "invalid/*/nan-*", "tiny-lambda", "1"])


def test_cholesky_grade_arithmetic_passes_all_but_the_hard_tier():
    port = textbook("solve", "float64")
    assert_conforms(port, seed=1, skip=["invalid", "hard", "long/*", "wide"])
    assert "hard/VAW/nearly-collinear" in failure(port, only="hard")


def test_woodbury_fails_every_hard_case_and_no_other():
    port = PythonPort(textbook("woodbury", "float64"))
    outcome = examination.examine(
        port, planning.plan(skip=["invalid", "long/[MFO]*", "long/*/growing-*"]), False
    )
    for result in outcome.results:
        if not result.case.id.startswith("hard/MetaVAW/S-"):  # These test only the projection.
            assert result.failed == (result.case.tier == "hard"), result.case.id


def test_a_woodbury_port_is_told_where_it_stands():
    port = {"VAW": textbook("woodbury", "float64")["VAW"]}
    report = failure(port, only=["example", "hard"])
    assert "hard/VAW/tiny-lambda  hard/VAW/unix-seconds  " in report
    assert "Only the hard tier fails" in report


@pytest.mark.parametrize("learner", textbook("solve", "float32").items(), ids=lambda pair: pair[0])
def test_float32_fails_and_is_named(learner):
    assert "every answer is a float32" in failure(dict([learner]), only="core/*/mixed-[1-4]")


def test_a_port_that_refuses_nothing_fails_the_invalid_tier():
    port = textbook("solve", "float64")
    report = failure(
        port, only=["invalid/VAW/negative-regularizer", "invalid/VAW/decreasing-scalar"]
    )
    assert "accepted a start that it must refuse" in report
    assert "invalid/VAW/decreasing-scalar, round 3" in report
    assert '{"op":"predict","x":[0,2.5]}' in report


def test_a_refusal_that_changes_the_learner_fails():
    class Hasty(multivaw.MultiVAW):
        def update(self, X, y):
            try:
                super().update(X, y)
            except ValueError:
                super().update(X, [0] * len(X))
                raise

    report = failure({"MultiVAW": Hasty}, only=["example", "short-y"])
    assert "a refusal must leave the learner as it was" in report


def test_a_prediction_that_changes_the_learner_fails():
    class Eager:
        """Right only if each round has exactly one prediction."""

        def __init__(self, step, radius):
            self.learner, self.predictions = multivaw.OGD(step, radius), []

        def predict(self, X):
            self.predictions.append(X)
            return self.learner.predict(X)

        def update(self, X, y):
            for _ in self.predictions:
                self.learner.update(X, y)
            self.predictions = []

    assert_conforms({"OGD": Eager}, only="core", skip=["*questions*", "update-"])
    assert "predict must change nothing" in failure({"OGD": Eager}, only="core")


@pytest.mark.parametrize("learners", [paper, multivaw])
@pytest.mark.parametrize("exact", [False, True])
def test_paper_takes_either_signature(learners, exact):
    assert_conforms(learners, paper=True, exact=exact, only=["games/*/[1-4]", "empty-first"])


def test_the_signatures_of_paper_py_need_the_option():
    with pytest.raises(ValueError, match="pass paper=True"):
        assert_conforms(paper)


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        (plain.OverwritesY, "wrote into the caller's y"),
        (plain.OverwritesLambda, "wrote into the caller's Λ"),
        (plain.KeepsHistory, "without a copy"),
        (plain.SharesItsSums, "share state"),
    ],
)
def test_an_unsound_learner_fails_though_every_case_passes(wrong, words):
    report = failure({"MultiVAW": wrong}, paper=True, only="games")
    assert words in report
    assert "every case passes" in report


def test_a_learner_of_the_references_signature_may_not_overwrite_its_regularizer():
    def overwriting(regularizer):
        learner = multivaw.MultiVAW(regularizer)
        if isinstance(regularizer, np.ndarray):
            regularizer *= 2
        return learner

    assert "wrote into the caller's Λ" in failure({"MultiVAW": overwriting}, only="games")


def test_the_response_comes_only_after_the_prediction():
    requests = []

    class Listening(PythonPort):
        def ask(self, request):
            requests.append(request)
            return super().ask(request)

    assert examination.examine(
        Listening(multivaw), planning.plan(only=["core/VAW/example"]), False
    ).passed
    assert [r["op"] for r in requests] == ["hello", "start", *["predict", "update"] * 3]
    assert all(("y" in request) == (request["op"] == "update") for request in requests)


def test_nothing_checked_is_not_a_pass():
    assert "must list at least one" in failure(object(), only="example")
    assert "none of the learners" in failure({"OGD": multivaw.OGD}, only="VAW")


def test_a_bug_is_not_taken_for_a_refusal():
    with pytest.raises(ZeroDivisionError):
        assert_conforms({"VAW": lambda regularizer: 1 / 0}, only="zero-regularizer")


def with_one_scalar(learner):
    def construct(regularizer):
        if not isinstance(regularizer, float):
            raise ValueError("one number, please")
        return learner(regularizer)

    return construct


def test_a_port_with_one_scalar_passes_if_it_says_so(capsys):
    port = {"VAW": with_one_scalar(textbook("solve", "float64")["VAW"])}
    assert 'can say so, with "lacks"' in failure(port, only="growing-matrix-1")
    assert_conforms(port, skip="hard", lacks=["matrices", "schedules", "refusals"])
    report = capsys.readouterr().out
    assert re.search(r"^VAW +40 +- +1 +1100 +-$", report, re.MULTILINE)
    assert re.search(r"^PASSED: \d+ cases, and \d+ skipped", report, re.MULTILINE)


@pytest.mark.parametrize(
    ("lacks", "skipped"),
    [
        ("matrices", {"singular-growth-matrix", "indefinite-regularizer"}),
        ("schedules", {"singular-growth-matrix", "singular-growth-scalar"}),
        ("refusals", {"indefinite-regularizer", "long-x", "overflow-in-square"}),
    ],
)
def test_only_what_a_port_lacks_is_skipped(lacks, skipped):
    names = ["example", "singular-growth", "indefinite-regularizer", "long-x", "overflow-in-square"]
    port = PythonPort({"VAW": multivaw.VAW}, lacks=[lacks])
    outcome = examination.examine(port, planning.plan(only=names), True)
    assert {case.id.split("/")[2] for case in outcome.skipped} == skipped
    assert len(outcome.results) == 6 - len(skipped)
    suites = ElementTree.fromstring(junit.xml(outcome))
    reasons = [element.get("message") for element in suites.iter("skipped")]
    assert reasons.count(f"the port lacks {lacks}") == len(skipped)


def test_lacks_is_no_way_to_pass_unchecked():
    assert "every chosen case needs" in failure(multivaw, only="invalid/VAW", lacks="refusals")
    assert '"lacks" may list matrices, ' in failure(multivaw, only="example", lacks="matrix")


@pytest.mark.parametrize("kind", ["scalar", "matrix"])
def test_a_port_that_refuses_a_singular_growth_gets_the_hint(kind):
    def strict(Lambda):
        def checked(t):
            if t > 1 and np.linalg.eigvalsh(np.atleast_2d(Lambda(t) - Lambda(t - 1)))[0] < 1e-9:
                raise ValueError("decreasing")
            return Lambda(t)

        return multivaw.FTRL(checked)

    assert "is singular here" in failure({"FTRL": strict}, only=f"singular-growth-{kind}")


def test_another_refusal_does_not_get_that_hint():
    def constant(Lambda):
        return multivaw.FTRL(lambda t: Lambda(t) if t == 1 else -1)

    report = failure({"FTRL": constant}, only="fractional/FTRL/growing-matrix")
    assert "refused predict" in report
    assert "singular" not in report


def test_every_failed_id_is_listed():
    port = PythonPort({"OGD": lambda step, radius: multivaw.OGD(step / 3, radius)})
    outcome = examination.examine(
        port, planning.plan(only=["core/*/mixed-*", "tall", "lure"]), False
    )
    assert len(outcome.failures) > 10
    assert {result.case.id for result in outcome.failures} <= set(reporting.text(outcome).split())


def exact_answer(text):
    port = SimpleNamespace(ask=lambda request: {"prediction": [text]})
    return Conversation(port, exact=True).predict({"x": [1]}, 1)


def test_a_long_fraction_is_read_up_to_a_stated_limit():
    assert exact_answer(f"{'3' * 9000}/{'9' * 9000}") == (Fraction(1, 3),)
    with pytest.raises(BadAnswer, match="the limit is 100,000"):
        exact_answer("7" * 100_001)


def test_a_wrong_forecast_with_very_many_digits_is_reported():
    class Off(multivaw.VAW):
        def predict(self, x):
            return super().predict(x) + Fraction(1, 7**6000)

    assert "actual   [1/" in failure({"VAW": Off}, only="core/VAW", exact=True)
