"""The link by examples between the Python and the definitions in Coq."""

import random
from collections import Counter

from proofs_check.coq.layers import PAPER, prove
from proofs_check.coq.link import prove_link
from proofs_check.coq.link_games import generate
from proofs_check.core.evidence import Context, Outcome
from proofs_check.core.registry import Claim
from proofs_check.markdown import table

coq_link = Claim(
    "coq-link",
    "On small games, the Python computes what Coq defines",
    "not in the paper",
    """
    On small games with integer data, the forecasts that `multivaw` computes in exact arithmetic
    are those of the very definitions that the Coq theorems are about.

    This link is by examples. `proved-code` covers all inputs of `paper.py`, through a translation
    into Coq; these games need no translation, and so check it. Neither covers rounding.
    """,
    group="code",
)


@coq_link.check("coq", seconds=4)
def forecasts_agree(ctx: Context) -> Outcome:
    """For each game drawn in this run, Coq proves that the Python's forecasts are those of its
    definitions, and that they no longer are once one entry is moved by 10⁻²⁰."""
    library = prove(PAPER, ctx).library
    rng = random.Random(f"coq-link {ctx.seed}")
    games = generate(300 if ctx.deep else 24, rng, ctx.implementation)
    prove_link(library, games, [game.perturbed(rng) for game in games])
    return Outcome(
        len(games),
        f"{len(games)} games accepted, and their {len(games)} perturbed copies rejected",
        table(["learner and setting", "games"], Counter(game.family for game in games).items()),
    )
