"""Solve Algorithm 1 on a tree by one pass up and one down, for a block of rounds at once.

Node i has the weights z_i = Θᵀs_i, which are the sum of its children's, and a loss ‖R_i z_i − r_i‖²
from the rounds in which it was observed. A leaf's loss includes λ‖z_i‖². Given a node's z, the
least loss of the nodes below it is ‖K(z − μ)‖² and a constant.

- Up. μ is the sum of the children's μ′, and (KᵀK)⁻¹ that of their WᵀW. Adding the node's own loss
  gives ‖W⁻ᵀ(z − μ′)‖². A leaf has only its own loss.
- Down. z = μ′ + WᵀWη, where η is 0 for a root, and KᵀK(z − μ) of the parent for any other node.

No round needs the solution of another, so each array has the axes rounds × nodes × rows × columns,
and even a layer of one node is enough work for a NumPy call.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from multivaw_forecast.core.arrays import Floats
from multivaw_forecast.engine import roots
from multivaw_forecast.engine.inputs import chunks
from multivaw_forecast.engine.rounding import Noise
from multivaw_forecast.engine.tree import Indices, Tree

# A tile is a part of a layer that is worked on at once. Its matrices hold about this many numbers,
# so that they stay in the processor's cache.
TILE = 2**17


@dataclass(frozen=True)
class Block:
    """Some rounds, and which of them enter the loss that decides each forecast.

    Attributes:
        X: the features, rounds × m.
        counts, sums: for each round and node, how many of its rows of S are observed, and the sum
            of their responses.
        features_known: rounds × rounds. Entry [s, t] is 1 if x_s enters the loss of round t.
        responses_known: the same for y_s.
    """

    X: Floats
    counts: Floats
    sums: Floats
    features_known: Floats
    responses_known: Floats

    def rows(self, nodes: slice) -> Floats:
        """The row [xᵀ, y] that each round adds to a node's loss: nodes × rounds × (m + 1)."""
        weights = np.sqrt(self.counts[:, nodes].T[..., None])
        sums = self.sums[:, nodes].T[..., None]
        return np.concatenate([weights * self.X, sums / np.maximum(weights, 1.0)], axis=2)

    def known_rows(self, nodes: slice, rounds: int) -> Floats:
        """`rows` as each of the first `rounds` knows them, with zeros for what it does not."""
        first = slice(rounds)
        rows = self.rows(nodes)[:, first] * self.features_known.T[first, None, first, None]
        rows[..., -1] *= self.responses_known.T[first, None, first]
        return rows

    def normal_equations(self, losses: Floats, nodes: slice) -> tuple[Floats, Floats]:
        """Each node's own Σ x xᵀ and Σ y x, as each round knows them.

        In memory the rounds and nodes vary fastest, which is the order that `roots` is fastest in.
        """
        rounds, m = self.X.shape
        own = losses[nodes]
        past = np.ascontiguousarray((own[..., :m].mT @ own).transpose(1, 2, 0))[:, :, None]
        counts = self.features_known[:, :, None] * self.counts[:, None, nodes]
        A = (self._outer_products @ counts.reshape(rounds, -1)).reshape(m, m, rounds, -1)
        A += past[:, :m]
        b = (self._known_features @ self.sums[:, nodes]).reshape(m, 1, rounds, -1) + past[:, m:]
        return A.transpose(2, 3, 0, 1), b.transpose(2, 3, 0, 1)

    @cached_property
    def _outer_products(self) -> Floats:
        return (self.X.T[:, None] * self.X.T).reshape(-1, len(self.X))

    @cached_property
    def _known_features(self) -> Floats:
        return (self.X.T[:, None] * self.responses_known.T).reshape(-1, len(self.X))


class Below(NamedTuple):
    """The least loss below some nodes, ‖K(z − μ)‖²."""

    K: Floats
    mu: Floats


class Passes:
    """The working arrays for blocks of up to `rounds` rounds. Only a twin has a `noise`."""

    def __init__(self, tree: Tree, m: int, rounds: int, noise: Noise | None) -> None:
        self.tree, self.m, self.noise = tree, m, noise
        self.W = np.empty((rounds, tree.nodes, m, m))
        self.z = np.empty((rounds, tree.nodes, m, 1))  # It holds μ′ until the pass down.
        # A tile has this many nodes. The number is odd, because strides that are multiples of a
        # large power of two defeat the cache.
        self.width = TILE // (rounds * m * m) | 1
        # Children's matrices are only read, so a tile may have four times as many of them.
        self.tiles = [
            (slice(first + some.start, first + some.stop), children[some])
            for first, children in tree.layers
            for some in chunks(len(children), children.shape[1] // 4, self.width)
        ]

    def forecasts(self, losses: Floats, block: Block) -> tuple[Floats, Floats]:
        """The forecasts z_iᵀx_t (rounds × nodes), and the largest variances (rounds × m).

        `losses` holds each node's [R, r] before the block. Its variances are the diagonal of WᵀW.
        """
        rounds = len(block.X)
        W, z = self.W[:rounds], self.z[:rounds]
        subtrees, variances = self._up(losses, block, W, z)
        self._down(subtrees, W, z)
        product = self.noise.forecast if self.noise else np.matmul
        out: Floats = product(z[..., 0], block.X[..., None])[..., 0]
        for first, children in self.tree.layers[:0:-1]:
            _make_coherent(out, first, children)
        return out, variances

    def _up(
        self, losses: Floats, block: Block, W: Floats, means: Floats
    ) -> tuple[list[Below | None], Floats]:
        """Fill in W and μ′. Return what is below each tile, and the largest variances."""
        subtrees, largest, ready = [], np.zeros(block.X.shape), slice(0)
        for nodes, children in self.tiles:
            if nodes.stop > ready.stop:
                # To save calls, a narrow tile also forms the normal equations of the next ones.
                stop = nodes.stop if 2 * len(children) > self.width else nodes.start + self.width
                ready = slice(nodes.start, stop)
                A, b = block.normal_equations(losses, ready)
            part = slice(nodes.start - ready.start, nodes.stop - ready.start)
            below = None
            if children.size:
                # NumPy sums pairwise, and so accurately, only along a contiguous last axis.
                mu = np.ascontiguousarray(means.take(children, 1).swapaxes(2, 4)).sum(axis=4)
                below = Below(self._merge(W.take(children, 1)), mu.mT)
            W[:, nodes], means[:, nodes], variances, redo = _by_normal_equations(
                below, A[:, part], b[:, part]
            )
            if redo:
                root, mean = self._by_rows(below, losses[nodes], block.known_rows(nodes, redo))
                W[:redo, nodes], means[:redo, nodes] = root, mean
                variances[:redo] = roots.variances(root)
            np.maximum(largest, variances.max(axis=1), out=largest)
            subtrees.append(below)
        return subtrees, largest

    def _down(self, subtrees: list[Below | None], W: Floats, z: Floats) -> None:
        """Turn μ′ into z, in place."""
        rounds, tree = len(z), self.tree
        eta = np.empty((rounds, tree.nodes + 1, self.m, 1))
        eta[:, -1] = 0.0  # The roots read this extra entry, as their parent is −1.
        for (nodes, _), below in zip(self.tiles[::-1], subtrees[::-1], strict=True):
            pull = self._gram_times(W[:, nodes], eta.take(tree.parents[nodes], 1))
            z[:, nodes] += pull
            if self.noise:
                z[:, nodes] += self.noise.rounding(pull)
            if below:
                eta[:, nodes] = self._gram_times(below.K, z[:, nodes] - below.mu)

    def _gram_times(self, M: Floats, v: Floats) -> Floats:
        """MᵀMv.

        A sum that cancels is rounded to a coarse grid, and often to the same point of it in a
        learner and its twin. So a twin adds noise after each product, at the size of the terms.
        """
        for factor in M, M.mT:
            v = factor @ v + self.noise.rounding(abs(factor) @ abs(v)) if self.noise else factor @ v
        return v

    def _merge(self, W: Floats) -> Floats:
        """The K of each node, with (KᵀK)⁻¹ = Σ WᵀW over its children.

        K must be upper triangular, and `roots` gives lower triangles. So the features are put in
        reverse order for that step.
        """
        stacked = W.reshape(*W.shape[:2], -1, self.m)
        K, _, redo = roots.from_gram((stacked.mT @ stacked)[..., ::-1, ::-1])
        if redo:
            stacked = W[:redo, ..., ::-1, ::-1].reshape(stacked[:redo].shape)
            R = roots.triangle(stacked, self.m, self.noise)
            K[:redo] = roots.from_triangle(roots.blur_columns(R, self.noise))
        return np.ascontiguousarray(K[..., ::-1, ::-1])

    def _by_rows(self, below: Below | None, losses: Floats, rows: Floats) -> tuple[Floats, Floats]:
        """W and μ′ for the first rounds by QR, which is slower but squares nothing."""
        m, rounds = self.m, len(rows)
        parts = [np.broadcast_to(losses, (rounds, *losses.shape)), rows]
        if below:
            parts.insert(0, np.concatenate([below.K, below.K @ below.mu], axis=3)[:rounds])
        R = roots.triangle(np.concatenate(parts, axis=2), m, self.noise)
        if below:
            R = roots.blur_columns(R, self.noise)
        W = roots.from_triangle(R[..., :m])
        return W, W.mT @ R[..., m:]


def _by_normal_equations(
    below: Below | None, A: Floats, b: Floats
) -> tuple[Floats, Floats, Floats, int]:
    """W, μ′, the diagonal of WᵀW, and how many of the first rounds must be done again by QR."""
    if below:
        P = below.K.mT @ below.K
        A, b = A + P, b + P @ below.mu
    W, variances, redo = roots.from_gram(A)
    mean = np.einsum("tnij,tnik->tnjk", W, np.einsum("tnij,tnjk->tnik", W, b))
    return W, mean, variances, redo


def _make_coherent(out: Floats, first: int, children: Indices) -> None:
    """Share among the children what rounding has put between their sum and their parent.

    The sum itself would be a worse forecast for the parent, as it gathers their errors.
    """
    parts = out.take(children, 1)
    gaps = out[:, first : first + len(children)] - parts.sum(axis=2)
    out[:, children] = parts + gaps[..., None] / children.shape[1]
