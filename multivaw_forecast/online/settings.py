"""The user's choices that shape what is learnt. A saved run goes on only under the same ones."""

import math
from dataclasses import dataclass
from numbers import Integral, Real

# How fast each baseline follows the series: a ← a + rate · (y − a). The learner forecasts y − a.
RATES = {"change": 1.0, "deviation": 0.3, "level": 0.0}
LAMS = (0.1, 1.0, 10.0, 1e3, 1e8)  # at the last, next to nothing is added to the baseline
GAPS = ("skip", "zero")


def whole_number(name: str, value: object, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number, {least} or more, not {value!r}")
    return int(value)


@dataclass(frozen=True)
class Settings:
    learn: str = "auto"
    lam: float | None = None
    season: int | None = None
    features: tuple[str, ...] = ()
    gaps: str = "skip"
    ended_after: int = 3
    backtest_periods: int | None = None

    def __post_init__(self) -> None:
        for name, known in (("learn", ("auto", *RATES)), ("gaps", GAPS)):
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
        return tuple(RATES) if self.learn == "auto" else (self.learn,)

    @property
    def lams(self) -> tuple[float, ...]:
        return LAMS if self.lam is None else (self.lam,)
