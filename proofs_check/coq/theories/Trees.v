(* The summing matrices of trees, and d - 1 trees on d leaves whose groups    *)
(* are given by the rows of Sylvester's Hadamard matrix.                      *)
(*                                                                            *)
(*     tree S == S has a row of zeros and ones for each node; any two nodes   *)
(*               are nested or disjoint; the total and each leaf are nodes    *)
(*   halves A == the tree of the total, A, its complement and the leaves      *)
(*    signs A == the column with -1 on A, and 1 elsewhere                     *)
(* hadamard A == signs (A 0), ..., signs (A (d - 1)) are orthogonal, and the  *)
(*               first is the column of ones                                  *)
From MultiVAW Require Import Compat.
From mathcomp Require Import finset ring.
From MultiVAW Require Import Euclid.

Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Local Open Scope ring_scope.

Lemma sum_divmod (V : zmodType) a b (f : nat -> nat -> V) :
  \sum_(0 <= s < a * b) f (s %/ b)%N (s %% b)%N = \sum_(0 <= i < a) \sum_(0 <= j < b) f i j.
Proof.
rewrite big_nat_mul; apply: eq_bigr => i _.
rewrite -[X in \sum_(X <= _ < _ * _) _]add0n big_addn mulSn addnK; apply: eq_big_nat => j /= jb.
by rewrite addnC modnMDl modn_small // divnMDl ?divn_small ?addn0 // (leq_ltn_trans _ jb).
Qed.

Section Trees.
Variables (R : realFieldType) (d : nat).
Implicit Type A : {set 'I_d}.
Local Notation ones := (const_mx 1 : 'cV[R]_d).

Definition tree n (S : 'M[R]_(n, d)) := exists node : 'I_n -> {set 'I_d},
  [/\ forall i j, S i j = (j \in node i)%:R,
      forall i k, [|| node i \subset node k, node k \subset node i | [disjoint node i & node k]],
      exists i, node i = [set: 'I_d]
    & forall j, exists i, node i = [set j]].

Lemma tree_ge0 n (S : 'M_(n, d)) : tree S -> forall i j, 0 <= S i j.
Proof. by case=> node [SE _ _ _] i j; rewrite SE ler0n. Qed.

Lemma tree_sqnorm n (S : 'M_(n, d)) : tree S -> ‖S‖² <= ‖S *m ones‖².
Proof.
move/tree_ge0=> S0; apply: ler_sum => i _; rewrite big_ord1 mxE expr2 mulr_suml.
apply: ler_sum => j _; rewrite (bigD1 j) //= mxE mulr1 mulrDr lerDl mulr_ge0 //.
by apply: sumr_ge0 => k _; rewrite mxE mulr1.
Qed.

Definition halves_node A (i : 'I_(3 + d)) :=
  match split i with inl k => nth setT [:: A; ~: A] k | inr j => [set j] end.
Definition halves A : 'M[R]_(3 + d, d) := \matrix_(i, j) (j \in halves_node A i)%:R.
Definition signs A : 'cV[R]_d := \col_j (-1) ^+ (j \in A).

Lemma group_node A k : halves_node A (lshift d k) = nth setT [:: A; ~: A] k.
Proof. by rewrite /halves_node (unsplitK (inl k)). Qed.

Lemma leaf_node A j : halves_node A (rshift 3 j) = [set j].
Proof. by rewrite /halves_node (unsplitK (inr j)). Qed.

Lemma halves_tree A : tree (halves A).
Proof.
exists (halves_node A); split=> [i j|i k||j]; first by rewrite mxE.
- rewrite /halves_node; case: split => [i'|j]; last first.
    by rewrite sub1set disjoints1; case: (j \in _); rewrite ?orbT.
  case: split => [k'|j]; last first.
    by rewrite sub1set disjoint_sym disjoints1; case: (j \in _); rewrite ?orbT.
  rewrite disjoints_subset; case: i' k' => -[|[|[|i']]] // _ [[|[|[|k']]] // _] /=;
  by rewrite ?setCK ?subxx ?subsetT ?orbT.
- by exists (lshift d ord_max); rewrite group_node.
by exists (rshift 3 j); rewrite leaf_node.
Qed.

Lemma signs0 : signs set0 = ones.
Proof. by apply/colP => j; rewrite !mxE inE. Qed.

Lemma sqnorm_halves A v :
  ‖halves A *m v‖² = ‖v‖² + (3%:R * dot ones v ^+ 2 + dot (signs A) v ^+ 2) / 2%:R.
Proof.
pose below C := \sum_(j in C : {set 'I_d}) v j 0.
have rowE i : \sum_k (halves A *m v) i k ^+ 2 = below (halves_node A i) ^+ 2.
  rewrite big_ord1 mxE /below [in RHS]big_mkcond; congr (_ ^+ 2); apply: eq_bigr => j _.
  by rewrite mxE mulr_natl mulrb.
have signedE C : dot (signs C) v = below (~: C) - below C.
  rewrite dotE /below -sumrN (bigID (mem C)) [LHS]addrC /=; congr (_ + _).
    by apply: eq_big => [j|j /= out]; rewrite ?inE // big_ord1 mxE (negbTE out) mul1r.
  by apply: eq_bigr => j inside; rewrite big_ord1 mxE inside mulN1r.
have totalE : below setT = below A + below (~: A) by rewrite /below (big_setID A) setTI setTD.
rewrite [LHS](eq_bigr _ (fun i _ => rowE i)) big_split_ord [RHS]addrC /=; congr (_ + _); last first.
  by apply: eq_bigr => j _; rewrite leaf_node /below big_set1 big_ord1.
rewrite -signs0 !signedE setC0 [below set0]big_set0 !big_ord_recl big_ord0 !group_node /= totalE.
by move: (below A) (below (~: A)) => p q; field.
Qed.

Definition hadamard (A : nat -> {set 'I_d}) := A 0%N = set0 /\
  forall i l, (i < d)%N -> (l < d)%N -> dot (signs (A i)) (signs (A l)) = (i == l)%:R * d%:R.

End Trees.

(* The parity of the binary digits that i and j share, among the last k. *)
Fixpoint walsh k i j := if k is k'.+1 then odd i && odd j (+) walsh k' i./2 j./2 else false.

Lemma sylvester (R : realFieldType) k : hadamard R (fun i => [set j : 'I_(2 ^ k) | walsh k i j]).
Proof.
split=> [|i l ik lk].
  by apply/setP => j; rewrite !inE; move: (j : nat) => {}j; elim: k j => //= k.
pose term k i l j : R := (-1) ^+ walsh k i j * (-1) ^+ walsh k l j.
rewrite dotE; transitivity (\sum_(j < 2 ^ k) term k i l j).
  by apply: eq_bigr => j _; rewrite big_ord1 !mxE !inE.
rewrite -(big_mkord xpredT); elim: k i l ik lk => [[|i] [|l] // _ _|k IHk i l].
  by rewrite big_nat1.
rewrite expnSr -!ltn_divLR // !divn2 => ik lk.
pose f q b := (-1) ^+ ((odd i (+) odd l) && odd b) * term k i./2 l./2 q.
have termE j : term k.+1 i l j = f (j %/ 2)%N (j %% 2)%N.
  by rewrite /f /term /= divn2 modn2 oddb andb_addl !signr_addb mulrACA.
under eq_bigr do rewrite termE.
rewrite sum_divmod exchange_big big_nat_recr // big_nat1 -!mulr_sumr IHk //= andbF andbT natrM.
have -> : (i == l) = (odd i == odd l) && (i./2 == l./2).
  apply/eqP/andP => [-> //|[/eqP same_last /eqP same_rest]].
  by rewrite -[i]odd_double_half same_last same_rest odd_double_half.
rewrite -negb_add; case: (_ (+) _); rewrite /= ?mulN1r mul1r ?subrr ?mul0r //.
by rewrite mulrA [RHS]mulr_natr.
Qed.
