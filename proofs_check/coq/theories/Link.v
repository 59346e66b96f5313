(* Deciding, on a game with integer data, whether given forecasts are those   *)
(* of the learners of Learners.v, over any ordered field. Inverses come with  *)
(* the game and are checked, so nothing in a game is trusted.                 *)
(*                                                                            *)
(*     agrees R g == in each round of g, the learner's forecast is the stated *)
(*    certified g == the inverses in g are right, and no denominator is 0     *)
(*      matches g == agrees R g, computed; the two are equivalent (agreesP)   *)
From Coq Require Import BinInt.
From MultiVAW Require Import Compat.
From mathcomp Require Import mxtens ssrZ.
From MultiVAW Require Import Euclid Projection Kronecker Learners MatrixModel Hierarchies.
From MultiVAW Require Import IntegerMatrix.

Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Local Open Scope ring_scope.

Record fraction := Fraction { num : zmx; den : Z }.

(* features is X_t for MultiVAW and the column x_t for the others. Only MultiVAW-OHF reads *)
(* summing; VAW and MetaVAW ignore regularizer. inverse is that of the matrix to be solved. *)
Record round := Round {
  rows : nat; features : zmx; summing : zmx; response : zmx; regularizer : zmx;
  inverse : fraction; stated : fraction }.

(* MetaVAW's S (num K) / (den K) is the projection on Im S. *)
Variant learner :=
  | MultiVAW (d : nat)
  | MultiVAWOHF (d m : nat)
  | VAW (d : nat) (λ : Z)
  | MetaVAW (n d m : nat) (S : zmx) (λ : Z) (K : fraction).

Record game := Game { player : learner; rounds : seq round }.

Section Link.
Variables (R : realFieldType) (g : game).

Let zero := Fraction (zscalar 0) 0.
Definition at_round t := nth (Round 0 (num zero) (num zero) (num zero) (num zero) zero zero)
  (rounds g) t.-1.
Definition times := iota 1 (size (rounds g)).

Local Notation mx := (mx R).
Local Notation n_ t := (rows (at_round t)).
Local Notation x_ t := (features (at_round t)).
Local Notation S_ t := (summing (at_round t)).
Local Notation y_ t := (response (at_round t)).
Local Notation Λ_ t := (regularizer (at_round t)).
Local Notation inv_ t := (inverse (at_round t)).
Local Notation stated_ t := (stated (at_round t)).
Local Notation value m n f := ((of_Z R (den f))^-1 *: mx m n (num f)).

Definition agrees_at t :=
  match player g with
  | MultiVAW d =>
    multivaw (fun s => mx (n_ s) d (x_ s)) (fun s => mx (n_ s) 1 (y_ s))
             (fun s => mx d d (Λ_ s)) t = value (n_ t) 1 (stated_ t)
  | MultiVAWOHF d m =>
    multivaw_ohf (fun s => mx (n_ s) d (S_ s)) (fun s => mx m 1 (x_ s))
                 (fun s => mx (n_ s) 1 (y_ s)) (fun s => mx (m * d) (m * d) (Λ_ s)) t
    = value (n_ t) 1 (stated_ t)
  | VAW d λ =>
    (vaw (fun s => mx d 1 (x_ s)) (fun s => mx 1 1 (y_ s) 0 0) (of_Z R λ) t)%:M
    = value 1 1 (stated_ t)
  | MetaVAW n d m H λ _ =>
    metavaw (mx n d H) (fun s => mx m 1 (x_ s)) (fun s => mx n 1 (y_ s)) (of_Z R λ) t
    = value n 1 (stated_ t)
  end.

Definition agrees := forall t, t \in times -> agrees_at t.

(* The same learners on integers. *)

Definition zcovar (n : nat -> nat) X Λ t :=
  zadd Λ (zsum (index_iota 1 t.+1) (fun s => zmul (n s) (ztr (X s)) (X s))).

Definition zmultivaw d (n : nat -> nat) X y t :=
  let b := zsum (index_iota 1 t) (fun s => zmul (n s) (ztr (X s)) (y s)) in
  zmul d (X t) (zmul d (num (inv_ t)) b).

Definition zbase m t :=
  let B := zsum (index_iota 1 t) (fun s => zmul 1 (y_ s) (ztr (x_ s))) in
  zmul m (zmul m B (num (inv_ t))) (x_ t).

Let design d s := ztens (n_ s) d (ztr (x_ s)) (S_ s).
Let inverts d A t := zinverse d A (num (inv_ t)) (den (inv_ t)).
Let inverts_outer m λ t := inverts m (zcovar (fun=> 1%N) (fun s => ztr (x_ s)) (zscalar λ) t) t.

Definition projects n d H K (P := zmul d H (num K)) :=
  [&& den K != 0, zeq n n (ztr P) P & zeq n d (zmul n P H) (zscale (den K) H)].

Definition certified_at t := (den (stated_ t) != 0) &&
  match player g with
  | MultiVAW d => inverts d (zcovar (fun s => n_ s) (fun s => x_ s) (Λ_ t) t) t
  | MultiVAWOHF d m => inverts (m * d) (zcovar (fun s => 1 * n_ s)%N (design d) (Λ_ t) t) t
  | VAW d λ => inverts_outer d λ t
  | MetaVAW n d m H λ K => inverts_outer m λ t && projects n d H K
  end.

Definition matches_at t :=
  let equal n A p B := zeq n 1 (zscale (den (stated_ t)) A) (zscale p B) in
  let q := den (inv_ t) in let B := num (stated_ t) in
  match player g with
  | MultiVAW d => equal (n_ t) (zmultivaw d (fun s => n_ s) (fun s => x_ s) (fun s => y_ s) t) q B
  | MultiVAWOHF d m =>
    let y s := zvec (n_ s) (y_ s) in
    equal (1 * n_ t)%N (zmultivaw (m * d) (fun s => 1 * n_ s)%N (design d) y t) q (zvec (n_ t) B)
  | VAW d _ => equal 1%N (zbase d t) q B
  | MetaVAW n d m H _ K => equal n (zmul n (zmul d H (num K)) (zbase m t)) (den K * q) B
  end.

Definition certified := all certified_at times.
Definition matches := all matches_at times.

Lemma mx_covar d n X Λ t : mx d d (zcovar n X Λ t) =
  mx d d Λ + \sum_(1 <= s <= t) (mx (n s) d (X s))^T *m mx (n s) d (X s).
Proof. by rewrite mx_add mx_sum; under eq_bigr do rewrite mx_mul mx_tr. Qed.

Lemma multivaw_value d n zX zy zΛ X y Λ t :
  (forall s, mx (n s) d (zX s) = X s) -> (forall s, mx (n s) 1 (zy s) = y s) ->
  mx d d zΛ = Λ t -> inverts d (zcovar n zX zΛ t) t ->
  multivaw X y Λ t = (of_Z R (den (inv_ t)))^-1 *: mx (n t) 1 (zmultivaw d n zX zy t).
Proof.
move=> XE yE ΛE /(mx_inverse R); rewrite mx_covar ΛE; under eq_bigr do rewrite XE.
rewrite /multivaw /theta => ->; rewrite -scalemxAl -scalemxAr !mx_mul mx_sum XE.
rewrite /moment sum_before; congr (_ *: (_ *m (_ *m _))).
by apply: eq_bigr => s _; rewrite mx_mul mx_tr XE yE.
Qed.

Lemma base_value n m λ t : inverts_outer m λ t ->
  \col_i vaw (fun s => mx m 1 (x_ s)) (fun s => mx n 1 (y_ s) i 0) (of_Z R λ) t =
  (of_Z R (den (inv_ t)))^-1 *: mx n 1 (zbase m t).
Proof.
move/(mx_inverse R); rewrite mx_covar mx_scalar; under eq_bigr do rewrite mx_tr trmxK.
rewrite (base_forecasts _ (fun s => mx n 1 (y_ s))) /outer_sum => ->.
rewrite -scalemxAr -scalemxAl; congr (_ *: _); rewrite [RHS]mx_mul; congr (_ *m _).
rewrite [RHS]mx_mul mx_sum; congr (_ *m _).
by apply: eq_bigr => s _; rewrite mx_mul mx_tr.
Qed.

Lemma projection_value n d H K : projects n d H K ->
  orthoproj (mx n d H) = (of_Z R (den K))^-1 *: mx n n (zmul d H (num K)).
Proof.
case/and3P=> /(of_Z_neq0 R) K0 /(zeqP R) + /(zeqP R); rewrite mx_tr mx_scale !mx_mul.
move=> symP PH; rewrite scalemxAr; apply: orthoproj_unique; rewrite -scalemxAr.
  by rewrite linearZ /= symP.
by rewrite -scalemxAl PH scalerK.
Qed.

Lemma agrees_atP t : certified_at t -> reflect (agrees_at t) (matches_at t).
Proof.
rewrite /certified_at /agrees_at /matches_at => /andP[p0].
case: (player g) => [d|d m|d λ|n d m H λ K].
- move=> inv; have /andP[q0 _] := inv.
  by rewrite (multivaw_value (zy := fun s => y_ s) _ _ _ inv) //; apply: fractionP.
- move=> inv; have /andP[q0 _] := inv; apply: (equivP (fractionP R _ _ _ _ q0 p0)).
  rewrite mx_vec -vecZ /multivaw_ohf.
  rewrite (multivaw_value (zy := fun s => zvec (n_ s) (y_ s)) _ _ _ inv) //;
    try by move=> s; (exact: mx_vec) || rewrite mx_tens mx_tr.
  by split=> [->|<-]; rewrite (vecK, unvecK).
- move=> inv; have /andP[q0 _] := inv; apply: (equivP (fractionP R _ _ _ _ q0 p0)).
  by rewrite -(base_value 1 inv) [\col__ _]mx11_scalar mxE.
case/andP=> inv proj; have /andP[q0 _] := inv; have /andP[K0 _] := proj.
apply: (equivP (fractionP R _ _ _ _ (mulf_neq0 K0 q0) p0)).
rewrite /metavaw (base_value n inv) (projection_value proj) mx_mul.
by rewrite -scalemxAl -scalemxAr scalerA of_ZM invfM.
Qed.

Theorem agreesP : certified -> reflect agrees matches.
Proof.
move/allP=> ok; apply: (iffP allP) => all_t t tT; apply/(agrees_atP (ok t tT)); exact: all_t.
Qed.

Corollary accept : certified && matches = true -> agrees.
Proof. by case/andP=> ok /(agreesP ok). Qed.

Corollary reject : certified && ~~ matches = true -> ~ agrees.
Proof. by case/andP=> ok /(agreesP ok). Qed.

End Link.
