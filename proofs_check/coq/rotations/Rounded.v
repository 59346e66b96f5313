(* What is proved of rotations.py, for all dimensions and any number of       *)
(* rounds. The notation, multivaw and regret are those of Paper.v.            *)
(*                                                                            *)
(* MultiVAW'predict is the translation of MultiVAW.predict, and so on.        *)
(* Plain.v says what its operations mean. None stands for an exception, so an *)
(* equation with Some also says that nothing was raised.                      *)
(*                                                                            *)
(* The numbers are real, and each +, -, *, / and sqrt returns rnd of the true *)
(* result. There is no infinity: overflow is excluded.                        *)
From MultiVAW Require Import Compat.
From mathcomp Require Import reals exp.
From MultiVAW Require Import Euclid Learners Plain Rotations Algorithm Steps Rounding Game.
From MultiVAW Require Import Corollaries.
Local Open Scope ring_scope.

Section Rounded.
Variable R : realType.

Fact def_rounded (rnd : R -> R) (a b : R) (A := rounded rnd) :
  [/\ add A a b = rnd (a + b), subtract A a b = rnd (a - b), multiply A a b = rnd (a * b),
      divide A a b = (if b == 0 then None else Some (rnd (a / b))) &
      rounded_sqrt rnd a = (if 0 <= a then Some (rnd (Num.sqrt a)) else None)] /\
  [/\ zero A = 0 :> R, negate A a = - a & greater A a b = (b < a)].
Proof. by []. Qed.

Fact def_lists m d (X : 'M[R]_(m, d)) (y : 'cV[R]_m) :
  rows X = [seq [seq X i j | j <- enum 'I_d] | i <- enum 'I_m] /\
  entries y = [seq y i 0 | i <- enum 'I_m].
Proof. by []. Qed.

Section Game.
Variables (d T : nat) (n : nat -> nat) (X : forall t, 'M[R]_(n t, d)) (y : forall t, 'cV[R]_(n t)).
Variables (λ Xbar ybar : R).

(* The forecast of round t is what predict returns after the updates of the earlier rounds. *)
Fact def_forecast rnd t (A := rounded rnd) (after := after rnd X y λ) :
  [/\ after 0%N = MultiVAW'init A λ d (rounded_sqrt rnd),
      after t.+1 = (let! self := after t in
                    MultiVAW'update A self (rows (X t.+1)) (entries (y t.+1))) &
      forecast rnd X y λ t = (let! self := after t.-1 in MultiVAW'predict A self (rows (X t)))].
Proof. by []. Qed.

Theorem rotations t : 0 < λ -> (1 <= t)%N ->
  forecast id X y λ t = Some (entries (multivaw X y (fun=> λ%:M) t)).
Proof. exact: forecast_exact. Qed.

Local Notation returns rnd p :=
  (forall t, (1 <= t <= T)%N -> forecast rnd X y λ t = Some (entries (p t))).
Local Notation loss p := (\sum_(1 <= t <= T) ‖p t - y t‖²).
Local Notation N := (\sum_(1 <= t < T.+1) n t)%N.
Local Notation norm_y := (Num.sqrt (\sum_(1 <= t <= T) ‖y t‖²)).
Local Notation A_diagonal j := (λ + \sum_(1 <= t <= T) ‖col j (X t)‖²).
Local Notation log_term := (ln (1 + T%:R * Xbar ^+ 2 / (d%:R * λ))).

(* u is the unit roundoff, and μ the least number that does not underflow, or 0 if none does. *)
Theorem rounded_corollary_3_2 (rnd : R -> R) (u μ η : R) :
  0 <= u <= 64%:R^-1 -> 0 <= μ <= 64%:R^-1 -> (forall x, `|rnd x - x| <= u * (`|x| + μ)) ->
  0 < λ -> 64%:R * μ <= λ -> (1 + 8%:R * u) ^+ (d * N).+1 - 1 <= η <= 1 ->
  (forall t, (1 <= t <= T)%N -> ‖y t‖² <= ybar ^+ 2) ->
  exists2 p : forall t, 'cV_(n t), returns rnd p & forall θ : 'cV_d,
    Num.sqrt (loss p) <=
    Num.sqrt (loss (fun t => X t *m θ) + λ * ‖θ‖²
              + ybar ^+ 2 * (\sum_j ln (A_diagonal j / λ) + 3%:R * d%:R * η))
    + η * (4%:R * (norm_y + 8%:R * μ) + \sum_j `|θ j 0| * Num.sqrt (A_diagonal j)).
Proof.
move=> uP μP error λ0 floor /andP[η_ge η_le] y_le; have rndP : rounds rnd u μ by [].
exists (computed rnd λ X y); first exact: (all_played X y rndP λ0 floor η_ge η_le).
by move=> θ; apply: (rounded_loss X rndP λ0 floor θ η_ge η_le y_le).
Qed.

(* The same as a bound on the regret, with the logarithm of the paper. *)
Theorem rounded_regret (rnd : R -> R) (u μ η : R) :
  0 <= u <= 64%:R^-1 -> 0 <= μ <= 64%:R^-1 -> (forall x, `|rnd x - x| <= u * (`|x| + μ)) ->
  0 < λ -> 64%:R * μ <= λ -> (1 + 8%:R * u) ^+ (d * N).+1 - 1 <= η <= 1 ->
  (forall t, (1 <= t <= T)%N -> ‖y t‖² <= ybar ^+ 2) ->
  (forall t, (1 <= t <= T)%N -> ‖X t‖² <= Xbar ^+ 2) ->
  exists2 p : forall t, 'cV_(n t), returns rnd p & forall θ : 'cV_d,
    let K := λ * ‖θ‖² + d%:R * ybar ^+ 2 * (log_term + 3%:R * η) in
    let E := η * (4%:R * (norm_y + 8%:R * μ) + \sum_j `|θ j 0| * Num.sqrt (A_diagonal j)) in
    regret y p (fun t => X t *m θ) T <=
    K + E * (2%:R * Num.sqrt (loss (fun t => X t *m θ) + K) + E).
Proof.
move=> uP μP error λ0 floor /andP[η_ge η_le] y_le X_le; have rndP : rounds rnd u μ by [].
exists (computed rnd λ X y); first exact: (all_played X y rndP λ0 floor η_ge η_le).
by move=> θ; apply: (rounded_regret_le rndP λ0 floor η_ge η_le y_le θ X_le).
Qed.

(* At u = μ = η = 0 that is Corollary 3.2. *)
Theorem without_rounding : 0 < λ ->
  (forall t, (1 <= t <= T)%N -> ‖y t‖² <= ybar ^+ 2) ->
  (forall t, (1 <= t <= T)%N -> ‖X t‖² <= Xbar ^+ 2) ->
  exists2 p : forall t, 'cV_(n t), returns id p & forall θ : 'cV_d,
    regret y p (fun t => X t *m θ) T <= λ * ‖θ‖² + d%:R * ybar ^+ 2 * log_term.
Proof.
move=> λ0 y_le X_le; have [uP μP error] := id_rounds R.
have [||p played le] := rounded_regret id 0 0 0 uP μP error λ0 _ _ y_le X_le.
- by rewrite mulr0 ltW.
- by rewrite mulr0 addr0 expr1n subrr lexx ler01.
by exists p => // θ; have := le θ; rewrite /= !mul0r mulr0 !addr0.
Qed.

(* IEEE 754's rounding to nearest meets the hypothesis on rnd, as long as nothing overflows. *)
Theorem in_float64 (rnd : R -> R) (μ : R := 2%:R ^- 1022) (η : R := (d * N).+1%:R / 10%:R ^+ 15) :
  (forall x, `|rnd x - x| <= 2%:R ^- 53 * (`|x| + μ)) ->
  2%:R ^- 1016 <= λ -> (d * N).+1%:R <= 10%:R ^+ 14 :> R ->
  (forall t, (1 <= t <= T)%N -> ‖y t‖² <= ybar ^+ 2) ->
  (forall t, (1 <= t <= T)%N -> ‖X t‖² <= Xbar ^+ 2) ->
  exists2 p : forall t, 'cV_(n t), returns rnd p & forall θ : 'cV_d,
    let K := λ * ‖θ‖² + d%:R * ybar ^+ 2 * (log_term + 3%:R * η) in
    let E := η * (4%:R * (norm_y + 8%:R * μ) + \sum_j `|θ j 0| * Num.sqrt (A_diagonal j)) in
    regret y p (fun t => X t *m θ) T <=
    K + E * (2%:R * Num.sqrt (loss (fun t => X t *m θ) + K) + E).
Proof.
move=> error floor /float64_growth/andP ηP; have [λ0 floor'] := float64_floor floor.
have uP := @below_64th R 53 isT; have μP := @below_64th R 1022 isT.
exact: (rounded_regret rnd _ μ η uP μP error λ0 floor' ηP).
Qed.

End Game.

(* The hypotheses can be met, by a rounding that moves every number but 0. There are three *)
(* rounds in dimension 2, and round t has t responses. *)
Let rnd : R -> R := coarse (2%:R ^- 53) (2%:R ^- 1022).

Example coarse_is_not_exact x : x != 0 -> rnd x != x.
Proof. exact/coarse_moves/power_gt0. Qed.

Example in_float64_instance : ex2 _ _ :=
  in_float64 2 3 id (fun t => ones R t 2) (fun t => ones R t 1) 1 _ _ rnd
    (coarse_error (ltW (power_gt0 R 53)) (ltW (power_gt0 R 1022))) (power_le1 R 1016) (few_turns R)
    (@ones_le R 1 isT) (@ones_le R 2 isT).

End Rounded.
