"""From a data set's name and a criterion to the outcome that the report shows."""

from collections.abc import Callable
from dataclasses import replace

from ..core.evidence import Context, Outcome, Skipped
from ..datasets import DataMissing, Dataset, load
from ..display.tables import table
from . import criteria, figures, omissions
from .criteria import Judgement
from .study import METHODS, TITLES, Study, study

M5_ROUNDS_IN_PAPER = 1969


def _data(name: str, ctx: Context) -> Dataset:
    try:
        return load(name, ctx.data)
    except DataMissing as missing:
        raise Skipped(str(missing)) from None


def _study(name: str, ctx: Context) -> Study:
    try:
        return study(name, ctx.data)
    except DataMissing as missing:
        raise Skipped(str(missing)) from None


def _outcome(found: Study, judgement: Judgement) -> Outcome:
    return Outcome(found.T, judgement.figures, refutes=not judgement.met)


def judged(criterion: Callable[[Study], Judgement], name: str, ctx: Context) -> Outcome:
    found = _study(name, ctx)
    return _outcome(found, criterion(found))


def ranking(name: str, ctx: Context) -> Outcome:
    """The ranking, with the table and the figure that all of Section 5.3 comments on."""
    found, path = _study(name, ctx), f"figures/section-5-{name}.png"
    rows = [
        (
            METHODS[method],
            f"{sweep.lam:.3g}" + " (the end of the grid)" * (sweep.lam in sweep.lams[[0, -1]]),
            f"{found.regrets(method)[sweep.best]:.4g}",
            f"{found.regrets(method)[list(sweep.lams).index(1.0)]:.4g}",
        )
        for method, sweep in found.sweeps.items()
    ]
    parts = [
        _caption(found),
        table(["method", "best λ", "its regret", "regret at λ = 1"], rows),
        f"![{TITLES[name]}: regret against λ, average regret, first and last forecasts]({path})",
    ]
    return replace(
        _outcome(found, criteria.ranking(found)),
        markdown="\n\n".join(parts),
        files={path: figures.four_panels(found)},
    )


def _caption(found: Study) -> str:
    data = found.data
    caption = (
        f"**{TITLES[data.name]}**, {data.dates[0]} to {data.dates[-1]}. Source: {data.credit}. "
        f"The best linear predictor loses {found.linear_losses.sum():.6g}."
    )
    if data.name == "m5":
        caption += (
            " The paper gives its part of M5 only as n = 14 and d = 10: the total, 3 states and "
            "10 stores is our reading."
        )
        if found.T != M5_ROUNDS_IN_PAPER:
            caption += f" The paper has T = {M5_ROUNDS_IN_PAPER}; this copy has {found.T} days."
    return caption


def speed(name: str, ctx: Context) -> Outcome:
    data = _data(name, ctx)
    seconds = criteria.cpu_seconds(data)
    fastest = criteria.lowest("metavaw", seconds)
    summary = f"MetaVAW is {'' if fastest else 'not '}the fastest"
    return Outcome(len(data.Y), summary, refutes=not fastest, timings=seconds)


def changing(name: str, ctx: Context) -> Outcome:
    data, path = _data(name, ctx), f"figures/section-5-changing-{name}.png"
    observed = omissions.patchy_reporting(data, ctx.seed)
    found = omissions.changing_study(data, observed, ctx.deep)
    return replace(
        _outcome(found, omissions.multivaw_copes_with_change(found, observed)),
        markdown=f"![{TITLES[name]}: average regret with changing summing matrices]({path})",
        files={path: figures.changing_panel(found)},
    )
