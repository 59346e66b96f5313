"""Every learner of the reference on wide, tall and long games, on rationals and in float64."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

import multivaw

from ..core.arrays import Array, rational
from ..core.evidence import Context, Outcome, require
from ..core.implementation import Implementation
from ..core.registry import Claim
from ..oracle.large_games import Shape, large_game, stage, tridiagonal

large_games = Claim(
    "large-games",
    "Every learner follows its definition on wide, tall and long games",
    "not in the paper",
    r"""
    Each learner of `multivaw` gives the forecasts that the paper defines: exactly on rationals, and
    to $`10^{-11} \max |y|`$ in float64. The games are wide ($`d`$ or $`m`$ is 32), tall ($`n`$ is
    64) or long (1,000 rounds); in float64, one more has $`d = m = 32`$ and $`n = 64`$ at once.
    $`S`$ is fractional. The regulariser is a matrix, and grows, where the learner allows it.
    """,
    group="code",
)

TOLERANCE = 1e-11  # of max |y|
LAM = 1.5
SHAPES = {
    "wide": (Shape(d=32, m=1, n=2, k=2, T=3), Shape(d=1, m=32, n=2, k=2, T=3)),
    "tall": (Shape(d=2, m=2, n=64, k=2, T=2),),
    "long": (Shape(d=2, m=1, n=2, k=1, T=1000),),
}
ALL_AT_ONCE = Shape(d=32, m=32, n=64, k=1, T=3)
LEARNERS = (
    *("MultiVAW", "FTRL", "OGD", "WoodburyVAW", "VAW"),
    *("MultiVAWOHF", "MatrixVAW", "MetaVAW", "MetaVAWByProjection", "KroneckerVAW"),
)
Convert = Callable[[Any], Any]


@dataclass(frozen=True, eq=False)
class Match:
    """A game as one learner takes it."""

    shape: Shape
    settings: tuple[Any, ...]  # a function gives Λ_t by its stage
    columns: tuple[Array, ...]  # the arguments of `update`, by round
    expected: dict[int, Array]  # by round


def _fitted(shape: Shape, name: str) -> Shape:
    """The nearest shape that the learner takes."""
    if name in LEARNERS[:5]:
        d = max(shape.d, shape.m)
        return replace(shape, d=d, m=1, k=1, n=1 if name == "VAW" else shape.n)
    n = max(shape.n, shape.d + 1) if name in LEARNERS[7:] else shape.n
    return replace(shape, n=n, k=shape.k if name in ("MatrixVAW", "KroneckerVAW") else 1)


@cache
def _match(name: str, shape: Shape, seed: int) -> Match:
    game = large_game(shape, seed, fixed=name in LEARNERS[7:], unit_W=name in LEARNERS[:5])
    Vs, Ws, Ys, V, size = game.Vs, game.Ws, game.Ys, game.Vs[0], shape.d * shape.m
    xs, ys, L = Ws[:, :, 0], game.ys, tridiagonal(1, shape.m)
    rounds = range(shape.T, 1, -41)[::-1]

    def at_stage(stage: int) -> Array:
        return tridiagonal(stage, size)

    def under(Lambda: Callable[[int], Array], sees_features: bool = True) -> dict[int, Array]:
        return {t: game.forecast(t, Lambda(t), sees_features=sees_features) for t in rounds}

    if name == "OGD":
        step = 1 / (4 * shape.n * shape.d)
        radius = 2 * step * shape.n  # it binds at times: a box that always did would hide the step
        forecasts = game.descent(step, radius)
        return Match(shape, (step, radius), (Vs, ys), {t: forecasts[t - 1] for t in rounds})
    if name == "WoodburyVAW":
        return Match(shape, (at_stage(1),), (Vs, ys), under(lambda t: at_stage(1)))
    if name == "KroneckerVAW":  # Proposition B.1
        return Match(shape, (V, L), (Ws, Ys), under(lambda t: np.kron(L, V.T @ V)))
    if name.startswith("MetaVAW"):  # Proposition 4.3
        Lambda = np.kron(LAM * np.eye(shape.m), V.T @ V)
        return Match(shape, (V, LAM), (xs, ys), under(lambda t: Lambda))
    columns = {
        "VAW": (Vs[:, 0], ys[:, 0]),
        "MultiVAWOHF": (Vs, xs, ys),
        "MatrixVAW": (Vs, Ws, Ys),
    }.get(name, (Vs, ys))
    expected = under(lambda t: at_stage(stage(t)), sees_features=name != "FTRL")
    return Match(shape, (at_stage,), columns, expected)


def _forecasts(make: Callable[..., Any], match: Match, convert: Convert) -> Iterator[Array]:
    """vec Ŷ_t in the rounds that are compared."""

    def setting(given: Any) -> Any:
        if not callable(given):
            return convert(given)[()]
        converted = cache(lambda stage: convert(given(stage)))
        return lambda t: converted(stage(t))

    learner = make(*map(setting, match.settings))
    for t, (*features, y) in enumerate(zip(*map(convert, match.columns), strict=True), 1):
        if t in match.expected:
            yield np.ravel(learner.predict(*features), order="F")
        if t < match.shape.T:
            learner.update(*features, y)


def play_large(name: str, shape: Shape, impl: Implementation, seed: int, *, exact: bool) -> Shape:
    """Raise Refuted unless this learner follows its definition. Return the shape that it played."""
    match = _match(name, _fitted(shape, name), seed)
    make = getattr(impl if hasattr(impl, name) else multivaw, name)
    forecasts = _forecasts(make, match, rational if exact else np.asarray)
    allowed = 0 if exact else TOLERANCE * abs(match.columns[-1]).max()
    for (t, expected), actual in zip(match.expected.items(), forecasts, strict=True):
        require(
            actual.shape == expected.shape and (abs(actual - expected) <= allowed).all(),
            f"{name} leaves its definition in round {t} of a game of {match.shape}",
        )
    return match.shape


def _add(kind: str, shapes: tuple[Shape, ...], *, exact: bool, seconds: float) -> None:
    def run(ctx: Context) -> Outcome:
        played = [
            play_large(name, shape, ctx.implementation, ctx.seed, exact=exact)
            for name in LEARNERS
            for shape in dict.fromkeys(_fitted(shape, name) for shape in shapes)
        ]
        sizes = {size: max(getattr(shape, size) for shape in played) for size in "dmnT"}
        reached = ", ".join(f"{size} = {value:,}" for size, value in sizes.items())
        return Outcome(len(played), f"{len(LEARNERS)} learners, up to {reached}", sizes=sizes)

    run.__doc__ = (
        f"Every learner on {kind} games, {'on rationals' if exact else 'in float64'}, beside the "
        "system (3) summed afresh and solved by FLINT (past 64 unknowns, by SciPy). They are "
        "compared in the last round, and in every 41st before it."
    )
    name = f"{kind}-{'on-rationals' if exact else 'in-float64'}"
    large_games.check("exact", name=name, seconds=seconds)(run)


for _kind, _shapes in SHAPES.items():
    _add(_kind, _shapes, exact=True, seconds=3)
    _add(_kind, _shapes + (ALL_AT_ONCE,) * (_kind == "wide"), exact=False, seconds=1.5)
