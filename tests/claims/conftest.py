"""Here too, `-k` finds a check by any name of its claim."""

from proofs_check.conftest import pytest_itemcollected  # noqa: F401
