"""A whole run of the chosen cases against one port."""

import re
import time
from dataclasses import dataclass, field, replace
from functools import partial

from .cases import LEARNERS, Case
from .causes import fitting_cause
from .named_mistakes import with_named_mistakes
from .planning import Plan
from .playing import Result, control_game, play
from .protocol import BrokenPort, Conversation, Port
from .smallest_failure import smallest_failure

MOST_EXPLAINED = 2  # A cause is sought for this many failures of a learner in each tier.


@dataclass(frozen=True)
class Leak:
    """A case that goes differently when it is played alone."""

    id: str
    causes: tuple[str, ...]  # These earlier cases change it. If there are none, it is erratic.


@dataclass
class Examination:
    """All that is known of one port after a run."""

    plan: Plan
    exact: bool
    learners: tuple[str, ...] = ()
    lacks: tuple[str, ...] = ()
    results: list[Result] = field(default_factory=list)
    skipped: list[Case] = field(default_factory=list)  # These need what the port lacks.
    stopped: str = ""  # If the run could not begin, this says why.
    greeting_seconds: float = 0.0
    leak: Leak | None = None
    unsound: list[str] = field(default_factory=list)  # These are faults that soundness.py found.

    @property
    def absent_learners(self) -> tuple[str, ...]:
        return tuple(name for name in LEARNERS if self.learners and name not in self.learners)

    @property
    def failures(self) -> list[Result]:
        return [result for result in self.results if result.failed]

    def has_wrong_formula(self, learner: str) -> bool:
        """Whether the learner fails an ordinary small game, so that its other failures follow."""
        return any(
            (result.case.learner, result.case.tier) == (learner, "core")
            and not (result.case.rule or result.passes_control or result.broken)
            for result in self.failures
        )

    def has_shown(self, feature: str) -> bool:
        """Whether the port passed most of the cases that it was given with this feature."""
        results = [result for result in self.results if feature in result.case.needs]
        # A port may refuse NaN or a wrong shape by accident, but not a setting that is 0 or less.
        if feature == "refusals":
            results = [r for r in results if re.search("/(zero|negative)-", r.case.id)]
        return 2 * sum(not result.failed for result in results) > len(results)

    @property
    def passed(self) -> bool:
        return not (self.stopped or self.failures or self.unsound)


def examine(port: Port, plan: Plan, exact: bool) -> Examination:
    """Greet the port and play the plan's cases against it, until the end or until it breaks."""
    conversation, outcome, began = (
        Conversation(port, exact),
        Examination(plan, exact),
        time.perf_counter(),
    )
    try:
        outcome.learners, outcome.lacks = conversation.greet()
    except BrokenPort as error:
        outcome.stopped = str(error)
    outcome.greeting_seconds = time.perf_counter() - began
    if outcome.stopped:
        return outcome
    matches = []
    for case, opponent in plan.matches:
        if case.learner in outcome.learners and set(case.needs) & set(outcome.lacks):
            outcome.skipped.append(case)
        elif case.learner in outcome.learners:
            matches.append((case, opponent))
    for case, opponent in matches:
        began = time.perf_counter()
        result = play(conversation, case, opponent)
        seconds = time.perf_counter() - began
        result = _investigated(conversation, result, outcome)
        outcome.results.append(replace(result, seconds=seconds))
        if result.broken:
            break
    by_learner = [[r for r in outcome.results if r.case.learner == n] for n in outcome.learners]
    outcome.results = [result for some in by_learner for result in with_named_mistakes(some, exact)]
    if outcome.skipped and not outcome.results:
        outcome.stopped = f"every chosen case needs what the port lacks: {', '.join(outcome.lacks)}"
    elif not outcome.results:
        outcome.stopped = "the port has none of the learners that the chosen cases need"
    return outcome


def _investigated(conversation: Conversation, result: Result, run: Examination) -> Result:
    """The result, with what further games tell of a failure.

    If the port breaks down in one of those games, the result of that game is returned instead.
    """
    learner, tier = result.case.learner, result.case.tier
    if result.miscalculated:
        similar = [r for r in run.failures if (r.case.learner, r.case.tier) == (learner, tier)]
        if sum(r.miscalculated for r in similar) < MOST_EXPLAINED:
            result = replace(result, cause=fitting_cause(result, run.exact))
    if tier in ("games", "opponents") and result.miscalculated:
        if not any(r.shrunk for r in run.results if r.case.learner == learner):
            smallest = smallest_failure(partial(play, conversation), result)
            return smallest if smallest.broken else replace(result, shrunk=smallest)
    elif (case := control_game(result)) and not run.has_wrong_formula(learner):
        control = play(conversation, case)
        return control if control.broken else replace(result, passes_control=not control.failed)
    return result
