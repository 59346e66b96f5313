"""A test that needs a missing optional package is skipped, or fails if MULTIVAW_STRICT=1.

So import such packages plainly: `pytest.importorskip` would skip in CI too.
"""

import os
import re
import tomllib
from pathlib import Path

import pytest

# The matrices are small and pytest-xdist fills the cores, so BLAS threads would only contend.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

PYPROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
EXTRA_OF = {
    re.match(r"[\w-]+", requirement)[0].replace("-", "_"): extra
    for extra, requirements in PYPROJECT["project"]["optional-dependencies"].items()
    for requirement in requirements
}


def is_optional(error):
    return isinstance(error, ModuleNotFoundError) and error.name in EXTRA_OF


class Unimported(pytest.Item):
    """Stands for a module's tests. Unlike an error in collection, it lets `-k` choose others."""

    def runtest(self):
        raise self.error

    def reportinfo(self):
        return self.path, 0, self.name


class Module(pytest.Module):
    def collect(self):
        try:
            return super().collect()
        except self.CollectError as error:
            if not is_optional(error.__cause__):
                raise
            item = Unimported.from_parent(self, name=f"needs_{error.__cause__.name}")
            item.error = error.__cause__
            return [item]


def pytest_pycollect_makemodule(module_path, parent):
    return Module.from_parent(parent, path=module_path)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    try:
        return (yield)
    except ModuleNotFoundError as error:
        if not is_optional(error):
            raise
        reason = f"{error.name} is not installed: pip install -e '.[{EXTRA_OF[error.name]}]'"
    if os.environ.get("MULTIVAW_STRICT", "").lower() in ("true", "1"):
        pytest.fail(f"{reason} (under MULTIVAW_STRICT this is not skipped)", pytrace=False)
    pytest.skip(reason)


pytest_runtest_setup = pytest_runtest_call  # a fixture may import one too
