"""`refute`, and the same attack as a check of a claim. docs/conjectures.md describes both.

A *conjecture* is a user's learner and bound, and a *draft* is a game that is still being changed.
attack.py takes drafts from own_games.py, starting_games.py and trees.py, changes them at random
(mutation.py) and grows them (growth.py, phases.py, ladder.py). Each is *screened*, which is a quick
verdict in floats (screening.py). The first that breaks the bound is shrunk (../shrinking.py), and
then *certified* exactly (certifying.py). If none does, tally.py says how much was tried.
"""

import math
import numbers
import warnings
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import Any, Literal, TypeVar

import numpy as np

from ...core.evidence import Context, Outcome, Refuted
from ...core.games import Game, Inapplicable
from ...core.implementation import Implementation
from ...core.registry import Claim
from ...oracle.case_files import MAX_UNKNOWNS
from .attack import Attack
from .certifying import certify
from .conjecture import Conjecture
from .counterexample import Counterexample
from .drafts import PLAIN, Draft, Round, Setting
from .own_games import own_drafts
from .screening import screen
from .starting_games import from_case
from .user_code import Excluded, fractions

B = TypeVar("B", bound=Callable[..., Any])


def refute(
    learner: Callable[[Any], Any],
    bound: Callable[..., Any],
    *,
    seed: int = 0,
    effort: float = 1,
    summing: Any = None,
    regularizer: Literal["scalar", "growing"] = "scalar",
    games: Iterable[Sequence[Any]] = (),
    verbose: bool = False,
) -> Counterexample | None:
    """A small, certified game on which the learner's regret passes the bound, or None.

    None means that none was found, not that the bound is true. The loss of a round is the
    squared Euclidean distance from the forecast to y_t, with no weights.

    Parameters
    ----------
    learner
        Takes λ and returns a new object with predict(X) and update(X, y), as multivaw.MultiVAW
        does. X is n_t × d, and y has n_t entries.
    bound
        Takes (Xs, ys, λ) and returns a multivaw.bounds.Bound, as multivaw.bounds.corollary_3_2
        does. It may also return any function of θ, or None for a game outside its hypotheses.
    seed
        The same seed gives the same answer, however busy the machine is.
    effort
        A positive number. 1 takes up to about 20 s for a learner as quick as MultiVAW. 10 takes
        about ten times as long, and grows the games further.
    summing
        With an n × d matrix S, the learner has predict(x) and update(x, y), and the bound takes
        (xs, ys, λ). With "changing", they are predict(S, x), update(S, x, y) and (Ss, xs, ys, λ).
        In both cases x has m entries, and the competitor is the d × m matrix Θ.
    regularizer
        With "growing", a non-decreasing function t ↦ Λ_t stands where λ did. Λ_t is a d × d
        matrix, or dm × dm in a hierarchy.
    games
        Your own starting games, each a tuple of what the bound takes, such as (Xs, ys, λ). They are
        rounded to float64, played first, and then changed and grown like the others.
    verbose
        Whether to print how many games the bound admitted, their largest sizes, and the closest.

    Returns
    -------
    Counterexample or None
        It holds `Xs`, `ys`, `lam`, `theta`, `forecasts`, `regret` and `bound` in Fractions, and in
        a hierarchy `Ss` and `xs`. `print` shows it, and `save(path)` writes the game to a file.

    Raises
    ------
    ValueError
        If an argument is none of the above, if no game could be played, or if the learner or the
        bound is at fault. The message names the cause.

    Warns
    -----
    UserWarning
        If none was found, and the bound admitted very few games, or one of `games` did not count,
        or games were set aside since the learner or the bound raised ValueError or ArithmeticError,
        or gave NaN.

    Examples
    --------
    Corollary 3.2 does not hold for ridge regression, which the paper calls FTRL:

    >>> from multivaw import FTRL, bounds
    >>> found = refute(FTRL, bounds.corollary_3_2)
    >>> len(found.ys), found.regret > found.bound
    (2, True)
    """
    if not isinstance(seed, numbers.Integral):
        raise ValueError(f"seed must be a whole number, not {seed!r}")
    if not (isinstance(effort, numbers.Real) and 0 < float(effort) < math.inf):
        raise ValueError(f"effort must be a positive number, not {effort!r}")
    setting = _setting(summing, regularizer)
    attack = Attack(learner, bound, setting, float(effort))
    found = attack.run(int(seed), own_drafts(games, setting))
    if verbose:
        print(attack.tally)
    if found is None:
        for caveat in attack.tally.caveats():
            warnings.warn(f"no counterexample was found, but {caveat}", stacklevel=2)
    return found


def _setting(summing: Any, regularizer: str) -> Setting:
    if not isinstance(regularizer, str) or regularizer not in ("scalar", "growing"):
        raise ValueError(f'regularizer must be "scalar" or "growing", not {regularizer!r:.60}')
    is_growing = regularizer == "growing"
    if summing is None or (isinstance(summing, str) and summing == "changing"):
        return Setting(summing is not None, None, is_growing)
    try:
        S = np.asarray(summing.toarray() if hasattr(summing, "toarray") else summing)
        is_matrix = S.ndim == 2 and S.size > 0 and S.dtype.kind in "biufO"
        exact = fractions(S.ravel()).reshape(S.shape) if is_matrix else None
    except (TypeError, ValueError, OverflowError):
        exact = None
    if exact is None:
        raise ValueError(
            'summing must be None, "changing" or an n × d matrix of finite numbers, '
            f"not {summing!r:.60}"
        )
    if (leaves := len(exact.T)) > MAX_UNKNOWNS:
        raise ValueError(f"summing has {leaves:,} columns, and the limit is {MAX_UNKNOWNS}")
    return Setting(True, exact, is_growing)


def attacked(claim: Claim, learner: Callable[[Implementation], Any]) -> Callable[[B], B]:
    """Decorate a bound, to give the claim a check that tries to `refute` it.

    `learner` picks the constructor from the implementation under audit.
    """

    def add(bound: B) -> B:
        name = bound.__name__.replace("_", "-")

        def check(ctx: Context) -> Outcome:
            attack = Attack(learner(ctx.implementation), bound, PLAIN, 10 if ctx.deep else 1)
            found, tally = attack.run(ctx.seed), attack.tally
            if found:
                why = found.in_words()
                return claim.refuted_by(found.game, why, name=name, cases=tally.admitted)
            summary = ", but ".join(["no counterexample was found", *tally.caveats()])
            return Outcome(tally.admitted, summary, sizes=tally.sizes)

        def replayed(game: Game, impl: Implementation) -> None:
            conjecture = Conjecture(learner(impl), bound)
            exact = Draft(tuple(map(Round, game.Xs, game.ys)), game.lam)
            with suppress(Excluded):
                if found := certify(conjecture, screen(conjecture, from_case(game, PLAIN)), exact):
                    raise Refuted(found.in_words())
            raise Inapplicable("no competitor was found that breaks the bound on this game")

        check.__doc__, check.__module__ = bound.__doc__, bound.__module__
        claim.check("adversarial", name=name, seconds=15)(check)
        claim.replayable(replayed)
        return bound

    return add
