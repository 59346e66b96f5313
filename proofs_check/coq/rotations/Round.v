(* What one round does to the losses, with rounding and without.              *)
(*                                                                            *)
(*  square d U == the matrix whose columns are the lists U                    *)
(*     fit Q z == what predict would return if it used the exact rotation Q   *)
From MultiVAW Require Import Compat.
From mathcomp Require Import ring.
From MultiVAW Require Import Euclid Norms Algorithm Rounding Turns.

Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Local Open Scope ring_scope.

Section Lists.
Variable R : rcfType.

Definition square d (U : seq (seq R)) := \matrix_(i < d, j < d) (nth [::] U j)`_i.

Lemma nth_enum_map T (a : T) n (f : 'I_n -> T) (i : 'I_n) : nth a (map f (enum 'I_n)) i = f i.
Proof. by rewrite (nth_map i) ?size_enum_ord // nth_ord_enum. Qed.

Lemma column_entries n (y : 'cV[R]_n) : column n (entries y) = y.
Proof. by apply/matrixP => i k; rewrite ord1 mxE nth_enum_map. Qed.

Lemma entries_column n (s : seq R) : size s = n -> entries (column n s) = s.
Proof.
move=> sn; apply: (@eq_from_nth _ 0); rewrite size_entries // => i lt_in.
by rewrite (nth_enum_map _ _ (Ordinal lt_in)) mxE.
Qed.

Lemma column_zeros n k : column n (nseq k 0) = 0 :> 'cV[R]_n.
Proof. by apply/matrixP => i l; rewrite !mxE nth_nseq if_same. Qed.

Lemma column_opposite n (s : seq R) : column n (map -%R s) = - column n s.
Proof.
apply/matrixP => i l; rewrite !mxE; move: (nat_of_ord i) => k.
by elim: s k => [|a s IH] [|k] //=; rewrite oppr0.
Qed.

Lemma col_square d U (j : 'I_d) : col j (square d U) = column d (nth [::] U j).
Proof. by apply/matrixP => i l; rewrite !mxE. Qed.

End Lists.

Section ExactRotation.
Variables (R : rcfType) (d n : nat) (Q : 'M[R]_(d + n)).
Hypothesis oQ : orthogonal Q.
Local Notation corner j := (Q (lshift n j) (lshift n j)).

Implicit Types (z : 'cV[R]_d) (y : 'cV[R]_n).

Definition fit z := dsubmx (Q^T *m col_mx 0 (- dsubmx (Q *m col_mx z 0))).

Lemma top_entry j y : corner j ^+ 2 <= 1 /\
  (Q *m col_mx 0 y : 'cV_(d + n)) (lshift n j) 0 ^+ 2 <= ‖y‖² * (1 - corner j ^+ 2).
Proof.
pose r := col (lshift n j) Q^T; have unit : ‖r‖² = 1.
  rewrite sqnormE /dot /mxtrace big_ord1.
  have /matrixP/(_ (lshift n j) (lshift n j)) := mulmx1C oQ; rewrite !mxE eqxx mulr1n => <-.
  by apply: eq_bigr => k _; rewrite !mxE.
have := entry_le (usubmx r) j; rewrite !mxE => corner_le; split.
  by rewrite -unit sqnorm_parts ler_wpDr ?sqnorm_ge0.
have -> : \sum_k Q (lshift n j) k * col_mx 0 y k 0 = dot r (col_mx 0 y).
  by rewrite dotE; apply: eq_bigr => k _; rewrite big_ord1 [r k 0]mxE [Q^T _ _]mxE.
rewrite dot_bottom; apply: le_trans (cauchy_schwarz _ _) _.
by rewrite mulrC le_scale ?sqnorm_ge0 // lerBrDl -unit (sqnorm_parts r) lerD2r.
Qed.

(* This asks no accuracy of z, nor that Q has anything to do with the features. *)
Lemma fit_loss z y :
  ‖fit z - y‖² <= ‖dsubmx (Q *m col_mx z y)‖² + ‖y‖² * \sum_j (1 - corner j ^+ 2).
Proof.
have -> : col_mx z y = col_mx z 0 + col_mx 0 y by rewrite add_col_mx addr0 add0r.
rewrite mulmxDr [dsubmx (_ + _)]raddfD /= /fit; move: (dsubmx (Q *m col_mx z 0)) => a.
have tops : ‖usubmx (Q *m col_mx 0 y)‖² <= ‖y‖² * \sum_j (1 - corner j ^+ 2).
  rewrite sqnorm_column mulr_sumr; apply: ler_sum => j _.
  by rewrite mxE; apply: (top_entry j y).2.
have := le_sqr (length_bottom (Q^T *m col_mx 0 (- a))).
rewrite length_sqr (sqnorm_orthogonal _ (orthogonal_tr oQ)) sqnorm_col_mx sqnorm0 sqnormN => short.
have whole : ‖y‖² <= ‖usubmx (Q *m col_mx 0 y)‖² + ‖dsubmx (Q *m col_mx 0 y)‖².
  by rewrite -sqnorm_parts sqnorm_orthogonal // sqnorm_col_mx sqnorm0 add0r.
rewrite sqnormB -dot_bottom dot_mull trmxK dotC dot_bottom [a + _]addrC -[a in ‖_ + a‖²]opprK.
rewrite (sqnormB _ (- a)) sqnormN; move: (dot _ _) (\sum_j _) tops => cross total tops.
by combine (short &+ whole &+ tops).
Qed.

End ExactRotation.

Section Round.
Variables (R : rcfType) (rnd : R -> R) (u μ : R).
Hypothesis rndP : rounds rnd u μ.
Variables (d n : nat) (U : seq (seq R)) (z : seq R) (X : 'M[R]_(n, d)) (y : 'cV[R]_n).
Implicit Types (B : R) (θ : 'cV[R]_d).
Local Notation γ := (1 + 8%:R * u).
Local Notation h := (γ ^+ (d * n)).
Hypothesis triU : triangular d U.
Hypothesis floorU : forall j, (j < d)%N ->
  0 < diagonal U j /\ 8%:R * μ * γ ^+ n <= diagonal U j ^+ 2.
Local Notation turns := (turns_of rnd U (rows X) d).
Local Notation U' := (absorb rnd d U (rows X)).
Local Notation z' := (column d (rotate rnd turns (z, entries y)).1).
Local Notation y_hat := (column n (predict rnd d U z (rows X))).
Local Notation before := (col_mx (square d U) X).
Local Notation after := (col_mx (square d U') (0 : 'M_(n, d))).

Definition rotation Q := [/\ tracks rnd u μ turns Q,
  forall j, near u μ (d * n) Q (col j before) (col j after) &
  forall j : 'I_d, 0 < diagonal U' j /\
    diagonal U j ^+ 2 <= γ ^+ n * (Q (lshift n j) (lshift n j) * diagonal U' j) ^+ 2].

Lemma rotation_exists : exists Q, rotation Q.
Proof.
have [Q [trQ _ columns]] := all_turns rndP triU (size_rows X) floorU (leqnn d).
exists Q; split=> // j; have [+ pos grows] := columns j (ltn_ord j); last first.
  by rewrite /diagonal nth_mkseq.
rewrite !col_col_mx !col_square nth_mkseq // /vec /= (column_zeros _ _ 0) col0.
suff -> : column n [seq x`_j | x <- rows X] = col j X by [].
by apply/matrixP => i l; rewrite !mxE -map_comp nth_enum_map /= nth_enum_map.
Qed.

Variable Q : 'M[R]_(d + n).
Hypothesis rotationQ : rotation Q.
Let oQ : orthogonal Q. Proof. by case: rotationQ => -[]. Qed.
Let count : size turns = (d * n)%N. Proof. exact: (size_turns rnd triU (size_rows X)). Qed.

Lemma new_z B : length (col_mx (column d z) y) <= B -> 8%:R * μ <= B ->
  length z' <= h * B /\ length (z' - usubmx (Q *m col_mx (column d z) y)) <= (h - 1) * B.
Proof.
have [[_ /(_ (z, entries y)) + _] _ _] := rotationQ.
rewrite count /vec /= column_entries; set w := col_mx z' _ => nearQ zB μB.
have <- : usubmx w = z' by apply: col_mxKu.
rewrite -raddfB; split; apply: le_trans (length_top _) _; last exact: nearQ.
exact: near_length oQ nearQ zB μB.
Qed.

Lemma new_columns j B : length (col j before) <= B -> 8%:R * μ <= B ->
  length (col j (square d U')) <= h * B.
Proof.
have [_ /(_ j) nearQ _] := rotationQ; move=> jB /(near_length oQ nearQ jB).
by rewrite col_col_mx col0 /length sqnorm_col_mx sqnorm0 addr0.
Qed.

Lemma forecast_error B : length (column d z) <= B -> 8%:R * μ <= B ->
  length (y_hat - fit Q (column d z)) <= (h - 1) * (h + 1) * B.
Proof.
move=> zB μB; have [[_ /(_ (z, nseq (size (rows X)) 0)) there] + _ _] := rotationQ.
rewrite /predict; move: (rotate _ turns _) there => p there /(_ (nseq d 0, map -%R p.2)).
move: (rotate _ _ _) => q; rewrite count {1}/vec /= column_zeros column_opposite => home.
rewrite count {1}/vec /= column_zeros in there.
have start : length (col_mx (column d z) (0 : 'cV_n)) <= B.
  by rewrite /length sqnorm_col_mx sqnorm0 addr0.
have lower (a : 'cV[R]_n) : length (col_mx (0 : 'cV_d) (- a)) = length a.
  by rewrite /length sqnorm_col_mx sqnorm0 add0r sqnormN.
have bottomE r : column n r.2 = dsubmx (vec d n r) :> 'cV[R]_n by rewrite col_mxKd.
have middle : length (col_mx (0 : 'cV_d) (- column n p.2)) <= h * B.
  by rewrite lower bottomE (le_trans (length_bottom _) (near_length oQ there start μB)).
have μB' : 8%:R * μ <= h * B.
  apply: (le_trans μB); rewrite mulrC ler_peMr ?(growth_ge1 rndP) //.
  by apply: le_trans zB; nonnegative.
rewrite bottomE /fit -[dsubmx _ - _]raddfB; apply: le_trans (length_bottom _) _.
apply: le_trans (length_triangle _ (Q^T *m col_mx 0 (- column n p.2)) _) _.
rewrite -mulmxBr (length_orthogonal _ (orthogonal_tr oQ)) col_mxB subrr -opprD lower.
rewrite {2}bottomE -[dsubmx _ - _]raddfB.
apply: le_trans (home _ middle μB' &+ le_trans (length_bottom _) (there _ start μB)) _.
by move: h => g; combine (lexx B).
Qed.

(* S stands for the losses of the earlier rounds. *)
Theorem round_loss θ S B (Bs : 'I_d -> R) : 0 <= S ->
  length (col_mx (column d z) y) <= B -> 8%:R * μ <= B ->
  (forall j, length (col j before) <= Bs j /\ 8%:R * μ <= Bs j) ->
  Num.sqrt (S + ‖y_hat - y‖² + ‖z' - square d U' *m θ‖²) <=
  Num.sqrt (‖X *m θ - y‖² + ‖y‖² * (\sum_j (1 - Q (lshift n j) (lshift n j) ^+ 2))
            + (S + ‖column d z - square d U *m θ‖²))
  + (h - 1) * ((h + 2%:R) * B + \sum_j `|θ j 0| * Bs j).
Proof.
move=> S0 zyB μB columns; have := fit_loss oQ (column d z) y.
set K := ‖y‖² * _; set exact := Q *m _ => loss.
have K0 : 0 <= K.
  by apply: mulr_ge0 (sqnorm_ge0 _) (sumr_ge0 _ _) => j _; rewrite subr_ge0 (top_entry oQ j y).1.
have := forecast_error (le_trans _ zyB) μB; rewrite -{1}(col_mxKu (column d z) y) length_top.
move=> /(_ isT); have := (new_z zyB μB).2; rewrite -/exact.
move: y_hat z' (fit _ _) loss => p w p0 loss w_near p_near.
pose m := col_mx w (dsubmx exact) - after *m θ.
have m_near : length (m - Q *m (col_mx (column d z) y - before *m θ))
    <= (h - 1) * B + (h - 1) * \sum_j `|θ j 0| * Bs j.
  rewrite mulmxBr -/exact mulmxA opprD addrACA -opprD -mulmxBl.
  apply: le_trans (lengthD _ _) (_ &+ _).
    by rewrite -{2}(vsubmxK exact) col_mxB subrr /length sqnorm_col_mx sqnorm0 addr0.
  rewrite /length sqnormN mulr_sumr; apply: le_trans (length_mulmx _ _) (ler_sum _ _) => j _.
  rewrite mulrCA le_scale ?normr_ge0 // !colE mulmxBl -mulmxA -!colE.
  by have [_ nearQ _] := rotationQ; have [] := columns j; apply: nearQ.
have := length_shift (addr_ge0 S0 K0) m_near; rewrite sqnorm_orthogonal // {m_near}/m.
rewrite !mul_col_mx mul0mx !col_mxB subr0 !sqnorm_col_mx -(sqnormN (y - _)) opprB => second.
rewrite -[p - p0](subrKA y) -[y - p0]opprB in p_near.
have first := length_shift (addr_ge0 S0 (sqnorm_ge0 (w - square d U' *m θ))) p_near.
rewrite (addrAC S); apply: le_trans first _.
apply: le_trans (le_trans (ler_wsqrtr _) second &+ lexx _) _; first by combine loss.
rewrite -[X in X <= _]addrA; apply: le_add; first by apply: ler_wsqrtr; combine (lexx S).
by move: h (\sum_j _) => g total; combine (lexx B).
Qed.

(* Without rounding, U^T U and U^T z grow as the paper's A and b do. *)
Theorem round_exact (V := square d U) (V' := square d U') : u = 0 ->
  [/\ V'^T *m V' = V^T *m V + X^T *m X, V'^T *m z' = V^T *m column d z + X^T *m y &
    V'^T *m V' \in unitmx -> y_hat = X *m (invmx (V'^T *m V') *m (V^T *m column d z))].
Proof.
move=> u0; have h1 : h - 1 = 0 by rewrite u0 mulr0 addr0 expr1n subrr.
have bound m (v : 'cV[R]_m) : exists2 B, length v <= B & 8%:R * μ <= B.
  by exists (Num.max (length v) (8%:R * μ)); rewrite le_max lexx ?orbT.
have same m (v w : 'cV[R]_m) B : length (v - w) <= (h - 1) * B -> v = w.
  rewrite h1 mul0r => /le_sqr; rewrite expr2 mulr0 => le; apply/eqP.
  by rewrite -subr_eq0 -sqnorm_eq0 eq_le le sqnorm_ge0.
have turned : after = Q *m before.
  apply/matrixP => i j; have [_ nearQ _] := rotationQ; have [B jB μB] := bound _ (col j before).
  have /same/matrixP/(_ i 0) := nearQ j B jB μB.
  by rewrite [in RHS]colE mulmxA -colE ![col _ _ _ _]mxE.
have inner k (M : 'M_(d, k)) N : V'^T *m usubmx (Q *m col_mx M N) = V^T *m M + X^T *m N.
  rewrite -mul_row_col -tr_col_mx -[in RHS](mulmx1 before^T) -oQ mulmxA -trmx_mul -turned -mulmxA.
  by rewrite -[in RHS](vsubmxK (Q *m _)) tr_col_mx mul_row_col trmx0 mul0mx addr0.
split=> [||unit]; first by rewrite -inner -turned col_mxKu.
  by have [B zB μB] := bound _ (col_mx (column d z) y); rewrite (same _ _ _ _ (new_z zB μB).2).
have [B zB μB] := bound _ (column d z); have := forecast_error zB μB.
rewrite -mulrA => /same ->; set θ := invmx _ *m _; set w := Q *m col_mx (column d z) 0.
have topE : usubmx w = V' *m θ.
  move: (unit); rewrite unitmx_mul => /andP[/mulKmx undo _]; apply: (can_inj (undo _)).
  by rewrite inner mulmx0 addr0 mulmxA mulKVmx.
have : col_mx 0 (- dsubmx w) = after *m θ - w.
  by rewrite -{2}(vsubmxK w) mul_col_mx mul0mx col_mxB topE subrr sub0r.
rewrite /fit -/w => ->; rewrite turned -mulmxA -mulmxBr mulmxA oQ mul1mx.
by rewrite mul_col_mx col_mxB col_mxKd subr0.
Qed.

End Round.
