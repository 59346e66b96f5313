"""Having Coq prove that forecasts are, or are not, those of the definitions in Learners.v."""

import math
import re
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path

from ..core.arrays import Array
from .assumptions import forbidden_assumptions, require, run_script
from .link_games import LinkGame, Round
from .toolchain import LIBRARY, Dialogue, Rejected

_HEADER = (
    "From Coq Require Import BinInt List. Import ListNotations. "
    f"From {LIBRARY} Require Import IntegerMatrix Link. Open Scope Z_scope."
)


def prove_link(library: Path, agreeing: Sequence[LinkGame], differing: Sequence[LinkGame]) -> None:
    """Raise Rejected unless Coq proves each game's forecasts right, or wrong."""
    goals = [(game, True) for game in agreeing] + [(game, False) for game in differing]
    # The inputs of each round are defined once, since a perturbed game shares its original's.
    inputs: dict[str, str] = {}
    theorems = [_theorem(i, game, agrees, inputs) for i, (game, agrees) in enumerate(goals)]
    definitions = " ".join(f"Definition {name} := {term}." for term, name in inputs.items())
    preamble = [_HEADER, definitions]
    try:
        run_script("\n".join([*preamble, *theorems]), library)
    except Rejected as error:
        line = re.search(r'Script\.v", line (\d+)', str(error))
        index = int(line[1]) - len(preamble) - 1 if line else -1
        if not 0 <= index < len(goals):
            raise
        game, agrees = goals[index]
        wanted = "are" if agrees else "differ from"
        raise Rejected(
            f"Coq does not accept that the forecasts of game {index + 1} ({game.family}) "
            f"{wanted} those of its definitions"
        ) from None
    lemmas = ["Link.accept", "Link.reject"]
    with Dialogue(library, require(lemmas)) as coq:
        forbidden = forbidden_assumptions(coq, lemmas, library)
    for name, assumed in forbidden.items():
        if assumed:
            raise Rejected(f"{name} assumes {', '.join(assumed)}")


def _theorem(i: int, game: LinkGame, agrees: bool, inputs: dict[str, str]) -> str:
    rounds = [
        f"{inputs.setdefault(_inputs(r), f'round_{len(inputs)}')} {_fraction(r.stated)}"
        for r in game.rounds
    ]
    player = [game.learner, *map(_argument, game.arguments)]
    if game.projection is not None:
        player.append(_fraction(game.projection))
    claim = f"agrees R (Game ({' '.join(player)}) [{'; '.join(rounds)}])"
    statement, lemma = (claim, "accept") if agrees else (f"~ {claim}", "reject")
    proof = f"refine (@{lemma} R _ _). vm_compute. reflexivity."
    return f"Theorem game_{i} R : {statement}. Proof. {proof} Qed."


def _inputs(r: Round) -> str:
    matrices = " ".join(map(_matrix, (r.features, r.summing, r.response, r.regularizer)))
    return f"Round {len(r.response)} {matrices} {_fraction(r.inverse)}"


def _argument(value: int | Fraction | Array) -> str:
    """A learner's argument in Coq. An int is a dimension, and a Fraction is λ."""
    if isinstance(value, int):
        return f"{value}%nat"
    return _integer(value) if isinstance(value, Fraction) else _matrix(value)


def _fraction(M: Array) -> str:
    denominator = math.lcm(*(entry.denominator for entry in M.flat))
    return f"(Fraction {_matrix(M * denominator)} {denominator})"


def _matrix(M: Array) -> str:
    """A matrix of integers in Coq. A vector becomes a column."""
    rows = ("; ".join(map(_integer, row)) for row in (M[:, None] if M.ndim == 1 else M))
    return f"(of_rows [{'; '.join(f'[{row}]' for row in rows)}])"


def _integer(value: Fraction) -> str:
    if value.denominator != 1:
        raise ValueError(f"the inputs of a linked game are integers, not {value}")
    return f"({value})" if value < 0 else str(value)
