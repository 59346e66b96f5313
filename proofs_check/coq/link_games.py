"""Small integer games, with the forecasts that the Python learners make on them."""

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import accumulate
from typing import Any

import numpy as np

from ..core.arrays import Array, eye, kron, rational, zeros
from ..core.evidence import Failed
from ..core.games import play
from ..core.implementation import Implementation
from ..oracle.exact import inverse, solve

# This is far too small for a float to show.
PERTURBATION = Fraction(1, 10**20)
_UNUSED = zeros(0, 0)


@dataclass(frozen=True)
class Round:
    """One round, as Link.v has it. `stated` is the forecast that the Python has made.

    `inverse` is A_t⁻¹, which Coq checks and does not trust. A learner that has no summing matrix or
    no regulariser of its own in each round leaves that field empty.
    """

    features: Array
    response: Array
    inverse: Array
    stated: Array
    summing: Array
    regularizer: Array


@dataclass(frozen=True)
class LinkGame:
    family: str
    # This names a constructor of Link.v, which takes the `arguments`.
    learner: str
    arguments: tuple[int | Fraction | Array, ...]
    rounds: tuple[Round, ...]
    # For MetaVAW, this is a matrix K such that SK projects onto the image of S.
    projection: Array | None = None

    def perturbed(self, rng: random.Random) -> "LinkGame":
        """The same game with one entry of one forecast moved by PERTURBATION."""
        rounds, t = list(self.rounds), rng.randrange(len(self.rounds))
        stated = rounds[t].stated.copy()
        stated[rng.randrange(len(stated))] += PERTURBATION
        rounds[t] = replace(rounds[t], stated=stated)
        return replace(self, rounds=tuple(rounds))


def generate(count: int, rng: random.Random, impl: Implementation) -> list[LinkGame]:
    """So many random games, in which six kinds of learner and setting take turns."""
    families: list[Callable[[], LinkGame]] = [
        lambda: _multivaw(rng, impl, growing=False),
        lambda: _multivaw(rng, impl, growing=True),
        lambda: _multivaw_ohf(rng, impl),
        lambda: _metavaw(rng, impl, injective=True),
        lambda: _metavaw(rng, impl, injective=False),
        lambda: _vaw(rng, impl),
    ]
    return [families[i % len(families)]() for i in range(count)]


def _multivaw(rng: random.Random, impl: Implementation, *, growing: bool) -> LinkGame:
    d, sizes = rng.randint(2, 3), rng.sample(range(1, 5), 4)
    Xs, ys = [_integers(rng, n, d) for n in sizes], [_integers(rng, n) for n in sizes]
    lam = Fraction(rng.randint(1, 5))
    Lambdas = _growing(rng, d, len(sizes)) if growing else [eye(d) * lam] * len(sizes)
    learner = impl.MultiVAW((lambda t: Lambdas[t - 1]) if growing else lam)
    stated = _forecasts(play(learner, Xs, ys), sizes)
    columns = zip(Xs, ys, _inverses(Xs, Lambdas), stated, Lambdas, strict=True)
    rounds = tuple(Round(X, y, B, p, _UNUSED, Lambda) for X, y, B, p, Lambda in columns)
    family = f"MultiVAW, changing n_t, {'growing Λ_t' if growing else 'Λ = λI'}"
    return LinkGame(family, "MultiVAW", (d,), rounds)


def _multivaw_ohf(rng: random.Random, impl: Implementation) -> LinkGame:
    d, m = rng.choice([(2, 2), (2, 3), (3, 2)])
    Ss = [_hierarchy(rng, aggregates, d) for aggregates in rng.sample(range(3), 3)]
    xs, ys = [_integers(rng, m) for _ in Ss], [_integers(rng, len(S)) for S in Ss]
    Lambdas = _growing(rng, d * m, len(Ss))
    learner = impl.MultiVAWOHF(lambda t: Lambdas[t - 1])
    stated = _forecasts(play(learner, Ss, xs, ys), [len(S) for S in Ss])
    inverses = _inverses([kron(x[None], S) for x, S in zip(xs, Ss, strict=True)], Lambdas)
    rounds = tuple(map(Round, xs, ys, inverses, stated, Ss, Lambdas))
    return LinkGame("MultiVAW-OHF, changing S_t, growing Λ_t", "MultiVAWOHF", (d, m), rounds)


def _metavaw(rng: random.Random, impl: Implementation, *, injective: bool) -> LinkGame:
    leaves, m, lam = rng.randint(2, 3), rng.randint(1, 3), Fraction(rng.randint(1, 5))
    basis = _hierarchy(rng, rng.randint(1, 2), leaves)
    S = basis if injective else np.column_stack([basis, basis[:, 0] + basis[:, 1]])
    xs, ys = [_integers(rng, m) for _ in range(4)], [_integers(rng, len(S)) for _ in range(4)]
    stated = _forecasts(play(impl.MetaVAW(S, lam), xs, ys), [len(S)] * len(xs))
    K = zeros(S.shape[1], len(S))
    K[:leaves] = solve(basis.T @ basis, basis.T)
    family = f"MetaVAW, S {'injective' if injective else 'not injective'}"
    return LinkGame(family, "MetaVAW", (*S.shape, m, S, lam), _vaw_rounds(xs, ys, stated, lam), K)


def _vaw(rng: random.Random, impl: Implementation) -> LinkGame:
    d, lam = rng.randint(1, 3), Fraction(rng.randint(1, 5))
    xs, ys = [_integers(rng, d) for _ in range(4)], [_integers(rng, 1) for _ in range(4)]
    predictions = play(impl.VAW(lam), xs, [y[0] for y in ys])
    stated = _forecasts([[p] for p in predictions], [1] * len(xs))
    return LinkGame("VAW", "VAW", (d, lam), _vaw_rounds(xs, ys, stated, lam))


def _vaw_rounds(
    xs: Sequence[Array], ys: Sequence[Array], stated: Sequence[Array], lam: Fraction
) -> tuple[Round, ...]:
    inverses = _inverses([x[None] for x in xs], [eye(len(xs[0])) * lam] * len(xs))
    columns = zip(xs, ys, inverses, stated, strict=True)
    return tuple(Round(x, y, B, p, _UNUSED, _UNUSED) for x, y, B, p in columns)


def _forecasts(predictions: Sequence[Any], sizes: Sequence[int]) -> list[Array]:
    """The predictions as Fractions, once their lengths are checked.

    Coq cannot check those: it would pad a short forecast with zeros, and ignore the end of a long
    one.
    """
    for t, (prediction, n) in enumerate(zip(predictions, sizes, strict=True), 1):
        if np.shape(prediction) != (n,):
            raise Failed(f"round {t}: the forecast has shape {np.shape(prediction)}, not ({n},)")
    return [rational(prediction) for prediction in predictions]


def _inverses(Xs: Sequence[Array], Lambdas: Sequence[Array]) -> list[Array]:
    grams = accumulate(X.T @ X for X in Xs)
    return [inverse(Lambda + gram) for Lambda, gram in zip(Lambdas, grams, strict=True)]


def _integers(rng: random.Random, *shape: int) -> Array:
    """Small random integers. None is 0, so that every input bears on the forecasts."""
    entries = rng.choices([-4, -3, -2, -1, 1, 2, 3, 4], k=int(np.prod(shape)))
    return rational(entries).reshape(shape)


def _growing(rng: random.Random, d: int, T: int) -> list[Array]:
    steps = [_integers(rng, 1, d) for _ in range(T)]
    return [eye(d) + total for total in accumulate(v.T @ v for v in steps)]


def _hierarchy(rng: random.Random, aggregates: int, leaves: int) -> Array:
    """A summing matrix with up to two `aggregates` above the leaves: the total, and a subtotal."""
    part = rng.randint(1, leaves - 1)
    sums = [[1] * leaves, [1] * part + [0] * (leaves - part)][:aggregates]
    return rational([*sums, *eye(leaves)])
