"""Evidence from Coq. A claim calls `add_proof` with the results of Paper.v that prove it."""

from functools import cache

from proofs_check.coq.layers import PAPER, prove
from proofs_check.coq.statements import listing
from proofs_check.core.evidence import Context, Outcome
from proofs_check.core.registry import Claim
from proofs_check.markdown import in_a_list

# These facts of Paper.v say what its notation means, so every claim rests on them.
DEFINITIONS = (
    *("def_norms", "def_order", "def_injective", "def_argmin", "def_vec", "def_eigenvalues"),
    *("def_pseudoinverse", "def_projection", "def_vaw", "def_regret", "def_multivaw"),
    *("def_metavaw", "def_multivaw_ohf", "def_ranges", "def_orthonormal", "def_ftrl"),
    *("def_learner", "def_game_value", "def_tree", "def_bounded_game"),
)
# For the id of each claim, this lists the results that it needs, such as "Paper.theorem_3_1".
REQUIRED: dict[str, list[str]] = {}
_stated = cache(PAPER.statements)


def add_proof(
    claim: Claim, shown: list[str], *, instances: list[str] | None = None, note: str = ""
) -> None:
    """Give the claim a check that Coq proves the statements of Paper.v that are named in `shown`.

    Each of the `instances`, by default the first statement, must also be applied to a concrete case
    in Instances.v. The report prints the statements, and then the `note`.
    """
    instances = shown[:1] if instances is None else instances
    required = REQUIRED[claim.id] = [
        *(f"Paper.{name}" for name in dict.fromkeys([*shown, *DEFINITIONS])),
        *(f"Instances.{name}_instance" for name in instances),
    ]

    def as_stated() -> str:
        stated = _stated()
        text = listing([stated[name] for n in shown if (name := f"Paper.{n}") in stated])
        met = "`Instances.v` meets the hypotheses on a concrete case." if instances else ""
        return f"{text}\n\n{note} {met}".strip()

    claim.formal = as_stated

    # The first of these checks to run waits for Coq, and the others reuse its answer.
    @claim.check("coq", seconds=0.15)
    def formal_proof(ctx: Context) -> Outcome:
        """Coq proves the formal statement, for all dimensions and horizons, and reads it as
        pinned. `Print Assumptions` finds only the classical axioms of MathComp-Analysis, and
        coqchk accepts the files."""
        version = prove(PAPER, ctx, required).toolchain.version
        return Outcome(sum(name not in DEFINITIONS for name in shown), f"proved in Coq {version}")


def any_bound(*names: str) -> str:
    """A note for a statement that takes any bounds with these names, where the paper has maxima."""
    listed = in_a_list([f"`{name}`" for name in names])
    subject = f"each of {listed}" if len(names) > 1 else listed
    return (
        f"Here {subject} is any bound: taking the maximum over the rounds gives the statement "
        "above."
    )
