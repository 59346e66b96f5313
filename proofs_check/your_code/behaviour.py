"""Agreement with the formula, and sound behaviour. Each function returns a fault, or None."""

from dataclasses import replace
from functools import partial

from ..conformance import soundness
from ..conformance.describing import diagnosis, numbers
from ..conformance.playing import Result, play
from ..conformance.smallest_failure import first_failure, smallest_failure
from .subject import Subject

FORMULAS = {
    "MultiVAW": "equation (4)",
    "VAW": "equation (4) with one row",
    "MultiVAWOHF": "Algorithm 1",
    "MetaVAW": "equation (5)",
}


def wrong_forecast(subject: Subject, name: str) -> str | None:
    """Compare with exact forecasts, on every case of the kit that paper.py passes."""
    run = subject.examination(name)
    if not run.failures:
        return None
    failure = min(run.failures, key=lambda result: (not result.shrunk, _is_large(result)))
    small = failure.shrunk or smallest_failure(partial(play, subject.conversation), failure)
    count = f"{len(run.failures)} of {len(run.results)} games"
    lines = [f"{name} differs from {FORMULAS[name]} in {count}, such as the one below"]
    lines += [small.problem] if small.problem else numbers(small, subject.exact)
    lines += diagnosis(failure, run)
    return subject.in_words(replace(small, problem="\n".join(lines)))


def breakdown(subject: Subject, name: str) -> str | None:
    """Look for NaN, an infinity, a wrong shape or an exception, in the same cases."""
    # A wrong number hides whatever came after it, so the failed cases are played again.
    failures = sorted(subject.examination(name).failures, key=_is_large)
    attempt = partial(play, subject.conversation, compares=False)
    found = first_failure(attempt, (failure.case for failure in failures))
    return subject.in_words(found or next((f for f in failures if f.problem), None))


def unsoundness(subject: Subject, name: str, caller: type[soundness.Caller]) -> str | None:
    cases = (result.case for result in subject.examination(name).results)
    suitable = filter(soundness.is_suitable, cases)
    return subject.in_words(soundness.first_unsound(subject.port, caller, suitable))


def _is_large(result: Result) -> bool:
    return result.case.tier in ("wide", "tall", "long")
