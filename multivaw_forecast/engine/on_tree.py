"""MultiVAW-OHF and FTRL when S_t is some rows of a tree: Algorithm 1 in time linear in its size.

For each λ, each node keeps the loss of its own past in square-root form, ‖Rz − r‖². From these,
`passes` finds the forecasts.
"""

from collections.abc import Iterator
from copy import copy

import numpy as np
from scipy import linalg

from multivaw_forecast.core.arrays import Floats, Mask
from multivaw_forecast.engine import roots
from multivaw_forecast.engine.dense import Dense, absorb
from multivaw_forecast.engine.fixed import Spectral
from multivaw_forecast.engine.inputs import chunks
from multivaw_forecast.engine.passes import TILE, Block, Passes
from multivaw_forecast.engine.rounding import BLUR, Noise
from multivaw_forecast.engine.tree import Tree

# Rounds are solved in blocks. Longer blocks cost more arithmetic, and shorter ones more calls to
# NumPy. A block has enough rounds to give an average layer of the tree LAYER_MATRICES matrices, one
# for each node and round, within the two bounds on its length.
LAYER_MATRICES, SHORTEST_BLOCK, LONGEST_BLOCK = 512, 24, 128

# A block is cut shorter still if its matrices would hold more numbers than this.
BLOCK_NUMBERS = 2**25


class OnTree:
    """`losses[l, i]` is the m × (m + 1) matrix [R, r] of node i for the l-th λ.

    That array is replaced and never changed, so a shallow copy of a learner keeps its state. Only
    a twin has a `noise`.
    """

    def __init__(self, tree: Tree, features: int, lams: Floats, vaw: bool) -> None:
        self.tree, self.m, self.lams, self.vaw = tree, features, lams, vaw
        self.copies = tree.rows.sum(axis=0)  # This counts the rows of S at each node.
        self.losses = np.zeros((len(lams), tree.nodes, features, features + 1))
        self.losses[:, : tree.leaves] = np.sqrt(lams)[:, None, None, None] * np.eye(
            features, features + 1
        )
        self.noise: Noise | None = None

    def continue_from(self, fixed: Spectral) -> None:
        """Take over the rounds learnt with a fixed S, in which every row saw the same features.

        Those rounds did not keep each node's own responses. But up to a constant, their loss is
        the same as if the responses had been the fitted values of the best Θ so far. So each node
        gets the factor R of the features, and r = Rz for its weights z under that Θ.
        """
        m, spectrum, runs, losses = self.m, fixed.spectrum, fixed.runs, self.losses.copy()
        if not runs.groups:  # S is all zeros, so nothing was learnt.
            return
        for run, own in enumerate(losses):
            parts = [runs.regularised(run, g) for g in range(len(runs.groups))]
            weights = np.hstack([linalg.solve_triangular(R, Z) for R, Z in parts]).T
            z = np.empty((self.tree.nodes, m))
            z[: self.tree.leaves] = spectrum.V / spectrum.sigma @ weights
            for first, children in self.tree.layers[1:]:
                z[first : first + len(children)] = z[children].sum(axis=1)
            seen = np.sqrt(self.copies)[:, None, None] * _without_regulariser(
                runs.mus[run, 0], parts[0][0]
            )
            R = roots.triangle(np.concatenate([own[..., :m], seen], axis=1), m, None)
            own[..., :m], own[..., m:] = R, R @ z[..., None]
        self.losses = losses

    def as_dense(self, S: Floats) -> Dense:
        """A learner in the dense form that has learnt the same rounds."""
        m, d = self.m, self.tree.leaves
        dense = Dense(d, m, self.lams, self.vaw)
        dense.noise = self.noise
        # Each node above the leaves has its row of S, which the product gives once for each copy.
        sets = (self.tree.rows.T @ S)[d:] / self.copies[d:, None]
        for run, own in enumerate(self.losses):
            R = np.einsum("lij,lk->iljk", own[:d, :, :m], np.eye(d)).reshape(m * d, m * d)
            rows = np.einsum("nij,nk->nijk", own[d:, :, :m], sets).reshape(-1, m * d)
            z, responses = own[:d, :, m].T.reshape(-1, 1), own[d:, :, m].reshape(-1, 1)
            R = np.asfortranarray(R)
            if self.noise:
                R = self.noise.swamp(R, rows)
            dense.R[run], dense.z[run, :, None] = absorb(R, z, rows, responses)
        return dense

    def run(self, X: Floats, Y: Floats, observed: Mask, out: Floats) -> Floats:
        """Write the forecasts and learn the rounds. Return the inflation of each round."""
        inflation = np.empty(len(X))
        for rounds, passes in self._blocks(len(X)):
            seen, rows = observed[rounds], self.tree.rows
            counts, sums = seen @ rows, np.where(seen, Y[rounds], 0.0) @ rows
            earlier, own = np.tri(len(seen), k=-1).T, np.eye(len(seen))
            block = Block(X[rounds], counts, sums, earlier + self.vaw * own, earlier)
            inflation[rounds] = self._forecast(passes, block, out[:, rounds])
            self._learn(block)
        return inflation

    def predict(self, X: Floats, out: Floats) -> Floats:
        """Write the forecast for each row of X as the next round, and return its inflation."""
        inflation = np.empty(len(X))
        for rounds, passes in self._blocks(len(X)):
            own = np.eye(len(X[rounds]))
            counts = np.tile(self.copies, (len(own), 1))
            block = Block(X[rounds], counts, 0 * counts, self.vaw * own, 0 * own)
            inflation[rounds] = self._forecast(passes, block, out[:, rounds])
        return inflation

    def _blocks(self, rounds: int) -> Iterator[tuple[slice, Passes]]:
        """Cut the rounds into blocks of about equal length, which share their working arrays."""
        nodes, layers = self.tree.nodes, len(self.tree.layers)
        best = min(max(LAYER_MATRICES * layers // nodes, SHORTEST_BLOCK), LONGEST_BLOCK)
        longest = max(1, min(best, BLOCK_NUMBERS // (nodes * self.m**2)))
        blocks = -(-rounds // longest)
        length = -(-rounds // blocks) if rounds else 1
        passes = Passes(self.tree, self.m, length, self.noise)
        return ((some, passes) for some in chunks(rounds, 1, length))

    def _forecast(self, passes: Passes, block: Block, out: Floats) -> Floats:
        """Write the forecasts of a block, and return the inflation of each round.

        A feature's inflation is taken as its largest Σ x² at any node times its largest variance at
        any node, because the passes carry one node's rounding to the others.
        """
        squares = np.square(block.X) * self.copies.max()
        squares += block.responses_known.T @ squares + self._squares().max(axis=0)
        inflation = np.zeros(len(block.X))
        # Cholesky's method may fail with NaN or overflow. The passes notice that, and turn to QR.
        with np.errstate(all="ignore"):
            for own, forecasts in zip(self.losses, out, strict=True):
                by_node, variances = passes.forecasts(own, block)
                forecasts[:] = by_node @ self.tree.rows.T
                inflation = np.maximum(inflation, (squares * variances).max(axis=1))
        return inflation

    def _learn(self, block: Block) -> None:
        losses = np.empty(self.losses.shape)
        for nodes in chunks(self.tree.nodes, (self.m + len(block.X)) * self.m, TILE):
            rows = block.rows(nodes)
            for before, after in zip(self.losses, losses, strict=True):
                stacked = np.concatenate([before[nodes], rows], axis=1)
                after[nodes] = roots.triangle(stacked, self.m, self.noise)
        self.losses = losses

    @property
    def z(self) -> Floats:
        """The right-hand side r of each node's loss, L × nodes × m."""
        return self.losses[..., -1]

    def _squares(self) -> Floats:
        """Σ x² for each node and feature."""
        R = self.losses[self.lams.argmin(), ..., :-1]
        squares: Floats = np.einsum("nij,nij->nj", R, R)
        squares[: self.tree.leaves] -= self.lams.min()
        return squares

    def twin(self, noise: Noise) -> "OnTree":
        """A copy with the state that other roundings might have left."""
        twin = copy(self)
        x, y = noise.row_of_past_errors(self._squares().ravel(), self.z, self.tree.nodes)
        row = np.column_stack([x.reshape(-1, self.m), y])[:, None]
        stacks = (np.concatenate([noise.blur(own), row], axis=1) for own in self.losses)
        twin.losses = np.array([roots.triangle(stack, self.m, None) for stack in stacks])
        twin.noise = noise
        return twin

    def state(self) -> dict[str, Floats]:
        return {"R": self.losses[..., :-1].copy(), "Z": self.z.copy()}

    def restore(self, state: dict[str, Floats]) -> None:
        self.losses = np.concatenate([state["R"], state["Z"][..., None]], axis=3)


def _without_regulariser(mu: float, R: Floats) -> Floats:
    """F with FᵀF = RᵀR − μI. A few roundings of μ stay in, so that this is positive definite."""
    K = np.sqrt(mu) * linalg.solve_triangular(R, np.eye(len(R)))
    # This is the share of RᵀR that is due to μ.
    share = K.T @ K
    share /= max(1.0, np.linalg.eigvalsh(share)[-1]) * (1 + 16 * len(R) * BLUR)
    return np.asarray(np.linalg.cholesky(np.eye(len(R)) - share).T @ R)
