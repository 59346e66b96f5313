"""What the command prints: how the table was read, how good the forecasts are, where they went."""

from pathlib import Path

import numpy as np

from multivaw_forecast.command.outputs import FILES
from multivaw_forecast.online.record import METHODS
from multivaw_forecast.online.regret import regrets
from multivaw_forecast.online.run import Run
from multivaw_forecast.panel import Panel

LEARNT = {
    "change": "the change from the last value",
    "deviation": "the deviation from a moving average",
    "level": "the values themselves",
}


def summary(run: Run, panel: Panel, earlier: int, horizon: int, folder: Path) -> str:
    n, d = run.hierarchy.S.shape
    first, last, start, end = run.calendar.spell(
        [0, run.periods - 1, run.periods, run.periods + horizon - 1]
    )
    season = f"a season of {run.season}" if run.season > 1 else "no season (see --season)"
    lines = [
        f"Read {n:,} series ({d:,} leaves): {panel.description}.",
        f"{run.periods:,} periods from {first} to {last}, {run.calendar}, with {season}.",
    ]
    if earlier:
        repeated = int((panel.periods < earlier).sum())
        lines.append(
            f"Resumed after {earlier:,} periods: {run.periods - earlier:,} new, and "
            f"{repeated:,} in the table already learnt."
        )
    lines += [*_gaps(run), "", *_scores(run), "", *_choice(run), ""]
    lines.append(f"Forecast {start}{f' to {end}' * (horizon > 1)}. In {folder}: {', '.join(FILES)}")
    if len(run.record.periods) < len(run.record.errors):
        kept = len(run.record.periods)
        lines.append(f"backtest.csv holds the last {kept:,} periods (see --backtest-periods).")
    return "\n".join(lines)


def _gaps(run: Run) -> list[str]:
    presence, lines = run.presence, []
    late = int((presence.first > 0).sum())
    early = int((presence.started & (presence.last < run.periods - 1)).sum())
    if late or early or presence.holes.any():
        lines.append(
            f"Leaves that start late: {late:,}; that end early: {early:,}; with gaps: "
            f"{np.count_nonzero(presence.holes):,} (empty cells skipped, not taken as 0: "
            f"{presence.holes.sum():,})."
        )
    if ended := int((presence.started & ~presence.live).sum()):
        lines.append(
            f"Leaves no longer forecast, nor counted in totals: {ended:,} (missing for "
            f"{presence.ended_after} periods or more; see --ended-after and series.csv)."
        )
    if presence.filled.any():
        how = "taken as 0, as asked" if run.settings.gaps == "zero" else "recovered from totals"
        lines.append(
            f"Empty cells {how}: {presence.filled.sum():,}, in "
            f"{np.count_nonzero(presence.filled):,} of the leaves."
        )
    if run.incoherent_periods:
        lines.append(
            f"Totals miss the sum of their leaves in {run.incoherent_periods:,} periods, by up to "
            f"{run.worst_incoherence:.3g}: reconciled by least squares."
        )
    return lines


def _scores(run: Run) -> list[str]:
    scores = run.record.scores()
    levels = list(scores["level"])
    if not levels:
        return ["Too few periods to score the forecasts."]
    errors = np.array([scores[f"rmse_{method}"] for method in METHODS]).T
    if run.season == 1:
        errors = errors[:, :2]  # the seasonal-naive forecast is the last value
    width, periods = max(map(len, levels)), len(run.record.errors)
    titles = ("forecast", "last value", "seasonal naive")[: errors.shape[1]]
    lines = [
        f"RMSE one period ahead, over the last {periods - periods // 2:,} periods:",
        " " * (2 + width) + "".join(f"{title:>16}" for title in titles),
    ]
    for level, row in zip(levels, errors, strict=True):
        lines.append(f"  {level:<{width}}" + "".join(f"{error:16.5g}" for error in row))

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
    table = regrets(run.choices)
    count, at = len(table["in_use"]), int(table["in_use"].argmax())
    learn, lam, over, regret, bound = (
        table[name][at] for name in ("learn", "lam", "over", "regret", "bound")
    )
    chosen = f", the best so far of {count} choices" * (count > 1)
    lines = [
        f"Learning {LEARNT[learn]} (--learn {learn} --lam {lam:g}){chosen}.",
        f"Its regret over {over} is {regret:.4g}, and its bound is {bound:.4g}.",
    ]
    if count > 1:
        lines.append("The guarantee is for each fixed choice, not for switching between them.")
    return lines
