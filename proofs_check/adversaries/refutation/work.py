"""What a game costs. *Work* is counted, not timed, so that the seed alone decides an answer.

Its unit is what one small round costs `multivaw.MultiVAW` in float64, with a cheap bound.
"""

import sys
from collections.abc import Callable

from .drafts import Draft

# A small round of MultiVAW calls about this many Python functions. The paper's bounds call fewer.
CALLS_PER_UNIT = 250


def price(draft: Draft, exact: bool = False) -> float:
    """The work of playing a draft. The constants were fitted to the reference's learners."""
    size, rises = draft.unknowns, draft.rises
    if exact:
        return (draft.T + rises) * (1 + size**2 * (draft.tallest + 1) / 32)
    each = 1 + (size / 120) ** 2.5 + draft.tallest * size / 4000
    # A learner may solve an n_t × n_t system, as the Woodbury form does.
    if draft.setting.S is None:
        each += (draft.tallest / 150) ** 2.5
    if draft.setting.is_hierarchy:
        each += 0.8 if draft.setting.S is None else 0.3 + draft.columns / 20
    return float(draft.T * each + rises * (1.5 + (size / 30) ** 2) + (size / 55) ** 3)


def work_of(action: Callable[[], object]) -> float:
    """The work that an action takes, going by the number of Python functions that it calls."""
    calls = 0

    def count(*_: object) -> None:
        nonlocal calls
        calls += 1

    debugger = sys.gettrace()
    sys.settrace(count)
    try:
        action()
    finally:
        sys.settrace(debugger)
    return calls / CALLS_PER_UNIT
