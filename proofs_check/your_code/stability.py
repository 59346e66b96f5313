"""Corollary 2 with its terms for rounding, on ill-conditioned games (`stable=True`)."""

from typing import Any

import numpy as np

from ..accuracy.ill_conditioned import ONE_ROW, SHAPES, Shape, Trial, designs, trials
from ..conformance.cases import INPUTS, Case, Step
from ..conformance.playing import Result
from ..conformance.random_games import as_json
from ..conformance.serving import as_matrices
from ..core.arrays import Floats, rational
from .subject import Subject

FEATURE_VECTORS = 120  # Formula (4) and the Woodbury recursion break the bound well within these.


def instability(subject: Subject, name: str) -> str | None:
    """A game on which rounding makes the class break the bound, in words, or None."""
    constructor = subject.classes[name]

    def make(lam: float, S: Floats, m: int) -> Any:
        size = m * S.shape[1]
        if name == "MetaVAW":
            return constructor(S, lam, m)
        return constructor(lam if name == "VAW" else as_matrices(lam, size), size)

    chosen = designs(FEATURE_VECTORS, np.random.default_rng(subject.seed % 2**64))
    for shape in [ONE_ROW, SHAPES[name]] if name == "MultiVAW" else [SHAPES[name]]:
        for trial in trials(make, shape, chosen):
            if trial.violation():
                return subject.in_words(_as_failure(trial.shortened(), name, shape))
    return None


def _as_failure(trial: Trial, name: str, shape: Shape) -> Result:
    """The trial in the kit's terms, in which it can be printed as calls."""
    game, (nodes, leaves) = trial.game, shape.S.shape
    steps = []
    for X, y in zip(game.Xs, game.ys, strict=True):
        rows = X[::nodes, ::leaves]  # X_t = rows ⊗ S, and the first entry of S is 1.
        inputs = dict(zip(INPUTS[name], as_json(shape.features(rows)), strict=True))
        steps.append(Step(inputs, as_json(y)))
    start = {"lam": float(game.lam)} | ({"S": as_json(shape.S)} if name == "MetaVAW" else {})
    answers = {t: tuple(rational(forecast)) for t, forecast in enumerate(trial.forecasts)}
    problem = (
        f"in float64, {name} does not keep Corollary 2 with its terms for rounding\n"
        f"{trial.violation()}\n"
        f"the game has {trial.name}\n"
        "multivaw.rotations is a form that keeps it"
    )
    return Result(Case(f"hard/{name}/", start, tuple(steps)), answers, len(steps) - 1, problem)
