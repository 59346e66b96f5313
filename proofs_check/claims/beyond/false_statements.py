"""Statements that must be refuted: each hypothesis dropped in turn, and tempting variations.

Each is searched over a small grid, fewest rounds first, so the witness is minimal on that grid.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import product
from typing import Any, cast

import numpy as np

from proofs_check.adversaries.targets import searched
from proofs_check.claims.helpers.tightness import BATCH
from proofs_check.claims.main import theorem_1
from proofs_check.claims.main.proposition_3 import Forecasts
from proofs_check.claims.paper.hierarchies import require_6_within_7
from proofs_check.claims.paper.proof_steps import trace_within_log_det
from proofs_check.claims.paper.vaw import with_known_features
from proofs_check.core.arrays import Array, equal, eye, kron, rational
from proofs_check.core.evidence import Context, Outcome, Refuted, require, require_same
from proofs_check.core.games import Case, Game, HierarchyGame, Inapplicable, Matrices, play
from proofs_check.core.implementation import REFERENCE, Implementation
from proofs_check.core.registry import Claim, P, verify
from proofs_check.oracle import certificates, definitions
from proofs_check.oracle.certificates import (
    Certificate,
    excess,
    is_non_decreasing,
    largest_square,
    log_term_3_1,
)
from proofs_check.oracle.exact import det, inverse, is_definite, projector, solve
from proofs_check.oracle.rigorous import LogTerm, exactly
from proofs_check.oracle.spectra import eigenvalues

# The title says what the counterexample shows, and the statement is the false one.
false = partial(Claim, group="false", expect="refuted", module=__name__)
needed = partial(false, drops_hypothesis=True)


def refuted_on(
    claim: Claim, grid: Callable[[], Iterable[Case]], name: str = ""
) -> Callable[[P], P]:
    """A decorator that gives the claim a check: find the first case of the grid that refutes it."""

    def add(statement: P) -> P:
        def search(ctx: Context) -> Outcome:
            tried = 0
            for tried, case in enumerate(grid(), 1):
                try:
                    verify(statement, case, ctx.implementation)
                except Inapplicable:
                    continue
                except Refuted as refutation:
                    witness = {"-".join(filter(None, [claim.id, name])): case}
                    return Outcome(tried, str(refutation), refutes=True, witnesses=witness)
            return Outcome(tried)

        claim.add("exact", name or "smallest-counterexample", search, how=statement.__doc__ or "")
        return claim.replayable(statement)

    return add


def scalar_game(xs: Sequence[Any], ys: Sequence[Any], lams: Sequence[Any]) -> Game:
    return Game(
        tuple(rational(xs)[:, None, None]), tuple(rational(ys)[:, None]), tuple(rational(lams))
    )


def scalar_games(xs: Sequence[int], lams: Sequence[int]) -> Iterator[Game]:
    """d = n_t = 1, y_t = ±1 and up to three rounds."""
    for T in (1, 2, 3):
        for Lambdas, features, ys in product(*(product(v, repeat=T) for v in (lams, xs, (1, -1)))):
            yield scalar_game(features, ys, Lambdas)


def hierarchies(*cycles: Sequence[Any], m: int = 1) -> Iterator[HierarchyGame]:
    """Games in which S_t takes the matrices of one of the cycles in turn.

    x_t is (1, …, m). y_t is the first column of S_t, or 1 if S_t has only one row.
    """
    for T, cycle, lam in product(range(1, 30), cycles, (1, 3, 10)):
        Ss = tuple(rational(cycle[t % len(cycle)]) for t in range(T))
        ys = tuple(S[:, 0] if len(S) > 1 else rational([1]) for S in Ss)
        yield HierarchyGame(Ss, (rational(range(1, m + 1)),) * T, ys, Fraction(lam))


def _multivaw(game: Game, impl: Implementation) -> list[Array]:
    return play(impl.MultiVAW(game.regularizer, allow_decreasing=True), game.Xs, game.ys)


def _increasing(game: Game) -> Game:
    if not is_non_decreasing(game):
        raise Inapplicable("this statement keeps the hypothesis of a non-decreasing regularizer")
    return game


# Each hypothesis, dropped.

without_non_decreasing = needed(
    "without-non-decreasing",
    "Theorem 3.1 can fail if Λ_t decreases, even when Λ_1 = Λ_T",
    "a hypothesis of Theorem 3.1",
    r"""Theorem 3.1 holds for any positive definite $`\Lambda_t`$, or at least when
    $`\Lambda_1 = \Lambda_T`$.""",
    lines=("MultiVAW",),
)


@refuted_on(without_non_decreasing, lambda: scalar_games([1], [1, 10]))
def any_order(game: Game, impl: Implementation) -> Certificate:
    """Scalar games with x_t = 1 and Λ_t in {1, 10}. It takes two rounds to decrease."""
    return Certificate(excess(game, _multivaw(game, impl)), log_term_3_1(game))


def _there_and_back() -> Iterator[Game]:
    return (scalar_game([1] * T, [1] * T, [1, *[1000] * (T - 2), 1]) for T in range(3, 41))


@refuted_on(without_non_decreasing, _there_and_back, "same-ends")
def same_ends(game: Game, impl: Implementation) -> Certificate:
    """x_t = y_t = 1 and Λ = (1, 1000, …, 1000, 1), for growing T."""
    return any_order(game, impl)


theorem_3_1_for_ftrl = needed(
    "without-predictive-term",
    "Theorem 3.1 can fail for FTRL, which leaves out the term ‖X_t θ‖²",
    "the term ‖X_t θ‖² of Section 3.1",
    r"Theorem 3.1 holds if $`\lVert X_t \theta \rVert^2`$ is left out of the objective.",
    lines=("FTRL",),
)


@refuted_on(theorem_3_1_for_ftrl, lambda: scalar_games([1, 2, 10], [1]))
def ftrl_certificate(game: Game, impl: Implementation = REFERENCE) -> Certificate:
    """Scalar games with λ = 1. FTRL and MultiVAW agree in round 1, so two rounds are minimal."""
    predictions = play(impl.FTRL(_increasing(game).regularizer), game.Xs, game.ys)
    return Certificate(excess(game, predictions), log_term_3_1(game))


AGAINST_FTRL = replace(theorem_1.WORST_CASES.allowed, learner="ftrl")


def hardest_for_ftrl(ctx: Context) -> Game:
    return cast(Game, searched(AGAINST_FTRL, ctx).game)


@theorem_3_1_for_ftrl.check("adversarial", name="searched-ftrl", seconds=0.6, batch=BATCH)
def search_refutes(ctx: Context) -> Outcome:
    """The search that Theorem 3.1 withstands, from the same random starts, against FTRL."""
    game = hardest_for_ftrl(ctx)
    certificate = ftrl_certificate(game, ctx.implementation)
    return Outcome(
        1,
        certificate.in_words(),
        tightness=certificate.tightness,
        refutes=not certificate.holds,
        witnesses={"searched-ftrl": game},
    )


without_definite = needed(
    "without-definite",
    "If Λ is only semidefinite, the objective can have many minimisers",
    "a hypothesis of Section 3.1",
    r"""With $`\Lambda \succeq 0`$ the objective still has one minimiser. In particular,
    $`\Lambda = \lambda \sum_s x_s x_s^\top`$ is a valid regulariser whatever the features.""",
)


@refuted_on(without_definite, lambda: scalar_games([1, 0], [1]))
def known_features_give_one_minimiser(game: Game, impl: Implementation) -> None:
    """Scalar games with x_t in {1, 0}, and Λ built from the features."""
    history = definitions.rounds(with_known_features(game))
    require(all(is_definite(r.A) for r in history), "A_t is singular")


without_symmetry = needed(
    "without-symmetry",
    "If Λ is not symmetric, formula (4) can miss the minimiser",
    "a hypothesis of Section 3.1",
    r"""If $`\theta^\top \Lambda \theta \gt 0`$ for all $`\theta \ne 0`$, then
    $`A^{-1} b`$ minimises $`\theta^\top A \theta - 2 b^\top \theta`$ for
    $`A = \Lambda + X^\top X`$, even when $`\Lambda`$ is not symmetric.""",
)


def _pairs(As: Sequence[Any], Bs: Sequence[Any]) -> Iterator[Matrices]:
    return (Matrices(rational(A), rational(B)) for A, B in product(As, Bs))


@refuted_on(without_symmetry, lambda: _pairs([[[1, 1], [0, 1]]], [[[1], [0]]]))
def solving_minimises(pair: Matrices, impl: Implementation) -> None:
    """The witness holds A, and b as B. A 1 × 1 matrix is symmetric, so 2 × 2 is minimal."""
    A, b = pair.A, pair.B
    if len(A) != len(b) or len(A) != len(A.T) or not is_definite(A + A.T):
        raise Inapplicable("this statement needs A + Aᵀ ≻ 0, and B with as many rows")
    require(equal((A + A.T) @ solve(A, b), 2 * b), "the gradient at A⁻¹b is not 0")


lemma_indefinite = needed(
    "lemma-c.1-indefinite",
    "Lemma C.1 can fail without B ≻ 0",
    "a hypothesis of Lemma C.1",
    r"""$`\mathrm{Tr}(A^{-1}(A - B)) \le \log(\det A / \det B)`$ for symmetric $`A \succeq B`$,
    whenever both sides are defined.""",
)


@refuted_on(lemma_indefinite, lambda: _pairs([[[1, 0], [0, 1]]], [[[-1, 0], [0, -1]]]))
def trace_and_logarithm(pair: Matrices, impl: Implementation) -> None:
    """A = I and B = −I. At size 1 the ratio is positive and the lemma holds, so 2 is minimal."""
    A, B = pair.A, pair.B
    if not (A.shape == B.shape == A.T.shape and det(A) * det(B) > 0):
        raise Inapplicable("this statement needs square A and B with det A / det B > 0")
    require(trace_within_log_det(A, B), "the trace exceeds the logarithm")


woodbury_changing = needed(
    "woodbury-changing",
    "Woodbury's recursion can miss A_t⁻¹ if Λ_t grows",
    "a hypothesis of Appendix B.1",
    r"The recursion of Appendix B.1 gives $`A_t^{-1}`$ for a changing regulariser too.",
    lines=("WoodburyVAW",),
)


@refuted_on(woodbury_changing, lambda: scalar_games([1], [1, 2]))
def recursion_follows(game: Game, impl: Implementation) -> None:
    """Scalar games with x_t = 1 and Λ_t in {1, 2}."""
    for t, r in enumerate(definitions.rounds(_increasing(game)), 1):
        recursion = definitions.woodbury_inverse(r)
        require(equal(recursion, inverse(r.A)), f"round {t}: the recursion misses the inverse")


# These are two summing matrices of one leaf, which each of two nodes reports in turn.
_TAKING_TURNS = [[[1], [0]], [[0], [1]]]


def _metavaw_projecting_on_each(
    game: HierarchyGame, impl: Implementation
) -> tuple[list[Array], Game]:
    """MetaVAW's base forecasts projected on Im S_t, and the game under Λ = λI ⊗ S_tᵀS_t."""
    first = game.Ss[0]
    if not all(len(S) == len(first) and equal(S.T @ S, first.T @ first) for S in game.Ss):
        raise Inapplicable("this statement needs the same n_t and S_tᵀS_t in every round")
    base = play(impl.MetaVAW(eye(len(certificates.injective(first))), game.lam), game.xs, game.ys)
    projected = [projector(S) @ forecast for S, forecast in zip(game.Ss, base, strict=True)]
    return projected, game.vectorised(kron(eye(game.m) * game.lam, first.T @ first))


proposition_4_3_changing = needed(
    "proposition-4.3-changing",
    "Propositions 4.3 and B.1 can fail if S_t changes",
    "a hypothesis of Propositions 4.3, B.1",
    r"""Let MetaVAW project on the image of $`S_t`$ in round $`t`$. It still equals MultiVAW-OHF
    with $`\lambda I \otimes S_t^\top S_t`$, at least when that matrix does not change.""",
)


def forecasts_changing(game: HierarchyGame, impl: Implementation) -> Forecasts:
    projected, vector = _metavaw_projecting_on_each(game, impl)
    return projected, _multivaw(vector, impl)


@refuted_on(proposition_4_3_changing, lambda: hierarchies(_TAKING_TURNS))
def still_coincide(game: HierarchyGame, impl: Implementation) -> None:
    """One leaf, which two nodes report in turn. Both learners predict 0 in round 1."""
    require_same(*forecasts_changing(game, impl))


metavaw_bounds_changing = needed(
    "sharp-metavaw-changing",
    "Bound (7) can fail if S_t changes",
    "a hypothesis of Corollary 4.4, part 2",
    r"""MetaVAW, projecting on the image of $`S_t`$, meets these bounds when $`S_t`$ changes and
    $`S_t^\top S_t`$ does not.""",
)


@refuted_on(metavaw_bounds_changing, lambda: hierarchies(_TAKING_TURNS))
def bound_7_survives(game: HierarchyGame, impl: Implementation) -> Certificate:
    """The same hierarchy. There d = 1, so (7) and the sharp bound are the same."""
    projected, vector = _metavaw_projecting_on_each(game, impl)
    log_term = certificates.log_term_7(replace(game, Ss=game.Ss[:1] * game.T))
    return Certificate(excess(vector, projected), log_term)


sharp_multivaw_changing = needed(
    "sharp-multivaw-changing",
    "If S_t changes, bound (6) cannot do without its factor d",
    "a hypothesis of sharp-multivaw",
    r"`sharp-multivaw` holds for changing $`S_t`$, with the largest $`\sigma_1(S_t)`$.",
)


@refuted_on(
    sharp_multivaw_changing, lambda: hierarchies(*(np.eye(d)[:, None].tolist() for d in (2, 3)))
)
def sharp_bound_survives(game: HierarchyGame, impl: Implementation) -> Certificate:
    """S_t shows one of two or three leaves, in turn."""
    top = max(eigenvalues(S.T @ S)[0] for S in game.Ss)
    return Certificate(certificates.ohf_excess(game, impl), certificates.log_term_sharp(game, top))


example_4_7_any = needed(
    "example-4.7-any-s",
    "Without the conditions of Example 4.7, a term of (6) can exceed that of (7)",
    "the hypotheses of Example 4.7",
    r"Each term of (6) is at most that of (7) for every injective $`S`$.",
)


@refuted_on(example_4_7_any, lambda: hierarchies([[[1], [1]]]), "no-twins")
def ordered_without_twins(game: HierarchyGame, impl: Implementation) -> None:
    """A parent with an only child: no two leaves share their ancestors."""
    require_6_within_7(game)


@refuted_on(example_4_7_any, lambda: hierarchies([[["1/2"]]]), "no-identity")
def ordered_without_identity(game: HierarchyGame, impl: Implementation) -> None:
    """S = 1/2, which has no block I_d."""
    require_6_within_7(game)


# Tempting variations.

first_in_penalty = false(
    "penalty-with-first",
    "Theorem 3.1 can fail with Λ_1 in the penalty",
    "a variation of Theorem 3.1",
    r"Theorem 3.1 holds with $`\lVert \theta \rVert_{\Lambda_1}^2`$ as its first term.",
)


@refuted_on(
    first_in_penalty,
    lambda: (
        scalar_game([1] * T, [1] * T, [1, *[10**k] * (T - 1)]) for T in range(1, 41) for k in (1, 2)
    ),
)
def penalty_under_first(game: Game, impl: Implementation) -> Certificate:
    """x_t = y_t = 1 and Λ = (1, L, …, L), for L in {10, 100} and growing T."""
    under_first = replace(game, Lambdas=game.Lambdas[:1] * game.T)
    return Certificate(excess(under_first, _multivaw(_increasing(game), impl)), log_term_3_1(game))


last_in_logarithm = false(
    "logarithm-with-last",
    "Theorem 3.1 can fail with Λ_T in the logarithm",
    "a variation of Theorem 3.1",
    r"Theorem 3.1 holds with $`\lambda_i(\Lambda_T)`$ in the denominators.",
)


@refuted_on(last_in_logarithm, lambda: scalar_games([1, 0], [1, 10]))
def logarithm_over_last(game: Game, impl: Implementation) -> Certificate:
    """Scalar games with x_t in {1, 0} and Λ_t in {1, 10}."""
    ratio = det(definitions.final_system(_increasing(game))[0]) / det(game.Lambda(game.T))
    log_term = LogTerm(largest_square(game.ys), exactly(ratio))
    return Certificate(excess(game, _multivaw(game, impl)), log_term)


smaller_constant = false(
    "constant-0.9",
    "Theorem 3.1 can fail with 0.9 before the logarithm",
    "a variation of Theorem 3.1",
    r"Theorem 3.1 holds with $`0.9 \bar y^2`$ in place of $`\bar y^2`$.",
)


@refuted_on(smaller_constant, lambda: scalar_games([1], [1, 10]))
def nine_tenths(game: Game, impl: Implementation) -> Certificate:
    """Scalar games with x_t = 1 and λ in {1, 10}."""
    bound = certificates.theorem_3_1(game, impl)
    return replace(bound, log_term=replace(bound.log_term, factor=bound.log_term.factor * 9 / 10))


def both_forecasts(game: HierarchyGame, impl: Implementation, Lambda: Array) -> Forecasts:
    """The forecasts of MetaVAW, and those of MultiVAW-OHF under this regulariser."""
    meta = play(impl.MetaVAW(game.S, game.lam), game.xs, game.ys)
    return meta, play(impl.MultiVAWOHF(Lambda), game.Ss, game.xs, game.ys)


with_identity = false(
    "proposition-4.3-identity",
    "MetaVAW can differ from MultiVAW-OHF with Λ = λI",
    "a variation of Proposition 4.3",
    r"MetaVAW equals MultiVAW-OHF with $`\Lambda = \lambda I_{dm}`$.",
)


def forecasts_identity(game: HierarchyGame, impl: Implementation) -> Forecasts:
    return both_forecasts(game, impl, eye(game.d * game.m) * game.lam)


@refuted_on(with_identity, lambda: hierarchies([[[1], [1]]]))
def coincide_under_identity(game: HierarchyGame, impl: Implementation) -> None:
    """A parent with an only child. Both learners predict 0 in round 1."""
    require_same(*forecasts_identity(game, impl))


swapped_factors = false(
    "proposition-4.3-swapped",
    "Proposition 4.3 can fail with its Kronecker factors swapped",
    "a variation of Proposition 4.3",
    r"MetaVAW equals MultiVAW-OHF with $`\Lambda = S^\top S \otimes \lambda I_m`$.",
)


def forecasts_swapped(game: HierarchyGame, impl: Implementation) -> Forecasts:
    S = certificates.injective(game.S)
    return both_forecasts(game, impl, kron(S.T @ S, eye(game.m) * game.lam))


@refuted_on(swapped_factors, lambda: hierarchies([[[1, 1], [1, 0], [0, 1]]], m=2))
def coincide_when_swapped(game: HierarchyGame, impl: Implementation) -> None:
    """A total and two leaves, with m = 2. If d or m is 1, the order does not matter."""
    require_same(*forecasts_swapped(game, impl))
