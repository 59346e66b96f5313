"""What a run refuses, before it has changed anything."""

import numpy as np

from multivaw_forecast.core import limits
from multivaw_forecast.core.arrays import Floats, Integers, Mask
from multivaw_forecast.core.hierarchy import Hierarchy, Nodes
from multivaw_forecast.core.limits import require_at_most
from multivaw_forecast.core.messages import some
from multivaw_forecast.core.panel import Features, Panel
from multivaw_forecast.online.settings import whole_number
from multivaw_forecast.paper_learners.choices import Choices
from multivaw_forecast.run.fingerprints import TOLERANCE, alike, fingerprint
from multivaw_forecast.run.memory import Memory
from multivaw_forecast.run.own_features import digest

START_AFRESH = "Start afresh (a new state file, or fit) on the whole table"


def check_horizon(run: Memory, horizon: int, start: int, known: Features) -> None:
    """Refuse a forecast from the period `start` that is too long, or that lacks its features."""
    whole_number("the horizon", horizon, 1)
    rows = horizon * len(run.hierarchy.ids)
    require_at_most(rows, limits.MAX_WRITTEN_ROWS, "forecasts", "Shorten the horizon.")
    require_at_most(start + horizon, limits.MAX_PERIODS, "periods", "Shorten the horizon.")
    future = np.arange(start, start + horizon)
    if getattr(run.calendar.times(future[-1:])[0], "year", 0) > 9999:
        raise ValueError("the horizon runs past the year 9999")
    advice = (
        "Features must be known in advance: give them in rows with no value, or with "
        "--features-file (X_df in Python)"
    )
    _require_features(run, future, known, advice)


def _require_features(run: Memory, periods: Integers, known: Features, advice: str) -> None:
    if known.clash and run.settings.learn:
        raise ValueError(
            f"{known.clash}. With --learn or --lam a feature is shared by all series: leave them "
            "out, or give each series' own a column"
        )
    lacking = [t for t in periods.tolist() if t not in known] if run.settings.features else []
    if lacking:
        raise ValueError(
            f"the features {some(run.settings.features)} are not all given for "
            f"{some(run.calendar.spell(lacking), 3)}. {advice}"
        )


def check_panel(run: Memory, panel: Panel, weights: Floats) -> None:
    """Refuse a panel that the run cannot go on with. `weights` are those of the fingerprints."""
    _require_same_past(run, panel, weights)
    if not any(panel.hierarchy.ids[node] in run.hierarchy.position for node in panel.nodes):
        raise ValueError(f"none of the series was seen before. {START_AFRESH}")
    is_new = panel.periods >= run.periods
    _require_features(run, panel.periods[is_new], panel.features, "Fill them in")
    is_leaf = np.isin(panel.nodes, panel.hierarchy.leaves)
    missing = np.isnan(panel.values)[is_new][:, is_leaf]
    if not run.periods and missing.all():
        raise ValueError("the table has values for totals only, and none for a leaf")
    run.require_room(panel.hierarchy, _patterns_of_gaps(run, panel, panel.nodes[is_leaf], missing))


def _require_same_past(run: Memory, panel: Panel, weights: Floats) -> None:
    """A period that was learnt may come again, but only with the same values and features."""
    for row in np.flatnonzero(panel.periods < run.periods):
        period = int(panel.periods[row])
        given, features = panel.row(int(row)), panel.features.get(period)
        if period < 0:
            change = "they come before the first period"
        elif not alike(run.seen.values[period], fingerprint(given, weights)):
            change = _change(run, panel.hierarchy, period, given)
        elif features is not None and not np.allclose(
            digest(features, weights), run.seen.features[period], rtol=TOLERANCE, atol=0
        ):
            change = f"the features ({some(run.settings.features)}) have changed"
        else:
            continue
        raise ValueError(
            f"the rows for {run.calendar.spell([period])[0]} differ from what was learnt (up to "
            f"{run.calendar.spell([run.periods - 1])[0]}): {change}. {START_AFRESH}, or give only "
            "later rows"
        )


def _change(run: Memory, hierarchy: Hierarchy, period: int, given: Floats) -> str:
    """Which series have changed, as far as the backtest still shows. `hierarchy` may have grown."""
    learnt = np.full(len(given), np.nan)
    if (kept := run.evaluator.record.values_in(period)) is not None:
        learnt[[hierarchy.position[name] for name in run.hierarchy.ids]] = kept
    elif run.seen.values[period].any():
        return "a value or series was changed, added or left out, too long ago to say which"
    differs = ~np.isclose(given, learnt, rtol=TOLERANCE, atol=0, equal_nan=True)
    if run.settings.gaps == "zero":
        differs &= ~(np.isnan(given) & (learnt == 0))
    # The backtest also has the totals that no table gave, so leaves are surer evidence.
    changed = hierarchy.leaves[differs[hierarchy.leaves]]
    if not len(changed):
        changed = np.flatnonzero(differs & ~np.isnan(given - learnt))
    if not len(changed):
        return "the row of a total, or a row with 0, was added or left out"
    first, *others = (hierarchy.ids[node] for node in changed)
    then, now = (
        "missing" if np.isnan(x) else f"{x:.15g}" for x in (learnt[changed[0]], given[changed[0]])
    )
    also = f", and {some(others)} changed too" if others else ""
    return f"{first!r} was {then} and is {now}{also}"


def _patterns_of_gaps(run: Memory, panel: Panel, leaves: Nodes, missing: Mask) -> int:
    """How many matrices A_t the paper's learners would need once they have learnt the panel.

    Leaves share one only if they were always missing at the same times. `missing` has a row for
    each new period, and a column for each of the `leaves` that the panel gives.
    """
    if not isinstance(run.learner, Choices):
        return 1
    group = np.full(len(panel.hierarchy.ids), -1)
    old = [panel.hierarchy.position[run.hierarchy.ids[n]] for n in run.hierarchy.leaves]
    group[old] = run.learner.learner.group[:: len(run.learner.names)]
    gaps = map(bytes, np.packbits(missing, axis=0).T)
    patterns = set(zip(group[leaves].tolist(), gaps, strict=True))
    unmentioned = np.unique(group[np.setdiff1d(panel.hierarchy.leaves, panel.nodes)])
    return len(patterns) + len(unmentioned)
