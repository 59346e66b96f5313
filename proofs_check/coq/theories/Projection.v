(* The Moore-Penrose pseudoinverse and the orthogonal projection on an image. *)
(*                                                                            *)
(*     pinv S == the pseudoinverse of S, from a full rank factorisation       *)
(*   orthoproj S == S (pinv S), the orthogonal projection on the image of S   *)
From MultiVAW Require Import Compat.
From mathcomp Require Import ring.
From MultiVAW Require Import Euclid PosDef.

Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Local Open Scope ring_scope.

Section Projection.
Variables (R : realFieldType) (m n : nat) (S : 'M[R]_(m, n)).

Let B := col_base S.
Let C := row_base S.

Definition pinv := C^T *m invmx (C *m C^T) *m (invmx (B^T *m B) *m B^T).
Definition orthoproj := S *m pinv.
Local Notation P := orthoproj.

Lemma penrose : [/\ S *m pinv *m S = S, pinv *m S *m pinv = pinv,
  (S *m pinv)^T = S *m pinv & (pinv *m S)^T = pinv *m S].
Proof.
have pdB : pd (B^T *m B).
  apply: pd_gram => v; have /row_fullP[L LB] := col_base_full S.
  by move/(congr1 (mulmx L)); rewrite mulmxA LB mul1mx mulmx0.
have pdC : pd (C *m C^T).
  rewrite -{1}[C]trmxK; apply: pd_gram => v /(congr1 trmx)/eqP.
  by rewrite trmx_mul trmxK trmx0 mulmx_free_eq0 ?row_base_free // trmx_eq0 => /eqP.
rewrite /pinv; have := mulmx_base S; rewrite -/B -/C; move: B C pdB pdC.
move: (\rank S) => r F G pdF pdG <-.
set G' := G^T *m _; set F' := _ *m F^T.
have GG : G *m G' = 1%:M by rewrite mulmxA mulmxV ?pd_unit.
have FF : F' *m F = 1%:M by rewrite -mulmxA mulVmx ?pd_unit.
have -> : F *m G *m (G' *m F') = F *m F' by rewrite mulmxA -(mulmxA F) GG mulmx1.
have -> : G' *m F' *m (F *m G) = G' *m G by rewrite mulmxA -(mulmxA G') FF mulmx1.
split.
- by rewrite mulmxA -(mulmxA F) FF mulmx1.
- by rewrite mulmxA -(mulmxA G') GG mulmx1.
- by rewrite !trmx_mul trmxK (pd_inv pdF).1 mulmxA.
by rewrite !trmx_mul trmxK (pd_inv pdG).1 mulmxA.
Qed.

Lemma orthoproj_sym : P^T = P. Proof. by case: penrose. Qed.
Lemma orthoproj_id : P *m S = S. Proof. by case: penrose. Qed.

Lemma orthoproj_unique K : (S *m K)^T = S *m K -> S *m K *m S = S -> P = S *m K.
Proof.
move=> symQ QS; rewrite -orthoproj_sym /P -{1}QS -(mulmxA _ S) trmx_mul symQ.
by rewrite orthoproj_sym mulmxA orthoproj_id.
Qed.

Lemma orthoproj_inj : injmx S -> P = S *m (invmx (S^T *m S) *m S^T).
Proof.
move/pd_gram => pdS; apply: orthoproj_unique.
  by rewrite !trmx_mul trmxK (pd_inv pdS).1 mulmxA.
by rewrite -!mulmxA mulVmx ?pd_unit // mulmx1.
Qed.

Lemma pythagoras (w : 'cV_n) v : ‖S *m w - v‖² = ‖S *m w - P *m v‖² + (‖v‖² - ‖P *m v‖²).
Proof.
rewrite !sqnormB [dot _ (P *m v)]dotC (dot_mull P) orthoproj_sym mulmxA orthoproj_id.
by rewrite (dotC v); ring.
Qed.

Lemma orthoproj_le (v : 'cV_m) : ‖P *m v‖² <= ‖v‖².
Proof.
have := pythagoras (pinv *m v) v; rewrite mulmxA subrr sqnorm0 add0r => gap.
by rewrite -subr_ge0 -gap sqnorm_ge0.
Qed.

Lemma orthoproj_nearest (w : 'cV_n) v : S *m w != P *m v -> ‖P *m v - v‖² < ‖S *m w - v‖².
Proof.
have := pythagoras (pinv *m v) v; rewrite mulmxA subrr sqnorm0 => ->.
by rewrite pythagoras ltrD2r sqnorm_gt0 subr_eq0.
Qed.

End Projection.
