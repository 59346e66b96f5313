"""Running a check with a fault planted in the project, and leaving no trace of it afterwards."""

import importlib
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache, partial

import pytest

import multivaw_forecast
import proofs_check
from proofs_check.core import registry, sampling
from proofs_check.core.runner import run_check
from proofs_check.test_claims import CONTEXT

# All are imported now: a module first imported while a fault is planted could keep it for good.
MODULES = [
    importlib.import_module(found.name)
    for package in (multivaw_forecast, proofs_check)
    for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
    if not found.name.endswith("__main__")
]
AUDIT = [module for module in MODULES if module.__name__.startswith("proofs_check.")]


@dataclass(frozen=True)
class Fault:
    """Something wrong, and the checks that must reject it.

    `plant` takes a MonkeyPatch. `checks` are ids, with * for any text. A check rejects the fault by
    refuting its claim. One that fails in words of its own instead must use the words in `says`.
    """

    plant: Callable[[pytest.MonkeyPatch], None]
    checks: tuple[str, ...] = ()
    says: str = ""

    def is_for(self, check):
        return any(fnmatchcase(check.id, pattern) for pattern in self.checks)


def substitute(patch, owner, name, wrong):
    """Replace `owner.name`, also wherever the audit has imported it by name."""
    right = getattr(owner, name)
    patch.setattr(owner, name, wrong)
    for module in AUDIT:
        if vars(module).get(name) is right:
            patch.setattr(module, name, wrong)


def distort(patch, owner, name, change):
    """Pass each result of the function `owner.name` through `change`."""
    right = getattr(owner, name)
    substitute(patch, owner, name, lambda *args, **options: change(right(*args, **options)))


@cache
def _cached_apart(function, fault):
    return cache(function.__wrapped__)


def run_with(fault, check):
    """The check's result. Each fault has caches of its own, so that no right answer hides it and no
    wrong one outlives it. Coq's build is shared, since no fault changes what it compiles."""
    with pytest.MonkeyPatch.context() as patch:
        for module in AUDIT:
            for name, value in list(vars(module).items()):
                if hasattr(value, "cache_clear") and ".coq." not in value.__module__:
                    patch.setattr(module, name, _cached_apart(value, fault))
        patch.setattr(registry, "for_all", partial(sampling.for_all, shrink=False))
        fault.plant(patch)
        return run_check(check, CONTEXT)


def is_rejection(result, check, fault):
    """Whether the check itself spoke against the fault. A crash does not count."""
    if check.claim.expect == "refuted":
        return result.outcome.summary == "the expected counterexample was not found"
    if fault.says:
        return result.status == "failed" and fault.says in result.outcome.summary
    return result.outcome.refutes
