"""This lets pytest's `-k` find a check by any name of its claim, written with `_` or with `-`."""

import pytest

from .core.registry import Check


def pytest_itemcollected(item: pytest.Item) -> None:
    parameters = item.callspec.params.values() if hasattr(item, "callspec") else ()
    for check in parameters:
        if isinstance(check, Check):
            item.extra_keyword_matches.update(_spellings(check))


def _spellings(check: Check) -> set[str]:
    """Such as theorem-1/main-bound, theorem_3.1/main_bound and theorem_3_1/main_bound."""
    return {
        f"{name}/{check.name}".replace("-", dash).replace(".", dot)
        for name in (check.claim.id, *check.claim.aliases)
        for dash in "-_"
        for dot in (".", dash)
    }
