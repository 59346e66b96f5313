"""The hard tier: features that ruin an unstable method, though the answer is well determined."""

from collections.abc import Callable, Iterator
from typing import Any

from ..cases import Case, Fields, Step
from ..expected import with_expected
from ..random_games import Dice, as_json

ROUNDS = 10
_S = [[1, 1], [1, 0], [0, 1]]
_EPOCH, _MONTH = 1_700_000_000, 2_629_746


def _nearly_collinear(t: int, dice: Dice) -> list[Any]:
    v, noise = dice.pick([1, 2, 3, -1, -2]), dice.pick([1, 2, 3, -1, -2, -3])
    return [v, v + noise * 2.0**-24, dice.pick([-1, 1, 2])]


def _scaled(t: int, dice: Dice) -> list[Any]:
    return [dice.pick([1, 3, 5, -3, -7]) * 2.0**power for power in (-20, 0, 30)]


# Each family has its λ, and a function that gives the t-th row of features.
_FAMILIES: dict[str, tuple[float, Callable[[int, Dice], list[Any]]]] = {
    "tiny-lambda": (3 * 2.0**-42, lambda t, dice: dice.vector(3, 2)),
    "unix-seconds": (1, lambda t, dice: [1, _EPOCH + _MONTH * t]),
    "unix-seconds-tiny-lambda": (2.0**-27, lambda t, dice: [1, _EPOCH + _MONTH * t]),
    "unix-milliseconds": (1, lambda t, dice: [1, (_EPOCH + _MONTH * t) * 1000, t % 3]),
    "scaled-columns": (2.0**-10, _scaled),
    "intercept-and-one-hot": (3 * 2.0**-38, lambda t, dice: [1, t % 2, 1 - t % 2]),
    "nearly-collinear": (2.0**-46, _nearly_collinear),
}


def cases(learner: str) -> Iterator[Case]:
    """A case for each family. OGD has none, since it solves no linear system."""
    for name, (lam, row) in _FAMILIES.items() if learner != "OGD" else ():
        id = f"hard/{learner}/{name}"
        dice, steps = Dice(id), []
        for t in range(ROUNDS):
            x = as_json(row(t, dice))
            inputs: Fields = {"S": _S, "x": x} if learner == "MultiVAWOHF" else {"x": x}
            n = 1 if learner == "VAW" else len(_S)
            if learner in ("MultiVAW", "FTRL"):
                n = 1 + t % 2
                inputs = {"X": [x, as_json(row(t + 1, dice))][:n]}
            steps.append(Step(inputs, dice.vector(n, 2)))
        starts: dict[str, Fields] = {
            "MetaVAW": {"m": len(x), "S": _S, "lam": lam},
            "MultiVAWOHF": {"d": 2, "m": len(x), "regularizer": lam},
        }
        start = starts.get(learner, {"d": len(x), "regularizer": lam})
        yield with_expected(Case(id, start, tuple(steps), "unstable-arithmetic"))
