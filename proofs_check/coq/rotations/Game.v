(* A whole game, by induction on the rounds.                                  *)
(*                                                                            *)
(*     state t == the learner's U and z after t rounds                        *)
(*  computed t == its forecast in round t                                     *)
(*    growth t == the factor by which rounding may have lengthened a column   *)
From MultiVAW Require Import Compat.
From mathcomp Require Import reals exp ring.
From MultiVAW Require Import Euclid PosDef Learners ClosedForm Logarithm.
From MultiVAW Require Import Norms Algorithm Rounding Turns Round.

Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Local Open Scope ring_scope.

Section Game.
Variables (R : realType) (rnd : R -> R) (u μ λ : R).
Variables (d : nat) (n : nat -> nat) (X : forall t, 'M[R]_(n t, d)) (y : forall t, 'cV[R]_(n t)).
Hypotheses (rndP : rounds rnd u μ) (λ_gt0 : 0 < λ) (floor : 64%:R * μ <= λ).
Local Notation γ := (1 + 8%:R * u).

Fixpoint state t := if t is s.+1
  then update rnd d (state s).1 (state s).2 (rows (X t)) (entries (y t)) else start rnd d λ.
Local Notation U t := (state t).1.
Local Notation V t := (square d (U t)).
Local Notation z t := (column d (state t).2).
Definition computed t := column (n t) (predict rnd d (U t.-1) (state t.-1).2 (rows (X t))).
Definition growth t := γ ^+ (d * \sum_(1 <= s < t.+1) n s)%N.+1.

Let μ0 := μ_ge0 rndP.
Let λ0 := ltW λ_gt0.
Let μλ : 8%:R * μ <= λ. Proof. by combine floor sparing (56%:R * μ). Qed.
Let g1 t : 1 <= growth t. Proof. exact: (growth_ge1 rndP). Qed.
Let g0 t : 0 < growth t. Proof. exact: (growth_gt0 rndP). Qed.

Lemma growth0 : growth 0 = γ.
Proof. by rewrite /growth big_geq // muln0 expr1. Qed.

Lemma growthS t : growth t.+1 = γ ^+ (d * n t.+1) * growth t.
Proof. by rewrite /growth big_nat_recr //= mulnDr -addSn exprD mulrC. Qed.

Lemma growth_column t (j : 'I_d) : γ ^+ n t.+1 * growth t <= growth t.+1.
Proof.
by rewrite growthS ler_pM2r // (growth_le rndP) // leq_pmull // (leq_ltn_trans _ (ltn_ord j)).
Qed.

Lemma growth_before s t : (s <= t)%N -> growth s <= growth t.
Proof.
apply: (homo_leq (r := fun a b : R => a <= b)) => [a|b a c|k]; [exact: lexx | exact: le_trans |].
by rewrite growthS mulrC ler_peMr ?(growth_ge1 rndP) // ltW.
Qed.

Let earlier t : growth t.+1 <= 2%:R -> growth t <= 2%:R.
Proof. exact/le_trans/growth_before. Qed.

Lemma state_shape t : triangular d (U t) /\ size (state t).2 = d.
Proof.
elim: t => [|t [triU zd]]; first by split; [apply: start_triangular | apply: size_nseq].
split; first exact: absorb_triangular.
apply: (rotate_sizes rnd (turns_fit rnd _ triU (leqnn d)) zd _).1.
by rewrite size_entries size_rows.
Qed.

Lemma start_matrix : V 0 = (rnd (Num.sqrt λ))%:M.
Proof.
apply/matrixP => i j; rewrite !mxE /= nth_mkseq // nth_rcons size_nseq nth_nseq -val_eqE /=.
by case: ltngtP.
Qed.

Lemma diagonalE W (j : 'I_d) : diagonal W j = square d W j j :> R.
Proof. by rewrite mxE. Qed.

(* Rounding may shrink a pivot, but not far below its start. So its square stays above μ. *)
Definition pivots_hold t :=
  forall j : 'I_d, 0 < diagonal (U t) j /\ λ <= growth t * diagonal (U t) j ^+ 2.

Lemma above_floor t : growth t.+1 <= 2%:R -> pivots_hold t -> forall j, (j < d)%N ->
  0 < diagonal (U t) j /\ 8%:R * μ * γ ^+ n t.+1 <= diagonal (U t) j ^+ 2.
Proof.
move=> g2 hold j jd; have [/= a0 λa] := hold (Ordinal jd); split=> //.
apply: (le_cancel (g0 t)); have := le_trans (growth_column t (Ordinal jd)) g2.
move: (γ ^+ _) (growth t) (diagonal _ _) λa => h g a λa /(le_scale μ0)/(le_times 8) small.
by combine (small &+ floor &+ λa) sparing (48%:R * μ).
Qed.

Local Notation rotation_of t Q := (rotation rnd u μ (U t) (X t.+1) Q).
Local Notation corner t Q j := (Q (lshift (n t.+1) j) (lshift (n t.+1) j)).

Lemma pivot_grows t Q j : rotation_of t Q -> growth t * diagonal (U t) (j : 'I_d) ^+ 2 <=
  corner t Q j ^+ 2 * (growth t.+1 * diagonal (U t.+1) j ^+ 2).
Proof.
case=> _ _ /(_ j)[_]; rewrite [U t.+1]/=; move: (diagonal _ _) (diagonal _ _) (Q _ _) => a' a c.
have := growth_column t j.
move: (γ ^+ _) (growth t) (growth t.+1) (ltW (g0 t)) => h g g' g_ge0 gg' aa'.
by combine (le_scale g_ge0 aa' &+ le_scale (sqr_ge0 (c * a')) gg').
Qed.

Lemma all_pivots_hold t : growth t <= 2%:R -> pivots_hold t.
Proof.
elim: t => [_ j|t IH g2 j].
  by rewrite diagonalE start_matrix mxE eqxx mulr1n growth0; case: (start_error rndP λ_gt0 μλ).
have hold := IH (earlier g2).
have [Q rotQ] := rotation_exists rndP (X t.+1) (state_shape t).1 (above_floor g2 hold).
have [[oQ _ _] _ /(_ j)[pos _]] := rotQ; split=> //.
apply: le_trans (hold j).2 (le_trans (pivot_grows j rotQ) _).
by rewrite ler_piMl ?(top_entry oQ j 0).1 // mulr_ge0 ?sqr_ge0 // ltW.
Qed.

Lemma round_rotation t : growth t.+1 <= 2%:R -> exists Q, rotation_of t Q.
Proof.
move=> g2; apply: (rotation_exists rndP _ (state_shape t).1).
exact: above_floor g2 (all_pivots_hold (earlier g2)).
Qed.

Lemma round_safe t j : growth t.+1 <= 2%:R -> (j < d)%N -> safe rnd (n t.+1) (diagonal (U t) j).
Proof.
by move=> g2 /(above_floor g2 (all_pivots_hold (earlier g2)))[]; apply: (floor_safe rndP).
Qed.

Theorem computed_exact t : u = 0 -> computed t.+1 = multivaw X y (fun=> λ%:M) t.+1.
Proof.
move=> u0; have g2 s : growth s <= 2%:R by rewrite /growth u0 mulr0 addr0 expr1n ler1n.
have step s := let: ex_intro Q rotQ := round_rotation (g2 s.+1) in
  round_exact rndP (state s).2 (y s.+1) (state_shape s).1 rotQ u0.
have sums s : (V s)^T *m V s = covar X (fun=> λ%:M) s /\ (V s)^T *m z s = moment X y s.
  elim: s => [|s [As bs]]; last first.
    by have [-> -> _] := step s; rewrite covarS momentS As bs subrr addr0.
  rewrite start_matrix covar0 moment0 /= column_zeros mulmx0 tr_scalar_mx -scalar_mxM.
  have [_ + _] := start_error rndP λ_gt0 μλ; rewrite u0 mulr0 mul0r normr_le0 subr_eq0 => /eqP ->.
  by rewrite -expr2 sqr_sqrtr.
have [_ _] := step t; rewrite (sums t.+1).1 (sums t).2; apply.
exact/pd_unit/covar_pd/pd_scalar.
Qed.

(* The squared lengths of the columns of all data so far. That of y is kept clear of underflow. *)
Definition features t j := λ + \sum_(1 <= s <= t) ‖col j (X s)‖².
Definition responses t := (8%:R * μ) ^+ 2 + \sum_(1 <= s <= t) ‖y s‖².
Local Notation A t j := (Num.sqrt (features t j)).
Local Notation Y t := (Num.sqrt (responses t)).

Lemma featuresS t j : features t.+1 j = features t j + ‖col j (X t.+1)‖².
Proof. by rewrite /features big_nat_recr //= addrA. Qed.

Lemma responsesS t : responses t.+1 = responses t + ‖y t.+1‖².
Proof. by rewrite /responses big_nat_recr //= addrA. Qed.

Lemma features_ge t j : λ <= features t j.
Proof. by rewrite lerDl; nonnegative. Qed.

Lemma stack_le t m a (v : 'cV[R]_d) (w : 'cV_m) : 0 <= a -> (8%:R * μ) ^+ 2 <= a ->
  length v <= growth t * Num.sqrt a ->
  length (col_mx v w) <= growth t * Num.sqrt (a + ‖w‖²) /\
  8%:R * μ <= growth t * Num.sqrt (a + ‖w‖²).
Proof.
move=> a0 μa /le_sqr; rewrite exprMn sqr_sqrtr // => va; have := ltW (g0 t) => g_ge0; split.
  apply: sqrt_le; first by nonnegative.
  rewrite sqnorm_col_mx exprMn (sqr_sqrtr (addr_ge0 a0 (sqnorm_ge0 w))) mulrDr lerD //.
  by rewrite [X in _ <= X]mulrC ler_peMr ?sqnorm_ge0 ?(exprn_ege1 _ (g1 t)).
rewrite [X in _ <= X]mulrC; apply: le_trans (ler_peMr (sqrtr_ge0 _) (g1 t)).
by apply: le_trans (ler_norm _) _; rewrite -sqrtr_sqr ler_wsqrtr // ler_wpDr ?sqnorm_ge0.
Qed.

Definition lengths_hold t :=
  length (z t) <= growth t * Y t /\ forall j, length (col j (V t)) <= growth t * A t j.

Lemma stacks_le t (B := growth t * Y t.+1) (Bs := fun j => growth t * A t.+1 j) : lengths_hold t ->
  (length (col_mx (z t) (y t.+1)) <= B /\ 8%:R * μ <= B) /\
  forall j, length (col j (col_mx (V t) (X t.+1))) <= Bs j /\ 8%:R * μ <= Bs j.
Proof.
case=> z_le V_le; split=> [|j].
  by rewrite /B responsesS; apply: stack_le z_le; rewrite /responses ?lerDl; nonnegative.
rewrite /Bs featuresS col_col_mx; apply: stack_le (le_trans λ0 (features_ge t j)) _ (V_le j).
apply: le_trans (features_ge t j); apply: le_trans (le_square _) (_ : Num.sqrt λ ^+ 2 <= _).
  by rewrite (ger0_norm (mulr_ge0 (ler0n _ 8) μ0)) (tiny_le_root rndP (sqrtr_ge0 λ)) ?sqr_sqrtr.
by rewrite sqr_sqrtr.
Qed.

Lemma all_lengths_hold t : growth t <= 2%:R -> lengths_hold t.
Proof.
elim: t => [_|t IH g2].
  split=> [|j]; first by rewrite /= column_zeros length0 mulr_ge0 ?sqrtr_ge0 // ltW.
  rewrite start_matrix growth0 /features big_geq // addr0 colE mul_scalar_mx lengthZ.
  have -> : length (delta_mx j 0 : 'cV[R]_d) = 1.
    by rewrite /length sqnormE /dot trmx_delta mul_delta_mx /mxtrace big_ord1 mxE sqrtr1.
  have [/gtr0_norm -> near _] := start_error rndP λ_gt0 μλ.
  by move: (rnd _) (le_trans (ler_norm _) near) => r le; combine le.
have [[zB μB] columns] := stacks_le (IH (earlier g2)); have [Q rotQ] := round_rotation g2.
rewrite /lengths_hold growthS; split=> [|j]; rewrite -mulrA.
  exact: (new_z (state_shape t).1 rotQ zB μB).1.
exact: (new_columns rotQ (columns j).1 (columns j).2).
Qed.

(* What the cosines so far can have cost. *)
Definition logs t := \sum_(j < d) ln (growth t * diagonal (U t) j ^+ 2 / λ).

Lemma logs_ge0 t : growth t <= 2%:R -> 0 <= logs t.
Proof.
move/all_pivots_hold => hold; apply: sumr_ge0 => j _.
by apply: ln_ge0; rewrite ler_pdivlMr // mul1r (hold j).2.
Qed.

Lemma logsS t Q : growth t.+1 <= 2%:R -> rotation_of t Q ->
  \sum_j (1 - corner t Q j ^+ 2) <= logs t.+1 - logs t.
Proof.
move=> g2 rotQ; rewrite /logs -[X in _ <= X]sumrB; apply: ler_sum => j _.
have := lt_le_trans λ_gt0 (all_pivots_hold g2 j).2; have := pivot_grows j rotQ.
have := lt_le_trans λ_gt0 (all_pivots_hold (earlier g2) j).2.
move: (growth t * _) (growth t.+1 * _) (Q _ _) => a a' c a0 aa' a'0.
have := ln_le_subr1 (divr_gt0 a0 a'0); rewrite -ler_pdivrMr // in aa'.
rewrite !ln_div ?posrE //; move: (ln a) (ln a') (ln λ) (a / a') aa' => l l' l0 q qc le.
by combine (le &+ qc).
Qed.

Variables (ybar : R) (θ : 'cV[R]_d).
Local Notation loss p t := (\sum_(1 <= s <= t) ‖p s - y s‖²).
Local Notation theirs t := (\sum_(1 <= s <= t) ‖X s *m θ - y s‖² + λ * ‖θ‖²).
Local Notation bounded t := (forall s, (1 <= s <= t)%N -> ‖y s‖² <= ybar ^+ 2).

Lemma start_distance :
  length (z 0 - V 0 *m θ) <= Num.sqrt (λ * ‖θ‖²) + 8%:R * u * \sum_j `|θ j 0| * A 0 j.
Proof.
rewrite start_matrix /= column_zeros length_sym subr0 mul_scalar_mx lengthZ sqrtrM // -/(length θ).
have θ_le : Num.sqrt λ * length θ <= \sum_j `|θ j 0| * A 0 j.
  rewrite -[θ in length θ]mul1mx mulrC.
  apply: le_trans (ler_wpM2r (sqrtr_ge0 _) (length_mulmx _ _)) _.
  rewrite mulr_suml; apply: ler_sum => j _; rewrite /features big_geq // addr0 col1.
  by rewrite /length sqnormE /dot trmx_delta mul_delta_mx /mxtrace big_ord1 mxE sqrtr1 mulr1.
have [/gtr0_norm -> near _] := start_error rndP λ_gt0 μλ.
move: (rnd _) (\sum_j _) (le_trans (ler_norm _) near) θ_le => r total le θ_le.
by combine (le_scale (sqrtr_ge0 _ : 0 <= length θ) le &+ le_times 8 (le_scale (u_ge0 rndP) θ_le)).
Qed.

Theorem invariant t : growth t <= 2%:R -> bounded t ->
  Num.sqrt (loss computed t + ‖z t - V t *m θ‖²) <= Num.sqrt (theirs t + ybar ^+ 2 * logs t)
  + (growth t - 1) * (4%:R * Y t + \sum_j `|θ j 0| * A t j).
Proof.
elim: t => [g2 _|t IH g2 y_le].
  rewrite !(@big_geq _ _ _ 1 1) // !add0r; apply: le_trans start_distance (_ &+ _).
    by rewrite ler_wsqrtr // lerDl mulr_ge0 ?sqr_ge0 ?logs_ge0.
  by have u0 := u_ge0 rndP; rewrite growth0 (addrC 1) addrK le_scale ?lerDr //; nonnegative.
have {}/IH IH : growth t <= 2%:R := earlier g2.
have {}/IH IH : bounded t by move=> s /andP[s1 st]; rewrite y_le // s1 ltnW.
have [[zB μB] columns] := stacks_le (all_lengths_hold (earlier g2)).
have [Q rotQ] := round_rotation g2; have [[oQ _ _] _ _] := rotQ.
have S0 : 0 <= loss computed t by nonnegative.
rewrite !(big_nat_recr t.+1) //.
apply: le_trans (round_loss rndP (state_shape t).1 rotQ θ S0 zB μB columns) _.
have cost := logsS g2 rotQ; have cost0 : 0 <= \sum_j (1 - corner t Q j ^+ 2).
  by apply: sumr_ge0 => j _; rewrite subr_ge0 (top_entry oQ j 0).1.
have := ler_pM (sqnorm_ge0 _) cost0 (y_le t.+1 (leqnn _)) cost.
move: (\sum_j (1 - _)) cost0 {cost} => c c0 cost; have logs0 := logs_ge0 (earlier g2).
have := g1 t; rewrite -subr_ge0 => excess0.
apply: le_trans (sqrt_shift _ _ _ IH &+ lexx _) _; [by nonnegative..|].
rewrite -[X in X <= _]addrA; apply: le_add.
  apply: ler_wsqrtr; rewrite [X in _ <= X + _ + _]/=.
  by move: (\sum_(1 <= s <= t) _) (logs t) (logs t.+1) cost => L l l' cost; combine cost.
under [X in _ + _ * (_ + X) <= _]eq_bigr do rewrite mulrCA.
rewrite -mulr_sumr; have : 4%:R * Y t + \sum_j `|θ j 0| * A t j
    <= 4%:R * Y t.+1 + \sum_j `|θ j 0| * A t.+1 j.
  apply: (le_times _ (ler_wsqrtr _) &+ ler_sum _ _) => [|j _].
    by rewrite responsesS lerDl sqnorm_ge0.
  by rewrite le_scale ?normr_ge0 // ler_wsqrtr // featuresS lerDl sqnorm_ge0.
have h1 := growth_ge1 rndP (d * n t.+1); rewrite growthS in g2 *.
have h2 := le_trans (ler_peMr (le_trans ler01 h1) (g1 t)) g2; rewrite -subr_ge0 in h1.
move: (γ ^+ _) (growth t) (ltW (g0 t)) excess0 h1 h2 => h g g_ge0 excess0 h1 h2.
move: (\sum_j `|θ j 0| * A t j) (\sum_j `|θ j 0| * A t.+1 j) => W W' grows.
by combine (le_scale excess0 grows &+
  le_scale (mulr_ge0 h1 (mulr_ge0 g_ge0 (sqrtr_ge0 (responses t.+1)))) h2).
Qed.

Variables (T : nat) (η : R).
Hypotheses (η_ge : growth T - 1 <= η) (η_le : η <= 1) (y_le : bounded T).

Lemma growth_small t : (t <= T)%N -> growth t <= 2%:R.
Proof.
by move/growth_before/le_trans; apply; move: (growth T) η_ge => g le; combine (le &+ η_le).
Qed.

Lemma logs_le : logs T <= \sum_j ln (features T j / λ) + 3%:R * d%:R * η.
Proof.
have g2 := growth_small (leqnn T).
rewrite mulrAC mulr_natr -[d in _ *+ d]card_ord -sumr_const -big_split; apply: ler_sum => j _ /=.
have A0 := lt_le_trans λ_gt0 (features_ge T j).
have := le_trans (entry_le _ j) (le_sqr ((all_lengths_hold g2).2 j)).
rewrite mxE -diagonalE exprMn (sqr_sqrtr (ltW A0)).
have a0 := exprn_gt0 2 (all_pivots_hold g2 j).1; move/(ln_le a0).
move: (diagonal _ _ ^+ 2) a0 (features T j) A0 (growth T) (g0 T) η_ge => a a0 b b0 g g_gt0 gη.
have := ln_le_subr1 g_gt0; rewrite !ln_div ?posrE ?mulr_gt0 // !lnM ?posrE ?exprn_gt0 //.
move: (ln g) (ln a) (ln b) (ln λ) => lg la lb l0 lg_le le.
by combine (le &+ le_times 3 (lg_le &+ gη)).
Qed.

Theorem rounded_loss : Num.sqrt (loss computed T) <=
  Num.sqrt (theirs T + ybar ^+ 2 * (\sum_j ln (features T j / λ) + 3%:R * d%:R * η))
  + η * (4%:R * (Num.sqrt (\sum_(1 <= t <= T) ‖y t‖²) + 8%:R * μ) + \sum_j `|θ j 0| * A T j).
Proof.
apply: le_trans (le_trans _ (invariant (growth_small (leqnn T)) y_le)) (_ &+ _).
- by rewrite ler_wsqrtr // lerDl sqnorm_ge0.
- by rewrite ler_wsqrtr // lerD2l le_scale ?sqr_ge0 ?logs_le.
apply: ler_pM η_ge _; [by rewrite subr_ge0 | by nonnegative |].
by rewrite lerD2r le_times // /responses addrC sqrt_add //; nonnegative.
Qed.

(* Jensen's inequality, which turns that logarithm into the one of Corollary 3.2. *)
Lemma logs_jensen Xbar : (forall t, (1 <= t <= T)%N -> ‖X t‖² <= Xbar ^+ 2) ->
  \sum_j ln (features T j / λ) <= d%:R * ln (1 + T%:R * Xbar ^+ 2 / (d%:R * λ)).
Proof.
move=> X_le; have [d0|d_gt0] := posnP d.
  by rewrite [in X in _ <= X]d0 mul0r big1 // => -[j jd]; exfalso; rewrite d0 in jd.
have dλ : 0 < d%:R * λ by rewrite mulr_gt0 ?ltr0n.
set c := 1 + _; have c0 : 0 < c by rewrite ltr_wpDr ?ltr01 // divr_ge0 //; nonnegative.
have total : \sum_j features T j <= d%:R * λ * c.
  rewrite big_split sumr_const card_ord mulrDr mulr1 (mulrC _ (_ / _)) divfK ?lt0r_neq0 //=.
  rewrite !mulr_natl lerD2l exchange_big -[X in _ <= _ *+ X]/(T.+1.-1) -subn1 -sumr_const_nat.
  by apply: ler_sum_nat => t /X_le; rewrite sqnorm_cols.
have each j : ln (features T j / λ) - ln c <= features T j / λ / c - 1.
  have A0 := divr_gt0 (lt_le_trans λ_gt0 (features_ge T j)) λ_gt0.
  by rewrite -ln_div ?posrE // ln_le_subr1 // divr_gt0.
rewrite -subr_le0 mulr_natl -[d in ln c *+ d]card_ord -sumr_const -sumrB.
apply: le_trans (ler_sum _ (fun j _ => each j)) _.
by rewrite sumrB sumr_const card_ord -!mulr_suml subr_le0 !ler_pdivrMr // mulrAC.
Qed.

End Game.
