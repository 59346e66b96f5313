"""The core tier: well-conditioned games, each drawn until it catches the mistake that it names."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from ...mistakes import MISTAKES, Mistake
from ..cases import LEARNERS, Case, Fields, Step
from ..expected import with_expected
from ..named_mistakes import answers_of
from ..playing import distance
from ..random_games import Dice, Shape, draw

# A mistake must move a prediction by this many tolerances, so that no rounding can hide it.
MARGIN = 10**6
# Each mistake of these kinds gets this many cases. The other kinds have tiers of their own.
_MIXED_CASES = {"formula": 2, "tiny": 1, "late": 1, "shape": 1}
_MATRIX = ("MultiVAW", "MultiVAWOHF", "FTRL", "OGD")
_SCHEDULED = ("MultiVAW", "VAW", "MultiVAWOHF", "FTRL")
_SUMMED = ("MultiVAWOHF", "MetaVAW")

# Each family of cases has its learners, the shape of its games, and a number of cases.
_FAMILIES: dict[str, tuple[tuple[str, ...], Shape, int]] = {
    "one-dimension": (LEARNERS, Shape(d=1, m=1), 1),
    "wide": (LEARNERS, Shape(4, d=5, m=2, regularizer="scalar"), 1),
    "changing-rows": (_MATRIX, Shape(6, rows="changing"), 2),
    "empty-rounds": (_MATRIX, Shape(6, rows="empty"), 2),
    "tall-rounds": (_MATRIX, Shape(rows="tall"), 2),
    "growing-scalar": (_SCHEDULED, Shape(regularizer="growing scalar"), 1),
    "growing-matrix": (_SCHEDULED, Shape(d=2, regularizer="growing matrix"), 2),
    "tree": (_SUMMED, Shape(d=4, summing="tree", changing_S=False), 2),
    "crossed": (_SUMMED, Shape(d=4, summing="crossed", changing_S=False), 1),
    "non-injective": (_SUMMED, Shape(d=3, summing="non-injective", changing_S=False), 4),
    "changing-summing": (("MultiVAWOHF",), Shape(d=3, changing_S=True), 3),
    "full-precision": (LEARNERS, Shape(4, d=2, m=2, denominator=10), 2),
}

# A family that is not listed here must catch the learner's plainest mistake.
_MISTAKE_OF_FAMILY = {
    "changing-rows": "rows-one-at-a-time",
    "empty-rounds": "empty-round-skipped",
    "tall-rounds": "tall-round-cut",
    "growing-scalar": "accumulated-regularizer",
    "growing-matrix": "late-regularizer",
    "tree": "bottom-up",
    "crossed": "weighted-projection",
    "non-injective": "injective-only",
    "changing-summing": "stale-summing-matrix",
}

# These are the examples of docs/specification.md.
_EXAMPLES: dict[str, tuple[Fields, list[Step]]] = {
    "MultiVAW": (
        {"d": 2, "schedule": [1, 1, 2]},
        [
            Step({"X": [[1, 0], [1, 1]]}, [1, 2]),
            Step({"X": [[0, 1]]}, [-1]),
            Step({"X": [[1, 1], [1, -1]]}, [0, 1]),
        ],
    ),
    "VAW": ({"d": 1, "regularizer": 1}, [Step({"x": [1]}, [1])] * 3),
}


def catches(mistake: Mistake, case: Case) -> bool:
    margin = 0 if mistake.kind == "tiny" else MARGIN
    return any(
        distance(answer, case.steps[index].expected) > margin * case.steps[index].tolerance
        for index, answer in answers_of(mistake, case, exact=True)
    )


def _catching(
    id: str, mistake: Mistake, shape: Shape, edit: Callable[[Case], Case] = lambda case: case
) -> Case:
    """The first random game of this shape that catches the mistake, after `edit` changed it."""
    dice = Dice(id)
    for _ in range(200):
        case = with_expected(edit(draw(id, dice, shape)))
        if catches(mistake, case):
            return replace(case, catches=mistake.name)
    raise ValueError(f"no game of the shape of {id} catches {mistake.name}")


def _with_zeros(case: Case) -> Case:
    """The game with features of 0 in rounds 1 and 4, and responses of 0 in round 3."""
    steps = list(case.steps)
    for t in (0, 3):
        given = steps[t].inputs
        zeros: Fields = {"X": [[0] * len(row) for row in given["X"]]} if "X" in given else {}
        steps[t] = Step(given | (zeros or {"x": [0] * len(given["x"])}), steps[t].y)
    steps[2] = Step(steps[2].inputs, [0] * len(steps[2].y or ()))
    return replace(case, steps=tuple(steps))


def _repeating(case: Case) -> Case:
    return replace(case, steps=case.steps[:1] * len(case.steps))


def _with_questions(case: Case) -> Case:
    """The game with two more predictions in each round: for the final features, and its own."""
    steps: list[Step] = []
    for step in case.steps:
        steps += [Step(case.steps[-1].inputs), Step(step.inputs), step]
    return replace(case, steps=tuple(steps))


def cases(learner: str) -> Iterator[Case]:
    mistakes = [mistake for mistake in MISTAKES if learner in mistake.learners]
    plainest = next(m for m in mistakes if m.name in ("ridge", "vaw-for-ftrl", "half-gradient"))
    late = next(mistake for mistake in mistakes if mistake.kind == "late")
    prefix = f"core/{learner}/"
    if learner in _EXAMPLES:
        start, steps = _EXAMPLES[learner]
        yield with_expected(Case(f"{prefix}example", start, tuple(steps), plainest.name))
    # These cases are not named after their mistakes, which a reader would take for a diagnosis.
    targets = [m for m in mistakes for _ in range(_MIXED_CASES.get(m.kind, 0))]
    for number, mistake in enumerate(targets, 1):
        shape = Shape(24, d=2, m=2, regularizer="scalar") if mistake is late else Shape()
        yield _catching(f"{prefix}mixed-{number}", mistake, shape)
    for name, (learners, shape, count) in _FAMILIES.items():
        target = next((m for m in mistakes if m.name == _MISTAKE_OF_FAMILY.get(name)), plainest)
        for number in range(1, count + 1) if learner in learners else ():
            yield _catching(f"{prefix}{name}-{number}", target, shape)
    yield _catching(f"{prefix}zeros", plainest, Shape(6), _with_zeros)
    yield _catching(f"{prefix}repeated-round", plainest, Shape(5), _repeating)
    for number in (1, 2):
        id = f"{prefix}questions-{number}"
        case = _catching(id, plainest, Shape(3, rows="changing"), _with_questions)
        yield replace(case, catches="stateful-predict")
    rounds = 60 if learner == "OGD" else 300  # OGD's fractions get longer in every round.
    shape = Shape(rounds, d=2, m=2, regularizer="scalar", summing="tree", changing_S=False)
    yield _catching(f"{prefix}long", late, shape)
    if learner in _SCHEDULED:
        yield from _with_one_scalar(prefix, plainest)
        yield from _with_singular_growth(prefix, plainest)


def _with_one_scalar(prefix: str, plainest: Mistake) -> Iterator[Case]:
    """The unusual games again with one scalar λ, for a port that lacks matrices and schedules."""
    shape = Shape(6, d=2, m=2, regularizer="scalar", rows="changing")
    yield _catching(f"{prefix}scalar-zeros", plainest, shape, _with_zeros)
    yield _catching(f"{prefix}scalar-repeated-round", plainest, shape, _repeating)
    case = _catching(
        f"{prefix}scalar-questions", plainest, replace(shape, rounds=3), _with_questions
    )
    yield replace(case, catches="stateful-predict")
    if case.learner != "VAW":
        yield _catching(f"{prefix}scalar-empty-rounds", plainest, replace(shape, rows="empty"))
        yield _catching(f"{prefix}scalar-fixed-rows", plainest, replace(shape, rows="fixed"))


def _with_singular_growth(prefix: str, plainest: Mistake) -> Iterator[Case]:
    first, second = [[2, 1, 0], [1, 2, 1], [0, 1, 2]], [[3, 4, 2], [4, 11, 7], [2, 7, 6]]
    # The second matrix is the first plus vvᵀ, with v = (1, 3, 2). Then only the last entry grows.
    third = [[3, 4, 2], [4, 11, 7], [2, 7, 7]]
    schedules: dict[str, list[Any]] = {
        "scalar": [1, 1, 2, 2],
        "matrix": [first, first, second, third],
    }
    for name, schedule in schedules.items():
        shape = Shape(4, d=3, m=1, regularizer="growing scalar")
        case = _catching(f"{prefix}singular-growth-{name}", plainest, shape)
        start = case.start | {"schedule": schedule}
        yield with_expected(replace(case, start=start, catches="refuses-singular-growth"))
