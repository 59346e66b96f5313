"""The rigorous verdict on a draft, which alone can make it a counterexample."""

from collections import Counter
from fractions import Fraction
from functools import cache

import numpy as np

from ...core.arrays import Array, equal
from ...oracle.exact import squared_distance
from ...oracle.rigorous import PRECISIONS, total
from ..shrinking import rounded
from .conjecture import Conjecture
from .counterexample import Counterexample
from .drafts import Draft, decimals
from .rounding import allowance, is_mild, is_tame, shaken
from .screening import Screened, screen
from .user_code import FLOAT64, epsilon, first_of, fractions

# A Fraction may have been made from a float, so even an exact bound must fail by this share.
HIDDEN_FLOAT = Fraction(1, 10**13)
# A sum of losses whose denominator could have more bits than this is rounded down instead.
LONGEST_EXACT_SUM = 400_000
REPEATED_ROUNDS = 200  # This many rounds are played twice, to see that the learner repeats itself.


def certify(
    conjecture: Conjecture, screened: Screened, exact: Draft | None = None
) -> Counterexample | None:
    """A counterexample, if the exact regret is above an interval that holds the bound.

    If either side answers in floats, rounding alone could break a true bound. The game must
    then be well conditioned, and the regret must pass the bound by more than rounding explains.
    The game is the draft in decimals, unless `exact` gives its Fractions.
    """
    draft, theta = screened.draft, screened.theta
    game = exact or draft.exact()
    try:
        given, forecast_eps = conjecture.play_as_given(game, only_exact=True)[1], 0.0
    except ValueError:
        given = screened.forecasts
        forecast_eps = max([FLOAT64, *(epsilon(v) for forecast in given for v in forecast)])
    forecasts = tuple(map(fractions, given))
    loss = _loss_from_below(np.concatenate(forecasts), game)
    bound = first_of(
        lambda: conjecture.bound_from_above(game, decimals(theta)),
        lambda: conjecture.bound_from_above(draft, decimals(theta)),
    )
    is_trusted = cache(lambda eps: _is_trusted(conjecture, screened, eps))

    def at(competitor: Array) -> Counterexample | None:
        limit, bound_eps = bound(competitor)
        if limit is None:
            return None
        regret, eps = loss - _loss_of(competitor, game), max(forecast_eps, bound_eps)
        room = Fraction(allowance(eps) * screened.size)
        room += HIDDEN_FLOAT * (abs(limit) + abs(regret))
        if regret <= limit + room or (eps and not is_trusted(eps)):
            return None
        competitor = game.competitor(competitor)
        return Counterexample(game, forecasts, competitor, regret, limit, exact=not eps)

    if (found := at(decimals(theta))) is None:
        return None
    _require_repeatable(conjecture, draft.with_rounds(draft.rounds[:REPEATED_ROUNDS]))
    # The competitor is reported with as few digits as will do.
    plainer = (at(decimals(rounded(theta, digits))) for digits in range(1, 9))
    return next(filter(None, plainer), found)


def _is_trusted(conjecture: Conjecture, screened: Screened, eps: float) -> bool:
    """Whether an answer in floats on this game is accurate enough to refute a bound.

    Where features grow without limit, an update can amplify its errors from round to round
    though every A_t is well conditioned. Such a game is played again with its last bits
    changed, and the margin must stay the same.
    """
    if not is_tame(screened.draft, eps):
        return False
    if is_mild(screened.draft, eps):
        return True
    again = screen(conjecture, shaken(screened.draft), theta=screened.theta)
    return abs(again.margin - screened.margin) <= allowance(eps) * screened.size / 100


def _require_repeatable(conjecture: Conjecture, draft: Draft) -> None:
    first, second = (conjecture.play(draft)[1] for _ in range(2))
    if not all(map(equal, first, second)):
        raise ValueError(
            "the learner forecast differently in two plays of one game: learner(λ) must "
            "return a new learner each time, with any randomness seeded"
        )


def _loss_from_below(y_hat: Array, game: Draft) -> Fraction:
    """The learner's loss: exact, unless its denominator could be longer than LONGEST_EXACT_SUM."""
    y = np.concatenate([one.y for one in game.rounds])
    if sum(v.bit_length() for v in {v.denominator for v in y_hat}) <= LONGEST_EXACT_SUM:
        return squared_distance(y_hat, y)
    return total((y_hat - y) ** 2)(PRECISIONS[2]).low


def _loss_of(theta: Array, game: Draft) -> Fraction:
    """The competitor's loss, exactly. A round that is repeated is computed once."""
    competitor, loss = game.competitor(theta), Fraction(0)
    # Equal rounds of an exact draft share their arrays, so the arrays' ids identify a round.
    rounds = {tuple(map(id, one)): one for one in game.rounds}
    for key, count in Counter(tuple(map(id, one)) for one in game.rounds).items():
        X, y, S, _ = rounds[key]
        forecast = X @ competitor if S is None else S @ (competitor @ X[0])
        loss += count * squared_distance(forecast, y)
    return loss
