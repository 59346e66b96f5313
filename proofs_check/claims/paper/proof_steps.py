"""Appendix C: the proofs, one displayed step at a time, and the identity behind them."""

from fractions import Fraction

import numpy as np

from proofs_check.adversaries.strategies import definite_pairs, games, hierarchy_games
from proofs_check.claims.helpers import formal, symbolic_every_dimension
from proofs_check.core.arrays import Array, equal, eye, kron, rational, unvec, zeros
from proofs_check.core.evidence import require
from proofs_check.core.games import Game, HierarchyGame, Inapplicable, Matrices, play
from proofs_check.core.implementation import Implementation
from proofs_check.core.registry import Claim
from proofs_check.oracle.certificates import injective, is_non_decreasing, largest_square
from proofs_check.oracle.definitions import ExactRound, final_system, loss, rounds
from proofs_check.oracle.exact import (
    characteristic,
    det,
    is_definite,
    is_semidefinite,
    solve,
    squared_norm,
)
from proofs_check.oracle.rigorous import Interval, LogTerm, at_most, exactly, monotone
from proofs_check.oracle.spectra import eigenvalues

lemma_c_1 = Claim(
    "lemma-c.1",
    "For A ⪰ B ≻ 0, Tr(A⁻¹(A − B)) ≤ log det A − log det B",
    "Lemma C.1",
    r"""
    The paper quotes this from Hazan and co-authors. For $`A \succeq B \succ 0`$,

    ```math
    \mathrm{Tr} \left( A^{-1} (A - B) \right) \le \sum_i \log \frac{\lambda_i(A)}{\lambda_i(B)} .
    ```
    """,
)
formal.add_proof(lemma_c_1, ["lemma_c_1"], note="A ⪰ B is not assumed.")

lemma_c_1_unordered = Claim(
    "lemma-c.1-unordered",
    "Lemma C.1 does not need A ⪰ B",
    "not in the paper",
    r"The inequality of Lemma C.1 holds for all $`A \succ 0`$ and $`B \succ 0`$.",
    group="beyond",
    proof=r"""
    The eigenvalues $`\mu_i`$ of $`A^{-1} B`$ are positive. The left side is $`\sum (1 - \mu_i)`$,
    the right side is $`-\sum \log \mu_i`$, and $`\log \mu \le \mu - 1`$.
    """,
)
formal.add_proof(lemma_c_1_unordered, ["lemma_c_1"])


def trace_within_log_det(A: Array, B: Array) -> bool:
    trace = Fraction(solve(A, A - B).trace())
    return at_most(exactly(trace), LogTerm(Fraction(1), exactly(det(A) / det(B))))


@lemma_c_1_unordered.exact(definite_pairs(ordered=False), cases=60, deep=16_000)
def any_two_matrices(pair: Matrices, impl: Implementation) -> None:
    """An exact trace against an enclosure of log(det A / det B), with A and B in no order."""
    if pair.A.shape != pair.B.shape or not (is_definite(pair.A) and is_definite(pair.B)):
        raise Inapplicable("this claim needs positive definite A and B of one size")
    require(trace_within_log_det(pair.A, pair.B), "the trace exceeds the logarithm")


@lemma_c_1.exact(definite_pairs(ordered=True), cases=60, deep=16_000)
def ordered_matrices(pair: Matrices, impl: Implementation) -> None:
    """An exact trace against an enclosure of log(det A / det B), for A − B of any rank."""
    if pair.A.shape == pair.B.shape and not is_semidefinite(pair.A - pair.B):
        raise Inapplicable("this claim needs A ⪰ B; lemma-c.1-unordered does not")
    any_two_matrices(pair, impl)


regret_identity = Claim(
    "regret-identity",
    "MultiVAW's regret has an exact formula, for any Λ_t ≻ 0",
    "from Appendix C.1",
    r"""
    Write $`\tilde\theta_{t+1} = A_t^{-1} b_t`$ and $`\Lambda_0 = \Lambda_1`$. For any positive
    definite regularisers, in any order, and every $`\theta`$,

    ```math
    R_T(\theta) = \lVert \theta \rVert_{\Lambda_T}^2
      - \lVert \theta - \tilde\theta_{T+1} \rVert_{A_T}^2
      + \sum_t \Big[ y_t^\top X_t A_t^{-1} X_t^\top y_t
      - \lVert \tilde\theta_t - \theta_t \rVert_{A_{t-1}}^2
      - \theta_t^\top (\Lambda_t - \Lambda_{t-1}) \theta_t \Big] .
    ```
    """,
    group="beyond",
    proof=r"""
    Appendix C.1 displays the bracket as an equality. Follow it, and drop nothing. Its first
    inequality loses $`\tilde L_T(\theta) - \tilde L_T(\tilde\theta_{T+1})`$, which is the second
    term here because $`\tilde L_T`$ is a quadratic with Hessian $`2 A_T`$. Its second inequality
    loses the last two terms of the bracket.
    """,
    lines=("MultiVAW", "regret"),
)
formal.add_proof(
    regret_identity,
    ["exact_regret"],
    note="`ρ t` is θ̃ of round t + 1. `Λ 0` is arbitrary.",
)
regret_identity.add("symbolic", "its-two-pieces", symbolic_every_dimension.its_two_pieces)


def _square(v: Array, M: Array) -> Fraction:
    return Fraction(v @ M @ v)


def _reversed_sometimes(game: Game) -> Game:
    return Game(game.Xs, game.ys, game.Lambdas[::-1]) if game.T % 3 == 0 else game


@regret_identity.exact(games().map(_reversed_sometimes), cases=25, deep=1_000)
def identity_holds(game: Game, impl: Implementation) -> None:
    """The regret of the learner's predictions equals the right side, computed by FLINT. Both are
    quadratic in θ and are compared at enough points to fix one. Some regularisers decrease."""
    options = {} if is_non_decreasing(game) else {"allow_decreasing": True}
    predictions = play(impl.MultiVAW(game.regularizer, **options), game.Xs, game.ys)
    suffered = sum(squared_norm(rational(p) - y) for p, y in zip(predictions, game.ys, strict=True))
    history, brackets = rounds(game), Fraction(0)
    for r in history:
        theta, ridge = solve(r.A, r.b_before), solve(r.A_before, r.b_before)
        brackets += r.y @ r.X @ solve(r.A, r.X.T @ r.y) - _square(ridge - theta, r.A_before)
        brackets -= _square(theta, r.Lambda - r.Lambda_before)
    last, units = history[-1], [*eye(game.d), zeros(game.d)]
    best, X, y = solve(last.A, last.b), np.vstack(game.Xs), np.concatenate(game.ys)
    gap = suffered - brackets
    for theta in (u + v for i, u in enumerate(units) for v in units[i:]):
        right = _square(theta, last.Lambda) - _square(theta - best, last.A)
        require(gap - squared_norm(X @ theta - y) == right, "the two sides differ")


proof_steps = Claim(
    "proof-steps",
    "Each displayed step of the three proofs holds, misprints aside",
    "Appendices C.1, C.2, C.5",
    r"""
    Every equality and inequality displayed in the proofs of Theorem 3.1, Corollary 3.2 and
    Corollary 4.4, (9) and (10) among them, holds by itself, once the
    [misprints](REPORT.md#misprints) are read as meant.
    """,
)
proof_steps.add("symbolic", "algebra-of-one-round", symbolic_every_dimension.algebra_of_one_round)


def _all_equal(step: str, *values: object) -> None:
    for line, value in enumerate(values[1:], 1):
        require(equal(value, values[0]), f"{step}: equality {line} is false")


def _one_round(r: ExactRound, drop: Fraction) -> Fraction:
    """The steps between (9) and (10). `drop` is L̃_(t−1)(θ̃_t) − L̃_t(θ̃_(t+1))."""
    X, y, A, B, growth = r.X, r.y, r.A, r.A_before, r.Lambda - r.Lambda_before
    theta, old, new = solve(A, r.b_before), solve(B, r.b_before), solve(A, r.b)
    _all_equal("XᵀX", X.T @ X, A - B - growth)
    _all_equal("Xᵀy", X.T @ y, r.b - r.b_before, A @ (new - theta))
    _all_equal("A_t θ_t", A @ theta, r.b_before, B @ old)
    term, ends = squared_norm(X @ theta - y) + drop, _square(new, A) - _square(old, B)
    ahead = _square(new, A) + _square(theta, A) - 2 * new @ A @ theta
    behind, grown = _square(old, B) + _square(theta, B), _square(theta, growth)
    _all_equal(
        "the term of round t",
        term,
        _square(theta, X.T @ X) - 2 * y @ X @ theta + ends,
        _square(theta, A - B - growth) - 2 * (X.T @ y) @ theta + ends,
        _square(theta, A - B) - grown - 2 * (A @ (new - theta)) @ theta + ends,
        ahead - (behind - 2 * theta @ (A @ theta)) - grown,
        ahead - (behind - 2 * theta @ (B @ old)) - grown,
        _square(new - theta, A) - _square(old - theta, B) - grown,
    )
    H = X @ solve(A, X.T)
    require(term <= _square(new - theta, A), "dropping the two negative terms")
    _all_equal("the bound on the term", _square(new - theta, A), _square(y, H))
    # yᵀHy ≤ λ_1‖y‖² says that H − qI is not negative definite, at the Rayleigh quotient q.
    if y.any():
        quotient = _square(y, H) / squared_norm(y)
        require(not is_definite(eye(len(y)) * quotient - H), "(10): yᵀHy ≤ λ_1(H)‖y‖²")
        require(is_semidefinite(H), "X A⁻¹ Xᵀ ⪰ 0")
        require(is_semidefinite(eye(len(y)) * H.trace() - H), "(10): λ_1(H) ≤ Tr H")
    _all_equal("the cyclic trace", H.trace(), solve(A, X.T @ X).trace())
    require(is_semidefinite(A - B - growth) and is_definite(B + growth), "A ⪰ B ≻ 0")
    require(trace_within_log_det(A, B + growth), "Lemma C.1 in round t")
    pairs = zip(eigenvalues(B), eigenvalues(B + growth), strict=True)
    require(all(before <= after for before, after in pairs), "Weyl's inequality")
    return term


@proof_steps.exact(games(), cases=15)
def theorem_steps(game: Game, impl: Implementation) -> None:
    """Appendix C.1, line by line and round by round. Weyl's inequality is decided for each
    eigenvalue, by isolating the roots of the characteristic polynomials."""
    if not is_non_decreasing(game):
        raise Inapplicable("this claim needs a non-decreasing regularizer")
    history, minima, terms = rounds(game), [Fraction(0)], []
    for t, r in enumerate(history, 1):
        squares, new = sum(map(squared_norm, game.ys[:t])), solve(r.A, r.b)
        for theta in (r.b, new):  # r.b serves as an arbitrary competitor
            L = _square(theta, r.Lambda) + loss(game, theta, t)
            _all_equal("L̃_t", L, _square(theta, r.A) + squares - 2 * r.b @ theta)
        _all_equal("the minimum of L̃_t", L, squares - _square(new, r.A))
        terms.append(_one_round(r, minima[-1] - L))
        minima.append(L)
    theta, Lambda = history[-1].b, history[-1].Lambda
    suffered = sum(squared_norm(r.X @ solve(r.A, r.b_before) - r.y) for r in history)
    regret, penalty = suffered - loss(game, theta, game.T), _square(theta, Lambda)
    require(regret <= suffered - minima[-1] + penalty, "(9): the inequality")
    _all_equal("(9): telescoping", suffered - minima[-1], sum(terms))
    Hs = [r.X @ solve(r.A, r.X.T) for r in history]
    quadratic = sum(_square(r.y, H) for r, H in zip(history, Hs, strict=True))
    traces = Fraction(sum(H.trace() for H in Hs))
    require(regret <= penalty + quadratic <= penalty + largest_square(game.ys) * traces, "(10)")
    ratio = Fraction(np.prod(np.array([det(r.A) / det(r.A_before) for r in history])))
    _all_equal("the last telescoping", ratio, det(history[-1].A) / det(game.Lambda(0)))
    require(at_most(exactly(traces), LogTerm(Fraction(1), exactly(ratio))), "the sum of traces")


@proof_steps.exact(games("scalar"), cases=40, deep=12_000)
def corollary_steps(game: Game, impl: Implementation) -> None:
    """Appendix C.2. Exponentiated, Jensen's step compares two rationals."""
    A, d, lam = final_system(game)[0], game.d, game.lam
    require(det(A) / lam**d <= (A.trace() / (d * lam)) ** d, "Jensen's inequality")
    _all_equal("the trace of A_T", A.trace(), lam * d + sum(map(squared_norm, game.Xs)))
    require(A.trace() <= lam * d + game.T * largest_square(game.Xs), "‖X_t‖ ≤ X̄")


@proof_steps.exact(hierarchy_games("injective"), cases=20, deep=1_000)
def hierarchy_steps(game: HierarchyGame, impl: Implementation) -> None:
    """Appendix C.5. The two steps through ordered eigenvalues use their enclosures."""
    S, lam, m, dm = injective(game.S), game.lam, game.m, game.d * game.m
    Lambda = kron(eye(m) * lam, S.T @ S)
    vector = game.vectorised(Lambda)
    for X, x in zip(vector.Xs, game.xs, strict=True):
        _all_equal("‖xᵀ ⊗ S‖²", squared_norm(X), squared_norm(x) * squared_norm(S))
    A, theta = final_system(vector)
    small = eye(m) * lam + sum(np.outer(x, x) for x in game.xs)
    _all_equal("‖vec Θ‖²_Λ", _square(theta, Lambda), lam * squared_norm(S @ unvec(theta, game.d)))
    _all_equal("A_T", A, kron(small, S.T @ S))
    _all_equal("the trace of A_T", A.trace(), small.trace() * squared_norm(S))
    require(small.trace() <= m * lam + game.T * largest_square(game.xs), "‖x_t‖ ≤ x̄")
    top, bottom = eigenvalues(A), eigenvalues(Lambda)
    require(bottom[-1] == eigenvalues(S.T @ S * lam)[-1], "λ_dm(Λ) = λ λ_d(SᵀS)")

    def mean_ratio_power(bits: int) -> Interval:
        ends = [(a(bits), b(bits)) for a, b in zip(top, bottom, strict=True)]
        low, high = sum(a.low / b.high for a, b in ends), sum(a.high / b.low for a, b in ends)
        return Interval(Fraction(low / dm) ** dm, Fraction(high / dm) ** dm)

    # No enclosure settles an equality, so each step's case of equality is recognised exactly.
    equal_ratios = characteristic(A) == characteristic(Lambda * (A.trace() / Lambda.trace()))
    require(equal_ratios or at_most(exactly(det(A) / det(Lambda)), mean_ratio_power), "Jensen")
    floor = monotone(lambda z: Fraction(A.trace() / (dm * z)) ** dm, bottom[-1])
    require(bottom[0] == bottom[-1] or at_most(mean_ratio_power, floor), "λ_i(Λ) ≥ λ_dm(Λ)")
