(* Corollary 4.4 and Example 4.7.                                             *)
From MultiVAW Require Import Compat.
From mathcomp Require Import mxtens reals exp.
From MultiVAW Require Import Euclid PosDef Eigenvalues Logarithm Kronecker.
From MultiVAW Require Import Learners RegretBounds Hierarchies SharpBounds.

Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Local Open Scope ring_scope.

Section HierarchyBounds.
Variables (R : realType) (d m T : nat) (xbar ybar λ : R).
Hypothesis λ0 : 0 < λ.

Let growth := T%:R * xbar ^+ 2 / (m%:R * λ).

Let growth_ge0 : 0 <= growth.
Proof. by rewrite divr_ge0 // mulr_ge0 ?ler0n ?sqr_ge0 // ltW. Qed.

Section Regret.
Variable x : nat -> 'cV[R]_m.
Hypothesis x_le : forall t, (1 <= t <= T)%N -> ‖x t‖² <= xbar ^+ 2.

Theorem multivaw_ohf_regret (n : nat -> nat) (S : forall t, 'M[R]_(n t, d)) y Sbar Θ :
  (forall t, (1 <= t <= T)%N -> ‖y t‖² <= ybar ^+ 2) ->
  (forall t, (1 <= t <= T)%N -> ‖S t‖² <= Sbar ^+ 2) ->
  regret y (multivaw_ohf S x y (fun=> λ%:M)) (fun t => S t *m Θ *m x t) T <= λ * ‖Θ‖² +
    (d * m)%:R * ybar ^+ 2 * ln (1 + T%:R * xbar ^+ 2 * Sbar ^+ 2 / ((d * m)%:R * λ)).
Proof.
move=> y_le S_le; rewrite regret_ohf -sqnorm_vec [(d * m)%N]mulnC -(mulrA T%:R) -exprMn.
apply: (@regret_le_scalar _ _ _ (fun t => (x t)^T *t S t)) => [t tT||t tT].
- by rewrite sqnorm_vec y_le.
- exact: λ0.
by rewrite sqnorm_tens sqnorm_tr exprMn ler_pM ?sqnorm_ge0 ?x_le ?S_le.
Qed.

(* The logarithm in (7) is at least that of the sharp bound, and so is its factor. *)
Theorem metavaw_regret n (S : 'M[R]_(n, d)) (y : nat -> 'cV_n) Θ :
  (forall t, (1 <= t <= T)%N -> ‖y t‖² <= ybar ^+ 2) -> injmx S ->
  regret y (metavaw S x y λ) (fun t => S *m Θ *m x t) T <= λ * ‖S *m Θ‖² +
    (d * m)%:R * ybar ^+ 2 * ln ((1 + growth) * (‖S‖² / (d%:R * eig d (S^T *m S)))).
Proof.
move=> y_le /pd_gram pdS; have [d0|d_gt0] := posnP d.
  have S0 : S = 0 by apply/matrixP => i [j lt_jd]; exfalso; rewrite d0 in lt_jd.
  rewrite (regret_zero_hierarchy _ _ _ _ S0 (metavaw_coherent x y λ S)).
  by rewrite [in (d * m)%N]d0 !mul0r addr0 mulr_ge0 ?sqnorm_ge0 ?ltW.
apply: le_trans (sharp_metavaw_regret x_le S y_le Θ λ0) _; rewrite lerD2l -/growth.
have growth1 : 1 <= 1 + growth by rewrite lerDl growth_ge0.
apply: ler_pM; first by rewrite mulr_ge0 ?ler0n ?sqr_ge0.
- exact: ln_ge0.
- by rewrite ler_wpM2r ?sqr_ge0 // ler_nat leq_pmull.
apply: ln_le (lt_le_trans ltr01 growth1) (ler_peMr (le_trans ler01 growth1) _).
have : 0 < d%:R * eig d (S^T *m S) by rewrite mulr_gt0 ?ltr0n // (eig_gt0 pdS) // d_gt0 /=.
by move/ler_pdivlMr->; rewrite mul1r sqnormE; apply: trace_ge_eig pdS.1.
Qed.

End Regret.

Section TwinLeaves.
Variables (k : nat) (S' : 'M[R]_(k, d)) (i j : 'I_d).
Hypotheses (ij : i != j) (twins : col i S' = col j S').
Let S := col_mx S' 1%:M.

Lemma sqnorm_summing p (Z : 'M_(d, p)) : ‖S *m Z‖² = ‖S' *m Z‖² + ‖Z‖².
Proof. by rewrite mul_col_mx sqnorm_col_mx mul1mx. Qed.

Lemma twin_leaves_eig : eig d (S'^T *m S') = 0 /\ eig d (S^T *m S) = 1.
Proof.
have d_gt0 : (0 < d)%N by apply: leq_ltn_trans (ltn_ord i).
pose u : 'cV[R]_d := delta_mx i 0 - delta_mx j 0.
have S'u : S' *m u = 0 by rewrite mulmxBr -!colE twins subrr.
have u0 : u != 0.
  by apply/eqP => /colP/(_ i)/eqP; rewrite !mxE !eqxx (negPf ij) subr0 oner_eq0.
split; apply: (eig_min_eq (psd_gram _).1 d_gt0 _ u0) => [v|]; rewrite qform_gram.
- by rewrite mul0r sqnorm_ge0.
- by rewrite S'u sqnorm0 mul0r.
- by rewrite sqnorm_summing mul1r lerDr sqnorm_ge0.
by rewrite sqnorm_summing S'u sqnorm0 add0r mul1r.
Qed.

Theorem twin_leaves_bounds (Θ : 'M_(d, m)) :
  [/\ eig d (S'^T *m S') = 0, eig d (S^T *m S) = 1, λ * ‖Θ‖² <= λ * ‖S *m Θ‖²
    & (d * m)%:R * ybar ^+ 2 * ln (1 + T%:R * xbar ^+ 2 * ‖S‖² / ((d * m)%:R * λ)) <=
      (d * m)%:R * ybar ^+ 2 * ln ((1 + growth) * (‖S‖² / (d%:R * eig d (S^T *m S))))].
Proof.
have [-> ->] := twin_leaves_eig; split; [by [] | by [] | |].
  by rewrite ler_pM2l // sqnorm_summing lerDr sqnorm_ge0.
have d_gt0 : 0 < d%:R :> R by rewrite ltr0n (leq_ltn_trans _ (ltn_ord i)).
have ratio1 : 1 <= ‖S‖² / d%:R.
  by rewrite ler_pdivlMr // mul1r sqnorm_col_mx sqnorm1 lerDr sqnorm_ge0.
apply: ler_wpM2l; first by rewrite mulr_ge0 ?ler0n ?sqr_ge0.
rewrite mulr1 [(d * m)%N]mulnC natrM [m%:R * _ * λ]mulrAC -mulf_div -/growth.
apply: ln_le; last by rewrite mulrDl mul1r lerD2r.
exact: ltr_wpDr (mulr_ge0 growth_ge0 (le_trans ler01 ratio1)) ltr01.
Qed.

End TwinLeaves.
End HierarchyBounds.
