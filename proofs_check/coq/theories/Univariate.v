(* VAW as the case n_t = 1 of MultiVAW, with X_t = x_t^T.                     *)
From MultiVAW Require Import Compat.
From mathcomp Require Import reals exp.
From MultiVAW Require Import Euclid PosDef Spectral Logarithm Learners ClosedForm.
From MultiVAW Require Import RegretBounds MatrixModel.

Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Local Open Scope ring_scope.

Section Univariate.
Variables (R : realType) (d : nat) (x : nat -> 'cV[R]_d) (y : nat -> R) (λ : R).
Local Notation X := (fun t => (x t)^T).
Local Notation Y := (fun t => (y t)%:M : 'cV_1).

Lemma vaw_thetaE t : vaw_theta x y λ t = theta X Y (fun=> λ%:M) t.
Proof.
rewrite /theta covar_tr /moment sum_before; congr (_ *m _).
by apply: eq_bigr => s _; rewrite trmxK mul_mx_scalar.
Qed.

Lemma scalar_loss (u v : 'cV[R]_d) a : ‖u^T *m v - a%:M‖² = (dot u v - a) ^+ 2.
Proof. by rewrite dot_cV -raddfB sqnorm11 mxE. Qed.

Lemma scalar_forecast (u v : 'cV[R]_d) : ‖u^T *m v‖² = dot u v ^+ 2.
Proof. by rewrite dot_cV sqnorm11 mxE. Qed.

Theorem vaw_argmin t : (1 <= t)%N -> 0 < λ ->
  is_argmin (fun v => \sum_(1 <= s < t) (dot (x s) v - y s) ^+ 2 + dot (x t) v ^+ 2 + λ * ‖v‖²)
            (vaw_theta x y λ t).
Proof.
move=> t1 λ0 w; rewrite vaw_thetaE.
move/(@theta_argmin _ _ _ X Y (fun=> λ%:M) t t1 (pd_scalar d λ0)).
by congr (_ < _); rewrite qform_scalar scalar_forecast; under eq_bigr do rewrite scalar_loss.
Qed.

Variables (T : nat) (ybar : R).
Hypotheses (λ0 : 0 < λ) (y_le : forall t, (1 <= t <= T)%N -> `|y t| <= ybar).

Let Y_le t : (1 <= t <= T)%N -> ‖(y t)%:M : 'cV_1‖² <= ybar ^+ 2.
Proof.
move/y_le => le_y; rewrite sqnorm11 mxE -real_normK ?num_real //.
by rewrite ler_sqr ?nnegrE ?(le_trans _ le_y).
Qed.

Theorem vaw_regret xbar v : (forall t, (1 <= t <= T)%N -> ‖x t‖² <= xbar ^+ 2) ->
  \sum_(1 <= t <= T) (vaw x y λ t - y t) ^+ 2 - \sum_(1 <= t <= T) (dot (x t) v - y t) ^+ 2
  <= λ * ‖v‖² + d%:R * ybar ^+ 2 * ln (1 + T%:R * xbar ^+ 2 / (d%:R * λ)).
Proof.
move=> x_le; have X_le t : (1 <= t <= T)%N -> ‖(x t)^T‖² <= xbar ^+ 2.
  by rewrite sqnorm_tr; apply: x_le.
have := regret_le_scalar Y_le v λ0 X_le; congr (_ - _ <= _); apply: eq_bigr => t _.
  by rewrite scalar_loss -vaw_thetaE.
exact: scalar_loss.
Qed.

(* Section 3.1: the regulariser that knows all the features beforehand. *)
Theorem known_features_regret v (G := \sum_(1 <= t <= T) x t *m (x t)^T) :
  (1 <= T)%N -> pd G ->
  regret Y (multivaw X Y (fun=> λ *: G)) (fun t => (x t)^T *m v) T
  <= λ * ‖v‖²_[G] + d%:R * ybar ^+ 2 * ln (1 + λ^-1).
Proof.
move=> T1 pdG; have pdΛ := pdZ λ0 pdG.
have := @regret_le_ln_det _ _ _ X Y T _ Y_le (fun=> λ *: G) T1 pdΛ (fun _ _ => loewner_refl _) v.
rewrite qformZl covar_tr /outer_sum -/G.
have -> : λ *: G + G = (1 + λ^-1) *: (λ *: G) by rewrite scalerDl scale1r scalerK ?lt0r_neq0.
rewrite detZ mulfK ?lt0r_neq0 ?pd_det // ln_power ?addr_gt0 ?invr_gt0 ?ltr01 //.
by rewrite mulrnAr -mulrA mulr_natl.
Qed.

End Univariate.
