(* MultiVAW's iterate minimises its objective, and the recursions for A_t.    *)
From MultiVAW Require Import Compat.
From mathcomp Require Import ring.
From MultiVAW Require Import Euclid PosDef Learners.

Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Local Open Scope ring_scope.

Section ClosedForm.
Variables (R : realFieldType) (d : nat) (n : nat -> nat).
Variables (X : forall t, 'M[R]_(n t, d)) (y : forall t, 'cV[R]_(n t)) (Λ : nat -> 'M[R]_d).
Local Notation A := (covar X Λ).
Local Notation b := (moment X y).

Lemma covar_pd t : pd (Λ t) -> pd (A t).
Proof. by move/pdD; apply; apply: psd_sum => s; apply: psd_gram. Qed.

Lemma covar0 : A 0 = Λ 0.
Proof. by rewrite /covar big_geq ?addr0. Qed.

Lemma covarS t : A t.+1 = A t + (Λ t.+1 - Λ t) + (X t.+1)^T *m X t.+1.
Proof.
rewrite /covar big_nat_recr //= [LHS]addrA; congr (_ + _).
by rewrite [RHS]addrAC [Λ t + _]addrC subrK.
Qed.

Lemma moment0 : b 0 = 0.
Proof. by rewrite /moment big_geq. Qed.

Lemma momentS t : b t.+1 = b t + (X t.+1)^T *m y t.+1.
Proof. by rewrite /moment big_nat_recr. Qed.

Lemma qform_covar t v : ‖v‖²_[A t] = ‖v‖²_[Λ t] + \sum_(1 <= s <= t) ‖X s *m v‖².
Proof. by rewrite qformDl qform_suml; under eq_bigr do rewrite qform_gram. Qed.

Lemma loss_expand t v : \sum_(1 <= s <= t) ‖X s *m v - y s‖² =
  \sum_(1 <= s <= t) ‖X s *m v‖² - 2%:R * dot v (b t) + \sum_(1 <= s <= t) ‖y s‖².
Proof.
rewrite (big_morph _ (dotDr v) (dot0r v)) mulr_sumr -sumrB -big_split.
by apply: eq_bigr => s _; rewrite sqnormB dot_mull.
Qed.

Theorem theta_argmin t : (1 <= t)%N -> pd (Λ t) ->
  is_argmin (fun v => \sum_(1 <= s < t) ‖X s *m v - y s‖² + ‖X t *m v‖² + ‖v‖²_[Λ t])
            (theta X y Λ t).
Proof.
case: t => // t _ /covar_pd pdA; set f := fun v => _; set θ := theta _ _ _ _.
have fE v : f v = ‖v - θ‖²_[A t.+1] - ‖θ‖²_[A t.+1] + \sum_(1 <= s <= t) ‖y s‖².
  rewrite -complete_square // /f loss_expand qform_covar (big_nat_recr t.+1) //=.
  by ring.
by move=> w wθ; rewrite !fE !ltrD2r subrr qform0 pdA.2 // subr_eq0.
Qed.

Theorem covar_woodbury t (B := invmx (A t)) (Z := X t.+1) : pd (Λ t) -> Λ t.+1 = Λ t ->
  invmx (A t.+1) = B - B *m Z^T *m invmx (1%:M + Z *m B *m Z^T) *m Z *m B.
Proof. by move=> /covar_pd pdA ΛE; rewrite covarS ΛE subrr addr0 woodbury_inv. Qed.

End ClosedForm.
