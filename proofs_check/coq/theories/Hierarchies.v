(* MultiVAW-OHF and MetaVAW: coherence, closed forms, and their equivalence.  *)
From MultiVAW Require Import Compat.
From mathcomp Require Import mxtens.
From MultiVAW Require Import Euclid PosDef Projection Kronecker Learners MatrixModel.

Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Local Open Scope ring_scope.

Section ChangingHierarchy.
Variables (R : realFieldType) (d m : nat) (n : nat -> nat) (S : forall t, 'M[R]_(n t, d)).
Variables (x : nat -> 'cV[R]_m) (y : forall t, 'cV[R]_(n t)) (Λ : nat -> 'M[R]_(m * d)).
Local Notation X := (fun t => (x t)^T *t S t).
Local Notation vec_y := (fun t => vec (y t)).

Lemma multivaw_ohfE t : multivaw_ohf S x y Λ t = S t *m Theta S x y Λ t *m x t.
Proof. by apply: (can_inj (@vecK _ _ _)); rewrite vec_trick !unvecK. Qed.

Lemma multivaw_ohf_coherent t : exists w, multivaw_ohf S x y Λ t = S t *m w.
Proof. by rewrite multivaw_ohfE -mulmxA; eexists. Qed.

Lemma regret_ohf Θ T :
  regret y (multivaw_ohf S x y Λ) (fun t => S t *m Θ *m x t) T =
  regret vec_y (multivaw X vec_y Λ) (fun t => X t *m vec Θ) T.
Proof.
congr (_ - _); apply: eq_bigr => t _; last exact: loss_vec.
by rewrite -sqnorm_vec vecB unvecK.
Qed.

End ChangingHierarchy.

Section FixedHierarchy.
Variables (R : realFieldType) (n m : nat) (x : nat -> 'cV[R]_m) (y : nat -> 'cV[R]_n) (λ : R).

Lemma base_forecasts t : \col_i vaw x (fun s => y s i 0) λ t =
  (\sum_(1 <= s < t) y s *m (x s)^T) *m invmx (outer_sum x λ%:M t) *m x t.
Proof.
have symA : (outer_sum x λ%:M t)^T = outer_sum x λ%:M t.
  by rewrite linearD /= tr_scalar_mx (psd_sum _ (fun s => psd_outer (x s))).1.
apply/colP => i; rewrite mxE /vaw dotC dot_mull trmx_inv symA -mulmxA.
move: (invmx _ *m x t) => w; rewrite dotC (big_morph _ (dotDr w) (dot0r w)).
rewrite mulmx_suml summxE; apply: eq_bigr => s _.
by rewrite -mulmxA dot_cV mul_mx_scalar mxE dotZr dotC mulrC.
Qed.

Lemma independent_runs t : 0 < λ ->
  multivaw_ohf (fun=> 1%:M) x y (fun=> λ%:M) t = \col_i vaw x (fun s => y s i 0) λ t.
Proof.
move=> λ0; have := Theta_closed_form x y t (unit_injmx (unitmx1 R n)) (pd_scalar m λ0).
by rewrite multivaw_ohfE base_forecasts trmx1 mulmx1 tens_scalar1 invmx1 !mul1mx => ->.
Qed.

Variables (d : nat) (S : 'M[R]_(n, d)).

Theorem metavaw_closed_form t : metavaw S x y λ t =
  S *m pinv S *m (\sum_(1 <= s < t) y s *m (x s)^T) *m invmx (outer_sum x λ%:M t) *m x t.
Proof. by rewrite /metavaw base_forecasts 2!mulmxA. Qed.

Lemma metavaw_coherent t : exists w, metavaw S x y λ t = S *m w.
Proof. by rewrite /metavaw /orthoproj -mulmxA; eexists. Qed.

Theorem metavaw_is_multivaw t : injmx S -> 0 < λ ->
  metavaw S x y λ t = multivaw_ohf (fun=> S) x y (fun=> λ%:M *t (S^T *m S)) t.
Proof.
move=> injS /(pd_scalar m) pdλ; rewrite multivaw_ohfE Theta_closed_form //.
by rewrite metavaw_closed_form -/(orthoproj S) orthoproj_inj // !mulmxA.
Qed.

End FixedHierarchy.

Lemma metavaw_projected (R : realFieldType) n d m (S : 'M[R]_(n, d)) (x : nat -> 'cV_m) y λ t :
  0 < λ -> metavaw S x y λ t =
  multivaw_ohf (fun=> 1%:M) x (fun s => orthoproj S *m y s) (fun=> λ%:M) t.
Proof.
move=> λ0; rewrite independent_runs // base_forecasts metavaw_closed_form mulmx_sumr.
by congr (_ *m _ *m _); apply: eq_bigr => s _; rewrite mulmxA.
Qed.
