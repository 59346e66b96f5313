"""When an answer in floats can be trusted, and how far. `eps` is the ε of its number type.

A draft is *tame* if every system that a learner has to solve on it is well conditioned. It is
*mild* if its features are so small beside λ that any such system must be, which is quick to test.
"""

import math
from dataclasses import replace

import numpy as np

from .drafts import Draft
from .user_code import FLOAT64

# The eigenvalues of the A_t are computed only if they have at most this many entries in all.
MOST_ENTRIES = 4_000_000


def allowance(eps: float) -> float:
    """A hundred times the relative error that a well-conditioned solve can leave."""
    return float(100 * eps ** (2 / 3))


def is_mild(draft: Draft, eps: float = FLOAT64) -> bool:
    """Whether (Σ‖X_t‖²_F + the rises of Λ) / λ, which limits any condition, is within ε^(−1/3)."""
    total = 0.0
    for X, _, S, rise in draft.rounds:
        total += np.vdot(X, X) * (1.0 if S is None else max(1.0, float(np.vdot(S, S))))
        total += 0.0 if rise is None else np.vdot(rise, rise)
    return bool(total / draft.lam * math.cbrt(eps) <= 1)


def is_tame(draft: Draft, eps: float = FLOAT64) -> bool:
    """Whether nothing overflows, and a solve with each A_t errs by about ε^(2/3) at most."""
    if not is_in_range(draft, 1e70 if eps <= FLOAT64 else 1e9):
        return False
    # A bound may divide by det Λ_1, of which float64 holds few digits in this range.
    if -330 < np.linalg.slogdet(draft.Lambdas[0])[1] / math.log(10) < -300:
        return False
    if is_mild(draft, eps):
        return True
    # MetaVAW solves with the features alone, and Algorithm 1 with x_tᵀ ⊗ S_t.
    with_S = (False, True) if draft.setting.is_hierarchy else (False,)
    return all(_condition(draft, choice) * math.cbrt(eps) <= 1 for choice in with_S)


def is_in_range(draft: Draft, largest: float) -> bool:
    """Whether √λ, the largest feature and the largest response are 0 or within largest^(±1)."""
    parts = list(zip(*draft.rounds, strict=True))[:2]
    sizes = [math.sqrt(draft.lam), *(abs(np.concatenate(a, axis=None)).max() for a in parts)]
    return all(size == 0 or 1 / largest <= size <= largest for size in sizes)


def _condition(draft: Draft, with_S: bool) -> float:
    """The largest λ_max(A_t) / λ_min(A_(t−1)). It bounds the condition of A_t, and also what
    cancels when Woodbury's formula makes A_t⁻¹ from A_(t−1)⁻¹."""
    size = draft.unknowns if with_S else draft.columns
    if draft.T * size**2 > MOST_ENTRIES:
        return math.inf
    steps = [draft.lam * np.eye(size)]
    for one in draft.rounds:
        step = one.X.T @ one.X
        rise = 0 * step if one.rise is None else one.rise.T @ one.rise
        if with_S and one.S is not None:
            step, rise = np.kron(step, one.S.T @ one.S), np.kron(rise, np.eye(draft.leaves))
        steps.append(step + rise)
    spectra = np.linalg.eigvalsh(np.cumsum(steps, axis=0))
    return float(np.max(spectra[1:, -1] / np.maximum(spectra[:-1, 0], draft.lam)))


def shaken(draft: Draft) -> Draft:
    """The draft with the last bits of λ and the features changed, to give other rounding errors."""
    rng = np.random.default_rng(0)
    rounds = (
        one._replace(X=one.X * (1 + 16 * FLOAT64 * rng.uniform(-1, 1, one.X.shape)))
        for one in draft.rounds
    )
    return replace(draft, rounds=tuple(rounds), lam=draft.lam * (1 + 5 * FLOAT64))
