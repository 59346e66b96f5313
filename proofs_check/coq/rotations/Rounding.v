(* One turn in rounded arithmetic. All reasoning about rnd is in this file.   *)
(*                                                                            *)
(*      rounds rnd u μ == rnd has the unit roundoff u, and may underflow      *)
(*                        below μ                                             *)
(* accurate u c s c' s' == (c, s) is on the unit circle, and (c', s') is      *)
(*                        within 4 u of it                                    *)
From MultiVAW Require Import Compat.
From mathcomp Require Import ring.
From MultiVAW Require Import Euclid Norms Algorithm.

Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Local Open Scope ring_scope.

Section Rounding.
Variable R : rcfType.
Implicit Types a b c s p q r x y B λ : R.

Definition rounds (rnd : R -> R) u μ := [/\ 0 <= u <= 64%:R^-1, 0 <= μ <= 64%:R^-1
  & forall x, `|rnd x - x| <= u * (`|x| + μ)].
Definition accurate u c s c' s' :=
  c ^+ 2 + s ^+ 2 = 1 /\ (c' - c) ^+ 2 + (s' - s) ^+ 2 <= (4%:R * u) ^+ 2.

Lemma accurate_inverse u c s c' s' : accurate u c s c' s' -> accurate u c (- s) c' (- s').
Proof. by rewrite /accurate -opprD !sqrrN. Qed.

Lemma cauchy2 c s x y a B : 0 <= a -> 0 <= B ->
  c ^+ 2 + s ^+ 2 <= a ^+ 2 -> x ^+ 2 + y ^+ 2 <= B ^+ 2 -> `|c * x| + `|s * y| <= a * B.
Proof.
move=> a0 B0 cs xy; apply: le_trans (ler_norm _) (le_root _ _); first by nonnegative.
rewrite exprMn; apply: le_trans (ler_pM _ _ cs xy); [|by nonnegative..].
rewrite !normrM -[c ^+ 2]real_normK ?num_real // -[s ^+ 2]real_normK ?num_real //.
rewrite -[x ^+ 2]real_normK ?num_real // -[y ^+ 2]real_normK ?num_real //.
by combine (sqr_ge0 (`|c| * `|y| - `|s| * `|x|)).
Qed.

Variables (rnd : R -> R) (u μ : R).
Hypothesis rndP : rounds rnd u μ.

Lemma u_ge0 : 0 <= u. Proof. by case: rndP => /andP[]. Qed.
Lemma μ_ge0 : 0 <= μ. Proof. by case: rndP => _ /andP[]. Qed.

Let small x : 0 <= x <= 64%:R^-1 -> 64%:R * x <= 1.
Proof. by case/andP=> _ /(le_times 64); rewrite mulfV // pnatr_eq0. Qed.
Let μ_le : 64%:R * μ <= 1. Proof. by case: rndP => _ /small. Qed.
Let μ0 := μ_ge0.

(* Errors are counted in whole sixteenths of u. *)
Let w := u / 16%:R.
Let uE : u = 16%:R * w. Proof. by rewrite mulrC divfK // pnatr_eq0. Qed.
Let w0 : 0 <= w. Proof. by rewrite divr_ge0 ?u_ge0 ?ler0n. Qed.
Let w_le : 16%:R * (64%:R * w) <= 1. Proof. by rewrite mulrCA -uE; case: rndP => /small. Qed.
Let error x : `|rnd x - x| <= 16%:R * w * (`|x| + μ). Proof. by rewrite -uE; case: rndP. Qed.
Local Notation off k B x y := (`|y - x| <= k%:R * w * B).

Lemma off_le k l B x y : 0 <= B -> off k B x y -> (k <= l)%N -> off l B x y.
Proof.
by move=> B0 /le_trans + kl; apply; rewrite !ler_wpM2r // ler_nat.
Qed.

Lemma off_small k B x y : 0 <= B -> off k B x y -> (k <= 64)%N -> 16%:R * `|y - x| <= B.
Proof. by move=> B0 /(off_le B0) le /le xy; combine (le_times 16 xy &+ le_scale B0 w_le). Qed.

Lemma rnd_error k B x y : (k <= 64)%N -> `|x| <= B -> off k B x y ->
  `|rnd y - x| <= (k%:R + 17%:R) * w * B + 16%:R * w * μ.
Proof.
move=> k64 xB xy; have near := off_small (le_trans (normr_ge0 x) xB) xy k64.
have := norm_triangle y x 0; rewrite !subr0 => yx.
have long := le_scale w0 (le_times 16 (yx &+ xB) &+ near).
by combine (norm_triangle (rnd y) y x &+ error y &+ xy &+ long).
Qed.

Lemma rnd_off k B x y : (k <= 64)%N -> `|x| <= B -> 8%:R * μ <= B -> off k B x y ->
  off (k + 19) B x (rnd y).
Proof.
move=> k64 xB μB /(rnd_error k64 xB) e; rewrite natrD.
by combine (e &+ le_times 2 (le_scale w0 μB)).
Qed.

Lemma sum_off B p q : `|p| + `|q| <= B -> 8%:R * μ <= B ->
  off 39 B (p + q) (rnd (rnd p + rnd q)) /\ off 39 B (p - q) (rnd (rnd p - rnd q)).
Proof.
move=> pq μB; have both : `|rnd p - p| + `|rnd q - q| <= 20%:R * w * B.
  by combine (error p &+ error q &+ le_scale w0 (le_times 16 pq &+ le_times 4 μB)).
split; apply: (@rnd_off 20) => //.
- exact: le_trans (ler_normD _ _) pq.
- by rewrite opprD addrACA; apply: le_trans (ler_normD _ _) both.
- by apply: le_trans (ler_normD _ _) _; rewrite normrN.
by rewrite opprD addrACA -opprD; apply: le_trans (ler_normD _ _) _; rewrite normrN.
Qed.

(* The computed turn is the exact one, up to 8 u times a bound on the length of the vector. *)
Theorem turn_error c s c' s' x y B :
  accurate u c s c' s' -> x ^+ 2 + y ^+ 2 <= B ^+ 2 -> 8%:R * μ <= B ->
  (rnd (rnd (c' * x) + rnd (s' * y)) - (c * x + s * y)) ^+ 2 +
  (rnd (rnd (c' * y) - rnd (s' * x)) - (c * y - s * x)) ^+ 2 <= (8%:R * u * B) ^+ 2.
Proof.
rewrite /accurate uE => -[unit near] xy μB; have B0 : 0 <= B by apply: le_trans μB; nonnegative.
have δ0 : 0 <= 4%:R * (16%:R * w) by nonnegative.
pose B' := B + 4%:R * (16%:R * w) * B.
have μB' : 8%:R * μ <= B' by apply: le_trans μB _; rewrite lerDl mulr_ge0.
have terms p q : p ^+ 2 + q ^+ 2 <= B ^+ 2 -> `|c' * p| + `|s' * q| <= B'.
  move=> pq; have main : `|c * p| + `|s * q| <= 1 * B.
    by apply: cauchy2 ler01 B0 _ pq; rewrite unit expr1n.
  have := norm_triangle (c' * p) (c * p) 0 &+ norm_triangle (s' * q) (s * q) 0.
  by rewrite !subr0 -!mulrBl /B' => parts; combine (parts &+ main &+ cauchy2 δ0 B0 near pq).
have wide : 39%:R * w * B' <= 42%:R * w * B.
  rewrite /B'; times 16%N.
  by combine (le_times 39 (le_scale (mulr_ge0 w0 B0) w_le)) sparing (9%:R * w * B).
have [/le_trans/(_ wide)/le_square + _] := sum_off (terms _ _ xy) μB'.
have /terms/sum_off/(_ μB')[_ /le_trans/(_ wide)/le_square] : y ^+ 2 + x ^+ 2 <= B ^+ 2.
  by rewrite addrC.
move: (rnd (_ + _)) (rnd (_ - _)) => p q ep eq.
have ecs : ((c' - c) ^+ 2 + (s' - s) ^+ 2) * (x ^+ 2 + y ^+ 2)
    <= (4%:R * (16%:R * w)) ^+ 2 * B ^+ 2.
  by apply: ler_pM near xy; nonnegative.
have spread := sqr_ge0 (p - 2%:R * (c' * x + s' * y) + (c * x + s * y))
  &+ sqr_ge0 (q - 2%:R * (c' * y - s' * x) + (c * y - s * x)).
by combine (le_times 2 (ep &+ eq &+ ecs) &+ spread) sparing (71%:R * (4%:R * w * B) ^+ 2).
Qed.

Lemma sqrt_off r x : 0 < r -> off 39 (r ^+ 2) (r ^+ 2) x -> 0 <= x /\ off 21 r r (Num.sqrt x).
Proof.
move=> r_gt0 rx; have r0 := ltW r_gt0; have x0 : 0 <= x.
  have := ler_norm (r ^+ 2 - x); rewrite distrC => le; times 16%N.
  by combine (off_small (sqr_ge0 r) rx isT &+ le_times 16 le) sparing (15%:R * r ^+ 2).
split=> //; move: rx (sqrtr_ge0 x); rewrite -{1}(sqr_sqrtr x0); move: (Num.sqrt x) => y + y0.
rewrite subr_sqr normrM (ger0_norm (addr_ge0 y0 r0)) => ry.
have crude : off 39 r r y by apply: (le_cancel r_gt0); combine ry sparing (`|y - r| * y).
have := ler_norm (r - y); rewrite distrC.
move=> /(le_times 16)/le_trans/(_ (off_small r0 crude isT)) low.
apply: (le_cancel r_gt0); times 31%N.
by combine (le_times 16 ry &+ le_scale (normr_ge0 (y - r)) low) sparing (27%:R * w * r ^+ 2).
Qed.

Lemma tiny_le_root a : 0 <= a -> 8%:R * μ <= a ^+ 2 -> 8%:R * μ <= a.
Proof.
move=> a0 μa; apply: le_trans (ler_norm _) (le_root a0 _).
by combine (μa &+ le_scale μ0 μ_le) sparing (7%:R * μ).
Qed.

Lemma root_off r x : 0 < r -> 8%:R * μ <= r ^+ 2 -> off 21 r r x ->
  [/\ 0 < rnd x, off 40 r r (rnd x) & off 43 (rnd x) (rnd x) r].
Proof.
move=> r_gt0 μr rx; have r0 := ltW r_gt0.
have : off 40 r r (rnd x) by apply: (@rnd_off 21) isT _ (tiny_le_root r0 μr) rx; rewrite ger0_norm.
move: (rnd x) => y ry; have low : 15%:R * r <= 16%:R * y.
  have := ler_norm (r - y); rewrite distrC => le.
  by combine (off_small r0 ry isT &+ le_times 16 le).
have y_gt0 : 0 < y.
  by rewrite -(@pmulr_rgt0 _ 16%:R) ?ltr0n // (lt_le_trans _ low) // mulr_gt0 ?ltr0n.
split=> //; have y0 := ltW y_gt0; rewrite distrC; times 3%N.
by combine (le_times 3 ry &+ le_times 8 (le_scale w0 low)) sparing (w * y).
Qed.

Lemma square_le r y : 0 <= r -> 0 <= y -> off 43 y y r -> r ^+ 2 <= (1 + 8%:R * u) * y ^+ 2.
Proof.
move=> r0 y0 ry; have /le_square le : `|r| <= y + 43%:R * w * y.
  by rewrite ger0_norm //; combine (ler_norm (r - y) &+ ry).
rewrite uE; combine (le &+ le_times 2 (le_scale (mulr_ge0 w0 (sqr_ge0 y)) w_le))
  sparing (40%:R * w * y ^+ 2 + 199%:R * (w * y) ^+ 2).
Qed.

Lemma quotient_error r y a : 0 < r -> 0 < y -> off 43 y y r -> (a / r) ^+ 2 <= 1 ->
  (rnd (a / y) - a / r) ^+ 2 <= (60%:R * w * (a / r)) ^+ 2 + (11%:R * w) ^+ 2.
Proof.
move=> r0 y0 ry; rewrite -{1}(expr1n _ 2) => /(le_root ler01) c1.
have /(rnd_error (k := 43) isT (lexx _)) e : off 43 `|a / r| (a / r) (a / y).
  have -> : a / y - a / r = (r - y) / y * (a / r).
    rewrite (mulrBl y^-1) (mulfV (lt0r_neq0 y0)) mulrBl mul1r.
    by rewrite [r / y * _]mulrC mulrA divfK ?lt0r_neq0.
  by rewrite normrM ler_wpM2r // normrM normfV (gtr0_norm y0) ler_pdivrMr.
have /le_square le : `|rnd (a / y) - a / r| <= 60%:R * w * `|a / r| + w.
  by combine (e &+ le_scale w0 μ_le) sparing (48%:R * w * μ).
rewrite exprMn -[(a / r) ^+ 2]real_normK ?num_real //.
by combine (le &+ le_times 120 (le_scale (sqr_ge0 w) c1)).
Qed.

(* The computed length and angle of (a, b), against the exact ones. *)
Theorem pivot_error a b (r := Num.sqrt (a ^+ 2 + b ^+ 2)) (r' := hypot rnd a b) :
  0 < a -> 8%:R * μ <= a ^+ 2 ->
  [/\ 0 <= squares rnd a b, 0 < r', `|r' - r| <= 8%:R * u * r, r ^+ 2 <= (1 + 8%:R * u) * r' ^+ 2
    & accurate u (a / r) (b / r) (rnd (a / r')) (rnd (b / r'))].
Proof.
move=> a0 μa; have rr : r ^+ 2 = a ^+ 2 + b ^+ 2 by apply: sqr_sqrtr; nonnegative.
have r_gt0 : 0 < r by rewrite sqrtr_gt0 ltr_wpDr ?sqr_ge0 ?exprn_gt0.
have μr : 8%:R * μ <= r ^+ 2 by rewrite rr ler_wpDr ?sqr_ge0.
have [|+ _] := @sum_off _ (a ^+ 2) (b ^+ 2) _ μr; first by rewrite rr !ger0_norm ?sqr_ge0.
rewrite -rr => /(sqrt_off r_gt0)[sum0 /(root_off r_gt0 μr)[r'0 rr' r'r]].
have r0 := ltW r_gt0; split=> //.
- by rewrite uE mulrA -natrM; apply: off_le rr' _.
- exact: square_le (ltW r'0) r'r.
have unit : (a / r) ^+ 2 + (b / r) ^+ 2 = 1.
  by rewrite !expr_div_n -mulrDl -rr mulfV // lt0r_neq0 // exprn_gt0.
split=> //; apply: le_trans (quotient_error r_gt0 r'0 r'r _ &+ quotient_error r_gt0 r'0 r'r _) _.
- by rewrite -unit lerDl sqr_ge0.
- by rewrite -unit lerDr sqr_ge0.
rewrite addrACA !(exprMn _ (60%:R * w)) -mulrDr unit uE.
by combine (lexx w) sparing (254%:R * w ^+ 2).
Qed.

(* The first pivot. *)
Theorem start_error λ (r := Num.sqrt λ) : 0 < λ -> 8%:R * μ <= λ ->
  [/\ 0 < rnd r, `|rnd r - r| <= 8%:R * u * r & λ <= (1 + 8%:R * u) * rnd r ^+ 2].
Proof.
move=> λ0; have r_gt0 : 0 < r by rewrite sqrtr_gt0.
rewrite -(sqr_sqrtr (ltW λ0)) -/r => μr; have r0 := ltW r_gt0.
have [|r'0 rr' r'r] := @root_off r r r_gt0 μr; first by rewrite subrr normr0; nonnegative.
split=> //; last exact: square_le (ltW r'0) r'r.
by rewrite uE mulrA -natrM; apply: off_le rr' _.
Qed.

End Rounding.
