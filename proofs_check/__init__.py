"""An independent audit of arXiv:2402.14578: the `proofs-check` command, and `refute`."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .adversaries.refutation import refute

__all__ = ["refute"]


def __getattr__(name: str) -> object:
    """`refute` needs Hypothesis, SciPy and FLINT, so it is imported on first use."""
    if name == "refute":
        from .adversaries.refutation import refute

        return refute
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
