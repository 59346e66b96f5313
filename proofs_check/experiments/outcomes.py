"""From a data set's name and a criterion to the outcome that the report shows."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..core.evidence import Context, Outcome, Refuted
from ..core.learner_list import METHODS
from ..datasets import Dataset
from ..markdown import table
from . import confirmed, criteria, omissions, panels
from .criteria import Judgement
from .study import TITLES, Study, Sweep, loaded, study

M5_ROUNDS_IN_PAPER = 1969


def _outcome(data: Dataset, judgement: Judgement) -> Outcome:
    sentence = f"On {TITLES[data.name]}, {judgement.figures}."
    return Outcome(len(data.Y), sentence, refutes=not judgement.met)


def judged(criterion: Callable[[Study], Judgement]) -> Callable[[str, Context], Outcome]:
    """The experiment that applies this criterion to the study of a named data set."""

    def experiment(name: str, ctx: Context) -> Outcome:
        found = study(name, ctx.data, ctx.deep)
        return _outcome(found.data, criterion(found))

    return experiment


def ranking(name: str, ctx: Context) -> Outcome:
    """The ranking, with the table and the figure that all of Section 5.3 comments on."""
    found, path = study(name, ctx.data, ctx.deep), f"figures/section-5-{name}.png"
    rows = [
        (
            METHODS[method],
            _best_lambda(sweep),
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
        _outcome(found.data, criteria.ranking(found)),
        markdown="\n\n".join(parts),
        files={path: panels.four_panels(found)},
    )


def _best_lambda(sweep: Sweep) -> str:
    if sweep.lam in sweep.lams[[0, -1]]:
        return f"{sweep.lam:.3g} (the end of the grid)"
    return f"{sweep.lam:.3g}"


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
    data = loaded(name, ctx.data)
    # For a single λ the engine takes another form than in a sweep, so that form is confirmed too.
    for method in METHODS:
        confirmed.forecasts(data, method, np.ones(1))
    seconds = criteria.cpu_seconds(data)
    fastest = criteria.lowest("metavaw", seconds)
    judgement = Judgement(fastest, f"MetaVAW is {'' if fastest else 'not '}the fastest")
    return replace(_outcome(data, judgement), timings=seconds)


def changing(name: str, ctx: Context) -> Outcome:
    path = f"figures/section-5-changing-{name}.png"
    found, observed = omissions.patchy_study(name, ctx.data, ctx.seed, ctx.deep)
    return replace(
        _outcome(found.data, omissions.multivaw_copes_with_change(found, observed)),
        markdown=f"![{TITLES[name]}: average regret with changing summing matrices]({path})",
        files={path: panels.changing_panel(found)},
    )


def engine(name: str, patchy: bool, ctx: Context) -> Outcome:
    """Compare the engine with independent code, as every experiment does before it starts.

    A difference only makes an experiment fail. Here it refutes, as the claim is about the engine.
    """
    try:
        studies = [study(name, ctx.data, ctx.deep)]
        if patchy:
            studies.append(omissions.patchy_study(name, ctx.data, ctx.seed, ctx.deep)[0])
    except confirmed.Disagreement as difference:
        raise Refuted(str(difference)) from None
    sweeps = [sweep for found in studies for sweep in found.sweeps.values()]
    gap = max(sweep.gap for sweep in sweeps)
    return Outcome(sum(len(sweep.lams) for sweep in sweeps), f"largest gap {gap:.0e} of max |y|")
