(* Bounds for a fixed hierarchy without the factor d. The paper's (10) bounds *)
(* X_t A_t^-1 X_t^T by its top eigenvalue, and then by its trace. These       *)
(* bounds stop at the eigenvalue.                                             *)
From MultiVAW Require Import Compat.
From mathcomp Require Import mxtens reals exp ring.
From MultiVAW Require Import Euclid PosDef Eigenvalues Projection Kronecker.
From MultiVAW Require Import Learners ClosedForm RegretIdentity RegretBounds.
From MultiVAW Require Import MatrixModel Hierarchies.

Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Local Open Scope ring_scope.

Section SharpBounds.
Variables (R : realType) (m : nat) (x : nat -> 'cV[R]_m) (T : nat) (xbar ybar : R).
Hypothesis x_le : forall t, (1 <= t <= T)%N -> ‖x t‖² <= xbar ^+ 2.

Section OperatorBound.
Variables (n d : nat) (S : 'M[R]_(n, d)) (λ c : R).
Hypotheses (λ0 : 0 < λ) (c0 : 0 < c) (S_le : forall Z : 'M_(d, m), ‖S *m Z‖² <= c * ‖Z‖²).
Local Notation X := (fun t => (x t)^T *t S).
Local Notation A := (covar X (fun=> λ%:M)).
Local Notation G := (outer_sum x (λ / c)%:M).

(* u^T A^-1 u = 2 u^T w - w^T A w at w = A^-1 u, and A_t ⪰ G_t ⊗ S^T S. *)
Lemma hat_le t (z : 'cV_n) :
  ‖vec z‖²_[((x t)^T *t S) *m invmx (A t) *m ((x t)^T *t S)^T] <=
  ‖z‖² * \tr ((x t)^T *m invmx (G t) *m x t).
Proof.
have pdA : pd (A t) by apply/covar_pd/pd_scalar.
have pdG : pd (G t) by apply/outer_sum_pd/pd_scalar/divr_gt0.
rewrite qform_conj; set u := _ *m vec z; pose Ω := unvec (invmx (A t) *m u).
have -> : ‖u‖²_[invmx (A t)] = 2%:R * dot (vec Ω) u - ‖vec Ω‖²_[A t].
  by rewrite !qformE unvecK mulKVmx ?pd_unit // (dotC u) mulr_natl mulr2n addrK.
have -> : ‖z‖² * \tr ((x t)^T *m invmx (G t) *m x t) =
    dot (z *m (x t)^T) (z *m (x t)^T *m invmx (G t)).
  rewrite dot_mull !mulmxA dot_cV -mulmxA mul_scalar_mx.
  rewrite -scalemxAl dotZr -sqnormE /dot trmxK; congr (_ * _).
  by rewrite mulmxA mxtrace_mulC.
apply: le_trans (dot_young (S *m Ω) _ pdG).
rewrite -dot_mull -vec_trick dot_vec dot_mulr lerD2l lerN2.
rewrite qformDl gram_tens qform_tens mulmxDr dotDr lerD2r.
rewrite qform_scalar sqnorm_vec mul_mx_scalar dotZr -sqnormE -mulrA ler_pM2l //.
by rewrite ler_pdivrMl.
Qed.

Lemma regret_le_operator (y : nat -> 'cV_n) Θ :
  (forall t, (1 <= t <= T)%N -> ‖y t‖² <= ybar ^+ 2) ->
  regret y (multivaw_ohf (fun=> S) x y (fun=> λ%:M)) (fun t => S *m Θ *m x t) T <=
  λ * ‖Θ‖² + m%:R * ybar ^+ 2 * ln (1 + T%:R * xbar ^+ 2 * c / (m%:R * λ)).
Proof.
move=> y_le; have λc0 := divr_gt0 λ0 c0; rewrite (regret_ohf (fun=> S)).
apply: le_trans (regret_le_leverage_const X _ _ _ (pd_scalar _ λ0)) _.
rewrite qform_scalar sqnorm_vec lerD2l [m%:R * ybar ^+ 2]mulrC -[X in _ <= X]mulrA.
have tr_le t : (1 <= t <= T)%N -> ‖(x t)^T‖² <= xbar ^+ 2.
  by rewrite sqnorm_tr; apply: x_le.
have := ler_wpM2l (sqr_ge0 ybar) (sum_leverage_scalar λc0 (sqr_ge0 xbar) tr_le).
rewrite [m%:R * (λ / c)]mulrA invf_div (mulrA _ c); apply: le_trans.
rewrite mulr_sumr; apply: ler_sum_nat => t tT; apply: le_trans (hat_le _ _) _.
rewrite covar_tr trmxK ler_wpM2r ?y_le // -[X in _ *m X]trmxK.
exact/psd_trace/psd_conj/pd_psd/pd_inv/outer_sum_pd/pd_scalar.
Qed.

End OperatorBound.

Variables (n d : nat) (S : 'M[R]_(n, d)) (y : nat -> 'cV[R]_n).
Hypothesis y_le : forall t, (1 <= t <= T)%N -> ‖y t‖² <= ybar ^+ 2.
Local Notation R_ p Θ := (regret y p (fun t => S *m Θ *m x t) T).
Local Notation σ2 := (eig 1 (S^T *m S)).

Lemma regret_zero_hierarchy p Θ : S = 0 -> (forall t, exists w, p t = S *m w) -> R_ p Θ = 0.
Proof.
move=> S0 coherent; apply/eqP; rewrite subr_eq0; apply/eqP/eq_bigr => t _.
by have [w ->] := coherent t; rewrite S0 !mul0mx.
Qed.

Lemma top_eig_eq0 : σ2 = 0 -> S = 0.
Proof.
move=> σ0; apply/eqP; rewrite -sqnorm_eq0 eq_le sqnorm_ge0 andbT.
by have := sqnorm_mul_le S 1%:M; rewrite σ0 mul0r mulmx1.
Qed.

Theorem sharp_multivaw_regret λ Θ : 0 < λ ->
  R_ (multivaw_ohf (fun=> S) x y (fun=> λ%:M)) Θ <=
  λ * ‖Θ‖² + m%:R * ybar ^+ 2 * ln (1 + T%:R * xbar ^+ 2 * σ2 / (m%:R * λ)).
Proof.
move=> λ0; have := eig_ge0 1 (psd_gram S); rewrite le0r => /predU1P[σ0|σ_gt0].
  rewrite (regret_zero_hierarchy _ (top_eig_eq0 σ0) (multivaw_ohf_coherent (fun=> S) x y _)).
  by rewrite σ0 mulr0 mul0r addr0 ln1 mulr0 addr0 mulr_ge0 ?sqnorm_ge0 ?ltW.
exact: (regret_le_operator λ0 σ_gt0 (sqnorm_mul_le S) Θ y_le).
Qed.

(* MetaVAW is MultiVAW-OHF with the identity for S, run on the projected responses. *)
Theorem sharp_metavaw_regret λ Θ : 0 < λ ->
  R_ (metavaw S x y λ) Θ <=
  λ * ‖S *m Θ‖² + m%:R * ybar ^+ 2 * ln (1 + T%:R * xbar ^+ 2 / (m%:R * λ)).
Proof.
move=> λ0; pose z t := orthoproj S *m y t.
have z_le t : (1 <= t <= T)%N -> ‖z t‖² <= ybar ^+ 2.
  by move/y_le; apply/le_trans/orthoproj_le.
have I_le (Z : 'M[R]_(n, m)) : ‖1%:M *m Z‖² <= 1 * ‖Z‖² by rewrite mul1mx mul1r.
have := regret_le_operator λ0 ltr01 I_le (S *m Θ) z_le; rewrite mulr1.
apply: le_trans; rewrite /regret -!sumrB; apply: ler_sum => t _.
rewrite -metavaw_projected // mul1mx -mulmxA; have [w ->] := metavaw_coherent x y λ S t.
by rewrite (pythagoras S w) (pythagoras S (Θ *m x t)) opprD addrACA subrr addr0.
Qed.

Theorem sharp_bounds_ordered λ Θ (μ := λ / σ2) : 0 < λ -> S != 0 ->
  [/\ μ * ‖S *m Θ‖² <= λ * ‖Θ‖²,
      T%:R * xbar ^+ 2 / (m%:R * μ) = T%:R * xbar ^+ 2 * σ2 / (m%:R * λ)
    & R_ (metavaw S x y μ) Θ <=
      λ * ‖Θ‖² + m%:R * ybar ^+ 2 * ln (1 + T%:R * xbar ^+ 2 * σ2 / (m%:R * λ))].
Proof.
move=> λ0 S0; have σ_gt0 : 0 < σ2.
  by rewrite lt_def (contra_neq top_eig_eq0) // (eig_ge0 1 (psd_gram S)).
have first_le : μ * ‖S *m Θ‖² <= λ * ‖Θ‖².
  by rewrite -mulrA ler_pM2l // ler_pdivrMl // sqnorm_mul_le.
have log_eq : T%:R * xbar ^+ 2 / (m%:R * μ) = T%:R * xbar ^+ 2 * σ2 / (m%:R * λ).
  by rewrite [m%:R * μ]mulrA invf_div (mulrA _ σ2).
split; [exact: first_le | exact: log_eq |].
by apply: le_trans (sharp_metavaw_regret Θ (divr_gt0 λ0 σ_gt0)) _; rewrite log_eq lerD2r.
Qed.

End SharpBounds.
