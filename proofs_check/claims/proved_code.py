"""The reference's own source, translated to Coq and proved there."""

import random

from ..coq.code import layer, running
from ..coq.code.primitives import require_primitives
from ..coq.code.translate import translate
from ..coq.layers import prove
from ..coq.statements import listing, read_statements
from ..core.evidence import Context, Outcome
from ..core.registry import Claim


def _statements() -> str:
    stated = read_statements((layer.HERE / "Code.v").read_text(encoding="utf-8"))
    theorems = [s for s in stated.values() if not s.text.startswith("Example")]
    return (
        f"{listing(theorems)}\n\nFrom `Code.v`, where `VAW'predict` is the translation of "
        "`VAW.predict`. Each of the paper's three results also has a concrete case there."
    )


proved_code = Claim(
    "proved-code",
    "paper.py is right on all inputs, in exact arithmetic",
    "not in the paper",
    """
    For every learner in `multivaw/paper.py`, in all dimensions and for any number of rounds,
    calling `predict` and `update` in turn gives the forecasts that the paper defines, and `regret`
    is equation (1). So Theorem 3.1, Corollary 3.2 and Proposition 4.3 hold of that very code.

    Each run translates the installed file to Coq. Trusted, and not proved: the translator, the
    file's seven primitives (such as `solve`), and NumPy's operators, whose meaning `Python.v`
    states. `coq-link` tests these end to end. Rounding and the public classes' input checks are
    outside the proof.
    """,
    group="code",
    lines=("MultiVAW", "regret"),
    formal=_statements,
)


@proved_code.check("coq", seconds=0.5)
def translated_and_proved(ctx: Context) -> Outcome:
    """Coq proves the statements of the translated file, with a theorem for each of its classes.
    `Print Assumptions` finds only the classical axioms of MathComp-Analysis, and coqchk accepts
    the files."""
    learners = translate(layer.installed()).classes
    results = ("theorem_3_1", "corollary_3_2", "proposition_4_3")
    required = {f"Code.{name}_code" for name in [*learners, "regret"]}
    required |= {f"Code.code_{name}{case}" for name in results for case in ("", "_instance")}
    proofs = prove(layer.CODE, ctx, sorted(required | set(layer.CODE.statements())))
    summary = f"{len(learners)} learners and regret, proved in Coq {proofs.toolchain.version}"
    return Outcome(len(learners) + 1, summary, all_inputs=True)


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


@proved_code.check("exact")
def this_file_runs(ctx: Context) -> Outcome:
    """The file is within the translator's subset, its primitives are as pinned, and the imported
    module is that file. On rationals, each public class and `regret` hands on what the file
    returns, which is what the file's learner answers when it plays alone."""
    rng, source = random.Random(f"this file {ctx.seed}"), layer.installed()
    learners, rounds = translate(source).classes, 12 if ctx.deep else 3
    running.require_loaded(source)
    for name in learners:
        running.require_public_learner(name, rng, rounds)
    running.require_public_regret(rng, rounds)
    return Outcome(len(learners) + 1)
