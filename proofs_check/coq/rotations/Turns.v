(* The computed turns of a round are near one exact rotation Q.               *)
(*                                                                            *)
(*        vec (v, w) == the two lists as one column, filled up with zeros     *)
(*   givens p q c s  == the exact turn of the places p and q                  *)
(*     near k Q v w  == w is Q v, up to the error of k turns                  *)
(*  tracks turns Q   == on every vector the turns are near Q, and the turns   *)
(*                      back are near Q^T                                     *)
From MultiVAW Require Import Compat.
From mathcomp Require Import ring.
From MultiVAW Require Import Euclid Norms Algorithm Rounding.

Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Local Open Scope ring_scope.

Section Givens.
Variables (R : rcfType) (m : nat) (p q : 'I_m).
Hypothesis qp : (q == p) = false.
Implicit Types (v : 'cV[R]_m) (c s x y : R).

Definition put x y v := \col_k if k == p then x else if k == q then y else v k 0.
Definition givens c s : 'M[R]_m :=
  1%:M + (c - 1) *: (delta_mx p p + delta_mx q q) + s *: (delta_mx p q - delta_mx q p).

Lemma put_id v : put (v p 0) (v q 0) v = v.
Proof. by apply/matrixP => k l; rewrite ord1 mxE; do 2!case: eqP => [->//|_]. Qed.

Lemma givensE c s v :
  givens c s *m v = put (c * v p 0 + s * v q 0) (c * v q 0 - s * v p 0) v.
Proof.
have pick i j : delta_mx i j *m v = v j 0 *: delta_mx i 0 :> 'cV_m.
  by rewrite -(mul_delta_mx (0 : 'I_1)) -mulmxA -rowE [row j v]mx11_scalar mul_mx_scalar mxE.
rewrite !mulmxDl mul1mx -!scalemxAl mulmxBl mulmxDl !pick.
apply/matrixP => k l; rewrite ord1 !mxE eqxx !andbT.
case: eqP => [->|_]; first by rewrite eq_sym qp /=; ring.
by case: eqP => [->|_] /=; ring.
Qed.

Lemma givens_tr c s : (givens c s)^T = givens c (- s).
Proof.
apply/matrixP => k l; rewrite !mxE (eq_sym l k) ![(l == _) && _]andbC.
by rewrite mulNr -mulrN opprB.
Qed.

Lemma put_put x y x' y' v : put x y (put x' y' v) = put x y v.
Proof. by apply/matrixP => k l; rewrite !mxE; do 2!case: eqP => //. Qed.

Lemma givens_orthogonal c s : c ^+ 2 + s ^+ 2 = 1 -> orthogonal (givens c s).
Proof.
move=> unit; have undone v : givens c (- s) *m givens c s *m v = v.
  rewrite -mulmxA !givensE put_put !mxE !eqxx qp -[RHS]put_id.
  by congr put; rewrite -[RHS]mul1r -unit; ring.
rewrite /orthogonal givens_tr; apply/matrixP => k l.
by have /matrixP/(_ k 0) := undone (delta_mx l 0); rewrite -colE mxE => ->; rewrite !mxE andbT.
Qed.

Lemma sqnorm_pair v :
  ‖v‖² = v p 0 ^+ 2 + v q 0 ^+ 2 + \sum_(k | (k != p) && (k != q)) v k 0 ^+ 2.
Proof. by rewrite sqnorm_column (bigD1 p) // (bigD1 q) /= ?qp // addrA. Qed.

Lemma pair_le v : v p 0 ^+ 2 + v q 0 ^+ 2 <= ‖v‖².
Proof. by rewrite sqnorm_pair lerDl; nonnegative. Qed.

Lemma put_distance x y x' y' v : ‖put x y v - put x' y' v‖² = (x - x') ^+ 2 + (y - y') ^+ 2.
Proof.
rewrite sqnorm_pair !mxE !eqxx qp -[RHS]addr0; congr (_ + _).
by apply: big1 => k /andP[/negbTE kp /negbTE kq]; rewrite !mxE kp kq subrr expr2 mulr0.
Qed.

End Givens.

Section Near.
Variables (R : rcfType) (rnd : R -> R) (u μ : R).
Hypothesis rndP : rounds rnd u μ.
Local Notation γ := (1 + 8%:R * u).
Let u0 := u_ge0 rndP.
Let μ0 := μ_ge0 rndP.

Lemma growth_le k l : (k <= l)%N -> γ ^+ k <= γ ^+ l.
Proof.
have γ1 : 1 <= γ by rewrite lerDl; nonnegative.
by move/subnKC <-; rewrite exprD ler_peMr ?exprn_ege1 // exprn_ge0 // (le_trans ler01).
Qed.

Lemma growth_ge1 k : 1 <= γ ^+ k.
Proof. exact: (growth_le (leq0n k)). Qed.

Lemma growth_gt0 k : 0 < γ ^+ k.
Proof. exact: lt_le_trans ltr01 (growth_ge1 k). Qed.

Section Vectors.
Variable m : nat.
Implicit Types (P Q : 'M[R]_m) (v w x : 'cV[R]_m) (B : R).

Definition near k Q v w :=
  forall B, length v <= B -> 8%:R * μ <= B -> length (w - Q *m v) <= (γ ^+ k - 1) * B.

Lemma near_exact k Q v w : Q *m v = w -> near k Q v w.
Proof.
move=> vw B vB _; rewrite vw subrr length0 mulr_ge0 ?subr_ge0 ?growth_ge1 //.
by apply: le_trans vB; nonnegative.
Qed.

Lemma near_length k Q v w B : orthogonal Q -> near k Q v w ->
  length v <= B -> 8%:R * μ <= B -> length w <= γ ^+ k * B.
Proof.
move=> oQ vw vB μB; have := length_le w (Q *m v); rewrite length_orthogonal // => le.
by combine (le &+ vB &+ vw B vB μB).
Qed.

Lemma near_trans k l Q P v w x : orthogonal Q -> orthogonal P ->
  near k Q v w -> near l P w x -> near (k + l) (P *m Q) v x.
Proof.
move=> oQ oP vw wx B vB μB; have B0 : 0 <= B by apply: le_trans vB; nonnegative.
have μB' : 8%:R * μ <= γ ^+ k * B by rewrite (le_trans μB) // mulrC ler_peMr ?growth_ge1.
have := length_triangle x (P *m w) (P *m (Q *m v)).
rewrite -mulmxBr length_orthogonal // -mulmxA exprD => le.
have := le &+ vw B vB μB &+ wx _ (near_length oQ vw vB μB) μB'.
by move: (γ ^+ k) (γ ^+ l) => g h known; combine known.
Qed.

End Vectors.

Variables d n : nat.
Implicit Types (P Q : 'M[R]_(d + n)) (v : 'cV[R]_(d + n)) (p : seq R * seq R).
Local Notation top j := (lshift n j).
Local Notation bottom i := (rshift d i).

Definition column k (s : seq R) := \col_(i < k) s`_i.
Definition vec p := col_mx (column d p.1) (column n p.2).

Lemma vec_top p (j : 'I_d) : vec p (top j) 0 = p.1`_j.
Proof. by rewrite col_mxEu mxE. Qed.

Lemma vec_bottom p (i : 'I_n) : vec p (bottom i) 0 = p.2`_i.
Proof. by rewrite col_mxEd mxE. Qed.

Lemma vecP v v' : (forall j, v (top j) 0 = v' (top j) 0) ->
  (forall i, v (bottom i) 0 = v' (bottom i) 0) -> v = v'.
Proof.
move=> tops bottoms; apply/matrixP => k l; rewrite ord1 -(splitK k).
by case: (split k) => /= i; [apply: tops | apply: bottoms].
Qed.

Lemma put_vec (j : 'I_d) (i : 'I_n) x y p :
  put (top j) (bottom i) x y (vec p) = vec (set_nth 0 p.1 j x, set_nth 0 p.2 i y).
Proof.
by apply: vecP => k; rewrite mxE !eq_shift ?vec_top ?vec_bottom nth_set_nth.
Qed.

Definition tracks turns Q := [/\ orthogonal Q,
  forall p, near (size turns) Q (vec p) (vec (rotate rnd turns p)) &
  forall p, near (size turns) Q^T (vec p) (vec (rotate rnd (back turns) p))].

Lemma tracks_nil : tracks [::] 1%:M.
Proof. by split=> [|p|p]; rewrite /orthogonal ?trmx1 ?mulmx1 //; apply/near_exact/mul1mx. Qed.

Lemma tracks_cat first second Q P :
  tracks first Q -> tracks second P -> tracks (first ++ second) (P *m Q).
Proof.
case=> oQ onQ backQ [oP onP backP]; split=> [|p|p]; first exact: orthogonal_mul.
  by rewrite size_cat /rotate foldl_cat; apply: near_trans oQ oP (onQ _) (onP _).
rewrite size_cat (addnC (size first)) trmx_mul /back rev_cat map_cat /rotate foldl_cat.
exact: near_trans (orthogonal_tr oP) (orthogonal_tr oQ) (backP _) (backQ _).
Qed.

Section OneTurn.
Variables (j : 'I_d) (i : 'I_n).
Let apart : (bottom i == top j) = false. Proof. by rewrite eq_shift. Qed.
Local Notation G := (givens (top j) (bottom i)).

Lemma near_turn c s c' s' p : accurate u c s c' s' ->
  near 1 (G c s) (vec p) (vec (turned rnd p (tt, nat_of_ord j, nat_of_ord i, c', s'))).
Proof.
move=> cs B pB μB; have B0 : 0 <= B by apply: le_trans pB; nonnegative.
rewrite expr1 (addrC 1) addrK; apply: sqrt_le; first by nonnegative.
rewrite /= -put_vec (givensE apart) (put_distance apart) -vec_top -vec_bottom.
exact: (turn_error rndP cs (le_trans (pair_le apart _) (le_sqr pB)) μB).
Qed.

Lemma tracks_turn c s c' s' : accurate u c s c' s' ->
  tracks [:: (tt, nat_of_ord j, nat_of_ord i, c', s')] (G c s).
Proof.
move=> cs; split=> [|p|p]; [exact: givens_orthogonal cs.1 | exact: near_turn |].
by rewrite givens_tr; apply: (near_turn (accurate_inverse cs)).
Qed.

(* The pivot's own column is not turned: (a, b) is replaced by (r', 0). *)
Lemma near_pivot v r' (a := v (top j) 0) (b := v (bottom i) 0) (r := Num.sqrt (a ^+ 2 + b ^+ 2)) :
  0 < r -> `|r' - r| <= 8%:R * u * r ->
  near 1 (G (a / r) (b / r)) v (put (top j) (bottom i) r' 0 v).
Proof.
move=> r0 rr' B vB _; have rB : r <= B by apply: le_trans vB; apply/ler_wsqrtr/pair_le.
rewrite expr1 (addrC 1) addrK /length (givensE apart) (put_distance apart) -/a -/b.
have -> : a / r * b - b / r * a = 0 by ring.
have -> : a / r * a + b / r * b = r.
  rewrite -[RHS](mulfK (lt0r_neq0 r0)) -expr2 sqr_sqrtr ?addr_ge0 ?sqr_ge0 //.
  by rewrite mulrDl !expr2 !(mulrAC _ r^-1).
rewrite subrr (expr2 0) mulr0 addr0 sqrtr_sqr; apply: le_trans rr' (le_scale _ rB).
by nonnegative.
Qed.

End OneTurn.

Lemma floor_next k a b (r' := hypot rnd a b) : 0 < a -> 8%:R * μ * γ ^+ k.+1 <= a ^+ 2 ->
  8%:R * μ <= a ^+ 2 /\ 8%:R * μ * γ ^+ k <= r' ^+ 2.
Proof.
move=> a0 floor; have μa : 8%:R * μ <= a ^+ 2.
  by apply: le_trans floor; rewrite ler_peMr ?growth_ge1 //; nonnegative.
split=> //; have [_ _ _ + _] := pivot_error rndP b a0 μa.
rewrite -/r' (sqr_sqrtr (addr_ge0 (sqr_ge0 a) (sqr_ge0 b))) => grows.
apply: (le_cancel (growth_gt0 1)); move: floor; rewrite exprS expr1.
by move: (γ ^+ k) => g floor; combine (floor &+ grows) sparing (b ^+ 2).
Qed.

Lemma floor_safe k a : 0 < a -> 8%:R * μ * γ ^+ k <= a ^+ 2 -> safe rnd k a.
Proof.
elim: k a => // k IH a a0 floor b; have [μa next] := floor_next b a0 floor.
by have [sum0 r0 _ _ _] := pivot_error rndP b a0 μa; split; [| apply: lt0r_neq0 | apply: IH].
Qed.

Lemma size_pivots j i a w : size (pivots rnd j i a w) = size w.
Proof. by elim: w i a => //= b w IH i a; rewrite IH. Qed.

(* The turns of column j, from place i on. C is the product of their exact cosines. *)
Lemma column_turns (j : 'I_d) above i a w (a' := foldl (hypot rnd) a w) :
  size above = j -> (i + size w)%N = n -> 0 < a -> 8%:R * μ * γ ^+ size w <= a ^+ 2 ->
  exists P C, [/\ tracks (pivots rnd j i a w) P,
    near (size w) P (vec (rcons above a, ncons i 0 w)) (vec (rcons above a', [::])),
    0 < a' /\ a ^+ 2 <= γ ^+ size w * (C * a') ^+ 2,
    forall v k, k != j -> (P *m v) (top k) 0 = v (top k) 0 &
    forall v, (forall l : 'I_n, (i <= l)%N -> v (bottom l) 0 = 0) ->
      (P *m v) (top j) 0 = C * v (top j) 0 /\ (v (top j) 0 = 0 -> P *m v = v)].
Proof.
move=> size_above; rewrite {}/a'; elim: w i a => [|b w IH] i a /= total a0 floor.
  exists 1%:M, 1; split=> [|||v k|v]; rewrite ?mul1mx ?mul1r //; first exact: tracks_nil.
  apply: near_exact; rewrite mul1mx; apply: vecP => k; rewrite ?vec_top // !vec_bottom /=.
  by rewrite nth_ncons !nth_nil if_same.
have lt_in : (i < n)%N by rewrite -total -addSnnS leq_addr.
pose l := Ordinal lt_in; have apart : (bottom l == top j) = false by rewrite eq_shift.
have [μa next] := floor_next b a0 floor.
have [_ r'0] := pivot_error rndP b a0 μa; set r := Num.sqrt _ => rr' grows cs.
have r0 : 0 < r by rewrite sqrtr_gt0 ltr_wpDr ?sqr_ge0 ?exprn_gt0.
have [P [C [trP nearP [a'0 CP] othersP ownP]]] := IH i.+1 _ (etrans (addSnnS _ _) total) r'0 next.
have trG := tracks_turn j l cs.
exists (P *m givens (top j) (bottom l) (a / r) (b / r)), (C * (a / r)).
split=> [|||v k kj|v cleared].
- exact: tracks_cat trG trP.
- case: trG trP => [oG _ _] [oP _ _]; apply: (near_trans (k := 1) oG oP _ nearP).
  have := @near_pivot j l (vec (rcons above a, ncons i 0 (b :: w))) (hypot rnd a b).
  rewrite vec_top vec_bottom put_vec /= nth_rcons nth_ncons size_above !ltnn eqxx subnn -size_above.
  have -> : set_nth 0 (rcons above a) (size above) (hypot rnd a b) = rcons above (hypot rnd a b).
    by elim: (above) => //= x xs ->.
  have -> : set_nth 0 (ncons i 0 (b :: w)) i 0 = 0 :: ncons i 0 w by elim: (i) => //= k ->.
  by apply.
- split=> //; rewrite -[a in a ^+ 2](divfK (lt0r_neq0 r0)) (exprS γ).
  move: (a / r) (γ ^+ size w) CP => c g; move: (foldl _ _ w) => a'.
  move: (hypot rnd a b) (r) grows => r' x grows CP.
  by combine (le_scale (sqr_ge0 c) (grows &+ le_scale (ltW (growth_gt0 1)) CP)).
- by rewrite -mulmxA othersP // (givensE apart) mxE !eq_shift (negbTE kj).
rewrite -mulmxA (givensE apart) (cleared l) //; set v' := put _ _ _ _ _.
have [k ik|-> fixed] := ownP v'.
  by rewrite mxE !eq_shift -val_eqE /= (gtn_eqF ik) cleared // ltnW.
split=> [|vj]; first by rewrite mxE eqxx; ring.
have v'E : v' = v.
  by rewrite -[RHS](put_id (top j) (bottom l)) /v' vj (cleared l) //; congr put; ring.
by rewrite fixed v'E.
Qed.

Variables (U X : seq (seq R)).
Hypotheses (triU : triangular d U) (Xn : size X = n).
Hypothesis floorU : forall j, (j < d)%N ->
  0 < diagonal U j /\ 8%:R * μ * γ ^+ n <= diagonal U j ^+ 2.
Local Notation new j := (new_column rnd U X j).

Lemma size_turns k : (k <= d)%N -> size (turns_of rnd U X k) = (k * n)%N.
Proof.
elim: k => //= j IH jd; have [_ size_bottom _] := column_shape rnd X triU jd.
by rewrite size_cat size_pivots size_bottom (IH (ltnW jd)) Xn mulSnr.
Qed.

Theorem all_turns k : (k <= d)%N -> exists Q, [/\ tracks (turns_of rnd U X k) Q,
  forall j : 'I_d, (k <= j)%N -> Q *m delta_mx (top j) 0 = delta_mx (top j) 0 :> 'cV_(d + n) &
  forall j : 'I_d, (j < k)%N -> [/\ near (k * n) Q (vec (stacked U X j)) (vec (new j, [::])),
    0 < (new j)`_j & diagonal U j ^+ 2 <= γ ^+ n * (Q (top j) (top j) * (new j)`_j) ^+ 2]].
Proof.
elim: k => [_|k IH kd].
  by exists 1%:M; split=> // [|j _]; [apply: tracks_nil | apply: mul1mx].
have [Q [trQ laterQ doneQ]] := IH (ltnW kd); have [oQ onQ _] := trQ; pose k' := Ordinal kd.
have [] := column_shape rnd X triU kd; set p := rotate _ _ _; rewrite Xn => size_top size_bottom pE.
have size_above : size (take k p.1) = k' by rewrite size_take size_top ltnSn.
have [a0 floor] := floorU kd; rewrite -pE -[in γ ^+ n]size_bottom in a0 floor.
have [P [C []]] := @column_turns k' _ 0 _ _ size_above size_bottom a0 floor.
rewrite size_bottom => trP nearP pivotP othersP ownP; have [oP _ _] := trP.
have unit_top (j : 'I_d) (l : 'I_n) : (0 <= l)%N ->
    delta_mx (top j) 0 (bottom l) (0 : 'I_1) = 0 :> R.
  by rewrite mxE eq_shift.
have entry (M : 'M[R]_(d + n)) j : M j j = (M *m delta_mx j 0 : 'cV_(d + n)) j 0.
  by rewrite -colE mxE.
exists (P *m Q); split=> [|j kj|j]; first exact: tracks_cat trQ trP.
  rewrite -mulmxA (laterQ _ (ltnW kj)); apply: (ownP _ (unit_top j)).2.
  by rewrite mxE eq_shift -val_eqE /= (ltn_eqF kj).
rewrite ltnS leq_eqVlt mulSnr entry -mulmxA => /orP[/eqP jk|jk].
  have -> : j = k' by apply: val_inj.
  rewrite laterQ // (ownP _ (unit_top k')).1 mxE !eqxx mulr1 /new_column -/p -pE.
  rewrite nth_rcons size_above ltnn eqxx; case: pivotP => a'0 grows; split=> //.
  apply: near_trans oQ oP _ nearP; rewrite -(size_turns (ltnW kd)) -take_nth ?size_top //.
  by rewrite -size_top take_size; apply: onQ.
have [nearQ pos grows] := doneQ j jk; rewrite (othersP _ j (negbT (ltn_eqF jk))) -entry.
split=> //; apply: near_trans oQ oP nearQ (near_exact _ _).
apply: (ownP _ _).2 => [l _|]; first by rewrite vec_bottom nth_nil.
rewrite vec_top nth_default //= size_rcons size_take.
by have [-> _ _] := column_shape rnd X triU (ltn_ord j); rewrite ltnSn.
Qed.

End Near.
