"""A whole run of the chosen cases against one port."""

import time
from dataclasses import dataclass, field, replace

from .answers import solved
from .cases import LEARNERS, Case
from .naming import named
from .planning import Plan
from .playing import Result, play
from .shrinking import shrink
from .wire import BrokenPort, Conversation, Port


@dataclass
class Run:
    plan: Plan
    exact: bool
    learners: tuple[str, ...] = ()
    lacks: tuple[str, ...] = ()
    results: list[Result] = field(default_factory=list)
    skipped: list[Case] = field(default_factory=list)  # they need what the port lacks
    stopped: str = ""  # why the run could not begin
    greeting_seconds: float = 0.0

    @property
    def absent_learners(self) -> tuple[str, ...]:
        return tuple(name for name in LEARNERS if self.learners and name not in self.learners)

    @property
    def failures(self) -> list[Result]:
        return [result for result in self.results if result.failed]

    def has_wrong_formula(self, learner: str) -> bool:
        """If so, wrong numbers in the other tiers say nothing more."""
        return any(
            (result.case.learner, result.case.tier) == (learner, "core")
            and result.case.catches != "stateful-predict"
            for result in self.failures
            if not result.broken
        )

    @property
    def passed(self) -> bool:
        return not self.stopped and not self.failures


def run(port: Port, plan: Plan, exact: bool) -> Run:
    talk, outcome, began = Conversation(port, exact), Run(plan, exact), time.perf_counter()
    try:
        outcome.learners, outcome.lacks = talk.greet()
    except BrokenPort as error:
        outcome.stopped = str(error)
    outcome.greeting_seconds = time.perf_counter() - began
    if outcome.stopped:
        return outcome
    results: dict[str, list[Result]] = {learner: [] for learner in outcome.learners}
    matches = []
    for case, opponent in plan.matches:
        if case.learner in results and set(case.needs) & set(outcome.lacks):
            outcome.skipped.append(case)
        elif case.learner in results:
            matches.append((case, opponent))
    for case, opponent in matches:
        earlier = results[case.learner]
        case = case if opponent or case.tier in ("core", "invalid", "hard") else solved(case)
        began = time.perf_counter()
        result = play(talk, case, opponent)
        seconds = time.perf_counter() - began
        is_small_and_fresh = case.tier in ("games", "opponents")
        if is_small_and_fresh and result.miscalculated and not any(r.shrunk for r in earlier):
            smallest = shrink(talk, result)
            result = smallest if smallest.broken else replace(result, shrunk=smallest)
        earlier.append(replace(result, seconds=seconds))
        if result.broken:
            break
    outcome.results = [result for some in results.values() for result in named(some, exact)]
    if outcome.skipped and not outcome.results:
        outcome.stopped = f"every chosen case needs what the port lacks: {', '.join(outcome.lacks)}"
    elif not outcome.results:
        outcome.stopped = "the port has none of the learners that the chosen cases need"
    return outcome
