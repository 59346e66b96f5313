"""Games that can overflow float64.

Where that happens depends on the method: a sum of squares at 1e154, its root at 1e308. So a port
may refuse a huge request, and must be right if it does not. Format 1 cannot say that, so these
cases are not among the vectors.
"""

from collections.abc import Iterator
from dataclasses import replace

from ...cases import INPUTS, Case, Fields, Step
from .base_games import SCHEDULED, scaled, with_settings

HUGE = 2.0**600  # The square of this overflows.
LARGEST = 2.0**1023  # The sum of two of these overflows, and so does the norm of four.
_RULE = "a huge request is refused and changes nothing, or else the answers are right"

# Each case has an (x, y) for each step. Where y is None, the step is a prediction alone.
_ROUNDS: dict[str, list[tuple[float, float | None]]] = {
    "square": [(HUGE, 1), (HUGE, None)],
    "product": [(HUGE, HUGE), (HUGE, -2 * HUGE), (HUGE, None)],
    "prediction": [(1, HUGE), (HUGE, None)],
    "sum-of-features": [(LARGEST, 1)] * 8,
    "sum-of-responses": [(1, LARGEST)] * 20,  # With 20, even a square-root method overflows.
}


def _step(learner: str, x: float, y: float | None) -> Step:
    """A step with two rows if the learner allows it, so that infinities of both signs can meet."""
    given: Fields = {"X": [[x], [x]], "S": [[1], [1]], "x": [x]}
    inputs = {name: given[name] for name in INPUTS[learner]}
    responses = None if y is None else [y] if learner == "VAW" else [-y / 4, y]
    return Step(inputs, responses, may_overflow=max(x, abs(y or 0)) >= HUGE)


def _around(learner: str, huge: list[Step]) -> tuple[Step, ...]:
    """The huge steps, among ordinary ones that show whether the learner was spoilt.

    The same small prediction is asked before and after each. The port may refuse it once it has
    accepted a huge round, but not if it has answered it in the same state.
    """
    question = _step(learner, 0.125, None)
    probe = replace(question, may_overflow=True)
    steps = [_step(learner, 1, 1)]
    for step in huge:
        steps += [probe, step]
    return (*steps, question, _step(learner, 0.5, 1), question)


def cases(learner: str) -> Iterator[Case]:
    starts: dict[str, Fields] = {
        "MultiVAWOHF": {"d": 1, "m": 1, "regularizer": 1},
        "MetaVAW": {"m": 1, "S": [[1], [1]], "lam": 1},
        "OGD": {"d": 1, "step": 0.25, "radius": HUGE},
    }
    start = starts.get(learner, {"d": 1, "regularizer": 1})
    for name, rounds in _ROUNDS.items():
        steps = _around(learner, [_step(learner, x, y) for x, y in rounds])
        id = f"invalid/{learner}/overflow-in-{name}"
        case = Case(id, start, steps, "accepts-overflow", rule=_RULE)
        yield case
        if learner in SCHEDULED and name in ("product", "sum-of-responses"):
            # A schedule shows whether a refused update has advanced t.
            growing = with_settings(case, schedule=list(range(1, len(steps) + 1)))
            yield replace(growing, id=f"invalid/{learner}/overflow-with-schedule-in-{name}")
    if learner == "MultiVAWOHF":
        steps = _around(learner, [scaled(_step(learner, HUGE, 1), S=HUGE)])
        id = f"invalid/{learner}/overflow-in-kronecker-product"
        yield Case(id, start, steps, "accepts-overflow", rule=_RULE)
