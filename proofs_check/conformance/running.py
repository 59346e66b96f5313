"""A whole run: the vectors, then fresh games, then the opponents."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase

from ..adversaries.opponents import OPPONENTS, Opponent
from .answers import solved
from .cases import LEARNERS, TIERS, Case, shipped
from .drawing import Dice, Shape, draw
from .naming import named
from .playing import Result, play
from .shrinking import shrink
from .wire import BrokenPort, Conversation, Port

GAME_LENGTHS = (3, 3, 4, 4, 5, 5, 6, 6, 8, 8, 12, 30)
OPPONENT_LENGTHS = (6, 24)


@dataclass(frozen=True)
class Plan:
    matches: list[tuple[Case, Opponent | None]]
    left_out: int
    seed: int


@dataclass
class Run:
    plan: Plan
    exact: bool
    learners: tuple[str, ...] = ()
    results: list[Result] = field(default_factory=list)
    stopped: str = ""  # why the run could not begin

    @property
    def lacking(self) -> tuple[str, ...]:
        return tuple(name for name in LEARNERS if self.learners and name not in self.learners)

    @property
    def failures(self) -> list[Result]:
        return [result for result in self.results if result.failed]

    def has_wrong_formula(self, learner: str) -> bool:
        """If so, wrong numbers in the invalid and hard tiers say nothing more."""
        return any(
            (result.case.learner, result.case.tier) == (learner, "core")
            and result.case.catches != "stateful-predict"
            for result in self.failures
            if not result.broken
        )

    @property
    def passed(self) -> bool:
        return not self.stopped and not self.failures


def plan(seed: int = 0, only: Sequence[str] = (), skip: Sequence[str] = ()) -> Plan:
    """A pattern is a tier, a learner, a case's name, or a glob over whole ids."""
    everything: list[tuple[Case, Opponent | None]] = []
    for learner in LEARNERS:
        everything += [(case, None) for case in shipped(learner)]
        for number, rounds in enumerate(GAME_LENGTHS, 1):
            everything.append((_game(f"games/{learner}/{number}", seed, rounds), None))
        for opponent in OPPONENTS:
            for rounds in OPPONENT_LENGTHS:
                name = f"{opponent.__name__.replace('_', '-')}-{rounds}"
                everything.append((_game(f"opponents/{learner}/{name}", seed, rounds), opponent))
    for pattern in (*only, *skip):
        if not any(_fits(case, [pattern]) for case, _ in everything):
            raise ValueError(
                f"no case matches {pattern!r}: give a tier ({', '.join(TIERS)}), "
                f"a learner ({', '.join(LEARNERS)}), or an id, in which * stands for anything"
            )
    chosen = [m for m in everything if (not only or _fits(m[0], only)) and not _fits(m[0], skip)]
    if not chosen:
        raise ValueError("every case is left out")
    chosen.sort(key=lambda match: TIERS.index(match[0].tier))
    return Plan(chosen, len(everything) - len(chosen), seed)


def _game(id: str, seed: int, rounds: int) -> Case:
    return draw(id, Dice(f"{seed} {id}"), Shape(rounds))


def _fits(case: Case, patterns: Sequence[str]) -> bool:
    return any(p in case.id.split("/") or fnmatchcase(case.id, p) for p in patterns)


def run(port: Port, plan: Plan, exact: bool) -> Run:
    talk, outcome = Conversation(port, exact), Run(plan, exact)
    try:
        outcome.learners = talk.greet()
    except BrokenPort as error:
        outcome.stopped = str(error)
        return outcome
    results: dict[str, list[Result]] = {learner: [] for learner in outcome.learners}
    for case, opponent in plan.matches:
        if case.learner not in results:
            continue
        earlier = results[case.learner]
        result = play(talk, solved(case) if case.tier == "games" else case, opponent)
        is_fresh = case.tier in ("games", "opponents")
        if is_fresh and result.miscalculated and not any(r.shrunk for r in earlier):
            smallest = shrink(talk, result)
            result = smallest if smallest.broken else replace(result, shrunk=smallest)
        earlier.append(result)
        if result.broken:
            break
    outcome.results = [result for some in results.values() for result in named(some, exact)]
    if not outcome.results:
        outcome.stopped = "the port has none of the learners that the chosen cases need"
    return outcome
