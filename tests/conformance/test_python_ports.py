"""`assert_conforms`, and what the tolerances let through."""

import pytest
from textbook_ports import textbook

import multivaw
import proofs_check.conformance
from proofs_check.conformance import assert_conforms, running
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
    assert_conforms(port, seed=1, skip=["invalid", "hard"])
    assert "hard/VAW/nearly-collinear" in failure(port, only="hard")


def test_woodbury_fails_every_hard_case_and_no_other():
    port = PythonPort(textbook("woodbury", "float64"))
    outcome = running.run(port, running.plan(skip=["invalid"]), False)
    assert all(result.failed == (result.case.tier == "hard") for result in outcome.results)


def test_a_woodbury_port_is_told_where_it_stands():
    port = {"VAW": textbook("woodbury", "float64")["VAW"]}
    report = failure(port, only=["example", "hard"])
    assert "Failed in hard/VAW: tiny-lambda, unix-seconds, " in report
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
    assert "it must leave the learner as it was" in report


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

    assert_conforms({"OGD": Eager}, only="core", skip="*questions*")
    assert "predict must change nothing" in failure({"OGD": Eager}, only="core")


def test_the_response_comes_only_after_the_prediction():
    requests = []

    class Listening(PythonPort):
        def ask(self, request):
            requests.append(request)
            return super().ask(request)

    assert running.run(Listening(multivaw), running.plan(only=["core/VAW/example"]), False).passed
    assert [r["op"] for r in requests] == ["hello", "start", *["predict", "update"] * 3]
    assert all(("y" in request) == (request["op"] == "update") for request in requests)


def test_nothing_checked_is_not_a_pass():
    assert "must list at least one" in failure(object())
    assert "none of the learners" in failure({"OGD": multivaw.OGD}, only="VAW")


def test_a_bug_is_not_taken_for_a_refusal():
    with pytest.raises(ZeroDivisionError):
        assert_conforms({"VAW": lambda regularizer: 1 / 0}, only="zero-regularizer")
