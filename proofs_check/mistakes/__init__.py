"""Wrong implementations. The audit must catch each, and the conformance kit names each."""

from .catalogue import MISTAKES, Mistake

__all__ = ["MISTAKES", "Mistake"]
