"""Random well-conditioned games, for the stored cases and for the tiers games and opponents."""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, TypeVar, get_args

import numpy as np

from .cases import Case, Fields, Step

T = TypeVar("T")
Regularizer: TypeAlias = Literal["scalar", "matrix", "growing scalar", "growing matrix"]
REGULARIZERS: tuple[Regularizer, ...] = get_args(Regularizer)
HIERARCHICAL = ("MultiVAWOHF", "MetaVAW")


@dataclass(frozen=True)
class Shape:
    """What a random game must be like. A field that is None is left to chance."""

    rounds: int | None = None
    d: int | None = None
    m: int | None = None
    regularizer: Regularizer | None = None
    rows: Literal["fixed", "changing", "empty", "tall"] | None = None
    summing: Literal["tree", "crossed", "arbitrary", "non-injective", "wide"] | None = None
    changing_S: bool | None = None
    denominator: int = 2  # Inputs are multiples of 1/denominator. Tenths fill all 53 bits.


class Dice:
    """Random choices that stay the same in every version of Python.

    They use only random(), the one method whose sequence Python promises to keep.
    """

    def __init__(self, seed: str) -> None:
        self._random = random.Random(seed).random

    def pick(self, options: Sequence[T]) -> T:
        return options[int(self._random() * len(options))]

    def vector(self, length: int, denominator: int = 1, largest: int = 3) -> list[Any]:
        numerators = range(-largest * denominator, largest * denominator + 1)
        return [as_json(self.pick(numerators) / denominator) for _ in range(length)]

    def matrix(self, rows: int, columns: int, denominator: int = 1, largest: int = 3) -> list[Any]:
        return [self.vector(columns, denominator, largest) for _ in range(rows)]


def as_json(value: Any) -> Any:
    """A number or an array as nested lists, with whole numbers as integers, which are shorter."""
    value = value.tolist() if isinstance(value, np.ndarray) else value
    if isinstance(value, (list, tuple)):
        return [as_json(v) for v in value]
    return int(value) if value == int(value) and abs(value) < 2**53 else float(value)


def draw(id: str, dice: Dice, shape: Shape) -> Case:
    """A valid game for the learner that `id` names, without its answers."""
    learner = id.split("/")[1]
    hierarchical = learner in HIERARCHICAL
    d = shape.d or dice.pick([1, 2, 2, 3] if hierarchical else [1, 2, 2, 3, 3, 4])
    m = shape.m or dice.pick([1, 2, 2] if learner == "MultiVAWOHF" else [1, 2, 3])
    counts = _row_counts(dice, shape, d)
    start: Fields
    inputs: list[Fields]
    if learner == "MetaVAW":
        S = _summing(dice, shape, d)
        start, counts = {"m": m, "S": S, "lam": _lam(dice)}, [len(S)] * len(counts)
        inputs = [{"x": dice.vector(m, shape.denominator)} for _ in counts]
    elif learner == "MultiVAWOHF":
        start = {"d": d, "m": m} | _regularizer(dice, shape, d * m, len(counts))
        Ss = _summing_matrices(dice, shape, d, counts)
        inputs = [{"S": S, "x": dice.vector(m, shape.denominator)} for S in Ss]
        counts = list(map(len, Ss))
    elif learner == "VAW":
        start, counts = {"d": d} | _regularizer(dice, shape, d, len(counts)), [1] * len(counts)
        inputs = [{"x": dice.vector(d, shape.denominator)} for _ in counts]
    else:
        inputs = [{"X": dice.matrix(n, d, shape.denominator)} for n in counts]
        descends = learner == "OGD"
        settings = descent(dice, inputs) if descends else _regularizer(dice, shape, d, len(counts))
        start = {"d": d} | settings
    ys = [dice.vector(n, shape.denominator) for n in counts]
    return Case(id, start, tuple(map(Step, inputs, ys)))


def _row_counts(dice: Dice, shape: Shape, d: int) -> list[int]:
    kinds = ["fixed", "changing", "changing", "empty", "tall"]
    kind = shape.rows if shape.rows else str(dice.pick(kinds))
    options = {
        "fixed": [dice.pick([1, 2, 3])],
        "changing": [1, 2, 3],
        "empty": [0, 1, 2],
        "tall": [1, d + 1, d + 2],
    }[kind]
    counts = [dice.pick(options) for _ in range(shape.rounds or dice.pick([3, 4, 5, 6]))]
    if kind in ("empty", "tall"):
        counts[dice.pick(range(len(counts) - 1))] = 0 if kind == "empty" else d + 1
    return counts


def _lam(dice: Dice) -> float:
    return dice.pick([0.25, 0.5, 1, 1, 1.5, 2, 3, 10, 100])


def _regularizer(dice: Dice, shape: Shape, size: int, rounds: int) -> Fields:
    kind = shape.regularizer or dice.pick(REGULARIZERS)
    Lambda: Any = _lam(dice)
    if kind.endswith("matrix"):
        root = np.array(dice.matrix(size, size, largest=1))
        Lambda = root.T @ root + Lambda * np.eye(size)
    if not kind.startswith("growing"):
        return {"regularizer": as_json(Lambda)}
    schedule = [Lambda]
    while len(schedule) < rounds:
        v = dice.vector(size, largest=1)
        growth = np.outer(v, v) if kind.endswith("matrix") else dice.pick([0, 0.5, 1, 2])
        schedule.append(schedule[-1] + growth)
    return {"schedule": as_json(schedule)}


def descent(dice: Dice, inputs: list[Fields]) -> Fields:
    """OGD's step η and radius for these inputs.

    The recursion is stable, as η‖X_t‖² ≤ 1. η has ten significant bits, so that the weights soon
    need more digits than float32 has, and a port in float32 is caught.
    """
    largest = max(math.fsum(v * v for row in given["X"] for v in row) for given in inputs)
    step = math.ldexp(dice.pick(range(513, 1024, 2)), -10 - math.frexp(largest)[1])
    return {"step": as_json(step), "radius": dice.pick([0.125, 0.25, 0.375, 0.5, 1, 100])}


def _summing(dice: Dice, shape: Shape, d: int) -> list[Any]:
    kind = shape.summing or dice.pick(["tree", "tree", "crossed", "arbitrary", "non-injective"])
    if kind == "arbitrary":
        return dice.matrix(d + dice.pick([0, 1, 2]), d, largest=2)
    if kind == "wide":
        return _wide(dice, d)
    if kind == "non-injective":
        S = dice.matrix(dice.pick(range(max(d - 1, 1), d + 3)), d - 1, largest=1)
        weights, place = dice.vector(d - 1, largest=1), dice.pick(range(d))
        return [as_json([*row[:place], np.dot(row, weights), *row[place:]]) for row in S]
    cut = dice.pick(range(d))
    groups = [[j <= cut for j in range(d)]] if 0 < cut < d - 1 else []
    if kind == "crossed":
        groups += [[j % 2 == parity for j in range(d)] for parity in range(min(d, 2))]
    return list(as_json([[1] * d, *groups, *np.eye(d)]))


def _wide(dice: Dice, d: int) -> list[Any]:
    """An S with fewer rows than columns, of any rank. The columns that span it stand anywhere."""
    n = dice.pick(range(2, d))
    columns = dice.matrix(dice.pick(range(2, n + 1)), n, largest=2)
    # The others depend on only the first few, so that each of the rest alone brings a direction.
    repeated = np.array(columns[: dice.pick(range(1, len(columns)))])
    while len(columns) < d:
        columns.append(dice.vector(len(repeated), largest=1) @ repeated)
    shuffled = [columns.pop(dice.pick(range(left))) for left in range(d, 0, -1)]
    return list(as_json(np.transpose(shuffled)))


def _summing_matrices(dice: Dice, shape: Shape, d: int, counts: list[int]) -> list[Any]:
    S = _summing(dice, shape, d)
    changing = dice.pick([False, True]) if shape.changing_S is None else shape.changing_S
    if not changing and not shape.rows:
        return [S] * len(counts)
    return [dice.pick([[dice.pick(S) for _ in range(n)], dice.matrix(n, d, 1, 1)]) for n in counts]
