"""The identities of the Kronecker product ⊗ that the paper uses without proof. vec stacks columns.

    vec(ABC) = (Cᵀ ⊗ A) vec B        (A ⊗ B)(C ⊗ D) = AC ⊗ BD        (A ⊗ B)ᵀ = Aᵀ ⊗ Bᵀ
    ‖A ⊗ B‖_F = ‖A‖_F ‖B‖_F          (A ⊗ B)⁻¹ = A⁻¹ ⊗ B⁻¹           Tr(A ⊗ B) = Tr A Tr B
    ‖vec Θ‖² under LLᵀ ⊗ VᵀV is ‖VΘL‖²_F, which for LLᵀ = λI and V = S is λ‖SΘ‖²_F.
    The eigenvalues of A ⊗ B are the products of those of A with those of B.

Hypothesis draws the shapes. The entries are symbols, so a test covers all matrices of its shapes.
"""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import seeded, sizes, squared_norm
from sympy import Matrix, expand, symarray

from multivaw.paper import kron, vec

some_shapes = settings(seeded, max_examples=8)


def same(left, right):
    """Whether the two sides are the same polynomials, entry by entry."""
    return np.shape(left) == np.shape(right) and all(expand(x) == 0 for x in np.ravel(left - right))


@some_shapes
@given(sizes, sizes, sizes, sizes)
def test_vec_trick(p, q, r, s):
    A, B, C = symarray("a", (p, q)), symarray("b", (q, r)), symarray("c", (r, s))
    assert same(vec(A @ B @ C), kron(C.T, A) @ vec(B))


@some_shapes
@given(sizes, sizes, sizes, sizes, sizes, sizes)
def test_mixed_product_transpose_and_norm(p, q, r, s, u, v):
    A, B = symarray("a", (p, q)), symarray("b", (r, s))
    C, D = symarray("c", (q, u)), symarray("d", (s, v))
    assert same(kron(A, B) @ kron(C, D), kron(A @ C, B @ D))
    assert same(kron(A, B).T, kron(A.T, B.T))
    assert same(squared_norm(kron(A, B)), squared_norm(A) * squared_norm(B))


@some_shapes
@given(sizes, sizes, sizes)
def test_weighted_norm(n, d, m):
    V, Theta, L = symarray("v", (n, d)), symarray("theta", (d, m)), symarray("l", (m, m))
    assert same(vec(Theta) @ kron(L @ L.T, V.T @ V) @ vec(Theta), squared_norm(V @ Theta @ L))


@some_shapes
@given(sizes, st.integers(1, 2))
def test_inverse_and_trace(p, q):
    A, B = Matrix(symarray("a", (p, p))), Matrix(symarray("b", (q, q)))
    # An inverse is the adjugate over the determinant, so the identity needs no division.
    identity = np.eye(p * q, dtype=int)
    assert same(kron(A, B) @ kron(A.adjugate(), B.adjugate()), identity * A.det() * B.det())
    assert same(kron(A, B).trace(), A.trace() * B.trace())


@some_shapes
@given(st.integers(1, 2), st.integers(1, 2))
def test_eigenvalues(p, q):
    """Tr Mᵏ is the sum of the k-th powers of M's eigenvalues, and these sums determine them."""
    A, B = symarray("a", (p, p)), symarray("b", (q, q))
    for k in range(1, p * q + 1):
        A_k, B_k, product_k = (np.linalg.matrix_power(M, k) for M in (A, B, kron(A, B)))
        assert same(product_k.trace(), A_k.trace() * B_k.trace())


def test_the_vec_trick_is_false_if_vec_stacks_rows(monkeypatch):
    monkeypatch.setitem(globals(), "vec", np.ravel)
    with pytest.raises(AssertionError):
        test_vec_trick()
