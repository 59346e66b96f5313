"""The experiments on the real data, beside figures computed from Algorithm 1 as printed."""

import os
from pathlib import Path

import pytest

import multivaw
from proofs_check.core.games import play
from proofs_check.datasets import DataMissing, load
from proofs_check.experiments.study import study

# For each method: the regret at λ = 1, the best regret, and the best λ.
EXPECTED = {
    "labour": {
        "metavaw": (274844817.693, 2.11e8, 1.585),
        "multivaw": (1282542557.227, 4.80e8, 39.8),
        "ftrl": (370349577.116, 3.45e8, 0.0224),
        "ogd": (19372354205.62, 2.92e9, 0.01),
    },
    "m5": {
        "metavaw": (5098947408.671, 5.08e9, 1.12),
        "multivaw": (13942806649.97, 5.76e9, 14.1),
        "ftrl": (7026981627.304, 6.66e9, 1e-6),
        "ogd": (361780153704.3, 1.68e11, 0.063),
    },
}


def real(read, name, T):
    folder = os.environ.get("MULTIVAW_DATA")
    try:
        rounds = len(load(name, Path(folder) if folder else None).Y)
    except DataMissing as missing:
        pytest.skip(str(missing))
    if rounds != T:
        pytest.skip(f"the figures are for T = {T}, and this copy has {rounds} rounds")
    return read(name, Path(folder))


@pytest.mark.parametrize(("name", "T"), [("labour", 503), ("m5", 1941)])
def test_the_reference_gives_the_same_regrets(name, T):
    data = real(load, name, T)
    Xs = [multivaw.ohf_features(data.S, x) for x in data.X]
    best = multivaw.best_competitor(Xs, data.Y)
    for method, predictions in {
        "metavaw": play(multivaw.MetaVAW(data.S, 1), data.X, data.Y),
        "ogd": play(multivaw.OGD(1e-9, 1e6), Xs, data.Y),
    }.items():
        regret = multivaw.regret(predictions, Xs, data.Y, best)
        assert regret == pytest.approx(EXPECTED[name][method][0], rel=1e-8)


@pytest.mark.parametrize(
    ("name", "T", "linear_loss"), [("labour", 503, 61468481.4525), ("m5", 1941, 53671023949.40)]
)
def test_the_regrets_are_those_of_algorithm_1(name, T, linear_loss):
    found = real(study, name, T)
    assert found.linear_losses.sum() == pytest.approx(linear_loss, rel=1e-8)
    for method, (at_one, best, lam) in EXPECTED[name].items():
        sweep, regrets = found.sweeps[method], found.regrets(method)
        assert regrets[list(sweep.lams).index(1.0)] == pytest.approx(at_one, rel=1e-8)
        assert (regrets.min(), sweep.lam) == pytest.approx((best, lam), rel=3e-3)
