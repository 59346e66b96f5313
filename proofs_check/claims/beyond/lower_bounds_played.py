"""The checks of lower_bounds.py: its opponent, against every learner in exact arithmetic."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from multivaw import paper
from proofs_check.adversaries import figure, minimax
from proofs_check.adversaries.minimax import Block, forced
from proofs_check.core.arrays import Array, kron, rational
from proofs_check.core.evidence import Context, Outcome, require
from proofs_check.core.games import HierarchyGame, floats
from proofs_check.core.implementation import Implementation
from proofs_check.core.learner_list import LEARNERS, Inputs, ListedLearner
from proofs_check.core.registry import Claim
from proofs_check.mistakes import MISTAKES
from proofs_check.oracle.exact import squared_distance, squared_norm
from proofs_check.oracle.rigorous import LogTerm, at_most, decimal, exactly, monotone

ONE, Y_BAR, U = Fraction(1), Fraction(2), rational(["3/5", "4/5"])
PAIR = rational([[1, 1], [1, 0], [0, 1]])
TREE = rational([[1, 1, 1], [1, 1, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]])
FIGURE = "figures/lower-bound.png"


@dataclass(frozen=True)
class LowerBoundGame:
    """The game of one of the three lower bounds. The opponent plays each block for K rounds.

    All three are written as hierarchical games. That of `lower-bound` has S = u, so that
    X_t = x_tᵀ ⊗ S is u e_jᵀ.
    """

    blocks: list[Block]
    is_fixed: bool
    squared_norm: Callable[[Array], Fraction] = squared_norm  # This measures a competitor.

    @property
    def scale(self) -> Fraction:
        """The factor of V_K in the statement: dȳ², mȳ² or dmȳ²."""
        return len(self.blocks) * squared_norm(self.blocks[0].S @ self.blocks[0].b)

    def with_one_feature(self) -> "LowerBoundGame":
        return replace(self, blocks=[replace(one, x=one.x[:1]) for one in self.blocks if one.x[0]])


SETTINGS = {
    "lower-bound": LowerBoundGame(minimax.fixed(U[:, None], 2, rational([Y_BAR])), True),
    "minimax-fixed-s": LowerBoundGame(
        minimax.fixed(PAIR, 2, PAIR[0]), True, lambda Theta: squared_norm(PAIR @ Theta)
    ),
    "minimax-changing-s": LowerBoundGame(minimax.changing(rational([1]), 2, 2, Y_BAR), False),
}


class AsHierarchical:
    """Lets any learner play on S_t and x_t. `inputs` turns those into what its `predict` takes."""

    def __init__(self, learner: Any, inputs: Callable[[Array, Array], Sequence[Array]]) -> None:
        self.learner, self.inputs = learner, inputs

    def predict(self, S: Array, x: Array) -> Array:
        self.given = self.inputs(S, x)
        self.forecast = np.asarray(self.learner.predict(*self.given))
        return self.forecast.ravel()

    def update(self, S: Array, x: Array, y: Array) -> None:
        self.learner.update(*self.given, y.reshape(self.forecast.shape))


class OneRunPerRow:
    """A univariate learner for each row of X."""

    def __init__(self, runs: list[Any]) -> None:
        self.runs = runs

    def predict(self, X: Array) -> Array:
        return np.array([run.predict(x) for run, x in zip(self.runs, X, strict=True)])

    def update(self, X: Array, y: Array) -> None:
        for run, x, response in zip(self.runs, X, y, strict=True):
            run.update(x, response)


class MinimaxForecast:
    """The best possible learner in this game.

    When it meets the same S and x for the t-th time, it forecasts c_t times the sum of the earlier
    responses to them.
    """

    def __init__(self, K: int) -> None:
        self.c = minimax.weights(K)
        self.past: dict[tuple[Any, ...], tuple[int, Array]] = {}

    def predict(self, S: Array, x: Array) -> Array:
        seen, total = self.past.setdefault((*S.flat, *x), (0, 0 * S[:, 0]))
        return np.asarray(total * self.c[seen])

    def update(self, S: Array, x: Array, y: Array) -> None:
        seen, total = self.past[*S.flat, *x]
        self.past[*S.flat, *x] = seen + 1, total + y


def _adapted(learner: ListedLearner, impl: Implementation, S: Array) -> AsHierarchical:
    """A new learner of this kind, for a game that starts with the summing matrix S."""
    settings = (S, *learner.settings) if learner.inputs.is_fixed else learner.settings
    new = partial(learner.constructor(impl), *settings)
    player = OneRunPerRow([new() for _ in S]) if learner.inputs == Inputs.ONE_ROW else new()
    return AsHierarchical(player, _INPUTS[learner.inputs])


_INPUTS: dict[Inputs, Callable[[Array, Array], list[Array]]] = {
    Inputs.ROWS: lambda S, x: [kron(x[None], S)],
    Inputs.ONE_ROW: lambda S, x: [kron(x[None], S)],
    Inputs.HIERARCHY: lambda S, x: [S, x],
    Inputs.FIXED_HIERARCHY: lambda S, x: [x],
    Inputs.MATRICES: lambda S, x: [S, x[:, None]],
    Inputs.FIXED_MATRICES: lambda S, x: [x[:, None]],
}


def players(impl: Implementation, setting: LowerBoundGame) -> dict[str, Callable[[], Any]]:
    """For each listed learner that can play this game, a function that makes a new one."""
    return {
        learner.name: partial(_adapted, learner, impl, setting.blocks[0].S)
        for learner in LEARNERS
        if setting.is_fixed or not learner.inputs.is_fixed
    }


def regret_by_definition(game: HierarchyGame, forecasts: list[Array], Theta: Array) -> Fraction:
    theirs = [S @ (Theta @ x) for S, x in zip(game.Ss, game.xs, strict=True)]
    ys = np.concatenate(game.ys)
    ours, best = (squared_distance(np.concatenate(p), ys) for p in (forecasts, theirs))
    return ours - best


def regret(learner: Any, setting: LowerBoundGame, K: int) -> Fraction:
    """The regret that the opponent forces on the learner, in units of the setting's scale."""
    game, forecasts, Theta = forced(learner, setting.blocks, K)
    require(setting.squared_norm(Theta) <= setting.scale, "the competitor is outside the ball")
    return regret_by_definition(game, forecasts, Theta) / setting.scale


def _margin(name: str, learner: Any, setting: LowerBoundGame, K: int) -> Fraction:
    """Require that the regret is at least V_K, rounded up. Return their ratio."""
    ratio = regret(learner, setting, K) / minimax.value(K).high
    require(ratio >= 1, f"with K = {K}, {name} has {decimal(ratio, 6)} times the stated regret")
    return ratio


def _sizes(setting: LowerBoundGame, K: int) -> dict[str, int]:
    (n, d), m = setting.blocks[0].S.shape, len(setting.blocks[0].x)
    return {"d": d, "m": m, "n": n, "T": K * len(setting.blocks)}


def add_games(claim: Claim) -> None:
    """Give one of the three lower bounds the checks that play its game."""
    setting = SETTINGS[claim.id]

    @claim.check("adversarial", seconds=0.2)
    def every_learner(ctx: Context) -> Outcome:
        """The opponent of the proof plays each learner of the reference that takes this game, in
        exact arithmetic. The regret is computed from its definition."""
        lengths = (1, 2, 5, 12, 60) if ctx.deep else (3,)
        margins = {
            (name, K): _margin(name, new(), setting, K)
            for name, new in players(ctx.implementation, setting).items()
            for K in lengths
        }
        least = min(ratio for (_, K), ratio in margins.items() if lengths[-1] == K)
        summary = f"at K = {lengths[-1]}, the least regret is {float(least):.2f} times the bound"
        return Outcome(len(margins), summary, sizes=_sizes(setting, lengths[-1]))

    @claim.check("adversarial", seconds=0.5)
    def every_mistake(ctx: Context) -> Outcome:
        """The same against each wrong implementation of the catalogue that takes this game, with
        one of its learners and one feature (deep: all its learners, two features, and past round
        20). None is shown the response early."""
        K, games, played = 12 if ctx.deep else 3, 0, 0
        game = setting if ctx.deep else setting.with_one_feature()
        for mistake in MISTAKES:
            seats = players(mistake.implementation, game)
            names = [name for name in seats if name in mistake.learners][: None if ctx.deep else 1]
            for name in names:
                _margin(f"{name} with the mistake {mistake.name}", seats[name](), game, K)
            games, played = games + len(names), played + bool(names)
        return Outcome(games, f"{played} mistakes, with K = {K}", sizes=_sizes(game, K))

    @claim.check("adversarial")
    def minimax_forecast(ctx: Context) -> Outcome:
        """The forecast c_t s has exactly the stated regret, so that the opponent forces no more.
        Beyond K = 12 the digits of c_t are too many to keep. Each c_t is then rounded down to a
        multiple of 2⁻⁹⁶, and the regret must lie within K³ such steps of their sum."""
        lengths = (*range(1, 14), 100, 1000) if ctx.deep else (1, 2, 3, 8, 30)
        for K in lengths:
            low, high = minimax.value(K)
            rounding = 0 if low == high else Fraction(K**3, minimax.GRID)
            above = regret(MinimaxForecast(K), setting, K) - low
            require(0 <= above <= rounding, f"with K = {K}, it is off by {decimal(above, 3)}")
        return Outcome(
            len(lengths),
            f"equal up to K = {max(K for K in lengths if K <= minimax.EXACT_UP_TO)}",
            sizes=_sizes(setting, lengths[-1]),
        )


def size_of_the_value(ctx: Context) -> Outcome:
    """log K − log(1 + log K) ≤ V_K ≤ 1 + log K, with V_K and the logarithms enclosed."""
    lengths = (*range(1, 200), 1000, 100_000) if ctx.deep else (*range(1, 9), 50, 1000)

    def enclosed(K: int) -> Fraction:
        low, high = minimax.value(K)
        log_K = LogTerm(ONE, exactly(Fraction(K)))
        least = LogTerm(ONE, monotone(lambda z: K / (1 + z), log_K))
        require(at_most(least, exactly(low)), f"V_{K} is too small")
        require(at_most(exactly(high - 1), log_K), f"V_{K} is too large")
        return low

    values = list(map(enclosed, lengths))
    return Outcome(len(values), f"V_{lengths[-1]} = {float(values[-1]):.4f}")


def between_the_bounds(ctx: Context) -> Outcome:
    """The learners of paper.py in float64, against the same opponent, as T grows. Each stays above
    the lower bound, and the learner that the upper bound is for stays below it."""
    horizons = [6 * 4**k for k in range(6 if ctx.deep else 4)]
    panels = {
        "Fixed S, a tree with 3 leaves": _curves(minimax.fixed(TREE, 1, TREE[0]), horizons),
        "Changing S, which shows one of 3 leaves": _curves(
            minimax.changing(U, 3, 1, ONE), horizons
        ),
    }
    caption = "Regret against the opponent of the lower bounds, with one feature and λ = 1"
    return Outcome(
        sum(len(horizons) * (len(curves) - 2) for curves in panels.values()),
        markdown=f"![{caption}]({FIGURE})\n\nEach point is a game of its own, as the "
        "opponent knows T. The upper bound is for MetaVAW on the left, and for MultiVAW-OHF on the "
        "right. OGD's step is 1/(2√K ‖S_t‖²_F), for K rounds with each leaf or feature.",
        files={FIGURE: figure.between_the_bounds(panels, horizons)},
    )


def _curves(exact: list[Block], horizons: list[int]) -> dict[str, list[float]]:
    """Each learner's regret ÷ ȳ² at each horizon, and both bounds. With one feature, X_t is S_t."""
    blocks = [Block(*floats([block.S, block.x, block.b])) for block in exact]
    S, is_fixed = blocks[0].S, len(blocks) == 1
    identity, d = np.eye(S.shape[1]), S.shape[1]
    curves: dict[str, list[float]] = {}
    for K in (T // len(blocks) for T in horizons):
        step = 1 / (2 * K**0.5 * np.sum(S**2))
        learners = {
            "MultiVAW-OHF": AsHierarchical(paper.MultiVAW(lambda t: identity, d), lambda S, x: [S]),
            "FTRL": AsHierarchical(paper.FTRL(lambda t: identity, d), lambda S, x: [S]),
            "OGD": AsHierarchical(paper.OGD(step, 1.0, d), lambda S, x: [S]),
        }
        if is_fixed:
            learners["MetaVAW"] = AsHierarchical(paper.MetaVAW(S, 1.0, 1), lambda S, x: [x])
        point = {}
        for name, learner in learners.items():
            game, forecasts, Theta = forced(learner, blocks, K)
            total = paper.regret(forecasts, game.Ss, game.ys, Theta[:, 0])
            point[name] = float(total / (game.ys[0] @ game.ys[0]))
        lower, upper = (len(blocks) * float(v) for v in (minimax.value(K).low, 1 + math.log1p(K)))
        require(min(point.values()) >= lower, f"with K = {K}, a regret is below the lower bound")
        matched = point["MetaVAW" if is_fixed else "MultiVAW-OHF"]
        require(matched <= upper, f"with K = {K}, a regret is above its upper bound")
        for name, value in (point | {"upper bound": upper, "lower bound": lower}).items():
            curves.setdefault(name, []).append(value)
    return curves
