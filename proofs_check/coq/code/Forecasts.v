(* The proofs behind Code.v. For each learner, one lemma gives its attributes *)
(* after t rounds, and the next reads its forecast from them. The tactic      *)
(* `run` evaluates translated code on symbolic input.                         *)
From Coq Require Import String.
From MultiVAW Require Import Compat.
From mathcomp Require Import mxtens boolp.
From MultiVAW Require Import Euclid PosDef Projection Kronecker Learners ClosedForm.
From MultiVAW Require Import MatrixModel Hierarchies Python Baselines Translated.

Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Local Open Scope ring_scope.

(* An operation unfolds once its arguments are values. *)
Arguments bind R !a rest /.
Arguments add R !a !b /.
Arguments subtract R !a !b /.
Arguments multiply R !a !b /.
Arguments matmul R !a !b /.
Arguments np_dot R !a !b /.
Arguments solve R !a !b /.
Arguments getattr R !self name /.
Arguments setattr R !self name !a /.
Arguments pack R !s /.
Arguments shaped : simpl never.
Arguments with_inverse : simpl never.
Arguments each1 : simpl never.
Arguments each2 : simpl never.
Arguments range : simpl never.
Arguments sum : simpl never.
Arguments np_array : simpl never.

Section Evaluation.
Variable R : realFieldType.
Local Notation value := (value R).

Lemma shapedE m n (B : 'M[R]_(m, n)) rest : @shaped R m n m n B rest = rest B.
Proof. by rewrite /shaped !eqxx conform_mx_id. Qed.

Lemma with_inverseE n (A : 'M[R]_n) rest : pd A -> with_inverse A rest = rest (invmx A).
Proof. by move=> pdA; rewrite /with_inverse asboolT. Qed.

Lemma afterE (state : nat -> value) start update : start = state 0%N ->
  (forall t, update (state t) t.+1 = state t.+1) -> forall t, after start update t = state t.
Proof. by move=> -> step; elim=> //= t ->. Qed.

Section Loops.
Variables (I : Type) (r : seq I) (a b : I -> value).

Lemma packE (g : I -> value) : (forall i, ~~ is_error (g i)) -> pack (map g r) = List (map g r).
Proof.
by move=> ok; rewrite /pack has_map (@eq_has _ _ pred0) ?has_pred0 // => i; apply/negbTE/ok.
Qed.

Lemma each1E g f : (forall i, ~~ is_error (g i)) -> (forall i, f (a i) = g i) ->
  each1 f (List (map a r)) = List (map g r).
Proof. by move=> ok fE; rewrite /each1 /= -map_comp (eq_map fE) packE. Qed.

Lemma each2E g f : (forall i, ~~ is_error (g i)) -> (forall i, f (a i) (b i) = g i) ->
  each2 f (List (map a r)) (List (map b r)) = List (map g r).
Proof.
by move=> ok fE; rewrite /each2 /= !size_map eqxx zip_map -map_comp (eq_map fE) packE.
Qed.

Lemma scalarsE (c : I -> R) rest : scalars (List [seq Scalar (c i) | i <- r]) rest = rest (map c r).
Proof.
rewrite /scalars; set rs := pmap _ _.
have -> : rs = map c r by rewrite {}/rs; elim: r => //= i s ->.
by rewrite !size_map eqxx.
Qed.

Lemma sumE (c : I -> R) : sum (List [seq Scalar (c i) | i <- r]) = Scalar (\sum_(i <- r) c i).
Proof. by rewrite /sum scalarsE big_map. Qed.
End Loops.

Lemma rangeE n : range (Int n) = List [seq Int (val i) | i <- enum 'I_n] :> value.
Proof. by rewrite /range -val_enum_ord -map_comp. Qed.

Lemma each2_Vector f a n (v : 'cV[R]_n) :
  each2 f a (Vector v) = each2 f a (List [seq Scalar (v i 0) | i <- enum 'I_n]).
Proof. by []. Qed.

Lemma eq_Vector m n (u : 'cV[R]_m) (v : 'cV[R]_n) :
  m = n -> (forall i j, nat_of_ord i = nat_of_ord j -> u i 0 = v j 0) -> Vector u = Vector v.
Proof. by move=> mn; case: n / mn v => v uv; congr Vector; apply/colP => i; apply: uv. Qed.

Lemma np_arrayE n (c : 'I_n -> R) :
  np_array (List [seq Scalar (c i) | i <- enum 'I_n]) = Vector (\col_i c i).
Proof.
rewrite /np_array scalarsE; apply: eq_Vector => [|i j ij]; first by rewrite size_map size_enum_ord.
by rewrite !mxE ij (nth_map j) ?nth_ord_enum ?size_enum_ord.
Qed.

(* NumPy does not tell the sizes n and 1 * n apart. *)
Lemma Vector_vec n (v : 'cV[R]_n) : Vector (vec v) = Vector v.
Proof.
apply: eq_Vector => [|k j]; first exact: mul1n.
by case: (mxtens_indexP k) => z i; rewrite vecE [z]ord1 => /= ij; congr (v _ _); apply: val_inj.
Qed.

Lemma covarE d (n : nat -> nat) (X : forall t, 'M[R]_(n t, d)) Λ t :
  Λ t.+1 + \sum_(1 <= s <= t) (X s)^T *m X s + (X t.+1)^T *m X t.+1 = covar X Λ t.+1.
Proof. by rewrite /covar (big_nat_recr t.+1) ?addrA. Qed.

Lemma pd_metavaw n d m (S : 'M[R]_(n, d)) λ : injmx S -> 0 < λ -> pd ((λ%:M : 'M_m) *t (S^T *m S)).
Proof.
move=> injS λ0; split=> [|v]; first by rewrite trmx_tens tr_scalar_mx (psd_gram S).1.
rewrite -[v]unvecK qform_tens_scalar pmulr_rgt0 // sqnorm_gt0; apply: contra_neq => SZ.
have uS := pd_unit (pd_gram injS).
by rewrite -[unvec v](mulKmx uS) -(mulmxA S^T) SZ !mulmx0 vec0.
Qed.

Variables (m : nat) (k : nat -> nat) (W : forall t, 'M[R]_(m, k t)) (L : 'M[R]_m).

Lemma outer_sum0 : outer_sum W L 0 = L.
Proof. by rewrite /outer_sum big_geq ?addr0. Qed.

Lemma outer_sumS t : outer_sum W L t.+1 = outer_sum W L t + W t.+1 *m (W t.+1)^T.
Proof. by rewrite /outer_sum big_nat_recr ?addrA. Qed.
End Evaluation.

(* It stops at a solve whose matrix no hypothesis shows to be positive definite. *)
Ltac run :=
  simpl; repeat (first [rewrite shapedE | rewrite with_inverseE; (try assumption); []]; simpl).

Section Helpers.
Variables (R : realFieldType) (d : nat).

Lemma squared_norm_ok (v : 'cV[R]_d) : squared_norm' (Vector v) = Scalar ‖v‖².
Proof. by run; rewrite sqnormE. Qed.

Lemma inv_ok (A : 'M[R]_d) : pd A -> inv' (Matrix A) = Matrix (invmx A).
Proof. by move=> pdA; run; rewrite mulmx1. Qed.
End Helpers.

Section Regret.
Variables (R : realFieldType) (d : nat) (n : nat -> nat) (X : forall t, 'M[R]_(n t, d)).
Variables (y p : forall t, 'cV[R]_(n t)) (θ : 'cV[R]_d).

Lemma regret_ok T forecast : (forall t, (1 <= t <= T)%N -> forecast t = Vector (p t)) ->
  regret' (rounds T forecast) (rounds T (fun t => Matrix (X t)))
          (rounds T (fun t => Vector (y t))) (Vector θ) =
  Scalar (regret y p (fun t => X t *m θ) T).
Proof.
move=> pE; have -> : rounds T forecast = rounds T (fun t => Vector (p t)).
  by congr List; apply/eq_in_map => t; rewrite mem_iota; apply: pE.
rewrite /regret' /rounds; run; rewrite (each2E _ (g := fun t => Scalar ‖p t - y t‖²)) //;
  try by move=> t; run; rewrite sqnormE.
rewrite sumE; run; rewrite (each2E _ (g := fun t => Scalar ‖X t *m θ - y t‖²)) //;
  try by move=> t; run; rewrite sqnormE.
by rewrite sumE /regret /index_iota subn1.
Qed.
End Regret.

Section VAW.
Variables (R : realFieldType) (d : nat) (x : nat -> 'cV[R]_d) (y : nat -> R) (λ : R).

Definition VAW_state t := Object [:: ("A"%string, Matrix (outer_sum x λ%:M t));
  ("b"%string, Vector (\sum_(1 <= s <= t) y s *: x s))].

Lemma VAW_start : VAW'init (Scalar λ) (Int d) = VAW_state 0.
Proof. by run; rewrite /VAW_state outer_sum0 big_geq // scalemx1. Qed.

Lemma VAW_step t : VAW'update (VAW_state t) (Vector (x t.+1)) (Scalar (y t.+1)) = VAW_state t.+1.
Proof. by run; rewrite /VAW_state outer_sumS (big_nat_recr t.+1). Qed.

Lemma VAW_forecast t : 0 < λ ->
  VAW'predict (VAW_state t) (Vector (x t.+1)) = Scalar (vaw x y λ t.+1).
Proof. by move=> /(pd_scalar d)/(outer_sum_pd x t.+1) pdA; run; rewrite -outer_sumS; run. Qed.
End VAW.

Section MultiVAW.
Variables (R : realFieldType) (d : nat) (n : nat -> nat) (X : forall t, 'M[R]_(n t, d)).
Variables (y : forall t, 'cV[R]_(n t)) (Λ : nat -> 'M[R]_d).

Definition MultiVAW_state t := Object [:: ("Lambda"%string, schedule Λ); ("t"%string, Int t.+1);
  ("G"%string, Matrix (\sum_(1 <= s <= t) (X s)^T *m X s)); ("b"%string, Vector (moment X y t))].

Lemma MultiVAW_start : MultiVAW'init (schedule Λ) (Int d) = MultiVAW_state 0.
Proof. by run; rewrite /MultiVAW_state moment0 big_geq. Qed.

Lemma MultiVAW_step t :
  MultiVAW'update (MultiVAW_state t) (Matrix (X t.+1)) (Vector (y t.+1)) = MultiVAW_state t.+1.
Proof. by run; rewrite /MultiVAW_state momentS (big_nat_recr t.+1) ?addn1. Qed.

Lemma MultiVAW_forecast t : pd (Λ t.+1) ->
  MultiVAW'weights (MultiVAW_state t) (Matrix (X t.+1)) = Vector (theta X y Λ t.+1) /\
  MultiVAW'predict (MultiVAW_state t) (Matrix (X t.+1)) = Vector (multivaw X y Λ t.+1).
Proof. by move=> /(covar_pd X) pdA; run; rewrite covarE; run. Qed.
End MultiVAW.

Section MetaVAWByProjection.
Variables (R : realFieldType) (n d m : nat) (S : 'M[R]_(n, d)).
Variables (x : nat -> 'cV[R]_m) (y : nat -> 'cV[R]_n) (λ : R).
Local Notation node t := (fun i : 'I_n => VAW_state x (fun s => y s i 0) λ t).

Definition MetaVAWByProjection_state t := Object [:: ("S"%string, Matrix S);
  ("S_dagger"%string, Matrix (pinv S)); ("runs"%string, List (map (node t) (enum 'I_n)))].

Lemma MetaVAWByProjection_start :
  MetaVAWByProjection'init (Matrix S) (Scalar λ) (Int m) = MetaVAWByProjection_state 0.
Proof. by run; rewrite rangeE (each1E _ (g := node 0)) // => i; apply: VAW_start. Qed.

Lemma MetaVAWByProjection_step t :
  MetaVAWByProjection'update (MetaVAWByProjection_state t) (Vector (x t.+1)) (Vector (y t.+1)) =
  MetaVAWByProjection_state t.+1.
Proof.
run; rewrite each2_Vector (each2E _ (g := node t.+1)) // => i.
exact: (VAW_step x (fun s => y s i 0)).
Qed.

Lemma MetaVAWByProjection_forecast t : 0 < λ ->
  MetaVAWByProjection'predict (MetaVAWByProjection_state t) (Vector (x t.+1)) =
  Vector (metavaw S x y λ t.+1).
Proof.
move=> λ0; run; rewrite (each1E _ (g := fun i => Scalar (vaw x (fun s => y s i 0) λ t.+1))) //;
  try by move=> i; apply: VAW_forecast.
by rewrite np_arrayE; run; rewrite mulmxA.
Qed.
End MetaVAWByProjection.

Section MetaVAW.
Variables (R : realFieldType) (n d m : nat) (S : 'M[R]_(n, d)).
Variables (x : nat -> 'cV[R]_m) (y : nat -> 'cV[R]_n) (λ : R).

Definition MetaVAW_state t := Object [:: ("S"%string, Matrix S);
  ("S_dagger"%string, Matrix (pinv S)); ("A"%string, Matrix (outer_sum x λ%:M t));
  ("B"%string, Matrix (\sum_(1 <= s <= t) y s *m (x s)^T))].

Lemma MetaVAW_start : MetaVAW'init (Matrix S) (Scalar λ) (Int m) = MetaVAW_state 0.
Proof. by run; rewrite /MetaVAW_state outer_sum0 big_geq // scalemx1. Qed.

Lemma MetaVAW_step t :
  MetaVAW'update (MetaVAW_state t) (Vector (x t.+1)) (Vector (y t.+1)) = MetaVAW_state t.+1.
Proof. by run; rewrite /MetaVAW_state outer_sumS (big_nat_recr t.+1). Qed.

Lemma MetaVAW_forecast t : 0 < λ ->
  MetaVAW'predict (MetaVAW_state t) (Vector (x t.+1)) = Vector (metavaw S x y λ t.+1).
Proof.
move=> /(pd_scalar m)/(outer_sum_pd x t.+1) pdA; run; rewrite -outer_sumS; run.
by rewrite metavaw_closed_form !mulmxA.
Qed.
End MetaVAW.

Section MultiVAWOHF.
Variables (R : realFieldType) (d m : nat) (n : nat -> nat) (S : forall t, 'M[R]_(n t, d)).
Variables (x : nat -> 'cV[R]_m) (y : forall t, 'cV[R]_(n t)) (Λ : nat -> 'M[R]_(m * d)).
Let X t := (x t)^T *t S t.
Let A t := Λ (maxn t 1) + \sum_(1 <= s <= t) (X s)^T *m X s.

Let A_step t : A t - Λ (maxn t 1) + Λ t.+1 + (X t.+1)^T *m X t.+1 = covar X Λ t.+1.
Proof. by rewrite [A t]addrC addrK [_ + Λ _]addrC covarE. Qed.

Definition MultiVAWOHF_state t := Object [:: ("Lambda"%string, schedule Λ); ("t"%string, Int t.+1);
  ("Lambda_before"%string, Matrix (Λ (maxn t 1))); ("A"%string, Matrix (A t));
  ("b"%string, Vector (moment X (fun s => vec (y s)) t))].

Lemma MultiVAWOHF_start : MultiVAWOHF'init (schedule Λ) (Int (m * d)) = MultiVAWOHF_state 0.
Proof. by run; rewrite /MultiVAWOHF_state /A moment0 big_geq ?addr0. Qed.

Lemma MultiVAWOHF_step t :
  MultiVAWOHF'update (MultiVAWOHF_state t) (Matrix (S t.+1)) (Vector (x t.+1)) (Vector (y t.+1)) =
  MultiVAWOHF_state t.+1.
Proof.
rewrite -(Vector_vec (y t.+1)); run.
by rewrite A_step /MultiVAWOHF_state /A momentS addn1 (maxn_idPl (ltn0Sn t)).
Qed.

Lemma MultiVAWOHF_observe t :
  MultiVAWOHF'observe (MultiVAWOHF_state t) (Matrix (S t.+1)) (Vector (x t.+1)) =
  List [:: Matrix (X t.+1); Matrix (covar X Λ t.+1)].
Proof. by run; rewrite A_step. Qed.

Lemma MultiVAWOHF_forecast t : pd (Λ t.+1) ->
  MultiVAWOHF'predict (MultiVAWOHF_state t) (Matrix (S t.+1)) (Vector (x t.+1)) =
  Vector (multivaw_ohf S x y Λ t.+1).
Proof. by move=> /(covar_pd X) pdA; rewrite -[RHS]Vector_vec unvecK; run; rewrite A_step; run. Qed.
End MultiVAWOHF.

Section FTRL.
Variables (R : realFieldType) (d : nat) (n : nat -> nat) (X : forall t, 'M[R]_(n t, d)).
Variables (y : forall t, 'cV[R]_(n t)) (Λ : nat -> 'M[R]_d).
Local Notation state := (MultiVAW_state X y Λ).

Lemma FTRL_start : FTRL'init (schedule Λ) (Int d) = state 0.
Proof. exact: MultiVAW_start. Qed.

Lemma FTRL_step t : FTRL'update (state t) (Matrix (X t.+1)) (Vector (y t.+1)) = state t.+1.
Proof. exact: MultiVAW_step. Qed.

Lemma FTRL_forecast t : pd (Λ t.+1) ->
  FTRL'weights (state t) (Matrix (X t.+1)) = Vector (ftrl X y Λ t.+1) /\
  FTRL'predict (state t) (Matrix (X t.+1)) = Vector (X t.+1 *m ftrl X y Λ t.+1).
Proof. by move=> /(@covar_pd _ _ _ X (fun=> Λ t.+1) t) pdA; run. Qed.
End FTRL.

Section OGD.
Variables (R : realFieldType) (d : nat) (n : nat -> nat) (X : forall t, 'M[R]_(n t, d)).
Variables (y : forall t, 'cV[R]_(n t)) (η M : R).
Hypothesis M0 : 0 <= M.

Definition OGD_state t := Object [:: ("eta"%string, Scalar η); ("M"%string, Scalar M);
  ("theta"%string, Vector (descent X y η M t))].

Lemma OGD_start : OGD'init (Scalar η) (Scalar M) (Int d) = OGD_state 0.
Proof. by run. Qed.

Lemma OGD_step t : OGD'update (OGD_state t) (Matrix (X t.+1)) (Vector (y t.+1)) = OGD_state t.+1.
Proof. by run; rewrite M0. Qed.

Lemma OGD_forecast t :
  OGD'predict (OGD_state t) (Matrix (X t.+1)) = Vector (X t.+1 *m ogd X y η M t.+1).
Proof. by run. Qed.
End OGD.

Section MatrixVAW.
Variables (R : realFieldType) (d m : nat) (n k : nat -> nat) (V : forall t, 'M[R]_(n t, d)).
Variables (W : forall t, 'M[R]_(m, k t)) (Y : forall t, 'M[R]_(n t, k t)).
Variable Λ : nat -> 'M[R]_(m * d).
Local Notation X := (fun t => (W t)^T *t V t).

Definition MatrixVAW_state t :=
  Object [:: ("learner"%string, MultiVAW_state X (fun s => vec (Y s)) Λ t)].

Lemma MatrixVAW_start : MatrixVAW'init (schedule Λ) (Int (m * d)) = MatrixVAW_state 0.
Proof. by rewrite /MatrixVAW_state -MultiVAW_start. Qed.

Lemma MatrixVAW_step t :
  MatrixVAW'update (MatrixVAW_state t) (Matrix (V t.+1)) (Matrix (W t.+1)) (Matrix (Y t.+1)) =
  MatrixVAW_state t.+1.
Proof. by rewrite {2}/MatrixVAW_state -MultiVAW_step; run. Qed.

Lemma MatrixVAW_forecast t : pd (Λ t.+1) ->
  MatrixVAW'predict (MatrixVAW_state t) (Matrix (V t.+1)) (Matrix (W t.+1)) =
  Matrix (V t.+1 *m Theta V W Y Λ t.+1 *m W t.+1).
Proof. by move=> /(covar_pd X) pdA; run; rewrite (covarE X); run. Qed.
End MatrixVAW.

Section WoodburyVAW.
Variables (R : realFieldType) (d : nat) (n : nat -> nat) (X : forall t, 'M[R]_(n t, d)).
Variables (y : forall t, 'cV[R]_(n t)) (L : 'M[R]_d).
Hypothesis pdL : pd L.
Local Notation P t := (invmx (covar X (fun=> L) t)).

Let pd_inner t : pd (1%:M + X t.+1 *m P t *m (X t.+1)^T).
Proof. by apply/pdD; [apply/pd_scalar/ltr01 | apply/psd_conj/pd_psd/pd_inv/covar_pd]. Qed.

Definition WoodburyVAW_state t :=
  Object [:: ("A_inv"%string, Matrix (P t)); ("b"%string, Vector (moment X y t))].

Lemma WoodburyVAW_start : WoodburyVAW'init (Matrix L) = WoodburyVAW_state 0.
Proof. by run; rewrite /WoodburyVAW_state covar0 moment0 mulmx1. Qed.

Lemma WoodburyVAW_step t :
  WoodburyVAW'update (WoodburyVAW_state t) (Matrix (X t.+1)) (Vector (y t.+1)) =
  WoodburyVAW_state t.+1.
Proof.
by have pdK := pd_inner t; run; rewrite /WoodburyVAW_state momentS covar_woodbury // !mulmxA.
Qed.

Lemma WoodburyVAW_observe t :
  WoodburyVAW'observe (WoodburyVAW_state t) (Matrix (X t.+1)) = Matrix (P t.+1).
Proof. by have pdK := pd_inner t; run; rewrite covar_woodbury // !mulmxA. Qed.

Lemma WoodburyVAW_forecast t :
  WoodburyVAW'predict (WoodburyVAW_state t) (Matrix (X t.+1)) =
  Vector (multivaw X y (fun=> L) t.+1).
Proof. by have pdK := pd_inner t; run; rewrite /multivaw /theta covar_woodbury // !mulmxA. Qed.
End WoodburyVAW.

Section KroneckerVAW.
Variables (R : realFieldType) (n d m : nat) (k : nat -> nat) (V : 'M[R]_(n, d)) (L : 'M[R]_m).
Variables (W : forall t, 'M[R]_(m, k t)) (Y : forall t, 'M[R]_(n, k t)).
Hypothesis injV : injmx V.

Definition KroneckerVAW_state t := Object [:: ("V"%string, Matrix V);
  ("V_dagger"%string, Matrix (invmx (V^T *m V) *m V^T)); ("A"%string, Matrix (outer_sum W L t));
  ("B"%string, Matrix (\sum_(1 <= s <= t) Y s *m (W s)^T))].

Lemma KroneckerVAW_start : KroneckerVAW'init (Matrix V) (Matrix L) = KroneckerVAW_state 0.
Proof. by have pdV := pd_gram injV; run; rewrite /KroneckerVAW_state outer_sum0 big_geq. Qed.

Lemma KroneckerVAW_step t :
  KroneckerVAW'update (KroneckerVAW_state t) (Matrix (W t.+1)) (Matrix (Y t.+1)) =
  KroneckerVAW_state t.+1.
Proof. by run; rewrite /KroneckerVAW_state outer_sumS (big_nat_recr t.+1). Qed.

Lemma KroneckerVAW_forecast t (Θ := Theta (fun=> V) W Y (fun=> L *t (V^T *m V)) t.+1) : pd L ->
  KroneckerVAW'weights (KroneckerVAW_state t) (Matrix (W t.+1)) = Matrix Θ /\
  KroneckerVAW'predict (KroneckerVAW_state t) (Matrix (W t.+1)) = Matrix (V *m Θ *m W t.+1).
Proof.
move=> pdL; have pdA := outer_sum_pd W t.+1 pdL.
by run; rewrite -outer_sumS; run; rewrite /Θ Theta_closed_form // mulmx1.
Qed.
End KroneckerVAW.
