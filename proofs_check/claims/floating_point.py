"""Accuracy in float64: of the code here, and of the recursion that the paper recommends."""

from collections.abc import Iterable, Sequence

import numpy as np

import multivaw

from ..accuracy import problems
from ..accuracy.error_charts import errors_against_lambda, worst_errors
from ..accuracy.forms import NORMAL_EQUATIONS, WOODBURY, FloatForm, default_forms
from ..accuracy.measuring import TOLERANCE, Measurement, measure
from ..accuracy.problems import FloatProblem
from ..core.evidence import Context, Outcome
from ..core.games import play
from ..core.registry import Claim

COMPARED = (WOODBURY, NORMAL_EQUATIONS)  # These are measured, but need not be accurate.

floating_point = Claim(
    "floating-point",
    "On the hard problems tried, all but the Woodbury form are accurate in float64",
    "not in the paper",
    r"""
    The *error* of a form is its largest distance from the exact forecast, as a share of
    $`\max \lvert y \rvert`$. The *sensitivity* of a problem is how far the exact forecasts move
    when each feature and response moves by one unit in the last place. A problem is *well
    determined* if its sensitivity is at most $`10^{-11}`$.

    On the problems below, each form in the tables but `WoodburyVAW` and the normal equations has
    an error of at most $`10^{-9}`$ if the problem is well determined, and of at most 1000 times
    the sensitivity if not. None returns NaN or an infinity. Near the ends of float64's range it may
    raise `ValueError`. The tables show the largest error on well-determined problems, in bold where
    these rules are broken.
    """,
    group="code",
)


def _judged(ctx: Context, runs: Iterable[tuple[FloatProblem, Sequence[FloatForm]]]) -> Outcome:
    rng = ctx.rng()
    measured = [m for p, forms in runs for m in measure([*forms, *COMPARED], p, rng)]
    judged = [m for m in measured if m.form not in {form.name for form in COMPARED}]
    misses = [m for m in judged if not m.acceptable]
    summary = f"{misses[0]}; {len(misses)} misses in all" if misses else _in_words(judged)
    return Outcome(len(judged), summary, worst_errors(measured), refutes=bool(misses))


def _in_words(judged: Sequence[Measurement]) -> str:
    errors = [m.error for m in judged if m.error is not None and m.well_determined]
    ratios = [m.error / m.sensitivity for m in judged if m.error and not m.well_determined]
    refused = sum(m.error is None for m in judged)
    parts = [f"error at most {max(errors, default=0):.0e} on {len(errors)} well-determined runs"]
    if ratios:
        parts.append(f"at most {max(ratios):.2g} times the sensitivity on {len(ratios)} others")
    return "; ".join(parts + [f"{refused} refused"] * bool(refused))


@floating_point.check("adversarial", seconds=5)
def hard_features(ctx: Context) -> Outcome:
    """Time in Unix seconds or milliseconds, collinear columns, and rows or columns 24 orders of
    magnitude apart, with λ down to 1e-12 (deep: 1e-40); then numbers near 1e±308."""
    rng, forms = ctx.rng(), default_forms(ctx.implementation)
    T, lams = (24, (1, 1e-6, 1e-12, 1e-24, 1e-40)) if ctx.deep else (10, (1, 1e-12))
    cases = [*problems.short_runs(T, rng, lams), *problems.extremes(4, rng)]
    return _judged(ctx, [(problem, forms) for problem in cases])


@floating_point.check("adversarial", seconds=3)
def long_runs(ctx: Context) -> Outcome:
    """Hourly Unix time beside an intercept and a full one-hot, with λ = 1e-6, for 200 rounds. Deep:
    2,000 rounds, and 100,000 for VAW, MetaVAW and `backtest`."""
    rng, forms = ctx.rng(), default_forms(ctx.implementation)
    runs = [(problems.long_run(2000 if ctx.deep else 200, rng), forms)]
    if ctx.deep:  # The other forms share VAW's update, and would take minutes more.
        fast = [f for f in forms if f.name in ("VAW", "MetaVAW") or f.name.startswith("backtest")]
        runs.append((problems.long_run(100_000, rng), fast))
    return _judged(ctx, runs)


woodbury_in_float64 = Claim(
    "woodbury-in-float64",
    "The recursion of Appendix B.1 can lose every digit in float64",
    "a reading of Appendix B.1",
    r"""
    Computed in float64, the recursion for $`A_t^{-1}`$ keeps at least one digit: its forecasts stay
    within a tenth of $`\max \lvert y \rvert`$ of the true ones, on problems that are well
    determined in the sense of `floating-point`. The paper recommends the recursion for its cost,
    and says nothing of rounding.
    """,
    group="false",
    expect="refuted",
    remark="""The recursion of Appendix B.1 can lose every digit in floating point. A small λ or one
    large feature, such as a Unix time, defeats it. A QR update has the same order of cost for each
    row, and kept the digits there.""",
    importance=55,
    figure="figures/accuracy.png",
    lines=("WoodburyVAW",),
)


@woodbury_in_float64.check("adversarial", seconds=3)
def error_against_lambda(ctx: Context) -> Outcome:
    """Scalar VAW in three forms against the exact forecasts, for λ from ‖x₁‖² down to 1e-21 of it.
    A failure counts only if the problem is well determined and the reference's VAW solves it."""
    rng, stable = ctx.rng(), default_forms(ctx.implementation)[0]
    T, step = (24, 1) if ctx.deep else (12, 3)
    Y = problems.responses(T, rng)
    runs = [
        measure([*COMPARED, stable], FloatProblem(name, f"{name}, λ = {lam:g}", X, Y, lam), rng, 1)
        for _, name, X in problems.designs(T, rng)
        if name in ("time 1, 2, 3, …", "Unix seconds", "columns 1e-7 apart")
        for lam in 10.0 ** (np.round(np.log10(X[0] @ X[0])) - np.arange(0, 22, step))
    ]
    fair = [woodbury for woodbury, _, vaw in runs if vaw.well_determined and vaw.acceptable]
    misses = [m for m in fair if not m.acceptable]
    ruined = [m for m in misses if m.error is not None and m.error > 0.1]
    xs, ys = [[[float(problems.YEAR_2020)]]] * 2, [[1.0]] * 2
    wrong, right = (play(f(1.0), xs, ys)[1][0] for f in (multivaw.WoodburyVAW, multivaw.MultiVAW))
    parts = [
        "![Error of three forms of VAW against λ](figures/accuracy.png)",
        "The first round subtracts two matrices of size 1/λ to get an eigenvalue of size 1/‖x₁‖², "
        "and later rounds inherit the error. It grows like ε‖x₁‖²/λ, with ε = 2.2e-16. The normal "
        "equations do better, until A_t is nearly singular. A point on the top edge is larger "
        "still, or is a run that raised an error.",
        f"Two rounds show it. With λ = 1, y = 1 and x = {problems.YEAR_2020:,} twice (1 January "
        f"2020 in Unix seconds), the second forecast is {right:.6g}. The recursion gives "
        f"{wrong:.6g}.",
    ]
    return Outcome(
        len(fair),
        f"the error is above {TOLERANCE:.0e} on {len(misses)} of them, and above 0.1 on "
        f"{len(ruined)}",
        "\n\n".join(parts),
        refutes=bool(ruined),
        files={"figures/accuracy.png": errors_against_lambda([m for run in runs for m in run])},
    )
