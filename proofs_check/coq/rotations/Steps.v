(* The translated file raises nothing, and computes the functions of          *)
(* Algorithm.v. No other proof looks into the translation.                    *)
From MultiVAW Require Import Compat Plain Algorithm Rotations.

Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Local Open Scope ring_scope.

Lemma itemE T (a : T) s i : (i < size s)%N -> item s i = Some (nth a s i).
Proof. by move=> lt; rewrite /item (drop_nth a). Qed.

Lemma set_itemE T (a b : T) s i : (i < size s)%N -> set_item s i b = Some (set_nth a s i b).
Proof.
move=> lt; rewrite /set_item lt; congr Some.
by elim: s i lt => // c s IH [|i] //= /IH ->.
Qed.

Lemma eachE T U (P : pred T) (f : T -> option U) g s :
  all P s -> (forall a, P a -> f a = Some (g a)) -> each s f = Some (map g s).
Proof. by move=> + fE; elim: s => //= a s IH /andP[/fE -> /IH ->]. Qed.

Lemma each_total T U (f : T -> option U) g s :
  (forall a, f a = Some (g a)) -> each s f = Some (map g s).
Proof. by move=> fE; apply: (eachE (all_predT s)). Qed.

Lemma loop_states T S (a : T) s (state : nat -> S) body :
  (forall k, (k < size s)%N -> body (state k) (nth a s k) = Some (state k.+1)) ->
  loop s (state 0%N) body = Some (state (size s)).
Proof.
elim: s state => //= b s IH state step; rewrite (step 0%N) //=.
by apply: (IH (fun k => state k.+1)) => k; apply: (step k.+1).
Qed.

Lemma enumerateE T (a : T) s : enumerate s = mkseq (fun k => (tt, k, nth a s k)) (size s).
Proof.
rewrite /enumerate /range -[X in zip _ X](mkseq_nth a) /mkseq.
by elim: (iota _ _) => //= k ks ->.
Qed.

Section Steps.
Variables (R : rcfType) (rnd : R -> R).
Local Notation A := (rounded rnd).
Local Notation sqrt := (rounded_sqrt rnd).

Definition learner (state : seq (seq R) * seq R) := (tt, state.1, state.2, sqrt).

Lemma zeros_ok n : zeros' A n = Some (nseq n (0 : R)).
Proof.
rewrite /zeros' (@each_total _ _ _ (fun=> 0 : R)) //= /range; congr Some.
by elim: n 0%N => //= n IH k; rewrite IH.
Qed.

Lemma rotate_ok turns (v w : seq R) (q := rotate rnd turns (v, w)) :
  fits (size v) (size w) turns -> rotate' A turns v w = Some (tt, q.1, q.2).
Proof.
rewrite {}/q /rotate' /copy; elim: turns v w => // -[[[[[] j] i] c] s] turns IH v w.
case/andP=> /andP[jv iw] fit /=; rewrite !(@itemE R 0) //= !(@set_itemE R 0) //=.
by apply: IH; rewrite !size_set_nth (maxn_idPr jv) (maxn_idPr iw).
Qed.

Lemma init_ok d λ : 0 < λ -> MultiVAW'init A λ d sqrt = Some (learner (start rnd d λ)).
Proof.
move=> λ0; rewrite /MultiVAW'init /= λ0 /=.
rewrite (@each_total _ _ _ (fun j => rcons (nseq j 0) (rnd (Num.sqrt λ)))) ?zeros_ok // => j.
by rewrite zeros_ok /rounded_sqrt ltW.
Qed.

Section Round.
Variables (d n : nat) (U : seq (seq R)) (z : seq R) (X : 'M[R]_(n, d)).
Hypotheses (triU : triangular d U) (zd : size z = d).
Hypothesis safeU : forall j, (j < d)%N -> safe rnd n (diagonal U j).

Lemma absorb_ok :
  absorb' A U (rows X) sqrt = Some (tt, absorb rnd d U (rows X), turns_of rnd U (rows X) d).
Proof.
have wide : all (fun x : seq R => size x == d) (rows X).
  by rewrite all_map; apply/allP => i _ /=; rewrite size_map size_enum_ord.
rewrite /absorb'; set checked := loop (rows X) _ _; have -> /= : checked = Some tt.
  by rewrite {}/checked triU.1; elim: (rows X) wide => //= x xs IH /andP[xd /IH]; rewrite eqnE xd.
pose state k := (tt, absorb rnd k U (rows X), turns_of rnd U (rows X) k).
set columns := loop _ _ _; suff -> : columns = Some (state (size (enumerate U))).
  by rewrite (enumerateE [::]) size_mkseq triU.1.
apply: (@loop_states _ _ (tt, 0%N, [::]) _ state) => j {columns}.
rewrite (enumerateE [::]) size_mkseq triU.1 => jd; rewrite nth_mkseq //=.
set entries_j := each _ _; have {entries_j}-> /= : entries_j = Some [seq x`_j | x <- rows X].
  by apply: (eachE wide) => x /eqP xd; rewrite (@itemE R 0) // xd.
have := fits_le (leqnSn j) (turns_fit rnd (rows X) triU (ltnW jd)).
rewrite -{1}(triU.2 j jd) -(size_map (fun x => x`_j)) => /rotate_ok -> /=.
rewrite /state /absorb /mkseq -[in iota 0 j.+1]addn1 iotaD map_cat cats1 /= /new_column add0n.
have [] := column_shape rnd (rows X) triU jd; rewrite /stacked size_rows.
case: (rotate _ _ _) => top bottom /= size_top size_bottom pivotE.
rewrite (@itemE R 0) ?size_top //= /enumerate /range.
have := safeU jd; rewrite -pivotE -[X in safe _ X]size_bottom.
move: (top`_j) (turns_of _ _ _ _) (map _ (iota 0 j)) => a turns done {size_bottom}.
elim: bottom 0%N a turns => [|b w IH] i a turns /=; first by rewrite cats0.
case/(_ b) => sum_ge0 /negbTE r_neq0 rest.
by rewrite {1}/rounded_sqrt sum_ge0 /= r_neq0 /= -cat_rcons; apply: IH.
Qed.

Let fit := turns_fit rnd (rows X) triU (leqnn d).

Lemma update_ok y : MultiVAW'update A (learner (U, z)) (rows X) (entries y) =
  Some (learner (update rnd d U z (rows X) (@entries R n y))).
Proof.
have yn : size (entries y) = size (rows X) by rewrite size_entries size_rows.
by rewrite /MultiVAW'update /= eqnE yn eqxx absorb_ok /= rotate_ok // zd yn.
Qed.

Lemma predict_ok :
  MultiVAW'predict A (learner (U, z)) (rows X) = Some (predict rnd d U z (rows X)).
Proof.
rewrite /MultiVAW'predict /= absorb_ok /= !zeros_ok /= rotate_ok ?zd ?size_nseq //=.
set undone := each _ _; have {undone}-> /= : undone = Some (back (turns_of rnd U (rows X) d)).
  by apply: each_total => -[[[[[]]]]].
rewrite (@each_total R R _ -%R) //= rotate_ok // size_nseq size_map fits_back.
by rewrite (rotate_sizes rnd fit zd (size_nseq _ _)).2.
Qed.

End Round.

(* What a caller does. predict changes nothing, so only update is among the calls. *)
Section Calls.
Variables (d : nat) (n : nat -> nat) (X : forall t, 'M[R]_(n t, d)) (y : forall t, 'cV[R]_(n t)).
Variable λ : R.

Fixpoint after t := if t is s.+1
  then let! self := after s in MultiVAW'update A self (rows (X t)) (entries (y t))
  else MultiVAW'init A λ d sqrt.
Definition forecast t : option (seq R) :=
  let! self := after t.-1 in MultiVAW'predict A self (rows (X t)).

End Calls.
End Steps.
