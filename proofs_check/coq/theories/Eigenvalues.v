(* The eigenvalues of a symmetric matrix, in order and with multiplicity.     *)
(*                                                                            *)
(*   eig i A == the i-th largest eigenvalue of A : 'M_n, for 1 <= i <= n      *)
From MultiVAW Require Import Compat Euclid PosDef Spectral.

Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Local Open Scope ring_scope.

Section Eigenvalues.
Variables (R : rcfType) (n : nat).
Implicit Types A : 'M[R]_n.

(* Phrased as a boolean, so that a diagonal can be chosen without an axiom. *)
Fact diagonal_exists A : exists Ul : 'M_n * 'rV_n,
  (A^T == A) ==> (Ul.1^T *m Ul.1 == 1%:M) && (A == Ul.1 *m diag_mx Ul.2 *m Ul.1^T).
Proof.
have [/spectral[U [l [UU Al]]]|_] := eqVneq A^T A; last by exists (0, 0).
by exists (U, l); rewrite /= UU -Al !eqxx.
Qed.

Definition diagonal A := (xchoose (diagonal_exists A)).2.
Definition spectrum A := sort >=%R [seq diagonal A 0 i | i <- index_enum _].
Definition eig i A := (spectrum A)`_i.-1.

Lemma diagonalP A : A^T = A -> exists U, diagonalizes U (diagonal A) A.
Proof.
move/eqP/(implyP (xchooseP (diagonal_exists A))) => /andP[/eqP UU /eqP Al].
by exists (xchoose (diagonal_exists A)).1.
Qed.

Lemma size_spectrum A : size (spectrum A) = n.
Proof. by rewrite size_sort size_map -sum1_size sum1_card card_ord. Qed.

Lemma big_eig T (idx : T) (op : Monoid.com_law idx) (F : R -> T) A :
  \big[op/idx]_(1 <= i < n.+1) F (eig i A) = \big[op/idx]_i F (diagonal A 0 i).
Proof.
rewrite big_add1 /eig /= -{1}(size_spectrum A) -(big_nth 0 xpredT F).
by rewrite (perm_big _ (permEl (perm_sort _ _))) big_map.
Qed.

Lemma eig_diagonal A i : (1 <= i <= n)%N -> exists j, eig i A = diagonal A 0 j.
Proof.
case: i => // i /= lt_in; have : eig i.+1 A \in spectrum A.
  by rewrite mem_nth ?size_spectrum.
by rewrite mem_sort => /mapP[j _ ->]; exists j.
Qed.

Lemma diagonal_eig A j : exists2 i, (1 <= i <= n)%N & diagonal A 0 j = eig i A.
Proof.
have : diagonal A 0 j \in spectrum A by rewrite mem_sort map_f ?mem_index_enum.
by case/(nthP 0) => i; rewrite size_spectrum => lt_in <-; exists i.+1.
Qed.

Lemma eig_sorted A i j : (1 <= i <= j)%N -> (j <= n)%N -> eig j A <= eig i A.
Proof.
case: i j => [|i] [|j] //= le_ij lt_jn.
apply: (sorted_leq_nth ge_trans ge_refl); rewrite ?inE ?size_spectrum //.
  by apply: sort_sorted => a b; apply: le_total.
exact: leq_trans lt_jn.
Qed.

Section Symmetric.
Variable A : 'M[R]_n.
Hypothesis symA : A^T = A.

Lemma eig_char_poly : char_poly A = \prod_(1 <= i <= n) ('X - (eig i A)%:P).
Proof.
have [U /diag_char_poly ->] := diagonalP symA.
by rewrite (big_eig _ (fun a => 'X - a%:P)).
Qed.

Lemma eig_det : \det A = \prod_(1 <= i <= n) eig i A.
Proof. by have [U /diag_det ->] := diagonalP symA; rewrite (big_eig _ id). Qed.

Lemma eig_trace : \tr A = \sum_(1 <= i <= n) eig i A.
Proof. by have [U /diag_trace ->] := diagonalP symA; rewrite (big_eig _ id). Qed.

Lemma eig_attained i : (1 <= i <= n)%N -> exists2 v, ‖v‖² = 1 & ‖v‖²_[A] = eig i A.
Proof.
by case/(eig_diagonal A) => j ->; have [U /diag_attained] := diagonalP symA.
Qed.

Lemma qform_le_eig v : ‖v‖²_[A] <= eig 1 A * ‖v‖².
Proof.
have [U /diag_qform_le] := diagonalP symA; apply=> j.
by have [i /andP[i1 le_in] ->] := diagonal_eig A j; apply: eig_sorted.
Qed.

Lemma qform_ge_eig v : eig n A * ‖v‖² <= ‖v‖²_[A].
Proof.
have [U /diag_qform_ge] := diagonalP symA; apply=> j.
by have [i range_i ->] := diagonal_eig A j; apply: eig_sorted.
Qed.

Lemma trace_ge_eig : n%:R * eig n A <= \tr A.
Proof.
rewrite eig_trace mulr_natl -[X in _ *+ X]/(n.+1.-1) -subn1 -sumr_const_nat.
by apply: ler_sum_nat => i range_i; apply: eig_sorted.
Qed.

(* The smallest eigenvalue is the minimum of the Rayleigh quotient. *)
Lemma eig_min_eq c u : (0 < n)%N -> (forall v, c * ‖v‖² <= ‖v‖²_[A]) ->
  u != 0 -> ‖u‖²_[A] = c * ‖u‖² -> eig n A = c.
Proof.
move=> n0 c_le u0 Au; apply/eqP; rewrite eq_le; apply/andP; split.
  by have := qform_ge_eig u; rewrite Au ler_pM2r ?sqnorm_gt0.
have [|v v1 <-] := @eig_attained n; first by rewrite n0 /=.
by have := c_le v; rewrite v1 mulr1.
Qed.

End Symmetric.

Lemma eig_gt0 A i : pd A -> (1 <= i <= n)%N -> 0 < eig i A.
Proof.
move=> pdA /(eig_diagonal A)[j ->]; have [U UlA] := diagonalP pdA.1.
exact: diag_gt0 UlA _ _.
Qed.

Lemma eig_ge0 A i : psd A -> 0 <= eig i A.
Proof.
move=> psdA; have [lt_in|le_ni] := ltnP i.-1 n; last first.
  by rewrite /eig nth_default ?size_spectrum.
have [j] := @eig_diagonal A i.-1.+1 lt_in; rewrite /eig /= => ->.
by have [U UlA] := diagonalP psdA.1; apply: diag_ge0 UlA _ _.
Qed.

End Eigenvalues.

Lemma sqnorm_mul_le (R : rcfType) m n p (S : 'M[R]_(m, n)) (Z : 'M_(n, p)) :
  ‖S *m Z‖² <= eig 1 (S^T *m S) * ‖Z‖².
Proof.
rewrite sqnorm_cols [‖Z‖²]sqnorm_cols mulr_sumr; apply: ler_sum => j _.
by rewrite !colE -mulmxA -qform_gram qform_le_eig // (psd_gram S).1.
Qed.
