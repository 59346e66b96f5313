"""The accuracy of the code here in float64."""

from collections.abc import Iterable, Sequence

from proofs_check.accuracy import problems
from proofs_check.accuracy.error_charts import worst_errors
from proofs_check.accuracy.forms import NORMAL_EQUATIONS, WOODBURY, FloatForm, default_forms
from proofs_check.accuracy.measuring import Measurement, measure
from proofs_check.accuracy.problems import FloatProblem
from proofs_check.core.evidence import Context, Outcome
from proofs_check.core.registry import Claim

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
    if refused:
        parts.append(f"{refused} refused")
    return "; ".join(parts)


@floating_point.check("adversarial", seconds=5)
def hard_features(ctx: Context) -> Outcome:
    """Time in Unix seconds or milliseconds, collinear columns, and rows or columns 24 orders of
    magnitude apart, with λ down to 1e-12 (deep: 1e-40); then numbers near 1e±308."""
    rng, forms = ctx.rng(), default_forms(ctx.implementation)
    T, lams = (24, (1, 1e-6, 1e-12, 1e-24, 1e-40)) if ctx.deep else (10, (1, 1e-12))
    cases = [*problems.short_runs(T, rng, lams), *problems.extremes(4, rng)]
    return _judged(ctx, [(problem, forms) for problem in cases])


@floating_point.check("adversarial", seconds=2)
def any_rank_and_order(ctx: Context) -> Outcome:
    """An intercept, Unix nanoseconds and a revenue near 1e11, in each of their six orders, on a
    tree and on two S with dependent columns. λ is 1 (deep: also 1e-12)."""
    T, lams = (24, (1, 1e-12)) if ctx.deep else (6, (1,))
    forms = default_forms(ctx.implementation)
    # KroneckerVAW refuses dependent columns.
    any_rank = [form for form in forms if form.name != "KroneckerVAW"]
    runs = problems.in_every_order(T, ctx.rng(), lams)
    return _judged(ctx, [(p, forms if p.family.startswith("tree") else any_rank) for p in runs])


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
