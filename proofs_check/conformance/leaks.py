"""Whether a failure is the case's own, or comes from state that an earlier game left behind."""

from bisect import bisect_left
from collections.abc import Callable
from contextlib import AbstractContextManager

from .examination import Examination, Leak
from .planning import Match
from .playing import Result, distance, play
from .protocol import BrokenPort, Conversation, Port

FreshPort = Callable[[], AbstractContextManager[Port]]


def find_leak(run: Examination, fresh: FreshPort) -> Leak | None:
    """Play each learner's first failure again on a fresh port, until one goes differently."""
    played = {result.case.id: result for result in run.results}
    matches = [match for match in run.plan.matches if match[0].id in played]
    unchecked = set(run.learners)
    for position, (case, _) in enumerate(matches):
        failure = played[case.id]
        if failure.failed and case.learner in unchecked:
            unchecked.remove(case.learner)
            # The first case of a run has had a fresh port already.
            if position and (leak := _traced(failure, matches[: position + 1], fresh, run.exact)):
                return leak
    # A shrunk game is printed for the user to pipe in, so it too must fail on a fresh port.
    shrunk = (result.shrunk for result in run.failures if result.shrunk)
    traced = (_traced(result, [(result.case, None)], fresh, run.exact) for result in shrunk)
    return next(filter(None, traced), None)


def _traced(failure: Result, matches: list[Match], fresh: FreshPort, exact: bool) -> Leak | None:
    """The leak that changes the last of these cases, or None if it goes the same way alone."""
    *history, last = matches

    def after(earlier: list[Match]) -> Result:
        with fresh() as port:
            conversation = Conversation(port, exact)
            conversation.greet()
            for match in earlier:
                if (result := play(conversation, *match)).broken:
                    return result
            return play(conversation, *last)

    def changes_it(earlier: list[Match]) -> bool:
        return not _are_alike(after(earlier), alone)

    try:
        alone = after([])
        if _are_alike(failure, alone):
            return None
        if not history:
            return Leak(failure.case.id, ())
        # Find the shortest stretch of games before the case that changes it. Its first game is
        # often enough alone.
        length = 1 + bisect_left(
            range(1, len(history)), True, key=lambda n: changes_it(history[-n:])
        )
        stretch = history[-length:]
        causes = stretch[:1] if changes_it(stretch[:1]) else stretch
        # A port that answers at random could have led the search anywhere.
        is_steady = all(changes_it(causes) and not changes_it([]) for _ in range(3))
    except BrokenPort:  # It greeted us the first time, and now does not.
        return None
    return Leak(failure.case.id, tuple(case.id for case, _ in causes if is_steady))


def _are_alike(a: Result, b: Result) -> bool:
    if (a.case.id, a.step, a.answers.keys()) != (b.case.id, b.step, b.answers.keys()):
        return False
    return all(distance(v, b.answers[i]) <= a.case.steps[i].tolerance for i, v in a.answers.items())
