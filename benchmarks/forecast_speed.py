"""The CPU time and memory of the default forecaster.

    python benchmarks/forecast_speed.py --peer-python PATH [--data DIR] [--cache DIR] [--days N]

The peer's time comes from the cache of `forecast_accuracy.py`, if that has run. The M5 tables are
synthetic: 60% of the leaves start late, and each value is missing with probability 0.02.
"""

import itertools
import resource
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from forecast_data import long, parser, published
from forecast_peer import peer

from multivaw_forecast import Forecaster, TableWarning
from multivaw_forecast.core.hierarchy import from_levels
from multivaw_forecast.core.panel import Features, Panel
from multivaw_forecast.core.periods import DAY, Calendar
from multivaw_forecast.online.clock import Moment
from multivaw_forecast.online.settings import Settings
from multivaw_forecast.paper_learners.choices import Choices
from multivaw_forecast.run.run import Run
from multivaw_forecast.storage.conventions import Conventions
from multivaw_forecast.storage.guard import save_keeping_previous

ITEMS = {"HOBBIES": (416, 149), "HOUSEHOLD": (532, 515), "FOODS": (216, 398, 823)}
STORES = [(state, f"{state}_{k}") for state in ("CA", "TX", "WI") for k in range(3)]
DAYS, SETTLED, SAMPLE = 1941, 130, 40


def m5(days: int, thinning: int = 1, gaps: float = 0.02) -> Panel:
    """A synthetic table in M5's shape, but with only one item in every `thinning`."""
    items = [
        (category, f"{category}_{k}", f"{category}_{k}_{item}")
        for category, sizes in ITEMS.items()
        for k, size in enumerate(sizes)
        for item in range(0, size, thinning)
    ]
    keys = [a + b for a, b in itertools.product([*STORES, ("CA", "CA_3")], items)]
    hierarchy = from_levels(keys, (("state", "store"), ("category", "department", "item")))
    rng, d = np.random.default_rng(0), len(keys)
    rates, starts = rng.lognormal(-0.5, 1.2, d), rng.integers(0, days, d) * (rng.random(d) < 0.6)
    values = np.empty((days, d))
    for t, row in enumerate(values):
        there = (t >= starts) & (rng.random(d) >= gaps)
        row[:] = np.where(there, rng.poisson(rates * (1 + 0.3 * (t % 7 > 4))), np.nan)
    calendar = Calendar("microsecond", DAY)
    return Panel(hierarchy, calendar, np.arange(days), hierarchy.leaves, values, Features(), "")


def learnt(panel: Panel) -> tuple[Run, float]:
    """A run that has learnt the panel, and the CPU seconds that it took for a day."""
    start, run = time.process_time(), Run(panel.hierarchy, panel.calendar, Settings())
    run.learn(panel)
    return run, (time.process_time() - start) / run.periods


def fixed_choices(gaps: float) -> float:
    """A day of the 15 learners of `--learn auto` alone, with no scores and no intervals.

    Their cost grows with the patterns of gaps, so it is taken once most leaves have their own.
    """
    panel = m5(300, gaps=gaps)
    choices, live = (
        Choices(Settings("auto"), panel.hierarchy.S, 8),
        np.zeros(len(panel.nodes), bool),
    )
    ends = []
    for t, leaves in enumerate(panel.values[: SETTLED + SAMPLE]):
        choices.step(Moment(t, (t % 7,), np.zeros(0), live, live), leaves, live)
        live = live | ~np.isnan(leaves)
        ends.append(time.process_time())
    return (ends[-1] - ends[-1 - SAMPLE]) / SAMPLE


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--days", type=int, default=DAYS, help="of the full M5 table")
    options = arguments.parse_args()
    warnings.simplefilter("ignore", TableWarning)
    if options.data:
        data = published(options.data, "TourismLarge")
        arrays = data.Y.to_numpy(float), data.S.to_numpy(float)
        theirs = peer(*arrays, data.season, options.peer_python, options.cache)["seconds"]
        Y_df, start = long(data.Y), time.process_time()
        Forecaster().fit(Y_df, data.S).backtest()
        mine = time.process_time() - start
        print(f"TourismLarge: {mine:.1f} s, and the peer fitted once {theirs:.0f} s")

    rows = []
    for days, thinning, gaps in [(SAMPLE, 4, 0.02), (4 * SAMPLE, 4, 0.02), (SAMPLE, 4, 0.5)]:
        run, seconds = learnt(m5(days, thinning, gaps))
        rows.append((len(run.hierarchy.ids), days, gaps, 1e6 * seconds / len(run.hierarchy.ids)))
    panel = m5(options.days)
    run, seconds = learnt(panel)
    run.forecast(28, Features(), (80.0,))
    with tempfile.TemporaryDirectory() as folder:
        save_keeping_previous(path := Path(folder, "m5.state"), run, Conventions())
        size = path.stat().st_size / 2**30
    rows.append(
        (len(run.hierarchy.ids), options.days, 0.02, 1e6 * seconds / len(run.hierarchy.ids))
    )
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    print(pd.DataFrame(rows, columns=["nodes", "days", "gaps", "µs a node and day"]).round(2))
    print(f"Full M5: {seconds:.3f} s a day, a peak of {peak:.1f} GiB, a state of {size:.1f} GiB")
    for gaps in (0.02, 0.0):
        print(f"The fixed choices, with {gaps:.0%} missing: {fixed_choices(gaps):.3f} s a day")


if __name__ == "__main__":
    main()
