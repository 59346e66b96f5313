"""Running a property on cases from a Hypothesis strategy, the same cases for the same seed."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar
from unittest import mock

import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity
from hypothesis.internal.conjecture import providers
from hypothesis.internal.conjecture.engine import ConjectureRunner
from hypothesis.internal.constants_ast import Constants
from hypothesis.strategies import SearchStrategy

T = TypeVar("T")


@contextmanager
def _independent_cases() -> Iterator[None]:
    """Turn off two habits of Hypothesis that have no setting. Its version is pinned for this.

    It mixes in the constants of whichever local modules are imported, so that the cases would
    depend on what else ran in this process. And it follows each case with several slight mutations,
    which here are often the same game again.
    """
    providers.CONSTANTS_CACHE.cache.clear()
    with (
        mock.patch.object(providers, "_get_local_constants", Constants),
        mock.patch.object(ConjectureRunner, "generate_mutations_from", new=_do_nothing),
    ):
        yield


def _do_nothing(*arguments: object) -> None:
    """Not a mock, which would keep every call."""


def for_all(
    strategy: SearchStrategy[T],
    test: Callable[[T], Any],
    *,
    examples: int,
    seed: object,
    shrink: bool = True,
) -> None:
    """Call `test` on each case. If it raises, its last call was on the smallest failing case."""

    @hypothesis.seed(int.from_bytes(hashlib.sha256(repr(seed).encode()).digest()))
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
    )
    @hypothesis.given(strategy)
    def run(case: T) -> None:
        test(case)

    with _independent_cases():
        run()


def sample(strategy: SearchStrategy[T], examples: int, seed: object) -> list[T]:
    cases: list[T] = []
    for_all(strategy, cases.append, examples=examples, seed=seed)
    return cases
