"""A call or a command line that was written against a release is still understood."""

import json
import pkgutil
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from record_signatures import flags, parameters

RECORDS = sorted(Path(__file__).with_name("signatures").glob("*.json"))
each_release = pytest.mark.parametrize("record", RECORDS, ids=lambda path: path.stem)
# 391c1fc released another default learner. Every call of ca0db67 still runs.
SUPERSEDED = {"ca0db67": {"multivaw_forecast:Forecaster": ["learn has another default"]}}


def breaks(released, now):
    """The ways in which a call that fitted the released parameters may not fit those of now."""
    if released is None:
        return []
    if now is None:
        return ["it can no longer be called"]
    place = {name: k for k, (name, _, _) in enumerate(now)}
    kinds = [kind for _, kind, _ in now]
    found = []
    for k, (name, kind, default) in enumerate(released):
        if kind.startswith("VAR_"):
            if kind not in kinds:
                found.append(f"*{name} is gone")
        elif name not in place:
            found.append(f"{name} is gone")
        elif kind != "KEYWORD_ONLY" and (place[name], kinds[place[name]]) != (k, kind):
            found.append(f"{name} has moved")
        elif default not in (None, now[place[name]][2]):
            found.append(f"{name} has another default")
    old = {name for name, _, _ in released}
    required = [name for name, kind, default in now if default is None and "VAR_" not in kind]
    return found + [f"{name} is new and required" for name in required if name not in old]


@each_release
def test_every_documented_signature_still_fits(record):
    released = json.loads(record.read_bytes())["signatures"]
    now = {name: parameters(pkgutil.resolve_name(name)) for name in released}
    broken = {name: why for name in now if (why := breaks(released[name], now[name]))}
    assert broken == SUPERSEDED.get(record.stem, {})


@each_release
def test_every_flag_is_still_there(record):
    assert set(json.loads(record.read_bytes())["flags"]) - set(flags()) == set()


@pytest.mark.parametrize(
    ("later", "why"),
    [
        (lambda M, order="F", extra=1: 0, []),
        (partial(np.ravel, order="F"), ["M is gone", "order has moved", "a is new and required"]),
        (lambda M, order="C": 0, ["order has another default"]),
        (lambda M, order: 0, ["order has another default"]),
        (lambda M, extra=1, order="F": 0, ["order has moved"]),
        (lambda M, /, order="F": 0, ["M has moved"]),
        (3, ["it can no longer be called"]),
    ],
)
def test_a_break_is_noticed(later, why):
    assert breaks(parameters(lambda M, order="F": 0), parameters(later)) == why
