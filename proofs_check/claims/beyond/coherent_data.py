"""On coherent responses, MetaVAW's projection has nothing to do."""

from dataclasses import replace

import numpy as np

from proofs_check.adversaries.strategies import hierarchy_games
from proofs_check.claims.helpers import formal
from proofs_check.core.evidence import Context, Outcome, Skipped, require_same
from proofs_check.core.games import HierarchyGame, Inapplicable, play
from proofs_check.core.implementation import Implementation
from proofs_check.core.registry import Claim
from proofs_check.experiments.bounds_on_data import LAM, TOLERANCE, observe
from proofs_check.oracle import in_float64
from proofs_check.oracle.definitions import independent_runs
from proofs_check.oracle.exact import projector, rank

coherent_data = Claim(
    "coherent-data",
    "On coherent responses, MetaVAW is n independent VAW runs",
    "not in the paper",
    r"""
    Let $`S`$ be fixed, of any rank, and let every $`y_t`$ lie in its image. Then MetaVAW's forecast
    for each of the $`n`$ nodes is that of VAW run on this node alone, with the same features and
    $`\lambda`$. So such parallel runs, which Section 2.2 rules out, keep the sums there.
    """,
    group="beyond",
    proof=r"""
    The $`n`$ runs share their features and $`\lambda`$, so together they forecast
    $`\sum_{s \lt t} (x_s^\top A_t^{-1} x_t)\, y_s`$, with
    $`A_t = \lambda I + \sum_{s \le t} x_s x_s^\top`$. That is a combination of past responses. It
    lies in the image of $`S`$, where $`P_S`$ changes nothing.
    """,
    remark="""On coherent responses, such as Labour and M5, MetaVAW makes no use of the hierarchy.
    The paper, after Brégère and co-authors, defines it as one VAW run for each series and then a
    projection. On such data the projection changes nothing.""",
    importance=80,
    lines=("MetaVAW",),
)
formal.add_proof(coherent_data, ["coherent_data", "def_metavaw"])


def require_independent_runs(game: HierarchyGame, impl: Implementation) -> None:
    require_same(play(impl.MetaVAW(game.S, game.lam), game.xs, game.ys), independent_runs(game))


def _made_coherent(game: HierarchyGame) -> HierarchyGame:
    P = projector(game.S)
    return replace(game, ys=tuple(P @ y for y in game.ys))


@coherent_data.exact(hierarchy_games("fixed").map(_made_coherent), cases=15)
def equals_independent_runs(game: HierarchyGame, impl: Implementation) -> None:
    """MetaVAW equals, under ==, a VAW run for each node computed by FLINT, for S of any rank."""
    if rank(np.column_stack([game.S, *game.ys])) > rank(game.S):
        raise Inapplicable("this claim needs every y_t in the image of S")
    require_independent_runs(game, impl)


def on_data(name: str, ctx: Context) -> Outcome:
    seen = observe(name, ctx.data)
    S, X, Y = seen.data.S, seen.data.X, seen.data.Y
    off = abs(Y.T - S @ np.linalg.lstsq(S, Y.T)[0]).max() / abs(Y).max()
    if off > TOLERANCE / 1000:
        raise Skipped(f"this copy of {name} is not coherent: it is off by {off:.0e} of max |y|")
    # With the identity in place of S, MetaVAW is a VAW run for each node.
    (runs,) = in_float64.forecasts(Y, np.eye(len(S)), X, "metavaw", np.array([LAM]))
    gap = seen.require_metavaw(runs)
    return Outcome(1, f"coherent to {off:.0e} of max |y|; the forecasts agree to {gap:.0e}")


for _name in ("labour", "m5"):
    _how = (
        f"On `{_name}` at λ = 1, the reference's MetaVAW must agree to 1e-9 of max |y| with a VAW "
        "run for each node, which never sees S."
    )
    coherent_data.add("data", _name, on_data, _name, seconds=0.05, how=_how)
