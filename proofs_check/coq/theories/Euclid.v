(* The Euclidean structure of real matrices; a vector is a one-column matrix. *)
(*                                                                            *)
(*                 dot A B == Tr (A^T B), the Frobenius inner product         *)
(*                    ‖A‖² == the sum of the squared entries of A (sqnorm)    *)
(*                ‖v‖²_[A] == v^T A v (qform)                                 *)
(*   \sum_(m <= i <= n) F  == a sum with both ends included; \prod likewise   *)
From MultiVAW Require Import Compat.
From mathcomp Require Import ring.

Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Local Open Scope ring_scope.

Notation "\sum_ ( m <= i <= n ) F" := (\sum_(m <= i < n.+1) F)
  (at level 41, F at level 41, i, m, n at level 50, only parsing) : ring_scope.
Notation "\prod_ ( m <= i <= n ) F" := (\prod_(m <= i < n.+1) F)
  (at level 36, F at level 36, i, m, n at level 50, only parsing) : ring_scope.

Section Definitions.
Variable R : realFieldType.

Definition dot m n (A B : 'M[R]_(m, n)) := \tr (A^T *m B).
Definition sqnorm m n (A : 'M[R]_(m, n)) := \sum_i \sum_j A i j ^+ 2.
Definition qform n (A : 'M[R]_n) (v : 'cV[R]_n) := (v^T *m A *m v) 0 0.

End Definitions.

Notation "‖ A ‖²" := (sqnorm A) (at level 0, A at level 99, format "‖ A ‖²") : ring_scope.
Notation "‖ v ‖²_[ A ]" := (qform A v)
  (at level 0, v at level 99, format "‖ v ‖²_[ A ]") : ring_scope.

Section Dot.
Variables (R : realFieldType) (m n : nat).
Implicit Types A B C : 'M[R]_(m, n).

Lemma dotE A B : dot A B = \sum_i \sum_j A i j * B i j.
Proof.
rewrite exchange_big; apply: eq_bigr => j _; rewrite mxE.
by apply: eq_bigr => i _; rewrite mxE.
Qed.

Lemma dotC A B : dot A B = dot B A.
Proof. by rewrite /dot -mxtrace_tr trmx_mul trmxK. Qed.

Lemma dotDr A B C : dot A (B + C) = dot A B + dot A C.
Proof. by rewrite /dot mulmxDr mxtraceD. Qed.

Lemma dotZr a A B : dot A (a *: B) = a * dot A B.
Proof. by rewrite /dot -scalemxAr mxtraceZ. Qed.

Lemma dotBr A B C : dot A (B - C) = dot A B - dot A C.
Proof. by rewrite /dot mulmxBr raddfB. Qed.

Lemma dot0r A : dot A 0 = 0.
Proof. by rewrite /dot mulmx0 mxtrace0. Qed.

Lemma dotDl A B C : dot (B + C) A = dot B A + dot C A.
Proof. by rewrite !(dotC _ A) dotDr. Qed.

Lemma dotZl a A B : dot (a *: B) A = a * dot B A.
Proof. by rewrite !(dotC _ A) dotZr. Qed.

Lemma dotBl A B C : dot (B - C) A = dot B A - dot C A.
Proof. by rewrite !(dotC _ A) dotBr. Qed.

Lemma dot0l A : dot 0 A = 0.
Proof. by rewrite dotC dot0r. Qed.

Lemma sqnormE A : ‖A‖² = dot A A.
Proof. by rewrite dotE. Qed.

Lemma sqnorm0 : ‖0 : 'M[R]_(m, n)‖² = 0.
Proof. by rewrite sqnormE dot0r. Qed.

Lemma sqnorm_ge0 A : 0 <= ‖A‖².
Proof. by do 2!apply: sumr_ge0 => ? _; apply: sqr_ge0. Qed.

Lemma sqnorm_eq0 A : (‖A‖² == 0) = (A == 0).
Proof.
apply/eqP/eqP => [|->]; last exact: sqnorm0.
rewrite /sqnorm pair_big /= => /psumr_eq0P A0; apply/matrixP => i j.
by apply/eqP; rewrite mxE -sqrf_eq0 (A0 _ (i, j)) // => ij _; apply: sqr_ge0.
Qed.

Lemma sqnorm_gt0 A : (0 < ‖A‖²) = (A != 0).
Proof. by rewrite lt_def sqnorm_eq0 sqnorm_ge0 andbT. Qed.

Lemma sqnormB A B : ‖A - B‖² = ‖A‖² - 2%:R * dot A B + ‖B‖².
Proof. by rewrite !sqnormE dotBl !dotBr (dotC B A); ring. Qed.

Lemma sqnormZ a A : ‖a *: A‖² = a ^+ 2 * ‖A‖².
Proof. by rewrite !sqnormE dotZl dotZr mulrA. Qed.

End Dot.

Section Products.
Variable R : realFieldType.

Lemma dot_mull m n p (M : 'M[R]_(m, n)) (A : 'M_(n, p)) B :
  dot (M *m A) B = dot A (M^T *m B).
Proof. by rewrite /dot trmx_mul mulmxA. Qed.

Lemma dot_mulr m n p (M : 'M[R]_(n, p)) (A : 'M_(m, n)) B :
  dot (A *m M) B = dot A (B *m M^T).
Proof. by rewrite /dot trmx_mul -mulmxA mxtrace_mulC mulmxA. Qed.

Lemma sqnorm_tr m n (A : 'M[R]_(m, n)) : ‖A^T‖² = ‖A‖².
Proof. by rewrite !sqnormE /dot trmxK mxtrace_mulC. Qed.

Lemma dot_cV n (u v : 'cV[R]_n) : u^T *m v = (dot u v)%:M.
Proof. by rewrite /dot /mxtrace big_ord1 -mx11_scalar. Qed.

Lemma sqnorm11 (A : 'M[R]_1) : ‖A‖² = A 0 0 ^+ 2.
Proof. by rewrite /sqnorm !big_ord1. Qed.

Lemma sqnorm_col_mx m1 m2 n (A : 'M[R]_(m1, n)) (B : 'M_(m2, n)) :
  ‖col_mx A B‖² = ‖A‖² + ‖B‖².
Proof. by rewrite !sqnormE /dot tr_col_mx mul_row_col mxtraceD. Qed.

Lemma sqnorm1 n : ‖1%:M : 'M[R]_n‖² = n%:R.
Proof. by rewrite sqnormE /dot mulmx1 trmx1 mxtrace1. Qed.

Lemma sqnorm_cols m n (A : 'M[R]_(m, n)) : ‖A‖² = \sum_j ‖col j A‖².
Proof.
rewrite [LHS]exchange_big; apply: eq_bigr => j _; apply: eq_bigr => i _.
by rewrite big_ord1 mxE.
Qed.

End Products.

Section QuadraticForm.
Variables (R : realFieldType) (n : nat).
Implicit Types (A B : 'M[R]_n) (u v : 'cV[R]_n).

Lemma qformE A v : ‖v‖²_[A] = dot v (A *m v).
Proof. by rewrite /qform -mulmxA dot_cV mxE. Qed.

Lemma qform0 A : ‖0‖²_[A] = 0.
Proof. by rewrite qformE dot0l. Qed.

Lemma qformDl A B v : ‖v‖²_[A + B] = ‖v‖²_[A] + ‖v‖²_[B].
Proof. by rewrite !qformE mulmxDl dotDr. Qed.

Lemma qformBl A B v : ‖v‖²_[A - B] = ‖v‖²_[A] - ‖v‖²_[B].
Proof. by rewrite !qformE mulmxBl dotBr. Qed.

Lemma qformZl a A v : ‖v‖²_[a *: A] = a * ‖v‖²_[A].
Proof. by rewrite !qformE -scalemxAl dotZr. Qed.

Lemma qform_suml I (r : seq I) (F : I -> 'M_n) v :
  ‖v‖²_[\sum_(i <- r) F i] = \sum_(i <- r) ‖v‖²_[F i].
Proof.
apply: (big_morph (fun A => ‖v‖²_[A])) => [A B|]; first exact: qformDl.
by rewrite qformE mul0mx dot0r.
Qed.

Lemma qform_scalar a v : ‖v‖²_[a%:M] = a * ‖v‖².
Proof. by rewrite qformE mul_scalar_mx dotZr sqnormE. Qed.

Lemma qform_gram m (X : 'M_(m, n)) v : ‖v‖²_[X^T *m X] = ‖X *m v‖².
Proof. by rewrite qformE sqnormE dot_mull mulmxA. Qed.

Lemma qformB A u v :
  A^T = A -> ‖u - v‖²_[A] = ‖u‖²_[A] - 2%:R * dot u (A *m v) + ‖v‖²_[A].
Proof.
move=> symA; rewrite !qformE mulmxBr dotBl !dotBr (dotC v (A *m u)) dot_mull symA.
by ring.
Qed.

End QuadraticForm.

Lemma qform_conj (R : realFieldType) m n (C : 'M[R]_(m, n)) A v :
  ‖v‖²_[C *m A *m C^T] = ‖C^T *m v‖²_[A].
Proof. by rewrite /qform trmx_mul trmxK !mulmxA. Qed.
