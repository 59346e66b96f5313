"""From the arrays of a format 2 state to those of format 3."""

import re

import numpy as np

from multivaw_forecast.online.running import quotient
from multivaw_forecast.online.stored import Arrays, under
from multivaw_forecast.online.usual_error import LEAST_SIZE, POWERS
from multivaw_forecast.shared.vaw import SharedVAW

FORMAT_2_LAM = 300.0
# A node's size is taken from so many of the latest periods of the backtest.
RECENT_PERIODS = 20


def from_format_2(old: Arrays, blank: Arrays) -> Arrays:
    """What format 2 did not learn starts as in `blank`, the arrays of a run that learnt nothing."""
    arrays = dict(blank)
    for name, array in old.items():
        name = name.replace("effects.changes.", "effects.changes.regression.")
        name = name.replace("effects.baseline", "effects.changes.baseline")
        name = re.sub(r"intervals\.(count|last)$", r"intervals.usual.\1", name)
        if ".vaw." not in name:
            arrays[name] = array
    return arrays | _finished_game(under("learner.vaw", old)) | _intervals(old, blank)


def _finished_game(vaw: Arrays) -> Arrays:
    """The columns of X_t have changed, so MultiVAW starts again. Its regret so far is kept."""
    if not vaw:
        return {}
    game = SharedVAW(len(vaw["b"]), FORMAT_2_LAM)
    game.restore(game.arrays() | vaw)
    return {"learner.vaw.finished": np.array([[game.lam, *game.regret()]])}


def _intervals(old: Arrays, blank: Arrays) -> Arrays:
    """Each new model of the usual error, and each new pool of errors, starts from the old one."""
    counts = old["judge.intervals.counts"]
    pools_in_a_level = blank["judge.intervals.counts"].shape[1] // counts.shape[1]
    arrays = {"judge.intervals.counts": counts.repeat(pools_in_a_level, axis=1)}
    size = np.abs(np.nan_to_num(old["judge.record.actuals"][-RECENT_PERIODS:])).mean(axis=0)
    for name in ("judge.intervals.usual", "judge.calibrating.scale", "judge.scoring.scale"):
        if name in old:
            usual = re.sub(r"\w+$", "usual", name)
            powers = POWERS[: len(blank[f"{usual}.means"])]
            arrays[f"{usual}.means"] = quotient(old[name], ((1 + LEAST_SIZE) * size) ** powers)
            arrays[f"{usual}.size"] = size
    return arrays
