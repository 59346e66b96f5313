"""A failed game, as the calls that a Python learner was given."""

from fractions import Fraction
from textwrap import indent
from typing import Any

from ..oracle.case_files import fraction_as_text
from .playing import START, Result

SHOWN_CALLS, SHOWN_ENTRIES, SHOWN_CHARACTERS = 24, 8, 60


def transcript(result: Result, exact: bool) -> str:
    """The settings, and each call up to the step that failed, with the forecasts."""
    case, last = result.case, result.step
    assert last is not None
    settings = {name: value for name, value in case.start.items() if name != "comment"}
    if "schedule" in settings:
        settings["schedule"] = settings["schedule"][: 1 if last == START else case.round_of(last)]
    calls = []
    for index, step in enumerate(case.steps[: last + 1]):
        if step.asked:
            answer = result.answers.get(index)
            outcome = "" if answer is None else f"  ->  {listed(answer, exact)}"
            calls.append(f"predict({_arguments(step.inputs, exact)}){outcome}")
        is_reached = index < last or not step.asked or "update" in result.problem.split()
        if step.y is not None and is_reached:
            calls.append(f"update({_arguments(step.given, exact)})")
    if len(calls) > SHOWN_CALLS:
        calls[4:-4] = [f"… {len(calls) - 8} more calls"]
    return f"{case.learner} with {_arguments(settings, exact)}\n" + indent("\n".join(calls), "  ")


def _arguments(fields: dict[str, Any], exact: bool) -> str:
    return ", ".join(f"{k}={listed(v, exact)}" for k, v in fields.items() if k != "comment")


def listed(value: Any, exact: bool) -> str:
    """A number, or nested lists of numbers, of which long ones are cut."""
    if isinstance(value, list | tuple):
        entries = [listed(v, exact) for v in value[:SHOWN_ENTRIES]]
        if len(value) > SHOWN_ENTRIES:
            entries.append("…")
        return f"[{', '.join(entries)}]"
    if exact and len(text := fraction_as_text(Fraction(value))) <= SHOWN_CHARACTERS:
        return text
    return repr(float(value)).removesuffix(".0") if abs(value) < 1e308 else "beyond float64"
