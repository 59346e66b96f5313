(* Facts about the real logarithm that MathComp-Analysis 0.6 lacks.           *)
From MultiVAW Require Import Compat.
From mathcomp Require Import interval reals topology normedtype sequences derive exp.

Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Import numFieldNormedType.Exports.
Local Open Scope ring_scope.

Section Logarithm.
Variable R : realType.
Implicit Types x y : R.

Lemma ln_le x y : 0 < x -> x <= y -> ln x <= ln y.
Proof. by move=> x0 xy; rewrite ler_ln // posrE (lt_le_trans x0). Qed.

(* Older libraries have this only for x >= 0. Below 0 it is the mean value theorem on [x, 0]. *)
Lemma expR_ge_addr1 x : 1 + x <= expR x.
Proof.
have [x0|x0] := leP 0 x; first exact: expR_ge1Dx.
have [|c] := @MVT R expR expR x 0 x0 (fun z _ => is_derive_expR z).
  by apply: continuous_subspaceT; apply: continuous_expR.
rewrite in_itv /= expR0 sub0r => /andP[_ c0] mean_value.
rewrite -lerBrDr addrC -lerBlDr mean_value ler_piMl ?oppr_ge0 ?ltW //.
by rewrite -expR0 ltr_expR.
Qed.

Lemma ln_le_subr1 x : 0 < x -> ln x <= x - 1.
Proof. by move=> x0; rewrite lerBrDl -[X in _ <= X]lnK ?expR_ge_addr1. Qed.

Lemma ln_prod (I : eqType) (r : seq I) (F : I -> R) :
  (forall i, i \in r -> 0 < F i) -> ln (\prod_(i <- r) F i) = \sum_(i <- r) ln (F i).
Proof.
move=> F0; have prod_gt0 : 0 < \prod_(i <- r) F i by rewrite big_seq prodr_gt0.
apply: expR_inj; rewrite lnK ?posrE //.
rewrite (big_morph _ (@expRD R) (@expR0 R)).
by apply: eq_big_seq => i /F0 Fi; rewrite lnK.
Qed.

Lemma ln_power n x : 0 < x -> ln (x ^+ n) = ln x *+ n.
Proof.
by move=> x0; rewrite -[in LHS](subn0 n) -prodr_const_nat ln_prod // sumr_const_nat subn0.
Qed.

End Logarithm.
