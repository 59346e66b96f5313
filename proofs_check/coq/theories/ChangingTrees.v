(* The best possible regret on trees with bounded leaves. For a fixed tree it *)
(* comes from Minimax.v. Trees that are regrouped in each round can cost a    *)
(* factor of order d more: the opponent below plays those of Trees.v.         *)
From MultiVAW Require Import Compat.
From mathcomp Require Import finset mxtens reals exp ring.
From MultiVAW Require Import Euclid Logarithm Learners HierarchyBounds.
From MultiVAW Require Import Minimax LowerBounds Trees.

Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Import PositiveDenominators.
Local Open Scope ring_scope.

(* With these hints, // settles the sign of a numeral in any realType. *)
#[local] Hint Extern 0 (is_true (0 < _)) => solve [apply: ltr01 | apply: ltr0Sn] : core.
#[local] Hint Extern 0 (is_true (0 <= _)) => solve [apply: ler0n] : core.

Section Entries.
Variables (R : realType) (m n : nat).
Implicit Types (Z V : 'M[R]_(m, n)) (a b r : R).

(* Every entry of Z lies in [-b, b]. *)
Definition within b Z := forall i j, `|Z i j| <= b.

Lemma sqnormDZ Z V b : ‖Z + b *: V‖² = ‖Z‖² + b * (2%:R * dot Z V) + b ^+ 2 * ‖V‖².
Proof. by rewrite -{1}[b]opprK scaleNr sqnormB dotZr sqnormZ sqrrN mulrCA mulNr opprK. Qed.

Lemma sqnorm_within b Z : within b Z -> ‖Z‖² <= (m * n)%:R * b ^+ 2.
Proof.
move=> Z_le; rewrite mulr_natl -[in (m * n)%N](card_ord m) -[in (_ * n)%N](card_ord n) -card_prod.
by rewrite -sumr_const /sqnorm pair_big; apply: ler_sum => ij _; apply: sqr_le.
Qed.

Lemma within_move r a b Z V : 0 <= r -> ‖Z‖² <= r ^+ 2 -> within a V -> `|b| <= 1 ->
  within (r + a) (Z + b *: V).
Proof.
move=> r0 Z_le V_le b1 i j; rewrite !mxE; apply: le_trans (ler_normD _ _) (lerD _ _).
  rewrite -ler_sqr ?nnegrE // real_normK ?num_real //; apply: le_trans Z_le.
  rewrite /sqnorm pair_big (bigD1 (i, j)) //= lerDl.
  by apply: sumr_ge0 => ij _; apply: sqr_ge0.
by rewrite normrM; apply: le_trans (V_le i j); apply: ler_piMl.
Qed.

End Entries.

(* An opponent for any summing matrices S_t and features x_t that are fixed   *)
(* in advance. It keeps a point Θ, at first 0. While ‖Θ‖ <= r, it answers     *)
(* with the forecast of Θ + σ V_t and moves to Θ + σ c_t V_t, where it picks  *)
(* the sign σ after it has seen the learner's forecast. Otherwise it answers  *)
(* with the forecast of Θ, and stays. The competitor is the last Θ.           *)
Section Drift.
Variables (R : realType) (n d m : nat) (S : nat -> 'M[R]_(n, d)) (x : nat -> 'cV[R]_m).
Variables (V : nat -> 'M[R]_(d, m)) (c : nat -> R).
Local Notation fit t Z := (S t *m Z *m x t).

(* On average over the two signs, round t adds at least this much to the regret. *)
Definition gain t :=
  c t * (2%:R * ‖fit t (V t)‖² - c t * \sum_(1 <= s <= t) ‖fit s (V t)‖²).

Variable L : learner R ('M[R]_(n, d) * 'cV[R]_m) n.

(* The response of round t is the forecast of Z t. Then behind Z Θ k is the learner's regret *)
(* against Θ after k rounds, and put Z k W answers with W from round k + 1 on.               *)
Let forecast Z := forecasts L (fun t => (S t, x t)) (fun t => fit t (Z t)).
Let behind Z Θ k := regret (fun t => fit t (Z t)) (forecast Z) (fun t => fit t Θ) k.
Let put (Z : nat -> 'M[R]_(d, m)) k W t := if (t <= k)%N then Z t else W.

Lemma fitDZ t (Θ W : 'M_(d, m)) b : fit t (Θ + b *: W) = fit t Θ + b *: fit t W.
Proof. by rewrite mulmxDr mulmxDl -scalemxAr -scalemxAl. Qed.

Lemma behind_put Z W Θ k : behind (put Z k W) Θ k.+1 =
  behind Z Θ k + (‖forecast Z k.+1 - fit k.+1 W‖² - ‖fit k.+1 Θ - fit k.+1 W‖²).
Proof.
have same t : (t <= k)%N -> forecast (put Z k W) t.+1 = forecast Z t.+1.
  by move=> tk; apply: forecasts_causal => // s /andP[_ st]; rewrite /put (leq_trans st).
rewrite /behind /regret -2!sumrB big_nat_recr //= same // [put _ _ _ k.+1]/put ltnn.
apply: (congr1 (+%R^~ _)); apply: eq_big_nat => -[|t] //=; rewrite ltnS => tk.
by rewrite (same _ (ltnW tk)) /put tk.
Qed.

Lemma behind_move Z Θ W k : exists slope, forall b,
  behind Z (Θ + b *: W) k = behind Z Θ k - b * slope - b ^+ 2 * \sum_(1 <= s <= k) ‖fit s W‖².
Proof.
exists (\sum_(1 <= s <= k) 2%:R * dot (fit s Θ - fit s (Z s)) (fit s W)) => b.
rewrite /behind /regret -!addrA -!opprD !mulr_sumr -!big_split; apply: (congr1 (fun z => _ - z)).
by apply: eq_bigr => s _ /=; rewrite fitDZ addrAC sqnormDZ addrA.
Qed.

(* Both signs give the same, but for a term σ z. The better sign makes that term at least 0. *)
Lemma better_sign κ Z Θ k (t := k.+1) : exists2 σ : R, `|σ| = 1 &
  behind Z Θ k - κ * ‖Θ‖² + (gain t - κ * (c t ^+ 2 * ‖V t‖²))
  <= behind (put Z k (Θ + σ *: V t)) (Θ + (σ * c t) *: V t) t - κ * ‖Θ + (σ * c t) *: V t‖².
Proof.
have [slope moved] := behind_move Z Θ (V t) k; pose miss := forecast Z t - fit t Θ.
pose z := - (c t * (slope + κ * (2%:R * dot Θ (V t))) + 2%:R * dot miss (fit t (V t))).
have learner_misses σ : forecast Z t - fit t (Θ + σ *: V t) = miss + (- σ) *: fit t (V t).
  by rewrite fitDZ opprD addrA scaleNr.
have point_misses b σ :
    ‖fit t (Θ + b *: V t) - fit t (Θ + σ *: V t)‖² = (b - σ) ^+ 2 * ‖fit t (V t)‖².
  by rewrite 2!fitDZ opprD addrACA subrr add0r -scalerBl sqnormZ.
exists ((-1) ^+ (z < 0)%R); first exact: normr_sign.
have := addr_ge0 (sqnorm_ge0 miss) (normr_ge0 z); rewrite normrEsign {2}/z.
move: (z < 0) => sign; rewrite -[X in _ -> is_true X]subr_ge0; congr (_ <= _).
rewrite behind_put moved -/t /gain (big_nat_recr t) //= -/t learner_misses point_misses.
rewrite (sqnormDZ miss) (sqnormDZ Θ).
move: (behind _ _ _) (\sum_(_ <= _ < _) _) (dot Θ _) (dot miss _) (c t) => u1 u2 u3 u4 u5.
move: ‖miss‖² ‖Θ‖² ‖V t‖² ‖fit t (V t)‖² => u6 u7 u8 u9.
by case: sign; rewrite ?expr0 ?expr1; ring.
Qed.

Variables (T : nat) (a r ε G : R).
Hypotheses (a_ge0 : 0 <= a) (r_gt0 : 0 < r) (G_ge0 : 0 <= G).
Hypotheses (V_le : forall t, within a (V t)) (c_le : forall t, `|c t| <= 1).
Hypothesis gain_ge0 : forall t, 0 <= gain t.
Local Notation gained k := (\sum_(1 <= t <= k) gain t).
Local Notation spread k := (\sum_(1 <= t <= k) c t ^+ 2 * ‖V t‖²).
Hypothesis spread_le : forall k, spread k <= ε * r ^+ 2.

(* Each move keeps the opponent on course. Once its point has left the ball, it has won. *)
Let κ := G / r ^+ 2.
Let on_course Z Θ k := gained k - κ * spread k <= behind Z Θ k - κ * ‖Θ‖².

Lemma course_ends Z Θ k : on_course Z Θ k -> G <= gained k \/ r ^+ 2 <= ‖Θ‖² ->
  (1 - ε) * G <= behind Z Θ k.
Proof.
have κ0 : 0 <= κ by rewrite divr_ge0 ?sqr_ge0.
have κE : κ * r ^+ 2 = G by rewrite divfK // expf_neq0 // lt0r_neq0.
rewrite /on_course lerBrDr addrAC => course enough; apply: le_trans course.
rewrite mulrBl mul1r; apply: lerD; last by rewrite lerN2 -κE mulrCA ler_wpM2l.
case: enough => [/le_trans-> //|far]; first by rewrite lerDl mulr_ge0 ?sqnorm_ge0.
by rewrite -κE -[κ * _]add0r lerD ?ler_wpM2l ?sumr_ge0.
Qed.

Theorem drift_regret : G <= gained T -> exists Z Θ, [/\ forall t, within (r + a) (Z t),
  within (r + a) Θ & let y t := fit t (Z t) in
  (1 - ε) * G <= regret y (forecasts L (fun t => (S t, x t)) y) (fun t => fit t Θ) T].
Proof.
suff [Z [Θ [Z_le Θ_le state]]] : exists Z Θ, [/\ forall t, within (r + a) (Z t), within (r + a) Θ
    & (1 - ε) * G <= behind Z Θ T \/ on_course Z Θ T].
  by exists Z, Θ; split=> //; case: state => // /course_ends; apply; left.
elim: T => [|k [Z [Θ [Z_le Θ_le state]]]].
  have zero : within (r + a) (0 : 'M_(d, m)) by move=> i j; rewrite mxE normr0 addr_ge0 // ltW.
  exists (fun=> 0), 0; split=> //; right.
  by rewrite /on_course /behind /regret !big_geq // sqnorm0 subrr.
have put_le W t : within (r + a) W -> within (r + a) (put Z k W t) by rewrite /put; case: ifP.
have [won|[course near]] :
    (1 - ε) * G <= behind Z Θ k \/ on_course Z Θ k /\ ‖Θ‖² <= r ^+ 2.
- case: state => [|course]; first by left.
  by case/orP: (le_total ‖Θ‖² (r ^+ 2)); [right | left; apply: course_ends course _; right].
- exists (put Z k Θ), Θ; split=> [t|//|]; [exact: put_le | left; apply: le_trans won _].
  by rewrite behind_put subrr sqnorm0 subr0 lerDl sqnorm_ge0.
have [σ σ1 better] := better_sign κ Z Θ k.
have move_le b := @within_move _ _ _ r a b Θ _ (ltW r_gt0) near (V_le k.+1).
exists (put Z k (Θ + σ *: V k.+1)), (Θ + (σ * c k.+1) *: V k.+1); split=> [t||].
- by apply/put_le/move_le; rewrite σ1.
- by apply: move_le; rewrite normrM σ1 mul1r.
right; apply: le_trans better.
by rewrite !(big_nat_recr k.+1) //= mulrDr opprD addrACA lerD2r.
Qed.

End Drift.

Section Sums.
Variable R : realType.

Lemma shifted_gt0 (J : R) t : 0 < J -> 0 < t%:R + J.
Proof. by move=> J0; rewrite addrC ltr_wpDr. Qed.

Lemma harmonic_ge (J H : R) T : 0 < J -> J + 1 <= H ->
  ln (1 + T%:R / H) <= \sum_(1 <= t <= T) (t%:R + J)^-1.
Proof.
move=> J0 JH; have H0 : 0 < H by apply: lt_le_trans JH; rewrite addr_gt0.
elim: T => [|t IHt]; first by rewrite big_geq // mul0r addr0 ln1.
have tH : 0 < t%:R + H by rewrite shifted_gt0.
have -> : 1 + t.+1%:R / H = (1 + t%:R / H) * (1 + (t%:R + H)^-1).
  by rewrite mulrSr; move: t%:R tH => z zH; field.
have step_gt0 : 0 < 1 + (t%:R + H)^-1 by rewrite addr_gt0 ?invr_gt0.
have sofar_gt0 : 0 < 1 + t%:R / H by rewrite ltr_wpDr // divr_ge0 // ltW.
rewrite big_nat_recr //= lnM ?posrE //.
apply: lerD IHt (le_trans (ln_le_subr1 step_gt0) _).
rewrite addrC addKr -[X in _ <= X]div1r ler_pdivlMr ?shifted_gt0 // ler_pdivrMl // mulr1.
by rewrite mulrSr -addrA lerD2l addrC.
Qed.

Lemma inverse_squares_le (J : R) T : 0 < J -> \sum_(1 <= t <= T) (t%:R + J)^-1 ^+ 2 <= J^-1.
Proof.
move=> J0; have tJ t : 0 < t%:R + J by rewrite shifted_gt0.
suff: \sum_(1 <= t <= T) (t%:R + J)^-1 ^+ 2 + (T%:R + J)^-1 <= J^-1.
  by apply: le_trans; rewrite lerDl invr_ge0 ltW.
elim: T => [|t IHt]; first by rewrite big_geq // !add0r.
apply: le_trans IHt; rewrite big_nat_recr //= -addrA lerD2l mulrSr addrAC.
move: (t%:R + J) (tJ t) => z z0; have z1 : 0 < z + 1 by rewrite addr_gt0.
rewrite -subr_ge0; set gap := _ - _.
have -> : gap = (z * (z + 1) ^+ 2)^-1 by rewrite /gap; field.
by rewrite invr_ge0 mulr_ge0 ?sqr_ge0 // ltW.
Qed.

Lemma sum_pick n j (z : R) : (j < n)%N -> \sum_(0 <= i < n) (i == j)%:R * z = z.
Proof.
move=> jn; rewrite (bigD1_seq j) ?mem_index_iota ?iota_uniq //= eqxx mul1r big1 ?addr0 //.
by move=> i /negbTE->; rewrite mul0r.
Qed.

Lemma dot_basis (n i j : nat) : (i < n)%N -> (j < n)%N ->
  (basis R n j)^T *m basis R n i = (i == j)%:R%:M.
Proof.
move=> i_n j_n; rewrite !basisE trmx_delta -rowE [LHS]mx11_scalar !mxE eqxx andbT.
by rewrite eq_sym.
Qed.

End Sums.

Section Games.
Variables (R : realType) (n d m : nat) (B : R).
Local Notation ones := (const_mx 1 : 'cV[R]_d).

(* Features of norm at most 1, coherent responses, and leaves and weights in [-B, B]. *)
Definition bounded_game T (S : nat -> 'M[R]_(n, d)) (x : nat -> 'cV[R]_m) (y : nat -> 'cV[R]_n)
    (Θ : 'M[R]_(d, m)) :=
  [/\ forall t, (1 <= t <= T)%N -> ‖x t‖² <= 1,
      forall t, (1 <= t <= T)%N -> exists2 b, y t = S t *m b & forall i, `|b i 0| <= B
    & forall i j, `|Θ i j| <= B].

Lemma sqnorm_leaves (S : 'M[R]_(n, d)) (b : 'cV_d) : tree S -> (forall i, `|b i 0| <= B) ->
  ‖S *m b‖² <= B ^+ 2 * ‖S *m ones‖².
Proof.
move=> /tree_ge0 S0 b_le; rewrite -sqnormZ scalemxAr scalemx_const mulr1.
apply: ler_sum => i _; rewrite !big_ord1 !mxE sqr_le //.
apply: le_trans (ler_norm_sum _ _ _) (ler_sum _ _) => j _.
by rewrite normrM mxE ger0_norm // ler_wpM2l // (_ : ord0 = 0).
Qed.

(* This is bound (6) at λ = 1. *)
Theorem changing_trees_upper T S x y Θ s : 0 <= s ->
  (forall t, (1 <= t <= T)%N -> tree (S t) /\ ‖S t *m ones‖² <= s) -> bounded_game T S x y Θ ->
  regret y (multivaw_ohf S x y (fun=> 1%:M)) (fun t => S t *m Θ *m x t) T
  <= (d * m)%:R * B ^+ 2 * (1 + s * ln (1 + T%:R * s / (d * m)%:R)).
Proof.
move=> s0 trees [x_le leaves Θ_le]; have rootE := sqr_sqrtr s0.
have bound_6 := @multivaw_ohf_regret R d m T 1 (B * Num.sqrt s) 1 ltr01 x _ _ S y (Num.sqrt s) Θ.
apply: le_trans (bound_6 _ _ _) _.
- by rewrite expr1n.
- move=> t tT; have [[St S_le] [b -> b_le]] := (trees t tT, leaves t tT).
  by rewrite exprMn rootE (le_trans (sqnorm_leaves St b_le)) // ler_wpM2l ?sqr_ge0.
- by move=> t /trees[/tree_sqnorm S_le]; rewrite rootE; apply: le_trans.
rewrite exprMn rootE expr1n mulrDr !mulr1 mul1r (mulrA _ _ s) -[_ * s * ln _]mulrA lerD2r.
exact: sqnorm_within.
Qed.

Theorem fixed_tree_minimax K (S : 'M[R]_(n, d)) (T := (m * K)%N) (s := ‖S *m ones‖²) :
  (0 < K)%N -> 0 <= B -> tree S ->
  (forall L, exists x y Θ, bounded_game T (fun=> S) x y Θ /\
    m%:R * (B ^+ 2 * s) * game_value R K
    <= regret y (forecasts L x y) (fun t => S *m Θ *m x t) T) /\
  forall x y Θ, bounded_game T (fun=> S) x y Θ ->
    regret y (metavaw S x y 1) (fun t => S *m Θ *m x t) T
    <= m%:R * (B ^+ 2 * s) * (1 + ln (1 + K%:R)).
Proof.
move=> K0 B0 treeS; split=> [L|x y Θ [x_le leaves Θ_le]]; last first.
  apply: (leaves_minimax K0 m B0 (tree_ge0 treeS)).2; split=> //; first by rewrite expr1n.
  rewrite sqnorm_cols mulr_natl -[m in _ *+ m]card_ord -sumr_const; apply: ler_sum => j _.
  by rewrite colE -mulmxA -colE sqnorm_leaves // => i; rewrite mxE.
pose x t := basis R m (t.-1 %/ K); pose v := B *: ones.
have [sign [mean [sign_le mean_le forced]]] := forced_regret K0 L x (S *m v) m.
exists x, (fun t => sign t *: (S *m v)), (v *m (\col_j mean j)^T).
split; first split=> [t _|t _|i j].
- exact: basis_le.
- exists (sign t *: v) => [|i]; first exact: scalemxAr.
  by rewrite !mxE mulr1 normrM (ger0_norm B0) ler_piMl.
- by rewrite mxE big_ord1 !mxE mulr1 mulrC normrM (ger0_norm B0) ler_piMl.
rewrite -sqnormZ scalemxAr; apply: forced => t; rewrite -ltn_divLR // => lt_m.
by rewrite mulmxA -mulmxA dot_cV dotC -dot_cV basis_coordinate // mul_mx_scalar.
Qed.

End Games.

(* A cycle has N rounds: one for each of the m features and each of the e = d - 1 trees. *)
Section Regrouped.
Variables (R : realType) (d m : nat) (A : nat -> {set 'I_d}).
Hypotheses (d_gt1 : (1 < d)%N) (m_gt0 : (0 < m)%N) (orthogonal : hadamard R A).
Local Notation D := (d%:R : R).
Local Notation ones := (const_mx 1 : 'cV[R]_d).

Let e := d.-1.
Let s := 3%:R / 2%:R * D ^+ 2 + D.
Let h t := signs R (A (t %% e).+1).
Let S t := halves R (A (t %% e).+1).
Let x t := basis R m (t %/ e %% m).
Let N : R := (m * e)%:R.

Lemma leavesE : d = e.+1. Proof. by rewrite prednK // ltnW. Qed.
Lemma e_gt0 : (0 < e)%N. Proof. by rewrite -ltnS -leavesE. Qed.
Lemma row_lt t : ((t %% e).+1 < d)%N.
Proof. by rewrite [X in (_ < X)%N]leavesE ltnS ltn_pmod ?e_gt0. Qed.
Lemma N_gt0 : 0 < N. Proof. by rewrite ltr0n muln_gt0 m_gt0 e_gt0. Qed.

#[local] Hint Resolve e_gt0 row_lt N_gt0 : core.

Lemma dot_h t u : dot (h t) (h u) = (t %% e == u %% e)%N%:R * D.
Proof. by rewrite orthogonal.2. Qed.

Lemma dot_ones t : dot ones (h t) = 0.
Proof. by rewrite -signs0 -orthogonal.1 orthogonal.2 ?mul0r // ltnW. Qed.

Lemma regrouped_size t : ‖S t *m ones‖² = s.
Proof.
rewrite sqnorm_halves (dotC (h t)) dot_ones sqnormE -signs0 -orthogonal.1.
by rewrite orthogonal.2 ?(ltnW d_gt1) // /s mul1r; move: D => z; field.
Qed.

Section Directions.
Variable a : R.
Let V t := a *: (h t *m (x t)^T).

(* A direction shows in the leaves of every tree, and in the groups of its own tree only. *)
Lemma seen u t : ‖S u *m V t *m x u‖² =
  (u %/ e %% m == t %/ e %% m)%N%:R * (a ^+ 2 * (D + (u %% e == t %% e)%N%:R * (D ^+ 2 / 2%:R))).
Proof.
rewrite -scalemxAr -scalemxAl (mulmxA (S u)) -(mulmxA _ _ (x u)) dot_basis ?ltn_pmod //.
rewrite mul_mx_scalar !sqnormZ sqnorm_halves dot_ones sqnormE !dot_h eqxx; move: D => z.
by do 2!case: (_ == _); rewrite /=; field.
Qed.

(* The rounds up to t are part of the first t / N + 1 cycles, which all show the same. *)
Lemma seen_so_far t : N * (\sum_(1 <= u <= t) ‖S u *m V t *m x u‖²)
  <= (t%:R + N) * (a ^+ 2 * (e%:R * D + D ^+ 2 / 2%:R)).
Proof.
pose K := (t %/ (m * e)).+1; set cycle := a ^+ 2 * _.
have whole : \sum_(0 <= u < K * m * e) ‖S u *m V t *m x u‖² = K%:R * cycle.
  pose f i l := (i == t %/ e %% m)%N%:R * (a ^+ 2 * (D + (l == t %% e)%N%:R * (D ^+ 2 / 2%:R))).
  rewrite (eq_bigr _ (fun u _ => seen u t)) (sum_divmod _ _ (fun q => f (q %% m)%N)).
  rewrite (sum_divmod _ _ (fun _ i => \sum_(0 <= l < e) f i l)) sumr_const_nat subn0 [RHS]mulr_natl.
  rewrite exchange_big (eq_bigr _ (fun l _ => sum_pick _ (ltn_pmod _ m_gt0))) -mulr_sumr big_split.
  by rewrite /= sum_pick ?ltn_pmod // sumr_const_nat subn0 -[D *+ e]mulr_natl.
apply: le_trans (_ : N * (K%:R * cycle) <= _).
  have tK : (t < K * m * e)%N by rewrite -mulnA ltn_ceil // muln_gt0 m_gt0.
  rewrite ler_wpM2l ?(ltW N_gt0) // -whole (@big_cat_nat _ _ _ t.+1 0) // (@big_ltn _ _ _ 0) //=.
  by rewrite addrAC lerDr addr_ge0 ?sqnorm_ge0 // sumr_ge0 // => u _; apply: sqnorm_ge0.
rewrite mulrA ler_wpM2r //; first by rewrite mulr_ge0 ?sqr_ge0 // addr_ge0 ?divr_ge0 ?mulr_ge0.
by rewrite -natrM -natrD ler_nat mulnC mulSnr leq_add2r leq_trunc_div.
Qed.

Variable J : R.
Hypothesis N_le : N <= J.
Let c t := N / 3%:R * (t%:R + J)^-1.

(* The proof writes the difference of the two sides as a sum of terms that are at least 0. *)
Lemma gain_ge t : (d * m)%:R * a ^+ 2 * s / 9%:R * (t%:R + J)^-1 <= gain S x V c t.
Proof.
have z0 : 0 < t%:R + J by rewrite shifted_gt0 // (lt_le_trans N_gt0).
have := seen_so_far t; rewrite /gain seen !eqxx /c; set past := \sum_(_ <= _ < _) _ => past_le.
have {past_le} : N * past <= (t%:R + J) * (a ^+ 2 * (e%:R * D + D ^+ 2 / 2%:R)).
  apply: le_trans past_le (ler_wpM2r _ _); last by rewrite lerD2l.
  by rewrite mulr_ge0 ?sqr_ge0 // addr_ge0 ?divr_ge0 ?mulr_ge0.
move: past (t%:R + J) z0 => past z z0; rewrite -subr_ge0 -[X in _ -> is_true X]subr_ge0.
set room := _ - _ => room0.
set gap := _ - _.
suff -> : gap = (N / z * room + m%:R * a ^+ 2 * D * (9%:R * e.-1%:R + 4%:R) / 2%:R) / z / 9%:R.
  apply: divr_ge0 (divr_ge0 _ (ltW z0)) _ => //.
  apply: addr_ge0; first by rewrite mulr_ge0 // divr_ge0 // ltW.
  by rewrite divr_ge0 // -natrM -natrD 2?(mulr_ge0 _ (ler0n _ _)) // mulr_ge0 ?sqr_ge0.
rewrite /gap /room /s /N !natrM leavesE -[in e.+1](prednK e_gt0) -[in e%:R](prednK e_gt0) /=.
rewrite (mulrSr _ e.-1.+1) (mulrSr _ e.-1); move: e.-1%:R m%:R => p q.
by field.
Qed.

End Directions.

(* The share ε of B is the radius r of the opponent's point, and the rest is for the directions. *)
Theorem regrouped_trees B : 0 < B -> exists S : nat -> 'M[R]_(3 + d, d),
  (forall t, tree (S t) /\ ‖S t *m ones‖² = s) /\
  forall T ε L, 0 < ε <= 1 -> exists x y (Θ : 'M_(d, m)), bounded_game B T S x y Θ /\
    (1 - ε) ^+ 3 / 9%:R * ((d * m)%:R * B ^+ 2 * s) * ln (1 + T%:R * ε ^+ 3 / (m ^ 2 * d ^ 3)%:R)
    <= regret y (forecasts L (fun t => (S t, x t)) y) (fun t => S t *m Θ *m x t) T.
Proof.
move=> B0; exists S; split=> [t|T ε L /andP[ε0 ε1]].
  by split; [apply: halves_tree | apply: regrouped_size].
pose a := (1 - ε) * B; pose r := ε * B; pose u := (m * d ^ 2)%:R / ε ^+ 3; pose J := N * u.
have a0 : 0 <= a by rewrite mulr_ge0 ?subr_ge0 // ltW.
have ε3 : 0 < ε ^+ 3 by rewrite exprn_gt0.
have u1 : 1 <= u.
  rewrite ler_pdivlMr // mul1r; apply: le_trans (exprn_ile1 3 (ltW ε0) ε1) _.
  by rewrite ler1n muln_gt0 m_gt0 expn_gt0 ltnW.
have NJ : N <= J by rewrite ler_peMr // ltW.
have J0 := lt_le_trans N_gt0 NJ; have tJ t : 0 < t%:R + J by rewrite shifted_gt0.
pose H := (m ^ 2 * d ^ 3)%:R / ε ^+ 3; have JH : J + 1 <= H.
  have -> : H = (m * d)%:R * u by rewrite mulrA -natrM mulnACA -expnS.
  rewrite [in (m * d)%N]leavesE mulnSr natrD mulrDl lerD2l (le_trans u1) //.
  by rewrite mulrC ler_peMr ?ler1n // (le_trans ler01).
pose rate := (d * m)%:R * a ^+ 2 * s / 9%:R; have rate0 : 0 <= rate.
  by rewrite divr_ge0 // mulr_ge0 ?(mulr_ge0 _ (sqr_ge0 _)) // -(regrouped_size 0) sqnorm_ge0.
pose V t := a *: (h t *m (x t)^T); pose c t := N / 3%:R * (t%:R + J)^-1.
have x_entry t j : `|x t j 0| <= 1.
  by rewrite /x (basisE _ (ltn_pmod _ m_gt0)) mxE normr_nat lern1 leq_b1.
have [||t i j|t|t|k||Z [Θ [Z_le Θ_le forced]]] :=
  @drift_regret R _ d m S x V c L T a r ε (rate * ln (1 + T%:R / H)) a0.
- exact: mulr_gt0.
- by rewrite mulr_ge0 // ln_ge0 // lerDl !divr_ge0 // ltW.
- rewrite mxE normrM (ger0_norm a0) mulrC ler_piMl // mxE big_ord1 normrM.
  by rewrite mxE normr_sign mul1r mxE; apply: x_entry.
- have /ger0_norm-> : 0 <= c t by rewrite !divr_ge0 // ltW.
  rewrite ler_pdivrMr // mul1r -[N / _]add0r lerD // (le_trans _ NJ) //.
  by rewrite ler_pdivrMr // ler_peMr ?ler1n // ltW.
- by apply: le_trans (gain_ge a NJ t); rewrite divr_ge0 // ltW.
- have moveE t : c t ^+ 2 * ‖V t‖² = (N / 3%:R) ^+ 2 * (a ^+ 2 * D) * (t%:R + J)^-1 ^+ 2.
    rewrite sqnormZ sqnorm_outer sqnorm_basis ?ltn_pmod // sqnormE dot_h eqxx mul1r mulr1.
    by rewrite exprMn mulrAC.
  rewrite (eq_bigr _ (fun t _ => moveE t)) -mulr_sumr.
  apply: le_trans (ler_wpM2l _ (inverse_squares_le k J0)) _.
    by rewrite mulr_ge0 ?sqr_ge0 // mulr_ge0 ?sqr_ge0.
  set spent := _ / J; have -> : spent = (1 - ε) ^+ 2 * (e%:R / (9 * d)%:R) * (ε * r ^+ 2).
    rewrite /spent /J /u /N /a /r !natrM; move: (ltnW d_gt1) e_gt0 m_gt0; rewrite -!(ltr0n R).
    by move: D e%:R m%:R => z p q z0 p0 q0; field.
  apply: ler_piMl; first by rewrite mulr_ge0 ?sqr_ge0 // ltW.
  apply: mulr_ile1; rewrite ?sqr_ge0 ?divr_ge0 //.
    by rewrite exprn_ile1 ?subr_ge0 // lerBlDr lerDl ltW.
  by rewrite ler_pdivrMr ?mul1r ?ler_nat ?ltr0n leavesE // mulSn ltnW // leq_addr.
- apply: le_trans (ler_wpM2l rate0 (harmonic_ge T J0 JH)) _.
  by rewrite mulr_sumr; apply: ler_sum => t _; apply: gain_ge.
have BE : r + a = B by rewrite -mulrDl addrC subrK mul1r.
rewrite BE in Z_le Θ_le; exists x, (fun t => S t *m Z t *m x t), Θ; split.
  split=> // t _; first exact: basis_le.
  exists (Z t *m x t) => [|i]; first by rewrite mulmxA.
  by rewrite /x (basisE _ (ltn_pmod _ m_gt0)) -colE mxE; apply: Z_le.
apply: le_trans forced; rewrite invf_div -(mulrA T%:R) /rate /a.
by move: (ln _) (d * m)%:R s => l p q; rewrite le_eqVlt; apply/predU1l; field.
Qed.

End Regrouped.
