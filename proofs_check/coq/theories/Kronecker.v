(* Vectorisation, and the Kronecker product A *t B of MathComp's mxtens.      *)
(*                                                                            *)
(*     vec A == the columns of A, stacked                                     *)
(*   unvec v == the matrix A such that vec A = v                              *)
From MultiVAW Require Import Compat.
From mathcomp Require Import mxtens.
From MultiVAW Require Import Euclid PosDef.

Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Local Open Scope ring_scope.

Lemma big_mxtens T (idx : T) (op : Monoid.com_law idx) m n (F : 'I_(m * n) -> T) :
  \big[op/idx]_k F k = \big[op/idx]_i \big[op/idx]_j F (mxtens_index (i, j)).
Proof.
have indexed := onW_bij xpredT (Bijective (@mxtens_indexK m n) (@mxtens_unindexK m n)).
by rewrite pair_big (reindex _ indexed) /=; apply: eq_bigr => -[].
Qed.

Section Vec.
Variables (R : realFieldType) (m n : nat).
Implicit Types A B : 'M[R]_(m, n).

Definition vec A : 'cV_(n * m) := \col_k A (mxtens_unindex k).2 (mxtens_unindex k).1.
Definition unvec (v : 'cV[R]_(n * m)) := \matrix_(i, j) v (mxtens_index (j, i)) 0.

Lemma vecE A i j z : vec A (mxtens_index (j, i)) z = A i j.
Proof. by rewrite mxE mxtens_indexK. Qed.

Lemma vecK : cancel vec unvec.
Proof. by move=> A; apply/matrixP => i j; rewrite mxE vecE. Qed.

Lemma unvecK : cancel unvec vec.
Proof. by move=> v; apply/colP => k; case: (mxtens_indexP k) => j i; rewrite vecE mxE. Qed.

(* Linearity is spelt out, since MathComp 1 and 2 declare a linear map in different ways. *)
Lemma vec0 : vec 0 = 0.
Proof. by apply/colP => k; rewrite !mxE. Qed.

Lemma vecD A B : vec (A + B) = vec A + vec B.
Proof. by apply/colP => k; rewrite !mxE. Qed.

Lemma vecB A B : vec (A - B) = vec A - vec B.
Proof. by apply/colP => k; rewrite !mxE. Qed.

Lemma vecZ a A : vec (a *: A) = a *: vec A.
Proof. by apply/colP => k; rewrite !mxE. Qed.

Lemma vec_sum I (r : seq I) (F : I -> 'M_(m, n)) :
  vec (\sum_(i <- r) F i) = \sum_(i <- r) vec (F i).
Proof. exact: (big_morph _ vecD vec0). Qed.

Lemma dot_vec A B : dot (vec A) (vec B) = dot A B.
Proof.
rewrite !dotE big_mxtens exchange_big; apply: eq_bigr => i _; apply: eq_bigr => j _.
by rewrite big_ord1 !vecE.
Qed.

Lemma sqnorm_vec A : ‖vec A‖² = ‖A‖².
Proof. by rewrite !sqnormE dot_vec. Qed.

End Vec.

Section Kronecker.
Variable R : realFieldType.

Lemma vec_trick m n p q (A : 'M[R]_(m, n)) (B : 'M_(n, p)) (C : 'M_(p, q)) :
  vec (A *m B *m C) = (C^T *t A) *m vec B.
Proof.
apply/colP => k; case: (mxtens_indexP k) => j i; rewrite vecE !mxE big_mxtens.
apply: eq_bigr => l _; rewrite mxE mulr_suml; apply: eq_bigr => h _.
by rewrite tensmxE vecE mxE mulrC mulrA.
Qed.

Lemma tens_mul_vec m n p q (A : 'M[R]_(m, n)) (B : 'M_(n, p)) (C : 'M_(q, p)) :
  (C *t A) *m vec B = vec (A *m B *m C^T).
Proof. by rewrite vec_trick trmxK. Qed.

Lemma tensmxDl m n p q (A B : 'M[R]_(m, n)) (C : 'M_(p, q)) : (A + B) *t C = A *t C + B *t C.
Proof. by apply/matrixP => i j; rewrite !mxE mulrDl. Qed.

Lemma tensmx_suml m n p q I (r : seq I) (F : I -> 'M[R]_(m, n)) (C : 'M_(p, q)) :
  (\sum_(i <- r) F i) *t C = \sum_(i <- r) F i *t C.
Proof. by apply: (big_morph (fun A => A *t C)) => [A B|]; rewrite ?tensmxDl ?tens0mx. Qed.

Lemma tens_diag_mx m n (a : 'rV[R]_m) (b : 'rV_n) :
  diag_mx a *t diag_mx b = diag_mx (\row_k (a 0 (mxtens_unindex k).1 * b 0 (mxtens_unindex k).2)).
Proof.
apply/matrixP => k l; case: (mxtens_indexP k) => i j; case: (mxtens_indexP l) => i' j'.
rewrite tensmxE !mxE mxtens_indexK (can_eq (@mxtens_indexK m n)) xpair_eqE /=.
by case: (i == i'); case: (j == j'); rewrite ?mul0r ?mulr0.
Qed.

Lemma tens_scalar1 m n a : (a%:M : 'M[R]_m) *t (1%:M : 'M_n) = a%:M.
Proof.
rewrite -!diag_const_mx tens_diag_mx; congr diag_mx.
by apply/rowP => k; rewrite !mxE mulr1.
Qed.

Lemma invmx_tens m n (A : 'M[R]_m) (B : 'M_n) :
  A \in unitmx -> B \in unitmx -> invmx (A *t B) = invmx A *t invmx B.
Proof. by move=> uA uB; apply: invmx_eq; rewrite tensmx_mul !mulmxV // tens_scalar1. Qed.

Lemma mxtrace_tens m n (A : 'M[R]_m) (B : 'M_n) : \tr (A *t B) = \tr A * \tr B.
Proof. by rewrite mulr_sum; apply: eq_bigr => k _; rewrite mxE. Qed.

Lemma sqnorm_tens m n p q (A : 'M[R]_(m, n)) (B : 'M_(p, q)) : ‖A *t B‖² = ‖A‖² * ‖B‖².
Proof. by rewrite !sqnormE /dot trmx_tens tensmx_mul mxtrace_tens. Qed.

Lemma qform_tens m n d (L : 'M[R]_m) (V : 'M_(n, d)) Z :
  ‖vec Z‖²_[L *t (V^T *m V)] = dot (V *m Z) (V *m Z *m L).
Proof.
by rewrite qformE tens_mul_vec dot_vec -!mulmxA -dot_mull mulmxA -dot_mulr dotC mulmxA.
Qed.

Lemma qform_tens_scalar m n d a (V : 'M[R]_(n, d)) (Z : 'M_(d, m)) :
  ‖vec Z‖²_[a%:M *t (V^T *m V)] = a * ‖V *m Z‖².
Proof. by rewrite qform_tens mul_mx_scalar dotZr sqnormE. Qed.

Lemma qform_tens_sqrt m n d (C : 'M[R]_m) (V : 'M_(n, d)) Z :
  C^T = C -> ‖vec Z‖²_[(C *m C) *t (V^T *m V)] = ‖V *m Z *m C‖².
Proof. by move=> symC; rewrite qform_tens sqnormE [RHS]dot_mulr symC !mulmxA. Qed.

End Kronecker.
