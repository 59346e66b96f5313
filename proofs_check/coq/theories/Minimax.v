(* An opponent that forces regret from every learner. The argument is not     *)
(* new: it follows Takimoto and Warmuth (2000) on estimating a mean.          *)
(*                                                                            *)
(*         learner R F n == the functions from the past rounds and the        *)
(*                          present features, of type F, to a forecast        *)
(*     forecasts L X y t == what L forecasts in round t of the game X, y      *)
(*              causal p == p X y t reads X only up to t, and y only before t *)
(*        shrinkage K t  == c_t, where c_K = 1 / K and c_(t-1) = c_t + c_t^2  *)
(*        game_value K   == V_K = c_1 + ... + c_K                             *)
From MultiVAW Require Import Compat.
From mathcomp Require Import reals exp ring.
From MultiVAW Require Import Euclid Logarithm Learners.

Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Import PositiveDenominators.
Local Open Scope ring_scope.

Section Learner.
Variables (R : realType) (F : Type) (n : nat).

Definition learner := seq (F * 'cV[R]_n) -> F -> 'cV[R]_n.
Definition forecasts (L : learner) (X : nat -> F) (y : nat -> 'cV[R]_n) t :=
  L [seq (X s, y s) | s <- iota 1 t.-1] (X t).
Definition causal (p : (nat -> F) -> (nat -> 'cV[R]_n) -> nat -> 'cV[R]_n) :=
  forall X X' y y' t, X t.+1 = X' t.+1 ->
    (forall s, (1 <= s <= t)%N -> X s = X' s /\ y s = y' s) -> p X y t.+1 = p X' y' t.+1.

Lemma forecasts_causal L : causal (forecasts L).
Proof.
move=> X X' y y' t now past; congr L => //; apply/eq_in_map => s.
by rewrite mem_iota => /past[-> ->].
Qed.

Lemma causal_learner p : causal p ->
  exists L, forall X y t, (1 <= t)%N -> forecasts L X y t = p X y t.
Proof.
move=> causal_p; pose round h (x : F) s := nth (x, 0 : 'cV[R]_n) h s.-1.
exists (fun h x => p (fst \o round h x) (snd \o round h x) (size h).+1) => X y [|t] // _.
rewrite /forecasts size_map size_iota /round; apply: causal_p => [|[|s] // lt_st] /=.
  by rewrite nth_default // size_map size_iota.
by rewrite (nth_map 0%N) ?size_iota // nth_iota.
Qed.

End Learner.

(* A rule that reads only the past defines a sequence. *)
Lemma adaptive_sequence (T : Type) (t0 : T) (rule : (nat -> T) -> nat -> T) :
  (forall a b t, (forall s, (s < t)%N -> a s = b s) -> rule a t = rule b t) ->
  exists a, forall t, a t = rule a t.
Proof.
move=> past; pose a k := iter k rule (fun=> t0).
have settled k l t : (t < k)%N -> (t < l)%N -> a k t = a l t.
  elim: k l t => // k IHk [|l] // t tk tl; apply: past => s st.
  by apply: IHk; apply: leq_trans st _.
by exists (fun t => a t.+1 t) => t; apply: past => s st; apply: settled.
Qed.

Section Value.
Variables (R : realType) (K : nat).

Definition shrinkage t : R := iter (K - t) (fun c => c + c ^+ 2) K%:R^-1.
Definition game_value := \sum_(1 <= t <= K) shrinkage t.
Local Notation c := shrinkage.

Lemma shrinkage_last : c K = K%:R^-1.
Proof. by rewrite /c subnn. Qed.

Lemma shrinkage_step t : (t < K)%N -> c t = c t.+1 + c t.+1 ^+ 2.
Proof. by move=> tK; rewrite /c -(subnSK tK). Qed.

Hypothesis K_gt0 : (0 < K)%N.

Lemma shrinkage_gt0 t : 0 < c t.
Proof.
rewrite /c; elim: (K - t)%N => [|k IHk]; first by rewrite invr_gt0 ltr0n.
exact: ltr_wpDr (sqr_ge0 _) IHk.
Qed.

Lemma shrinkage_le t : (t <= K)%N -> t%:R * c t <= 1.
Proof.
move/subnK; elim: (K - t)%N {-1}t => [|k IHk] {}t Kt.
  by rewrite -[t]/(0 + t)%N Kt shrinkage_last mulfV // pnatr_eq0 -lt0n.
have := IHk t.+1 (etrans (addnS k t) Kt); rewrite (@shrinkage_step t) -?Kt ?ltnS ?leq_addl //.
move: (c t.+1) (ltW (shrinkage_gt0 t.+1)) => a a0; rewrite -subr_ge0 mulrS => room.
rewrite -subr_ge0; set gap := 1 - _.
have -> : gap = (1 - (1 + t%:R) * a) * (1 + a) + a ^+ 2 by rewrite /gap; ring.
by rewrite addr_ge0 ?sqr_ge0 // mulr_ge0 // addr_ge0 ?ler01.
Qed.

Lemma game_value_le : game_value <= 1 + ln K%:R.
Proof.
have le_inv t : (t < K)%N -> c t.+1 <= t.+1%:R^-1.
  by move=> tK; rewrite -div1r ler_pdivlMr ?ltr0n // mulrC shrinkage_le.
suff sum_le k : (k < K)%N -> \sum_(1 <= t <= k.+1) c t <= 1 + ln k.+1%:R.
  by have := sum_le K.-1; rewrite prednK //; apply.
elim: k => [|k IHk] kK; first by rewrite big_nat1 ln1 addr0 -invr1 le_inv.
rewrite big_nat_recr //=; apply: le_trans (lerD (IHk (ltnW kK)) (le_inv _ kK)) _.
have := @ln_le_subr1 R (k.+1%:R / k.+2%:R); rewrite ln_div ?posrE ?divr_gt0 ?ltr0n // => /(_ isT).
rewrite -[X in _ <= _ - X](@mulfV _ k.+2%:R) ?pnatr_eq0 // -mulrBl [X in _ <= (_ - X) / _]mulrSr.
by rewrite opprD addNKr mulN1r lerNr opprB lerBrDl -addrA lerD2l.
Qed.

(* V_K is at least both ln (K c_0) and 1 / c_0. *)
Lemma game_value_ge : ln K%:R - ln (1 + ln K%:R) <= game_value.
Proof.
have telescope (f : nat -> R) : (forall t, (t < K)%N -> f t.+1 - f t <= c t.+1) ->
    f K - f 0%N <= game_value.
  by move=> step; rewrite -telescope_sumr // /game_value big_add1; apply: ler_sum_nat.
have c0 := shrinkage_gt0; have stepE t : (t < K)%N -> c t = c t.+1 * (1 + c t.+1).
  by move/shrinkage_step->; rewrite mulrDr mulr1.
have c1 t : 0 < 1 + c t by rewrite addr_gt0 ?ltr01.
have inv_le : (c 0)^-1 <= game_value.
  have := telescope (fun t => t%:R - (c t)^-1); rewrite shrinkage_last invrK subrr !sub0r opprK.
  apply=> t /stepE->; move: (c t.+1) (c0 t.+1) (c1 t.+1) => a a0 a1.
  rewrite mulrS; set step := _ - _; have -> : step = a / (1 + a) by rewrite /step; field.
  by rewrite ler_pdivrMr // ler_pMr // lerDl ltW.
apply: le_trans (telescope (fun t => - ln (c t)) _) => [|t /stepE->].
  rewrite shrinkage_last lnV ?posrE ?ltr0n // opprK lerD2l lerN2 -lnV ?posrE //.
  by apply: ln_le (le_trans inv_le game_value_le); rewrite invr_gt0.
rewrite opprK lnM ?posrE // addKr.
by apply: le_trans (ln_le_subr1 (c1 _)) _; rewrite addrC addKr.
Qed.

(* One block of K rounds. The responses are w and -w, and a holds their signs. *)
Section Block.
Variables (n : nat) (w : 'cV[R]_n).

Definition answer (p : 'cV_n) (z : R) : R := if dot p w <= z * ‖w‖² then 1 else -1.

Lemma answer_norm p z : `|answer p z| = 1.
Proof. by rewrite /answer; case: ifP; rewrite ?normrN normr1. Qed.

Lemma answer_sqr p z : answer p z ^+ 2 = 1.
Proof. by rewrite /answer; case: ifP; rewrite ?sqrrN expr1n. Qed.

Lemma answer_gain p z : `|z| <= 1 -> 0 <= (answer p z - z) * (z * ‖w‖² - dot p w).
Proof.
rewrite ler_norml /answer => /andP[lo hi]; case: ifPn => [above|].
  by rewrite mulr_ge0 ?subr_ge0.
by rewrite -ltNge => /ltW below; rewrite mulr_le0 ?subr_le0.
Qed.

Variables (p : nat -> 'cV[R]_n) (a : nat -> R).
Local Notation s k := (\sum_(0 <= i < k) a i).
Hypothesis aE : forall i, (i < K)%N -> a i = answer (p i) (c i.+1 * s i).

Lemma signs_le k : (k <= K)%N -> `|s k| <= k%:R.
Proof.
elim: k => [|k IHk] kK; first by rewrite big_geq ?normr0.
rewrite big_nat_recr //= mulrSr; apply: le_trans (ler_normD _ _) _.
by rewrite aE // answer_norm lerD2r IHk // ltnW.
Qed.

Lemma potential k : (k <= K)%N -> ‖w‖² * (\sum_(1 <= t <= k) c t) <=
  \sum_(0 <= i < k) ‖p i - a i *: w‖² - ‖w‖² * (k%:R - c k * s k ^+ 2).
Proof.
elim: k => [|k IHk] kK; first by rewrite !big_geq // expr0n /= !(mulr0, subr0).
have small : `|c k.+1 * s k| <= 1.
  rewrite normrM gtr0_norm ?shrinkage_gt0 // mulrC; apply: le_trans (shrinkage_le kK).
  by rewrite ler_pM2r ?shrinkage_gt0 // (le_trans (signs_le (ltnW kK))) ?ler_nat.
have gain := answer_gain (p k) small; have square := sqnorm_ge0 (p k - (c k.+1 * s k) *: w).
have := IHk (ltnW kK); rewrite -subr_ge0 (shrinkage_step kK) => before.
have := addr_ge0 (addr_ge0 before square) (addr_ge0 gain gain).
move=> total; rewrite -subr_ge0; move: total.
rewrite (big_nat_recr k.+1) // !(big_nat_recr k 0) //= (aE kK) mulrS.
rewrite ![‖p k - _‖²]sqnormB !dotZr !sqnormZ; congr (_ <= _).
move: (\sum_(_ <= _ < _) ‖_‖²) (\sum_(_ <= t < _) c t) (s k) (c k.+1) => loss V z b.
by rewrite /answer; move: (dot _ _) ‖w‖² ‖p k‖² => pw W P; case: ifP => _; ring.
Qed.

Lemma block_regret (mean := s K / K%:R) : `|mean| <= 1 /\ ‖w‖² * game_value <=
  \sum_(0 <= i < K) ‖p i - a i *: w‖² - \sum_(0 <= i < K) ‖mean *: w - a i *: w‖².
Proof.
split; first by rewrite normrM normfV normr_nat ler_pdivrMr ?ltr0n // mul1r signs_le.
apply: le_trans (potential (leqnn K)) _; rewrite lerD2l lerN2 shrinkage_last.
have -> : \sum_(0 <= i < K) ‖mean *: w - a i *: w‖² =
          \sum_(0 <= i < K) ‖w‖² * (mean ^+ 2 + 1 - mean *+ 2 * a i).
  apply: eq_big_nat => i /= iK.
  by rewrite -scalerBl sqnormZ sqrrB [in a i ^+ 2](aE iK) answer_sqr; ring.
rewrite -mulr_sumr sumrB -mulr_sumr sumr_const_nat subn0 -[_ *+ K]mulr_natr /mean.
have : K%:R != 0 :> R by rewrite pnatr_eq0 -lt0n.
by move: (s K) K%:R ‖w‖² => z k W k0; rewrite le_eqVlt; apply/predU1l; field.
Qed.

End Block.

(* J blocks in a row, whatever the features. In block j the competitor forecasts mean j *: w. *)
Theorem forced_regret F n (L : learner R F n) (X : nat -> F) (w : 'cV_n) J :
  exists sign mean : nat -> R, [/\ forall t, `|sign t| <= 1, forall j, `|mean j| <= 1
    & forall q, (forall t, (t < J * K)%N -> q t.+1 = mean (t %/ K)%N *: w) ->
      let y t := sign t *: w in J%:R * ‖w‖² * game_value <= regret y (forecasts L X y) q (J * K)].
Proof.
pose p (a : nat -> R) t := forecasts L X (fun s => a s.-1 *: w) t.+1.
pose rule a t := answer w (p a t) (c (t %% K).+1 * \sum_(0 <= i < t %% K) a (t %/ K * K + i)%N).
have [a b t same|a aE] := @adaptive_sequence R 0 rule.
  congr (answer _ _ (_ * _)); first by apply: forecasts_causal => // -[|s] //= st; rewrite same.
  by apply: eq_big_nat => i /= lt_i; rewrite same // [X in (_ < X)%N](divn_eq t K) ltn_add2l.
have blockE j i : (i < K)%N -> ((j * K + i) %/ K)%N = j.
  by move=> iK; rewrite divnMDl // divn_small ?addn0.
have in_block j i : (i < K)%N ->
    a (j * K + i)%N = answer w (p a (j * K + i)%N) (c i.+1 * \sum_(0 <= l < i) a (j * K + l)%N).
  by move=> iK; rewrite aE /rule blockE // modnMDl modn_small.
have /all_and2[mean_le block] j :=
  @block_regret n w (fun i => p a (j * K + i)%N) (fun i => a (j * K + i)%N) (in_block j).
exists (fun t => a t.-1); eexists; split=> [t|j|q qE /=]; first by rewrite aE answer_norm.
  exact: mean_le j.
rewrite /regret -sumrB big_add1 /= big_nat_mul -mulrA mulr_natl -[J in _ *+ J]subn0.
rewrite -sumr_const_nat; apply: ler_sum_nat => j /= jJ; apply: le_trans (block j) _.
rewrite -sumrB -[X in \sum_(X <= _ < _ * _) _]add0n big_addn mulSn addnK.
apply: ler_sum_nat => i /= iK; rewrite [(i + _)%N]addnC qE ?blockE //.
by rewrite -ltn_divLR // blockE.
Qed.

End Value.
