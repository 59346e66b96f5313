"""Every learner of the reference on wide, tall and long games, on rationals and in float64."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np

from proofs_check.core.arrays import Array, rational
from proofs_check.core.evidence import Context, Outcome, require
from proofs_check.core.implementation import Implementation
from proofs_check.core.learner_list import LEARNERS, Definition, Inputs
from proofs_check.core.registry import Claim
from proofs_check.oracle.definitions import ExactOGD, forecasts
from proofs_check.oracle.large_games import Dimensions, large_game, stage, tridiagonal

large_games = Claim(
    "large-games",
    "Every learner follows its definition on wide, tall and long games",
    "not in the paper",
    r"""
    Each learner that the paper defines gives the forecasts that it should: exactly on rationals,
    and to $`10^{-11} \max |y|`$ in float64. The games are wide ($`d`$ or $`m`$ is 32), tall ($`n`$
    is 64) or long (1,000 rounds); in float64, one more has $`d = m = 32`$ and $`n = 64`$ at once.
    $`S`$ is fractional. The regulariser is a matrix, and grows, where the learner allows it.
    """,
    group="code",
)

TOLERANCE = 1e-11  # An error is measured as a share of max |y|.
LAM = 1.5
SHAPES = {
    "wide": (Dimensions(d=32, m=1, n=2, k=2, T=3), Dimensions(d=1, m=32, n=2, k=2, T=3)),
    "tall": (Dimensions(d=2, m=2, n=64, k=2, T=2),),
    "long": (Dimensions(d=2, m=1, n=2, k=1, T=1000),),
}
ALL_AT_ONCE = Dimensions(d=32, m=32, n=64, k=1, T=3)
DEFINED = {learner.name: learner for learner in LEARNERS if learner.follows}
VECTOR_MODEL = (Inputs.ROWS, Inputs.ONE_ROW)
MATRIX_MODEL = (Inputs.MATRICES, Inputs.FIXED_MATRICES)
Convert = Callable[[Any], Any]


@dataclass(frozen=True, eq=False)
class FittedGame:
    """A game in the form that one learner takes, with the forecasts that it should give."""

    shape: Dimensions
    settings: tuple[Any, ...]  # These go to the constructor. A function gives Λ_t from `stage(t)`.
    columns: tuple[Array, ...]  # These are the arguments of `update`, each with a row for a round.
    expected: dict[int, Array]  # The keys are the rounds in which the forecasts are compared.


def _nearest_shape(shape: Dimensions, inputs: Inputs) -> Dimensions:
    """The nearest shape that a learner with these inputs takes."""
    if inputs in VECTOR_MODEL:
        n = 1 if inputs == Inputs.ONE_ROW else shape.n
        return replace(shape, d=max(shape.d, shape.m), m=1, k=1, n=n)
    n = max(shape.n, shape.d + 1) if inputs.is_fixed else shape.n
    return replace(shape, n=n, k=shape.k if inputs in MATRIX_MODEL else 1)


@cache
def _fitted_game(inputs: Inputs, follows: Definition, shape: Dimensions, seed: int) -> FittedGame:
    game = large_game(shape, seed, fixed=inputs.is_fixed, unit_W=inputs in VECTOR_MODEL)
    Vs, Ws, Ys, V, xs, ys = game.Vs, game.Ws, game.Ys, game.Vs[0], game.Ws[:, :, 0], game.ys
    columns = {
        Inputs.ROWS: (Vs, ys),
        Inputs.ONE_ROW: (Vs[:, 0], ys[:, 0]),
        Inputs.HIERARCHY: (Vs, xs, ys),
        Inputs.FIXED_HIERARCHY: (xs, ys),
        Inputs.MATRICES: (Vs, Ws, Ys),
        Inputs.FIXED_MATRICES: (Ws, Ys),
    }[inputs]
    rounds, size = range(shape.T, 1, -41)[::-1], shape.d * shape.m
    at_stage = partial(tridiagonal, size=size)
    settings: tuple[Any, ...]
    match follows:
        case Definition.MULTIVAW | Definition.FTRL:
            settings, sees = (at_stage,), follows == Definition.MULTIVAW
            expected = game.forecasts(rounds, lambda t: at_stage(stage(t)), sees_features=sees)
        case Definition.CONSTANT_MULTIVAW:
            settings, expected = (at_stage(1),), game.forecasts(rounds, lambda t: at_stage(1))
        case Definition.METAVAW:  # By Proposition 4.3, it is MultiVAW under λI ⊗ SᵀS.
            Lambda = np.kron(LAM * np.eye(shape.m), V.T @ V)
            settings, expected = (V, LAM), game.forecasts(rounds, lambda t: Lambda)
        case Definition.KRONECKER:  # By Proposition B.1, it is MultiVAW under Λ̃ ⊗ VᵀV.
            L = tridiagonal(1, shape.m)
            settings, expected = (V, L), game.forecasts(rounds, lambda t: np.kron(L, V.T @ V))
        case Definition.OGD:
            # This box binds only at times. One that always did would hide the length of the step.
            step = 1 / (4 * shape.n * shape.d)
            settings = step, 2 * step * shape.n
            expected = forecasts(ExactOGD(size, *settings), game.Xs, ys, rounds)
    return FittedGame(shape, settings, columns, dict(zip(rounds, expected, strict=True)))


def _forecasts(make: Callable[..., Any], fitted: FittedGame, convert: Convert) -> Iterator[Array]:
    """vec Ŷ_t in the rounds that are compared."""

    def setting(given: Any) -> Any:
        if not callable(given):
            return convert(given)[()]
        converted = cache(lambda stage: convert(given(stage)))
        return lambda t: converted(stage(t))

    learner = make(*map(setting, fitted.settings))
    for t, (*features, y) in enumerate(zip(*map(convert, fitted.columns), strict=True), 1):
        if t in fitted.expected:
            yield np.ravel(learner.predict(*features), order="F")
        if t < fitted.shape.T:
            learner.update(*features, y)


def play_large(
    name: str, shape: Dimensions, impl: Implementation, seed: int, *, exact: bool
) -> Dimensions:
    """Raise Refuted unless this learner follows its definition. Return the shape that it played."""
    learner = DEFINED[name]
    fitted = _fitted_game(
        learner.inputs, learner.follows, _nearest_shape(shape, learner.inputs), seed
    )
    found = _forecasts(learner.constructor(impl), fitted, rational if exact else np.asarray)
    allowed = 0 if exact else TOLERANCE * abs(fitted.columns[-1]).max()
    for (t, expected), actual in zip(fitted.expected.items(), found, strict=True):
        require(
            actual.shape == expected.shape and (abs(actual - expected) <= allowed).all(),
            f"{name} leaves its definition in round {t} of a game of {fitted.shape}",
        )
    return fitted.shape


def every_learner(shapes: tuple[Dimensions, ...], exact: bool, ctx: Context) -> Outcome:
    played = [
        play_large(name, shape, ctx.implementation, ctx.seed, exact=exact)
        for name, learner in DEFINED.items()
        for shape in dict.fromkeys(_nearest_shape(shape, learner.inputs) for shape in shapes)
    ]
    sizes = {size: max(getattr(shape, size) for shape in played) for size in "dmnT"}
    reached = ", ".join(f"{size} = {value:,}" for size, value in sizes.items())
    return Outcome(len(played), f"{len(DEFINED)} learners, up to {reached}", sizes=sizes)


def _add(kind: str, shapes: tuple[Dimensions, ...], *, exact: bool) -> None:
    numbers, seconds = ("on rationals", 3) if exact else ("in float64", 1.5)
    how = (
        f"Every learner on {kind} games, {numbers}, beside the system (3) summed afresh and solved "
        "by FLINT (past 64 unknowns, by SciPy). They are compared in the last round, and in every "
        "41st before it."
    )
    name = f"{kind} {numbers}".replace(" ", "-")
    large_games.add("exact", name, every_learner, shapes, exact, seconds=seconds, how=how)


for _kind, _shapes in SHAPES.items():
    _add(_kind, _shapes, exact=True)
    _add(_kind, (*_shapes, ALL_AT_ONCE) if _kind == "wide" else _shapes, exact=False)
