"""A case, and its form in the files of test vectors (format 1).

Inputs stay as JSON has them: nested lists of doubles, with "NaN" and the infinities as text.
"""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from importlib.resources import files
from typing import Any, Literal, TypeAlias

FORMAT = 1
SHIPPED = files("proofs_check.conformance") / "vectors"
SCHEMA = "vectors.schema.json"

# These are the inputs of `predict`, in the order of the reference's arguments.
INPUTS = {
    "MultiVAW": ("X",),
    "VAW": ("x",),
    "MultiVAWOHF": ("S", "x"),
    "MetaVAW": ("x",),
    "FTRL": ("X",),
    "OGD": ("X",),
}
LEARNERS = tuple(INPUTS)
# The tiers of large games and of long numbers are called demanding.
DEMANDING = ("wide", "tall", "long", "fractional")
TIERS = ("core", "invalid", "hard", *DEMANDING, "games", "opponents")
FEATURES = ("matrices", "schedules", "refusals")  # A port may say that it lacks any of these.

Fields: TypeAlias = dict[str, Any]
Vector: TypeAlias = tuple[Fraction, ...]


@dataclass(frozen=True)
class Step:
    """One step of a case, which is usually a round: a prediction, and then an update with `y`.

    Without `y` it is a prediction alone. With `refuse`, it is a request that the port must refuse.
    """

    inputs: Fields
    y: list[Any] | None = None
    refuse: Literal["predict", "update"] | None = None
    expected: Vector = ()
    tolerance: float = 0.0
    # The files of test vectors have no place for the fields below.
    asked: bool = True  # If false, the round is an update with no prediction before it.
    may_overflow: bool = False  # If true, a float64 port may refuse either request.
    update_refused: bool = False  # The port did refuse the update, so the round does not count.

    @property
    def given(self) -> Fields:
        """The fields of the request: the inputs, and y if there is one."""
        return self.inputs | ({} if self.y is None else {"y": self.y})

    @property
    def ends_round(self) -> bool:
        return self.y is not None and not self.refuse and not self.update_refused


@dataclass(frozen=True)
class Case:
    """One game to play against a port. With no steps, the port must refuse `start` itself."""

    id: str  # It has the form tier/learner/name.
    start: Fields  # These are the learner's settings.
    steps: tuple[Step, ...]
    catches: str = ""  # This names a mistake that fails the case.
    equation: str = ""
    has_expected: bool = False  # The steps hold their expected values and tolerances.
    rule: str = ""  # The case tests this rule of the specification. It is not stored.

    @property
    def tier(self) -> str:
        return self.id.split("/")[0]

    @property
    def learner(self) -> str:
        return self.id.split("/")[1]

    @property
    def Lambdas(self) -> list[Any]:
        """The schedule Λ_1, Λ_2, …, or a list of the one constant Λ. MetaVAW and OGD have none."""
        constant = [self.start["regularizer"]] if "regularizer" in self.start else []
        return list(self.start.get("schedule", constant))

    @property
    def needs(self) -> tuple[str, ...]:
        """Those of FEATURES without which a port cannot pass this case."""
        needed = {
            "matrices": any(isinstance(Lambda, list) for Lambda in self.Lambdas),
            "schedules": "schedule" in self.start,
            "refusals": not self.steps or any(s.refuse or s.may_overflow for s in self.steps),
        }
        return tuple(feature for feature in FEATURES if needed[feature])

    @property
    def is_beyond_paper(self) -> bool:
        """Whether a faithful copy of paper.py may fail this case.

        That file checks no input, forms A_t as printed, and has only a scalar λ for VAW.
        """
        is_richer_vaw = self.learner == "VAW" and bool(self.needs)
        return "refusals" in self.needs or self.tier == "hard" or is_richer_vaw

    @property
    def fits_format(self) -> bool:
        """Whether the vector files can say all that this case does."""
        known = set(INPUTS[self.learner])
        return all(s.asked and not s.may_overflow and set(s.inputs) == known for s in self.steps)

    def round_of(self, index: int) -> int:
        """The round t in which the step with this index is played."""
        return 1 + sum(step.ends_round for step in self.steps[:index])


def file_name(learner: str) -> str:
    return f"vectors-{learner}.json"


@cache
def shipped(learner: str) -> tuple[Case, ...]:
    """The cases that are stored in the package, with their answers."""
    return loads((SHIPPED / file_name(learner)).read_text(encoding="utf-8"))


def compact(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"), allow_nan=False)


def dumps(cases: Iterable[Case]) -> str:
    """The text of a file of test vectors, with one line for each case."""
    lines = ",\n".join(compact(_stored(case)) for case in cases)
    return f'{{"format":{FORMAT},"cases":[\n{lines}\n]}}\n'


def _stored(case: Case) -> Fields:
    names = ("id", "tier", "learner", "equation", "catches", "start")
    body = {"steps": list(map(_stored_step, case.steps))} if case.steps else {"refuse": "start"}
    return {name: getattr(case, name) for name in names} | body


def _stored_step(step: Step) -> Fields:
    if step.refuse:
        return {"refuse": step.refuse} | step.given
    return step.given | {
        "exact": list(map(str, step.expected)),
        "double": list(map(float, step.expected)),
        "tolerance": step.tolerance,
    }


def loads(text: str) -> tuple[Case, ...]:
    document = json.loads(text)
    if document["format"] != FORMAT:
        raise ValueError(f"the vectors have format {document['format']}, not {FORMAT}")
    return tuple(map(_case, document["cases"]))


def _case(stored: Fields) -> Case:
    steps = tuple(
        Step(
            {name: step[name] for name in INPUTS[stored["learner"]]},
            step.get("y"),
            step.get("refuse"),
            tuple(map(Fraction, step.get("exact", ()))),
            step.get("tolerance", 0.0),
        )
        for step in stored.get("steps", ())
    )
    about = stored["catches"], stored["equation"]
    return Case(stored["id"], stored["start"], steps, *about, has_expected=True)
