"""Our backend for Hypothesis, which calls this interface unstable. `sampling` can do without it."""

import math
from contextvars import ContextVar
from random import Random
from typing import Any

# Despite the path, these two are Hypothesis's documented interface for backends.
from hypothesis.internal.conjecture.providers import AVAILABLE_PROVIDERS, PrimitiveProvider

# Hypothesis constructs the backend itself and passes it no seed, so the seed waits here.
_seed = ContextVar[int]("seed")


def seeded(seed: int) -> str:
    """Seed the backend for the next test, and return its name for `hypothesis.settings`."""
    _seed.set(seed)
    AVAILABLE_PROVIDERS["proofs-check"] = f"{__name__}.IndependentChoices"
    return "proofs-check"


class IndependentChoices(PrimitiveProvider):
    """A Hypothesis backend whose choices depend on its seed alone. Hypothesis still shrinks.

    The default backend mixes in the constants of whichever local modules are imported, so that
    the cases would depend on what else ran in this process. It also follows each case with slight
    mutations, which here are often the same game again.
    """

    def __init__(self, conjecturedata: Any, /) -> None:
        super().__init__(conjecturedata)
        self.random = Random(_seed.get())

    def draw_boolean(self, p: float = 0.5) -> bool:
        return self.random.random() < p

    def draw_integer(
        self, min_value: int | None = None, max_value: int | None = None, **hints: Any
    ) -> int:
        """A uniform integer. An end that is left open lies up to 2⁶⁴ away."""
        if min_value is None or max_value is None:
            reach = 1 << self.random.choice([2, 4, 8, 16, 64])
            min_value = min(0, max_value or 0) - reach if min_value is None else min_value
            max_value = max(0, min_value) + reach if max_value is None else max_value
        return self.random.randint(min_value, max_value)

    def draw_float(
        self,
        *,
        min_value: float = -math.inf,
        max_value: float = math.inf,
        allow_nan: bool = True,
        smallest_nonzero_magnitude: float,
    ) -> float:
        """A uniform float, from a part of the range that has a random width. It is never NaN."""
        reach = 10.0 ** self.random.choice([0, 1, 3, 6, 12])
        centre = min(max(0.0, min_value), max_value)
        value = self.random.uniform(max(min_value, centre - reach), min(max_value, centre + reach))
        if min_value < value < max_value and abs(value) >= smallest_nonzero_magnitude:
            return value
        ends = (v for v in (min_value, max_value) if not 0 < abs(v) < smallest_nonzero_magnitude)
        return next(ends, 0.0)

    def draw_bytes(self, min_size: int = 0, max_size: int = 10**10) -> bytes:
        return self.random.randbytes(self._size(min_size, max_size))

    def draw_string(self, intervals: Any, *, min_size: int = 0, max_size: int = 10**10) -> str:
        size = self._size(min_size, max_size) if len(intervals) else 0
        return "".join(chr(self.random.choice(intervals)) for _ in range(size))

    def _size(self, least: int, most: int) -> int:
        return self.random.randint(least, min(most, least + 10))
