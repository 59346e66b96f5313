"""The claim `coherent-data` needs its hypothesis, and its checks notice a wrong MetaVAW."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from proofs_check.claims.beyond import coherent_data
from proofs_check.core.arrays import rational
from proofs_check.core.evidence import Context, Failed, Refuted, Skipped
from proofs_check.core.games import HierarchyGame, Inapplicable
from proofs_check.core.implementation import REFERENCE
from proofs_check.datasets import load
from proofs_check.experiments.bounds_on_data import Observation

S = rational([[1, 1], [1, 0], [0, 1]])


def game(y):
    return HierarchyGame((S, S), (rational([1]),) * 2, (rational(y),) * 2, Fraction(1))


def test_it_is_false_on_incoherent_responses():
    coherent_data.equals_independent_runs(game([3, 1, 2]), REFERENCE)
    with pytest.raises(Refuted, match="round 2"):
        coherent_data.require_independent_runs(game([4, 1, 2]), REFERENCE)
    with pytest.raises(Inapplicable):
        coherent_data.equals_independent_runs(game([4, 1, 2]), REFERENCE)


def test_it_rejects_another_lambda():
    doubled = replace(REFERENCE, MetaVAW=lambda S, lam: REFERENCE.MetaVAW(S, 2 * lam))
    with pytest.raises(Refuted, match="round 2"):
        coherent_data.equals_independent_runs(game([3, 1, 2]), doubled)


def test_on_data_it_needs_coherence_and_rejects_other_forecasts(monkeypatch):
    jobs = load("employment")  # rounded at its source, so not coherent
    (check,) = (c for c in coherent_data.coherent_data.checks if c.name == "labour")
    seen = Observation(jobs)
    monkeypatch.setattr(coherent_data, "observe", lambda *_: seen)
    with pytest.raises(Skipped, match="not coherent"):
        check.run(Context())
    seen = Observation(replace(jobs, Y=jobs.Y @ jobs.S @ np.linalg.pinv(jobs.S)))
    assert check.run(Context()).cases == 1
    seen.metavaw *= 1 + 1e-8
    with pytest.raises(Failed, match="differ by"):
        check.run(Context())
