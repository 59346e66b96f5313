"""Algorithm 1 with gaps in a tree: the identity behind the engine's two passes, and the passes."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np
from scipy import sparse

from multivaw import paper

from ..core.arrays import Array, Floats, rational, zeros
from ..core.evidence import Context, Failed, Outcome, require_same
from ..oracle import in_float64
from ..oracle.exact import inverse
from . import hard_inputs, routes
from .routes import Problem
from .small_games import feature_sets


def _games(ctx: Context, count: int) -> Iterator[Problem]:
    """Random forests on each set of features in turn, with gaps after two complete rounds."""
    rng, T = ctx.rng(), 7
    sets = list(feature_sets(T).values())
    for turn in range(count):
        S, X = hard_inputs.forest(rng, 3 + turn % 3), sets[turn % len(sets)][:, -3:]
        Y, observed = rng.integers(-99, 100, (T, len(S))) / 1.0, rng.random((T, len(S))) < 0.75
        observed[:2], observed[2, 0] = True, False
        yield Problem(Y, S, X, ("multivaw", "ftrl")[turn % 2], 2.0 ** rng.integers(-2, 3), observed)


def _by_paper(p: Problem) -> Iterator[Array]:
    """S Θ_t for each round, from Algorithm 1 in `paper.py`, in fractions. FTRL's Θ_t is that of a
    round with no rows."""
    assert p.observed is not None
    S, (d, m) = rational(p.S), (p.S.shape[1], p.X.shape[1])
    learner = paper.MultiVAWOHF(lambda t: Fraction(p.lam) * paper.eye(d * m), d * m)
    for x, y, seen in zip(rational(p.X), rational(p.Y), p.observed, strict=True):
        _, A = learner.observe(S[seen & (p.method == "multivaw")], x)
        yield S @ paper.unvec(paper.solve(A, learner.b), d, m)
        learner.update(S[seen], x, y[seen])


def two_passes(parents: list[int], G: Array, b: Array) -> Array:
    """The z that minimise Σ z_iᵀG_i z_i − 2b_iᵀz_i, if each parent's is the sum of its children's.

    Children come before their parents, and a root's parent is −1. Read as Gaussian messages, the
    pass up gives each node a prior with mean mu and covariance C, the sum of its children's
    estimates. The pass down shares the parent's correction eta among its children.
    """
    C, mu, eta, z = 0 * G, 0 * b, 0 * b, 0 * b
    own = []
    for i, parent in enumerate(parents):
        P = inverse(C[i]) if i in parents else C[i]
        covariance = inverse(P + G[i])
        z[i] = covariance @ (P @ mu[i] + b[i])
        own.append((P, covariance))
        if parent >= 0:
            C[parent] += covariance
            mu[parent] += z[i]
    for i, (P, covariance) in reversed(list(enumerate(own))):
        if parents[i] >= 0:
            z[i] += covariance @ eta[parents[i]]
        eta[i] = P @ (z[i] - mu[i])
    return z


def _by_passes(p: Problem) -> Iterator[Array]:
    """The same as `_by_paper`, on the tree that the engine finds in S."""
    from multivaw_forecast.engine.tree import find_tree

    tree, m = find_tree(p.S), p.X.shape[1]
    if tree is None:
        raise Failed(f"the engine finds no tree in {p.S.tolist()}")
    assert p.observed is not None
    rows = tree.rows.toarray().astype(int).astype(object)
    G, b = zeros(tree.nodes, m, m), zeros(tree.nodes, m)
    G[: tree.leaves] += Fraction(p.lam) * paper.eye(m)
    for x, y, seen in zip(rational(p.X), rational(p.Y), p.observed, strict=True):
        before, G = G, G + np.multiply.outer(rows[seen].sum(axis=0), np.outer(x, x))
        yield rows @ two_passes(tree.parents.tolist(), G if p.method == "multivaw" else before, b)
        b = b + np.outer(y[seen] @ rows[seen], x)


def identity(ctx: Context) -> Outcome:
    """In fractions, one pass up a tree and one down give exactly the weights of Algorithm 1 in
    `paper.py`, and those of FTRL. The trees are random and ragged, some are forests, and rows are
    shuffled, repeated, left out and unobserved."""
    games = list(_games(ctx, 140 if ctx.deep else 4))
    for p in games:
        require_same(list(_by_passes(p)), list(_by_paper(p)))
    return Outcome(len(games))


def _compare(p: Problem, expected: Floats) -> float:
    """The largest error ÷ max |y|, in one run and through states."""
    chosen = routes.alone, routes.through_states
    return max(routes.require_accurate(route, p, expected)[0] for route in chosen)


def small(ctx: Context) -> Outcome:
    """The engine on such trees beside `paper.py` in fractions, in one run and through states."""
    gaps = []
    for p in _games(ctx, 140 if ctx.deep else 7):
        exact = [weights @ x for weights, x in zip(_by_paper(p), rational(p.X), strict=True)]
        gaps.append(_compare(p, np.array(exact, dtype=float)))
    return Outcome(len(gaps), f"largest error {max(gaps):.0e} of max |y|")


def wide(ctx: Context) -> Outcome:
    """The engine on a tree of 4,200 leaves with gaps, beside conjugate gradients in float64. No
    dense form takes so many leaves, so these forecasts can only be those of the passes."""
    rng, d, m, T = ctx.rng(), 4200, 3, 60 if ctx.deep else 6
    S = sparse.csr_array(np.ones((1, d)))
    for groups in 5, 300:  # The groups are nested, as each level keeps the cuts of the one above.
        starts = np.union1d(S.indices[S.indptr[:-1]], rng.integers(d, size=groups))
        S = sparse.vstack([S, sparse.csr_array((np.ones(d), np.arange(d), [*starts, d]))], "csr")
    S = sparse.vstack([S, sparse.eye_array(d, format="csr")[rng.random(d) < 0.98]], "csr")
    S = S[rng.permutation(S.shape[0])][:, rng.permutation(d)]
    Y, X = rng.normal(size=(T, S.shape[0])), rng.normal(size=(T, m))
    observed = rng.random(Y.shape) < 0.9
    observed[0] = observed[-1] = True  # `predict` is tried only on complete rounds.
    game, gaps = Problem(Y, S, X, "multivaw", 0.7, observed), []
    for p in game, replace(game, method="ftrl"):
        gaps.append(
            _compare(p, in_float64.by_iteration(Y, S, X, observed, p.method != "ftrl", p.lam))
        )
    sizes = {"d": d, "m": m, "n": S.shape[0], "T": T}
    return Outcome(len(gaps), f"largest error {max(gaps):.0e} of max |y|", sizes=sizes)
