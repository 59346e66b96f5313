"""Opening the states of earlier formats. docs/forecaster/state.md says what each of them lacks."""

import re

import numpy as np

from multivaw_forecast.default_learner.vaw import SharedVAW
from multivaw_forecast.evaluation.usual_error import LEAST_SIZE, POWERS
from multivaw_forecast.online.running_means import quotient
from multivaw_forecast.online.stored import Arrays, under
from multivaw_forecast.run.run import Run

RENAMED = {
    r"^judge\.": "evaluator.",
    r"effects\.changes\.": "effects.changes.regression.",
    r"effects\.baseline": "effects.changes.baseline",
    r"intervals\.(count|last)$": r"intervals.usual.\1",
}
FORMAT_2_LAM = 300.0
# A node's size is taken from so many of the latest periods of the backtest.
RECENT_PERIODS = 20


def restore_format_1(run: Run, arrays: Arrays) -> None:
    """Fill a new run from format 1, which had only the paper's learners, and no intervals."""
    run.learner.restore(under("choices", arrays))
    run.presence.restore(under("presence", arrays))
    run.seen.restore(under("seen", arrays))
    run.evaluator.replay(arrays, run.calendar.phases(np.arange(run.periods), run.season))


def renamed(old: Arrays) -> Arrays:
    """The arrays of format 2 under the names that format 3 gives them."""
    for pattern, replacement in RENAMED.items():
        old = {re.sub(pattern, replacement, name): array for name, array in old.items()}
    return old


def completed(old: Arrays, blank: Arrays) -> Arrays:
    """What format 2 did not learn starts as in `blank`, the arrays of a run that learnt nothing."""
    arrays = blank | {name: array for name, array in old.items() if ".vaw." not in name}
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
    counts = old["evaluator.intervals.counts"]
    pools_in_a_level = blank["evaluator.intervals.counts"].shape[1] // counts.shape[1]
    arrays = {"evaluator.intervals.counts": counts.repeat(pools_in_a_level, axis=1)}
    size = np.abs(np.nan_to_num(old["evaluator.record.actuals"][-RECENT_PERIODS:])).mean(axis=0)
    for ending in ("intervals.usual", "calibrating.scale", "scoring.scale"):
        if (name := f"evaluator.{ending}") in old:
            usual = re.sub(r"\w+$", "usual", name)
            powers = POWERS[: len(blank[f"{usual}.means"])]
            arrays[f"{usual}.means"] = quotient(old[name], ((1 + LEAST_SIZE) * size) ** powers)
            arrays[f"{usual}.size"] = size
    return arrays
