(* The model V Θ W of Appendix A, and its closed form when V is fixed.        *)
(*                                                                            *)
(*   outer_sum L W t == L + \sum_(1 <= s <= t) W_s W_s^T, the paper's A~_t    *)
From MultiVAW Require Import Compat.
From mathcomp Require Import mxtens.
From MultiVAW Require Import Euclid PosDef Kronecker Learners.

Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Local Open Scope ring_scope.

Section MatrixModel.
Variable R : realFieldType.

Lemma loss_vec n d m k (V : 'M[R]_(n, d)) (Θ : 'M_(d, m)) (W : 'M_(m, k)) Y :
  ‖V *m Θ *m W - Y‖² = ‖(W^T *t V) *m vec Θ - vec Y‖².
Proof. by rewrite -vec_trick -vecB sqnorm_vec. Qed.

Variables (m : nat) (k : nat -> nat) (W : forall t, 'M[R]_(m, k t)).

Definition outer_sum L t := L + \sum_(1 <= s <= t) W s *m (W s)^T.

Lemma outer_sum_pd L t : pd L -> pd (outer_sum L t).
Proof. by move/pdD; apply; apply: psd_sum => s; apply: psd_outer. Qed.

Lemma covar_tr L t : covar (fun s => (W s)^T) (fun=> L) t = outer_sum L t.
Proof. by congr (_ + _); apply: eq_bigr => s _; rewrite trmxK. Qed.

Variables (n d : nat) (V : 'M[R]_(n, d)) (Y : forall t, 'M[R]_(n, k t)).

Lemma gram_tens t : \sum_(1 <= s <= t) ((W s)^T *t V)^T *m ((W s)^T *t V) =
  (\sum_(1 <= s <= t) W s *m (W s)^T) *t (V^T *m V).
Proof. by rewrite tensmx_suml; apply: eq_bigr => s _; rewrite trmx_tens trmxK tensmx_mul. Qed.

Lemma moment_tens t : moment (fun s => (W s)^T *t V) (fun s => vec (Y s)) t.-1 =
  vec (V^T *m \sum_(1 <= s < t) Y s *m (W s)^T).
Proof.
rewrite /moment sum_before mulmx_sumr vec_sum; apply: eq_bigr => s _.
by rewrite trmx_tens -vec_trick mulmxA.
Qed.

Theorem Theta_closed_form L t : injmx V -> pd L ->
  Theta (fun=> V) W Y (fun=> L *t (V^T *m V)) t =
  invmx (V^T *m V) *m V^T *m (\sum_(1 <= s < t) Y s *m (W s)^T) *m invmx (outer_sum L t).
Proof.
move=> /pd_gram pdV /(outer_sum_pd t) pdA.
rewrite /Theta /theta moment_tens /covar gram_tens -tensmxDl invmx_tens ?pd_unit //.
by rewrite tens_mul_vec vecK (pd_inv pdA).1 mulmxA.
Qed.

End MatrixModel.
