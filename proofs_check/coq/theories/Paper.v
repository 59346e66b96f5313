(* The results of arXiv:2402.14578, in the paper's order and notation. To see *)
(* what is proved, read the statements of this file and no other: each Fact   *)
(* pins down a definition that the Theorems use, and Coq checks that too.     *)
(*                                                                            *)
(* From MathComp: 'M[R]_(n, d) and 'cV[R]_n are matrices and columns, indexed *)
(* from 0; *m, *: and *t are the matrix, scalar and Kronecker products; a%:M  *)
(* is a I; k%:R is the integer k as a real; t.+1 and t.-1 are t + 1 and t - 1;*)
(* fun=> a is the constant sequence; x / 0 = 0. Rounds count from 1.          *)
(*                                                                            *)
(* Our own notation, beside the Local Notations below, is this and no more:   *)
(*   \sum_(1 <= t <= T), \prod_(1 <= t <= T)  with both ends included         *)
(*   ‖M‖², ‖v‖²_[A]                           squared Frobenius norm, v^T A v *)
(*   A ⪯ B                                    B - A is positive semidefinite  *)
(* def_ranges, def_norms and def_order say so. ../pinned.json records each    *)
(* statement as Coq reads it, and the audit fails on one that has changed.    *)
(*                                                                            *)
(* The paper's suprema are here any bounds: ybar, Xbar, xbar, Sbar. Taking    *)
(* each to be the supremum gives the printed statement.                       *)
From mathcomp Require Import all_ssreflect all_algebra mxtens reals exp.
From MultiVAW Require Import Euclid PosDef Spectral Eigenvalues LogDet Projection Kronecker.
From MultiVAW Require Import KroneckerSpectrum Learners ClosedForm RegretIdentity RegretBounds.
From MultiVAW Require Import Univariate MatrixModel Hierarchies SharpBounds HierarchyBounds.
From MultiVAW Require Import ChangingRegulariser Splitting Minimax LowerBounds.
From MultiVAW Require Import Trees ChangingTrees.
Import GRing.Theory.
Local Open Scope ring_scope.

Section Paper.
Variable R : realType.

Section Matrices.
Variables (m n : nat) (M N : 'M[R]_(m, n)) (A B : 'M[R]_n) (v : 'cV[R]_n).

Fact def_ranges (f : nat -> R) (P : nat -> {poly R}) :
  \sum_(m <= i <= n) f i = \sum_(m <= i < n.+1) f i /\
  \prod_(m <= i <= n) P i = \prod_(m <= i < n.+1) P i.
Proof. by []. Qed.
Fact def_norms : [/\ ‖M‖² = \sum_i \sum_j M i j ^+ 2, ‖v‖²_[A] = (v^T *m A *m v) 0 0
  & dot M N = \tr (M^T *m N)].
Proof. by []. Qed.
Fact def_order : (pd A <-> A^T = A /\ forall u, u != 0 -> 0 < ‖u‖²_[A]) /\
  (A ⪯ B <-> (B - A)^T = B - A /\ forall u, 0 <= ‖u‖²_[B - A]).
Proof. by []. Qed.
Fact def_injective : injmx M <-> forall u : 'cV_n, M *m u = 0 -> u = 0.
Proof. by []. Qed.
Fact def_argmin (f : 'cV_n -> R) : is_argmin f v <-> forall u, u != v -> f v < f u.
Proof. by []. Qed.
Fact def_vec i j : vec M (mxtens_index (j, i)) 0 = M i j /\ unvec (vec M) = M /\
  mxtens_index (j, i) = (j * m + i)%N :> nat.
Proof. by rewrite vecE vecK. Qed.
Fact def_eigenvalues : A^T = A ->
  char_poly A = \prod_(1 <= i <= n) ('X - (eig i A)%:P) /\
  forall i j, (1 <= i <= j)%N -> (j <= n)%N -> eig j A <= eig i A.
Proof. by split; [apply: eig_char_poly | apply: eig_sorted]. Qed.
Fact def_pseudoinverse (P := pinv M) :
  [/\ M *m P *m M = M, P *m M *m P = P, (M *m P)^T = M *m P & (P *m M)^T = P *m M].
Proof. exact: penrose. Qed.
Fact def_projection (z : 'cV_m) (p := orthoproj M *m z) :
  (exists u, p = M *m u) /\ forall u, M *m u != p -> ‖p - z‖² < ‖M *m u - z‖².
Proof. by split=> [|u /orthoproj_nearest]; rewrite // /p -mulmxA; eexists. Qed.
End Matrices.

Section Section_2. (* VAW *)
Variables (d T : nat) (x : nat -> 'cV[R]_d) (y : nat -> R) (λ xbar ybar : R).

Fact def_vaw t : (1 <= t)%N -> 0 < λ ->
  vaw x y λ t = dot (x t) (vaw_theta x y λ t) /\
  is_argmin (fun θ => \sum_(1 <= s < t) (dot (x s) θ - y s) ^+ 2 + dot (x t) θ ^+ 2 + λ * ‖θ‖²)
            (vaw_theta x y λ t).
Proof. by split; last apply: vaw_argmin. Qed.

Theorem vaw_is_multivaw t :
  vaw_theta x y λ t = theta (fun s => (x s)^T) (fun s => (y s)%:M) (fun=> λ%:M) t.
Proof. exact: vaw_thetaE. Qed.

Theorem vaw_bound θ : 0 < λ ->
  (forall t, (1 <= t <= T)%N -> `|y t| <= ybar) ->
  (forall t, (1 <= t <= T)%N -> ‖x t‖² <= xbar ^+ 2) ->
  \sum_(1 <= t <= T) (vaw x y λ t - y t) ^+ 2 - \sum_(1 <= t <= T) (dot (x t) θ - y t) ^+ 2
  <= λ * ‖θ‖² + d%:R * ybar ^+ 2 * ln (1 + T%:R * xbar ^+ 2 / (d%:R * λ)).
Proof. by move=> *; apply: vaw_regret. Qed.

Theorem vaw_known_features θ (G := \sum_(1 <= t <= T) x t *m (x t)^T)
    (X := fun t => (x t)^T) (Y := fun t => (y t)%:M) :
  0 < λ -> (forall t, (1 <= t <= T)%N -> `|y t| <= ybar) -> (1 <= T)%N -> pd G ->
  regret Y (multivaw X Y (fun=> λ *: G)) (fun t => X t *m θ) T
  <= λ * ‖θ‖²_[G] + d%:R * ybar ^+ 2 * ln (1 + λ^-1).
Proof. by move=> *; apply: known_features_regret. Qed.
End Section_2.

Section Section_3. (* MultiVAW *)
Variables (d T : nat) (n : nat -> nat) (X : forall t, 'M[R]_(n t, d)) (y : forall t, 'cV[R]_(n t)).
Variables (Λ : nat -> 'M[R]_d) (λ Xbar ybar : R).
Local Notation A := (covar X Λ).
Local Notation b := (moment X y).
Local Notation θ_ := (theta X y Λ).
Local Notation R_T Λ θ := (regret y (multivaw X y Λ) (fun t => X t *m θ) T).

Fact def_regret p q :
  regret y p q T = \sum_(1 <= t <= T) ‖p t - y t‖² - \sum_(1 <= t <= T) ‖q t - y t‖².
Proof. by []. Qed.
Fact def_multivaw t : [/\ A t = Λ t + \sum_(1 <= s <= t) (X s)^T *m X s,
  b t = \sum_(1 <= s <= t) (X s)^T *m y s, θ_ t = invmx (A t) *m b t.-1
  & multivaw X y Λ t = X t *m θ_ t].
Proof. by []. Qed.

Theorem closed_form t : (1 <= t)%N -> pd (Λ t) -> pd (A t) /\
  is_argmin (fun θ => \sum_(1 <= s < t) ‖X s *m θ - y s‖² + ‖X t *m θ‖² + ‖θ‖²_[Λ t])
            (invmx (A t) *m b t.-1).
Proof. by split; [apply: covar_pd | apply: theta_argmin]. Qed.

Theorem theorem_3_1 θ : (forall t, (1 <= t <= T)%N -> ‖y t‖² <= ybar ^+ 2) ->
  (1 <= T)%N -> pd (Λ 1) -> (forall t, (1 <= t < T)%N -> Λ t ⪯ Λ t.+1) ->
  R_T Λ θ <= ‖θ‖²_[Λ T] + ybar ^+ 2 * \sum_(1 <= i <= d) ln (eig i (A T) / eig i (Λ 1)).
Proof. by move=> *; apply: regret_le_ln_eig. Qed.

Theorem theorem_3_1_det θ : (forall t, (1 <= t <= T)%N -> ‖y t‖² <= ybar ^+ 2) ->
  (1 <= T)%N -> pd (Λ 1) -> (forall t, (1 <= t < T)%N -> Λ t ⪯ Λ t.+1) ->
  R_T Λ θ <= ‖θ‖²_[Λ T] + ybar ^+ 2 * ln (\det (A T) / \det (Λ 1)).
Proof. by move=> *; apply: regret_le_ln_det. Qed.

Theorem corollary_3_2 θ : (forall t, (1 <= t <= T)%N -> ‖y t‖² <= ybar ^+ 2) ->
  0 < λ -> (forall t, (1 <= t <= T)%N -> ‖X t‖² <= Xbar ^+ 2) ->
  R_T (fun=> λ%:M) θ <= λ * ‖θ‖² + d%:R * ybar ^+ 2 * ln (1 + T%:R * Xbar ^+ 2 / (d%:R * λ)).
Proof. by move=> *; apply: regret_le_scalar. Qed.

Theorem woodbury t (B := invmx (A t)) (Z := X t.+1) : pd (Λ t) -> Λ t.+1 = Λ t ->
  invmx (A t.+1) = B - B *m Z^T *m invmx (1%:M + Z *m B *m Z^T) *m Z *m B.
Proof. exact: covar_woodbury. Qed.

(* The growth of Λ need not be paid for in the logarithm. The paper's proof   *)
(* displays the terms of sharp, and then loosens them. Only frozen is ours.   *)
Theorem sharp_theorem_3_1 θ (G := fun t => \sum_(1 <= s <= t) (X s)^T *m X s)
    (sharp := \sum_(1 <= t <= T) ln (\det (Λ t + G t) / \det (Λ t + G t.-1)))
    (frozen := ln (\det (Λ 1 + G T) / \det (Λ 1)))
    (printed := \sum_(1 <= i <= d) ln (eig i (A T) / eig i (Λ 1))) :
  (forall t, (1 <= t <= T)%N -> ‖y t‖² <= ybar ^+ 2) ->
  (1 <= T)%N -> pd (Λ 1) -> (forall t, (1 <= t < T)%N -> Λ t ⪯ Λ t.+1) ->
  [/\ R_T Λ θ <= ‖θ‖²_[Λ T] + ybar ^+ 2 * sharp, sharp <= frozen, frozen <= printed
    & (forall t, Λ t = Λ 1) -> sharp = printed].
Proof. by move=> y_le T1 pdΛ leΛ; apply: (sharp_regret X T1 pdΛ leΛ θ y_le). Qed.

(* Appendix C.1 displays the term of each round, and then drops the two norms *)
(* that it subtracts. ρ t is the θ~_(t+1) there.                              *)
Theorem exact_regret θ (ρ := fun t => invmx (A t) *m b t) :
  (forall t, (1 <= t <= T)%N -> pd (Λ t)) ->
  R_T Λ θ = ‖θ‖²_[Λ T] - ‖θ - ρ T‖²_[A T] + \sum_(1 <= t <= T)
    (‖y t‖²_[X t *m invmx (A t) *m (X t)^T] - ‖θ_ t - ρ t.-1‖²_[A t.-1] - ‖θ_ t‖²_[Λ t - Λ t.-1]).
Proof. by move=> pdΛ; apply: (regret_identity X y pdΛ). Qed.
End Section_3.

Section Section_4. (* Online hierarchical forecasting *)
Variables (d m T : nat) (x : nat -> 'cV[R]_m) (λ xbar ybar Sbar : R) (Θ : 'M[R]_(d, m)).
Variables (n_ : nat -> nat) (S_ : forall t, 'M[R]_(n_ t, d)) (y_ : forall t, 'cV[R]_(n_ t)).
Variables (n : nat) (S : 'M[R]_(n, d)) (y : nat -> 'cV[R]_n).
Local Notation bounded v c := (forall t, (1 <= t <= T)%N -> ‖v t‖² <= c ^+ 2).
Local Notation R_T p := (regret y p (fun t => S *m Θ *m x t) T).
Local Notation log_term_6 c := ((d * m)%:R * ybar ^+ 2 *
  ln (1 + T%:R * xbar ^+ 2 * c / ((d * m)%:R * λ))).
Local Notation log_term_7 S := ((d * m)%:R * ybar ^+ 2 *
  ln ((1 + T%:R * xbar ^+ 2 / (m%:R * λ)) * (‖S‖² / (d%:R * eig d (S^T *m S))))).

(* The paper credits MetaVAW to Brégère and co-authors. *)
Fact def_metavaw t : metavaw S x y λ t = orthoproj S *m \col_i vaw x (fun s => y s i 0) λ t.
Proof. by []. Qed.
Fact def_multivaw_ohf Λ t : multivaw_ohf S_ x y_ Λ t =
  unvec (multivaw (fun s => (x s)^T *t S_ s) (fun s => vec (y_ s)) Λ t).
Proof. by []. Qed.

Theorem coherence Λ t :
  (exists u, multivaw_ohf S_ x y_ Λ t = S_ t *m u) /\ (exists u, metavaw S x y λ t = S *m u).
Proof. by split; [apply: multivaw_ohf_coherent | apply: metavaw_coherent]. Qed.

Theorem proposition_4_2 t : metavaw S x y λ t =
  S *m pinv S *m (\sum_(1 <= s < t) y s *m (x s)^T)
    *m invmx (λ%:M + \sum_(1 <= s <= t) x s *m (x s)^T) *m x t.
Proof. exact: metavaw_closed_form. Qed.

Theorem proposition_4_3 t : injmx S -> 0 < λ ->
  metavaw S x y λ t = multivaw_ohf (fun=> S) x y (fun=> λ%:M *t (S^T *m S)) t.
Proof. exact: metavaw_is_multivaw. Qed.

Theorem corollary_4_4_1 : 0 < λ -> bounded x xbar -> bounded y_ ybar -> bounded S_ Sbar ->
  regret y_ (multivaw_ohf S_ x y_ (fun=> λ%:M)) (fun t => S_ t *m Θ *m x t) T
  <= λ * ‖Θ‖² + log_term_6 (Sbar ^+ 2).
Proof. by move=> *; apply: multivaw_ohf_regret. Qed.

Theorem corollary_4_4_2 : 0 < λ -> bounded x xbar -> bounded y ybar -> injmx S ->
  R_T (metavaw S x y λ) <= λ * ‖S *m Θ‖² + log_term_7 S.
Proof. by move=> *; apply: metavaw_regret. Qed.

Theorem example_4_7 k (U : 'M[R]_(k, d)) i j (H := col_mx U 1%:M) :
  0 < λ -> i != j -> col i U = col j U ->
  [/\ eig d (U^T *m U) = 0, eig d (H^T *m H) = 1,
      λ * ‖Θ‖² <= λ * ‖H *m Θ‖² & log_term_6 ‖H‖² <= log_term_7 H].
Proof. by move=> λ0 ij twins; apply: (twin_leaves_bounds T xbar ybar λ0 ij twins). Qed.

(* The paper does not state the next three, though its (10) has the top       *)
(* eigenvalue that they keep. σ2 is the square of S's largest singular value. *)
Theorem sharp_metavaw : 0 < λ -> bounded x xbar -> bounded y ybar ->
  R_T (metavaw S x y λ)
  <= λ * ‖S *m Θ‖² + m%:R * ybar ^+ 2 * ln (1 + T%:R * xbar ^+ 2 / (m%:R * λ)).
Proof. by move=> *; apply: sharp_metavaw_regret. Qed.

Theorem sharp_multivaw (σ2 := eig 1 (S^T *m S)) : 0 < λ -> bounded x xbar -> bounded y ybar ->
  R_T (multivaw_ohf (fun=> S) x y (fun=> λ%:M))
  <= λ * ‖Θ‖² + m%:R * ybar ^+ 2 * ln (1 + T%:R * xbar ^+ 2 * σ2 / (m%:R * λ)).
Proof. by move=> *; apply: sharp_multivaw_regret. Qed.

Theorem sharp_ordering (σ2 := eig 1 (S^T *m S)) (μ := λ / σ2) :
  0 < λ -> bounded x xbar -> bounded y ybar -> S != 0 ->
  [/\ μ * ‖S *m Θ‖² <= λ * ‖Θ‖²,
      T%:R * xbar ^+ 2 / (m%:R * μ) = T%:R * xbar ^+ 2 * σ2 / (m%:R * λ)
    & R_T (metavaw S x y μ)
      <= λ * ‖Θ‖² + m%:R * ybar ^+ 2 * ln (1 + T%:R * xbar ^+ 2 * σ2 / (m%:R * λ))].
Proof. by move=> *; apply: sharp_bounds_ordered. Qed.

Theorem lemma_a_2 Λ t (X := fun s => (x s)^T *t S_ s) (z := fun s => vec (y_ s)) :
  [/\ vec (S_ t *m Θ *m x t) = X t *m vec Θ,
      multivaw_ohf S_ x y_ Λ t = S_ t *m unvec (theta X z Λ t) *m x t
    & regret y_ (multivaw_ohf S_ x y_ Λ) (fun s => S_ s *m Θ *m x s) T =
      regret z (multivaw X z Λ) (fun s => X s *m vec Θ) T].
Proof. by split; [apply: vec_trick | apply: multivaw_ohfE | apply: regret_ohf]. Qed.
End Section_4.

Section Appendices.
Variables (d m n p q r : nat).

Theorem proposition_a_1 (V : 'M[R]_(n, d)) (W : 'M_(m, p)) Θ Y (θ : 'cV_d) y :
  [/\ ‖V *m θ - y‖² = ‖V *m θ *m 1%:M - y‖², bijective (@vec R d m)
    & ‖V *m Θ *m W - Y‖² = ‖(W^T *t V) *m vec Θ - vec Y‖²].
Proof.
by split; [rewrite mulmx1 | apply: Bijective (@vecK _ _ _) (@unvecK _ _ _) | apply: loss_vec].
Qed.

Theorem proposition_b_1 (k : nat -> nat) (V : 'M[R]_(n, d)) (W : forall t, 'M_(m, k t)) Y L t :
  injmx V -> pd L ->
  unvec (theta (fun s => (W s)^T *t V) (fun s => vec (Y s)) (fun=> L *t (V^T *m V)) t) =
  invmx (V^T *m V) *m V^T *m (\sum_(1 <= s < t) Y s *m (W s)^T)
    *m invmx (L + \sum_(1 <= s <= t) W s *m (W s)^T).
Proof. exact: Theta_closed_form. Qed.

Theorem proposition_b_1_identity (x : nat -> 'cV[R]_m) (y : nat -> 'cV_n) λ t : 0 < λ ->
  multivaw_ohf (fun=> 1%:M) x y (fun=> λ%:M) t = \col_i vaw x (fun s => y s i 0) λ t.
Proof. exact: independent_runs. Qed.

(* Row i is the scalar run on series i, under any regulariser L. *)
Theorem proposition_b_1_independent (x : nat -> 'cV[R]_m) (y : nat -> 'cV_n) L t i : pd L ->
  row i (multivaw_ohf (fun=> 1%:M) x y (fun=> L *t 1%:M) t) =
  multivaw (fun s => (x s)^T) (fun s => (y s i 0)%:M) (fun=> L) t.
Proof. exact: (@independent_runs_any _ _ _ x y (fun=> L)). Qed.

(* Not in the paper: L may change from round to round. *)
Theorem proposition_b_1_changing (k : nat -> nat) (V : 'M[R]_(n, d)) (W : forall t, 'M_(m, k t))
    Y (L : nat -> 'M_m) t : injmx V -> pd (L t) ->
  unvec (theta (fun s => (W s)^T *t V) (fun s => vec (Y s)) (fun s => L s *t (V^T *m V)) t) =
  invmx (V^T *m V) *m V^T *m (\sum_(1 <= s < t) Y s *m (W s)^T)
    *m invmx (L t + \sum_(1 <= s <= t) W s *m (W s)^T).
Proof. exact: Theta_closed_form. Qed.

(* The paper quotes this from Hazan and co-authors. Its hypothesis B ⪯ A is not needed. *)
Theorem lemma_c_1 (A B : 'M[R]_d) : pd A -> pd B ->
  \tr (invmx A *m (A - B)) <= \sum_(1 <= i <= d) ln (eig i A / eig i B) /\
  \sum_(1 <= i <= d) ln (eig i A / eig i B) = ln (\det A / \det B).
Proof. by move=> pdA pdB; rewrite sum_ln_eig // trace_le_ln_det. Qed.

Theorem kronecker_products (A : 'M[R]_(d, m)) (B : 'M_(n, p)) (C : 'M_(m, q)) (D : 'M_(p, r)) Z :
  [/\ vec (A *m Z *m B) = (B^T *t A) *m vec Z, (A *t B) *m (C *t D) = (A *m C) *t (B *m D),
      (A *t B)^T = A^T *t B^T & ‖A *t B‖² = ‖A‖² * ‖B‖²].
Proof. by split; [apply: vec_trick | apply: tensmx_mul | apply: trmx_tens | apply: sqnorm_tens]. Qed.

Theorem kronecker_squares (A : 'M[R]_m) (B : 'M[R]_n) :
  [/\ \tr (A *t B) = \tr A * \tr B,
      A \in unitmx -> B \in unitmx -> invmx (A *t B) = invmx A *t invmx B
    & A^T = A -> B^T = B -> char_poly (A *t B) =
      \prod_(1 <= i <= m) \prod_(1 <= j <= n) ('X - (eig i A * eig j B)%:P)].
Proof. by split; [apply: mxtrace_tens | apply: invmx_tens | apply: char_poly_tens]. Qed.

Theorem kronecker_norms (V : 'M[R]_(n, d)) (Θ : 'M[R]_(d, m)) (λ : R) (L : 'M[R]_m) :
  [/\ ‖vec Θ‖²_[λ%:M *t (V^T *m V)] = λ * ‖V *m Θ‖²,
      pd L -> exists2 C : 'M[R]_m, 0 ⪯ C & C *m C = L
    & forall C : 'M[R]_m, C^T = C -> ‖vec Θ‖²_[(C *m C) *t (V^T *m V)] = ‖V *m Θ *m C‖²].
Proof.
split=> [|/pd_psd/psd_sqrt[C]|C]; [exact: qform_tens_scalar | | exact: qform_tens_sqrt].
by exists C; rewrite ?subr0.
Qed.
End Appendices.

(* The paper states none of the theorems from here on. *)
Section Fixed_hierarchy.
Variables (n d m : nat) (S : 'M[R]_(n, d)) (x : nat -> 'cV[R]_m) (y : nat -> 'cV[R]_n) (λ : R).

Theorem coherent_data t : (forall s, (1 <= s < t)%N -> exists b, y s = S *m b) ->
  metavaw S x y λ t = \col_i vaw x (fun s => y s i 0) λ t.
Proof. exact: coherent_responses. Qed.

(* If S is not injective, some Z != 0 has S Z = 0: Λ is singular, and the minimisers are many. *)
Theorem proposition_4_3_any_s t (X := fun s => (x s)^T *t S) (Λ := λ%:M *t (S^T *m S))
    (f := fun θ => \sum_(1 <= s < t) ‖X s *m θ - vec (y s)‖² + ‖X t *m θ‖² + ‖θ‖²_[Λ])
    (minimiser := fun θ => forall θ', f θ <= f θ') : (1 <= t)%N -> 0 < λ ->
  [/\ exists θ, minimiser θ,
      forall θ, minimiser θ -> S *m unvec θ *m x t = metavaw S x y λ t
    & forall Z : 'M_(d, m), S *m Z = 0 ->
      Λ *m vec Z = 0 /\ forall θ, minimiser θ -> minimiser (θ + vec Z)].
Proof. by case: t @f @minimiser => // t f minimiser _ λ0; apply: (minimisers_agree x y S λ0 t). Qed.

Fact def_orthonormal r (u : 'I_r -> 'cV[R]_n) :
  orthonormal u <-> forall i j, dot (u i) (u j) = (i == j)%:R.
Proof. by []. Qed.
Fact def_ftrl (X : nat -> 'M[R]_(n, d)) t : 0 < λ -> exists2 θ, ftrl X y λ t = X t *m θ &
  is_argmin (fun θ => \sum_(1 <= s < t) ‖X s *m θ - y s‖² + λ * ‖θ‖²) θ.
Proof. by exists (ridge X y (fun=> λ%:M) t.-1); last apply: (@ridge_argmin _ _ _ X y). Qed.

Local Notation is_svd σ u v := [/\ forall j, 0 < σ j, orthonormal u, orthonormal v
  & S = \sum_j σ j *: (u j *m (v j)^T)].

Theorem spectral_form r (σ : 'I_r -> R) u v t (X := fun s => (x s)^T)
    (z := fun j s => (dot (u j) (y s))%:M) : 0 < λ -> is_svd σ u v ->
  multivaw_ohf (fun=> S) x y (fun=> λ%:M) t =
    \sum_j vaw x (fun s => dot (u j) (y s)) (λ / σ j ^+ 2) t *: u j /\
  unvec (ftrl (fun s => X s *t S) (fun s => vec (y s)) λ t) =
    \sum_j u j *m ftrl X (z j) (λ / σ j ^+ 2) t.
Proof.
move=> λ0 [σ0 uu vv SE]; have [-> ->] := spectral_runs x y λ0 σ0 uu vv SE t; split=> //.
by apply: eq_bigr => j _; rewrite /multivaw -vaw_thetaE dot_cV mul_mx_scalar.
Qed.

Theorem svd_exists : exists r (σ : 'I_r -> R) u v, is_svd σ u v.
Proof. exact: singular_values. Qed.
End Fixed_hierarchy.

Section Learners.
Variables (n d m : nat).

(* A learner is any function of the past rounds and the present features. It is not given y t. *)
Fact def_learner F (L : seq (F * 'cV[R]_n) -> F -> 'cV[R]_n) X y t :
  learner R F n = (seq (F * 'cV[R]_n) -> F -> 'cV[R]_n) /\
  forecasts L X y t = L [seq (X s, y s) | s <- iota 1 t.-1] (X t).
Proof. by []. Qed.

Fact paper_learners Λ Λ' (S : 'M[R]_(n, d)) λ :
  [/\ exists L : learner R 'M[R]_(n, d) n, forall X y t, (1 <= t)%N ->
        forecasts L X y t = multivaw X y Λ t,
      exists L : learner R 'cV[R]_m n, forall x y t, (1 <= t)%N ->
        forecasts L x y t = metavaw S x y λ t
    & exists L : learner R ('M[R]_(n, d) * 'cV[R]_m) n, forall F y t, (1 <= t)%N ->
        forecasts L F y t = multivaw_ohf (fun s => (F s).1) (fun s => (F s).2) y Λ' t].
Proof.
split; apply: causal_learner.
- exact: multivaw_causal.
- exact: metavaw_causal.
exact: multivaw_ohf_causal.
Qed.
End Learners.

(* Each theorem names the games and competitors that it allows. It bounds the *)
(* regret of every learner from below, and that of one of the paper's from    *)
(* above. The argument is not new: it follows Takimoto and Warmuth (2000).    *)
(* The paper quotes the rate for one response from Gaillard and co-authors.   *)
Section Lower_bounds.
Variables (n d m K : nat).
Local Notation V_K := (game_value R K).
Local Notation bounded T v c := (forall t, (1 <= t <= T)%N -> ‖v t‖² <= c ^+ 2).

Fact def_game_value : exists c : nat -> R, [/\ c K = K%:R^-1,
  forall t, (t < K)%N -> c t = c t.+1 + c t.+1 ^+ 2 & V_K = \sum_(1 <= t <= K) c t].
Proof. by exists (shrinkage R K); split; [apply: shrinkage_last | apply: shrinkage_step |]. Qed.

Theorem game_value_bounds : (1 <= K)%N -> ln K%:R - ln (1 + ln K%:R) <= V_K <= 1 + ln K%:R.
Proof. by move=> K1; rewrite game_value_ge // game_value_le. Qed.

Theorem lower_bound ybar (T := (d * K)%N)
    (allowed := fun (X : nat -> 'M[R]_(n, d)) (y : nat -> 'cV[R]_n) (θ : 'cV[R]_d) =>
      [/\ bounded T X 1, bounded T y ybar & ‖θ‖² <= d%:R * ybar ^+ 2]) :
  (1 <= K)%N -> (1 <= n)%N ->
  (forall L : learner R 'M[R]_(n, d) n, exists X y θ, allowed X y θ /\
    d%:R * ybar ^+ 2 * V_K <= regret y (forecasts L X y) (fun t => X t *m θ) T) /\
  (forall X y θ, allowed X y θ ->
    regret y (multivaw X y (fun=> 1%:M)) (fun t => X t *m θ) T
    <= d%:R * ybar ^+ 2 * (1 + ln (1 + K%:R))).
Proof. by move=> K1; apply: (regression_minimax K1). Qed.

Theorem minimax_fixed_s (S : 'M[R]_(n, d)) ybar (T := (m * K)%N)
    (allowed := fun (x : nat -> 'cV[R]_m) (y : nat -> 'cV[R]_n) (Θ : 'M[R]_(d, m)) =>
      [/\ bounded T x 1, bounded T y ybar & ‖S *m Θ‖² <= m%:R * ybar ^+ 2]) :
  (1 <= K)%N -> S != 0 ->
  (forall L : learner R 'cV[R]_m n, exists x y Θ, allowed x y Θ /\
    m%:R * ybar ^+ 2 * V_K <= regret y (forecasts L x y) (fun t => S *m Θ *m x t) T) /\
  (forall x y Θ, allowed x y Θ ->
    regret y (metavaw S x y 1) (fun t => S *m Θ *m x t) T
    <= m%:R * ybar ^+ 2 * (1 + ln (1 + K%:R))).
Proof. by move=> K1; apply: (fixed_minimax K1). Qed.

(* The responses are coherent, with leaves in [-B, B]. const_mx 1 is the column of ones. *)
Theorem minimax_bounded_leaves (S : 'M[R]_(n, d)) B (T := (m * K)%N)
    (ybar2 := B ^+ 2 * ‖S *m (const_mx 1 : 'cV_d)‖²)
    (allowed := fun (x : nat -> 'cV[R]_m) (y : nat -> 'cV[R]_n) (Θ : 'M[R]_(d, m)) =>
      [/\ bounded T x 1,
          forall t, (1 <= t <= T)%N -> exists2 b, y t = S *m b & forall i, `|b i 0| <= B
        & ‖S *m Θ‖² <= m%:R * ybar2]) :
  (1 <= K)%N -> 0 <= B -> (forall i j, 0 <= S i j) ->
  (forall L : learner R 'cV[R]_m n, exists x y Θ, allowed x y Θ /\
    m%:R * ybar2 * V_K <= regret y (forecasts L x y) (fun t => S *m Θ *m x t) T) /\
  (forall x y Θ, allowed x y Θ ->
    regret y (metavaw S x y 1) (fun t => S *m Θ *m x t) T
    <= m%:R * ybar2 * (1 + ln (1 + K%:R))).
Proof. by move=> K1; apply: (leaves_minimax K1). Qed.

Theorem minimax_changing_s ybar (T := (d * m * K)%N)
    (allowed := fun (S : nat -> 'M[R]_(n, d)) (x : nat -> 'cV[R]_m) (y : nat -> 'cV[R]_n)
        (Θ : 'M[R]_(d, m)) =>
      [/\ bounded T S 1, bounded T x 1, bounded T y ybar & ‖Θ‖² <= (d * m)%:R * ybar ^+ 2]) :
  (1 <= K)%N -> (1 <= n)%N ->
  (forall L : learner R ('M[R]_(n, d) * 'cV[R]_m) n, exists S x y Θ, allowed S x y Θ /\
    (d * m)%:R * ybar ^+ 2 * V_K
    <= regret y (forecasts L (fun t => (S t, x t)) y) (fun t => S t *m Θ *m x t) T) /\
  (forall S x y Θ, allowed S x y Θ ->
    regret y (multivaw_ohf S x y (fun=> 1%:M)) (fun t => S t *m Θ *m x t) T
    <= (d * m)%:R * ybar ^+ 2 * (1 + ln (1 + K%:R))).
Proof. by move=> K1; apply: (changing_minimax K1). Qed.
End Lower_bounds.

(* The usual summing matrices. The next three theorems are about one class of *)
(* games and competitors. ‖S *m ones d‖² is the sum, over the nodes, of the   *)
(* squared number of leaves under the node.                                   *)
Section Usual_summing_matrices.
Variables (m : nat) (B : R).
Local Notation ones d := (const_mx 1 : 'cV[R]_d).

(* Row i has ones at the leaves under node i, and zeros elsewhere. Any two    *)
(* nodes are nested or disjoint. The total is a node, and so is every leaf.   *)
Fact def_tree n d (S : 'M[R]_(n, d)) : tree S <-> exists node : 'I_n -> {set 'I_d},
  [/\ forall i j, S i j = (j \in node i)%:R,
      forall i k, [|| node i \subset node k, node k \subset node i | [disjoint node i & node k]],
      exists i, node i = [set: 'I_d]
    & forall j, exists i, node i = [set j]].
Proof. by []. Qed.

(* The responses are coherent. Their leaves, and the competitor's entries, lie in [-B, B]. *)
Fact def_bounded_game n d T (S : nat -> 'M[R]_(n, d)) x y (Θ : 'M[R]_(d, m)) :
  bounded_game B T S x y Θ <->
  [/\ forall t, (1 <= t <= T)%N -> ‖x t‖² <= 1,
      forall t, (1 <= t <= T)%N -> exists2 b, y t = S t *m b & forall i, `|b i 0| <= B
    & forall i j, `|Θ i j| <= B].
Proof. by []. Qed.

Theorem minimax_fixed_tree n d K (S : 'M[R]_(n, d)) (T := (m * K)%N) (s := ‖S *m ones d‖²) :
  (1 <= K)%N -> 0 <= B -> tree S ->
  (forall L : learner R 'cV[R]_m n, exists x y Θ, bounded_game B T (fun=> S) x y Θ /\
    m%:R * (B ^+ 2 * s) * game_value R K
    <= regret y (forecasts L x y) (fun t => S *m Θ *m x t) T) /\
  (forall x y (Θ : 'M[R]_(d, m)), bounded_game B T (fun=> S) x y Θ ->
    regret y (metavaw S x y 1) (fun t => S *m Θ *m x t) T
    <= m%:R * (B ^+ 2 * s) * (1 + ln (1 + K%:R))).
Proof. exact: fixed_tree_minimax. Qed.

(* The trees are chosen first, so the learner may know them all in advance. *)
Theorem minimax_changing_trees k (d := (2 ^ k)%N) (s := 3%:R / 2%:R * d%:R ^+ 2 + d%:R) :
  (1 <= k)%N -> (1 <= m)%N -> 0 < B ->
  exists S : nat -> 'M[R]_(3 + d, d), (forall t, tree (S t) /\ ‖S t *m ones d‖² = s) /\
  forall T ε (L : learner R ('M[R]_(3 + d, d) * 'cV[R]_m) (3 + d)), 0 < ε <= 1 ->
  exists x y Θ, bounded_game B T S x y Θ /\
    (1 - ε) ^+ 3 / 9%:R * ((d * m)%:R * B ^+ 2 * s) * ln (1 + T%:R * ε ^+ 3 / (m ^ 2 * d ^ 3)%:R)
    <= regret y (forecasts L (fun t => (S t, x t)) y) (fun t => S t *m Θ *m x t) T.
Proof. by move=> k1 m1; apply: (regrouped_trees _ m1 (sylvester R k)); rewrite (ltn_exp2l 0). Qed.

(* This is bound (6), for any trees. *)
Theorem changing_trees_bound n d T (S : nat -> 'M[R]_(n, d)) x y (Θ : 'M[R]_(d, m)) s : 0 <= s ->
  (forall t, (1 <= t <= T)%N -> tree (S t) /\ ‖S t *m ones d‖² <= s) -> bounded_game B T S x y Θ ->
  regret y (multivaw_ohf S x y (fun=> 1%:M)) (fun t => S t *m Θ *m x t) T
  <= (d * m)%:R * B ^+ 2 * (1 + s * ln (1 + T%:R * s / (d * m)%:R)).
Proof. exact: changing_trees_upper. Qed.
End Usual_summing_matrices.
End Paper.
