"""Every case of a run, and the choice among them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import partial

from ..adversaries.opponents import Opponent, fresh_opponents
from .cases import LEARNERS, TIERS, Case, shipped
from .random_games import HIERARCHICAL, REGULARIZERS, Dice, Shape, draw
from .recipes import demanding, rules

GAME_LENGTHS = (3, 3, 4, 4, 5, 5, 6, 6, 8, 8, 12, 30)
# The first shape has a scalar λ, so that even a port that lacks the others meets every opponent.
OPPONENT_SHAPES = (Shape(6, regularizer="scalar"), Shape(24))
# The learners of a hierarchy also play a game on a wide S with each of these numbers of columns.
WIDE_S_COLUMNS = (3, 4, 4, 5, 5, 6, 7, 8)
Match = tuple[Case, Opponent | None]


@dataclass(frozen=True)
class Plan:
    """The cases of a run, each with the opponent that chooses its responses, if it has one."""

    matches: list[Match]
    left_out: int  # This many cases were not chosen.
    seed: int
    paper: bool = False  # Only what a copy of paper.py can pass was chosen.


def plan(
    seed: int = 0,
    only: Sequence[str] = (),
    skip: Sequence[str] = (),
    *,
    exact: bool = False,
    paper: bool = False,
) -> Plan:
    """The chosen cases, in the order of play."""
    ready: dict[str, Case] = {}
    recipes: dict[str, Callable[[Dice], Case]] = {}  # These are drawn only if they are chosen.
    opponents: dict[str, Opponent] = {}
    for learner in LEARNERS:
        ready |= {case.id: case for case in (*shipped(learner), *rules.cases(learner, exact))}
        recipes |= demanding.recipes(learner)
        for number, rounds in enumerate(GAME_LENGTHS, 1):
            id = f"games/{learner}/{number}"
            shape = Shape(rounds, regularizer=REGULARIZERS[number % len(REGULARIZERS)])
            recipes[id] = partial(draw, id, shape=shape)
        for number, d in enumerate(WIDE_S_COLUMNS if learner in HIERARCHICAL else (), 1):
            id = f"games/{learner}/wide-S-{number}"
            shape = Shape(3, d, regularizer="scalar", summing="wide", changing_S=False)
            recipes[id] = partial(draw, id, shape=shape)
        for shape in OPPONENT_SHAPES:
            for opponent in fresh_opponents(shape.rounds or 1):
                id = f"opponents/{learner}/{opponent.__name__.replace('_', '-')}-{shape.rounds}"
                recipes[id], opponents[id] = partial(draw, id, shape=shape), opponent
    ids = sorted([*ready, *recipes], key=lambda id: TIERS.index(id.split("/")[0]))
    wanted, unwanted = ({id for p in given for id in _matching(ids, p)} for given in (only, skip))
    chosen = [id for id in ids if (id in wanted or not only) and id not in unwanted]
    cases = (ready.get(id) or recipes[id](Dice(f"{seed} {id}")) for id in chosen)
    matches = [(c, opponents.get(c.id)) for c in cases if not (paper and c.is_beyond_paper)]
    if not matches:
        raise ValueError("every case is left out")
    return Plan(matches, len(ids) - len(matches), seed, paper)


def _matching(ids: list[str], pattern: str) -> list[str]:
    """The ids that a pattern of --only or --skip stands for.

    It is read as a prefix only if it matches no whole part of an id. So `core/MultiVAW` does not
    choose the cases of MultiVAWOHF.
    """
    whole = f"/{pattern.rstrip('/')}/"
    found = [id for id in ids if whole in f"/{id}/" or fnmatchcase(id, pattern)]
    found = found or [id for id in ids if pattern and f"/{pattern}" in f"/{id}"]
    if not found:
        raise ValueError(
            f"no case matches {pattern!r}: give a tier ({', '.join(TIERS)}), a learner "
            f"({', '.join(LEARNERS)}), or an id or its beginning; --list shows the ids"
        )
    return found
