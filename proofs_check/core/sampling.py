"""Running a property on cases from a Hypothesis strategy, the same cases for the same seed."""

import hashlib
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar

import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity
from hypothesis import strategies as st
from hypothesis.strategies import SearchStrategy

T = TypeVar("T")


def for_all(
    strategy: SearchStrategy[T],
    test: Callable[[T], Any],
    *,
    examples: int,
    seed: object,
    shrink: bool = True,
) -> None:
    """Call `test` on each case. If it raises, its last call was on the smallest failing case."""
    _run(strategy, test, examples, seed, shrink=shrink, our_backend=not backend_problem())


def sample(strategy: SearchStrategy[T], examples: int, seed: object) -> list[T]:
    cases: list[T] = []
    for_all(strategy, cases.append, examples=examples, seed=seed)
    return cases


@cache
def backend_problem() -> str:
    """Why our backend cannot be used with this Hypothesis, or "" if it can. It warns once."""
    try:
        _try_our_backend()
    # A change in Hypothesis may show as an error of any kind.
    except Exception as error:
        problem = f"our backend does not work with Hypothesis {hypothesis.__version__} ({error!r})"
        warnings.warn(
            f"{problem}. Going on with Hypothesis's own: the checks are the same, but the seed "
            "alone no longer decides their cases.",
            stacklevel=2,
        )
        return problem
    return ""


def _try_our_backend() -> None:
    """Raise unless it draws each kind of value, varies them by the seed, and reports a failure."""
    every_kind = st.tuples(
        st.booleans(), st.integers(), st.floats(0, 1), st.binary(), st.text("ab")
    )
    first: list[object] = []
    again: list[object] = []
    for cases in (first, again):
        _run(every_kind, cases.append, 5, "trial", shrink=False, our_backend=True)
    if first != again or len(set(first)) < 4:
        raise RuntimeError("its cases do not vary, or do not follow from the seed")
    with suppress(ZeroDivisionError):
        _run(st.booleans(), lambda _: 1 / 0, 5, "trial", shrink=True, our_backend=True)
        raise RuntimeError("a failing case went unreported")


def _run(
    strategy: SearchStrategy[T],
    test: Callable[[T], Any],
    examples: int,
    seed: object,
    *,
    shrink: bool,
    our_backend: bool,
) -> None:
    number = int.from_bytes(hashlib.sha256(repr(seed).encode()).digest())
    options: dict[str, Any] = {}
    if our_backend:
        # It is imported here, so that a failure to load it can be caught.
        from . import backend

        options["backend"] = backend.seeded(number)

    # The shrinker takes this seed, and so does Hypothesis's own backend.
    @hypothesis.seed(number)
    @hypothesis.settings(
        max_examples=examples,
        database=None,
        deadline=None,
        derandomize=False,
        phases=[Phase.generate, Phase.shrink] if shrink else [Phase.generate],
        print_blob=False,
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
        **options,
    )
    @hypothesis.given(strategy)
    def run(case: T) -> None:
        test(case)

    run()
