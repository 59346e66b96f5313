"""The conformance kit (docs/conformance.md). A Python port needs only `assert_conforms`."""

from collections.abc import Sequence
from contextlib import nullcontext

__all__ = ["assert_conforms"]


def assert_conforms(
    learners: object,
    *,
    exact: bool = False,
    seed: int = 0,
    only: str | Sequence[str] = (),
    skip: str | Sequence[str] = (),
    lacks: str | Sequence[str] = (),
    paper: bool = False,
) -> None:
    """Run what `proofs-check conform` runs, and raise AssertionError with its report on failure.

    `learners` is a module, an object or a dict that holds any of MultiVAW, VAW, MultiVAWOHF,
    MetaVAW, FTRL and OGD, with the reference's signatures. They get NumPy arrays, of float64 or
    with `exact` of Fraction, and refuse bad input with ValueError. `lacks` may name "matrices",
    "schedules" and "refusals": the cases that need them are skipped. `paper` leaves out what
    paper.py does not attempt, as `--paper` does.
    """
    __tracebackhide__ = True  # pytest then shows the caller's line
    from . import (  # every command imports this file
        examination,
        leaks,
        planning,
        reporting,
        serving,
    )

    only, skip, lacks = ([v] if isinstance(v, str) else v for v in (only, skip, lacks))
    port = serving.PythonPort(learners, lacks=lacks)
    outcome = examination.examine(
        port, planning.plan(seed, only, skip, exact=exact, paper=paper), exact
    )
    outcome.leak = leaks.find_leak(outcome, lambda: nullcontext(port))
    report = reporting.text(outcome)
    if not outcome.passed:
        raise AssertionError(f"the port does not conform\n\n{report}")
    print(report)
