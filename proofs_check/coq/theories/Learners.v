(* The learners and their regret. Rounds count from 1; round 0 is never read. *)
(*                                                                            *)
(*     is_argmin f v == v is the unique minimiser of f                        *)
(*  regret y p q T   == the loss of the forecasts p minus that of q, against  *)
(*                      the responses y, over T rounds                        *)
(*     covar X Λ t   == the paper's A_t                                       *)
(*     moment X y t  == the paper's b_t                                       *)
(*   theta X y Λ t   == MultiVAW's θ_t                                        *)
(*   ridge X y Λ t   == A_t^-1 b_t, the θ~_(t+1) of Appendix C.1              *)
(*   Theta V W Y Λ t == MultiVAW's Θ_t in the model V Θ W of Appendix A       *)
(*   vaw_theta x y λ t == VAW's θ_t                                           *)
(*   multivaw, vaw, multivaw_ohf, metavaw == each learner's forecast          *)
From MultiVAW Require Import Compat.
From mathcomp Require Import mxtens.
From MultiVAW Require Import Euclid Projection Kronecker.

Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Local Open Scope ring_scope.

Section Learners.
Variable R : realFieldType.

Definition is_argmin d (f : 'cV[R]_d -> R) v := forall w, w != v -> f v < f w.

Definition regret (n : nat -> nat) (y p q : forall t, 'cV[R]_(n t)) T :=
  \sum_(1 <= t <= T) ‖p t - y t‖² - \sum_(1 <= t <= T) ‖q t - y t‖².

Section MultiVAW.
Variables (d : nat) (n : nat -> nat).
Variables (X : forall t, 'M[R]_(n t, d)) (y : forall t, 'cV[R]_(n t)) (Λ : nat -> 'M[R]_d).

Definition covar t := Λ t + \sum_(1 <= s <= t) (X s)^T *m X s.
Definition moment t := \sum_(1 <= s <= t) (X s)^T *m y s.
Definition theta t := invmx (covar t) *m moment t.-1.
Definition ridge t := invmx (covar t) *m moment t.
Definition multivaw t := X t *m theta t.

End MultiVAW.

Section VAW.
Variables (d : nat) (x : nat -> 'cV[R]_d) (y : nat -> R) (λ : R).

Definition vaw_theta t :=
  invmx (λ%:M + \sum_(1 <= s <= t) x s *m (x s)^T) *m \sum_(1 <= s < t) y s *: x s.
Definition vaw t := dot (x t) (vaw_theta t).

End VAW.

Definition Theta d m (n k : nat -> nat) (V : forall t, 'M[R]_(n t, d))
    (W : forall t, 'M[R]_(m, k t)) (Y : forall t, 'M[R]_(n t, k t)) Λ t : 'M_(d, m) :=
  unvec (theta (fun s => (W s)^T *t V s) (fun s => vec (Y s)) Λ t).

(* Algorithm 1. Here vec and unvec only convert between the sizes n and 1 * n. *)
Definition multivaw_ohf d m (n : nat -> nat) (S : forall t, 'M[R]_(n t, d))
    (x : nat -> 'cV[R]_m) (y : forall t, 'cV[R]_(n t)) Λ t : 'cV_(n t) :=
  unvec (multivaw (fun s => (x s)^T *t S s) (fun s => vec (y s)) Λ t).

(* Section 4.3: one VAW run for each series, then the projection on Im S. *)
Definition metavaw n d m (S : 'M[R]_(n, d)) (x : nat -> 'cV[R]_m) (y : nat -> 'cV[R]_n) λ t :=
  orthoproj S *m \col_i vaw x (fun s => y s i 0) λ t.

End Learners.

Lemma eq_regret (R : realFieldType) (n : nat -> nat) (y p p' q q' : forall t, 'cV[R]_(n t)) T :
  (forall t, p t = p' t) -> (forall t, q t = q' t) -> regret y p q T = regret y p' q' T.
Proof. by move=> pE qE; congr (_ - _); apply: eq_bigr => t _; rewrite (pE, qE). Qed.

Lemma sum_before (V : zmodType) (F : nat -> V) t :
  \sum_(1 <= s <= t.-1) F s = \sum_(1 <= s < t) F s.
Proof. by case: t => //; rewrite !big_geq. Qed.
