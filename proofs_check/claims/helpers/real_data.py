"""The bounds and Proposition 4.3 on real data, with the paper's features and λ = 1."""

from collections.abc import Callable

import numpy as np

from multivaw import bounds
from proofs_check.claims.beyond.sharp_hierarchies import (
    sharp_metavaw,
    sharp_multivaw,
    sharp_ordering,
)
from proofs_check.claims.main.regret_bounds import corollary_3_2, theorem_3_1, vaw
from proofs_check.claims.paper.hierarchies import corollary_4_4_1, corollary_4_4_2, proposition_4_3
from proofs_check.core.evidence import Context, Outcome, require
from proofs_check.experiments.bounds_on_data import LAM, NAMES, Observation, observe
from proofs_check.markdown import table
from proofs_check.oracle.certificates import Certificate

# Each row has a claim, the certificate of its bound, and the learner as the report names it.
BOUNDS = [
    (theorem_3_1, Observation.theorem_3_1, "`MultiVAWOHF`"),
    (corollary_3_2, Observation.bound_6, "`MultiVAWOHF`"),
    (vaw, Observation.vaw, "`VAW`, for the total,"),
    (corollary_4_4_1, Observation.bound_6, "`MultiVAWOHF`"),
    (corollary_4_4_2, Observation.bound_7, "`MetaVAW`"),
    (sharp_metavaw, Observation.sharp_metavaw, "`MetaVAW`"),
    (sharp_multivaw, Observation.sharp_multivaw, "`MultiVAWOHF`"),
]


def bound_holds(certify: Callable[[Observation], Certificate], name: str, ctx: Context) -> Outcome:
    certificate = certify(observe(name, ctx.data))
    require(certificate.holds, certificate.in_words())
    return Outcome(1, certificate.in_words())


def learners_coincide(name: str, ctx: Context) -> Outcome:
    seen = observe(name, ctx.data)
    S = seen.data.S
    gap = seen.require_metavaw(seen.algorithm_1(LAM * np.kron(np.eye(seen.game.m), S.T @ S)))
    return Outcome(1, f"{seen.T} rounds, largest gap {gap:.0e} of max |y|")


def sharp_bounds_are_ordered(name: str, ctx: Context) -> Outcome:
    seen = observe(name, ctx.data)
    S, X, Y = seen.data.S, seen.data.X, seen.data.Y
    Theta = np.linalg.lstsq(S, np.linalg.lstsq(X, Y)[0].T)[0]
    best = ((X @ Theta.T @ S.T - Y) ** 2).sum()
    meta, multi = (((f - Y) ** 2).sum() - best for f in (seen.metavaw, seen.multivaw))
    six = bounds.corollary_4_4_1([S] * seen.T, X, Y, LAM)(Theta)
    seven = bounds.corollary_4_4_2(S, X, Y, LAM)(Theta)
    sharp = bounds.sharp_multivaw(S, X, Y, LAM)(Theta)
    rescaled = bounds.sharp_metavaw(S, X, Y, LAM / np.linalg.norm(S, 2) ** 2)(Theta)
    require(rescaled <= sharp, f"on {name}, MetaVAW's rescaled bound is the larger")
    rows = [
        [learner, *(f"{v:.4g}" for v in figures), f"{figures[1] / figures[2]:.1f}"]
        for learner, figures in {
            "MetaVAW": (meta, seven, bounds.sharp_metavaw(S, X, Y, LAM)(Theta)),
            "MultiVAW-OHF": (multi, six, sharp),
        }.items()
    ]
    header = [f"on `{name}`", "regret", "the paper's bound", "sharp bound", "paper ÷ sharp"]
    return Outcome(1, markdown=table(header, rows))


def _add_checks(name: str) -> None:
    how = (
        f"On `{name}`, at the best competitor in hindsight, MetaVAW's sharp bound at λ = 1/σ_1² "
        "must not exceed MultiVAW-OHF's at λ = 1. The table is for λ = 1."
    )
    sharp_ordering.add("data", name, sharp_bounds_are_ordered, name, seconds=0.2, how=how)
    how = f"`MetaVAW` and `MultiVAWOHF` on `{name}`, λ = 1, must agree to 1e-9 of max |y|."
    proposition_4_3.add("data", name, learners_coincide, name, seconds=4, how=how)
    for claim, certify, who in BOUNDS:
        how = f"{who} on `{name}`, λ = 1. Its float64 forecasts meet the bound, decided rigorously."
        claim.add("data", name, bound_holds, certify, name, seconds=0.05, how=how)


for _name in NAMES:
    _add_checks(_name)
