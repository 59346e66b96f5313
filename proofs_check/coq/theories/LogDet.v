(* Inequalities between the trace and the logarithm of the determinant.       *)
From MultiVAW Require Import Compat.
From mathcomp Require Import reals exp.
From MultiVAW Require Import Euclid PosDef Spectral Eigenvalues Logarithm.

Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Local Open Scope ring_scope.

Section LogDet.
Variables (R : realType) (n : nat).
Implicit Types A B : 'M[R]_n.

Lemma ln_det A : pd A -> ln (\det A) = \sum_(1 <= i <= n) ln (eig i A).
Proof.
move=> pdA; rewrite (eig_det pdA.1) ln_prod // => i.
by rewrite mem_index_iota; apply: eig_gt0.
Qed.

Lemma ln_det_div A B : pd A -> pd B -> ln (\det A / \det B) = ln (\det A) - ln (\det B).
Proof. by move=> pdA pdB; rewrite ln_div // posrE pd_det. Qed.

Lemma sum_ln_eig A B : pd A -> pd B ->
  \sum_(1 <= i <= n) ln (eig i A / eig i B) = ln (\det A / \det B).
Proof.
move=> pdA pdB; rewrite ln_det_div // !ln_det // -sumrB; apply: eq_big_nat => i range_i.
by rewrite ln_div // posrE eig_gt0.
Qed.

Lemma ln_det_le_trace A : pd A -> ln (\det A) <= \tr A - n%:R.
Proof.
move=> pdA; rewrite ln_det // (eig_trace pdA.1).
rewrite -[X in X%:R]/(n.+1.-1) -subn1 -sumr_const_nat -sumrB.
by apply: ler_sum_nat => i range_i; apply/ln_le_subr1/eig_gt0.
Qed.

(* The previous lemma at C B C, where C is the square root of A^-1. *)
Lemma trace_le_ln_det A B : pd A -> pd B ->
  \tr (invmx A *m (A - B)) <= ln (\det A / \det B).
Proof.
move=> pdA pdB; have [C [symC _] CC] := psd_sqrt (pd_psd (pd_inv pdA)).
have uC : C^T \in unitmx.
  by have := pd_unit (pd_inv pdA); rewrite symC -CC unitmx_mul andbb.
have := ln_det_le_trace (pd_conj (unit_injmx uC) pdB).
rewrite symC mxtrace_mulC mulmxA CC !det_mulmx mulrAC -det_mulmx CC det_inv mulrC.
rewrite mulmxBr (mulVmx (pd_unit pdA)) [\tr (1%:M - _)]raddfB /= mxtrace1.
rewrite (ln_det_div pdA pdB) (ln_det_div pdB pdA).
by rewrite -lerN2 !opprB.
Qed.

(* The arithmetic-geometric mean inequality for the eigenvalues of A / a. *)
Lemma ln_det_le_mean A a c : pd A -> 0 < a -> 0 < c -> \tr A <= n%:R * (a * c) ->
  ln (\det A / \det (a%:M : 'M_n)) <= n%:R * ln c.
Proof.
move=> pdA a0 c0 trA; have ac0 := mulr_gt0 a0 c0.
have := trace_le_ln_det (pd_scalar n ac0) pdA.
rewrite !ln_det_div //; try exact: pd_scalar.
rewrite !det_scalar !ln_power // lnM // invmx_scalar mul_scalar_mx mxtraceZ raddfB /=.
rewrite mxtrace_scalar mulrnDl => gap; rewrite -subr_ge0 opprB addrA mulr_natl.
rewrite [_ + ln a *+ n]addrC; apply: le_trans gap.
by rewrite mulr_ge0 ?invr_ge0 ?(ltW ac0) // subr_ge0 -mulr_natl.
Qed.

End LogDet.
