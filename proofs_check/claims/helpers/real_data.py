"""Evidence from real data, with the paper's features and λ = 1."""

from collections.abc import Callable

from proofs_check.core.evidence import Context, Outcome, require
from proofs_check.core.registry import Claim
from proofs_check.experiments.bounds_on_data import NAMES, Observation, observe
from proofs_check.oracle.certificates import Certificate


def add_on_each(
    claim: Claim, check: Callable[[str, Context], Outcome], how: str, seconds: float
) -> None:
    """Give the claim this check once for each data set. In `how`, {name} stands for its name."""
    for name in NAMES:
        claim.add("data", name, check, name, seconds=seconds, how=how.format(name=name))


def add_bound(claim: Claim, certify: Callable[[Observation], Certificate], learner: str) -> None:
    """Check the claim's bound on each data set. `learner` is the name to give in the report."""

    def bound_holds(name: str, ctx: Context) -> Outcome:
        certificate = certify(observe(name, ctx.data))
        require(certificate.holds, certificate.in_words())
        return Outcome(1, certificate.in_words())

    how = learner + " on `{name}`, λ = 1. Its float64 forecasts meet the bound, decided rigorously."
    add_on_each(claim, bound_holds, how, seconds=0.05)
