(* Facts about the real logarithm that MathComp-Analysis 0.6 lacks.           *)
From mathcomp Require Import all_ssreflect all_algebra.
From mathcomp Require Import reals topology normedtype sequences derive exp.

Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Import Order.TTheory GRing.Theory Num.Theory numFieldNormedType.Exports.
Local Open Scope ring_scope.

Section Logarithm.
Variable R : realType.
Implicit Types x y : R.

Lemma ln_le x y : 0 < x -> x <= y -> ln x <= ln y.
Proof. by move=> x0 xy; rewrite ler_ln // posrE (lt_le_trans x0). Qed.

(* The library has this for x >= 0. Below 0 it is the mean value theorem on [x, 0]. *)
Lemma expR_ge_addr1 x : 1 + x <= expR x.
Proof.
have [|x0] := leP 0 x; first exact: expR_ge1Dx.
have [|c] := @MVT R expR expR x 0 x0 (fun z _ => is_derive_expR z).
  by apply: continuous_subspaceT; apply: continuous_expR.
rewrite in_itv /= expR0 sub0r => /andP[_ c0] mean_value.
rewrite -ler_subr_addr addrC -ler_subl_addr mean_value ler_pimull ?oppr_ge0 ?ltW //.
by rewrite -expR0 ltr_expR.
Qed.

Lemma ln_le_subr1 x : 0 < x -> ln x <= x - 1.
Proof. by move=> x0; rewrite ler_subr_addl -[X in _ <= X]lnK ?expR_ge_addr1. Qed.

Lemma ln_prod (I : eqType) (r : seq I) (F : I -> R) :
  (forall i, i \in r -> 0 < F i) -> ln (\prod_(i <- r) F i) = \sum_(i <- r) ln (F i).
Proof.
move=> F0; rewrite -[RHS]expK; congr ln.
rewrite (big_morph _ (@expRD R) (@expR0 R)).
by apply: eq_big_seq => i /F0 Fi; rewrite lnK.
Qed.

End Logarithm.
