"""rotations.py, translated to Coq and proved there with its rounding, and also run."""

import random

from multivaw import rotations as module
from proofs_check.accuracy import rounding_checks as running
from proofs_check.accuracy.three_forms import three_forms
from proofs_check.coq.code.runtime_checks import require_loaded
from proofs_check.coq.layers import prove
from proofs_check.coq.rotations import layer, link
from proofs_check.coq.rotations.translate import translate
from proofs_check.coq.statements import listing, read_statements
from proofs_check.core.evidence import Context, Outcome
from proofs_check.core.registry import Claim

DEFINITIONS = ("def_rounded", "def_lists", "def_forecast")
BOUNDS = ("rounded_corollary_3_2", "rounded_regret", "without_rounding", "in_float64")
INSTANCE = ("coarse_is_not_exact", "in_float64_instance")


def _shown(*names: str) -> str:
    stated = read_statements((layer.HERE / "Rounded.v").read_text(encoding="utf-8"))
    return (
        f"{listing([stated[name] for name in (*DEFINITIONS, *names)])}\n\nFrom `Rounded.v`, where "
        "`MultiVAW'predict` is the translation of `MultiVAW.predict`."
    )


def _proved(ctx: Context, *names: str) -> Outcome:
    proofs = prove(layer.ROTATIONS, ctx, [f"Rounded.{name}" for name in (*DEFINITIONS, *names)])
    return Outcome(1, f"proved in Coq {proofs.toolchain.version}", all_inputs=True)


rotations = Claim(
    "rotations",
    "Without rounding, rotations.py gives MultiVAW's forecasts",
    "not in the paper",
    r"""
    Let $`\lambda > 0`$. In exact arithmetic, in all dimensions and for any number of rounds,
    calling `predict` and `update` of `multivaw/rotations.py` in turn raises nothing, and gives the
    forecasts of MultiVAW with $`\Lambda_t = \lambda I`$.

    Each run translates the installed file to Coq. Trusted, and not proved: the translator, and
    Python's lists and loops, whose meaning `Plain.v` states.
    """,
    group="code",
    formal=lambda: _shown("rotations"),
)

rounded = Claim(
    "rounded-corollary-3.2",
    "Barring overflow, rotations.py keeps Corollary 3.2 in floating point, up to stated terms",
    "not in the paper",
    r"""
    Let each +, −, ×, ÷ and square root in `multivaw/rotations.py` round its result $`x`$ by one
    function, with an error of at most $`u(\lvert x\rvert + \mu)`$, where $`0 \le u, \mu \le 1/64`$.
    Let $`N = \sum_t n_t`$ and $`(1 + 8u)^{dN+1} - 1 \le \eta \le 1`$. If $`\lambda > 0`$,
    $`\lambda \ge 64\mu`$ and $`\lVert y_t\rVert \le \bar y`$, then nothing is raised, and for every
    $`\theta`$ the **computed** forecasts obey

    ```math
    \sqrt{\sum_t \lVert \hat y_t - y_t\rVert^2} \le
    \sqrt{\sum_t \lVert X_t\theta - y_t\rVert^2 + \lambda\lVert\theta\rVert^2
    + \bar y^2\Big(\sum_j \ln\frac{A_{jj}}{\lambda} + 3d\eta\Big)}
    + \eta\Big(4\lVert y\rVert + 32\mu + \sum_j \lvert\theta_j\rvert\sqrt{A_{jj}}\Big).
    ```

    Here $`\lVert y\rVert^2 = \sum_t \lVert y_t\rVert^2`$, and $`A_{jj}`$ is the diagonal of
    $`A_T`$. With $`u = \eta = 0`$ this gives Corollary 3.2. As long as nothing overflows, float64
    has $`u = 2^{-53}`$ and $`\mu = 2^{-1022}`$, which covers underflow, and
    $`\eta = (dN + 1)/10^{15}`$ will do if $`dN < 10^{14}`$.

    This bounds the regret, and not the error of the forecasts. Least squares by rotations, and the
    analysis of their rounding, are classical: we claim no novelty. What is trusted is as for
    `rotations`, and also that the machine rounds as IEEE 754 says.
    """,
    group="code",
    remark="""In float64 both forms that the paper prints can break Corollary 3.2; barring overflow,
    a form by plane rotations provably keeps it, up to stated terms. The paper says nothing of
    rounding. Two Unix times and a constant as features defeat formula (4) and the recursion of
    Appendix B.1. The added terms are multiples of the unit roundoff, and grow with the
    game's length and with the competitor's weights times the features.""",
    importance=95,
    figure=running.FIGURE,
    formal=lambda: _shown(*BOUNDS),
)


@rotations.check("coq", name="formal-proof", seconds=0.5)
def proved_exact(ctx: Context) -> Outcome:
    """Coq proves the statement of the translated file. `Print Assumptions` finds only the classical
    axioms of MathComp-Analysis, and coqchk accepts the files."""
    return _proved(ctx, "rotations")


@rounded.check("coq", name="formal-proof", seconds=0.5)
def proved_rounded(ctx: Context) -> Outcome:
    """Coq proves the bound of the translated file, its forms for the regret, for u = 0 and for
    float64, and an instance whose rounding moves every number but 0. `Print Assumptions` finds only
    the classical axioms of MathComp-Analysis, and coqchk accepts the files."""
    return _proved(ctx, *BOUNDS, *INSTANCE)


@rounded.check("coq", seconds=1)
def translation_has_the_same_bits(ctx: Context) -> Outcome:
    """Coq runs the translation on its own float64. It gives the running file's forecasts bit for
    bit, also under underflow, and raises where the file does."""
    games = link.float_games(random.Random(f"same bits {ctx.seed}"), 200 if ctx.deep else 20)
    link.require_same_bits(prove(layer.ROTATIONS, ctx).library, games)
    return Outcome(len(games))


@rotations.check("exact")
@rounded.check("exact")
def this_file_runs(ctx: Context) -> Outcome:
    """The file is within the translator's subset, and the imported module is that file."""
    translate(layer.installed())
    require_loaded(module, layer.installed())
    return Outcome(1)


rotations.check("adversarial", seconds=0.2)(running.exact_forecasts)
for check in (running.in_float64, running.in_fewer_bits, running.float64_is_53_bits):
    rounded.check("adversarial", seconds=0.3)(check)
for check in (running.library_classes, running.printed_forms_break_it):
    rounded.check("adversarial", seconds=2)(check)
rounded.replayable(three_forms)
