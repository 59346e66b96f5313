(* The results of Game.v for the translated file, and the forms that          *)
(* Rounded.v gives them.                                                      *)
From MultiVAW Require Import Compat.
From mathcomp Require Import reals exp ring.
From MultiVAW Require Import Euclid Learners Norms Algorithm Steps Rounding Turns Round Game.

Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Local Open Scope ring_scope.

Section Played.
Variables (R : realType) (rnd : R -> R) (u μ λ : R).
Variables (d : nat) (n : nat -> nat) (X : forall t, 'M[R]_(n t, d)) (y : forall t, 'cV[R]_(n t)).
Hypotheses (rndP : rounds rnd u μ) (λ_gt0 : 0 < λ) (floor : 64%:R * μ <= λ).

Lemma after_ok t : growth u d n t <= 2%:R ->
  after rnd X y λ t = Some (learner rnd (state rnd λ X y t)).
Proof.
elim: t => [_|t IH g2]; first exact: init_ok.
have [triU zd] := state_shape rnd λ X y t.
rewrite /= (IH (le_trans (growth_before d n rndP (leqnSn t)) g2)).
exact: (update_ok _ triU zd (fun j => round_safe X y rndP λ_gt0 floor g2)).
Qed.

Lemma forecast_ok t : (1 <= t)%N -> growth u d n t <= 2%:R ->
  forecast rnd X y λ t = Some (entries (computed rnd λ X y t)).
Proof.
case: t => // t _ g2; have [triU zd] := state_shape rnd λ X y t.
rewrite /forecast (after_ok (le_trans (growth_before d n rndP (leqnSn t)) g2)).
rewrite entries_column ?(size_predict _ _ triU zd) ?size_rows //.
exact: (predict_ok _ triU zd (fun j => round_safe X y rndP λ_gt0 floor g2)).
Qed.

End Played.

Section Forms.
Variable R : realType.
Implicit Types a b e u μ x : R.

Lemma id_rounds : rounds (@id R) 0 0.
Proof. by split=> [||x]; rewrite ?lexx ?invr_ge0 ?ler0n // subrr normr0 mul0r. Qed.

Lemma forecast_exact d n (X : forall t, 'M[R]_(n t, d)) y λ t : 0 < λ -> (1 <= t)%N ->
  forecast id X y λ t = Some (entries (multivaw X y (fun=> λ%:M) t)).
Proof.
move=> λ0; have floor : 64%:R * 0 <= λ by rewrite mulr0 ltW.
case: t => // t _; rewrite -(computed_exact X y id_rounds λ0 floor) //.
apply: (forecast_ok X y id_rounds λ0 floor) => //.
by rewrite /growth mulr0 addr0 expr1n ler1n.
Qed.

(* From a bound on the root of our loss a to one on the regret against the loss b. *)
Lemma regret_of_root a b K e : 0 <= b + K -> Num.sqrt a <= Num.sqrt (b + K) + e ->
  a - b <= K + e * (2%:R * Num.sqrt (b + K) + e).
Proof. by move=> bK /le_sqr; rewrite sqrrD sqr_sqrtr // => le; combine le. Qed.

Lemma power_of_2 k l : (l <= k)%N -> 0 <= (2%:R ^- k : R) <= 2%:R ^- l.
Proof.
move=> lk; rewrite invr_ge0 exprn_ge0 ?ler0n //= -[X in X <= _]mul1r.
rewrite ler_pdivrMr ?exprn_gt0 ?ltr0n // mulrC ler_pdivlMr ?exprn_gt0 ?ltr0n // mul1r.
by rewrite -!natrX ler_nat leq_exp2l.
Qed.

Lemma below_64th k : (6 <= k)%N -> 0 <= (2%:R ^- k : R) <= 64%:R^-1.
Proof. by move/power_of_2; rewrite -(natrX _ 2 6). Qed.

Lemma power_gt0 k : 0 < 2%:R ^- k :> R.
Proof. by rewrite invr_gt0 exprn_gt0 ?ltr0n. Qed.

Lemma power_le1 k : 2%:R ^- k <= 1 :> R.
Proof. by have /andP[_] := power_of_2 (leq0n k); rewrite expr0 invr1. Qed.

Lemma float64_floor k (λ : R) : 2%:R ^- k <= λ -> 0 < λ /\ 64%:R * 2%:R ^- (6 + k) <= λ.
Proof.
move=> le; rewrite (lt_le_trans (power_gt0 k) le).
by rewrite exprD -(natrX _ 2 6) invfM mulVKf // pnatr_eq0.
Qed.

Lemma float64_growth k (η := k%:R / 10%:R ^+ 15 : R) : k%:R <= 10%:R ^+ 14 :> R ->
  (1 + 8%:R * 2%:R ^- 53) ^+ k - 1 <= η /\ η <= 1.
Proof.
have ten k' : 0 < 10%:R ^+ k' :> R by rewrite exprn_gt0 ?ltr0n.
have step : 88%:R * 2%:R ^- 53 <= 10%:R * 10%:R ^- 15 :> R.
  rewrite ler_pdivrMr ?exprn_gt0 ?ltr0n // mulrAC ler_pdivlMr //.
  pose K : R := 10%:R * 10%:R * 10%:R; rewrite -[X in _ <= X](subrK (88%:R * 10%:R ^+ 15)) lerDr.
  suff -> : 10%:R * 2%:R ^+ 53 - 88%:R * 10%:R ^+ 15 = 10%:R *
      ((((207%:R * K + 199%:R) * K + 254%:R) * K + 740%:R) * K + 992%:R) by rewrite /K; nonnegative.
  by rewrite /K; ring.
have tenth (l : nat) : l%:R <= 10%:R ^+ 14 :> R -> 10%:R * (l%:R / 10%:R ^+ 15) <= 1 :> R.
  by move=> le; rewrite mulrA ler_pdivrMr // mul1r (exprS _ 14) le_times.
have /andP[u0 _] := @below_64th 53 isT; have e0 : 0 <= 10%:R ^- 15 :> R by rewrite invr_ge0 ltW.
rewrite {}/η; move: (2%:R ^- 53) (10%:R ^- 15) (10%:R ^+ 14) u0 e0 step tenth.
move=> u e most u0 e0 step tenth small.
split; last by combine (tenth k small) sparing (9%:R * (k%:R * e)).
elim: k small => [_|k IH small]; first by rewrite expr0 subrr mul0r.
have {}small : k%:R <= most by apply: le_trans small; rewrite ler_nat.
have γ0 : 0 <= 1 + 8%:R * u by nonnegative.
rewrite exprS (mulrS 1 k); move: (_ ^+ k) (k%:R) (IH small) (tenth k small) => g l le few.
times 10%N.
by combine (le_times 10 (le_scale γ0 le) &+ step &+ le_times 8 (le_scale u0 few)).
Qed.

(* This rounds badly: it flushes what is tiny to 0, and makes all else too long. *)
Definition coarse u μ x := if `|x| <= u * μ then 0 else x + u * x.

Lemma coarse_error u μ : 0 <= u -> 0 <= μ -> forall x, `|coarse u μ x - x| <= u * (`|x| + μ).
Proof.
move=> u0 μ0 x; rewrite /coarse; case: ifP => [tiny|_].
  by rewrite sub0r normrN; combine tiny sparing (u * `|x|).
by rewrite addrC addKr normrM ger0_norm // le_scale // lerDl.
Qed.

Lemma coarse_moves u μ x : 0 < u -> x != 0 -> coarse u μ x != x.
Proof.
move=> u0 x0; rewrite /coarse; case: ifP => _; first by rewrite eq_sym.
by rewrite -subr_eq0 addrC addKr mulf_neq0 // lt0r_neq0.
Qed.

Definition ones m k : 'M[R]_(m, k) := const_mx 1.

Lemma ones_le k : (k <= 3)%N -> forall t, (1 <= t <= 3)%N -> ‖ones t k‖² <= 3%:R ^+ 2.
Proof.
move=> k3 t /andP[_ t3]; have -> : ‖ones t k‖² = \sum_(i < t) \sum_(j < k) 1.
  by do 2!apply: eq_bigr => ? _; rewrite mxE expr1n.
by rewrite !sumr_const !card_ord -mulrnA -natrX ler_nat (leq_mul k3 t3).
Qed.

Lemma few_turns : (2 * \sum_(1 <= t < 4) t)%N.+1%:R <= 10%:R ^+ 14 :> R.
Proof.
rewrite -natrX ler_nat; apply: leq_trans (@leq_pexp2l 10 2 14 isT isT).
by rewrite unlock.
Qed.

End Forms.

Section Regret.
Variables (R : realType) (rnd : R -> R) (u μ λ η Xbar ybar : R).
Variables (d T : nat) (n : nat -> nat) (X : forall t, 'M[R]_(n t, d)) (y : forall t, 'cV[R]_(n t)).
Hypotheses (rndP : rounds rnd u μ) (λ_gt0 : 0 < λ) (floor : 64%:R * μ <= λ).
Hypotheses (η_ge : growth u d n T - 1 <= η) (η_le : η <= 1).
Hypothesis y_le : forall t, (1 <= t <= T)%N -> ‖y t‖² <= ybar ^+ 2.

Lemma all_played t : (1 <= t <= T)%N ->
  forecast rnd X y λ t = Some (entries (computed rnd λ X y t)).
Proof.
case/andP=> t1 tT; apply: (forecast_ok X y rndP λ_gt0 floor t1).
exact: (growth_small rndP η_ge η_le tT).
Qed.

Lemma rounded_regret_le θ
    (K := λ * ‖θ‖² + d%:R * ybar ^+ 2 * (ln (1 + T%:R * Xbar ^+ 2 / (d%:R * λ)) + 3%:R * η))
    (E := η * (4%:R * (Num.sqrt (\sum_(1 <= t <= T) ‖y t‖²) + 8%:R * μ)
               + \sum_j `|θ j 0| * Num.sqrt (features λ X T j))) :
  (forall t, (1 <= t <= T)%N -> ‖X t‖² <= Xbar ^+ 2) ->
  regret y (computed rnd λ X y) (fun t => X t *m θ) T <=
  K + E * (2%:R * Num.sqrt (\sum_(1 <= t <= T) ‖X t *m θ - y t‖² + K) + E).
Proof.
move=> /(logs_jensen λ_gt0) jensen; have λ0 := ltW λ_gt0.
have η0 : 0 <= η by apply: le_trans η_ge; rewrite subr_ge0 (growth_ge1 rndP).
apply: regret_of_root.
  by rewrite /K; nonnegative; apply: ln_ge0; rewrite lerDl divr_ge0 //; nonnegative.
apply: le_trans (rounded_loss X rndP λ_gt0 floor θ η_ge η_le y_le) (ler_wsqrtr _ &+ lexx E).
rewrite /K; move: (\sum_j ln _) jensen => logs; move: (ln _) (\sum_(1 <= t <= T) _) => l L jensen.
by combine (le_scale (sqr_ge0 ybar) jensen).
Qed.

End Regret.
