"""Evidence from Coq: which results of Paper.v prove which claim, and the link to the Python."""

import random
from collections import Counter
from functools import cache

from proofs_check.claims.beyond import (
    coherent_data,
    lower_bounds,
    lower_bounds_trees,
    sharp_hierarchies,
    sharp_theorem,
)
from proofs_check.claims.main import kronecker, regret_bounds
from proofs_check.claims.paper import appendices, hierarchies, proof_steps
from proofs_check.coq.layers import PAPER, prove
from proofs_check.coq.link import prove_link
from proofs_check.coq.link_games import generate
from proofs_check.coq.statements import listing
from proofs_check.core.evidence import Context, Outcome
from proofs_check.core.registry import Claim
from proofs_check.markdown import in_a_list, table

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


def _attach(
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
    @claim.check("coq", seconds=4 if claim is regret_bounds.theorem_3_1 else 0.01)
    def formal_proof(ctx: Context) -> Outcome:
        """Coq proves the formal statement, for all dimensions and horizons, and reads it as
        pinned. `Print Assumptions` finds only the classical axioms of MathComp-Analysis, and
        coqchk accepts the files."""
        version = prove(PAPER, ctx, required).toolchain.version
        return Outcome(sum(name not in DEFINITIONS for name in shown), f"proved in Coq {version}")


def _any_bound(*names: str) -> str:
    """A note for a statement that takes any bounds with these names, where the paper has maxima."""
    subject = "each of " * (len(names) > 1) + in_a_list([f"`{name}`" for name in names])
    return (
        f"Here {subject} is any bound: taking the maximum over the rounds gives the statement "
        "above."
    )


_X_AND_Y = _any_bound("xbar", "ybar")

_attach(
    regret_bounds.theorem_3_1,
    ["theorem_3_1", "theorem_3_1_det", "def_regret", "def_multivaw", "def_eigenvalues"],
    instances=["theorem_3_1", "theorem_3_1_det"],
    note=_any_bound("ybar"),
)
_attach(
    sharp_theorem.sharp_theorem_3_1,
    ["sharp_theorem_3_1"],
    note=_any_bound("ybar") + " `proved-code` has the same of `paper.py`.",
)
_attach(regret_bounds.corollary_3_2, ["corollary_3_2"], note=_any_bound("ybar", "Xbar"))
_attach(regret_bounds.closed_form, ["closed_form", "def_argmin"])
_attach(
    regret_bounds.vaw,
    ["def_vaw", "vaw_is_multivaw", "vaw_bound", "vaw_known_features"],
    instances=["vaw_bound"],
    note=_X_AND_Y + " `pd G` says that the features span ℝᵈ.",
)
_attach(
    hierarchies.proposition_4_3,
    ["proposition_4_3", "def_metavaw", "def_multivaw_ohf", "def_projection"],
)
_attach(
    hierarchies.proposition_4_2,
    ["proposition_4_2", "def_metavaw", "def_pseudoinverse"],
    instances=[],
)
_attach(hierarchies.corollary_4_4_1, ["corollary_4_4_1"], note=_any_bound("xbar", "ybar", "Sbar"))
_attach(hierarchies.corollary_4_4_2, ["corollary_4_4_2"], note=_X_AND_Y)
_attach(hierarchies.coherence, ["coherence"], instances=[])
_attach(hierarchies.example_4_7, ["example_4_7"])
_attach(appendices.proposition_a_1, ["proposition_a_1", "def_vec"], instances=[])
_attach(appendices.lemma_a_2, ["lemma_a_2"], instances=[])
_attach(appendices.woodbury, ["woodbury"])
_attach(
    appendices.proposition_b_1,
    ["proposition_b_1", "proposition_b_1_independent", "proposition_b_1_identity"],
    instances=["proposition_b_1", "proposition_b_1_independent"],
)
_attach(proof_steps.lemma_c_1, ["lemma_c_1"], note="A ⪰ B is not assumed.")
_attach(proof_steps.lemma_c_1_unordered, ["lemma_c_1"])
_attach(
    proof_steps.regret_identity,
    ["exact_regret"],
    note="`ρ t` is θ̃ of round t + 1. `Λ 0` is arbitrary.",
)
_attach(
    kronecker.kronecker,
    ["kronecker_products", "kronecker_squares", "kronecker_norms"],
    instances=[],
    note="The eigenvalues are those of symmetric factors, the only case that the paper uses.",
)
_attach(sharp_hierarchies.sharp_metavaw, ["sharp_metavaw"], note=_X_AND_Y)
_attach(sharp_hierarchies.sharp_multivaw, ["sharp_multivaw"], note=_X_AND_Y)
_attach(sharp_hierarchies.sharp_ordering, ["sharp_ordering"], note=_X_AND_Y)
_attach(
    sharp_hierarchies.spectral_form, ["spectral_form", "svd_exists", "def_orthonormal", "def_ftrl"]
)
_attach(
    sharp_hierarchies.any_s,
    ["proposition_4_3_any_s"],
    note="If S is not injective, some `Z` ≠ 0 has `S *m Z = 0`: so Λ is singular, and the "
    "minimisers are many.",
)
_attach(sharp_hierarchies.changing_b_1, ["proposition_b_1_changing"])
_attach(coherent_data.coherent_data, ["coherent_data", "def_metavaw"])
_attach(
    lower_bounds.lower_bound,
    ["lower_bound", "game_value_bounds", "def_game_value", "def_learner", "paper_learners"],
    instances=["lower_bound", "game_value_bounds", "def_game_value"],
)
_attach(
    lower_bounds.minimax_fixed_s,
    ["minimax_fixed_s", "minimax_bounded_leaves", "def_learner"],
    instances=["minimax_fixed_s", "minimax_bounded_leaves"],
    note="`const_mx 1` is the column of ones. `L` may depend on `S`, the horizon and the bounds.",
)
_attach(
    lower_bounds.minimax_changing_s,
    ["minimax_changing_s", "def_learner"],
    note="`L` is given `S t` and `x t` before it forecasts.",
)
_attach(
    lower_bounds_trees.minimax_changing_trees,
    [
        *("minimax_fixed_tree", "minimax_changing_trees", "changing_trees_bound"),
        *("def_tree", "def_bounded_game", "def_learner"),
    ],
    instances=["minimax_fixed_tree", "minimax_changing_trees"],
)


coq_link = Claim(
    "coq-link",
    "On small games, the Python computes what Coq defines",
    "not in the paper",
    """
    On small games with integer data, the forecasts that `multivaw` computes in exact arithmetic
    are those of the very definitions that the Coq theorems are about.

    This link is by examples. `proved-code` covers all inputs of `paper.py`, through a translation
    into Coq; these games need no translation, and so check it. Floating point is outside the
    proofs.
    """,
    group="code",
)


@coq_link.check("coq", seconds=4)
def forecasts_agree(ctx: Context) -> Outcome:
    """For each game drawn in this run, Coq proves that the Python's forecasts are those of its
    definitions, and that they no longer are once one entry is moved by 10⁻²⁰."""
    library = prove(PAPER, ctx).library
    rng = random.Random(f"coq-link {ctx.seed}")
    games = generate(300 if ctx.deep else 24, rng, ctx.implementation)
    prove_link(library, games, [game.perturbed(rng) for game in games])
    return Outcome(
        len(games),
        f"{len(games)} games accepted, and their {len(games)} perturbed copies rejected",
        table(["learner and setting", "games"], Counter(game.family for game in games).items()),
    )
