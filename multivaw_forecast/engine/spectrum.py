"""The singular value decomposition of S, with equal singular values grouped."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from multivaw_forecast.engine import rounding
from multivaw_forecast.engine.inputs import Floats

# Singular values this close, relatively, are one value blurred by rounding.
SAME = 1e-12

PRIME = 2_147_483_629  # below 2³¹, so that the product of two residues fits an int64


@dataclass(frozen=True)
class Spectrum:
    """S = U diag(sigma) Vᵀ without its null directions; sigma falls."""

    U: Floats
    sigma: Floats
    V: Floats

    @classmethod
    def of(cls, S: Floats) -> "Spectrum":
        U, sigma, Vt = np.linalg.svd(S, full_matrices=False)
        rank = int(np.count_nonzero(sigma > max(S.shape) * np.finfo(float).eps * sigma[0]))
        if rank < len(sigma) and _exact_rank(S) > rank:
            rounding.warn(f"S is within rounding of a matrix of rank {rank}, and is taken for it")
        elif rank:
            rounding.warn_of_condition(sigma[0] / sigma[rank - 1])
        return cls(U[:, :rank], sigma[:rank], Vt[:rank].T)

    def groups(self) -> list[slice]:
        """The runs of equal singular values."""
        starts: list[int] = []
        for j, value in enumerate(self.sigma):
            if not starts or value < (1 - SAME) * self.sigma[starts[-1]]:
                starts.append(j)
        return [slice(a, b) for a, b in pairwise([*starts, len(self.sigma)])]


def _exact_rank(S: Floats) -> int:
    """The rank of the floats as they are, modulo a prime. That is never above their true rank."""
    S = S[np.ix_(S.any(axis=1), S.any(axis=0))]
    if S.size == 0:
        return 0
    from flint import nmod_mat  # slow to load, and most S are injective

    fractions, exponents = np.frexp(S)
    exponents -= exponents.min()
    powers = np.array([pow(2, k, PRIME) for k in range(exponents.max() + 1)])
    residues = np.ldexp(fractions, 53).astype(np.int64) % PRIME * powers[exponents] % PRIME
    return int(nmod_mat(residues.tolist(), PRIME).rank())
