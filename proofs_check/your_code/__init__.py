"""`parametrize_with_checks`: the paper's results as tests of a user's classes (docs/your-code.md).

The *subject* is those classes with the options (subject.py). results.py checks the three results on
it, behaviour.py its formula and its soundness, and stability.py its rounding. The games, and the
way of playing them, are the conformance kit's. The search for a game that breaks a bound is
`refute`.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from ..conformance.soundness import CALLERS
from . import behaviour, results, stability
from .subject import CLASSES, Subject


@dataclass(frozen=True, repr=False)
class Check:
    """One named test. Calling it raises AssertionError if the classes fail it."""

    id: str
    find_fault: Callable[[], str | None]

    def __call__(self) -> None:
        __tracebackhide__ = True  # With this, pytest shows the caller's line and not ours.
        if fault := self.find_fault():
            raise AssertionError(fault)

    def __repr__(self) -> str:
        return self.id


def parametrize_with_checks(
    learners: object,
    *,
    lacks: str | Sequence[str] = (),
    exact: bool = False,
    stable: bool = False,
    seed: int = 0,
) -> Any:
    """A pytest decorator, which makes a test of each check of the theory on your classes.

    The checks are Theorem 1, Corollary 2, Proposition 3, agreement with the formula, and sound
    behaviour. One that cannot apply is skipped, with the reason.

    Parameters
    ----------
    learners
        A module, an object or a dict that holds any of MultiVAW(Lambda, d), VAW(lam, d),
        MultiVAWOHF(Lambda, dm) and MetaVAW(S, lam, m), with the methods that they have in paper.py.
    lacks
        With "matrices", Lambda(t) is always a multiple of the identity. With "schedules", it is the
        same for every t.
    exact
        If true, the classes get Fractions in place of float64, and no rounding is allowed.
    stable
        If true, Corollary 2 must also hold on ill-conditioned games, up to the terms for rounding
        that multivaw.rotations is proved to keep.
    seed
        Decides the games that are drawn at random.

    Raises
    ------
    ValueError
        If there is nothing to check, if a class is misspelt or cannot take paper.py's arguments, or
        if an option is none of the above.

    Examples
    --------
    >>> from multivaw import paper
    >>> @parametrize_with_checks(paper)
    ... def test_theory(check):
    ...     check()
    """
    __tracebackhide__ = True
    import pytest  # The package does not depend on pytest, but whoever calls this has it.

    subject = Subject(learners, lacks, exact, seed)
    parameters = []
    for id, check in _checks(subject, stable):
        if isinstance(check, str):
            skip = partial(pytest.skip, check)
            parameters.append(pytest.param(Check(id, skip), id=id, marks=pytest.mark.skip(check)))
        else:
            parameters.append(pytest.param(Check(id, check), id=id))
    return pytest.mark.parametrize("check", parameters)


def _checks(subject: Subject, stable: bool) -> Iterator[tuple[str, Callable[[], str | None] | str]]:
    """Each id, with the function that finds a fault or with the reason why none can be sought."""
    regressors = [name for name in subject.classes if name != "MetaVAW"]
    for id, bound in results.BOUNDS.items():
        for name in regressors:
            yield f"{id}-{name}", partial(results.broken_bound, subject, name, bound)
        if not regressors:
            yield id, f"{bound.title} is about MultiVAW, VAW and MultiVAWOHF, and none was given"

    if stable and subject.exact:
        yield "stable", "with exact=True nothing is rounded"
    elif stable:
        for name in subject.classes:
            yield f"stable-{name}", partial(stability.instability, subject, name)

    sides = [name for name in ("MultiVAW", "MultiVAWOHF") if name in subject.classes]
    for name in sides:
        if "matrices" in subject.lacks:
            yield f"proposition_3-{name}", f"{name} lacks matrices, so it cannot take λI ⊗ SᵀS"
        else:
            yield f"proposition_3-{name}", partial(results.unequal_sides, subject, name)
    if "MetaVAW" in subject.classes and (not sides or "matrices" in subject.lacks):
        yield "proposition_3-MetaVAW", partial(results.unequal_sides, subject, None)
    elif not sides:
        yield "proposition_3", "Proposition 3 needs MetaVAW, MultiVAW or MultiVAWOHF"

    for name in CLASSES:
        if name not in subject.classes:
            yield f"formula-{name}", f"no {name} was given"
            continue
        yield f"formula-{name}", partial(behaviour.wrong_forecast, subject, name)
        yield f"sound-{name}-finite", partial(behaviour.breakdown, subject, name)
        for id, caller in CALLERS.items():
            yield f"sound-{name}-{id}", partial(behaviour.unsoundness, subject, name, caller)
