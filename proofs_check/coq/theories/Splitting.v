(* When a learner for n series comes apart into scalar ones.                  *)
(*                                                                            *)
(*    ftrl X y λ t == the forecast of ridge regression on the rounds before t *)
(*   orthonormal u == the vectors u j have norm 1 and are orthogonal          *)
From MultiVAW Require Import Compat.
From mathcomp Require Import mxtens ring.
From MultiVAW Require Import Euclid PosDef Spectral Projection Kronecker.
From MultiVAW Require Import Learners ClosedForm MatrixModel Hierarchies.

Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Import PositiveDenominators.
Local Open Scope ring_scope.

Section FTRL.
Variables (R : realFieldType) (d : nat) (n : nat -> nat).
Variables (X : forall t, 'M[R]_(n t, d)) (y : forall t, 'cV[R]_(n t)) (λ : R).

Definition ftrl t := X t *m ridge X y (fun=> λ%:M) t.-1.

Lemma ridge_argmin t : 0 < λ ->
  is_argmin (fun v => \sum_(1 <= s < t) ‖X s *m v - y s‖² + λ * ‖v‖²) (ridge X y (fun=> λ%:M) t.-1).
Proof.
move/(pd_scalar d)/(@covar_pd _ _ _ X (fun=> λ%:M) t.-1); set A := covar _ _ _ => pdA.
set f := fun v => _; set θ := ridge _ _ _ _.
have fE v : f v = ‖v - θ‖²_[A] - ‖θ‖²_[A] + \sum_(1 <= s <= t.-1) ‖y s‖².
  by rewrite -complete_square // /f -sum_before loss_expand qform_covar qform_scalar; ring.
by move=> w wθ; rewrite !fE !ltrD2r subrr qform0 pdA.2 // subr_eq0.
Qed.

End FTRL.

Definition orthonormal (R : realFieldType) r n (u : 'I_r -> 'cV[R]_n) :=
  forall i j, dot (u i) (u j) = (i == j)%:R.

Section Splitting.
Variables (R : realFieldType) (n m : nat) (x : nat -> 'cV[R]_m) (y : nat -> 'cV[R]_n).
Local Notation B t := (\sum_(1 <= s < t) y s *m (x s)^T).
Local Notation xT := (fun s => (x s)^T).

(* A scalar run on the responses u^T y_s, with the features up to round k. *)
Lemma scalar_run (u : 'cV_n) L k t : pd L ->
  (x t)^T *m (invmx (covar xT (fun=> L) k) *m moment xT (fun s => (dot u (y s))%:M) t.-1) =
  u^T *m B t *m invmx (outer_sum x L k) *m x t.
Proof.
move=> /(outer_sum_pd x k)/pd_inv[symG _]; rewrite covar_tr /moment sum_before.
rewrite [LHS]mx11_scalar -tr_scalar_mx -mx11_scalar !trmx_mul symG trmxK.
congr (_ *m _ *m _); rewrite linear_sum mulmx_sumr; apply: eq_bigr => s _ /=.
by rewrite trmx_mul trmxK tr_scalar_mx mulmxA dot_cV.
Qed.

Theorem independent_runs_any (L : nat -> 'M_m) t i : pd (L t) ->
  row i (multivaw_ohf (fun=> 1%:M) x y (fun s => L s *t 1%:M) t) =
  multivaw xT (fun s => (y s i 0)%:M) L t.
Proof.
move=> pdL; have := Theta_closed_form x y t (unit_injmx (unitmx1 R n)) pdL.
rewrite multivaw_ohfE trmx1 mulmx1 invmx1 !mul1mx => ΘE.
rewrite [Theta _ _ _ _ _]ΘE rowE 2!mulmxA -trmx_delta -scalar_run //; congr (_ *m (_ *m _)).
by apply: eq_bigr => s _; rewrite -dot_cV trmx_delta -rowE [row _ _]mx11_scalar mxE.
Qed.

Variables (d : nat) (S : 'M[R]_(n, d)) (λ : R).
Local Notation X := (fun s => (x s)^T *t S).
Local Notation z := (fun s => vec (y s)).

Theorem coherent_responses t : (forall s, (1 <= s < t)%N -> exists b, y s = S *m b) ->
  metavaw S x y λ t = \col_i vaw x (fun s => y s i 0) λ t.
Proof.
move=> coherent; rewrite metavaw_closed_form base_forecasts mulmx_sumr; congr (_ *m _ *m _).
by apply: eq_big_nat => s /coherent[b ->]; rewrite -/(orthoproj S) 2!mulmxA orthoproj_id.
Qed.

Hypothesis λ0 : 0 < λ.

Section SingularValues.
Variables (r : nat) (σ : 'I_r -> R) (u : 'I_r -> 'cV[R]_n) (v : 'I_r -> 'cV[R]_d).
Hypotheses (σ0 : forall j, 0 < σ j) (unit_u : orthonormal u) (unit_v : orthonormal v).
Hypothesis SE : S = \sum_j σ j *: (u j *m (v j)^T).
Local Notation G j := (outer_sum x (λ / σ j ^+ 2)%:M).

Lemma singular_pair p q (a : 'I_r -> 'cV[R]_p) (b : 'I_r -> 'cV[R]_q) j : orthonormal b ->
  (\sum_i σ i *: (a i *m (b i)^T)) *m b j = σ j *: a j.
Proof.
move=> unit_b; rewrite mulmx_suml (bigD1 j) //= -[RHS]addr0; congr (_ + _).
  by rewrite -scalemxAl -mulmxA dot_cV unit_b eqxx mulmx1.
apply: big1 => i /negPf ij.
by rewrite -scalemxAl -mulmxA dot_cV unit_b ij mul_mx_scalar scale0r scaler0.
Qed.

Let pd_run j : pd ((λ / σ j ^+ 2)%:M : 'M_m).
Proof. exact/pd_scalar/divr_gt0/exprn_gt0. Qed.

(* MultiVAW has k = t, and FTRL k = t - 1. *)
Lemma split_forecast k t :
  unvec (((x t)^T *t S) *m (invmx (covar X (fun=> λ%:M) k) *m moment X z t.-1)) =
  \sum_j u j *m ((u j)^T *m B t *m invmx (G j k) *m x t).
Proof.
have STE : S^T = \sum_j σ j *: (v j *m (u j)^T).
  by rewrite SE linear_sum; apply: eq_bigr => j _; rewrite linearZ /= trmx_mul trmxK.
have Sv j : S *m v j = σ j *: u j by rewrite SE singular_pair.
have Su j : S^T *m u j = σ j *: v j by rewrite STE singular_pair.
pose w j := (u j)^T *m B t *m invmx (G j k); pose Θ := \sum_j (σ j)^-1 *: (v j *m w j).
have SΘ : S *m Θ = \sum_j u j *m w j.
  rewrite mulmx_sumr; apply: eq_bigr => j _.
  by rewrite -scalemxAr mulmxA Sv -scalemxAl scalerK ?lt0r_neq0.
suff -> : moment X z t.-1 = covar X (fun=> λ%:M) k *m vec Θ.
  have /mulKmx-> : covar X (fun=> λ%:M) k \in unitmx by exact/pd_unit/covar_pd/pd_scalar.
  by rewrite -vec_trick vecK SΘ mulmx_suml; apply: eq_bigr => j _; rewrite -mulmxA.
rewrite moment_tens /covar gram_tens mulmxDl tens_mul_vec mul_scalar_mx -vecZ -vecD.
rewrite (psd_sum _ (fun s => psd_outer (x s))).1 -(mulmxA _ S) SΘ; congr vec.
rewrite [in LHS]STE mulmx_suml scaler_sumr (mulmx_sumr S^T) mulmx_suml -big_split.
apply: eq_bigr => j _ /=; rewrite (mulmxA S^T) Su -!scalemxAl -!(mulmxA (v j)).
rewrite -[_ *m B t](mulmxKV (pd_unit (outer_sum_pd x k (pd_run j)))) -/(w j).
rewrite !mulmxDr scalerDr mul_mx_scalar -scalemxAr !scalerA; congr (_ *: _ + _).
by field.
Qed.

Theorem spectral_runs t :
  multivaw_ohf (fun=> S) x y (fun=> λ%:M) t =
    \sum_j u j *m multivaw xT (fun s => (dot (u j) (y s))%:M) (fun=> (λ / σ j ^+ 2)%:M) t /\
  unvec (ftrl X z λ t) = \sum_j u j *m ftrl xT (fun s => (dot (u j) (y s))%:M) (λ / σ j ^+ 2) t.
Proof.
by split; rewrite [LHS]split_forecast; apply: eq_bigr => j _; rewrite -scalar_run.
Qed.

End SingularValues.

Section AnyHierarchy.
Variable t : nat.
Local Notation Λ := ((λ%:M : 'M_m) *t (S^T *m S)).
Let f θ := \sum_(1 <= s < t.+1) ‖X s *m θ - z s‖² + ‖X t.+1 *m θ‖² + ‖θ‖²_[Λ].
Let best := pinv S *m B t.+1 *m invmx (outer_sum x λ%:M t.+1).

Lemma objective_gap Θ : f (vec Θ) = f (vec best) +
  (λ * ‖S *m (Θ - best)‖² + \sum_(1 <= s <= t.+1) ‖S *m (Θ - best) *m x s‖²).
Proof.
pose A := covar X (fun=> Λ) t.+1; have pdG := outer_sum_pd x t.+1 (pd_scalar m λ0).
have AE : A = outer_sum x λ%:M t.+1 *t (S^T *m S) by rewrite /A /covar gram_tens -tensmxDl.
have symA : A^T = A by rewrite AE trmx_tens pdG.1 (psd_gram S).1.
have normal : moment X z t = A *m vec best.
  rewrite (moment_tens x S y t.+1) AE tens_mul_vec pdG.1 -mulmxA mulmxKV ?pd_unit //.
  by rewrite -mulmxA (mulmxA S) -[S *m _](orthoproj_sym S) mulmxA -trmx_mul orthoproj_id.
have fE θ : f θ = ‖θ - vec best‖²_[A] - ‖vec best‖²_[A] + \sum_(1 <= s <= t) ‖z s‖².
  rewrite qformB // addrK -normal /f (loss_expand X z) qform_covar (big_nat_recr t.+1) //=.
  by ring.
rewrite !fE subrr qform0 sub0r -addrA addrC -vecB; congr (_ + _).
rewrite qform_covar qform_tens_scalar.
by congr (_ + _); apply: eq_bigr => s _; rewrite -vec_trick sqnorm_vec.
Qed.

Lemma minimiserP θ : (forall θ', f θ <= f θ') <-> S *m unvec θ = S *m best.
Proof.
have rest_ge0 Z : 0 <= \sum_(1 <= s <= t.+1) ‖S *m Z *m x s‖².
  by apply: sumr_ge0 => s _; apply: sqnorm_ge0.
rewrite -{1}[θ]unvecK objective_gap; split=> [/(_ (vec best))|same θ'].
  rewrite gerDl => /(le_trans (ler_wpDr (rest_ge0 _) (lexx _))); rewrite pmulr_rle0 //.
  by rewrite leNgt sqnorm_gt0 negbK mulmxBr subr_eq0 => /eqP.
rewrite -[θ']unvecK (objective_gap (unvec θ')) lerD2l {1 2}mulmxBr same subrr sqnorm0 mulr0.
under eq_bigr do rewrite mul0mx sqnorm0.
by rewrite big1_eq addr0 addr_ge0 // mulr_ge0 ?sqnorm_ge0 ?ltW.
Qed.

Theorem minimisers_agree (minimiser := fun θ => forall θ', f θ <= f θ') :
  [/\ exists θ, minimiser θ,
      forall θ, minimiser θ -> S *m unvec θ *m x t.+1 = metavaw S x y λ t.+1
    & forall Z : 'M_(d, m), S *m Z = 0 ->
      Λ *m vec Z = 0 /\ forall θ, minimiser θ -> minimiser (θ + vec Z)].
Proof.
split=> [|θ /minimiserP->|Z SZ]; first by exists (vec best); apply/minimiserP; rewrite vecK.
  by rewrite metavaw_closed_form /best !mulmxA.
split=> [|θ /minimiserP same]; first by rewrite tens_mul_vec -(mulmxA _ S) SZ mulmx0 mul0mx vec0.
by apply/minimiserP; rewrite -[θ]unvecK -vecD vecK mulmxDr SZ addr0.
Qed.

End AnyHierarchy.
End Splitting.

(* Every matrix has a singular value decomposition. *)
Lemma singular_values (R : rcfType) n d (S : 'M[R]_(n, d)) : exists r σ u (v : 'I_r -> 'cV_d),
  [/\ forall j, 0 < σ j, orthonormal u, orthonormal v & S = \sum_j σ j *: (u j *m (v j)^T)].
Proof.
have [V [l [VV SS]]] := spectral (psd_gram S).1; pose kept := [pred i | S *m col i V != 0].
have entry p (M : 'M[R]_(p, d)) i j : dot (col i M) (col j M) = (M^T *m M) i j.
  by rewrite dotE mxE; apply: eq_bigr => k _; rewrite big_ord1 !mxE.
have apart i j : i != j -> dot (S *m col i V) (S *m col j V) = 0.
  rewrite !colE !mulmxA -!colE entry trmx_mul mulmxA -(mulmxA _ _ S) SS !mulmxA VV mul1mx.
  by rewrite -mulmxA VV mulmx1 mxE => /negPf->.
pose v (j : 'I_#|kept|) := col (enum_val j) V; pose σ j := Num.sqrt ‖S *m v j‖².
have σ0 j : 0 < σ j by rewrite sqrtr_gt0 sqnorm_gt0; apply: (enum_valP j).
exists #|kept|, σ, (fun j => (σ j)^-1 *: (S *m v j)), v; split=> // [i j|i j|].
- rewrite dotZl dotZr; have [<-|ij] := eqVneq i j.
    by rewrite -sqnormE -[‖_‖²]sqr_sqrtr ?sqnorm_ge0 // mulKf ?mulVf ?lt0r_neq0 ?σ0.
  by rewrite apart ?mulr0 // (inj_eq enum_val_inj).
- by rewrite entry VV mxE (inj_eq enum_val_inj).
under eq_bigr do rewrite -scalemxAl scalerKV ?lt0r_neq0 //.
rewrite -(big_enum_val (fun i => S *m col i V *m (col i V)^T)) big_rmcond /=;
  try by move=> i; rewrite inE negbK => /eqP->; rewrite mul0mx.
rewrite -[LHS]mulmx1 -(mulmx1C VV) -{1}(mulmx1 V) mx1_sum_delta.
rewrite mulmx_sumr mulmx_suml mulmx_sumr; apply: eq_bigr => i _.
by rewrite colE trmx_mul trmx_delta -(mul_delta_mx (0 : 'I_1)) !mulmxA.
Qed.
