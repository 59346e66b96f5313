"""Running the translation of rotations.py on Coq's own float64, against the running Python.

This tests the translator and Plain.v: one operation that is regrouped changes some last bit.
"""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from multivaw import rotations

from ...core.evidence import require
from ..toolchain import LIBRARY, Dialogue

_PREAMBLE = f"""
From Coq Require Import PrimFloat List. Import ListNotations. Open Scope float_scope.
From {LIBRARY} Require Import Plain Rotations.
Definition float64 := {{|
  number := float; zero := 0; add := PrimFloat.add; subtract := sub; multiply := mul;
  divide a b := if b =? 0 then None else Some (a / b); negate := opp; greater a b := b <? a |}}.
Definition root a := if a <? 0 then None else Some (sqrt a).
Fixpoint forecasts self rounds : option (list float) := match rounds with
  | [] => Some []
  | (X, y) :: later =>
    let! y_hat := MultiVAW'predict float64 self X in
    let! self := MultiVAW'update float64 self X y in
    let! others := forecasts self later in Some (y_hat ++ others) end.
Definition play lam d rounds :=
  let! self := MultiVAW'init float64 lam d root in forecasts self rounds.
"""


@dataclass(frozen=True)
class FloatGame:
    lam: float
    d: int
    rounds: Sequence[tuple[list[list[float]], list[float]]]


def float_games(rng: random.Random, count: int) -> list[FloatGame]:
    """Games with 0 to 3 rows a round, of which some underflow. In four more, Python raises."""

    def game(d: int, scale: float) -> FloatGame:
        def draw(n: int) -> list[float]:
            return [rng.gauss(0, 1) * scale ** rng.randint(0, 2) for _ in range(n)]

        rounds = [([draw(d) for _ in range(n)], draw(n)) for n in rng.sample(range(4), 4)]
        return FloatGame(rng.uniform(0.1, 10), d, rounds)

    raising = [
        FloatGame(0.0, 1, []),
        FloatGame(1.0, 1, [([[1.0, 2.0]], [1.0])]),
        FloatGame(1.0, 1, [([[1.0]], [1.0, 2.0])]),
        FloatGame(math.nan, 1, []),
    ]
    return [*(game(k % 5, rng.choice([1.0, 1e6, 1e-160])) for k in range(count)), *raising]


def require_same_bits(library: Path, games: Sequence[FloatGame]) -> None:
    """Require that the translation raises where Python does, and otherwise gives the same bits."""
    with Dialogue(library, " ".join(_PREAMBLE.split())) as coq:
        for k, game in enumerate(games, 1):
            rounds = [f"([{'; '.join(map(_floats, X))}], {_floats(y)})" for X, y in game.rounds]
            played = f"play {_float(game.lam)} {game.d}%nat [{'; '.join(rounds)}]"
            # Coq prints each float with enough digits to tell it from all others.
            in_coq, in_python = (
                coq.ask(f"Eval vm_compute in ({term} : option (list float)).").split()
                for term in (played, _in_python(game))
            )
            require(in_coq == in_python, f"in game {k}, the translation and the file differ")


def _in_python(game: FloatGame) -> str:
    forecasts = []
    try:
        learner = rotations.MultiVAW(game.lam, game.d)
        for X, y in game.rounds:
            forecasts += learner.predict(X)
            learner.update(X, y)
    except ValueError:
        return "None"
    return f"Some {_floats(forecasts)}"


def _floats(values: Sequence[float]) -> str:
    return f"[{'; '.join(map(_float, values))}]"


def _float(value: float) -> str:
    """The exact value in Coq. The sign is kept apart, so that -0.0 keeps it."""
    if math.isnan(value):
        return "nan"
    return f"(opp {abs(value).hex()})" if math.copysign(1, value) < 0 else value.hex()
