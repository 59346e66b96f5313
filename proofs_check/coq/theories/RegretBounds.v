(* Theorem 3.1 and Corollary 3.2: the leverages Tr (X_t A_t^-1 X_t^T) sum to  *)
(* at most the growth of ln det A_t.                                          *)
From MultiVAW Require Import Compat.
From mathcomp Require Import reals exp ring.
From MultiVAW Require Import Euclid PosDef Spectral Eigenvalues LogDet.
From MultiVAW Require Import Learners ClosedForm RegretIdentity.

Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Local Open Scope ring_scope.

Section RegretBounds.
Variables (R : realType) (d : nat) (n : nat -> nat) (X : forall t, 'M[R]_(n t, d)).

Local Notation hat Λ t := (X t *m invmx (covar X Λ t) *m (X t)^T).

Lemma leverage_le_ln_det k (Z : 'M[R]_(k, d)) (A B D : 'M_d) :
  pd B -> psd D -> A = B + D + Z^T *m Z ->
  \tr (Z *m invmx A *m Z^T) <= ln (\det A) - ln (\det B).
Proof.
move=> pdB psdD AE; have pdA : pd A by rewrite AE; apply/pdD/psd_gram/pdD.
rewrite -ln_det_div //; apply: le_trans (trace_le_ln_det pdA pdB).
rewrite [in A - B]AE -(addrA B) [B + _]addrC addrK mulmxDr mxtraceD.
rewrite -mulmxA mxtrace_mulC -mulmxA lerDr psd_trace_mul //.
exact/pd_psd/pd_inv.
Qed.

Lemma sum_leverage Λ T :
  (1 <= T)%N -> pd (Λ 1%N) -> (forall t, (1 <= t < T)%N -> Λ t ⪯ Λ t.+1) ->
  \sum_(1 <= t <= T) \tr (hat Λ t) <= ln (\det (covar X Λ T) / \det (Λ 1%N)).
Proof.
move=> T_gt0 pdΛ1 leΛ; have pdA t tT := covar_pd X (@nondecreasing_pd _ _ Λ T pdΛ1 leΛ t tT).
have pdAT : pd (covar X Λ T) by apply: pdA; rewrite T_gt0 /=.
rewrite ln_det_div //.
suff: forall k, (k < T)%N ->
    \sum_(1 <= t <= k.+1) \tr (hat Λ t) <= ln (\det (covar X Λ k.+1)) - ln (\det (Λ 1%N)).
  by move/(_ T.-1); rewrite prednK //; apply.
elim=> [_|k IHk kT].
  rewrite big_nat1; apply: leverage_le_ln_det pdΛ1 (psd0 _ _) _.
  by rewrite /covar big_nat1 addr0.
have step := leverage_le_ln_det (pdA k.+1 (ltnW kT)) (leΛ k.+1 kT) (covarS X Λ k.+1).
rewrite big_nat_recr //=; apply: le_trans (lerD (IHk (ltnW kT)) step) _.
by rewrite addrC addrA subrK.
Qed.

Lemma sum_leverage_scalar λ c T : 0 < λ -> 0 <= c ->
  (forall t, (1 <= t <= T)%N -> ‖X t‖² <= c) ->
  \sum_(1 <= t <= T) \tr (hat (fun=> λ%:M) t) <= d%:R * ln (1 + T%:R * c / (d%:R * λ)).
Proof.
move=> λ0 c0 Xc; have [->|T_gt0] := posnP T.
  by rewrite big_geq // !mul0r addr0 ln1 mulr0.
have pdλ := pd_scalar d λ0.
apply: le_trans (@sum_leverage (fun=> λ%:M) T T_gt0 pdλ (fun _ _ => loewner_refl _)) _.
apply: ln_det_le_mean => //; first exact: covar_pd.
  by rewrite ltr_wpDr ?ltr01 // divr_ge0 // mulr_ge0 // ltW.
have [d0|d_gt0] := posnP d.
  by rewrite [in X in _ <= X]d0 mul0r [\tr _]big1 // => -[i lt_id]; exfalso; rewrite d0 in lt_id.
rewrite mulrA mulrDr mulr1 [X in _ <= _ + X]mulrC divfK ?lt0r_neq0 ?mulr_gt0 ?ltr0n //.
rewrite mxtraceD mxtrace_scalar !mulr_natl lerD2l raddf_sum /=.
rewrite -[X in c *+ X]/(T.+1.-1) -subn1 -sumr_const_nat.
by apply: ler_sum_nat => t /Xc; rewrite sqnormE.
Qed.

Variables (y : forall t, 'cV[R]_(n t)) (T : nat) (ybar : R).
Hypothesis y_le : forall t, (1 <= t <= T)%N -> ‖y t‖² <= ybar ^+ 2.
Local Notation R_ Λ v := (regret y (multivaw X y Λ) (fun t => X t *m v) T).

Lemma sum_qform_le Λ : (forall t, (1 <= t <= T)%N -> pd (Λ t)) ->
  \sum_(1 <= t <= T) ‖y t‖²_[hat Λ t] <= ybar ^+ 2 * \sum_(1 <= t <= T) \tr (hat Λ t).
Proof.
move=> pdΛ; rewrite mulr_sumr; apply: ler_sum_nat => t tT.
have psd_hat : psd (hat Λ t) by apply/psd_conj/pd_psd/pd_inv/covar_pd/pdΛ.
apply: le_trans (qform_le_trace _ psd_hat) _.
by rewrite mulrC ler_wpM2r ?psd_trace ?y_le.
Qed.

Section Nondecreasing.
Variable Λ : nat -> 'M[R]_d.
Hypotheses (T_gt0 : (1 <= T)%N) (pdΛ1 : pd (Λ 1)).
Hypothesis leΛ : forall t, (1 <= t < T)%N -> Λ t ⪯ Λ t.+1.

Theorem regret_le_ln_det v :
  R_ Λ v <= ‖v‖²_[Λ T] + ybar ^+ 2 * ln (\det (covar X Λ T) / \det (Λ 1)).
Proof.
apply: le_trans (regret_le_leverage X y pdΛ1 leΛ v T_gt0) _; rewrite lerD2l.
apply: le_trans (sum_qform_le (nondecreasing_pd pdΛ1 leΛ)) _.
by rewrite ler_wpM2l ?sqr_ge0 ?sum_leverage.
Qed.

Theorem regret_le_ln_eig v : R_ Λ v <=
  ‖v‖²_[Λ T] + ybar ^+ 2 * \sum_(1 <= i <= d) ln (eig i (covar X Λ T) / eig i (Λ 1)).
Proof.
rewrite sum_ln_eig ?regret_le_ln_det //.
by apply/covar_pd/(nondecreasing_pd pdΛ1 leΛ); rewrite T_gt0 /=.
Qed.

End Nondecreasing.

Theorem regret_le_scalar λ Xbar v : 0 < λ ->
  (forall t, (1 <= t <= T)%N -> ‖X t‖² <= Xbar ^+ 2) ->
  R_ (fun=> λ%:M) v <=
  λ * ‖v‖² + d%:R * ybar ^+ 2 * ln (1 + T%:R * Xbar ^+ 2 / (d%:R * λ)).
Proof.
move=> λ0 X_le; have pdλ := pd_scalar d λ0.
apply: le_trans (regret_le_leverage_const X y T v pdλ) _; rewrite qform_scalar lerD2l.
apply: le_trans (@sum_qform_le (fun=> λ%:M) (fun _ _ => pdλ)) _.
by rewrite [d%:R * ybar ^+ 2]mulrC -[X in _ <= X]mulrA ler_wpM2l ?sum_leverage_scalar ?sqr_ge0.
Qed.

End RegretBounds.
