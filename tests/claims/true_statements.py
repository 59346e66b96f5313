"""What is planted for a check that looks for a counterexample: the nearest true statement.

The check must then find none. That also shows that its counterexample is due to the hypothesis
that was dropped, or the change that was made, and to nothing else.
"""

from dataclasses import replace

from planting import Fault, distort

import multivaw
from multivaw import paper
from proofs_check.claims.beyond import false_statements
from proofs_check.claims.main import proposition_3
from proofs_check.core.games import Matrices
from proofs_check.oracle import certificates


def constant_regularizer_and_no_zero_feature(patch):
    right = false_statements.scalar_game

    def scalar_game(xs, ys, lams):
        return right([x or 1 for x in xs], ys, [lams[0]] * len(lams))

    patch.setattr(false_statements, "scalar_game", scalar_game)


def one_fixed_tree(patch):
    """A total and two leaves meet every hypothesis on S."""
    right, tree = false_statements.hierarchies, [[1, 1], [1, 0], [0, 1]]
    patch.setattr(false_statements, "hierarchies", lambda *cycles: right([tree]))


def definite_matrices(patch):
    def made_definite(pairs):
        return (Matrices(pair.A @ pair.A.T, abs(pair.B)) for pair in pairs)

    distort(patch, false_statements, "_pairs", made_definite)


def regularizer_of_proposition_4_3(patch):
    def both_forecasts(game, impl, Lambda):
        return proposition_3.forecasts_4_3(game, impl)

    patch.setattr(false_statements, "both_forecasts", both_forecasts)


def constant_back_at_1(patch):
    distort(
        patch, certificates, "log_term_3_1", lambda term: replace(term, factor=term.factor * 10 / 9)
    )


def ftrl_with_the_predictive_term(patch):
    patch.setattr(paper.FTRL, "weights", paper.MultiVAW.weights)


def stable_form_for_woodbury(patch):
    patch.setattr(multivaw, "WoodburyVAW", multivaw.MultiVAW)


TRUE_STATEMENTS = [
    Fault(
        constant_regularizer_and_no_zero_feature,
        (
            *("without-non-decreasing/*", "without-definite/*", "woodbury-changing/*"),
            *("penalty-with-first/*", "logarithm-with-last/*"),
        ),
    ),
    Fault(
        one_fixed_tree, ("proposition-4.3-changing/*", "sharp-*-changing/*", "example-4.7-any-s/*")
    ),
    Fault(definite_matrices, ("without-symmetry/*", "lemma-c.1-indefinite/*")),
    Fault(
        regularizer_of_proposition_4_3, ("proposition-4.3-identity/*", "proposition-4.3-swapped/*")
    ),
    Fault(constant_back_at_1, ("constant-0.9/*",)),
    Fault(ftrl_with_the_predictive_term, ("without-predictive-term/*",)),
    Fault(stable_form_for_woodbury, ("woodbury-in-float64/*",)),
]
