"""The conformance kit (docs/conformance.md). A Python port needs only `assert_conforms`.

A *port* is somebody's implementation of the learners. A *case* is one game to play against it
(cases.py), and a *tier* is a group of cases. recipes/ makes the cases, and expected.py computes
their right answers.

A run chooses its cases (planning.py) and plays each (playing.py) over the protocol (protocol.py),
against a child process (process.py) or Python objects (serving.py). examination.py leads the run,
and looks into each failure with named_mistakes.py, causes.py and smallest_failure.py. leaks.py
then repeats failures on a fresh port, and reporting.py and junit.py write the result.

Python objects are also checked for faults that the protocol cannot show (soundness.py), and such a
failure is printed as the calls that were made (transcript.py).
"""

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

    It also fails a learner that writes into the caller's arrays, keeps a round's arrays without a
    copy, or shares state with another.

    Parameters
    ----------
    learners
        A module, an object or a dict that holds any of MultiVAW, VAW, MultiVAWOHF, MetaVAW, FTRL
        and OGD, with the reference's signatures. They must refuse bad input with ValueError.
    exact
        If true, the learners get NumPy arrays of Fraction in place of float64, and their
        predictions must equal the true ones.
    seed
        Decides the games that are drawn at random.
    only, skip
        Patterns that choose cases or leave them out, such as "hard", "VAW" or "core/*/long". One
        that matches no case raises ValueError.
    lacks
        Any of "matrices", "schedules" and "refusals". The cases that need them are skipped.
    paper
        If true, what paper.py does not attempt is left out, as with `--paper`. The classes may
        then have paper.py's signatures instead.

    Examples
    --------
    >>> import multivaw
    >>> assert_conforms({"VAW": multivaw.VAW}, only="core/VAW/example")  # doctest: +ELLIPSIS
    passed ...
    PASSED: all 1 cases (float64 arithmetic, seed 0)
    """
    __tracebackhide__ = True  # With this, pytest shows the caller's line and not ours.
    # Every command of proofs-check imports this file, so the kit is loaded only when it is used.
    from . import examination, leaks, planning, reporting, serving, soundness

    only, skip, lacks = ([v] if isinstance(v, str) else v for v in (only, skip, lacks))
    port = serving.PythonPort(learners, exact, lacks, "either" if paper else "reference")
    if not paper:
        serving.refuse_signatures_of_paper(port.constructors)
    outcome = examination.examine(
        port, planning.plan(seed, only, skip, exact=exact, paper=paper), exact
    )
    outcome.leak = leaks.find_leak(outcome, lambda: nullcontext(port))
    passed = [result.case for result in outcome.results if not result.failed]
    outcome.unsound = soundness.faults(port, passed)
    report = reporting.text(outcome)
    if not outcome.passed:
        raise AssertionError(f"the port does not conform\n\n{report}")
    print(report)
