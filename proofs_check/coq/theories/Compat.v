(* All that differs between the versions of MathComp, for these proofs.       *)
(*                                                                            *)
(* The proofs use the names of MathComp 2. Each line below gives one such     *)
(* name to the library's lemma, under whichever of its two names the library  *)
(* offers. No statement of Paper.v mentions anything from this file.          *)
(*                                                                            *)
(* It also exports the parts of MathComp that the proofs use. The file order  *)
(* is left unopened: on MathComp 2 that halves the time to compile a file.    *)
From mathcomp Require order.
From mathcomp Require Export ssreflect ssrfun ssrbool eqtype ssrnat seq path div choice fintype.
From mathcomp Require Export bigop ssralg ssrnum ssrint poly zmodp matrix mxalgebra mxpoly.
Export order.Order.TTheory GRing.Theory Num.Theory.

(* From MathComp 2.6 on, rewrite leaves its side conditions before the main   *)
(* goal. This gives all versions that order, in each file that loads this.    *)
Global Unset SsrOldRewriteGoalsOrder.

Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Definition ge_max := ltac:(exact @ge_max || exact @le_maxl).
Definition ge_min := ltac:(exact @ge_min || exact @le_minl).
Definition gerDl := ltac:(exact @gerDl || exact @ger_addl).
Definition le_max := ltac:(exact @le_max || exact @le_maxr).
Definition lerB := ltac:(exact @lerB || exact @ler_sub).
Definition lerBlDr := ltac:(exact @lerBlDr || exact @ler_subl_addr).
Definition lerBrDl := ltac:(exact @lerBrDl || exact @ler_subr_addl).
Definition lerBrDr := ltac:(exact @lerBrDr || exact @ler_subr_addr).
Definition lerD := ltac:(exact @lerD || exact @ler_add).
Definition lerD2l := ltac:(exact @lerD2l || exact @ler_add2l).
Definition lerD2r := ltac:(exact @lerD2r || exact @ler_add2r).
Definition lerDl := ltac:(exact @lerDl || exact @ler_addl).
Definition lerDr := ltac:(exact @lerDr || exact @ler_addr).
Definition lerN2 := ltac:(exact @lerN2 || exact @ler_opp2).
Definition lerNl := ltac:(exact @lerNl || exact @ler_oppl).
Definition lerNr := ltac:(exact @lerNr || exact @ler_oppr).
Definition ler_normD := ltac:(exact @ler_normD || exact @ler_norm_add).
Definition ler_pM := ltac:(exact @ler_pM || exact @ler_pmul).
Definition ler_pM2l := ltac:(exact @ler_pM2l || exact @ler_pmul2l).
Definition ler_pM2r := ltac:(exact @ler_pM2r || exact @ler_pmul2r).
Definition ler_pMr := ltac:(exact @ler_pMr || exact @ler_pmulr).
Definition ler_pdivlMr := ltac:(exact @ler_pdivlMr || exact @ler_pdivl_mulr).
Definition ler_pdivrMl := ltac:(exact @ler_pdivrMl || exact @ler_pdivr_mull).
Definition ler_pdivrMr := ltac:(exact @ler_pdivrMr || exact @ler_pdivr_mulr).
Definition ler_peMr := ltac:(exact @ler_peMr || exact @ler_pemulr).
Definition ler_piMl := ltac:(exact @ler_piMl || exact @ler_pimull).
Definition ler_wpDr := ltac:(exact @ler_wpDr || exact @ler_paddr).
Definition ler_wpM2l := ltac:(exact @ler_wpM2l || exact @ler_wpmul2l).
Definition ler_wpM2r := ltac:(exact @ler_wpM2r || exact @ler_wpmul2r).
Definition ltrD2r := ltac:(exact @ltrD2r || exact @ltr_add2r).
Definition ltr_wpDr := ltac:(exact @ltr_wpDr || exact @ltr_paddr).

(* The tactic field must show that no denominator is 0. MathComp 2.6 tries    *)
(* done on each and fails if one is left; earlier versions leave them to us.  *)
(* With these hints, "by field" settles positive denominators in all of them. *)
Module PositiveDenominators.
#[export] Hint Extern 0 (is_true (_ != 0)) => solve [apply: lt0r_neq0; trivial] : core.
#[export] Hint Extern 0 (is_true ((_ != 0) && _)) => solve [apply/andP; split; trivial] : core.
End PositiveDenominators.

(* MathComp 2.3 deprecates this form of the lemma, in which the index is the ring's 0. *)
Lemma big_ord1 R idx (op : @Monoid.law R idx) F : \big[op/idx]_(i < 1) F i = F 0.
Proof. by rewrite big_ord_recl big_ord0 Monoid.mulm1; congr F; apply: val_inj. Qed.
