(* The opponent of Minimax.v in the paper's three settings, each beside the   *)
(* upper bound for the same games and competitors.                            *)
From MultiVAW Require Import Compat.
From mathcomp Require Import mxtens reals exp.
From MultiVAW Require Import Euclid Kronecker Learners RegretBounds Univariate.
From MultiVAW Require Import SharpBounds HierarchyBounds Minimax.

Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Local Open Scope ring_scope.

Section Vectors.
Variable R : realType.

(* The basis vector j, or 0 if there is none. *)
Definition basis n (j : nat) : 'cV[R]_n := if insub j is Some i then delta_mx i 0 else 0.

Lemma basisE n j (lt_jn : (j < n)%N) : basis n j = delta_mx (Ordinal lt_jn) 0.
Proof. by rewrite /basis insubT. Qed.

Lemma sqnorm_basis n j : (j < n)%N -> ‖basis n j‖² = 1.
Proof. by move=> jn; rewrite basisE sqnormE /dot trmx_delta -rowE /mxtrace big_ord1 !mxE !eqxx. Qed.

Lemma basis_le n j : ‖basis n j‖² <= 1.
Proof.
have [/sqnorm_basis->|nj] := ltnP j n; first exact: lexx.
by rewrite /basis insubN -?leqNgt // sqnorm0 ler01.
Qed.

Lemma basis_entry m n (f : nat -> nat -> R) i j : (i < m)%N -> (j < n)%N ->
  (basis m i)^T *m (\matrix_(k, l) f k l) *m basis n j = (f i j)%:M.
Proof. by move=> im jn; rewrite !basisE trmx_delta -rowE -colE [LHS]mx11_scalar !mxE. Qed.

Lemma basis_coordinate n (f : nat -> R) j : (j < n)%N -> (basis n j)^T *m \col_k f k = (f j)%:M.
Proof. by move=> jn; rewrite basisE trmx_delta -rowE [LHS]mx11_scalar !mxE. Qed.

Lemma sqnorm_outer m n (u : 'cV[R]_m) (v : 'cV_n) : ‖u *m v^T‖² = ‖u‖² * ‖v‖².
Proof. by rewrite !sqnormE dot_mulr trmxK -mulmxA dot_cV mul_mx_scalar dotZr mulrC. Qed.

Lemma basis_outer_le m n i j : ‖basis m i *m (basis n j)^T‖² <= 1.
Proof. by rewrite sqnorm_outer mulr_ile1 ?sqnorm_ge0 ?basis_le. Qed.

Lemma sqr_le (a b : R) : `|a| <= b -> a ^+ 2 <= b ^+ 2.
Proof. by move=> ab; rewrite -real_normK ?num_real // ler_sqr ?nnegrE ?(le_trans _ ab). Qed.

Lemma sqnorm_shrunk m n a (A : 'M[R]_(m, n)) : `|a| <= 1 -> ‖a *: A‖² <= ‖A‖².
Proof. by move/sqr_le; rewrite expr1n sqnormZ; apply/ler_piMl/sqnorm_ge0. Qed.

Lemma sqnorm_entries m n (f : 'I_m -> 'I_n -> R) :
  (forall i j, `|f i j| <= 1) -> ‖\matrix_(i, j) f i j‖² <= (m * n)%:R.
Proof.
move=> f_le; rewrite -[in X in X%:R](card_ord m) -[in X in X%:R](card_ord n) -card_prod.
rewrite -sumr_const /sqnorm pair_big; apply: ler_sum => ij _.
by rewrite mxE -(expr1n R 2) sqr_le.
Qed.

End Vectors.

Section LowerBounds.
Variables (R : realType) (K n : nat).
Hypothesis K_gt0 : (0 < K)%N.
Local Notation V := (game_value R K).
Local Notation bounded T v c := (forall t, (1 <= t <= T)%N -> ‖v t‖² <= c ^+ 2).

(* Each upper bound of the paper has this form at λ = 1. *)
Lemma upper_bound J (ybar penalty r : R) : penalty <= J%:R * ybar ^+ 2 ->
  r <= 1 * penalty + J%:R * ybar ^+ 2 * ln (1 + (J * K)%:R * 1 ^+ 2 / (J%:R * 1)) ->
  r <= J%:R * ybar ^+ 2 * (1 + ln (1 + K%:R)).
Proof.
move=> small /le_trans; apply; rewrite mul1r expr1n mulrDr !mulr1 lerD //.
by case: J {small} => [|J]; rewrite ?mul0r // natrM [_ * K%:R]mulrC mulfK ?pnatr_eq0.
Qed.

Theorem regression_minimax d ybar (T := (d * K)%N)
    (game := fun (X : nat -> 'M[R]_(n, d)) (y : nat -> 'cV[R]_n) (θ : 'cV[R]_d) =>
      [/\ bounded T X 1, bounded T y ybar & ‖θ‖² <= d%:R * ybar ^+ 2]) : (0 < n)%N ->
  (forall L, exists X y θ, game X y θ /\
    d%:R * ybar ^+ 2 * V <= regret y (forecasts L X y) (fun t => X t *m θ) T) /\
  forall X y θ, game X y θ -> regret y (multivaw X y (fun=> 1%:M)) (fun t => X t *m θ) T
    <= d%:R * ybar ^+ 2 * (1 + ln (1 + K%:R)).
Proof.
move=> n0; split=> [L|X y θ [X_le y_le /upper_bound]]; last first.
  by apply; apply: (regret_le_scalar y_le θ ltr01 X_le).
pose X t := basis R n 0 *m (basis R d (t.-1 %/ K))^T; pose w := ybar *: basis R n 0.
have wE : ‖w‖² = ybar ^+ 2 by rewrite sqnormZ sqnorm_basis ?mulr1.
have [sign [mean [sign_le mean_le forced]]] := forced_regret K_gt0 L X w d.
exists X, (fun t => sign t *: w), (ybar *: \col_j mean j); split; first split=> [t _|t _|].
- by rewrite expr1n basis_outer_le.
- by rewrite -wE sqnorm_shrunk.
- by rewrite sqnormZ mulrC ler_wpM2r ?sqr_ge0 // -[d in d%:R]muln1 sqnorm_entries.
rewrite -wE; apply: forced => t; rewrite -ltn_divLR // => lt_d.
by rewrite -scalemxAr -mulmxA basis_coordinate // mul_mx_scalar !scalerA mulrC.
Qed.

Theorem changing_minimax d m ybar (T := (d * m * K)%N)
    (game := fun (S : nat -> 'M[R]_(n, d)) (x : nat -> 'cV[R]_m) (y : nat -> 'cV[R]_n)
        (Θ : 'M[R]_(d, m)) =>
      [/\ bounded T S 1, bounded T x 1, bounded T y ybar & ‖Θ‖² <= (d * m)%:R * ybar ^+ 2]) :
  (0 < n)%N ->
  (forall L, exists S x y Θ, game S x y Θ /\ (d * m)%:R * ybar ^+ 2 * V
    <= regret y (forecasts L (fun t => (S t, x t)) y) (fun t => S t *m Θ *m x t) T) /\
  forall S x y Θ, game S x y Θ ->
    regret y (multivaw_ohf S x y (fun=> 1%:M)) (fun t => S t *m Θ *m x t) T
    <= (d * m)%:R * ybar ^+ 2 * (1 + ln (1 + K%:R)).
Proof.
move=> n0; split=> [L|S x y Θ [S_le x_le y_le /upper_bound]]; last first.
  apply; apply: le_trans (multivaw_ohf_regret ltr01 x_le Θ y_le S_le) _.
  by rewrite expr1n !mulr1.
pose S t := basis R n 0 *m (basis R d (t.-1 %/ K %/ m))^T; pose x t := basis R m (t.-1 %/ K %% m).
pose w := ybar *: basis R n 0; have wE : ‖w‖² = ybar ^+ 2 by rewrite sqnormZ sqnorm_basis ?mulr1.
have [sign [mean [sign_le mean_le forced]]] :=
  forced_regret K_gt0 L (fun t => (S t, x t)) w (d * m).
exists S, x, (fun t => sign t *: w), (ybar *: \matrix_(i, j) mean (i * m + j)%N).
split; first split=> [t _|t _|t _|].
- by rewrite expr1n basis_outer_le.
- by rewrite expr1n basis_le.
- by rewrite -wE sqnorm_shrunk.
- by rewrite sqnormZ mulrC ler_wpM2r ?sqr_ge0 // sqnorm_entries.
rewrite -wE; apply: forced => t; rewrite -ltn_divLR // => lt_dm.
have /andP[_ m0] : (0 < d)%N && (0 < m)%N by rewrite -muln_gt0 (leq_ltn_trans _ lt_dm).
rewrite -scalemxAr -scalemxAl -2!mulmxA (mulmxA _^T).
rewrite (basis_entry (fun i j => mean (i * m + j)%N)) ?ltn_pmod // 1?ltn_divLR // -divn_eq.
by rewrite mul_mx_scalar !scalerA mulrC.
Qed.

Variables (d m : nat) (S : 'M[R]_(n, d)).
Local Notation T := (m * K)%N.

(* The responses are S v and -S v. *)
Lemma fixed_forced L (v : 'cV_d) : exists x sign (Θ : 'M_(d, m)),
  [/\ bounded T x 1, forall t, `|sign t| <= 1, ‖S *m Θ‖² <= m%:R * ‖S *m v‖²
    & let y t := sign t *: (S *m v) in
      m%:R * ‖S *m v‖² * V <= regret y (forecasts L x y) (fun t => S *m Θ *m x t) T].
Proof.
pose x t := basis R m (t.-1 %/ K).
have [sign [mean [sign_le mean_le forced]]] := forced_regret K_gt0 L x (S *m v) m.
exists x, sign, (v *m (\col_j mean j)^T); split=> [t _|//||]; first by rewrite expr1n basis_le.
  rewrite mulmxA sqnorm_outer mulrC ler_wpM2r ?sqnorm_ge0 //.
  by rewrite -[m in m%:R]muln1 sqnorm_entries.
apply: forced => t; rewrite -ltn_divLR // => lt_m.
by rewrite mulmxA -mulmxA dot_cV dotC -dot_cV basis_coordinate // mul_mx_scalar.
Qed.

Lemma fixed_upper ybar x y (Θ : 'M_(d, m)) :
  bounded T x 1 -> bounded T y ybar -> ‖S *m Θ‖² <= m%:R * ybar ^+ 2 ->
  regret y (metavaw S x y 1) (fun t => S *m Θ *m x t) T <= m%:R * ybar ^+ 2 * (1 + ln (1 + K%:R)).
Proof. by move=> x_le y_le /upper_bound; apply; apply: sharp_metavaw_regret ltr01. Qed.

Theorem fixed_minimax ybar
    (game := fun (x : nat -> 'cV[R]_m) (y : nat -> 'cV[R]_n) (Θ : 'M[R]_(d, m)) =>
      [/\ bounded T x 1, bounded T y ybar & ‖S *m Θ‖² <= m%:R * ybar ^+ 2]) : S != 0 ->
  (forall L, exists x y Θ, game x y Θ /\
    m%:R * ybar ^+ 2 * V <= regret y (forecasts L x y) (fun t => S *m Θ *m x t) T) /\
  forall x y Θ, game x y Θ -> regret y (metavaw S x y 1) (fun t => S *m Θ *m x t) T
    <= m%:R * ybar ^+ 2 * (1 + ln (1 + K%:R)).
Proof.
case/matrix0Pn=> i [j Sij]; split=> [L|x y Θ []]; last exact: fixed_upper.
have [v vE] : exists v : 'cV_d, ‖S *m v‖² = ybar ^+ 2.
  exists ((ybar / Num.sqrt ‖col j S‖²) *: delta_mx j 0).
  rewrite -scalemxAr -colE sqnormZ expr_div_n sqr_sqrtr ?sqnorm_ge0 // divfK // sqnorm_eq0.
  by apply/matrix0Pn; exists i, 0; rewrite mxE.
have [x [sign [Θ []]]] := fixed_forced L v; rewrite vE => x_le sign_le Θ_le forced.
exists x, (fun t => sign t *: (S *m v)), Θ; split; last exact: forced.
by split=> // t _; rewrite -vE sqnorm_shrunk.
Qed.

Theorem leaves_minimax B (ybar2 := B ^+ 2 * ‖S *m (const_mx 1 : 'cV_d)‖²)
    (game := fun (x : nat -> 'cV[R]_m) (y : nat -> 'cV[R]_n) (Θ : 'M[R]_(d, m)) =>
      [/\ bounded T x 1,
          forall t, (1 <= t <= T)%N -> exists2 b, y t = S *m b & forall i, `|b i 0| <= B
        & ‖S *m Θ‖² <= m%:R * ybar2]) : 0 <= B -> (forall i j, 0 <= S i j) ->
  (forall L, exists x y Θ, game x y Θ /\
    m%:R * ybar2 * V <= regret y (forecasts L x y) (fun t => S *m Θ *m x t) T) /\
  forall x y Θ, game x y Θ -> regret y (metavaw S x y 1) (fun t => S *m Θ *m x t) T
    <= m%:R * ybar2 * (1 + ln (1 + K%:R)).
Proof.
move=> B0 S0; pose v : 'cV_d := const_mx B; rewrite {}/game.
have -> : ybar2 = ‖S *m v‖² by rewrite /ybar2 -sqnormZ scalemxAr scalemx_const mulr1.
split=> [L|x y Θ [x_le leaves]].
  have [x [sign [Θ [x_le sign_le Θ_le forced]]]] := fixed_forced L v.
  exists x, (fun t => sign t *: (S *m v)), Θ; split; last exact: forced.
  split=> // t _; exists (sign t *: v) => [|i]; first exact: scalemxAr.
  by rewrite !mxE normrM (ger0_norm B0) ler_piMl.
rewrite -(sqr_sqrtr (sqnorm_ge0 (S *m v))); apply: fixed_upper x_le _ => t /leaves[b -> b_le].
rewrite sqr_sqrtr ?sqnorm_ge0 //; apply: ler_sum => i _; rewrite !big_ord1 !mxE sqr_le //.
apply: le_trans (ler_norm_sum _ _ _) (ler_sum _ _) => j _.
by rewrite normrM mxE ger0_norm // ler_wpM2l // (_ : ord0 = 0).
Qed.

End LowerBounds.

(* The paper's learners are among those that the lower bounds speak of. *)
Lemma sum_past (V : zmodType) (f g : nat -> V) t :
  f t.+1 = g t.+1 -> (forall s, (1 <= s <= t)%N -> f s = g s) ->
  \sum_(1 <= s <= t.+1) f s = \sum_(1 <= s <= t.+1) g s.
Proof.
move=> now past; apply: eq_big_nat => s /andP[s1]; rewrite ltnS leq_eqVlt => /predU1P[->//|st].
by rewrite past // s1.
Qed.

Lemma multivaw_causal (R : realType) n d (Λ : nat -> 'M[R]_d) :
  causal (fun (X : nat -> 'M_(n, d)) y => multivaw X y Λ).
Proof.
move=> X X' y y' t now past; rewrite /multivaw /theta.
have -> : moment X y t = moment X' y' t by apply: eq_big_nat => s /past[-> ->].
suff -> : covar X Λ t.+1 = covar X' Λ t.+1 by rewrite now.
by apply: (congr1 (+%R _)); apply: sum_past => [|s /past[->]]; rewrite ?now.
Qed.

Lemma multivaw_ohf_causal (R : realType) n d m (Λ : nat -> 'M[R]_(m * d)) :
  causal (fun (F : nat -> 'M_(n, d) * 'cV_m) y =>
    multivaw_ohf (fun t => (F t).1) (fun t => (F t).2) y Λ).
Proof.
move=> F F' y y' t now past; apply: (congr1 (@unvec R n 1)).
by apply: multivaw_causal => [|s /past[-> ->]]; rewrite ?now.
Qed.

Lemma metavaw_causal (R : realType) n d m (S : 'M[R]_(n, d)) λ :
  causal (fun (x : nat -> 'cV_m) y => metavaw S x y λ).
Proof.
move=> x x' y y' t now past; apply: (congr1 (mulmx _)); apply/colP => i.
rewrite [LHS]mxE [RHS]mxE /vaw !vaw_thetaE.
have same : multivaw (fun s => (x s)^T) (fun s => (y s i 0)%:M) (fun=> λ%:M) t.+1 =
    multivaw (fun s => (x' s)^T) (fun s => (y' s i 0)%:M) (fun=> λ%:M) t.+1.
  by apply: multivaw_causal => [|s /past[-> ->]]; rewrite ?now.
exact: (congr1 (@mxtrace R 1) same).
Qed.
