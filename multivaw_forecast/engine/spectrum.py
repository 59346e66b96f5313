"""The singular value decomposition of S, with equal singular values grouped."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from multivaw_forecast.engine.inputs import Floats

# Singular values this close, relatively, are one value blurred by rounding.
SAME = 1e-12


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
        return cls(U[:, :rank], sigma[:rank], Vt[:rank].T)

    def groups(self) -> list[slice]:
        """The runs of equal singular values."""
        starts: list[int] = []
        for j, value in enumerate(self.sigma):
            if not starts or value < (1 - SAME) * self.sigma[starts[-1]]:
                starts.append(j)
        return [slice(a, b) for a, b in pairwise([*starts, len(self.sigma)])]
