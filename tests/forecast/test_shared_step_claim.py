"""The audit's claim `shared-step` holds, and rejects steps that are not MultiVAW."""

import numpy as np
import pytest

from multivaw_forecast.default_learner.vaw import SharedVAW
from proofs_check.claims.code import shared_step
from proofs_check.core.evidence import Context, Refuted

predict, regret = SharedVAW.predict, SharedVAW.regret


def ridge(self, X):
    predict(self, X)
    self.theta = np.linalg.solve(self.gram + self.lam * np.eye(len(self.b)), self.b)
    return X @ self.theta


def loose_bound(self):
    loss, best, bound = regret(self)
    return loss, best, 1.01 * bound


@pytest.mark.parametrize("check", shared_step.shared.checks, ids=lambda check: check.id)
@pytest.mark.parametrize(
    ("name", "wrong", "cause"),
    [("predict", ridge, "from paper.py's prediction"), ("regret", loose_bound, "regret and bound")],
)
def test_a_wrong_step_is_rejected(monkeypatch, check, name, wrong, cause):
    monkeypatch.setattr(SharedVAW, name, wrong)
    with pytest.raises(Refuted, match=cause):
        check.function(Context())
