"""Faults that only Python objects can have, and that no ordinary game shows.

A *caller* stands between the kit and a learner, and uses the learner in a way that a program may.
The learner is *sound* if it then forecasts what it does in the ordinary game. It is compared with
itself, so a wrong formula is not blamed on any of these faults.
"""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from ..core.arrays import Array
from .cases import INPUTS, Case
from .playing import Result, distance, play
from .protocol import BadAnswer, Conversation
from .serving import Constructor, PythonPort, StrictPort
from .smallest_failure import first_failure
from .transcript import listed, transcript

MOST_STEPS = 12  # These faults show at once, so longer games are not played.


class Caller:
    """The ordinary caller, which passes each call on."""

    fault = (
        "two learners that were made alike forecast differently: they share state, or are not "
        "deterministic"
    )

    def __init__(self, name: str, constructor: Constructor, *settings: Any) -> None:
        self.name, self.learner = name, constructor(*settings)

    def predict(self, *inputs: Array) -> Any:
        return self.call("predict", dict(zip(INPUTS[self.name], inputs, strict=True)))

    def update(self, *given: Any) -> None:
        self.call("update", dict(zip((*INPUTS[self.name], "y"), given, strict=True)))

    def call(self, method: str, arguments: dict[str, Any]) -> Any:
        return getattr(self.learner, method)(*arguments.values())


class Watching(Caller):
    """It keeps every array that it has passed or been given, and sees that none changes."""

    def __init__(self, name: str, constructor: Constructor, *settings: Any) -> None:
        self.arrays: list[tuple[str, Array, Array]] = []
        label = "S" if name == "MetaVAW" else "Λ"
        super().__init__(name, constructor, *(self._watched(label, v) for v in settings))
        self._require_unchanged("the constructor")

    def call(self, method: str, arguments: dict[str, Any]) -> Any:
        result = super().call(method, {k: self._watched(k, v) for k, v in arguments.items()})
        self._require_unchanged(method)
        return self._watched("earlier forecast", result) if method == "predict" else None

    def _watched(self, label: str, value: Any) -> Any:
        if callable(value):
            return lambda t: self._watched(label, value(t))
        if isinstance(value, np.ndarray):
            self.arrays.append((label, value, value.copy()))
        return value

    def _require_unchanged(self, method: str) -> None:
        for label, array, before in self.arrays:
            if array.tolist() != before.tolist():
                raise BadAnswer(f"{method} wrote into the caller's {label}")


class Reusing(Caller):
    """It has one buffer for each input, and overwrites that and the forecast after each call.

    The settings are left alone, since a learner may keep S and Λ_t as paper.py does.
    """

    fault = (
        "the learner keeps the caller's arrays without a copy: it forecasts differently when the "
        "caller overwrites the inputs and the forecast after each call"
    )

    def __init__(self, name: str, constructor: Constructor, *settings: Any) -> None:
        super().__init__(name, constructor, *settings)
        self.buffers: dict[tuple[str, tuple[int, ...]], Array] = {}

    def call(self, method: str, arguments: dict[str, Any]) -> Any:
        buffered = {label: self._in_buffer(label, value) for label, value in arguments.items()}
        result = super().call(method, buffered)
        forecast = np.array(result) if method == "predict" else None
        for array in (*buffered.values(), None if forecast is None else result):
            if isinstance(array, np.ndarray) and array.flags.writeable:
                array[...] = Fraction(7)
        return forecast

    def _in_buffer(self, label: str, value: Any) -> Any:
        if not isinstance(value, np.ndarray):
            return value
        buffer = self.buffers.setdefault((label, value.shape), value)
        buffer[...] = value
        return buffer


class WithRivals(Caller):
    """It runs two more learners on other data: one with the same settings, and one with others."""

    fault = (
        "two live learners share state: this one forecasts differently while others of its class "
        "play other games"
    )

    def __init__(self, name: str, constructor: Constructor, *settings: Any) -> None:
        super().__init__(name, constructor, *settings)
        self.rivals = [constructor(*settings), constructor(*map(_other_setting, settings))]

    def call(self, method: str, arguments: dict[str, Any]) -> Any:
        for rival in self.rivals:
            getattr(rival, method)(*(-2 * value for value in arguments.values()))
        return super().call(method, arguments)


def _other_setting(value: Any) -> Any:
    """A valid setting of the same shape. Reversing both axes keeps Λ definite, and changes Im S."""
    if callable(value):
        return lambda t: _other_setting(value(t))
    return value if isinstance(value, int) else 2 * (np.flip(value) if np.ndim(value) else value)


class Asking(Caller):
    """It asks for a forecast of other inputs before each call."""

    fault = "predict changes the learner: it forecasts differently after further calls of predict"

    def call(self, method: str, arguments: dict[str, Any]) -> Any:
        self.learner.predict(*(-2 * arguments[label] for label in INPUTS[self.name]))
        return super().call(method, arguments)


# The names are those of the tests that `parametrize_with_checks` makes.
CALLERS: dict[str, type[Caller]] = {
    "writes_nothing": Watching,
    "keeps_no_arrays": Reusing,
    "shares_no_state": WithRivals,
    "predict_changes_nothing": Asking,
}


def is_suitable(case: Case) -> bool:
    """Whether the case is a small, ordinary and valid game."""
    is_ordinary = not case.rule or "/update-after-other-inputs-" in case.id
    is_small = case.tier in ("core", "games") and len(case.steps) <= MOST_STEPS
    return is_ordinary and is_small and "refusals" not in case.needs


def faults(port: PythonPort, cases: Iterable[Case]) -> list[str]:
    """A description of each fault of each learner that shows in these cases."""
    suitable = list(filter(is_suitable, cases))
    found: dict[str, str] = {}
    # The kit has cases of its own for what Asking tests, and the user may have left them out.
    for name, caller in product(port.constructors, (Watching, Reusing, WithRivals)):
        own = [case for case in suitable if case.learner == name]
        if failure := first_unsound(port, caller, own):
            text = f"{name}: {failure.problem}\n{transcript(failure, port.exact)}"
            # State that leaks shows with every caller, and is reported once.
            found.setdefault(text.partition("\n")[0], text.replace("\n", "\n  "))
    return list(found.values())


def first_unsound(port: PythonPort, caller: type[Caller], cases: Iterable[Case]) -> Result | None:
    """A small game in which this caller brings out a fault, or in which the learner breaks down."""
    plain, varied = (partial(_played, port, kind) for kind in (Caller, caller))

    def attempt(case: Case) -> Result:
        first = plain(case)
        if first.failed:
            return first
        if not (failure := _difference(first, varied(first.case), port.exact, caller)):
            return first
        # If the ordinary game does not repeat either, then this caller is not the cause.
        return _difference(first, plain(first.case), port.exact, Caller) or failure

    # The drawn games come first, since they can be shrunk.
    return first_failure(attempt, sorted(cases, key=lambda case: case.tier != "games"))


def _played(port: PythonPort, caller: type[Caller], case: Case) -> Result:
    learners = {case.learner: partial(caller, case.learner, port.constructors[case.learner])}
    called = StrictPort(learners, port.exact, signatures=port.signatures)
    return play(Conversation(called, port.exact), case, compares=False)


def _difference(first: Result, second: Result, exact: bool, caller: type[Caller]) -> Result | None:
    """The second play as a failure, or None if it went as the first did."""
    if second.failed and caller is Watching:
        return second
    if second.failed:
        return replace(second, problem=f"{caller.fault}\n{second.problem}")
    for index, answer in second.answers.items():
        # Two runs of a right learner need not round alike, as BLAS depends on where an array lies.
        allowed = 0 if exact else 2 * first.case.steps[index].tolerance
        if distance(first.answers[index], answer) > allowed:
            usual = (
                f"in an ordinary game, the last forecast is {listed(first.answers[index], exact)}"
            )
            return replace(second, step=index, problem=f"{caller.fault}\n{usual}")
    return None
