"""The large games notice faults that small ones cannot, in every learner and number type."""

import numpy as np
import pytest

from proofs_check.claims.code import wide_tall_long
from proofs_check.core.arrays import equal, rational
from proofs_check.core.evidence import Refuted
from proofs_check.core.games import MatrixGame
from proofs_check.core.implementation import REFERENCE, Implementation
from proofs_check.mistakes import MISTAKES
from proofs_check.oracle import definitions, large_games
from proofs_check.oracle.large_games import Dimensions, large_game, tridiagonal

HIDDEN = [
    pytest.param(mistake, name, id=f"{mistake.name}-{name}")
    for mistake in MISTAKES
    if mistake.kind in (*wide_tall_long.SHAPES, "fractional", "float")
    for name in mistake.learners
]


def is_refuted(name, kind, impl, exact):
    try:
        for shape in wide_tall_long.SHAPES[kind]:
            wide_tall_long.play_large(name, shape, impl, 0, exact=exact)
    except Refuted:
        return True
    return False


@pytest.mark.parametrize(("mistake", "name"), HIDDEN)
def test_each_learner_of_a_hidden_mistake_is_refuted(mistake, name):
    kinds = [mistake.kind] if mistake.kind in wide_tall_long.SHAPES else ["tall", "long"]
    impl = Implementation(**mistake.on_valid_input)
    assert any(is_refuted(name, kind, impl, exact=False) for kind in kinds)
    if name in ("MultiVAW", "OGD"):
        assert is_refuted(name, kinds[0], impl, exact=True) == (mistake.kind != "float")


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("name", wide_tall_long.DEFINED)
def test_every_learner_is_really_played(name, exact, monkeypatch):
    learner = wide_tall_long.DEFINED[name].constructor(REFERENCE)
    predict, factor = learner.predict, rational(1 + 1e-15)[()] if exact else 1 + 1e-6
    monkeypatch.setattr(learner, "predict", lambda *inputs: predict(*inputs) * factor)
    with pytest.raises(Refuted, match=f"^{name} leaves its definition in round 3"):
        wide_tall_long.play_large(name, Dimensions(2, 2, 3, 2, 3), REFERENCE, 0, exact=exact)


@pytest.mark.parametrize("sees_features", [True, False])
def test_the_float_solver_of_the_largest_games_agrees_with_flint(sees_features, monkeypatch):
    game, Lambda = (
        large_game(Dimensions(2, 3, 4, 2, 3), 0, fixed=False, unit_W=False),
        tridiagonal(1, 6),
    )
    parts = (tuple(rational(part)) for part in (game.Vs, game.Ws, game.Ys))
    vectorised = MatrixGame(*parts, None).vectorised(rational(Lambda))
    expected = (definitions.multivaw if sees_features else definitions.ftrl)(vectorised)[1:]
    assert equal(game.forecasts([2, 3], lambda t: Lambda, sees_features=sees_features), expected)
    monkeypatch.setattr(large_games, "EXACT_UNKNOWNS", 0)
    found = game.forecasts([2, 3], lambda t: Lambda, sees_features=sees_features)
    assert np.allclose(found, np.array(expected, dtype=float), rtol=1e-13)
