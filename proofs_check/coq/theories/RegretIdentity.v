(* MultiVAW's regret exactly, and the bound left when its negative terms go.  *)
From MultiVAW Require Import Compat.
From mathcomp Require Import ring.
From MultiVAW Require Import Euclid PosDef Learners ClosedForm.

Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Local Open Scope ring_scope.

Section RegretIdentity.
Variables (R : realFieldType) (d : nat) (n : nat -> nat).
Variables (X : forall t, 'M[R]_(n t, d)) (y : forall t, 'cV[R]_(n t)) (Λ : nat -> 'M[R]_d).
Local Notation A := (covar X Λ).
Local Notation b := (moment X y).
Local Notation θ := (theta X y Λ).
Local Notation ρ := (ridge X y Λ).
Local Notation R_ T v := (regret y (multivaw X y Λ) (fun t => X t *m v) T).

Lemma theta1 : θ 1 = 0. Proof. by rewrite /theta moment0 mulmx0. Qed.
Lemma ridge0 : ρ 0 = 0. Proof. by rewrite /ridge moment0 mulmx0. Qed.

Section Identity.
Variable T : nat.
Hypothesis pdΛ : forall t, (1 <= t <= T)%N -> pd (Λ t).

(* Nothing is asked of Λ_0, since b_0 = 0. *)
Lemma ridge_gap t v : (t <= T)%N ->
  ‖v - ρ t‖²_[A t] = ‖v‖²_[A t] - 2%:R * dot v (b t) + ‖ρ t‖²_[A t].
Proof.
case: t => [_|t tT]; first by rewrite ridge0 moment0 dot0r qform0 mulr0 !subr0 addr0.
by rewrite complete_square ?subrK //; apply/covar_pd/pdΛ.
Qed.

Let increment t := ‖y t‖²_[X t *m invmx (A t) *m (X t)^T]
  - ‖θ t - ρ t.-1‖²_[A t.-1] - ‖θ t‖²_[Λ t - Λ t.-1].

Lemma round_identity t : (t < T)%N -> increment t.+1 =
  ‖multivaw X y Λ t.+1 - y t.+1‖² - ‖y t.+1‖² + (‖ρ t.+1‖²_[A t.+1] - ‖ρ t‖²_[A t]).
Proof.
move=> tT; have pdA : pd (A t.+1) by apply/covar_pd/pdΛ.
have Aθ : A t.+1 *m θ t.+1 = b t by rewrite mulKVmx ?pd_unit.
rewrite /increment /= ridge_gap ?(ltnW tT) // qform_conj sqnormB (dot_mull (X t.+1)).
set u := (X t.+1)^T *m y t.+1.
have -> : ‖ρ t.+1‖²_[A t.+1] =
    dot (θ t.+1) (b t) + 2%:R * dot (θ t.+1) u + ‖u‖²_[invmx (A t.+1)].
  rewrite !qformE mulKVmx ?pd_unit // /ridge /theta /= momentS -/u.
  move: (invmx _) (pd_inv pdA).1 => B symB; rewrite mulmxDr dotDl !dotDr.
  by rewrite [dot (B *m u) (b t)]dot_mull symB !(dotC u) mulr_natl mulr2n !addrA.
by rewrite -Aθ -qformE [in ‖θ t.+1‖²_[A t.+1]]covarS 2!qformDl qform_gram /multivaw; ring.
Qed.

Theorem regret_identity v :
  R_ T v = ‖v‖²_[Λ T] - ‖v - ρ T‖²_[A T] + \sum_(1 <= t <= T) increment t.
Proof.
rewrite /regret (loss_expand X y T v) (ridge_gap v (leqnn T)) (qform_covar X Λ T v).
have -> : \sum_(1 <= t <= T) increment t = \sum_(1 <= t <= T) ‖multivaw X y Λ t - y t‖²
    - \sum_(1 <= t <= T) ‖y t‖² + ‖ρ T‖²_[A T].
  rewrite !big_add1 /= (eq_big_nat _ _ (fun t tT => round_identity (andP tT).2)).
  by rewrite big_split /= telescope_sumr // sumrB ridge0 qform0 subr0.
set loss := \sum_(1 <= t <= T) _; set size_y := \sum_(1 <= t <= T) ‖y t‖².
by set size_Xv := \sum_(1 <= t <= T) ‖X t *m v‖²; ring.
Qed.

End Identity.

Section Nondecreasing.
Variable T : nat.
Hypotheses (pdΛ1 : pd (Λ 1)) (leΛ : forall t, (1 <= t < T)%N -> Λ t ⪯ Λ t.+1).

Lemma nondecreasing_pd t : (1 <= t <= T)%N -> pd (Λ t).
Proof.
elim: t => [|[|t] IHt] //= tT.
by apply: pd_loewner (IHt (ltnW tT)) (leΛ _).
Qed.

Theorem regret_le_leverage v : (1 <= T)%N ->
  R_ T v <= ‖v‖²_[Λ T] + \sum_(1 <= t <= T) ‖y t‖²_[X t *m invmx (A t) *m (X t)^T].
Proof.
move=> T_gt0; have psdA t : (1 <= t <= T)%N -> psd (A t).
  by move/nondecreasing_pd/(covar_pd X)/pd_psd.
rewrite (regret_identity nondecreasing_pd); apply: lerD.
  by rewrite gerDl oppr_le0 (psdA _ _).2 // T_gt0 /=.
apply: ler_sum_nat => -[|[|t]] //= tT; first by rewrite theta1 ridge0 subr0 !qform0 !subr0.
rewrite -addrA -opprD gerDl oppr_le0 addr_ge0 //; last exact: (leΛ _).2.
by apply: (psdA _ _).2; apply: ltnW.
Qed.

End Nondecreasing.
End RegretIdentity.

Lemma regret_le_leverage_const (R : realFieldType) d (n : nat -> nat)
    (X : forall t, 'M[R]_(n t, d)) y Λ T v : pd Λ ->
  regret y (multivaw X y (fun=> Λ)) (fun t => X t *m v) T <=
  ‖v‖²_[Λ] + \sum_(1 <= t <= T) ‖y t‖²_[X t *m invmx (covar X (fun=> Λ) t) *m (X t)^T].
Proof.
move=> pdΛ; case: T => [|T]; first by rewrite /regret !big_geq // subrr addr0 (pd_psd pdΛ).2.
by apply: (@regret_le_leverage _ _ _ X y (fun=> Λ)) => // t _; apply: loewner_refl.
Qed.
