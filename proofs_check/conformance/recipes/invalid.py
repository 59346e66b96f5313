"""The invalid tier: a valid game with one fault. After a refusal, the game goes on unharmed."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from ..cases import INPUTS, Case, Fields, Step
from ..expected import with_expected
from ..random_games import Dice, Shape, as_json, draw


def _matrix(size: int, corner: list[list[Any]]) -> list[list[Any]]:
    """2I, with this top left corner."""
    M = (2 * np.eye(size, dtype=int)).astype(object)
    M[:2, :2] = np.array(corner, dtype=object)
    return list(M.tolist())


def _bad_starts(start: Fields, size: int) -> dict[str, Fields]:
    """By the name of each fault, the settings that bring it into this valid start."""
    if "step" in start:
        return {
            "zero-step": {"step": 0},
            "negative-step": {"step": -0.5},
            "nan-step": {"step": "NaN"},
            "negative-radius": {"radius": -1},
            "infinite-radius": {"radius": "Infinity"},
        }
    key = "lam" if "lam" in start else "regularizer"
    scalars = {"zero": 0, "negative": -1, "nan": "NaN", "infinite": "Infinity"}
    faults: dict[str, Fields] = {f"{name}-{key}": {key: v} for name, v in scalars.items()}
    if key == "lam":
        return faults | {
            "nan-in-S": {"S": [[1, 1], [1, "NaN"], [0, 1]]},
            "ragged-S": {"S": [[1, 1], [1], [0, 1]]},
        }
    corners: dict[str, list[list[Any]]] = {
        "asymmetric": [[2, 1], [0, 2]],
        "indefinite": [[1, 2], [2, 1]],
        "singular": [[1, 1], [1, 1]],
        "nan-in": [[2, 0], [0, "NaN"]],
    }
    faults |= {f"{name}-{key}": {key: _matrix(size, corner)} for name, corner in corners.items()}
    return faults | {f"oblong-{key}": {key: [[*row, 0] for row in _matrix(size, [[2, 0], [0, 2]])]}}


def _bad_schedules(size: int) -> dict[str, list[Any]]:
    """Schedules in which the last entry is at fault. The matrix decreases off its diagonal."""
    return {
        "decreasing-scalar": [1, 3, 2],
        "decreasing-matrix": [1, 2, _matrix(size, [[3, 2], [2, 3]])],
        "asymmetric-in-schedule": [1, _matrix(size, [[4, 1], [0, 4]])],
        "wrong-size-in-schedule": [1, _matrix(size + 1, [[2, 0], [0, 2]])],
    }


# None of these matrices is semidefinite, but each passes some shortcut for testing that.
_TWO_NEGATIVE = [[1, 2, 2], [2, 1, 2], [2, 2, 1]]  # Its diagonal and determinant are positive.
_PAIRS_DEFINITE = [[4, -3, -3], [-3, 4, -3], [-3, -3, 4]]  # Each 2 × 2 block is definite.
_ZERO_PIVOT = [[0, 0, 0], [0, 0, 1], [0, 1, 0]]  # No leading minor or diagonal entry is negative.
_DECEPTIVE = {"positive-determinant": _TWO_NEGATIVE, "definite-pairs": _PAIRS_DEFINITE}


def _deceptive_schedules() -> dict[str, list[Any]]:
    """Schedules for three weights, in which the last entry is at fault."""
    growths = _DECEPTIVE | {
        "zero-pivot": _ZERO_PIVOT,
        "last-entry": [[0, 0, 0], [0, 1, 0], [0, 0, -1]],
    }
    return {
        **{f"decreasing-{k}": [10, as_json(10 * np.eye(3) + M)] for k, M in growths.items()},
        "decreasing-to-scalar": [[[3, 2, 0], [2, 3, 0], [0, 0, 3]], 4],
        "indefinite-in-schedule": [1, _TWO_NEGATIVE],
        "asymmetric-last-in-schedule": [1, [[4, 0, 0], [0, 4, 0], [0, 1, 4]]],
        "nan-in-schedule": [1, 2, "NaN"],
        "infinity-in-schedule": [1, 2, "Infinity"],
    }


def _bad_steps(learner: str, step: Step) -> Iterator[tuple[str, Step]]:
    given, y = step.inputs, step.y or []
    for name in INPUTS[learner]:
        value = given[name]
        faults: dict[str, Any]
        if name == "x":
            faults = {"nan-in": [*value[:-1], "NaN"], "long": [*value, 1], "short": value[:-1]}
            faults["infinity-in"] = ["-Infinity", *value[1:]]
        else:
            faults = {
                "nan-in": [*value[:-1], [*value[-1][:-1], "NaN"]],
                "infinity-in": [["-Infinity", *value[0][1:]], *value[1:]],
                "wide": [[*row, 1] for row in value],
                "ragged": [*value[:-1], value[-1][:-1]],
            }
        for number, (fault, bad) in enumerate(faults.items()):
            op: Literal["predict", "update"] = "update" if number % 2 else "predict"
            yield f"{fault}-{name}", Step(given | {name: bad}, y if op == "update" else None, op)
    responses = {"nan-in": [*y[:-1], "NaN"], "infinity-in": [*y[:-1], "Infinity"]}
    if learner == "MultiVAWOHF":
        yield "nan-in-x-of-empty-round", Step({"S": [], "x": ["NaN", 1]}, [], "update")
    if learner != "VAW":
        responses |= {"long": [*y, 1], "short": y[:-1]}
    for fault, bad in responses.items():
        yield f"{fault}-y", Step(given, bad, "update")


def _game(learner: str, d: int, m: int) -> Case:
    shape = Shape(3, d=d, m=m, regularizer="scalar", rows="fixed", summing="tree")
    dice = Dice(f"invalid {learner}")
    # Games are drawn until one will do. A ragged matrix needs two rows, and a learner that a
    # refusal has harmed shows it only in a forecast that is not 0.
    while True:
        game = with_expected(draw(f"invalid/{learner}/", dice, shape))
        if all(game.steps[2].expected) and len(game.steps[2].expected) > (learner != "VAW"):
            return game


def _case(game: Case, fault: str, start: Fields, *steps: Step) -> Case:
    return with_expected(Case(game.id + fault, start, steps, f"accepts-{fault}"))


def _scheduled(game: Case, fault: str, schedule: list[Any], empty_round: int = 0) -> Case:
    """The last entry of the schedule must be refused, by `predict` and by `update`."""
    start = {k: v for k, v in game.start.items() if k != "regularizer"} | {"schedule": schedule}
    *before, last = (
        Step({k: v if k == "x" else [] for k, v in s.inputs.items()}, []) if t == empty_round else s
        for t, s in enumerate(game.steps[: len(schedule)], 1)
    )
    refused = Step(last.inputs, None, "predict"), Step(last.inputs, last.y, "update")
    return _case(game, fault, start, *before, *refused)


def _bad_regularizers(learner: str) -> Iterator[Case]:
    """The cases whose fault needs three weights, or an empty round."""
    game = _game(learner, d=3, m=1)
    matrices = {f"indefinite-{name}": M for name, M in _DECEPTIVE.items()}
    matrices["asymmetric-last"] = [[2, 0, 0], [0, 2, 1], [0, 0, 2]]
    for fault, M in matrices.items():
        yield _case(game, f"{fault}-regularizer", game.start | {"regularizer": M})
    for fault, schedule in _deceptive_schedules().items():
        yield _scheduled(game, fault, schedule)
    if learner != "VAW":
        yield _scheduled(game, "decreasing-in-empty-round", [1, 3, 2], empty_round=3)
        yield _scheduled(game, "decreasing-after-empty-round", [1, 3, 2], empty_round=2)
        yield _scheduled(game, "nan-in-empty-round", [1, "NaN"], empty_round=2)
        yield _scheduled(game, "indefinite-in-empty-round", [1, _TWO_NEGATIVE], empty_round=2)


def cases(learner: str) -> Iterator[Case]:
    game = _game(learner, d=2, m=2)
    size = game.start.get("d", 1) * game.start.get("m", 1)
    for fault, change in _bad_starts(game.start, size).items():
        yield _case(game, fault, game.start | change)
    for fault, schedule in _bad_schedules(size).items() if "regularizer" in game.start else ():
        yield _scheduled(game, fault, schedule)
    for fault, step in _bad_steps(learner, game.steps[1]):
        yield _case(game, fault, game.start, game.steps[0], step, *game.steps[1:])
    if "regularizer" in game.start:
        yield from _bad_regularizers(learner)
    if learner == "OGD":  # A radius of 0 is the least that is valid, and must be accepted.
        frozen = replace(game, id=f"{game.id}zero-radius-is-valid", catches="refuses-zero-radius")
        yield with_expected(replace(frozen, start=game.start | {"radius": 0}))
