"""The facts about Kronecker products that the paper uses without proof, and their evidence.

tests/test_kronecker.py checks them again, with no code of the audit.
"""

import numpy as np
import sympy
from sympy import KroneckerProduct, Matrix, MatrixSymbol, kronecker_product
from sympy.matrices.expressions.kronecker import combine_kronecker

import multivaw
from proofs_check.adversaries.strategies import matrix_pairs
from proofs_check.claims.helpers import formal
from proofs_check.core.arrays import Array, equal, eye, kron, rational, vec
from proofs_check.core.evidence import Context, Outcome, require
from proofs_check.core.games import Matrices
from proofs_check.core.implementation import Implementation
from proofs_check.core.registry import Claim
from proofs_check.oracle.exact import inverse, squared_norm
from proofs_check.oracle.symbolic import Identities, generic, over_shapes

kronecker = Claim(
    "kronecker",
    "The Kronecker identities that the paper uses hold",
    "throughout",
    r"""
    With vec stacking columns, and wherever the shapes fit:

    - $`\mathrm{vec}(ABC) = (C^\top \otimes A) \mathrm{vec}(B)`$ and
      $`(A \otimes B)(C \otimes D) = AC \otimes BD`$;
    - the transpose and the inverse of $`A \otimes B`$ are taken factor by factor;
    - its trace and Frobenius norm, and for symmetric factors its eigenvalues, are the products of
      those of the factors;
    - $`\lVert \mathrm{vec} \Theta \rVert^2`$ is $`\lambda \lVert S \Theta \rVert_F^2`$ under
      $`\lambda I \otimes S^\top S`$, and $`\lVert V \Theta \tilde\Lambda^{1/2} \rVert_F^2`$ under
      $`\tilde\Lambda \otimes V^\top V`$.
    """,
    lines=("vec",),
)


@kronecker.check("symbolic")
def rules_for_matrix_symbols(ctx: Context) -> Outcome:
    """Mixed product, transpose, inverse and trace, by SymPy's own rules for matrix symbols. The
    next row does not rely on those rules."""
    p, q, r, s, u, v = sympy.symbols("p q r s u v", integer=True, positive=True)
    sizes = {"A": (p, q), "B": (r, s), "C": (q, u), "D": (s, v), "M": (p, p), "N": (r, r)}
    A, B, C, D, M, N = (MatrixSymbol(name, *shape) for name, shape in sizes.items())
    K = KroneckerProduct
    identities = {
        "mixed product": (combine_kronecker(K(A, B) * K(C, D)), K(A * C, B * D)),
        "transpose": (K(A, B).T, K(A.T, B.T)),
        "inverse": (K(M, N).inverse(), K(M.I, N.I)),
        "trace": (sympy.trace(K(M, N)), sympy.trace(M) * sympy.trace(N)),
    }
    for name, (left, right) in identities.items():
        require(left.doit() == right.doit(), f"{name}: {left} is not {right}")
    return Outcome(len(identities), "matrix symbols, every dimension")


def _kron(A: Array, B: Array) -> Array:
    return np.array(kronecker_product(Matrix(A), Matrix(B)))


def _square(a: Array) -> object:
    return (a * a).sum()


def rectangular_identities(p: int, q: int, r: int, s: int) -> Identities:
    A, B, C, D = generic("a", p, q), generic("b", r, s), generic("c", q, r), generic("d", s, p)
    Theta, root, lam = generic("theta", q, s), generic("r", s, s), sympy.Symbol("lambda")
    root, theta = root + root.T, vec(Theta)  # Λ̃ = root², and any symmetric root will do
    return {
        "vec trick": (vec(A @ C @ B), _kron(B.T, A) @ vec(C)),
        "mixed product": (_kron(A, B) @ _kron(C, D), _kron(A @ C, B @ D)),
        "transpose": (_kron(A, B).T, _kron(A.T, B.T)),
        "Frobenius norm": (_square(_kron(A, B)), sympy.Mul(_square(A), _square(B))),
        "norm under λI ⊗ SᵀS": (
            theta @ _kron(eye(s) * lam, A.T @ A) @ theta,
            lam * _square(A @ Theta),
        ),
        "norm under Λ̃ ⊗ VᵀV": (
            theta @ _kron(root @ root, A.T @ A) @ theta,
            _square(A @ Theta @ root),
        ),
    }


@kronecker.check("symbolic", seconds=1)
def rectangular_factors(ctx: Context) -> Outcome:
    """Vec trick, mixed product, transpose, Frobenius norm and the two weighted norms, entry by
    entry, for A of shape p × q and B of shape r × s."""
    shapes = [(1, 2, 3, 1), (2, 2, 2, 2), (3, 2, 1, 2), (2, 3, 3, 2)]
    return over_shapes(rectangular_identities, "p, q, r, s", shapes)


def square_identities(p: int, q: int) -> Identities:
    A, B, z = generic("a", p, p), generic("b", q, q), sympy.Symbol("z")
    adjugates = _kron(*(np.array(Matrix(M).adjugate()) for M in (A, B)))
    # The resultant in w of χ_A(w) and w^q χ_B(z/w) is Π_ij (z − λ_i(A) λ_j(B)), up to its sign.
    w = sympy.Symbol("w")
    alpha, beta = generic("alpha", p), generic("beta", q)
    in_w = sum(c * z ** (q - k) * w**k for k, c in enumerate([1, *beta]))
    products = sympy.resultant(sympy.Poly([1, *alpha], w).as_expr(), in_w, w)
    coefficients = [c for M in (A, B) for c in Matrix(M).charpoly().all_coeffs()[1:]]
    products = sympy.Poly(products, z).monic().as_expr()
    return {
        "inverse": (_kron(A, B) @ adjugates, eye(p * q) * Matrix(A).det() * Matrix(B).det()),
        "trace": (_kron(A, B).trace(), A.trace() * B.trace()),
        "eigenvalues": (
            Matrix(_kron(A, B)).charpoly(z).as_expr(),
            products.xreplace(dict(zip([*alpha, *beta], coefficients, strict=True))),
        ),
    }


@kronecker.check("symbolic", seconds=1)
def square_factors(ctx: Context) -> Outcome:
    """Inverse (through adjugates), trace and eigenvalues, for factors of sizes p and q. The
    characteristic polynomial of A ⊗ B is compared with a resultant whose roots are the products."""
    shapes = [(1, 3), (2, 1), (2, 2)]
    if ctx.deep:
        shapes.append((2, 3))
    return over_shapes(square_identities, "p, q", shapes)


# `matrix_pairs()` is the strategy. It draws two matrices of rational numbers.
@kronecker.exact(matrix_pairs(), cases=40, deep=10_000)
def on_rationals(pair: Matrices, impl: Implementation) -> None:
    """The reference's xᵀ ⊗ S is the block matrix and satisfies the vec trick. Norm, trace and
    inverse factor, for any two shapes up to 3 × 3."""
    A, B = pair.A, pair.B
    x, Theta = B[0], rational(np.arange(A.shape[1] * B.shape[1]).reshape(A.shape[1], -1) ** 2)
    X = multivaw.ohf_features(A, x)
    require(equal(X, kron(x[None], A)) and equal(X @ vec(Theta), A @ Theta @ x), "vec trick")
    require(squared_norm(kron(A, B)) == squared_norm(A) * squared_norm(B), "Frobenius norm")
    M, N = A @ A.T + eye(len(A)), B @ B.T + eye(len(B))
    require(kron(M, N).trace() == M.trace() * N.trace(), "trace")
    require(equal(inverse(kron(M, N)), kron(inverse(M), inverse(N))), "inverse")


# The proof for every dimension: these statements of coq/theories/Paper.v.
formal.add_proof(
    kronecker,
    ["kronecker_products", "kronecker_squares", "kronecker_norms"],
    instances=[],
    note="The eigenvalues are those of symmetric factors, the only case that the paper uses.",
)
