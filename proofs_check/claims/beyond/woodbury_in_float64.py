"""The recursion that the paper recommends, computed in float64."""

import numpy as np

import multivaw
from proofs_check.accuracy import problems
from proofs_check.accuracy.forms import NORMAL_EQUATIONS, WOODBURY, default_forms
from proofs_check.accuracy.measuring import TOLERANCE, measure
from proofs_check.accuracy.problems import FloatProblem
from proofs_check.core.evidence import Context, Outcome
from proofs_check.core.games import play
from proofs_check.core.registry import Claim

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
    lines=("WoodburyVAW",),
)


@woodbury_in_float64.check("adversarial", seconds=3)
def error_against_lambda(ctx: Context) -> Outcome:
    """Scalar VAW in three forms against the exact forecasts, for λ from ‖x₁‖² down to 1e-21 of it.
    A failure counts only if the problem is well determined and the reference's VAW solves it."""
    rng, stable = ctx.rng(), default_forms(ctx.implementation)[0]
    forms = [WOODBURY, NORMAL_EQUATIONS, stable]
    T, step = (24, 1) if ctx.deep else (12, 3)
    Y = problems.responses(T, rng)
    runs = [
        measure(forms, FloatProblem(name, f"{name}, λ = {lam:g}", X, Y, lam), rng, 1)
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
        "The first round subtracts two matrices of size 1/λ to get an eigenvalue of size 1/‖x₁‖², "
        "and later rounds inherit the error. It grows like ε‖x₁‖²/λ, with ε = 2.2e-16. The normal "
        "equations do better, until A_t is nearly singular.",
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
    )
