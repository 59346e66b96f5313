"""What is planted for each check: a wrong learner, engine, formula or proof, or other results.

A check that no fault names gets `WRONG_LEARNERS`. Checks that look for a counterexample get a true
statement, from true_statements.py.
"""

from dataclasses import replace
from functools import partial

import numpy as np
from planting import Fault, distort, substitute
from sympy import KroneckerProduct

import multivaw
from multivaw import bounds, paper, rotations
from multivaw_forecast import engine
from multivaw_forecast.default_learner.vaw import SharedVAW
from multivaw_forecast.engine import rounding
from proofs_check.accuracy import three_forms
from proofs_check.adversaries import minimax
from proofs_check.claims import find_claim
from proofs_check.claims.beyond import lower_bounds_trees
from proofs_check.claims.code import mistakes_caught
from proofs_check.claims.helpers import symbolic_every_dimension, symbolic_fixed_shapes
from proofs_check.claims.main import kronecker, proposition_3
from proofs_check.claims.paper import cost_forms, paper_setting
from proofs_check.coq import pins
from proofs_check.core.implementation import REFERENCE, Implementation
from proofs_check.core.learner_list import LEARNERS
from proofs_check.engine_checks import trees
from proofs_check.experiments import confirmed
from proofs_check.mistakes import MISTAKES
from proofs_check.oracle import certificates, definitions, exact
from proofs_check.oracle.rigorous import Interval


def _change_learners(patch, change):
    """`change` takes a result and the learner's number, so that no two are wrong alike."""
    for k, learner in enumerate((listed.constructor(REFERENCE) for listed in LEARNERS), 1):
        for method in filter(partial(hasattr, learner), ("predict", "weights")):
            distort(patch, learner, method, partial(change, k=k))


def wild_learners(patch):
    """Far enough off to break a bound, which a slightly wrong learner still meets. The first
    forecast stays 0, so a check has to look beyond it."""
    _change_learners(patch, lambda result, k: result * 1000 * k)


def incoherent_learners(patch):
    _change_learners(patch, lambda result, k: result * (1 + abs(result)))


def slightly_wrong_learners(patch):
    """For the checks with a tolerance, which must not be so wide as to let this pass."""
    _change_learners(patch, lambda result, k: result + result * k / 10**7)


def wild_rotations(patch):
    distort(patch, rotations.MultiVAW, "predict", lambda y_hat: [1000 * v for v in y_hat])


def rotations_a_bit_off_in_float64(patch):
    def nudged(y_hat):
        return [v * (1 + 2**-52) if isinstance(v, float) else v for v in y_hat]

    distort(patch, rotations.MultiVAW, "predict", nudged)


def printed_forms_made_stable(patch):
    for form in three_forms.PRINTED_FORMS:
        patch.setitem(three_forms.PRINTED_FORMS, form, three_forms.Rotations)


def engine_that_peeks(patch):
    """Each forecast holds a millionth of the response that it is for."""
    right = engine.backtest
    substitute(patch, engine, "backtest", lambda Y, *a, **k: right(Y, *a, **k) + Y / 10**6)


def engine_that_always_warns(patch):
    patch.setattr(rounding, "SHARE", 0.0)


def shared_step_with_another_lambda(patch):
    right = SharedVAW.predict

    def predict(step, X):
        with patch.context() as meanwhile:
            meanwhile.setattr(step, "lam", 1.001 * step.lam)
            return right(step, X)

    patch.setattr(SharedVAW, "predict", predict)


def results_against_the_paper(patch):
    """OGD is exact, and the others never learn: each forecasts a fixed share of the response."""
    shares = {"ogd": 1.0, "metavaw": 0.6, "multivaw": 0.5, "ftrl": 0.4}

    def forecasts(data, method, lams, observed=None):
        return np.broadcast_to(shares[method] * data.Y, (len(lams), *data.Y.shape)), 0.0

    patch.setattr(confirmed, "forecasts", forecasts)


def ogd_never_learns(patch):
    def forecasts(data, method, lams, observed=None):
        share = 0.5 if method == "ogd" else 0.9
        return np.broadcast_to(share * data.Y, (len(lams), *data.Y.shape)), 0.0

    patch.setattr(confirmed, "forecasts", forecasts)


def metavaw_alone_takes_time(patch):
    right = engine.backtest

    def backtest(Y, S, X, method, *lams, **options):
        # The timed runs give no λ. The runs that confirm the forecasts do, and are left alone.
        return right(Y, S, X, method, *lams, **options) if lams or method == "metavaw" else None

    patch.setattr(engine, "backtest", backtest)


def lower_bound_doubled(patch):
    distort(patch, minimax, "value", lambda ends: Interval(2 * ends.low, 2 * ends.high))


def bound_for_regrouping_raised(patch):
    def by_an_eighth(term):
        return replace(term, factor=term.factor * 9 / 8)

    distort(patch, lower_bounds_trees, "lower_bound", by_an_eighth)


def upper_bounds_doubled(patch):
    for name in ("theorem_3_1", "sharp_theorem_3_1", "sharp_metavaw"):
        distort(patch, bounds, name, lambda bound: replace(bound, factor=2 * bound.factor))


def bound_7_without_its_logarithm(patch):
    one = certificates.exactly(1)
    distort(patch, certificates, "log_term_7", lambda term: replace(term, argument=one))


def determinant_of_the_inverse(patch):
    distort(patch, exact, "det", lambda value: 1 / value)


def A_T_doubled(patch):
    distort(patch, definitions, "final_system", lambda system: (2 * system[0], system[1]))


def wrong_kronecker_products(patch):
    distort(patch, multivaw, "ohf_features", lambda X: X[:, ::-1])
    for module, name in (kronecker, "_kron"), (symbolic_fixed_shapes, "kron"):
        right = getattr(module, name)
        patch.setattr(module, name, lambda A, B, right=right: right(A, B)[:, ::-1])
    distort(patch, kronecker, "combine_kronecker", lambda K: KroneckerProduct(*K.args[::-1]))


def false_identities(patch):
    """A round's term gains ‖y‖², formula (8) loses (SᵀS)⁻¹, and Woodbury's formula gets 2I."""
    algebra = symbolic_every_dimension
    patch.setattr(algebra, "term", algebra.term + algebra.y.T * algebra.y)
    patch.setattr(algebra, "Theta", algebra.S.T * algebra.past * algebra.small.I)
    right = algebra.Identity
    patch.setattr(algebra, "Identity", lambda size: 2 * right(size))


def formula_8_doubled(patch):
    """The matrix that it inverts is half of SᵀS."""
    right = proposition_3.for_every_dimension

    def with_half(identities, given):
        return right(identities, given=[(product, 2 * G) for product, G in given])

    patch.setattr(proposition_3, "for_every_dimension", with_half)


def curvature_at_twice_alpha(patch):
    right = paper_setting._curvature
    patch.setattr(
        paper_setting, "_curvature", lambda X, residual, alpha: right(X, residual, 2 * alpha)
    )


def features_without_S(patch):
    right = multivaw.ohf_features
    patch.setattr(multivaw, "ohf_features", lambda S, x: right(0 * S + 1, x))


def misprinted_S(patch):
    """The two middle nodes have changed places."""
    patch.setattr(paper_setting, "PRINTED_S", paper_setting.PRINTED_S[[0, 2, 1, *range(3, 8)]])


def passes_deaf_to_the_total(patch):
    right = trees.two_passes

    def two_passes(parents, G, b):
        return right(parents, G, b * [[parent >= 0] for parent in parents])

    patch.setattr(trees, "two_passes", two_passes)


def vec_stacks_rows(patch):
    patch.setattr(paper, "vec", np.ravel)


def dot_that_wraps_round(patch):
    patch.setattr(paper, "dot", np.dot)


def woodbury_with_a_cubic_step(patch):
    def observe(learner, X):
        P = learner.A_inv
        return P - P @ X.T @ paper.solve(paper.eye(len(X)) + X @ P @ X.T, X) @ P

    patch.setattr(paper.WoodburyVAW, "observe", observe)


def cheap_form_with_other_forecasts(patch):
    distort(patch, cost_forms.WoodburyMatrixVAW, "predict", lambda forecast: 2 * forecast)


def mistake_that_changes_nothing(patch):
    harmless = replace(MISTAKES[0], implementation=Implementation(VAW=partial(multivaw.VAW)))
    patch.setattr(mistakes_caught, "MISTAKES", [harmless])
    patch.setattr(mistakes_caught, "GUARDS", [find_claim("vaw")])


def other_theorems_proved(patch):
    """Coq reads each theorem as something other than was pinned. The definitions stay as they are,
    so a check that asked only for those would not notice."""

    def changed(read):
        return {
            name: pin if pin["covers"] == "body" or ".def_" in name else pin | {"sha256": "0" * 64}
            for name, pin in read.items()
        }

    distort(patch, pins, "read_pins", changed)


def _on_data(claim):
    return tuple(check.id for check in find_claim(claim).checks if check.kind == "data")


WRONG_LEARNERS = Fault(wild_learners)

# The first fault that names a check is the one that it gets.
FAULTS = [
    Fault(other_theorems_proved, ("*/formal-proof", "proved-code/translated-*"), "not as pinned"),
    Fault(wild_learners, ("coq-link/*",), "Coq does not accept that the forecasts"),
    Fault(slightly_wrong_learners, ("large-games/*", "floating-point/*")),
    Fault(
        slightly_wrong_learners,
        _on_data("proposition-4.3") + _on_data("coherent-data"),
        "the forecasts differ by",
    ),
    Fault(wild_rotations, ("rotations/*", "rounded-*/this-file-runs", "rounded-*/in-*")),
    Fault(rotations_a_bit_off_in_float64, ("*/float64-is-53-bits", "*/translation-has-*")),
    Fault(printed_forms_made_stable, ("*/printed-forms-break-it",), "no game was found"),
    Fault(incoherent_learners, ("coherence/*",)),
    Fault(engine_that_always_warns, ("engine-any-input/no-needless-warning",)),
    Fault(passes_deaf_to_the_total, ("engine/tree-identity",)),
    Fault(engine_that_peeks, ("engine*",)),
    Fault(shared_step_with_another_lambda, ("shared-step/*",)),
    Fault(metavaw_alone_takes_time, ("section-5-speed/*",)),
    Fault(ogd_never_learns, ("section-5-ogd-late/*",)),
    Fault(bound_for_regrouping_raised, ("*/where-the-bounds-cross",)),
    Fault(results_against_the_paper, ("section-5-*",)),
    Fault(lower_bound_doubled, ("lower-bound/*", "minimax-*-s/*", "*/one-tree-kept")),
    Fault(
        upper_bounds_doubled,
        ("bound-formulas/*", "*/log-terms-in-order", *_on_data("sharp-ordering")),
    ),
    Fault(bound_7_without_its_logarithm, ("example-4.7/*",)),
    Fault(determinant_of_the_inverse, ("lemma-c.1/*", "lemma-c.1-unordered/*", "*/theorem-steps")),
    Fault(A_T_doubled, ("*/corollary-steps", "*/hierarchy-steps", "*/printed-term-is-loose")),
    Fault(wrong_kronecker_products, ("kronecker/*", "*/losses-agree", "*/features-on-symbols")),
    Fault(
        false_identities,
        (
            *("*/product-is-the-identity", "*/algebra-of-one-round"),
            *("*/its-two-pieces", "*/solves-the-normal-equation"),
        ),
    ),
    Fault(formula_8_doubled, ("*/formula-8-projects",)),
    Fault(curvature_at_twice_alpha, ("not-oco/hessians", "not-oco/exp-concavity-*")),
    Fault(features_without_S, ("not-oco/hierarchies-*",)),
    Fault(misprinted_S, ("examples/image-*",)),
    Fault(vec_stacks_rows, ("proved-code/primitives*",)),
    Fault(dot_that_wraps_round, ("proved-code/integers-do-not-wrap",), "wrong on integer arrays"),
    Fault(woodbury_with_a_cubic_step, ("cost/exponents",), "counted O(d³"),
    Fault(cheap_form_with_other_forecasts, ("cost/forms-are-equal",)),
    Fault(mistake_that_changes_nothing, ("mistakes-caught/*",), "no check catches the mistake"),
]
