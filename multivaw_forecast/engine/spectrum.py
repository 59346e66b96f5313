"""The singular value decomposition of S, with equal singular values grouped."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from multivaw_forecast.core.arrays import Floats
from multivaw_forecast.engine import rounding

# Singular values within this share of each other are taken for one value, split by rounding.
SAME = 1e-12

# This prime is below 2³¹, so that the product of two residues fits in an int64.
PRIME = 2_147_483_629


@dataclass(frozen=True)
class Spectrum:
    """S = U diag(sigma) Vᵀ, with the singular values in falling order and the zeros left out."""

    U: Floats
    sigma: Floats
    V: Floats

    @classmethod
    def of(cls, S: Floats) -> "Spectrum":
        """Decompose S. Warn if it is ill-conditioned, or singular only up to rounding."""
        U, sigma, Vt = np.linalg.svd(S, full_matrices=False)
        rank = int(np.count_nonzero(sigma > max(S.shape) * np.finfo(float).eps * sigma[0]))
        if rank < len(sigma) and _exact_rank(S) > rank:
            rounding.warn(f"S is within rounding of a matrix of rank {rank}, and is taken for it")
        elif rank:
            rounding.warn_of_condition(sigma[0] / sigma[rank - 1])
        return cls(U[:, :rank], sigma[:rank], Vt[:rank].T)

    def groups(self) -> list[slice]:
        """A slice of `sigma` for each distinct singular value."""
        starts: list[int] = []
        for j, value in enumerate(self.sigma):
            if not starts or value < (1 - SAME) * self.sigma[starts[-1]]:
                starts.append(j)
        return [slice(a, b) for a, b in pairwise([*starts, len(self.sigma)])]


def _exact_rank(S: Floats) -> int:
    """The rank of S with its floats taken as exact numbers.

    It is computed modulo a prime, which is fast, and can only err by giving too low a rank.
    """
    S = S[np.ix_(S.any(axis=1), S.any(axis=0))]
    if S.size == 0:
        return 0
    # FLINT is slow to load, and only an S that seems singular needs it.
    from flint import nmod_mat

    # Each float is a 53-bit integer times a power of two. A common power does not alter the rank.
    fractions, exponents = np.frexp(S)
    exponents -= exponents.min()
    powers = np.array([pow(2, k, PRIME) for k in range(exponents.max() + 1)])
    residues = np.ldexp(fractions, 53).astype(np.int64) % PRIME * powers[exponents] % PRIME
    return int(nmod_mat(residues.tolist(), PRIME).rank())
