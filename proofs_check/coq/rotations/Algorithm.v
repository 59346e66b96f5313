(* rotations.py as functions that cannot raise, and the sizes of their lists. *)
(* Steps.v proves that the translated file computes these.                    *)
(*                                                                            *)
(*       rounded rnd == the real numbers, with rnd applied to each result     *)
(*  rounded_sqrt rnd == their square root                                     *)
(* rows X, entries y == a matrix and a vector as Python's lists               *)
(*   fits m n turns  == each turn is of a place j < m and a place i < n       *)
(*    triangular d U == U is d columns, each down to the diagonal             *)
(*      safe rnd k a == k turns can be made from the pivot a without raising  *)
From MultiVAW Require Import Compat Plain.

Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Local Open Scope ring_scope.

Section Algorithm.
Variables (R : rcfType) (rnd : R -> R).

Definition rounded := {|
  number := R;
  zero := 0;
  add a b := rnd (a + b);
  subtract a b := rnd (a - b);
  multiply a b := rnd (a * b);
  divide a b := if b == 0 then None else Some (rnd (a / b));
  negate a := - a;
  greater a b := b < a |}.
Definition rounded_sqrt a := if 0 <= a then Some (rnd (Num.sqrt a)) else None.

Definition entries n (y : 'cV[R]_n) := [seq y i 0 | i <- enum 'I_n].
Definition rows n d (X : 'M[R]_(n, d)) := [seq [seq X i j | j <- enum 'I_d] | i <- enum 'I_n].

Definition turn := (unit * nat * nat * R * R)%type.
Implicit Types (turns : seq turn) (p : seq R * seq R) (U X : seq (seq R)) (w y z : seq R).

Definition turned p (t : turn) := let: (_, j, i, c, s) := t in
  (set_nth 0 p.1 j (rnd (rnd (c * p.1`_j) + rnd (s * p.2`_i))),
   set_nth 0 p.2 i (rnd (rnd (c * p.2`_i) - rnd (s * p.1`_j)))).
Definition rotate turns p := foldl turned p turns.
Definition inverse (t : turn) : turn := let: (_, j, i, c, s) := t in (tt, j, i, c, - s).
Definition back turns := map inverse (rev turns).

Definition squares a b := rnd (rnd (a * a) + rnd (b * b)).
Definition hypot a b := rnd (Num.sqrt (squares a b)).

(* The turns that clear w, which starts at place i, against the pivot a at place j. *)
Fixpoint pivots j i a w : seq turn := if w is b :: others then
  (tt, j, i, rnd (a / hypot a b), rnd (b / hypot a b)) :: pivots j i.+1 (hypot a b) others
  else [::].

Fixpoint safe k a : Prop := if k is l.+1 then
  forall b, [/\ 0 <= squares a b, hypot a b != 0 & safe l (hypot a b)] else True.

Definition stacked U X j := (nth [::] U j, [seq x`_j | x <- X]).
Definition diagonal U j := (nth [::] U j)`_j.

(* The turns of the first k columns. *)
Fixpoint turns_of U X k := if k is j.+1 then
  let p := rotate (turns_of U X j) (stacked U X j) in turns_of U X j ++ pivots j 0 p.1`_j p.2
  else [::].
Definition new_column U X j :=
  let p := rotate (turns_of U X j) (stacked U X j) in rcons (take j p.1) (foldl hypot p.1`_j p.2).
Definition absorb d U X := mkseq (new_column U X) d.

Definition start d λ := (mkseq (fun j => rcons (nseq j 0) (rnd (Num.sqrt λ))) d, nseq d (0 : R)).
Definition update d U z X y := (absorb d U X, (rotate (turns_of U X d) (z, y)).1).
Definition predict d U z X (turns := turns_of U X d) :=
  (rotate (back turns) (nseq d 0, map -%R (rotate turns (z, nseq (size X) 0)).2)).2.

Definition fits m n turns := all (fun '(_, j, i, _, _) => (j < m) && (i < n))%N turns.
Definition triangular d U := size U = d /\ forall j, (j < d)%N -> size (nth [::] U j) = j.+1.

Lemma size_entries n (y : 'cV_n) : size (entries y) = n.
Proof. by rewrite size_map size_enum_ord. Qed.

Lemma size_rows n d (X : 'M_(n, d)) : size (rows X) = n.
Proof. by rewrite size_map size_enum_ord. Qed.

Lemma fits_le m m' n turns : (m <= m')%N -> fits m n turns -> fits m' n turns.
Proof. by move=> le; apply: sub_all => -[[[[_ j] i] _] _] /andP[/leq_trans -> //]. Qed.

Lemma fits_back m n turns : fits m n (back turns) = fits m n turns.
Proof. by rewrite /fits all_map all_rev; apply: eq_all => -[[[[]]]]. Qed.

Lemma rotate_shape m turns p (q := rotate turns p) :
  fits m (size p.2) turns -> (m <= size p.1)%N ->
  [/\ size q.1 = size p.1, size q.2 = size p.2 & q.1`_m = p.1`_m].
Proof.
rewrite {}/q; elim: turns p => // -[[[[o j] i] c] s] turns IH p.
case/andP=> /andP[jm ip] fit mp; have := IH (turned p (o, j, i, c, s)).
rewrite /= !size_set_nth (maxn_idPr ip) (maxn_idPr (leq_trans jm mp)) nth_set_nth /=.
by rewrite (gtn_eqF jm); apply.
Qed.

Lemma fits_pivots j i a w : fits j.+1 (i + size w) (pivots j i a w).
Proof. by elim: w i a => //= b w IH i a; rewrite -addSnnS IH leq_addr ltnSn. Qed.

Section Shapes.
Variables (d : nat) (U X : seq (seq R)).
Hypothesis triU : triangular d U.

Lemma turns_fit k : (k <= d)%N -> fits k (size X) (turns_of U X k).
Proof.
elim: k => //= j IH jd; have fit := IH (ltnW jd).
rewrite /fits all_cat; apply/andP; split; first exact: fits_le fit.
have [| |_ + _] := @rotate_shape j (turns_of U X j) (stacked U X j).
- by rewrite size_map.
- by rewrite triU.2.
by rewrite size_map => <-; apply: (fits_pivots j 0).
Qed.

Lemma column_shape j (p := rotate (turns_of U X j) (stacked U X j)) : (j < d)%N ->
  [/\ size p.1 = j.+1, size p.2 = size X & p.1`_j = diagonal U j].
Proof.
move=> jd; have := @rotate_shape j (turns_of U X j) (stacked U X j).
by rewrite [size (_ : _ * _).2]size_map triU.2 // turns_fit ?(ltnW jd) //; apply.
Qed.

Lemma absorb_triangular : triangular d (absorb d U X).
Proof.
split=> [|j jd]; first exact: size_mkseq.
by have [top _ _] := column_shape jd; rewrite nth_mkseq // size_rcons size_take top ltnSn.
Qed.

Lemma rotate_sizes turns z y (q := rotate turns (z, y)) :
  fits d (size X) turns -> size z = d -> size y = size X -> size q.1 = d /\ size q.2 = size X.
Proof.
move=> fit zd yn; have := @rotate_shape d turns (z, y).
by rewrite /= zd yn => /(_ fit (leqnn d))[].
Qed.

Lemma size_predict z : size z = d -> size (predict d U z X) = size X.
Proof.
move=> zd; have fit := turns_fit (leqnn d).
apply: (rotate_sizes _ _ _).2; rewrite ?fits_back ?size_nseq // size_map.
by apply: (rotate_sizes _ _ _).2; rewrite ?size_nseq.
Qed.

End Shapes.

Lemma start_triangular d λ : triangular d (start d λ).1.
Proof. by split=> [|j jd]; rewrite ?size_mkseq // nth_mkseq // size_rcons size_nseq. Qed.

End Algorithm.
