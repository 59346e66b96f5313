"""The reference's baselines, which no claim of the paper exercises."""

from proofs_check.adversaries.strategies import LONG, games
from proofs_check.core.arrays import rational
from proofs_check.core.evidence import require_same
from proofs_check.core.games import Game, play
from proofs_check.core.implementation import Implementation
from proofs_check.core.registry import Claim
from proofs_check.oracle import definitions

baselines = Claim(
    "baselines",
    "The reference's FTRL and OGD follow their definitions",
    "Section 5.1",
    "The reference's FTRL and projected OGD predict what Section 5.1 defines.",
    group="code",
    lines=("FTRL", "OGD"),
)


@baselines.exact(games(), cases=20)
def ftrl_and_ogd(game: Game, impl: Implementation) -> None:
    """Equality with the definitions. OGD runs in a box that binds, and in one that seldom does."""
    require_same(play(impl.FTRL(game.regularizer), game.Xs, game.ys), definitions.ftrl(game))
    for step, radius in rational([["1/2", "3/4"], ["1/16", 1000]]):
        predictions = play(impl.OGD(step, radius), game.Xs, game.ys)
        require_same(predictions, definitions.ogd(game, step, radius))


baselines.on_long_games("exact", ftrl_and_ogd, games(rounds=LONG), cases=4)
