(* What is proved of paper.py, for all dimensions and any number of rounds.   *)
(*                                                                            *)
(* VAW'predict is the translation of VAW.predict, VAW'init of VAW.__init__,   *)
(* and regret' of regret. Scalar, Vector and Matrix make Python values, so an *)
(* equation with one of them also says that nothing was raised. The right     *)
(* sides, and the notation, are those of Paper.v. Each NAME_code must imply   *)
(* the statement that is generated for NAME from contracts.py.                *)
From MultiVAW Require Import Compat.
From mathcomp Require Import mxtens reals exp.
From MultiVAW Require Import Euclid PosDef Eigenvalues Kronecker Learners RegretIdentity.
From MultiVAW Require Import Paper Instances Python Baselines Translated Forecasts.
Local Open Scope ring_scope.

Section Code.
Variable R : realType.

(* `after start update t` has played t rounds. predict changes nothing, so it is left out. *)
Fact def_calls (start : value R) update t d (Λ : nat -> 'M[R]_d) (f : nat -> value R) :
  [/\ after start update 0 = start, after start update t.+1 = update (after start update t) t.+1,
      call (schedule Λ) (Int t) = Matrix (Λ t) & rounds 3 f = List [:: f 1%N; f 2%N; f 3%N]].
Proof. by []. Qed.

Theorem squared_norm_code d (v : 'cV[R]_d) : squared_norm' (Vector v) = Scalar ‖v‖².
Proof. exact: squared_norm_ok. Qed.

Theorem inv_code d (A : 'M[R]_d) : pd A -> inv' (Matrix A) = Matrix (invmx A).
Proof. exact: inv_ok. Qed.

Section Regression.
Variables (d T : nat) (n : nat -> nat) (X : forall t, 'M[R]_(n t, d)) (y : forall t, 'cV[R]_(n t)).
Variables (λ Xbar ybar : R).
Implicit Type Λ : nat -> 'M[R]_d.
Local Notation before t start update :=
  (after start (fun self s => update self (Matrix (X s)) (Vector (y s))) t.-1).
Local Notation forecast Λ t :=
  (MultiVAW'predict (before t (MultiVAW'init (schedule Λ) (Int d)) MultiVAW'update) (Matrix (X t))).
Local Notation regret_of f θ := (regret' (rounds T f)
  (rounds T (fun t => Matrix (X t))) (rounds T (fun t => Vector (y t))) (Vector θ)).

Theorem MultiVAW_code Λ t (self := before t (MultiVAW'init (schedule Λ) (Int d)) MultiVAW'update) :
  (1 <= t)%N -> pd (Λ t) ->
  MultiVAW'weights self (Matrix (X t)) = Vector (theta X y Λ t) /\
  MultiVAW'predict self (Matrix (X t)) = Vector (multivaw X y Λ t).
Proof.
rewrite {}/self (afterE (MultiVAW_start X y Λ) (MultiVAW_step X y Λ)).
by case: t => // t _; apply: MultiVAW_forecast.
Qed.

Theorem regret_code p θ :
  regret_of (fun t => Vector (p t)) θ = Scalar (regret y p (fun t => X t *m θ) T).
Proof. exact: regret_ok. Qed.

Theorem code_theorem_3_1 Λ (θ : 'cV_d) : (forall t, (1 <= t <= T)%N -> ‖y t‖² <= ybar ^+ 2) ->
  (1 <= T)%N -> pd (Λ 1%N) -> (forall t, (1 <= t < T)%N -> Λ t ⪯ Λ t.+1) ->
  exists2 r, regret_of (fun t => forecast Λ t) θ = Scalar r &
  r <= ‖θ‖²_[Λ T] + ybar ^+ 2 * \sum_(1 <= i <= d) ln (eig i (covar X Λ T) / eig i (Λ 1%N)).
Proof.
move=> y_le T1 pdΛ leΛ; eexists; last exact: (theorem_3_1 R d T n X y).
by apply: regret_ok => t tT; apply: (MultiVAW_code Λ t (andP tT).1 (nondecreasing_pd pdΛ leΛ tT)).2.
Qed.

(* Paper.v shows that this log term is at most the printed one. *)
Theorem code_sharp_theorem_3_1 Λ (θ : 'cV_d) (G := fun t => \sum_(1 <= s <= t) (X s)^T *m X s) :
  (forall t, (1 <= t <= T)%N -> ‖y t‖² <= ybar ^+ 2) ->
  (1 <= T)%N -> pd (Λ 1%N) -> (forall t, (1 <= t < T)%N -> Λ t ⪯ Λ t.+1) ->
  exists2 r, regret_of (fun t => forecast Λ t) θ = Scalar r &
  r <= ‖θ‖²_[Λ T] + ybar ^+ 2 * \sum_(1 <= t <= T) ln (\det (Λ t + G t) / \det (Λ t + G t.-1)).
Proof.
move=> y_le T1 pdΛ leΛ; have [bound _ _ _] := sharp_theorem_3_1 R d T n X y Λ ybar θ y_le T1 pdΛ leΛ.
eexists; last exact: bound.
by apply: regret_ok => t tT; apply: (MultiVAW_code Λ t (andP tT).1 (nondecreasing_pd pdΛ leΛ tT)).2.
Qed.

Theorem code_corollary_3_2 (θ : 'cV_d) : (forall t, (1 <= t <= T)%N -> ‖y t‖² <= ybar ^+ 2) ->
  0 < λ -> (forall t, (1 <= t <= T)%N -> ‖X t‖² <= Xbar ^+ 2) ->
  exists2 r, regret_of (fun t => forecast (fun=> λ%:M : 'M_d) t) θ = Scalar r &
  r <= λ * ‖θ‖² + d%:R * ybar ^+ 2 * ln (1 + T%:R * Xbar ^+ 2 / (d%:R * λ)).
Proof.
move=> y_le λ0 X_le; eexists; last exact: (corollary_3_2 R d T n X y).
by apply: regret_ok => t /andP[t1 _]; apply: (MultiVAW_code (fun=> _) t t1 (pd_scalar d λ0)).2.
Qed.

Theorem WoodburyVAW_code (L : 'M[R]_d) t
    (self := before t (WoodburyVAW'init (Matrix L)) WoodburyVAW'update) : (1 <= t)%N -> pd L ->
  WoodburyVAW'observe self (Matrix (X t)) = Matrix (invmx (covar X (fun=> L) t)) /\
  WoodburyVAW'predict self (Matrix (X t)) = Vector (multivaw X y (fun=> L) t).
Proof.
move=> + pdL; rewrite {}/self (afterE (WoodburyVAW_start X y pdL) (WoodburyVAW_step X y pdL)).
by case: t => // t _; split; [apply: WoodburyVAW_observe | apply: WoodburyVAW_forecast].
Qed.

(* Section 5.1, which has Λ_t = λI. *)
Fact def_ftrl Λ t : (1 <= t)%N -> pd (Λ t) ->
  is_argmin (fun θ : 'cV[R]_d => \sum_(1 <= s < t) ‖X s *m θ - y s‖² + ‖θ‖²_[Λ t]) (ftrl X y Λ t).
Proof. by case: t => // t _; apply: ftrl_argmin. Qed.

Theorem FTRL_code Λ t (self := before t (FTRL'init (schedule Λ) (Int d)) FTRL'update) :
  (1 <= t)%N -> pd (Λ t) ->
  FTRL'weights self (Matrix (X t)) = Vector (ftrl X y Λ t) /\
  FTRL'predict self (Matrix (X t)) = Vector (X t *m ftrl X y Λ t).
Proof.
rewrite {}/self (afterE (FTRL_start X y Λ) (FTRL_step X y Λ)).
by case: t => // t _; apply: FTRL_forecast.
Qed.

(* Section 5.1. θ_(t+1) is the point of the box that is nearest to the gradient step. *)
Fact def_ogd (η M : R) t (θ := ogd X y η M) (in_box := fun u : 'cV[R]_d => forall i, `|u i 0| <= M)
    (step := θ t - (η * 2%:R) *: ((X t)^T *m (X t *m θ t - y t))) : (1 <= t)%N -> 0 <= M ->
  [/\ θ 1%N = 0, in_box (θ t.+1) & forall u, in_box u -> ‖θ t.+1 - step‖² <= ‖u - step‖²].
Proof. by case: t @step => // t step _ M0; have [box nearest] := clamp_nearest M0 step. Qed.

Theorem OGD_code (η M : R) t : (1 <= t)%N -> 0 <= M ->
  OGD'predict (before t (OGD'init (Scalar η) (Scalar M) (Int d)) OGD'update) (Matrix (X t)) =
  Vector (X t *m ogd X y η M t).
Proof.
move=> + M0; rewrite (afterE (OGD_start X y η M) (OGD_step X y η M0)).
by case: t => // t _; apply: OGD_forecast.
Qed.
End Regression.

Section Hierarchies.
Variables (d m : nat) (x : nat -> 'cV[R]_m) (λ : R).
Local Notation forecast predict start update y t :=
  (predict (after start (fun self s => update self (Vector (x s)) (y s)) t.-1) (Vector (x t))).
Local Notation OHF_before S y Λ t := (after (MultiVAWOHF'init (schedule Λ) (Int (m * d)))
  (fun self s => MultiVAWOHF'update self (Matrix (S s)) (Vector (x s)) (Vector (y s))) t.-1).
Local Notation OHF_forecast S y Λ t :=
  (MultiVAWOHF'predict (OHF_before S y Λ t) (Matrix (S t)) (Vector (x t))).

Theorem VAW_code (y : nat -> R) t : (1 <= t)%N -> 0 < λ ->
  forecast VAW'predict (VAW'init (Scalar λ) (Int m)) VAW'update (fun s => Scalar (y s)) t =
  Scalar (vaw x y λ t).
Proof.
rewrite (afterE (VAW_start x y λ) (VAW_step x y λ)).
by case: t => // t _; apply: VAW_forecast.
Qed.

Theorem MultiVAWOHF_code (n : nat -> nat) (S : forall t, 'M[R]_(n t, d)) y Λ t
    (X := fun s => (x s)^T *t S s) : (1 <= t)%N -> pd (Λ t) ->
  MultiVAWOHF'observe (OHF_before S y Λ t) (Matrix (S t)) (Vector (x t)) =
    List [:: Matrix (X t); Matrix (covar X Λ t)] /\
  OHF_forecast S y Λ t = Vector (multivaw_ohf S x y Λ t).
Proof.
rewrite (afterE (MultiVAWOHF_start S x y Λ) (MultiVAWOHF_step S x y Λ)).
by case: t => // t _; split; [apply: MultiVAWOHF_observe | apply: MultiVAWOHF_forecast].
Qed.

Variables (n : nat) (S : 'M[R]_(n, d)) (y : nat -> 'cV[R]_n).
Local Notation meta_forecast init predict update t :=
  (forecast predict (init (Matrix S) (Scalar λ) (Int m)) update (fun s => Vector (y s)) t).

Theorem MetaVAWByProjection_code t : (1 <= t)%N -> 0 < λ ->
  meta_forecast MetaVAWByProjection'init MetaVAWByProjection'predict MetaVAWByProjection'update t =
  Vector (metavaw S x y λ t).
Proof.
rewrite (afterE (MetaVAWByProjection_start S x y λ) (MetaVAWByProjection_step S x y λ)).
by case: t => // t _; apply: MetaVAWByProjection_forecast.
Qed.

Theorem MetaVAW_code t : (1 <= t)%N -> 0 < λ ->
  meta_forecast MetaVAW'init MetaVAW'predict MetaVAW'update t = Vector (metavaw S x y λ t).
Proof.
rewrite (afterE (MetaVAW_start S x y λ) (MetaVAW_step S x y λ)).
by case: t => // t _; apply: MetaVAW_forecast.
Qed.

Theorem code_proposition_4_3 t : (1 <= t)%N -> injmx S -> 0 < λ -> exists p : 'cV_n,
  [/\ OHF_forecast (fun _ : nat => S) y (fun=> (λ%:M : 'M_m) *t (S^T *m S)) t = Vector p,
      meta_forecast MetaVAW'init MetaVAW'predict MetaVAW'update t = Vector p
    & meta_forecast MetaVAWByProjection'init MetaVAWByProjection'predict
        MetaVAWByProjection'update t = Vector p].
Proof.
move=> t1 injS λ0; exists (metavaw S x y λ t).
split; [|exact: MetaVAW_code | exact: MetaVAWByProjection_code].
rewrite proposition_4_3 //.
exact: (MultiVAWOHF_code (fun=> n) (fun=> S) y (fun=> _) t t1 (pd_metavaw m injS λ0)).2.
Qed.
End Hierarchies.

Section Appendices.
Variables (d m : nat) (k : nat -> nat) (W : forall t, 'M[R]_(m, k t)).

Fact def_Theta (n : nat -> nat) (V : forall t, 'M[R]_(n t, d)) Y Λ t :
  Theta V W Y Λ t = unvec (theta (fun s => (W s)^T *t V s) (fun s => vec (Y s)) Λ t).
Proof. by []. Qed.

Theorem MatrixVAW_code (n : nat -> nat) (V : forall t, 'M[R]_(n t, d)) Y Λ t
    (self := after (MatrixVAW'init (schedule Λ) (Int (m * d)))
      (fun self s => MatrixVAW'update self (Matrix (V s)) (Matrix (W s)) (Matrix (Y s))) t.-1) :
  (1 <= t)%N -> pd (Λ t) ->
  MatrixVAW'predict self (Matrix (V t)) (Matrix (W t)) = Matrix (V t *m Theta V W Y Λ t *m W t).
Proof.
rewrite {}/self (afterE (MatrixVAW_start V W Y Λ) (MatrixVAW_step V W Y Λ)).
by case: t => // t _; apply: MatrixVAW_forecast.
Qed.

Theorem KroneckerVAW_code n (V : 'M[R]_(n, d)) Y L t
    (Θ := Theta (fun=> V) W Y (fun=> L *t (V^T *m V)) t)
    (self := after (KroneckerVAW'init (Matrix V) (Matrix L))
      (fun self s => KroneckerVAW'update self (Matrix (W s)) (Matrix (Y s))) t.-1) :
  (1 <= t)%N -> injmx V -> pd L ->
  KroneckerVAW'weights self (Matrix (W t)) = Matrix Θ /\
  KroneckerVAW'predict self (Matrix (W t)) = Matrix (V *m Θ *m W t).
Proof.
move=> + injV; rewrite {}/self {}/Θ.
rewrite (afterE (KroneckerVAW_start L W Y injV) (KroneckerVAW_step V L W Y)).
by case: t => // t _; apply: KroneckerVAW_forecast.
Qed.
End Appendices.

(* The games of Instances.v meet every hypothesis: no premise is left in these types. *)
Example code_theorem_3_1_instance θ : exists2 r, _ & _ :=
  code_theorem_3_1 2 3 id (fun t => ones R t 2) _ _ _ θ (y_le R) isT (Λ_pd R 1 isT) (Λ_le R).
Example code_sharp_theorem_3_1_instance θ : exists2 r, _ & _ :=
  code_sharp_theorem_3_1 2 3 id (fun t => ones R t 2) _ _ _ θ (y_le R) isT (Λ_pd R 1 isT) (Λ_le R).
Example code_corollary_3_2_instance θ : exists2 r, _ & _ :=
  code_corollary_3_2 2 3 id _ _ 1 _ _ θ (y_le R) ltr01 (X_le R).
Example code_proposition_4_3_instance : exists p, _ :=
  code_proposition_4_3 2 2 (fun=> ones R 2 1) 1 3 _ (fun=> ones R 3 1) 3 isT (S_injective R) ltr01.
End Code.
