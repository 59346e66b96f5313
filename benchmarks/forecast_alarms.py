"""How often the forecaster's three checks warn on real hierarchies, in which nothing is wrong.

    python benchmarks/forecast_alarms.py [PART ...] [--data DIR]

Each hierarchy is learnt in 24 runs, as by a user with a state. The parts are those of
`forecast_accuracy.py`, and `held-out` must not shape a check either.
"""

import itertools
import warnings
from collections import Counter

import numpy as np
from forecast_data import DataSet, chosen_parts, long, part_of_data

from multivaw_forecast import Forecaster, TableWarning

RUNS = 24
# Each check is known by a phrase of its warning.
PHRASES = {"replaced": "just stopped", "sums": "follows the sum", "shortfall": "yet to come"}


def alarms(data: DataSet) -> Counter[str]:
    """The number of runs, and of each check's warnings, which are printed too."""
    ends = np.unique(np.linspace(len(data.Y) // 4, len(data.Y), RUNS).astype(int))
    forecaster, counts = Forecaster(), Counter({"runs": len(ends)})
    for start, end in itertools.pairwise([0, *ends]):
        with warnings.catch_warnings(record=True, action="always", category=TableWarning) as caught:
            rows = long(data.Y[start:end])
            forecaster = forecaster.update(rows) if start else forecaster.fit(rows, data.S)
        for (check, phrase), warning in itertools.product(PHRASES.items(), caught or []):
            if phrase in str(warning.message):
                counts[check] += 1
                print(f"{data.name}, after {end} periods: {warning.message}")
    return counts


def main() -> None:
    options = chosen_parts(__doc__)
    for part in options.parts:
        counts = sum(map(alarms, part_of_data(part, options.data)), Counter())
        print(f"{part}:", ", ".join(f"{name} {counts[name]}" for name in ("runs", *PHRASES)))


if __name__ == "__main__":
    main()
