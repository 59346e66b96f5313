"""The fast engine, on which Section 5 and the forecasts run, computes what the paper defines."""

from ..core.evidence import Context, Outcome
from ..core.registry import Claim
from ..experiments import agreement, at_size, outcomes, trees
from ..experiments.study import TITLES
from .section_5 import CHANGING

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


@engine.check("exact", seconds=0.5)
def fixed_hierarchy(ctx: Context) -> Outcome:
    """MetaVAW, MultiVAW-OHF and FTRL on each kind of feature, for one λ and within a sweep."""
    return agreement.fixed(ctx)


@engine.check("exact", seconds=0.3)
def changing_hierarchy(ctx: Context) -> Outcome:
    """MultiVAW-OHF and FTRL, when nodes go unobserved after two complete rounds: on a tree, and in
    the dense form that serves any other S."""
    return agreement.changing(ctx)


@engine.check("exact", seconds=0.3)
def tree_identity(ctx: Context) -> Outcome:
    """In fractions, one pass up a tree and one down give exactly the weights of Algorithm 1 in
    `paper.py`, and those of FTRL. The trees are random and ragged, some are forests, and rows are
    shuffled, repeated, left out and unobserved."""
    return trees.identity(ctx)


@engine.check("exact", seconds=0.4)
def small_trees(ctx: Context) -> Outcome:
    """The engine on such trees beside `paper.py` in fractions, in one run and through states."""
    return trees.small(ctx)


@engine.check("adversarial", seconds=1)
def wide_tree(ctx: Context) -> Outcome:
    """The same on a tree of 4,200 leaves, beside conjugate gradients in float64."""
    return trees.wide(ctx)


@engine.check("exact", seconds=0.3)
def gradient_descent(ctx: Context) -> Outcome:
    """OGD with a stable step: for fixed S, and for changing S_t in a box that binds."""
    return agreement.descent(ctx)


@engine.check("adversarial", seconds=0.5)
def no_look_ahead(ctx: Context) -> Outcome:
    """Adding a million to y_t leaves each forecast up to round t the same, bit for bit."""
    return agreement.causal(ctx)


@engine.check("adversarial", seconds=1)
def wide_and_tall_games(ctx: Context) -> Outcome:
    """In float64, with d = m = 32, n = 64 and a fractional S. For fixed S, each method runs in a
    sweep, and alone through saved states with a sparse S. Those that can then run with unobserved
    nodes, and MultiVAW-OHF (deep: all) in a sweep with a new S_t in each round; and `Leafwise`."""
    return at_size.wide_and_tall(ctx)


@engine.check("adversarial", seconds=1)
def long_games(ctx: Context) -> Outcome:
    """The same forms, over 1,000 rounds or more."""
    return at_size.long(ctx)


@engine.check("adversarial")
def sparse_projection(ctx: Context) -> Outcome:
    """MetaVAW on 260 leaves, where the engine projects by sparse constraints."""
    return at_size.sparse_projection(ctx)


def _add_data(name: str) -> None:
    def on_data(ctx: Context) -> Outcome:
        return outcomes.engine(name, ctx, name in CHANGING)

    on_data.__doc__ = f"The runs of Section 5 on {TITLES[name]}; a case is one method at one λ."
    engine.check("data", name=name, seconds=0.05)(on_data)


for _name in TITLES:
    _add_data(_name)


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


@any_input.check("exact", seconds=0.2)
def tiny_lambda(ctx: Context) -> Outcome:
    """Three kinds of collinear features beside rational arithmetic, as λ shrinks."""
    return agreement.tiny_lambda(ctx)


@any_input.check("exact", seconds=0.6)
def random_hard_inputs(ctx: Context) -> Outcome:
    """Every method and form beside rational arithmetic, on random features that are collinear,
    nearly so, late or spiked, with S of any condition and λ down to 1e-24."""
    return agreement.random_hard_inputs(ctx)


@any_input.check("exact", seconds=0.6)
def random_hard_trees(ctx: Context) -> Outcome:
    """The same features and λ, for MultiVAW-OHF and FTRL with gaps in random trees."""
    return agreement.random_hard_inputs(ctx, on_trees=True)


@any_input.check("adversarial", seconds=0.2)
def no_needless_warning(ctx: Context) -> Outcome:
    """It is silent on the seven sets of features of the claim `engine`: at λ = 1e-6 for fixed S,
    and, on the three that are well scaled, at λ = 1 with a tenth of the values unobserved."""
    return agreement.no_needless_warning(ctx)
