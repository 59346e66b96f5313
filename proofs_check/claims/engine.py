"""The fast engine, on which Section 5 and the forecasts run, computes what the reference does."""

from importlib import import_module

from ..core.evidence import Context, Outcome
from ..core.registry import Claim


def _agreement(check: str, ctx: Context) -> Outcome:
    """Imported on use: listing the claims should not load SciPy and pandas."""
    outcome: Outcome = getattr(import_module("proofs_check.experiments.agreement"), check)(ctx)
    return outcome


engine = Claim(
    "engine",
    "The fast engine agrees with the reference",
    "not in the paper",
    r"""
    `multivaw_forecast.backtest`, in float64, is within $`10^{-9} \max |y|`$ of the reference run on
    the same numbers in rational arithmetic, and no forecast depends on its own or a later response.
    This is for seven sets of features: the paper's, badly scaled ones (Unix seconds, columns
    $`10^{18}`$ apart, powers of $`t`$) and exactly collinear ones. $`\lambda`$ goes down to
    $`10^{-12}`$ for fixed $`S`$, and to $`10^{-3}`$ for changing $`S_t`$. `engine-any-input` shows
    where the agreement ends.
    """,
    group="code",
)


@engine.check("exact", seconds=1.5)
def fixed_hierarchy(ctx: Context) -> Outcome:
    """MetaVAW, MultiVAW-OHF and FTRL on each kind of feature, for one λ and within a sweep."""
    return _agreement("fixed", ctx)


@engine.check("exact", seconds=0.7)
def changing_hierarchy(ctx: Context) -> Outcome:
    """MultiVAW-OHF and FTRL, when nodes go unobserved after two complete rounds."""
    return _agreement("changing", ctx)


@engine.check("exact", seconds=0.3)
def gradient_descent(ctx: Context) -> Outcome:
    """OGD with a stable step: for fixed S, and for changing S_t in a box that binds."""
    return _agreement("descent", ctx)


@engine.check("adversarial", seconds=0.5)
def no_look_ahead(ctx: Context) -> Outcome:
    """Adding a million to y_t leaves each forecast up to round t the same, bit for bit."""
    return _agreement("causal", ctx)


any_input = Claim(
    "engine-any-input",
    "The engine agrees with the reference on any input",
    "not in the paper",
    r"""
    The claim `engine`, without its range. Where the features so far leave a direction empty, only
    $`\lambda`$ stands against the rounding that falls into that direction. At tiny $`\lambda`$ this
    shows with columns that are huge and exactly collinear at once, with FTRL in the round when
    collinear columns part, and with changing $`S_t`$.
    """,
    group="false",
    expect="refuted",
)


@any_input.check("exact", seconds=0.3)
def tiny_lambda(ctx: Context) -> Outcome:
    """Three such cases beside the reference in rational arithmetic, as λ shrinks."""
    return _agreement("beyond_the_range", ctx)
