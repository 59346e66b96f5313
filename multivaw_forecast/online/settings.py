"""The user's choices that shape what is learnt. A saved run goes on only under the same ones."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

# How fast each baseline follows the series: a ← a + rate · (y − a). The learner forecasts y − a.
RATES = {"change": 1.0, "deviation": 0.3, "level": 0.0}
# With the last λ the learner adds next to nothing, so the baseline alone is among the choices.
LAMS = (0.1, 1.0, 10.0, 1e3, 1e8)
GAPS = ("skip", "zero")


def whole_number(name: str, value: object, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number, {least} or more, not {value!r}")
    return int(value)


def percentages(levels: object) -> tuple[float, ...]:
    """The levels of prediction intervals, in order: one number, several, or None."""
    given = levels if isinstance(levels, Iterable) else () if levels is None else (levels,)
    listed: list[Any] = list(given)
    if not all(isinstance(level, Real) and 1 < float(level) < 100 for level in listed):
        raise ValueError(
            f"the level of an interval is a percentage above 1 and below 100, such as 80, "
            f"not {levels!r}"
        )
    return tuple(sorted(set(map(float, listed))))


@dataclass(frozen=True)
class Settings:
    """`Forecaster` describes each field. Without `learn` and `lam`, the default learner runs."""

    learn: str | None = None
    lam: float | None = None
    season: int | None = None
    features: tuple[str, ...] = ()
    gaps: str = "skip"
    ended_after: int = 3
    backtest_periods: int | None = None
    allow_negative: bool = False

    def __post_init__(self) -> None:
        if self.learn is None and self.lam is not None:
            object.__setattr__(self, "learn", "auto")
        object.__setattr__(self, "allow_negative", bool(self.allow_negative))
        for name, known in (("learn", (None, "auto", *RATES)), ("gaps", GAPS)):
            if getattr(self, name) not in known:
                raise ValueError(f"{name} must be one of {known}, not {getattr(self, name)!r}")
        if self.lam is not None:
            if not isinstance(self.lam, Real) or not 0 < self.lam < math.inf:
                raise ValueError(f"lam must be a positive number, not {self.lam!r}")
            object.__setattr__(self, "lam", float(self.lam))
        for name in ("season", "ended_after", "backtest_periods"):
            if getattr(self, name) is not None or name == "ended_after":
                object.__setattr__(self, name, whole_number(name, getattr(self, name), 1))
        object.__setattr__(self, "features", tuple(sorted(set(self.features))))

    @property
    def baselines(self) -> tuple[str, ...]:
        return tuple(RATES) if self.learn == "auto" else (str(self.learn),)

    @property
    def lams(self) -> tuple[float, ...]:
        return LAMS if self.lam is None else (self.lam,)
