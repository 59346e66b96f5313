"""An independent audit of arXiv:2402.14578: the `proofs-check` command, and two functions.

`parametrize_with_checks` tests the paper's results on your own classes, and `refute` attacks a
bound of your own.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .adversaries.refutation import refute
    from .your_code import parametrize_with_checks

__all__ = ["parametrize_with_checks", "refute"]


def __getattr__(name: str) -> object:
    """Both need Hypothesis, SciPy and FLINT, so they are imported on first use."""
    if name == "refute":
        from .adversaries.refutation import refute

        return refute
    if name == "parametrize_with_checks":
        from .your_code import parametrize_with_checks

        return parametrize_with_checks
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
