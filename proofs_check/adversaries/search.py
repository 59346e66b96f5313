"""Worst-case search: L-BFGS on the responses, the features and the regularisers together.

It starts from Gaussian numbers and knows nothing of the families in `families.py`. What it finds
is rounded to a game in exact arithmetic, for `certificates.py` to decide.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..core.arrays import Array, Floats, eye, rational
from ..core.games import Game, HierarchyGame
from . import surrogate
from .allowed_games import AllowedGames
from .surrogate import from_now_on, outer

# When the search chooses Λ_t, it holds log(det A_T / det Λ_1) near this value. Below 1, so little
# is learnt that any bound looks tight.
LOG_RATIO = 1.1


@dataclass(frozen=True)
class Budget:
    """How long the games are, and how many steps the search takes from how many starts."""

    rounds: int
    starts: int
    steps: int
    digits: int  # This many decimals are kept of each number.


@dataclass(frozen=True)
class Found:
    """The result of a search, in exact numbers."""

    game: Game | HierarchyGame
    start: Game | HierarchyGame  # The search reached `game` from this random game.


def search(allowed: AllowedGames, budget: Budget, seed: int) -> Found:
    """The hardest game that any start leads to."""
    from scipy.optimize import minimize

    space, rng = GameVectors(allowed, budget.rounds), np.random.default_rng(seed % 2**64)
    starts = [space.draw(rng) for _ in range(budget.starts)]
    options = {"maxiter": budget.steps, "ftol": 1e-12, "gtol": 1e-9}
    ends = [minimize(space.loss, z, jac=True, method="L-BFGS-B", options=options) for z in starts]
    best = int(np.argmin([end.fun for end in ends]))
    return Found(*(space.game(z, budget.digits) for z in (ends[best].x, starts[best])))


class GameVectors:
    """Games of T rounds, as vectors z with no constraint.

    z holds y_t, S_t and x_t before each is mapped into the unit ball, and the vectors c_t with
    Λ_t = (I + Σ_{s≤t+d} c_s c_sᵀ) T/d. A game without a hierarchy has X_t = S_t and x_t = 1.
    """

    def __init__(self, allowed: AllowedGames, T: int) -> None:
        self.allowed, self.T, self.lam = allowed, T, allowed.lam(T)
        self.fixed_S = None if allowed.S is None else np.tile(allowed.S.astype(float), (T, 1, 1))
        self.shapes = [
            (T, allowed.n),
            (T if allowed.S is None else 0, allowed.n * allowed.d),
            (T if allowed.m else 0, allowed.m or 1),
            (T + allowed.d if allowed.chooses_regularizers else 0, allowed.d),
        ]
        self.cuts = np.cumsum([rows * width for rows, width in self.shapes])

    def draw(self, rng: np.random.Generator) -> Floats:
        """A random z to start from."""
        return rng.standard_normal(int(self.cuts[-1]))

    def loss(self, z: Floats) -> tuple[float, Floats]:
        """What the search minimises, and its gradient with respect to z.

        It is minus the excess. If the search chooses Λ_t, it is minus the tightness, plus a
        penalty that holds the log term near LOG_RATIO. Each d_v is the gradient with respect to v.
        """
        allowed = self.allowed
        *raw, c = self._parts(z)
        (y, to_y), (S, to_S), (x, to_x) = map(_into_ball, raw)
        S = S.reshape(-1, allowed.n, allowed.d) if self.fixed_S is None else self.fixed_S
        x = x if allowed.m else np.ones((self.T, 1))
        # The features of round t are X_t = x_tᵀ ⊗ S_t.
        X = (x[:, None, :, None] * S[:, :, None, :]).reshape(self.T, allowed.n, -1)

        Lambda = self._regularizers(X, S[0], c)
        gain, d_X, d_y, d_Lambda = surrogate.excess(X, y, Lambda, ftrl=allowed.learner == "ftrl")
        d_c = c
        if allowed.regularizer == "known":
            total = d_Lambda.sum(axis=0)
            d_X = d_X + float(self.lam) * X @ (total + total.T)
        # With any other regulariser the log term is fixed, and needs no gradient.
        if allowed.chooses_regularizers:
            sharp = allowed.regularizer == "growing"
            log = (surrogate.sharp_log_ratio if sharp else surrogate.log_ratio)(X, Lambda)
            ratio, drift = gain / log.value, log.value - LOG_RATIO
            gain, pull = ratio - 4 * drift**2, ratio / log.value + 8 * drift
            d_X, d_y = d_X / log.value - pull * log.X, d_y / log.value
            later = from_now_on(d_Lambda / log.value - pull * log.Lambda)
            later = np.concatenate([later[[0] * allowed.d], later])
            d_c = np.einsum("tij,tj->ti", later + later.mT, c) * self.T / allowed.d

        blocks = d_X.reshape(self.T, allowed.n, -1, allowed.d)
        d_S = np.einsum("tnmd,tm->tnd", blocks, x).reshape(self.T, -1)[: len(raw[1])]
        d_x = np.einsum("tnmd,tnd->tm", blocks, S)[: len(raw[2])]
        return -gain, -np.concatenate([to_y(d_y), to_S(d_S), to_x(d_x), d_c], axis=None)

    def game(self, z: Floats, digits: int) -> Game | HierarchyGame:
        """The exact game that z stands for, rounded to this many decimals."""
        allowed, T = self.allowed, self.T
        *raw, c = self._parts(z)
        ys, Ss, xs = (_rounded(_into_ball(part)[0], digits) for part in raw)
        features = (
            tuple(Ss.reshape(-1, allowed.n, allowed.d)) if allowed.S is None else (allowed.S,) * T
        )
        if allowed.m:
            return HierarchyGame(features, tuple(xs), tuple(ys), self.lam)
        if not allowed.chooses_regularizers:
            return Game(features, tuple(ys), (self.lam,) * T)
        # The vectors are rounded, since rounding Λ_t itself could make it decrease.
        c = _rounded(c, digits - 1)
        return Game(features, tuple(ys), tuple(self._growing(eye(allowed.d), c)))

    def _growing(self, identity: Array, c: Array) -> Array:
        d = self.allowed.d
        return np.asarray((identity + outer(c, c).cumsum(axis=0)[d:]) * self.T / d)

    def _parts(self, z: Floats) -> list[Floats]:
        parts = np.split(z, self.cuts[:-1])
        return [part.reshape(shape) for part, shape in zip(parts, self.shapes, strict=True)]

    def _regularizers(self, X: Floats, S: Floats, c: Floats) -> Floats:
        allowed = self.allowed
        shape: Array = np.eye(X.shape[2])
        if allowed.chooses_regularizers:
            return self._growing(shape, c)
        if allowed.regularizer == "known":
            shape = (X.mT @ X).sum(axis=0)
        # By Proposition 4.3, MetaVAW is MultiVAW with Λ = λ I ⊗ SᵀS.
        if allowed.learner == "metavaw":
            shape = np.kron(np.eye(allowed.m or 1), S.T @ S)
        return np.tile(float(self.lam) * shape, (self.T, 1, 1))


def _into_ball(z: Floats) -> tuple[Floats, Callable[[Floats], Floats]]:
    """Each row as 2z/(1 + ‖z‖²), and the way back for a gradient. Unlike z/‖z‖, it is smooth, so
    that a single response can change its sign."""
    scale = 2 / (1 + (z * z).sum(axis=1, keepdims=True))
    return scale * z, lambda g: scale * (g - scale * z * (g * z).sum(axis=1, keepdims=True))


def _rounded(values: Floats, digits: int) -> Array:
    return np.asarray(rational(np.round(values * 10**digits)) / 10**digits)
