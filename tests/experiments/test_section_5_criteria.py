"""Each criterion accepts a made-up study that tells the paper's story, and rejects a variant."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from multivaw_forecast import engine
from multivaw_forecast.engine import backtest
from proofs_check.core.evidence import Context, Skipped
from proofs_check.datasets import Dataset, load
from proofs_check.experiments import criteria, omissions, outcomes
from proofs_check.experiments.study import Study, Sweep, grid, run

T, LAMS = 80, np.array([1e-6, 1e-4, 1.0])
t = np.arange(1.0, T + 1)
TRUTH, LINEAR = 100 + t % 2, np.full(T, 100.0)
SLOW = np.where(t < 12, 1, 0.01)


def sweep(levels, total, shape=1 / t):
    return Sweep(LAMS, np.outer(levels, shape), np.tile(total, (len(LAMS), 1)))


def story(**changed):
    data = Dataset("m5", TRUTH[:, None], np.ones((1, 1)), t[:, None], ("Total",), t, 2, "")
    sweeps = {
        "metavaw": sweep([9, 9, 1], LINEAR),
        "multivaw": sweep([9, 9, 3], LINEAR),
        "ftrl": sweep([2, 2, 4], np.where(t == 3, 150, LINEAR)),
        "ogd": sweep([99, 99, 20], np.where(t < 9, 0, np.roll(TRUTH, 1)), SLOW),
    }
    return Study(data, sweeps | changed, np.zeros(T), LINEAR, np.zeros((1, 1)))


@pytest.mark.parametrize(
    ("criterion", "changed"),
    [
        (criteria.ranking, {"ftrl": sweep([1, 2, 4], LINEAR)}),  # a tie is no win
        (criteria.ranking, {"ftrl": sweep([90, 90, 90], LINEAR)}),
        (criteria.ftrl_wins_at_small_lambda, {"ftrl": sweep([2, 10, 4], LINEAR)}),
        (criteria.vaws_meet_at_small_lambda, {"multivaw": sweep([9, 9.1, 3], LINEAR)}),
        (criteria.average_regret_falls, {"ftrl": sweep([2, 2, 4], LINEAR, t**0)}),
        (criteria.average_regret_falls, {"ftrl": sweep([2, 2, 4], LINEAR, 1 / t + 20 * (t == 50))}),
        (criteria.ogd_converges_slower, {"ogd": sweep([999, 999, 900], LINEAR)}),  # high, not slow
        (criteria.ogd_converges_slower, {"ftrl": sweep([2, 2, 4], LINEAR, SLOW)}),
        (criteria.ogd_starts_slowly, {"ogd": sweep([99, 99, 20], TRUTH)}),
        (criteria.ftrl_is_erratic_early, {"ftrl": sweep([2, 2, 4], 1.2 * TRUTH)}),
        (criteria.ftrl_is_erratic_early, {"metavaw": sweep([9, 9, 1], 2 * TRUTH)}),
        (criteria.ogd_lags, {"ogd": sweep([99, 99, 20], TRUTH)}),
        (criteria.ogd_lags, {"ogd": sweep([99, 99, 20], LINEAR)}),
        (criteria.ogd_lags, {"ogd": sweep([99, 99, 20], 100.5 + 4 * (0.5 - t % 2))}),  # oscillates
        (criteria.others_track_the_best_linear, {"ftrl": sweep([2, 2, 4], LINEAR + 5)}),
        (omissions.ranking_without_hindsight, {"ftrl": sweep([0.5, 2, 0.6], LINEAR)}),
        (omissions.ranking_on_second_half, {"ogd": sweep([99, 99, 20], LINEAR, t < 40)}),
        (omissions.naive_forecast_wins, {"ogd": sweep([99, 99, 20], LINEAR, t < 40)}),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_a_criterion_can_fall_either_way(criterion, changed):
    assert criterion(story()).met
    assert not criterion(story(**changed)).met


def test_average_regret_may_dip_below_zero_and_come_back():
    dip = sweep([2, 2, 4], LINEAR, 1 / t - 6 * (t == 30) + 6 * (t == 60))
    assert story(ftrl=dip).average_regret("ftrl")[40] < 0
    assert criteria.average_regret_falls(story(ftrl=dip)).met


def test_naive_errors_use_the_last_value_and_the_last_season():
    errors = omissions.second_half_errors(story())
    assert (errors["last value"], errors["seasonal naive"]) == (40, 0)


def test_lambda_is_chosen_from_past_losses_only():
    losses = np.array([[0.0, 50, 1], [1, 2, 3], [7, 0, 9]])
    chosen = omissions.losses_without_hindsight(Sweep(LAMS, losses, losses))
    assert chosen.tolist() == [7, 50, 3]  # λ = 1 first; then the leader, though it is about to lose


def test_with_changing_S_only_observed_nodes_count_and_a_poor_multivaw_is_rejected():
    jobs = load("employment")
    data = replace(jobs, Y=jobs.Y[:, :3], S=np.array([[1.0, 1], [1, 0], [0, 1]]))
    observed = omissions.patchy_reporting(data, seed=0)
    found = omissions.changing_study(data, observed, deep=False)
    forecasts = backtest(data.Y, data.S, data.X, "multivaw", 0.1, observed=observed)
    expected = np.square(forecasts - data.Y)[observed].sum()
    assert found.sweeps["multivaw"].losses[0].sum() == pytest.approx(expected)
    assert omissions.multivaw_copes_with_change(found, observed).met
    poor = replace(found, sweeps=found.sweeps | {"multivaw": found.sweeps["ogd"]})
    assert not omissions.multivaw_copes_with_change(poor, observed).met


def test_times_decide_the_speed_claim_but_stay_out_of_its_summary(monkeypatch):
    monkeypatch.setattr(criteria, "cpu_seconds", lambda data: {"metavaw": 0.25, "ogd": 0.125})
    outcome = outcomes.speed("employment", Context())
    assert (outcome.refutes, outcome.summary) == (
        True,
        "On US employment, MetaVAW is not the fastest.",
    )
    assert outcome.timings["ogd"] == 0.125


@pytest.mark.parametrize(("ms", "fastest"), [(2, True), (4.5, None), (5.5, None), (9, False)])
def test_a_coarse_clock_ranks_short_runs_but_not_a_near_tie(monkeypatch, ms, fastest):
    """MetaVAW takes `ms`, each rival takes 5 ms, and the clock ticks as on Windows."""
    runs = []
    monkeypatch.setattr(engine, "backtest", lambda *a: runs.append({"metavaw": ms}.get(a[3], 5)))
    monkeypatch.setattr(outcomes.confirmed, "forecasts", lambda *a: None)  # It has no forecasts.
    clock = SimpleNamespace(process_time=lambda: sum(runs) // 15.625 * 0.015625)
    monkeypatch.setattr(criteria, "time", clock)
    if fastest is None:
        with pytest.raises(Skipped, match="too near"):
            outcomes.speed("employment", Context())
    else:
        outcome = outcomes.speed("employment", Context())
        assert outcome.refutes != fastest
        assert outcome.timings["metavaw"] == pytest.approx(ms / 1000, rel=0.125)


def test_without_its_data_an_experiment_is_skipped_and_too_little_is_refused():
    with pytest.raises(Skipped, match="--download"):
        outcomes.ranking("labour", Context())
    with pytest.raises(ValueError, match="more than 160"):
        run(replace(story().data, season=40), {"metavaw": grid(1)})
