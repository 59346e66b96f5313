"""Every check of the theory rejects something wrong: a learner, a formula or a statement."""

from dataclasses import replace
from functools import partial

import pytest

import multivaw
from proofs_check.claims import (
    algebra,
    all_claims,
    find_claim,
    generic,
    kronecker,
    mistakes_caught,
    proof,
    real_data,
)
from proofs_check.core import registry, sampling
from proofs_check.core.evidence import Context, Outcome, Refuted, Skipped
from proofs_check.core.implementation import REFERENCE, Implementation
from proofs_check.core.registry import Claim
from proofs_check.core.runner import gather, run_check
from proofs_check.experiments import observed
from proofs_check.mistakes import MISTAKES
from proofs_check.oracle import certificates
from proofs_check.oracle.symbolic import for_every_dimension

THEORY = "regret_bounds hierarchies appendices proof kronecker algebra generic sharp real_data"
CHECKS = [
    check
    for claim in all_claims()
    for check in claim.checks
    if check.function.__module__.rsplit(".")[-1] in [*THEORY.split(), "reference_code"]
]


def distort(patch, owner, name, change):
    original = getattr(owner, name)
    patch.setattr(owner, name, lambda *args, **options: change(original(*args, **options)))


def wrong_learners(patch):
    names = ("MultiVAW", "MetaVAW", "OGD", "WoodburyVAW", "MultiVAWOHF", "MatrixVAW")
    for k, name in enumerate(
        [*names, "MetaVAWByProjection"], 1
    ):  # no two alike, or they would agree
        learner = getattr(multivaw, name)
        distort(patch, learner, "predict", lambda forecast, k=k: forecast + 10**7 * k)
    for learner in (multivaw.MultiVAW, multivaw.KroneckerVAW):
        distort(patch, learner, "weights", lambda weights: weights + 1)


def wrong_kronecker(patch):
    distort(patch, multivaw, "ohf_features", lambda X: X[:, ::-1])
    distort(patch, kronecker, "_kron", lambda M: M[::-1] * 2)
    distort(patch, generic, "kron", lambda M: M[:, ::-1])
    distort(patch, kronecker, "combine_kronecker", lambda product: 2 * product)


def wrong_determinant(patch):
    distort(patch, proof, "det", lambda value: 1 / value)


def wrong_system(patch):
    distort(patch, proof, "final_system", lambda system: (system[0] * 2, system[1]))


def wrong_algebra(patch):
    patch.setattr(algebra, "term", algebra.term + algebra.y.T * algebra.y)
    patch.setattr(algebra, "Theta", algebra.S.T * algebra.past * algebra.small.I)
    distort(patch, algebra, "Identity", lambda identity: 2 * identity)


def wrong_bounds(patch):
    distort(patch, multivaw.bounds, "_largest_square", lambda value: value + 1)
    distort(
        patch,
        certificates,
        "log_term_7",
        lambda term: replace(term, argument=certificates.exactly(term.factor**0)),
    )
    patch.setattr(real_data.bounds, "sharp_metavaw", _inflated(multivaw.bounds.sharp_metavaw))


def _inflated(bound):
    return lambda *args: replace(bound(*args), factor=2 * bound(*args).factor)


SABOTAGE = {
    "kronecker/": wrong_kronecker,
    "proposition-a.1/losses": wrong_kronecker,
    "lemma-a.2/features": wrong_kronecker,
    "lemma-c.1": wrong_determinant,
    "proof-steps/theorem": wrong_determinant,
    "proof-steps/corollary": wrong_system,
    "proof-steps/hierarchy": wrong_system,
    "example-4.7/": wrong_bounds,
    "bound-formulas/": wrong_bounds,
    "sharp-ordering/employment": wrong_bounds,
}


@pytest.mark.parametrize(
    "check", [c for c in CHECKS if c.name not in ("labour", "m5")], ids=lambda c: c.id
)
def test_it_rejects(check, monkeypatch):
    usual = wrong_algebra if check.function.__module__ == algebra.__name__ else wrong_learners
    next((wrong for start, wrong in SABOTAGE.items() if check.id.startswith(start)), usual)(
        monkeypatch
    )
    monkeypatch.setattr(
        real_data, "observe", observed.observe.__wrapped__
    )  # keep it out of the cache
    monkeypatch.setattr(registry, "for_all", partial(sampling.for_all, shrink=False))
    result = run_check(check, Context())
    assert result.status == "failed"
    assert result.outcome.refutes or "differ by" in result.outcome.summary


def test_matrix_symbols_do_not_commute_or_transpose_for_free():
    A, B = algebra.A, algebra.B
    for identity in [(A * B, B * A), (A.T, A), ((A + B).I, A.I + B.I)]:
        with pytest.raises(Refuted):
            for_every_dimension({"false": identity})
    assert for_every_dimension({"true": ((A * B).T, B * A)}, symmetric=[A, B]).cases == 1


def test_a_false_statement_that_is_not_refuted_fails_the_run():
    ftrl_is_vaw = Context(implementation=replace(REFERENCE, FTRL=multivaw.MultiVAW))
    claim = find_claim("without-predictive-term")
    search = next(check for check in claim.checks if check.name == "smallest-counterexample")
    result = run_check(search, ftrl_is_vaw)
    assert (result.status, result.outcome.refutes) == ("failed", False)
    assert result.outcome.summary == "the expected counterexample was not found"


def test_a_mistake_that_nothing_catches_fails_the_run(monkeypatch):
    harmless = replace(MISTAKES[0], implementation=Implementation(VAW=partial(multivaw.VAW)))
    monkeypatch.setattr(mistakes_caught, "MISTAKES", [harmless])
    monkeypatch.setattr(mistakes_caught, "GUARDS", [find_claim("vaw")])
    result = run_check(mistakes_caught.mistakes_caught.checks[0], Context())
    assert result.outcome.summary == f"no check catches the mistake {harmless.name}"


def crash(ctx):
    raise KeyError("unexpected")


def skip(ctx):
    raise Skipped("absent")


@pytest.mark.parametrize(
    ("runs", "verdict", "failed", "proved"),
    [
        ({"coq": lambda ctx: Outcome(1)}, "holds", False, True),
        ({"coq": skip, "exact": lambda ctx: Outcome(1)}, "holds", False, False),
        ({"coq": skip}, "not-checked", False, False),
        ({"exact": lambda ctx: Outcome(0)}, "not-checked", True, False),
        ({"coq": lambda ctx: Outcome(1), "exact": crash}, "not-checked", True, False),
        ({"coq": skip, "exact": lambda ctx: Outcome(1, refutes=True)}, "refuted", True, False),
    ],
)
def test_verdicts(runs, verdict, failed, proved, monkeypatch):
    monkeypatch.setattr(registry, "CLAIMS", {})
    claim = Claim("trial", "", "", "")
    for kind, run in runs.items():
        claim.check(kind, name=kind)(run)
    (finding,) = gather([claim], [run_check(check, Context()) for check in claim.checks])
    assert (finding.verdict, finding.failed, finding.proved) == (verdict, failed, proved)
