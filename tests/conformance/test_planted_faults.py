"""Faults that small, whole or gentle input hides are caught in every learner that can have them."""

from functools import cache

import numpy as np
import pytest
from textbook_ports import textbook

import multivaw
from proofs_check.conformance.cases import DEMANDING, LEARNERS
from proofs_check.conformance.expected import with_expected
from proofs_check.conformance.planning import plan
from proofs_check.conformance.playing import play
from proofs_check.conformance.protocol import Conversation
from proofs_check.conformance.serving import PythonPort

PLAIN = textbook("solve", "float64")
MATRIX = ("MultiVAW", "MultiVAWOHF", "FTRL", "OGD")
SCHEDULED = ("MultiVAW", "VAW", "MultiVAWOHF", "FTRL")
SUMMED = ("MultiVAWOHF", "MetaVAW")


@cache
def cases(pattern):
    return [with_expected(case) for case, _ in plan(only=[pattern]).matches]


def failed(port, some):
    return (case.id for case in some if play(Conversation(port, False), case).failed)


class Misreading(PythonPort):
    """A right port that applies `fault` to these fields of each request, given the round."""

    def __init__(self, fields, fault):
        super().__init__(PLAIN)
        self.fields, self.fault = fields.split(), fault

    def ask(self, request):
        self.t = 1 if request["op"] == "start" else self.t
        misread = {k: self.fault(np.array(request[k]), self.t) for k in self.fields if k in request}
        self.t += request["op"] == "update"
        return super().ask(request | {k: v.tolist() for k, v in misread.items()})


def without_column(j):
    return lambda a, t: a * (np.arange(a.shape[-1]) != j)


def first_rows(n):
    return lambda a, t: (a.T * (np.arange(len(a)) < n)).T


def banded(a, t):
    return np.triu(np.tril(a, 30), -30) if a.ndim > 1 else a


def single(a, t):
    return a.astype("float32")


# name: (tier, learners, fields, fault)
FAULTS = {
    "sixth-column": ("wide", (*MATRIX, "MetaVAW"), "X S", without_column(5)),
    "last-column": ("wide", (*MATRIX, "MetaVAW"), "X S", without_column(39)),
    "last-feature": ("wide", ("VAW", *SUMMED), "x", without_column(39)),
    "rows-of-features": ("tall", (*MATRIX, "MetaVAW"), "X S", first_rows(128)),
    "rows-of-responses": ("tall", (*MATRIX, "MetaVAW"), "y", first_rows(128)),
    "late-responses": ("long", LEARNERS, "y", lambda a, t: a * (t <= 1024)),
    "whole-S": ("fractional", SUMMED, "S", lambda a, t: np.trunc(a)),
    "single-S": ("fractional", SUMMED, "S", single),
    "single-settings": ("fractional", LEARNERS, "regularizer lam step", single),
    "single-radius": ("fractional", ["OGD"], "radius", single),
}
OF_REGULARIZERS = {
    "wide/{}/matrix": ("regularizer", banded),
    "wide/{}/growing-matrix": ("schedule", banded),
    "fractional/{}/matrix": ("regularizer", single),
    "fractional/{}/growing-matrix": ("schedule", single),
    "long/{}/growing-scalar": ("schedule", lambda a, t: a[np.arange(len(a)).clip(0, 1024)]),
    "long/{}/growing-matrix": ("schedule", lambda a, t: a[np.arange(len(a)).clip(0, 1024)]),
}


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_is_caught_even_with_one_scalar(name):
    tier, learners, fields, fault = FAULTS[name]
    for learner in learners:
        scalar = [case for case in cases(f"{tier}/{learner}") if not case.needs]
        assert any(failed(Misreading(fields, fault), scalar)), learner


@pytest.mark.parametrize("id", OF_REGULARIZERS)
def test_a_fault_in_the_regularizer_is_caught(id):
    for learner in SCHEDULED:
        some = [
            case for case in cases(f"{id.split('/')[0]}/{learner}") if case.id == id.format(learner)
        ]
        assert any(failed(Misreading(*OF_REGULARIZERS[id]), some)), learner


@pytest.mark.parametrize("tier", DEMANDING)
def test_without_a_fault_that_port_passes_within_small_tolerances(tier):
    some = cases(tier if tier != "long" else "long/MetaVAW")
    assert not any(failed(Misreading("X S x y regularizer schedule", lambda a, t: a), some))
    assert max(step.tolerance for case in some for step in case.steps) < 1e-7


def by_determinant(M):
    return (M.diagonal() >= 0).all() and np.linalg.det(M) >= -1e-9


def by_pairs(M):
    return (M.diagonal() >= 0).all() and (np.outer(M.diagonal(), M.diagonal()) >= M**2).all()


def by_leading_minors(M):
    return all(np.linalg.det(M[:k, :k]) >= -1e-9 for k in range(1, len(M) + 1))


def by_eigenvalues(M):
    return np.linalg.eigvalsh(M)[0] >= -1e-9


class Checking(PythonPort):
    """The plain port, with a test of Λ_1 and of each growth."""

    def __init__(self, is_semidefinite, in_empty_rounds=True):
        super().__init__(PLAIN)
        self.is_semidefinite, self.in_empty_rounds = is_semidefinite, in_empty_rounds

    def ask(self, request):
        if request["op"] == "start":
            given = request.get("schedule") or [request["regularizer"]] * 3
            Lambdas = [np.array(v) if np.ndim(v) else v * np.eye(3) for v in [0, *given]]
            self.growths = list(np.diff(Lambdas, axis=0))
        is_empty = [] in (request.get("X"), request.get("S"))
        if (self.in_empty_rounds or not is_empty) and not self.is_semidefinite(self.growths[0]):
            return {"error": "not semidefinite"}
        self.growths = self.growths[request["op"] == "update" :]
        return super().ask(request)


@pytest.mark.parametrize(
    ("shortcut", "name"),
    [
        ((by_determinant,), "indefinite-positive-determinant-regularizer"),
        ((by_determinant,), "decreasing-positive-determinant"),
        ((by_pairs,), "indefinite-definite-pairs-regularizer"),
        ((by_pairs,), "decreasing-definite-pairs"),
        ((by_leading_minors,), "decreasing-zero-pivot"),
        ((by_eigenvalues, False), "decreasing-in-empty-round"),
        ((by_eigenvalues, False), "indefinite-in-empty-round"),
    ],
)
def test_a_shortcut_to_definiteness_is_caught(shortcut, name):
    assert len(list(failed(Checking(*shortcut), cases(name)))) == len(cases(name)) >= 3
    assert not any(failed(Checking(by_eigenvalues), cases(name)))


class Hiding(PythonPort):
    """It refuses a prediction that is not finite, but takes an update that spoils it."""

    def ask(self, request):
        reply = super().ask(request)
        return reply if np.isfinite(reply.get("prediction", 0)).all() else {"error": "overflow"}


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("learner", LEARNERS)
def test_an_overflow_must_be_refused_before_it_spoils_the_learner(learner):
    some = cases(f"invalid/{learner}/overflow")
    assert any(failed(PythonPort(PLAIN), some))
    assert any(failed(Hiding(PLAIN), some))
    assert not any(failed(PythonPort(multivaw), some))
