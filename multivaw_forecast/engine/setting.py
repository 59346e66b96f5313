"""What an engine is set up to compute, and the learners that can compute it."""

from functools import cached_property

from numpy.typing import ArrayLike

from multivaw_forecast.engine import inputs, limits
from multivaw_forecast.engine.dense import Dense
from multivaw_forecast.engine.fixed import Projected, Spectral
from multivaw_forecast.engine.inputs import Summing
from multivaw_forecast.engine.ogd import Descent
from multivaw_forecast.engine.on_tree import OnTree
from multivaw_forecast.engine.projection import Projection
from multivaw_forecast.engine.tree import find_tree


class Setting:
    """The checked arguments of an `Engine`. `tree` is None unless the method can use S as one."""

    def __init__(
        self, S: Summing, m: int, method: str, lam: ArrayLike, radius: float, gaps: bool = False
    ) -> None:
        if inputs.as_floats("radius", radius).ndim or not 0 <= radius <= inputs.LARGEST:
            raise ValueError(f"radius must be from 0 to {inputs.LARGEST:g}, not {radius!r}")
        self.S, self.m, self.method = inputs.as_summing(S), inputs.as_feature_count(m), method
        self.labels = inputs.labels_of_summing(S, self.S)
        self.lams, self.radius = inputs.as_lams(lam), float(radius)
        self.n, self.d = self.S.shape
        self.tree = find_tree(self.S) if method in ("multivaw", "ftrl") else None
        self.check_size(changing=gaps)

    def check_size(self, changing: bool) -> None:
        # MetaVAW has no use for a tree, but its refusal of gaps must say which method would run.
        tree = find_tree(self.S) if changing and self.method == "metavaw" else self.tree
        limits.check_size(
            self.method,
            nodes=self.n,
            leaves=self.d,
            features=self.m,
            lams=len(self.lams),
            changing=changing,
            tree=tree is not None,
        )

    @cached_property
    def projection(self) -> Projection:
        projection = Projection(self.S)
        projection.labels = self.labels
        return projection

    def first_learner(self) -> Projected | Descent | Spectral | OnTree:
        """The fastest learner for rounds in which every node is observed."""
        if self.method == "metavaw":
            return Projected(self.projection, self.n, self.m, self.lams)
        if self.method == "ogd":
            return Descent(self.d, self.m, self.lams, self.radius)
        if not limits.svd_fits(self.n, self.d):
            return self.tree_learner()
        return Spectral(inputs.to_dense(self.S), self.m, self.lams, self.method == "multivaw")

    def dense_learner(self) -> Dense:
        return Dense(self.d, self.m, self.lams, self.method == "multivaw")

    def tree_learner(self) -> OnTree:
        assert self.tree is not None
        return OnTree(self.tree, self.m, self.lams, self.method == "multivaw")

    def dense_fits(self) -> bool:
        return limits.dense_fits(self.n, self.d, self.m, len(self.lams))

    def prefers_tree(self) -> bool:
        """Whether rounds with gaps should take the passes over a tree, and not the dense form.

        A round costs about dm³ operations on a tree and d³m² in the dense form, so the latter wins
        if m > d². With up to 16 features, though, its calls to NumPy outweigh that gain.
        """
        return self.tree is not None and not (self.m > max(16, self.d**2) and self.dense_fits())
