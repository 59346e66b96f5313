"""Proposition 3, which is Proposition 4.3 of the paper.

For a fixed injective S and λ > 0, MetaVAW makes exactly the forecasts of MultiVAW-OHF with
Λ_t = λI ⊗ SᵀS. The paper credits MetaVAW to Brégère and co-authors. It runs VAW for each node and
projects the forecasts onto Im S, and Proposition 4.2 gives it the closed form (5).
"""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from strategies import hierarchies, mistuned, seeded

from multivaw import paper


@settings(seeded, max_examples=40)
@given(hierarchies())
def test_proposition_3(hierarchy):
    S, lam, game = hierarchy
    m = len(game.Xs[0])
    Lambda = np.kron(lam * np.eye(m, dtype=int), S.T @ S)
    # The opponent answers the same forecasts in the same way, so all three play one game.
    multivaw_ohf, _ = game.play(paper.MultiVAWOHF(lambda t: Lambda, len(Lambda)), S)
    by_projection, _ = game.play(paper.MetaVAWByProjection(S, lam, m))
    closed_form, _ = game.play(paper.MetaVAW(S, lam, m))
    assert np.array_equal(by_projection, multivaw_ohf)
    assert np.array_equal(closed_form, multivaw_ohf)


def without_projection(self, x):
    """On coherent responses this would be right, so its rejection shows that ours are not."""
    return np.array([run.predict(x) for run in self.runs])


FAULTS = {
    "no_projection": (paper.MetaVAWByProjection, "predict", without_projection),
    "factors_swapped": (paper, "kron", lambda A, B: np.kron(B, A)),
    "mistuned": (paper, "MultiVAWOHF", mistuned(paper.MultiVAWOHF, Fraction(1001, 1000))),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_wrong_learner_breaks_the_equality(fault, monkeypatch):
    monkeypatch.setattr(*FAULTS[fault])
    with pytest.raises(AssertionError):
        test_proposition_3()
