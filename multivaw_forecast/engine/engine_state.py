"""Write an `Engine`'s state, and check and read it back.

`docs/forecaster/engine.md` lists its entries.
"""

import hashlib

import numpy as np
from scipy import sparse

from multivaw_forecast.engine import stored
from multivaw_forecast.engine.dense import Dense
from multivaw_forecast.engine.on_tree import OnTree
from multivaw_forecast.engine.runner import Runner
from multivaw_forecast.engine.setting import Setting
from multivaw_forecast.engine.stored import State, Stored
from multivaw_forecast.engine.watch import Learner


def write(runner: Runner) -> State:
    learner = runner.watch.learner
    version = stored.TREE_FORMAT if isinstance(learner, OnTree) else stored.FORMAT
    return {
        **stored.header(_what_must_match(runner.setting), version),
        "rounds": np.array(runner.rounds),
        "order": runner.order.copy(),
        "changing": np.array(isinstance(learner, Dense | OnTree)),
        **learner.state(),
    }


def restore(runner: Runner, state: Stored) -> None:
    """Make a new runner go on from `state`, unless that is damaged or has another setting."""
    setting = runner.setting
    version = stored.check_header(state, _what_must_match(setting), stored.TREE_FORMAT)
    rounds, changing = stored.entry(state, "rounds", ()), stored.entry(state, "changing", ())
    if rounds < 0 or rounds % 1:
        raise stored.damaged(f"it counts {rounds:g} rounds")
    order = stored.entry(state, "order", (setting.m,))
    if not np.array_equal(np.sort(order), np.arange(setting.m)):
        raise stored.damaged("'order' is no order of the features")
    learner = _learner_that_wrote(setting, version, bool(changing))
    fresh = learner.state()
    learnt = {name: stored.entry(state, name, array.shape) for name, array in fresh.items()}
    if "R" in learnt:
        # Learning never shrinks a diagonal entry of a factor, so none can have turned to zero.
        singular = (learnt["R"].diagonal(0, -2, -1) == 0) & (fresh["R"].diagonal(0, -2, -1) > 0)
        if singular.any() or np.tril(learnt["R"], -1).any():
            raise stored.damaged("'R' is no triangular factor")
    learner.restore(learnt)
    runner.order = order.astype(np.intp)
    runner.start(learner, int(rounds))


def _learner_that_wrote(setting: Setting, version: int, changing: bool) -> Learner | OnTree:
    """A new learner of the kind that writes such a state."""
    if version == stored.TREE_FORMAT:
        if not (changing and setting.tree):
            raise stored.damaged("format 2 is for MultiVAW-OHF and FTRL with gaps in a tree")
        setting.check_size(changing=True)
        return setting.tree_learner()
    if not changing:
        return setting.first_learner()
    if setting.method not in ("multivaw", "ftrl"):
        raise stored.damaged(f"{setting.method} has no changing form")
    setting.tree = None  # A dense factor cannot be split by node, so it stays dense on a tree too.
    setting.check_size(changing=True)
    return setting.dense_learner()


def _what_must_match(setting: Setting) -> State:
    """The setting as arrays. S is known by a digest, which is the same for dense and sparse."""
    S = sparse.csr_array(setting.S)
    digest = hashlib.sha256()
    for part, dtype in (S.shape, "<i8"), (S.indptr, "<i8"), (S.indices, "<i8"), (S.data, "<f8"):
        digest.update(np.asarray(part, dtype=dtype).tobytes())
    return {
        "S": np.array(list(digest.digest()), dtype=np.uint8),
        "m": np.array(setting.m),
        "method": stored.text(setting.method),
        "lam": setting.lams.copy(),
        **({"radius": np.array(setting.radius)} if setting.method == "ogd" else {}),
    }
