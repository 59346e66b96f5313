(* Positive (semi)definite matrices over an ordered field.                    *)
(*                                                                            *)
(*         psd A == A is symmetric and v^T A v >= 0 for all v                 *)
(*          pd A == A is symmetric and v^T A v > 0 for all v != 0             *)
(*         A ⪯ B == psd (B - A), the Loewner order                            *)
(*   injmx S     == S v = 0 only for v = 0                                    *)
From MultiVAW Require Import Compat.
From mathcomp Require Import ring.
From MultiVAW Require Import Euclid.

Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Local Open Scope ring_scope.

Section Definitions.
Variable R : realFieldType.

Definition psd n (A : 'M[R]_n) := A^T = A /\ forall v, 0 <= ‖v‖²_[A].
Definition pd n (A : 'M[R]_n) := A^T = A /\ forall v, v != 0 -> 0 < ‖v‖²_[A].
Definition injmx m n (S : 'M[R]_(m, n)) := forall v : 'cV_n, S *m v = 0 -> v = 0.

End Definitions.

Notation "A ⪯ B" := (psd (B - A)) (at level 70, no associativity) : ring_scope.

Section Theory.
Variables (R : realFieldType) (n : nat).
Implicit Types (A B : 'M[R]_n) (v : 'cV[R]_n).

Lemma pd_psd A : pd A -> psd A.
Proof.
case=> symA posA; split=> // v.
by have [->|/posA/ltW] := eqVneq v 0; rewrite ?qform0.
Qed.

Lemma psd0 : psd (0 : 'M[R]_n).
Proof. by split=> [|v]; rewrite ?trmx0 // qformE mul0mx dot0r. Qed.

Lemma psdD A B : psd A -> psd B -> psd (A + B).
Proof.
case=> symA posA [symB posB]; split=> [|v]; first by rewrite linearD /= symA symB.
by rewrite qformDl addr_ge0.
Qed.

Lemma pdD A B : pd A -> psd B -> pd (A + B).
Proof.
case=> symA posA [symB posB]; split=> [|v v0]; first by rewrite linearD /= symA symB.
by rewrite qformDl ltr_wpDr ?posA.
Qed.

Lemma pdZ a A : 0 < a -> pd A -> pd (a *: A).
Proof.
move=> a0 [symA posA]; split=> [|v v0]; first by rewrite linearZ /= symA.
by rewrite qformZl mulr_gt0 ?posA.
Qed.

Lemma psd_sum I (r : seq I) (F : I -> 'M[R]_n) :
  (forall i, psd (F i)) -> psd (\sum_(i <- r) F i).
Proof. by move=> psdF; apply: big_ind => //; [apply: psd0 | apply: psdD]. Qed.

Lemma pd_scalar a : 0 < a -> pd (a%:M : 'M[R]_n).
Proof.
move=> a0; split=> [|v v0]; first exact: tr_scalar_mx.
by rewrite qform_scalar mulr_gt0 ?sqnorm_gt0.
Qed.

Lemma psd_gram m (X : 'M[R]_(m, n)) : psd (X^T *m X).
Proof. by split=> [|v]; rewrite ?trmx_mul ?trmxK // qform_gram sqnorm_ge0. Qed.

Lemma psd_outer m (X : 'M[R]_(n, m)) : psd (X *m X^T).
Proof. by have := psd_gram X^T; rewrite trmxK. Qed.

Lemma pd_gram m (X : 'M[R]_(m, n)) : injmx X -> pd (X^T *m X).
Proof.
move=> injX; split=> [|v]; first by case: (psd_gram X).
by rewrite qform_gram sqnorm_gt0; apply: contra_neq; apply: injX.
Qed.

Lemma loewner_refl A : A ⪯ A.
Proof. by rewrite subrr; apply: psd0. Qed.

Lemma pd_loewner A B : pd A -> A ⪯ B -> pd B.
Proof. by move=> pdA /(pdD pdA); rewrite addrC subrK. Qed.

Lemma pd_unit A : pd A -> A \in unitmx.
Proof.
case=> _ posA; rewrite unitmxE unitfE; apply/det0P => -[v v0 vA].
by have := posA v^T; rewrite trmx_eq0 /qform trmxK vA mul0mx mxE ltxx => /(_ v0).
Qed.

Lemma pd_inv A : pd A -> pd (invmx A).
Proof.
move=> pdA; have [symA posA] := pdA; split=> [|v v0]; first by rewrite trmx_inv symA.
have Av := mulKVmx (pd_unit pdA) v.
rewrite qformE dotC -{2}Av -qformE posA //.
by apply: contra_neq v0 => w0; rewrite -Av w0 mulmx0.
Qed.

Lemma psd_trace A : psd A -> 0 <= \tr A.
Proof.
case=> _ posA; apply: sumr_ge0 => i _; have := posA (delta_mx i 0).
by rewrite /qform trmx_delta -rowE -colE !mxE.
Qed.

Lemma invmx_eq A B : A *m B = 1%:M -> invmx A = B.
Proof. by move=> AB; have [uA _] := mulmx1_unit AB; rewrite -[B](mulKmx uA) AB mulmx1. Qed.

(* Completing the square: the minimum of v^T A v - 2 v^T b is at A^-1 b. *)
Lemma complete_square A b v (w := invmx A *m b) : pd A ->
  ‖v‖²_[A] - 2%:R * dot v b = ‖v - w‖²_[A] - ‖w‖²_[A].
Proof. by move=> pdA; rewrite qformB ?pdA.1 // mulKVmx ?pd_unit // addrK. Qed.

End Theory.

Section Congruence.
Variables (R : realFieldType) (m n : nat).

Lemma psd_conj (C : 'M[R]_(m, n)) A : psd A -> psd (C *m A *m C^T).
Proof.
case=> symA posA; split=> [|v]; last by rewrite qform_conj.
by rewrite !trmx_mul trmxK symA mulmxA.
Qed.

Lemma pd_conj (C : 'M[R]_(m, n)) A : injmx C^T -> pd A -> pd (C *m A *m C^T).
Proof.
move=> injC pdA; split=> [|v v0]; first by case: (psd_conj C (pd_psd pdA)).
by rewrite qform_conj pdA.2 //; apply: contra_neq v0; apply: injC.
Qed.

Lemma unit_injmx (C : 'M[R]_n) : C \in unitmx -> injmx C.
Proof. by move=> uC v Cv; rewrite -[v](mulKmx uC) Cv mulmx0. Qed.

End Congruence.

Section Identities.
Variables (R : realFieldType) (m n : nat).

Lemma psd_dot (Z : 'M[R]_(m, n)) A : psd A -> 0 <= dot Z (Z *m A).
Proof. by move/(psd_conj Z)/psd_trace; rewrite mxtrace_mulC. Qed.

(* The same completion of the square for a matrix unknown, as an inequality. *)
Lemma dot_young (Z B : 'M[R]_(m, n)) A : pd A ->
  2%:R * dot Z B - dot Z (Z *m A) <= dot B (B *m invmx A).
Proof.
move=> pdA; have := psd_dot (Z - B *m invmx A) (pd_psd pdA).
rewrite mulmxBl mulmxKV ?pd_unit // dotBl !dotBr ![dot (B *m _) _]dotC.
rewrite [dot (Z *m A) _]dot_mulr pdA.1 mulmxKV ?pd_unit // => square_ge0.
by rewrite -subr_ge0; apply: le_trans square_ge0 _; rewrite le_eqVlt; apply/predU1l; ring.
Qed.

Lemma woodbury_inv (A : 'M[R]_n) (X : 'M_(m, n)) (B := invmx A) : pd A ->
  invmx (A + X^T *m X) = B - B *m X^T *m invmx (1%:M + X *m B *m X^T) *m X *m B.
Proof.
move=> pdA; set K := 1%:M + _; apply: invmx_eq.
have uK : K \in unitmx.
  by apply/pd_unit/pdD; [apply/pd_scalar/ltr01 | apply/psd_conj/pd_psd/pd_inv].
have AB : A *m B = 1%:M by rewrite mulmxV ?pd_unit.
have push : (A + X^T *m X) *m B *m X^T = X^T *m K.
  by rewrite !mulmxDl AB mulmxDr mul1mx mulmx1 !mulmxA.
by rewrite mulmxBr !mulmxA push mulmxK // mulmxDl AB addrK.
Qed.

End Identities.
