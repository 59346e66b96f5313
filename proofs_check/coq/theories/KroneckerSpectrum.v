(* The eigenvalues of a Kronecker product of symmetric matrices.              *)
From MultiVAW Require Import Compat.
From mathcomp Require Import mxtens.
From MultiVAW Require Import Euclid Spectral Eigenvalues Kronecker.

Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Local Open Scope ring_scope.

Lemma char_poly_tens (R : rcfType) m n (A : 'M[R]_m) (B : 'M[R]_n) : A^T = A -> B^T = B ->
  char_poly (A *t B) = \prod_(1 <= i <= m) \prod_(1 <= j <= n) ('X - (eig i A * eig j B)%:P).
Proof.
move=> /diagonalP[U [UU AE]] /diagonalP[V [VV BE]].
pose l := \row_k (diagonal A 0 (mxtens_unindex k).1 * diagonal B 0 (mxtens_unindex k).2).
have /diag_char_poly -> : diagonalizes (U *t V) l (A *t B).
  by split; rewrite -?tens_diag_mx trmx_tens !tensmx_mul ?UU ?VV ?tens_scalar1 -?AE -?BE.
rewrite (big_eig _ (fun a => \prod_(1 <= j <= n) ('X - (a * eig j B)%:P))) big_mxtens.
apply: eq_bigr => i _; rewrite (big_eig _ (fun b => 'X - (diagonal A 0 i * b)%:P)).
by apply: eq_bigr => j _; rewrite mxE mxtens_indexK.
Qed.
