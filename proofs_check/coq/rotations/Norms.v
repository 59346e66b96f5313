(* Euclidean norms, and a way to combine inequalities.                        *)
(*                                                                            *)
(*     length A == the square root of ‖A‖²                                    *)
(* orthogonal Q == Q^T Q is the identity                                      *)
From MultiVAW Require Import Compat.
From mathcomp Require Import ring.
From MultiVAW Require Import Euclid.

Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Local Open Scope ring_scope.

Definition length (R : rcfType) m n (A : 'M[R]_(m, n)) := Num.sqrt ‖A‖².
Definition orthogonal (R : rcfType) m (Q : 'M[R]_m) := Q^T *m Q = 1%:M.

Section Scalars.
Variable R : rcfType.
Implicit Types a b c x y : R.

Lemma le_add a b x y : a <= b -> x <= y -> a + x <= b + y.
Proof. exact: lerD. Qed.

Lemma le_scale c x y : 0 <= c -> x <= y -> c * x <= c * y.
Proof. by move=> c0 xy; apply: ler_wpM2l. Qed.

Lemma le_times k x y : x <= y -> k%:R * x <= k%:R * y.
Proof. exact/le_scale/ler0n. Qed.

Lemma le_cancel c x y : 0 < c -> c * x <= c * y -> x <= y.
Proof. by move=> c0; rewrite ler_pM2l. Qed.

Lemma le_combine a b x y c : a <= b -> 0 <= c -> y - x = b - a + c -> x <= y.
Proof. by move=> ab c0 e; rewrite -subr_ge0 e addr_ge0 // subr_ge0. Qed.

Lemma le_square x y : `|x| <= y -> x ^+ 2 <= y ^+ 2.
Proof.
by move=> xy; rewrite -real_normK ?num_real // !expr2; apply: ler_pM; rewrite ?normr_ge0.
Qed.

Lemma le_root x y : 0 <= y -> x ^+ 2 <= y ^+ 2 -> `|x| <= y.
Proof. by move=> y0 /ler_wsqrtr; rewrite !sqrtr_sqr (ger0_norm y0). Qed.

Lemma sqrt_le x y : 0 <= y -> x <= y ^+ 2 -> Num.sqrt x <= y.
Proof. by move=> y0 /ler_wsqrtr; rewrite sqrtr_sqr (ger0_norm y0). Qed.

Lemma le_sqr x y : Num.sqrt x <= y -> x <= y ^+ 2.
Proof.
have [x0 xy|/ltW x0 _] := leP 0 x; last exact: le_trans x0 (sqr_ge0 y).
by rewrite -(sqr_sqrtr x0) le_square // ger0_norm ?sqrtr_ge0.
Qed.

Lemma norm_triangle a b c : `|a - c| <= `|a - b| + `|b - c|.
Proof. by rewrite -[a in `|a - c|](subrK b) -addrA; apply: ler_normD. Qed.

End Scalars.

Ltac nonnegative := repeat match goal with
  | _ => assumption
  | |- is_true (0 <= 0) => exact: lexx
  | |- is_true (0 <= 1) => exact: ler01
  | |- is_true (0 <= _%:R) => exact: ler0n
  | |- is_true (0 <= `|_|) => exact: normr_ge0
  | |- is_true (0 <= ‖_‖²) => exact: sqnorm_ge0
  | |- is_true (0 <= Num.sqrt _) => exact: sqrtr_ge0
  | |- is_true (0 <= length _) => exact: sqrtr_ge0
  | |- is_true (0 <= _ ^+ 2) => exact: sqr_ge0
  | |- is_true (0 <= _ * _) => apply: mulr_ge0
  | |- is_true (0 <= _ + _) => apply: addr_ge0
  | |- is_true (0 <= \big[_/_]_(_ <- _ | _) _) => apply: sumr_ge0 => ? _
  end.

(* Some versions of ring take two spellings of one term for different numbers. *)
Ltac name_terms := repeat match goal with
  | |- context [Num.sqrt ?x] => move: (Num.sqrt x) => ?
  | |- context [length ?v] => move: (length v) => ?
  | |- context [‖?v‖²] => move: ‖v‖² => ?
  | |- context [`|?x|] => move: `|x| => ?
  end.

(* MathComp 1 has no lra. So the proofs give the sum of known inequalities that is the goal, *)
(* up to the ring laws, and perhaps what is left to spare. *)
Infix "&+" := le_add (at level 50, left associativity).
Tactic Notation "combine" constr(known) "sparing" uconstr(spare) :=
  refine (@le_combine _ _ _ _ _ spare known _ _); [by nonnegative | by name_terms; ring].
Tactic Notation "combine" constr(known) := combine known sparing 0.
Tactic Notation "times" constr(k) := apply: (@le_cancel _ k%:R); first by rewrite ltr0n.

Section Roots.
Variable R : rcfType.
Implicit Types a b c e : R.

Lemma sqrt_shift a b c e : 0 <= b -> 0 <= c -> 0 <= e ->
  Num.sqrt a <= Num.sqrt b + e -> Num.sqrt (c + a) <= Num.sqrt (c + b) + e.
Proof.
move=> b0 c0 e0 /le_sqr ab; apply: sqrt_le; first by nonnegative.
have /(le_scale e0) grows : Num.sqrt b <= Num.sqrt (c + b) by rewrite ler_wsqrtr // lerDr.
move: ab; rewrite !sqrrD !sqr_sqrtr ?addr_ge0 // => ab.
by combine (ab &+ grows &+ grows).
Qed.

Lemma sqrt_add a e : 0 <= a -> 0 <= e -> Num.sqrt (a + e ^+ 2) <= Num.sqrt a + e.
Proof.
move=> a0 e0; rewrite -[a in X in _ <= X]addr0 sqrt_shift //.
by rewrite sqrtr0 add0r sqrt_le.
Qed.

End Roots.

Section Lengths.
Variables (R : rcfType) (m : nat).
Implicit Types (v w x : 'cV[R]_m) (P Q : 'M[R]_m).

Lemma length_sqr v : length v ^+ 2 = ‖v‖².
Proof. exact/sqr_sqrtr/sqnorm_ge0. Qed.

Lemma length0 : length (0 : 'cV[R]_m) = 0.
Proof. by rewrite /length sqnorm0 sqrtr0. Qed.

Lemma lengthZ a v : length (a *: v) = `|a| * length v.
Proof. by rewrite /length sqnormZ sqrtrM ?sqr_ge0 // sqrtr_sqr. Qed.

Lemma sqnormN v : ‖- v‖² = ‖v‖².
Proof. by rewrite -scaleN1r sqnormZ sqrrN expr1n mul1r. Qed.

Lemma length_sym v w : length (v - w) = length (w - v).
Proof. by rewrite /length -sqnormN opprB. Qed.

Lemma sqnorm_column v : ‖v‖² = \sum_i v i 0 ^+ 2.
Proof. by apply: eq_bigr => i _; rewrite big_ord1. Qed.

Lemma entry_le v i : v i 0 ^+ 2 <= ‖v‖².
Proof. by rewrite sqnorm_column (bigD1 i) //= lerDl; nonnegative. Qed.

Lemma cauchy_schwarz v w : dot v w ^+ 2 <= ‖v‖² * ‖w‖².
Proof.
have [->|] := eqVneq w 0; first by rewrite dot0r sqnorm0 expr2 !mulr0.
rewrite -sqnorm_gt0 => /le_cancel; apply.
have := sqnorm_ge0 (‖w‖² *: v - dot v w *: w); rewrite sqnormB !sqnormZ dotZl dotZr.
by move: ‖v‖² ‖w‖² (dot v w) => a b c known; combine known.
Qed.

Lemma lengthD v w : length (v + w) <= length v + length w.
Proof.
have cs : dot v w <= length v * length w.
  apply: le_trans (ler_norm _) (le_root _ _); first by nonnegative.
  by rewrite exprMn !length_sqr cauchy_schwarz.
apply: sqrt_le; first by nonnegative.
by rewrite sqrrD !length_sqr !sqnormE dotDl !dotDr (dotC w v); combine (cs &+ cs).
Qed.

Lemma length_le v w : length v <= length w + length (v - w).
Proof. by apply: le_trans (lengthD _ _); rewrite addrC subrK. Qed.

Lemma length_triangle v w x : length (v - x) <= length (v - w) + length (w - x).
Proof. by apply: le_trans (lengthD _ _); rewrite addrA subrK. Qed.

Lemma length_shift c e v w : 0 <= c -> length (v - w) <= e ->
  Num.sqrt (c + ‖v‖²) <= Num.sqrt (c + ‖w‖²) + e.
Proof.
move=> c0 vw; apply: (sqrt_shift (sqnorm_ge0 w) c0 (le_trans (sqrtr_ge0 _) vw)).
exact: le_trans (length_le v w) (lexx _ &+ vw).
Qed.

Lemma length_mulmx d (M : 'M[R]_(m, d)) (θ : 'cV_d) :
  length (M *m θ) <= \sum_j `|θ j 0| * length (col j M).
Proof.
have -> : M *m θ = \sum_j θ j 0 *: col j M.
  apply/matrixP => i k; rewrite ord1 mxE summxE.
  by apply: eq_bigr => j _; rewrite !mxE mulrC.
elim/big_rec2: _ => [|j a v _ IH]; first by rewrite length0.
by apply: le_trans (lengthD _ _) _; rewrite lengthZ lerD2l.
Qed.

Lemma orthogonal_tr Q : orthogonal Q -> orthogonal Q^T.
Proof. by rewrite /orthogonal trmxK => /mulmx1C. Qed.

Lemma orthogonal_mul P Q : orthogonal P -> orthogonal Q -> orthogonal (P *m Q).
Proof. by move=> oP; rewrite /orthogonal trmx_mul mulmxA -(mulmxA Q^T) oP mulmx1. Qed.

Lemma sqnorm_orthogonal Q v : orthogonal Q -> ‖Q *m v‖² = ‖v‖².
Proof. by move=> oQ; rewrite !sqnormE dot_mull mulmxA oQ mul1mx. Qed.

Lemma length_orthogonal Q v : orthogonal Q -> length (Q *m v) = length v.
Proof. by move=> oQ; rewrite /length sqnorm_orthogonal. Qed.

End Lengths.

Section Parts.
Variables (R : rcfType) (d n : nat) (v : 'cV[R]_(d + n)).

Lemma sqnorm_parts : ‖v‖² = ‖usubmx v‖² + ‖dsubmx v‖².
Proof. by rewrite -sqnorm_col_mx vsubmxK. Qed.

Lemma length_top : length (usubmx v) <= length v.
Proof. by rewrite ler_wsqrtr // sqnorm_parts lerDl sqnorm_ge0. Qed.

Lemma length_bottom : length (dsubmx v) <= length v.
Proof. by rewrite ler_wsqrtr // sqnorm_parts lerDr sqnorm_ge0. Qed.

Lemma dot_bottom y : dot v (col_mx 0 y) = dot (dsubmx v) y.
Proof. by rewrite -{1}(vsubmxK v) /dot tr_col_mx mul_row_col mulmx0 add0r. Qed.

End Parts.

Lemma col_mxB (R : rcfType) d n (z z' : 'cV[R]_d) (y y' : 'cV_n) :
  col_mx z y - col_mx z' y' = col_mx (z - z') (y - y').
Proof. by rewrite opp_col_mx add_col_mx. Qed.
