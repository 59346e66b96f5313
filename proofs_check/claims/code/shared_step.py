"""The step that the default forecaster shares among all series is the paper's MultiVAW."""

from fractions import Fraction
from typing import Any
from unittest import mock

import numpy as np

from multivaw import bounds, paper
from proofs_check.core.evidence import Context, Outcome, Skipped, require
from proofs_check.core.registry import Claim

TOLERANCE = 1e-9
# A round holds X_t, y_t, and the prediction that was made of y_t.
Round = tuple[Any, Any, Any]

shared = Claim(
    "shared-step",
    "The default forecaster's shared step is MultiVAW",
    "not in the paper",
    r"""
    `multivaw forecast` corrects its forecasts by $`X_t \theta_t`$, where $`X_t`$ has a row
    for each series. Within $`10^{-9}`$, that is what `paper.py` predicts from the same rows and
    responses with $`\Lambda_t = \lambda I`$, and `regret.csv` holds that game's regret and the
    bound of Theorem 3.1. Nothing is claimed of the steps before and after this one.
    """,
    group="code",
)


def _compare(rounds: list[Round], lam: Any, reported: tuple[float, float]) -> None:
    """`reported` is the regret and its bound. Rows of zeros stand for series that are absent."""
    d = rounds[0][0].shape[1]
    reference = paper.MultiVAW(lambda t: lam * paper.eye(d), d)
    Xs, ys, expected = [], [], []
    for t, (X, y, made) in enumerate(rounds, 1):
        there = (X != 0).any(axis=1)
        require(not made[~there].any() and not y[~there].any(), f"round {t}: an absent row counts")
        if there.any():
            Xs.append(X[there].astype(float))
            ys.append(y[there].astype(float))
            expected.append(reference.predict(X[there]).astype(float))
            reference.update(X[there], y[there])
            gap = np.abs(made[there] - expected[-1]).max()
            require(gap <= TOLERANCE, f"round {t}: {gap:.2g} from paper.py's prediction")
    best = np.linalg.lstsq(np.vstack(Xs), np.concatenate(ys), rcond=1e-5)[0]
    due = paper.regret(expected, Xs, ys, best), bounds.theorem_3_1(Xs, ys, float(lam))(best)
    require(np.allclose(reported, due, rtol=1e-6), f"regret and bound are {reported}, not {due}")


@shared.check("exact", seconds=0.3)
def small_games(ctx: Context) -> Outcome:
    """Beside `paper.py` in rational arithmetic, with a number of rows that changes each round."""
    # This is imported here, so that listing the claims does not load the forecaster.
    from multivaw_forecast.default_learner.vaw import SharedVAW

    rng, games = ctx.rng(), 60 if ctx.deep else 6
    for _ in range(games):
        d, lam = int(rng.integers(1, 5)), Fraction(int(rng.integers(1, 400)), 4)
        step, rounds = SharedVAW(d, float(lam)), []
        for rows in rng.integers(1, 7, 8):
            X, y = rng.choice([-9, -2, -1, 1, 3, 10], (rows, d)), rng.integers(-4, 5, rows)
            rounds.append((X.astype(object), y.astype(object), step.predict(X.astype(float))))
            step.update(X.astype(float), y.astype(float))
        loss, best, bound = step.regret()
        _compare(rounds, lam, (loss - best, bound))
    return Outcome(games)


@shared.check("data", seconds=1.5)
def in_the_forecaster(ctx: Context) -> Outcome:
    """The rounds that `Forecaster` plays on the employment data, with gaps and a late start."""
    try:
        import pandas as pd
    except ImportError:
        raise Skipped("the forecaster needs the package pandas: install it") from None

    from multivaw_forecast import Forecaster
    from multivaw_forecast.default_learner.vaw import SharedVAW
    from multivaw_forecast.employment import load_employment

    jobs, rounds, update = load_employment(), [], SharedVAW.update
    table = pd.DataFrame(jobs.Y, pd.DatetimeIndex(jobs.dates), list(jobs.nodes))[:48]
    table = table[list(jobs.leaves)].rename_axis(index="ds", columns="unique_id")
    table = table.mask(ctx.rng().random(table.shape) < 0.05)
    table.iloc[:20, 0] = np.nan

    def recorded(step: SharedVAW, X: Any, y: Any) -> None:
        rounds.append((X.copy(), y.copy(), X @ step.theta))
        update(step, X, y)

    S_df = pd.DataFrame(jobs.S, pd.Index(jobs.nodes, name="unique_id"), list(jobs.leaves))
    with mock.patch.object(SharedVAW, "update", recorded):
        row = Forecaster().fit(table.unstack().rename("y").reset_index(), S_df).regret().iloc[0]
    _compare(rounds, row.lam, (row.regret, row.bound))
    require(row.regret <= row.bound, "the regret is above the bound of Theorem 3.1")
    return Outcome(len(rounds), f"{rounds[0][0].shape[1]} columns, and up to {len(S_df)} rows")
