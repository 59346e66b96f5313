"""The reference's own source, translated to Coq and proved there."""

import random

from multivaw import paper
from proofs_check.coq.code import layer, runtime_checks
from proofs_check.coq.code.contracts import CONTRACTS, LEARNERS
from proofs_check.coq.code.primitives import (
    require_on_other_numbers,
    require_on_symbols,
    require_primitives,
    require_ranks,
)
from proofs_check.coq.layers import prove
from proofs_check.coq.statements import listing, read_statements
from proofs_check.core.evidence import Context, Outcome
from proofs_check.core.registry import Claim


def _statements() -> str:
    stated = read_statements((layer.HERE / "Code.v").read_text(encoding="utf-8"))
    theorems = [s for s in stated.values() if not s.text.startswith("Example")]
    return (
        f"{listing(theorems)}\n\nFrom `Code.v`, where `VAW'predict` is the translation of "
        "`VAW.predict`. The three bounds and Proposition 4.3 each have an instance there."
    )


proved_code = Claim(
    "proved-code",
    "paper.py is right on all arrays of Fractions or integers; rounding is not covered",
    "not in the paper",
    """
    For every learner in `multivaw/paper.py`, in all dimensions and for any number of rounds,
    calling `predict` and `update` in turn gives the forecasts that the paper defines, and `regret`
    is equation (1). So Theorem 3.1, its sharp form, Corollary 3.2 and Proposition 4.3 hold of that
    very code.

    The proof is in exact arithmetic, which is what the file does on Fractions and integers. It says
    nothing of rounding in float64 or mpf, nor of a SymPy zero that does not look like one.

    Each run translates the installed file to Coq. Trusted, and not proved: the translator, the
    file's primitives (such as `solve`), and NumPy's operators, whose meaning `Python.v`
    states. `coq-link` tests these end to end. The public classes' input checks are outside the
    proof.
    """,
    group="code",
    lines=("MultiVAW", "regret"),
    formal=_statements,
)


@proved_code.check("coq", seconds=0.5)
def translated_and_proved(ctx: Context) -> Outcome:
    """Coq proves the statements of the translated file, and derives from them a generated
    statement for each class and function, which covers every method. `Print Assumptions` finds only
    the classical axioms of MathComp-Analysis, and coqchk accepts the files."""
    results = ("theorem_3_1", "sharp_theorem_3_1", "corollary_3_2", "proposition_4_3")
    required = {f"Code.{name}_code" for name in CONTRACTS}
    required |= {f"Code.code_{name}{case}" for name in results for case in ("", "_instance")}
    proofs = prove(layer.CODE, ctx, sorted(required | set(layer.CODE.statements())))
    summary = f"{len(LEARNERS)} learners and regret, proved in Coq {proofs.toolchain.version}"
    return Outcome(len(LEARNERS) + 1, summary, all_inputs=True)


@proved_code.check("exact")
def primitives(ctx: Context) -> Outcome:
    """On rationals, each primitive and NumPy's products agree with the independent oracle, round
    nothing and leave their arguments unchanged. Sizes start from 0, and ranks vary."""
    rng = random.Random(f"primitives {ctx.seed}")
    sizes = [[rng.randint(0, 6) for _ in "ndk"] for _ in range(400 if ctx.deep else 12)]
    sizes += [[0, 2, 2], [2, 0, 2], [2, 2, 0], [5, 2, 4]]
    for n, d, k in sizes:
        require_primitives(rng, n, d, k)
    return Outcome(len(sizes))


@proved_code.check("exact", seconds=0.7)
def primitives_in_each_number_type(ctx: Context) -> Outcome:
    """The same in float64, mpf, int64 and SymPy, alone and beside integers. A type that rounds must
    keep two thirds of its bits. At any scale, `solve` and `pinv` keep a direction that the type can
    tell from 0, and drop one that is plain rounding noise."""
    rng = random.Random(f"number types {ctx.seed}")
    sizes = [[rng.randint(1, 6) for _ in "ndk"] for _ in range(100 if ctx.deep else 1)]
    sizes += [[0, 2, 2], [2, 0, 2], [4, 2, 3]]
    for n, d, k in sizes:
        require_on_other_numbers(rng, n, d, k)
    require_on_symbols(rng)
    require_ranks()
    return Outcome(len(sizes) + 2)


@proved_code.check("exact")
def integers_do_not_wrap(ctx: Context) -> Outcome:
    """On int64 arrays with entries near 2⁶³, each learner and function of the file gives exactly
    what it gives on the same numbers as Fractions."""
    rng = random.Random(f"integers {ctx.seed}")
    for name in CONTRACTS:
        runtime_checks.require_exact_on_integers(name, rng)
    return Outcome(len(CONTRACTS))


@proved_code.check("exact")
def this_file_runs(ctx: Context) -> Outcome:
    """The file is within the translator's subset, its primitives are as pinned, each other def has
    the parameters for which it is proved, and the imported module is that file. On rationals, each
    public class and `regret` hands on what the file returns, which is what the file's learner
    answers when it plays alone."""
    rng, rounds = random.Random(f"this file {ctx.seed}"), 12 if ctx.deep else 3
    layer.translated()
    runtime_checks.require_loaded(paper, layer.installed())
    for name in LEARNERS:
        runtime_checks.require_public_learner(name, rng, rounds)
    runtime_checks.require_public_regret(rng, rounds)
    return Outcome(len(LEARNERS) + 1)
