(* Theorem 3.1 without the charge for the growth of Λ. The paper's proof, in  *)
(* Appendix C.1, displays the terms of the first bound, and then loosens them *)
(* so that they telescope. Only the middle bound, with Λ_1 for Λ_t, is ours.  *)
From MultiVAW Require Import Compat.
From mathcomp Require Import reals exp.
From MultiVAW Require Import Euclid PosDef Spectral Eigenvalues LogDet.
From MultiVAW Require Import Learners ClosedForm RegretIdentity RegretBounds.

Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Local Open Scope ring_scope.

Section Monotony.
Variable R : realType.

Lemma loewner_addr n (A B C : 'M[R]_n) : A ⪯ B -> A + C ⪯ B + C.
Proof. by rewrite opprD addrACA subrr addr0. Qed.

Lemma ln_det_le n (A B : 'M[R]_n) : pd A -> A ⪯ B -> ln (\det A) <= ln (\det B).
Proof.
move=> pdA AB; have pdB := pd_loewner pdA AB; rewrite -subr_ge0 -ln_det_div //.
apply: le_trans (trace_le_ln_det pdB pdA).
by rewrite psd_trace_mul //; apply/pd_psd/pd_inv.
Qed.

Lemma loewner_inv n (A B : 'M[R]_n) : pd A -> A ⪯ B -> invmx B ⪯ invmx A.
Proof.
move=> pdA AB; have pdB := pd_loewner pdA AB.
split=> [|v]; first by rewrite linearB /= (pd_inv pdA).1 (pd_inv pdB).1.
have inverseE (C : 'M_n) : pd C -> ‖v‖²_[invmx C] = ‖invmx C *m v‖²_[C].
  by move=> pdC; rewrite !qformE mulKVmx ?pd_unit // dotC.
rewrite qformBl subr_ge0 !inverseE //; set w := invmx B *m v.
have := AB.2 w; rewrite qformBl subr_ge0 -(lerD2r (- (2%:R * dot w v))).
rewrite !complete_square // subrr qform0 sub0r => gap; rewrite -lerN2; apply: le_trans gap.
by rewrite lerDr (pd_psd pdA).2.
Qed.

(* Sylvester's identity, from two triangular factorisations of one block matrix. *)
Lemma det_add_gram k n (Z : 'M[R]_(k, n)) A : A \in unitmx ->
  \det (A + Z^T *m Z) = \det A * \det (1%:M + Z *m invmx A *m Z^T).
Proof.
move=> uA; have /(congr1 determinant) :
    block_mx (A + Z^T *m Z) (- Z^T) 0 1%:M *m block_mx 1%:M 0 Z 1%:M =
    block_mx 1%:M 0 (Z *m invmx A) 1%:M *m block_mx A (- Z^T) 0 (1%:M + Z *m invmx A *m Z^T).
  rewrite !mulmx_block !(mulmx0, mul0mx, mulmx1, mul1mx, addr0, add0r) mulmxKV //.
  by rewrite mulNmx mulmxN addrK (addrC 1%:M) addKr.
by rewrite !det_mulmx det_ublock 2!det_lblock det_ublock !det1 !mulr1 mul1r.
Qed.

(* The same rows raise ln det by less when they are added to a larger matrix. *)
Lemma ln_det_gain_le k n (Z : 'M[R]_(k, n)) (A B : 'M[R]_n) : pd A -> A ⪯ B ->
  ln (\det (B + Z^T *m Z) / \det B) <= ln (\det (A + Z^T *m Z) / \det A).
Proof.
move=> pdA AB; have pdB := pd_loewner pdA AB.
rewrite !det_add_gram ?pd_unit // ![_ * _ / _]mulrAC !divff ?lt0r_neq0 ?pd_det // !mul1r.
apply: ln_det_le; first by apply/pdD/psd_conj/pd_psd/pd_inv => //; apply/pd_scalar/ltr01.
rewrite ![1%:M + _]addrC; apply: loewner_addr.
by rewrite -mulmxBl -mulmxBr; apply/psd_conj/loewner_inv.
Qed.

End Monotony.

Section ChangingRegulariser.
Variables (R : realType) (d T : nat) (n : nat -> nat).
Variables (X : forall t, 'M[R]_(n t, d)) (Λ : nat -> 'M[R]_d).
Hypotheses (T_gt0 : (1 <= T)%N) (pdΛ1 : pd (Λ 1%N)).
Hypothesis leΛ : forall t, (1 <= t < T)%N -> Λ t ⪯ Λ t.+1.

Let G t := \sum_(1 <= s <= t) (X s)^T *m X s.
Let gain L t := ln (\det (L + G t) / \det (L + G t.-1)).
Let pdΛ := nondecreasing_pd pdΛ1 leΛ.

Let pd_plus_G L t : pd L -> pd (L + G t).
Proof. exact: (@covar_pd _ _ _ X (fun=> L)). Qed.

Let plus_GS L t : L + G t.+1 = L + G t + (X t.+1)^T *m X t.+1.
Proof. by rewrite /G big_nat_recr //= addrA. Qed.

Let first_le t : (1 <= t <= T)%N -> Λ 1%N ⪯ Λ t.
Proof.
elim: t => [|[|t] IHt] //= tT; first exact: loewner_refl.
by have := psdD (leΛ (t := t.+1) tT) (IHt (ltnW tT)); rewrite addrA subrK.
Qed.

Let sum_gain L : pd L -> \sum_(1 <= t <= T) gain L t = ln (\det (L + G T) / \det L).
Proof.
move=> pdL; rewrite big_add1 /=.
rewrite (eq_bigr _ (fun t _ => ln_det_div (pd_plus_G t.+1 pdL) (pd_plus_G t pdL))).
rewrite (telescope_sumr (fun t => ln (\det (L + G t)))) // [G 0]big_geq // addr0.
by rewrite ln_det_div //; apply: pd_plus_G.
Qed.

Theorem sharp_regret y ybar v (sharp := \sum_(1 <= t <= T) gain (Λ t) t)
    (frozen := ln (\det (Λ 1%N + G T) / \det (Λ 1%N)))
    (printed := \sum_(1 <= i <= d) ln (eig i (covar X Λ T) / eig i (Λ 1%N))) :
  (forall t, (1 <= t <= T)%N -> ‖y t‖² <= ybar ^+ 2) ->
  [/\ regret y (multivaw X y Λ) (fun t => X t *m v) T <= ‖v‖²_[Λ T] + ybar ^+ 2 * sharp,
      sharp <= frozen, frozen <= printed & (forall t, Λ t = Λ 1%N) -> sharp = printed].
Proof.
move=> y_le; have TT : (1 <= T <= T)%N by rewrite T_gt0 /=.
have pdA := pd_plus_G T (pdΛ TT); rewrite /printed sum_ln_eig //; split.
- apply: le_trans (regret_le_leverage X y pdΛ1 leΛ v T_gt0) _; rewrite lerD2l.
  apply: le_trans (sum_qform_le X y_le pdΛ) _; rewrite ler_wpM2l ?sqr_ge0 //.
  apply: ler_sum_nat => -[|t] // /pdΛ pdΛt; rewrite /gain ln_det_div; try exact: pd_plus_G.
  by apply: leverage_le_ln_det (pd_plus_G t pdΛt) (psd0 _ _) _; rewrite addr0 -plus_GS.
- rewrite /frozen -sum_gain //; apply: ler_sum_nat => -[|t] // tT; rewrite /gain !plus_GS.
  by apply: ln_det_gain_le; [apply: pd_plus_G | apply/loewner_addr/first_le].
- have pdF := pd_plus_G T pdΛ1; rewrite /frozen !ln_det_div // lerD2r.
  by apply: ln_det_le => //; apply/loewner_addr/first_le.
by move=> ΛE; rewrite /covar (ΛE T) -sum_gain //; apply: eq_bigr => t _; rewrite ΛE.
Qed.

End ChangingRegulariser.
