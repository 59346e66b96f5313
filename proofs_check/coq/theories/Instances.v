(* The theorems of Paper.v on concrete games, with every hypothesis met: none *)
(* is true only because its hypotheses contradict each other. The type of     *)
(* each example is checked to be a bare relation, with no premise left.       *)
From MultiVAW Require Import Compat.
From mathcomp Require Import finset mxtens reals exp.
From MultiVAW Require Import Euclid PosDef Learners Splitting Minimax Trees Paper.
Local Open Scope ring_scope.

Section Instances.
Variable R : realType.

Definition ones m n : 'M[R]_(m, n) := const_mx 1.

Lemma ones_le m n k : (m * n <= k * k)%N -> ‖ones m n‖² <= k%:R ^+ 2.
Proof.
rewrite -(ler_nat R) (natrM _ k); apply: le_trans.
rewrite /sqnorm pair_big; under eq_bigr do rewrite mxE expr1n.
by rewrite sumr_const card_prod !card_ord.
Qed.

Let one_gt0 : 0 < 1 :> R := ltr01.

(* Three rounds in dimension 2; round t has t responses and the regulariser t I. *)
Section Growing.
Let X t := ones t 2.
Let y t := ones t 1.
Let Λ t : 'M[R]_2 := t%:R%:M.
Variable θ : 'cV[R]_2.

Lemma X_le t : (1 <= t <= 3)%N -> ‖X t‖² <= 3%:R ^+ 2.
Proof. by case/andP=> _ t3; apply/ones_le/leq_mul. Qed.

Lemma y_le t : (1 <= t <= 3)%N -> ‖y t‖² <= 3%:R ^+ 2.
Proof. by case/andP=> _ t3; apply/ones_le/leq_mul. Qed.

Lemma Λ_pd t : (1 <= t <= 3)%N -> pd (Λ t).
Proof. by case/andP=> t1 _; apply: pd_scalar; rewrite ltr0n. Qed.

Lemma Λ_le t : (1 <= t < 3)%N -> Λ t ⪯ Λ t.+1.
Proof. by move=> _; rewrite -raddfB mulrS addrK; apply/pd_psd/pd_scalar. Qed.

Example closed_form_instance : _ /\ _ := closed_form R 2 id X y Λ 3 isT (Λ_pd 3 isT).
Example theorem_3_1_instance : _ <= _ :=
  theorem_3_1 R 2 3 id X y Λ _ θ y_le isT (Λ_pd 1 isT) Λ_le.
Example theorem_3_1_det_instance : _ <= _ :=
  theorem_3_1_det R 2 3 id X y Λ _ θ y_le isT (Λ_pd 1 isT) Λ_le.
Example sharp_theorem_3_1_instance : [/\ _, _, _ & _] :=
  sharp_theorem_3_1 R 2 3 id X y Λ _ θ y_le isT (Λ_pd 1 isT) Λ_le.
Example corollary_3_2_instance : _ <= _ := corollary_3_2 R 2 3 id X y 1 _ _ θ y_le one_gt0 X_le.
Example exact_regret_instance : _ = _ := exact_regret R 2 3 id X y Λ θ Λ_pd.
Example woodbury_instance : _ = _ := woodbury R 2 id X (fun=> Λ 1) 2 (Λ_pd 1 isT) erefl.
Example lemma_c_1_instance : _ /\ _ := lemma_c_1 R 2 _ _ (Λ_pd 3 isT) (Λ_pd 1 isT).

(* The summing matrix of round t is X t. *)
Example corollary_4_4_1_instance Θ : _ <= _ :=
  corollary_4_4_1 R 2 2 3 (fun=> ones 2 1) 1 _ _ _ Θ id X y one_gt0
    (fun _ _ => ones_le 2 1 2 isT) y_le X_le.
End Growing.

(* Three rounds of a total and its two leaves, with two features. *)
Section Hierarchy.
Let S : 'M[R]_(1 + 2, 2) := col_mx (ones 1 2) 1%:M.
Let x (t : nat) := ones 2 1.
Let y (t : nat) := ones 3 1.
Let x_le t (_ : (1 <= t <= 3)%N) := ones_le 2 1 2 isT.
Let y_le t (_ : (1 <= t <= 3)%N) := ones_le 3 1 2 isT.
Variable Θ : 'M[R]_2.

Lemma S_injective : injmx S.
Proof. by move=> v /eqP; rewrite mul_col_mx col_mx_eq0 mul1mx => /andP[_ /eqP]. Qed.

Lemma S_neq0 : S != 0.
Proof. by rewrite col_mx_eq0 oner_eq0 andbF. Qed.

Lemma twin_leaves : col 0 (ones 1 2) = col 1 (ones 1 2).
Proof. by rewrite !col_const. Qed.

Lemma one_le t : (1 <= t <= 3)%N -> `|1 : R| <= 1.
Proof. by rewrite normr1. Qed.

Example vaw_bound_instance θ : _ <= _ := vaw_bound R 2 3 x (fun=> 1) 1 _ _ θ one_gt0 one_le x_le.
Example proposition_4_3_instance t : _ = _ := proposition_4_3 R 2 2 x 1 3 S y t S_injective one_gt0.
Example corollary_4_4_2_instance : _ <= _ :=
  corollary_4_4_2 R 2 2 3 x 1 _ _ Θ 3 S y one_gt0 x_le y_le S_injective.
Example example_4_7_instance : [/\ _, _, _ & _] :=
  example_4_7 R 2 2 3 1 2%:R 2%:R Θ 1 (ones 1 2) 0 1 one_gt0 isT twin_leaves.
Example sharp_metavaw_instance : _ <= _ := sharp_metavaw R 2 2 3 x 1 _ _ Θ 3 S y one_gt0 x_le y_le.
Example sharp_multivaw_instance : _ <= _ :=
  sharp_multivaw R 2 2 3 x 1 _ _ Θ 3 S y one_gt0 x_le y_le.
Example sharp_ordering_instance : [/\ _, _ & _] :=
  sharp_ordering R 2 2 3 x 1 _ _ Θ 3 S y one_gt0 x_le y_le S_neq0.
Example proposition_b_1_instance t : _ = _ :=
  proposition_b_1 R 2 2 3 (fun=> 1%N) S x y 1%:M t S_injective (pd_scalar 2 one_gt0).
Example proposition_b_1_independent_instance t i : _ = _ :=
  proposition_b_1_independent R 2 3 x y _ t i (pdD (pd_scalar 2 one_gt0) (psd_outer (ones 2 1))).
Example proposition_b_1_changing_instance : _ = _ :=
  proposition_b_1_changing R 2 2 3 (fun=> 1%N) S x y (fun t => t%:R%:M) 3 S_injective (Λ_pd 3 isT).
Example coherent_data_instance t : _ = _ :=
  coherent_data R 3 2 2 S x (fun=> S *m ones 2 1) 1 t (fun _ _ => ex_intro _ (ones 2 1) erefl).

(* Here S is ones 3 2, which is not injective. *)
Example proposition_4_3_any_s_instance : [/\ _, _ & _] :=
  proposition_4_3_any_s R 3 2 2 (ones 3 2) x y 1 3 isT one_gt0.

Example spectral_form_instance t : exists r (σ : 'I_r -> R) u,
  multivaw_ohf (fun=> S) x y (fun=> 1%:M) t =
  \sum_j vaw x (fun s => dot (u j) (y s)) (1 / σ j ^+ 2) t *: u j.
Proof.
have [r [σ [u [v svd]]]] := svd_exists R 3 2 S; exists r, σ, u.
by case: (spectral_form R 3 2 2 S x y 1 r σ u v t one_gt0 svd).
Qed.

Lemma S_ge0 i j : 0 <= S i j.
Proof. by rewrite mxE; case: split => k; rewrite mxE ?ler01 ?ler0n. Qed.

(* Blocks of two rounds. Their value is not 0, so the lower bounds say something. *)
Example def_game_value_instance : game_value R 2 = 1 + 2%:R^-1 ^+ 2.
Proof.
rewrite /game_value big_nat_recr // big_nat1 /shrinkage /= addrAC; congr (_ + _).
by rewrite -mulr2n -[LHS]mulr_natr mulVf ?pnatr_eq0.
Qed.
Example game_value_bounds_instance : _ <= _ <= _ := game_value_bounds R 2 isT.
Example lower_bound_instance : _ /\ _ := lower_bound R 3 2 2 1 isT isT.
Example minimax_fixed_s_instance : _ /\ _ := minimax_fixed_s R 3 2 2 2 S 1 isT S_neq0.
Example minimax_bounded_leaves_instance : _ /\ _ :=
  minimax_bounded_leaves R 3 2 2 2 S 1 isT ler01 S_ge0.
Example minimax_changing_s_instance : _ /\ _ := minimax_changing_s R 3 2 2 2 1 isT isT.
End Hierarchy.

(* Four leaves in two groups, two features, B = 1 and ten rounds. *)
Section Four_leaves.
Example minimax_fixed_tree_instance : _ /\ _ :=
  minimax_fixed_tree R 2 1 7 4 5 _ isT ler01 (halves_tree R [set j : 'I_4 | (j < 2)%N]).

(* Every learner has positive regret on some game, on which bound (6) applies too. *)
Example minimax_changing_trees_instance (L : learner R ('M[R]_(7, 4) * 'cV[R]_2) 7) :
  exists S x y (Θ : 'M[R]_(4, 2)),
    0 < regret y (forecasts L (fun t => (S t, x t)) y) (fun t => S t *m Θ *m x t) 10 /\
    regret y (multivaw_ohf S x y (fun=> 1%:M)) (fun t => S t *m Θ *m x t) 10
    <= 8%:R * (1 + 28%:R * ln (1 + 35%:R)).
Proof.
have [S []] := minimax_changing_trees R 2 1 2 isT isT ltr01.
have -> : 3%:R / 2%:R * (2 ^ 2)%:R ^+ 2 + (2 ^ 2)%:R = 28%:R :> R.
  by rewrite -natrX mulrAC -natrM (natrM _ 24 2) mulfK ?pnatr_eq0 // -natrD.
have [half0 half1] : 0 < 2%:R^-1 :> R /\ 2%:R^-1 < 1 :> R.
  by rewrite invr_gt0 invf_lt1 ?ltr0n ?ltr1n.
move=> trees /(_ 10%N 2%:R^-1 L)[|x [y [Θ [game lower]]]]; first by rewrite half0 ltW.
exists S, x, y, Θ; split.
  apply: lt_le_trans lower; apply: mulr_gt0; last apply: ln_gt0.
    by rewrite expr1n mulr1 -natrM mulr_gt0 ?divr_gt0 ?exprn_gt0 ?subr_gt0 ?ltr0n.
  by rewrite -subr_gt0 addrC addKr divr_gt0 ?ltr0n // mulr_gt0 ?exprn_gt0 ?ltr0n.
apply: le_trans (changing_trees_bound R 2 1 7 4 10 S x y Θ _ (ler0n _ 28) _ game) _.
  by move=> t _; case: (trees t) => St ->.
by rewrite expr1n mulr1 -natrM (natrM _ 35 8) mulfK ?pnatr_eq0.
Qed.
End Four_leaves.

End Instances.
