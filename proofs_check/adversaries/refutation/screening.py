"""A quick verdict on a draft in float64. It guides the search, and certifies nothing."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Array, Floats
from .competitor import hardest
from .conjecture import Conjecture, Opponent
from .drafts import Draft
from .rounding import allowance, is_tame
from .user_code import FLOAT64, Excluded, Refused, blamed, epsilon, first_of

WORK_PER_GAME = 3  # A game costs this much work beside that of its rounds.
SHORT = 100  # A longer game was grown from one that the bound admitted.
UNPLAYED_SHARE = 0.2  # A game that the bound turns down costs this share of its price.


@dataclass(frozen=True)
class Screened:
    """A draft as judged in float64, at the hardest θ that was found."""

    draft: Draft
    forecasts: list[Array]  # These keep the number type that the learner gave them.
    theta: Floats
    regret: float
    margin: float  # This is the regret minus the bound.
    score: float  # This is the margin as a share of the bound at θ = 0. It ranks the games.
    size: float  # Rounding errors in the margin are proportional to this.
    is_clear: bool  # Rounding in float64 cannot have changed the sign of the margin.
    is_broken: bool  # The margin is positive by more than the learner's own rounding explains.


def screen(
    conjecture: Conjecture,
    draft: Draft,
    opponent: Opponent | None = None,
    theta: Floats | None = None,
) -> Screened:
    """Play a draft, and judge it at θ, which by default is the hardest one that can be found.

    An opponent, if given, chooses the responses. It raises Refused if the learner or the bound has
    no answer, and Excluded if the draft is outside the bound's hypotheses.
    """
    conjecture.work += WORK_PER_GAME
    if opponent:
        # An opponent seldom changes more than signs, so the planned responses can spare a play.
        if conjecture.has_turned_down and draft.T <= SHORT and draft.rounds[-1].y.any():
            _bound_on(draft, conjecture)
            conjecture.work += UNPLAYED_SHARE * conjecture.price(draft)
        played, forecasts = conjecture.play(draft, opponent)
        pairs = zip(draft.rounds, played.rounds, strict=True)
        draft = draft.with_rounds(one._replace(y=new.y.astype(float)) for one, new in pairs)
        bound, is_bound_exact = _bound_on(draft, conjecture)
    else:
        # The bound goes first, so that no time is spent on playing a game that it excludes.
        bound, is_bound_exact = _bound_on(draft, conjecture)
        played, forecasts = conjecture.play(draft)
    in_fractions = is_bound_exact or played.is_exact
    conjecture.screened_exactly.add(in_fractions or forecasts[-1].dtype == object)

    with blamed("the learner's forecast"):
        y_hat = np.concatenate(forecasts).astype(float)
    y = np.concatenate([one.y for one in draft.rounds])
    G, b = draft.normal_equations()
    if theta is None:
        theta = hardest(G, b, draft.Lambdas[-1], bound)
    # This is Σ ‖ŷ_t − y_t‖² − Σ ‖X_t θ − y_t‖², in which Σ ‖y_t‖² has cancelled.
    regret = float(y_hat @ (y_hat - 2 * y) + theta @ (2 * b - G @ theta))
    limit = bound(theta)
    # A game with an infinite bound, or with 0 on both sides, must not count as a close one.
    if limit == math.inf or regret == limit == 0:
        return Screened(draft, forecasts, theta, regret, -math.inf, -math.inf, 0, True, False)

    margin, log_term = float(regret - limit), abs(bound(0 * theta))
    unit = log_term if 0 < log_term < math.inf else abs(regret) + abs(limit) or 1
    size = float(y_hat @ y_hat + y @ y + G.trace() * (theta @ theta) + abs(limit))
    if not math.isfinite(margin + size):
        raise Refused("the regret overflows float64")
    eps = max([FLOAT64, *map(epsilon, forecasts[-1][:1])])
    is_clear = abs(margin) >= allowance(FLOAT64) * size and is_tame(draft)
    is_broken = margin >= allowance(eps) * size and is_tame(draft, eps)
    score = float(margin / unit)
    return Screened(draft, forecasts, theta, regret, margin, score, size, is_clear, is_broken)


def _bound_on(draft: Draft, conjecture: Conjecture) -> tuple[Callable[[Floats], float], bool]:
    """The bound as a function of θ, and whether it had to be given Fractions."""
    try:
        return first_of(
            lambda: (conjecture.bound_in_floats(draft), False),
            lambda: (conjecture.bound_in_floats(draft.exact()), True),
        )
    except (Excluded, Refused):
        conjecture.has_turned_down = True
        conjecture.work += UNPLAYED_SHARE * conjecture.price(draft)
        raise
