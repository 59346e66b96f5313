"""The checks that run rotations.py, and hold it and the other forms to the rounded bound."""

import warnings
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import partial

import numpy as np

import multivaw

from ..core.arrays import Floats
from ..core.evidence import Context, Failed, Outcome, require
from ..core.games import floats
from ..core.registry import largest_of, sizes
from ..oracle import definitions
from ..oracle.rounded_bound import FLOAT64, Rounding
from . import ill_conditioned
from .ill_conditioned import (
    ONE_ROW,
    SHAPES,
    Design,
    Maker,
    Shape,
    Trial,
    designs,
    seasonal,
    timestamps,
    trials,
)
from .regret_chart import regret_against_the_bound
from .three_forms import PRINTED_FORMS, THREE_FORMS, Rotations

FIGURE = "figures/accuracy.png"
_MATRIX_SHAPES = (ONE_ROW, SHAPES["MultiVAW"])


def _judged(form: str, played: Iterable[Trial], rounding: Rounding = FLOAT64) -> list[Trial]:
    """The trials, once each of them is seen to obey the bound."""
    passed = []
    for trial in played:
        violation = trial.violation(rounding)
        require(not violation, f"{form}, on {trial.name}: {violation}")
        passed.append(trial)
    return passed


def _outcome(passed: list[Trial]) -> Outcome:
    return Outcome(len(passed), sizes=largest_of(sizes(trial.game) for trial in passed))


def exact_forecasts(ctx: Context) -> Outcome:
    """In mpf of 600 bits, on ill-conditioned games with three rows a round, the file's forecasts
    are within 1e-15 of those that FLINT computes from the definition."""
    chosen = designs(60 if ctx.deep else 12, ctx.rng())
    played = list(trials(partial(Rotations, bits=600), SHAPES["MultiVAW"], chosen))
    for trial in played:
        require(not trial.failure, f"on {trial.name}: {trial.failure}")
        gaps = np.array(floats(definitions.multivaw(trial.game))) - trial.forecasts
        require(
            abs(gaps).max() <= 1e-15, f"on {trial.name}, a forecast is off by {abs(gaps).max()}"
        )
    return _outcome(played)


def in_float64(ctx: Context) -> Outcome:
    """The bound, decided rigorously for all competitors, against opponents that see the forecast.
    The features are Unix times, nearly equal columns, scales 24 orders of magnitude apart, a signal
    in the last bit, and numbers that underflow."""
    rng, T = ctx.rng(), 3000 if ctx.deep else 90
    chosen = [*designs(T, rng), ill_conditioned.underflowing(T, rng)]
    played = (trial for shape in _MATRIX_SHAPES for trial in trials(Rotations, shape, chosen))
    return _outcome(_judged("rotations.py", played))


def in_fewer_bits(ctx: Context) -> Outcome:
    """The same in mpf of 14 and of 24 bits, where the terms in u are far larger."""
    chosen, passed = designs(450 if ctx.deep else 18, ctx.rng()), []
    for bits, shape in zip((14, 24), _MATRIX_SHAPES, strict=True):
        played = trials(partial(Rotations, bits=bits), shape, chosen)
        passed += _judged(f"rotations.py in {bits} bits", played, Rounding(Fraction(1, 2**bits)))
    return _outcome(passed)


def float64_is_53_bits(ctx: Context) -> Outcome:
    """Where nothing underflows, the file gives the same forecasts, bit for bit, in float64 and in
    mpf of 53 bits. So the machine rounds each operation once, as the proof assumes."""
    chosen, shape = designs(300 if ctx.deep else 18, ctx.rng()), SHAPES["MultiVAW"]
    played = list(trials(Rotations, shape, chosen))
    for trial, twin in zip(played, trials(partial(Rotations, bits=53), shape, chosen), strict=True):
        same = np.array_equal(trial.forecasts, twin.forecasts)
        require(same and not trial.failure, f"on {trial.name}, float64 and mpf differ")
    return _outcome(played)


def library_classes(ctx: Context) -> Outcome:
    """Tested, not proved: in float64 the library's forms of MultiVAW but `WoodburyVAW`, and the
    engine, obey the same bound. MetaVAW is given S = I, for which it is MultiVAW with Λ = λI."""
    impl, chosen = ctx.implementation, designs(300 if ctx.deep else 9, ctx.rng())
    ohf, meta = SHAPES["MultiVAWOHF"], SHAPES["MetaVAW"]
    # Appendix A's learners take the features and the responses as columns.
    matrix = Shape(1, ohf.S, lambda X: (ohf.S, X.T), lambda y: y[:, None])
    kronecker = Shape(1, meta.S, lambda X: (X.T,), lambda y: y[:, None])
    classes: dict[str, tuple[Shape, Maker]] = {
        "MultiVAW": (SHAPES["MultiVAW"], lambda lam, S, m: impl.MultiVAW(lam)),
        "VAW": (SHAPES["VAW"], lambda lam, S, m: impl.VAW(lam)),
        "MultiVAWOHF": (ohf, lambda lam, S, m: impl.MultiVAWOHF(lam)),
        "MetaVAW": (meta, lambda lam, S, m: impl.MetaVAW(S, lam)),
        "MetaVAWByProjection": (meta, lambda lam, S, m: multivaw.MetaVAWByProjection(S, lam)),
        "MatrixVAW": (matrix, lambda lam, S, m: multivaw.MatrixVAW(lam)),
        "KroneckerVAW": (kronecker, lambda lam, S, m: multivaw.KroneckerVAW(S, lam)),
    }
    passed = []
    for name, (shape, make) in classes.items():
        passed += _judged(name, trials(make, shape, chosen))
    for method, shape in [("multivaw", ohf), ("metavaw", meta)]:
        with warnings.catch_warnings(action="ignore"):  # Here a warning excuses nothing.
            passed += _judged(f"the engine's {method}", _engine_trials(method, shape, chosen))
    return _outcome(passed)


def _engine_trials(method: str, shape: Shape, chosen: list[Design]) -> Iterator[Trial]:
    """`Engine` meets the opponent round by round, and `backtest` then plays that game at once."""
    from multivaw_forecast.engine import Engine, backtest

    class ByRounds:
        def __init__(self, lam: float, S: Floats, m: int) -> None:
            self.engine = Engine(S, m, method, lam)

        def predict(self, *features: Floats) -> Floats:
            return self.engine.predict([features[-1]])

        def update(self, *arguments: Floats) -> None:
            self.engine.run([arguments[-1]], [arguments[-2]])

    for design in chosen:
        for trial in trials(ByRounds, shape, [design]):
            yield trial
            forecasts = backtest(floats(trial.game.ys), shape.S, design.xs, method, design.lam)
            yield Trial(f"{trial.name}, in one backtest", trial.game, list(forecasts))


def printed_forms_break_it(ctx: Context) -> Outcome:
    """The same decision rejects formula (4) and Woodbury's recursion, as paper.py has them, with
    Unix times as features. An exception does not count: the forecasts themselves must break it."""
    rng, broken = ctx.rng(), {}
    # Whether LAPACK raises an error or answers wrongly hangs on the last bits, so we try many.
    for _ in range(100):
        chosen = timestamps(128, rng)
        for form in [form for form in PRINTED_FORMS if form not in broken]:
            for design in chosen:
                trial = ill_conditioned.play(PRINTED_FORMS[form], ONE_ROW, design, seasonal)
                if trial.forecasts and (answered := trial.first(len(trial.forecasts))).violation():
                    broken[form] = answered.shortened()
                    break
        if len(broken) == len(PRINTED_FORMS):
            break
    else:
        raise Failed(f"no game was found that breaks {set(PRINTED_FORMS) - set(broken)}")
    panels = {
        design.name: {
            form: ill_conditioned.play(make, ONE_ROW, design, seasonal)
            for form, make in THREE_FORMS.items()
        }
        for design in chosen
    }
    _judged("rotations.py", (runs["rotations"] for runs in panels.values()))
    return Outcome(
        len(broken),
        "; ".join(
            f"{form} breaks it within {broken[form].game.T} rounds" for form in PRINTED_FORMS
        ),
        f"![Regret of three forms of MultiVAW in float64, against the paper's bound]({FIGURE})",
        witnesses={
            "rounded-corollary-3.2-formula-4": broken["formula (4)"].game,
            "rounded-corollary-3.2-woodbury": broken["Woodbury"].game,
        },
        files={FIGURE: regret_against_the_bound(panels)},
    )
