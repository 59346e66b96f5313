(* The weights of FTRL and OGD (Section 5.1). Like Learners.v, this file does *)
(* not see the translated code, so a theorem can compare the code with it.    *)
From MultiVAW Require Import Compat Euclid PosDef Learners ClosedForm Python.

Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Local Open Scope ring_scope.

Section Baselines.
Variables (R : realFieldType) (d : nat) (n : nat -> nat) (X : forall t, 'M[R]_(n t, d)).
Variables (y : forall t, 'cV[R]_(n t)) (Λ : nat -> 'M[R]_d) (η M : R).

Definition ftrl t := ridge X y (fun=> Λ t) t.-1.

Lemma ftrl_argmin t : pd (Λ t.+1) ->
  is_argmin (fun θ => \sum_(1 <= s <= t) ‖X s *m θ - y s‖² + ‖θ‖²_[Λ t.+1]) (ftrl t.+1).
Proof.
move=> /(@covar_pd _ _ _ X (fun=> Λ t.+1) t) pdA; set θ := ftrl t.+1; set f := fun v => _.
have fE v : f v = ‖v - θ‖²_[covar X (fun=> Λ t.+1) t] - ‖θ‖²_[covar X (fun=> Λ t.+1) t]
    + \sum_(1 <= s <= t) ‖y s‖².
  by rewrite -complete_square // /f loss_expand qform_covar addrC !addrA.
by move=> w wθ; rewrite !fE !ltrD2r subrr qform0 pdA.2 // subr_eq0.
Qed.

(* θ_(t+1) *)
Fixpoint descent t : 'cV[R]_d := if t is s.+1 then
  clamp M (descent s - (η * 2%:R) *: ((X t)^T *m (X t *m descent s - y t))) else 0.

Definition ogd t := descent t.-1.

Hypothesis M0 : 0 <= M.

Lemma clamp_nearest (v : 'cV[R]_d) : (forall i, `|clamp M v i 0| <= M) /\
  forall u : 'cV_d, (forall i, `|u i 0| <= M) -> ‖clamp M v - v‖² <= ‖u - v‖².
Proof.
have MM : - M <= M by rewrite (le_trans _ M0) ?oppr_le0.
split=> [i|u box]; first by rewrite mxE ler_norml le_max ge_max ge_min MM !lexx !orbT.
apply: ler_sum => i _; rewrite !big_ord1 !mxE; have /ler_normlP[] := box i.
rewrite lerNl; move: (u i 0) (v i 0) => a b low high; have [bM|Mb] := leP b M; last first.
  rewrite max_l // -sqrrN -[X in _ <= X]sqrrN !opprB ler_sqr ?lerB // nnegrE subr_ge0 ltW //.
  exact: le_lt_trans Mb.
have [bM'|_] := leP b (- M); last by rewrite subrr expr0n sqr_ge0.
by rewrite ler_sqr ?lerB // nnegrE subr_ge0 // (le_trans bM').
Qed.
End Baselines.
