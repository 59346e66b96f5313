"""What the command prints: the forecast, how the table was read, and how good past ones were."""

from pathlib import Path

import numpy as np

from multivaw_forecast.command.outputs import FILES
from multivaw_forecast.command.plot import leading_nodes
from multivaw_forecast.core.arrays import Floats, Mask
from multivaw_forecast.core.messages import aligned, number, some
from multivaw_forecast.core.panel import Panel
from multivaw_forecast.evaluation.scores import METHODS
from multivaw_forecast.paper_learners.choices import Choices
from multivaw_forecast.run.results import score_columns
from multivaw_forecast.run.run import Forecast, Run

SHOWN_SERIES, SHOWN_PERIODS = 3, 12
LEARNT = {
    "change": "the change from the last value",
    "deviation": "the deviation from a moving average",
    "level": "the values themselves",
}


def summary(
    run: Run, panel: Panel, left_out: list[str], earlier: int, forecast: Forecast, folder: Path
) -> str:
    """`left_out` names what the input had and was not used. `earlier` periods came from a state."""
    n, d = run.hierarchy.S.shape
    first, last = run.calendar.spell([0, run.periods - 1])
    season = f"a season of {run.season}" if run.season > 1 else "no season (see --season)"
    lines = [
        *_forecast(run, forecast),
        "",
        f"Read {n:,} series ({d:,} leaves): {panel.description}.",
        *left_out,
        f"{run.periods:,} periods from {first} to {last}, {run.calendar}, with {season}.",
    ]
    if earlier:
        repeated = int((panel.periods < earlier).sum())
        lines.append(
            f"Resumed after {earlier:,} periods: {run.periods - earlier:,} new, and "
            f"{repeated:,} in the table already learnt."
        )
    lines += [*_gaps(run, forecast), *_choice(run), "", *_scores(run, len(forecast.periods)), ""]
    lines.append(f"In {folder}: {', '.join(FILES)}")
    if (kept := run.evaluator.record.shown) < len(run.evaluator.near.errors):
        lines.append(f"backtest.csv holds the last {kept:,} periods (see --backtest-periods).")
    return "\n".join(lines)


def _table(rows: list[list[str]]) -> list[str]:
    """The lines of a table whose first column is aligned left, and the others right."""
    return [f"  {line}" for line in aligned(rows, right=range(1, len(rows[0])), gap=3)]


def _forecast(run: Run, forecast: Forecast) -> list[str]:
    """The top of the hierarchy: the first series with its narrowest interval, or else a few."""
    dates, nodes = run.calendar.spell(forecast.periods), leading_nodes(run, forecast)
    columns = {run.hierarchy.ids[node]: forecast.values[:, node] for node in nodes[:SHOWN_SERIES]}
    for level, (low, high) in list(forecast.bounds.items())[:1]:
        top = nodes[0]
        columns = {run.hierarchy.ids[top]: forecast.values[:, top]}
        columns |= {f"{level:g}% from": low[:, top], "to": high[:, top]}
    rows = [[date, *map(number, row)] for date, *row in zip(dates, *columns.values(), strict=True)]
    lines = [f"Forecast {dates[0]}{f' to {dates[-1]}' * (len(dates) > 1)}:"]
    lines += _table([["", *columns], *rows[:SHOWN_PERIODS]])
    return lines + ["  ..."] * (len(rows) > SHOWN_PERIODS)


def _gaps(run: Run, forecast: Forecast) -> list[str]:
    """A line on each kind of missing or odd value that the table had."""

    def named(leaves: Mask) -> str:
        return some(run.hierarchy.ids[node] for node in run.hierarchy.leaves[leaves])

    presence, lines = run.presence, []
    late = int((presence.first > 0).sum())
    early = int((presence.started & (presence.last < run.periods - 1)).sum())
    if late or early or presence.holes.any():
        lines.append(
            f"Leaves that start late: {late:,}; that end early: {early:,}; with gaps: "
            f"{np.count_nonzero(presence.holes):,} (empty cells skipped, not taken as 0: "
            f"{presence.holes.sum():,})."
        )
    if presence.holes.any():
        lines.append("If an empty cell means 0, give --gaps zero.")
    if forecast.closed.any():
        lines.append(f"Closed at regular times, and forecast as 0 then: {named(forecast.closed)}.")
    stock = None if isinstance(run.learner, Choices) else run.learner.stock
    if stock and (out := presence.live & stock.out).any():
        lines.append(f"Suddenly at 0, and forecast as 0 until they sell again: {named(out)}.")
    if (ended := presence.started & ~presence.live).any():
        lines.append(
            f"Leaves no longer forecast, nor counted in totals: {ended.sum():,} ({named(ended)}), "
            f"missing for {presence.ended_after} periods or more. --ended-after "
            f"{presence.absent[ended].max() + 1} would keep them; series.csv lists them all."
        )
    if presence.filled.any():
        how = "taken as 0, as asked" if run.settings.gaps == "zero" else "recovered from totals"
        lines.append(
            f"Empty cells {how}: {presence.filled.sum():,}, in "
            f"{np.count_nonzero(presence.filled):,} of the leaves."
        )
    if run.incoherent_periods:
        how = "reconciled by least squares" if run.settings.learn else "the leaves are believed"
        lines.append(
            f"Totals miss the sum of their leaves in {run.incoherent_periods:,} periods, by up to "
            f"{run.worst_incoherence:.3g}: {how}."
        )
    return lines


def _scores(run: Run, horizon: int) -> list[str]:
    scores, evaluator = score_columns(run), run.evaluator
    if not len(scores["level"]):
        return ["Too few periods to score the forecasts."]

    def compared(suffix: str) -> list[str]:
        errors = np.array([scores[f"rmse_{method}{suffix}"] for method in METHODS]).T
        # With no season, the seasonal-naive forecast is the last value.
        return _compared(list(scores["level"]), errors if run.season > 1 else errors[:, :2])

    lines = [f"RMSE one period ahead, over the last {evaluator.recent:,} periods:", *compared("")]
    if evaluator.far.farthest > 1:
        farthest, apart = evaluator.far.farthest, evaluator.horizon
        title = f"RMSE 1 to {farthest:,} periods ahead, from origins {apart:,} apart:"
        lines += ["", title, *compared("_ahead")]
    if horizon > 1 and (horizon != evaluator.horizon or evaluator.far.farthest < horizon):
        lines.append(f"Too few periods were learnt with --horizon {horizon} to score all of it.")
    return lines


def _compared(levels: list[str], errors: Floats) -> list[str]:
    """A table of our errors beside the naive ones, and which won. The last level is the overall."""
    titles = ["", "forecast", "last value", "seasonal naive"][: 1 + errors.shape[1]]
    rows = [[level, *map(number, row)] for level, row in zip(levels, errors, strict=True)]
    lines = _table([titles, *rows])
    ours, naive = errors[:, 0], errors[:, 1:].min(axis=1)
    name = ("last-value", "seasonal-naive")[int(errors[-1, 1:].argmin())]
    if ours[-1] > naive[-1]:
        lines.append(
            f"A naive forecast wins: the {name} forecast's RMSE is {naive[-1]:.5g}, against "
            f"{ours[-1]:.5g}. On this table, prefer it."
        )
    elif ours[-1] == naive[-1]:
        lines.append(f"The forecast is no better than the {name} forecast.")
    else:
        ratio = (ours[-1] / naive[-1]) ** 2
        lines.append(
            f"The squared error is {ratio:.2g} times the better naive forecast's ({name})."
        )
        if lost := [level for level, worse in zip(levels, ours > naive, strict=True) if worse]:
            lines.append(f"But a naive forecast wins at: {', '.join(lost)}.")
    return lines


def _choice(run: Run) -> list[str]:
    if not isinstance(choices := run.learner, Choices):
        return []
    (lam, base), count = choices.leader, choices.loss.size
    learn, chosen = choices.names[base], f", the best so far of {count} choices" * (count > 1)
    return [f"Learning {LEARNT[learn]} (--learn {learn} --lam {choices.lams[lam]:g}){chosen}."]
