"""The messages of protocol 1 (docs/specification.md), and what a reply must be."""

import json
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Protocol

from ..oracle.case_files import MAX_DIGITS, fraction_from_text
from .cases import FEATURES, LEARNERS, Case, Fields, Vector

PROTOCOL = 1
_FRACTION = re.compile(r"-?[0-9]+(/(?!0+$)[0-9]+)?")


class Port(Protocol):
    """Anything that answers a request with a reply."""

    def ask(self, request: Fields) -> Fields: ...


class BrokenPort(Exception):
    """The conversation cannot go on."""


class BadAnswer(Exception):
    """This case has failed, and the next can still be played."""


class Refusal(BadAnswer):
    """The port has replied with an error."""


def excerpt(value: object, limit: int = 200) -> str:
    """What a port said, short and with no control characters."""
    text = repr(value)
    return text if len(text) <= limit else f"{text[:limit]}…"


def request(op: str, fields: Fields, exact: bool) -> Fields:
    """A request. In exact arithmetic, its numbers are written as text."""
    if not exact:
        return {"op": op} | fields
    return {"op": op} | {k: v if k in ("d", "m") else _as_text(v) for k, v in fields.items()}


def _as_text(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_as_text, value))
    if isinstance(value, str | int):
        return str(value)
    return "{}/{}".format(*value.as_integer_ratio()).removesuffix("/1")


def hello(exact: bool) -> Fields:
    return {"op": "hello", "protocol": PROTOCOL, "arithmetic": "exact" if exact else "float"}


def script(case: Case, last: int, exact: bool) -> Iterator[Fields]:
    """The requests of a case, up to and including the first request of step `last`."""
    yield hello(exact)
    yield request("start", {"learner": case.learner} | case.start, exact)
    for index, step in enumerate(case.steps[: last + 1]):
        if step.refuse:
            yield request(step.refuse, step.given, exact)
            continue
        if step.asked:
            yield request("predict", step.inputs, exact)
        if step.y is not None and (index < last or not step.asked):
            yield request("update", step.given, exact)


@dataclass(frozen=True)
class Conversation:
    """The kit's side of the protocol. Each method sends one request, and checks the reply."""

    port: Port
    exact: bool

    def greet(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """The learners that the port has, and the features that it lacks."""
        try:
            reply = self._ask(hello(self.exact), "learners")
        except Refusal as refusal:
            arithmetic = hello(self.exact)["arithmetic"]
            raise BrokenPort(f"asked for {arithmetic} arithmetic, {refusal}") from None
        version, names = reply.get("protocol"), reply["learners"]
        if version != PROTOCOL or isinstance(version, bool):
            raise BrokenPort(f"the port speaks protocol {excerpt(version)}, not {PROTOCOL}")
        if not isinstance(names, list) or not names:
            raise BrokenPort(f'"learners" must list at least one of {", ".join(LEARNERS)}')
        for name in names:
            if name not in LEARNERS:
                raise BrokenPort(f"unknown learner {excerpt(name)}: use {', '.join(LEARNERS)}")
        lacks = [] if reply.get("lacks") is None else reply["lacks"]
        if not isinstance(lacks, list) or any(feature not in FEATURES for feature in lacks):
            raise BrokenPort(f'"lacks" may list {", ".join(FEATURES)}, but is {excerpt(lacks)}')
        return tuple(n for n in LEARNERS if n in names), tuple(f for f in FEATURES if f in lacks)

    def tell(self, op: str, fields: Fields) -> None:
        """Send a `start` or an `update`, which the port must accept."""
        reply = self._ask(request(op, fields, self.exact), "ok")
        if reply["ok"] is not True:
            raise BrokenPort(f'the reply to {op} must be {{"ok":true}}, not {excerpt(reply)}')

    def refuses(self, op: str, fields: Fields) -> bool:
        """Send a request, and return whether the port refuses it."""
        try:
            self._ask(request(op, fields, self.exact), "prediction" if op == "predict" else "ok")
        except Refusal:
            return True
        return False

    def predict(self, inputs: Fields, length: int) -> Vector:
        """The port's prediction, which must have `length` finite entries."""
        values = self._ask(request("predict", inputs, self.exact), "prediction")["prediction"]
        if not isinstance(values, list):
            raise BadAnswer(f"the prediction must be a list, even of one number: {excerpt(values)}")
        if len(values) != length:
            raise BadAnswer(f"wrong length: the prediction has {len(values)} entries, not {length}")
        return tuple(map(self._number, values))

    def _ask(self, message: Fields, key: str) -> Fields:
        reply = self.port.ask(message)
        if reply == message:
            raise BrokenPort("the port echoes the request, where it should answer it")
        if reply.get("error") is not None:
            raise Refusal(f"the port refused {message['op']}: {excerpt(reply['error'])}")
        if key not in reply:
            raise BrokenPort(f'the reply to {message["op"]} lacks "{key}": {excerpt(reply)}')
        return reply

    def _number(self, value: Any) -> Fraction:
        if type(value) is float and math.isfinite(value) and not self.exact:
            return Fraction(value)
        if value is None or re.fullmatch(r"[-+]?(nan?|inf(inity)?)", str(value), re.IGNORECASE):
            raise BadAnswer(f"the prediction holds NaN or infinity: {json.dumps(value)}")
        if self.exact:
            if type(value) is int:
                return Fraction(value)
            if isinstance(value, str) and len(value) > MAX_DIGITS:
                raise BadAnswer(
                    f"a number has {len(value):,} digits, and the limit is {MAX_DIGITS:,}"
                )
            if isinstance(value, str) and _FRACTION.fullmatch(value):
                return fraction_from_text(value)
            raise BadAnswer(f'an exact prediction holds text such as "-1/3", not {excerpt(value)}')
        if type(value) not in (int, float):
            raise BadAnswer(f"the prediction must hold JSON numbers, not {excerpt(value)}")
        if abs(value) > math.nextafter(math.inf, 0):
            raise BadAnswer(f"the prediction is beyond float64: {excerpt(value)}")
        return Fraction(value)
