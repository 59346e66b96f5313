"""The fast engine, on which Section 5 and the forecasts run, computes what the paper defines."""

from proofs_check.claims.paper.section_5 import CHANGING
from proofs_check.core.registry import Claim
from proofs_check.engine_checks import at_scale, small_games, trees
from proofs_check.experiments import outcomes
from proofs_check.experiments.study import TITLES

engine = Claim(
    "engine",
    "The fast engine agrees with independent code on the games and data tried",
    "not in the paper",
    r"""
    `multivaw_forecast.engine`, in float64, is within $`10^{-9} \max |y|`$ of the paper's
    definitions, and no forecast depends on its own or a later response. This is checked in rational
    arithmetic for seven sets of features: the paper's, badly scaled ones (Unix seconds, columns
    $`10^{18}`$ apart, powers of $`t`$) and exactly collinear ones. $`\lambda`$ goes down to
    $`10^{-12}`$ for fixed $`S`$, and to $`10^{-3}`$ for changing $`S_t`$. Large games are checked
    against independent code in float64.

    On the real data, that code repeats every run of Section 5, and must agree to
    $`10^{-7} \max |y|`$ in every forecast; for OGD, until both sides have diverged. Otherwise the
    experiment fails and gives no verdict.
    """,
    group="code",
)

engine.add("exact", "fixed-hierarchy", small_games.fixed, seconds=0.5)
engine.add("exact", "changing-hierarchy", small_games.changing, seconds=0.3)
engine.add("exact", "tree-identity", trees.identity, seconds=0.3)
engine.add("exact", "small-trees", trees.small, seconds=0.4)
engine.add("adversarial", "wide-tree", trees.wide, seconds=1)
engine.add("exact", "gradient-descent", small_games.descent, seconds=0.3)
engine.add("adversarial", "no-look-ahead", small_games.causal, seconds=0.5)
engine.add("adversarial", "wide-and-tall-games", at_scale.wide_and_tall, seconds=1)
engine.add("adversarial", "long-games", at_scale.long, seconds=1)
engine.add("adversarial", "sparse-projection", at_scale.sparse_projection)
for _name, _title in TITLES.items():
    _how = f"The runs of Section 5 on {_title}; a case is one method at one λ."
    engine.add("data", _name, outcomes.engine, _name, _name in CHANGING, seconds=0.05, how=_how)


any_input = Claim(
    "engine-any-input",
    "On the hard inputs tried, the engine is accurate or warns",
    "not in the paper",
    r"""
    Where the features so far leave a direction empty, only $`\lambda`$ stands against the rounding
    that falls into it, and float64 can lose every digit. The engine then gives an
    `AccuracyWarning`. Without one, each forecast is within $`10^{-9}`$ of its exact value, relative
    to $`\max |y|`$, or to the largest forecast of its round if that is larger. The warning rests on
    an estimate of the error, not on a bound.
    """,
    group="code",
)

any_input.add("exact", "tiny-lambda", small_games.tiny_lambda, seconds=0.2)
any_input.add("exact", "random-hard-inputs", small_games.random_hard_inputs, seconds=0.6)
any_input.add("exact", "random-hard-trees", small_games.random_hard_trees, seconds=0.6)
any_input.add("adversarial", "no-needless-warning", small_games.no_needless_warning, seconds=0.2)
