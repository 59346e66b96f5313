"""Appendices A and B: the matrix model, and the cheaper forms."""

from fractions import Fraction

import numpy as np

import multivaw
from proofs_check.adversaries.strategies import (
    awkward_hierarchy_games,
    games,
    hierarchy_games,
    matrix_games,
)
from proofs_check.claims.helpers import formal, symbolic_every_dimension, symbolic_fixed_shapes
from proofs_check.core.arrays import equal, eye, kron, rational, unvec, vec
from proofs_check.core.evidence import require, require_same
from proofs_check.core.games import Game, HierarchyGame, Inapplicable, MatrixGame, play
from proofs_check.core.implementation import Implementation
from proofs_check.core.registry import Claim
from proofs_check.oracle import definitions
from proofs_check.oracle.certificates import injective
from proofs_check.oracle.exact import inverse, solve, squared_norm

proposition_a_1 = Claim(
    "proposition-a.1",
    "The model V Θ W is equivalent to the vector model",
    "Proposition A.1",
    r"""
    Predicting $`V_t \Theta W_t`$ under the squared Frobenius loss is the vector model with
    $`X_t = W_t^\top \otimes V_t`$, $`\theta = \mathrm{vec}(\Theta)`$ and
    $`y_t = \mathrm{vec}(Y_t)`$. Conversely, the vector model is the case $`W_t = 1`$.
    """,
    lines=("MatrixVAW", "vec", "unvec"),
)
formal.add_proof(proposition_a_1, ["proposition_a_1", "def_vec"], instances=[])
proposition_a_1.add("symbolic", "losses-agree", symbolic_fixed_shapes.losses_agree)


@proposition_a_1.exact(matrix_games("changing"), cases=15)
def matrix_model_is_vector_model(game: MatrixGame, impl: Implementation) -> None:
    """With changing n_t and k_t, MatrixVAW predicts V_t Θ_t W_t for the vector model's
    θ_t = vec Θ_t, and the two losses are equal."""
    d = game.Vs[0].shape[1]
    Lambda = kron(game.Lambda, eye(d))
    expected = []
    history = definitions.rounds(game.vectorised(Lambda))
    for V, W, Y, r in zip(game.Vs, game.Ws, game.Ys, history, strict=True):
        theta = solve(r.A, r.b_before)
        expected.append(V @ unvec(theta, d) @ W)
        require(squared_norm(expected[-1] - Y) == squared_norm(r.X @ theta - r.y), "losses differ")
    require_same(play(multivaw.MatrixVAW(Lambda), game.Vs, game.Ws, game.Ys), expected)


@proposition_a_1.exact(games(), cases=12)
def vector_model_is_matrix_model(game: Game, impl: Implementation) -> None:
    """MatrixVAW with W_t = 1 predicts what the closed form of MultiVAW does."""
    Ws, Ys = [rational([[1]])] * game.T, [y[:, None] for y in game.ys]
    predictions = play(multivaw.MatrixVAW(game.regularizer), game.Xs, Ws, Ys)
    require_same([Y[:, 0] for Y in predictions], definitions.multivaw(game))


lemma_a_2 = Claim(
    "lemma-a.2",
    "Hierarchical forecasting is a case of the vector model",
    "Lemma A.2, Algorithm 1",
    r"""
    $`S_t \Theta x_t = (x_t^\top \otimes S_t) \mathrm{vec}(\Theta)`$, where vec stacks columns. So
    MultiVAW on $`X_t = x_t^\top \otimes S_t`$, which is Algorithm 1, predicts
    $`S_t \Theta_t x_t`$.
    """,
    lines=("MultiVAWOHF", "vec"),
)
formal.add_proof(lemma_a_2, ["lemma_a_2"], instances=[])
lemma_a_2.add("symbolic", "features-on-symbols", symbolic_fixed_shapes.features_on_symbols)


@lemma_a_2.exact(hierarchy_games(), cases=25)
def algorithm_1_predicts_s_theta_x(game: HierarchyGame, impl: Implementation) -> None:
    """MultiVAW-OHF predicts S_t Θ_t x_t. The regulariser grows and weighs each entry of Θ
    differently, since λI cannot tell one order of vec from another."""
    weights = np.diag(rational(range(1, game.d * game.m + 1))) * game.lam
    # Adding a number to a matrix adds that multiple of 11ᵀ, which is semidefinite.
    Lambdas = tuple(weights + Fraction(t // 2) for t in range(game.T))
    vector = Game(game.vectorised(game.lam).Xs, game.ys, Lambdas)
    Thetas = [unvec(solve(r.A, r.b_before), game.d) for r in definitions.rounds(vector)]
    expected = [S @ (Theta @ x) for S, Theta, x in zip(game.Ss, Thetas, game.xs, strict=True)]
    require_same(play(impl.MultiVAWOHF(vector.regularizer), game.Ss, game.xs, game.ys), expected)


@lemma_a_2.exact(awkward_hierarchy_games(changing=True), cases=6)
def algorithm_1_follows_s(game: HierarchyGame, impl: Implementation) -> None:
    """The same where d ≠ m and S_t changes in every round, whatever the seed."""
    algorithm_1_predicts_s_theta_x(game, impl)


woodbury = Claim(
    "woodbury",
    "For a fixed Λ, Woodbury's recursion gives A_t⁻¹ in exact arithmetic",
    "Appendix B.1",
    r"""
    With a fixed regulariser $`A_0 = \Lambda \succ 0`$,

    ```math
    A_t^{-1} = A_{t-1}^{-1} - A_{t-1}^{-1} X_t^\top
      \left( I + X_t A_{t-1}^{-1} X_t^\top \right)^{-1} X_t A_{t-1}^{-1} .
    ```

    This is a statement about exact arithmetic.
    """,
    lines=("WoodburyVAW",),
)
formal.add_proof(woodbury, ["woodbury"])
woodbury.add(
    "symbolic", "product-is-the-identity", symbolic_every_dimension.product_is_the_identity
)
woodbury.add(
    "symbolic", "recursion-on-symbols", symbolic_fixed_shapes.recursion_on_symbols, seconds=1
)


@woodbury.exact(games("constant"), cases=20)
def recursion_inverts(game: Game, impl: Implementation) -> None:
    """In the last round the formula equals FLINT's inverse of A_T; and WoodburyVAW, which uses
    nothing else, predicts what the closed form does."""
    if not game.is_constant:
        raise Inapplicable("this claim needs the same regularizer in every round")
    last = definitions.rounds(game)[-1]
    recursion = definitions.woodbury_inverse(last)
    require(equal(recursion, inverse(last.A)), "the recursion does not give the inverse")
    predictions = play(multivaw.WoodburyVAW(game.regularizer), game.Xs, game.ys)
    require_same(predictions, definitions.multivaw(game))


proposition_b_1 = Claim(
    "proposition-b.1",
    "For a fixed injective V and Λ = Λ̃ ⊗ VᵀV, Θ_t has the closed form (8)",
    "Proposition B.1",
    r"""
    For a fixed injective $`V`$ and $`\Lambda_t = \tilde\Lambda \otimes V^\top V`$, MultiVAW's
    parameters are

    ```math
    \Theta_t = (V^\top V)^{-1} V^\top \left( \sum_{s \lt t} Y_s W_s^\top \right)
      \left( \tilde\Lambda + \sum_{s \le t} W_s W_s^\top \right)^{-1} .
    ```

    With $`V = I`$ and one column in $`W_t`$, this is an independent VAW run for each response,
    under the regulariser $`\tilde\Lambda`$.
    """,
    lines=("KroneckerVAW",),
)
formal.add_proof(
    proposition_b_1,
    ["proposition_b_1", "proposition_b_1_independent", "proposition_b_1_identity"],
    instances=["proposition_b_1", "proposition_b_1_independent"],
)
proposition_b_1.add(
    "symbolic", "solves-the-normal-equation", symbolic_every_dimension.solves_the_normal_equation
)
proposition_b_1.add(
    "symbolic", "closed-form-on-symbols", symbolic_fixed_shapes.closed_form_on_symbols, seconds=2
)


@proposition_b_1.exact(matrix_games("injective"), cases=20)
def closed_form_8(game: MatrixGame, impl: Implementation) -> None:
    """KroneckerVAW's Θ_t, from (8), equals A_t⁻¹b_(t−1) of the full dm × dm problem."""
    V = injective(game.V)
    learner, weights = multivaw.KroneckerVAW(V, game.Lambda), []
    for W, Y in zip(game.Ws, game.Ys, strict=True):
        weights.append(vec(learner.weights(W)))
        learner.update(W, Y)
    history = definitions.rounds(game.vectorised(kron(game.Lambda, V.T @ V)))
    require_same(weights, [solve(r.A, r.b_before) for r in history])


@proposition_b_1.exact(matrix_games("identity"), cases=12)
def identity_gives_independent_runs(game: MatrixGame, impl: Implementation) -> None:
    """With V = I, each row of KroneckerVAW's prediction equals that of its own VAW run."""
    V = injective(game.V)
    if not equal(V, eye(len(V))) or any(W.shape[1] != 1 for W in game.Ws):
        raise Inapplicable("this part needs V = I and one column in W")
    xs = [W[:, 0] for W in game.Ws]
    runs = [play(impl.VAW(game.Lambda), xs, [Y[i, 0] for Y in game.Ys]) for i in range(len(V))]
    together = play(multivaw.KroneckerVAW(V, game.Lambda), game.Ws, game.Ys)
    require_same([Y[:, 0] for Y in together], list(zip(*runs, strict=True)))
