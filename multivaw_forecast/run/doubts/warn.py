"""What a run warns of, once it has learnt a table."""

from collections.abc import Iterator

import numpy as np

from multivaw_forecast.core.arrays import Floats
from multivaw_forecast.core.messages import number, some, warn
from multivaw_forecast.core.panel import Panel
from multivaw_forecast.evaluation.evaluator import summed
from multivaw_forecast.run.doubts.replaced import replaced
from multivaw_forecast.run.doubts.shortfall import shortfall
from multivaw_forecast.run.doubts.sums import sums
from multivaw_forecast.run.given_totals import MATERIAL
from multivaw_forecast.run.memory import Memory


def warn_of_doubts(run: Memory, panel: Panel) -> None:
    for message in (*_left_out(run, panel.row(-1)), _contradicted(run), *three_checks(run, panel)):
        if message:
            warn(message)


def three_checks(run: Memory, panel: Panel) -> tuple[str | None, str | None, str | None]:
    """The warnings of `replaced`, `sums` and `shortfall`, or None for each that finds nothing."""
    hierarchy, presence, record = run.hierarchy, run.presence, run.evaluator.record
    latest = record.latest(hierarchy.leaves)

    # A new leaf may share one period with the leaf that it replaces, if that came in mid-period.
    missing = presence.live & (presence.absent > 0)
    is_new = presence.first >= max(1, presence.last[missing].min(initial=run.periods - 2))

    order = np.arange(len(hierarchy.ids)) + len(panel.nodes)
    order[panel.nodes] = np.arange(len(panel.nodes))
    open_to_doubt = hierarchy.holds(presence.live & ~np.isin(hierarchy.leaves, panel.settled))
    return (
        replaced(hierarchy, latest, missing, is_new),
        sums(hierarchy, latest, order, open_to_doubt),
        shortfall(hierarchy, run.calendar, run.season, record, latest),
    )


def _contradicted(run: Memory) -> str | None:
    """A warning if the new periods gave totals that are not the sums of their leaves."""
    totals = np.flatnonzero(run.reconciler.contradicted)
    if not len(totals):
        return None
    how = (
        "They are reconciled by least squares" if run.settings.learn else "The leaves are believed"
    )
    names, gap = some(run.hierarchy.ids[node] for node in totals), run.reconciler.missed[totals]
    return (
        f"the table's {names} is not the sum of the leaves that the summing matrix gives it, by up "
        f"to {number(gap.max())}. {how}. Check the rows of that matrix"
    )


def _left_out(run: Memory, given: Floats) -> Iterator[str]:
    """Warnings that the forecasts miss part of the table. `given` is its last period."""
    hierarchy, live, started = run.hierarchy, run.presence.live, run.presence.started
    if not started.all():
        never = (hierarchy.ids[node] for node in hierarchy.leaves[~started])
        yield f"no value yet for {some(never)}: left out of the forecasts and their totals"
    rest = given - summed(hierarchy, given[hierarchy.leaves], live)
    short = hierarchy.holds(~live) & (np.abs(rest) > MATERIAL * np.abs(given))
    if short.any():
        yield (
            f"the table's {some(hierarchy.ids[node] for node in np.flatnonzero(short))} still "
            "includes leaves that are not forecast, so its forecast covers only part of it. "
            "A larger --ended-after keeps leaves that have ended"
        )
    closed = run.closures.closed.sum() if run.closures else np.inf
    if run.presence.holes.sum() - closed > run.presence.count.sum():
        yield (
            "most periods between the leaves' values are empty, and were skipped. If an empty "
            "one means 0, as where days with no sales are left out, give --gaps zero "
            '(gaps="zero" in Python): the forecasts are too high otherwise'
        )
