"""The adversarial games of the tests beside this file, and the exact arithmetic that judges them.

Every number is an integer or a Fraction, so nothing is rounded.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import sympy
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from mpmath.ctx_iv import MPIntervalContext

from multivaw import paper

# The runs repeat exactly. A failing game is not shrunk, which keeps the tests of rejection quick.
seeded = settings(
    derandomize=True, phases=[Phase.generate], deadline=None, suppress_health_check=[*HealthCheck]
)
sizes = st.integers(1, 3)
lambdas = st.sampled_from([Fraction(1), Fraction(1, 1000), Fraction(7, 3), Fraction(1000)])


@dataclass
class Game:
    """The features X_t, the regulariser Λ_t, and an opponent who answers y_t = ±v_t."""

    Xs: list
    vs: list
    Lambdas: list
    contrary: bool  # A contrary opponent picks the sign far from the forecast, the other one near.

    def Lambda(self, t):
        return self.Lambdas[t - 1]

    def play(self, learner, *fixed):
        """The forecasts and the responses. The opponent sees each forecast before it answers."""
        y_hats, ys = [], []
        for X, v in zip(self.Xs, self.vs, strict=True):
            y_hats.append(learner.predict(*fixed, X))
            ys.append(-v if (y_hats[-1] @ v >= 0) == self.contrary else v)
            learner.update(*fixed, X, ys[-1])
        return y_hats, ys


def matrices(*shape):
    entries = arrays(int, shape, elements=st.integers(-3, 3), fill=st.nothing())
    return entries.map(lambda M: M.astype(object))


@st.composite
def wild_games(draw, growing):
    """A few rounds of any rank and very different scales, played over and over."""
    d, repeats, rounds = draw(sizes), draw(st.integers(1, 6)), []
    for n in draw(st.lists(sizes, min_size=1, max_size=5)):
        scale = draw(st.sampled_from([1, 100, Fraction(1, 100)]))
        C = draw(matrices(d, d)) if growing else np.zeros((d, d), dtype=object)
        rounds.append((draw(matrices(n, d)) * scale, draw(matrices(n)), C))
    Xs, vs, steps = zip(*rounds * repeats, strict=True)
    # Adding CᵀC ⪰ 0 in each round keeps Λ_t non-decreasing.
    lam, rate = draw(lambdas), draw(lambdas)
    Lambdas = lam * np.eye(d, dtype=int) + rate * np.cumsum([C.T @ C for C in steps], axis=0)
    return Game(Xs, vs, Lambdas, draw(st.booleans()))


@st.composite
def tight_games(draw):
    """Games that leave a wrong learner no room: X_t = u e_jᵀ, y_t = ±u, and a large λ.

    Both bounds are then equalities to first order in 1/λ, whichever signs the opponent picks.
    """
    d, T, lam = draw(sizes), draw(st.integers(6, 24)), Fraction(10) ** draw(st.integers(3, 7))
    u, identity = draw(matrices(draw(sizes)).filter(np.any)), np.eye(d, dtype=int)
    Xs = [np.outer(u, identity[t % d]) for t in range(T)]
    return Game(Xs, [u] * T, [lam * identity] * T, draw(st.booleans()))


def games(growing):
    return wild_games(growing) | tight_games()


@st.composite
def hierarchies(draw):
    """An injective S, λ, and a game of feature vectors x_t whose responses need not be coherent."""
    d, m, T = draw(sizes), draw(sizes), draw(st.integers(2, 12))
    usual = matrices(draw(sizes), d).map(lambda M: np.vstack([M % 2, np.eye(d, dtype=int)]))
    S = draw(usual | matrices(d + draw(st.integers(0, 2)), d).filter(lambda S: det(S.T @ S) != 0))
    xs, vs = draw(matrices(T, m)), draw(matrices(T, len(S)))
    return S, draw(lambdas), Game(xs, vs, [], draw(st.booleans()))


def mistuned(learner, factor):
    return lambda Lambda, d: learner(lambda t: factor * Lambda(t), d)


WRONG_LEARNERS = {
    "ridge": paper.FTRL,
    "lambda_1_percent_small": mistuned(paper.MultiVAW, Fraction(99, 100)),
    "lambda_1_percent_large": mistuned(paper.MultiVAW, Fraction(101, 100)),
}


def squared_norm(v):
    return (v * v).sum()


def det(A):
    return Fraction(sympy.Matrix(A).det())


def solve(A, b):
    """A⁻¹b by Cramer's rule, so that the judge shares no code with paper.py."""
    replaced = [np.column_stack([A[:, :j], b, A[:, j + 1 :]]) for j in range(len(b))]
    return np.array([det(M) for M in replaced]) / det(A)


def log_from_below(x):
    """log x for x ≥ 1, as a Fraction: the lower end of an interval of 200 bits, rounded down."""
    iv = MPIntervalContext()
    iv.prec = 200
    return Fraction(int((iv.log(iv.mpf(x.numerator) / x.denominator) * 2**160).a), 2**160)
