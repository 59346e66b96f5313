(* The spectral theorem for symmetric matrices over a real closed field:      *)
(* split off one eigenvector with a Householder reflection, and recurse.      *)
(*                                                                            *)
(*   diagonalizes U l A == U is orthogonal and A = U diag(l) U^T              *)
From MultiVAW Require Import Compat.
From mathcomp Require Import ring complex.
From MultiVAW Require Import Euclid PosDef.

Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Local Open Scope ring_scope.

Section Spectral.
Variable R : rcfType.

Definition diagonalizes n (U : 'M[R]_n) (l : 'rV_n) (A : 'M_n) :=
  U^T *m U = 1%:M /\ A = U *m diag_mx l *m U^T.

(* A complex eigenvalue a + ib exists; its eigenvector p + iq shows that b = 0. *)
Lemma sym_eigenvalue n (A : 'M[R]_n.+1) : A^T = A -> exists a, eigenvalue A a.
Proof.
move=> symA; have [[a b]] := Theorem7' (map_mx (real_complex R) A) (ltn0Sn n).
move=> eig_ab; exists a; suff b0 : b = 0.
  by move: eig_ab; rewrite b0 complexr0 eigenvalue_map.
have /eigenvalueP[v /matrixP vA v0] := eig_ab.
pose p := map_mx (@complex.Re R) v; pose q := map_mx (@complex.Im R) v.
have ReD : {morph @complex.Re R : w z / w + z} by do 2!case=> ? ?.
have ImD : {morph @complex.Im R : w z / w + z} by do 2!case=> ? ?.
have pA : p *m A = a *: p - b *: q.
  apply/matrixP => i j; have /(congr1 (@complex.Re R)) := vA i j.
  rewrite !mxE (big_morph _ ReD (erefl : complex.Re 0 = 0)); case: (v i j) => ? ? /= <-.
  by apply: eq_bigr => k _; rewrite !mxE; case: (v i k) => ? ? /=; rewrite mulr0 subr0.
have qA : q *m A = a *: q + b *: p.
  apply/matrixP => i j; have /(congr1 (@complex.Im R)) := vA i j.
  rewrite !mxE (big_morph _ ImD (erefl : complex.Im 0 = 0)); case: (v i j) => ? ? /= <-.
  by apply: eq_bigr => k _; rewrite !mxE; case: (v i k) => ? ? /=; rewrite mulr0 add0r.
have /eqP : b * (‖p‖² + ‖q‖²) = 0.
  rewrite -[RHS](subrr (dot (p *m A) q)) {1}dot_mulr symA pA qA.
  by rewrite dotDr dotBl !dotZr !dotZl !sqnormE; ring.
rewrite mulf_eq0 paddr_eq0 ?sqnorm_ge0 // !sqnorm_eq0 => /orP[/eqP //|].
case/andP=> /eqP/matrixP p0 /eqP/matrixP q0; case/eqP: v0; apply/matrixP => i j.
by have := p0 i j; have := q0 i j; rewrite !mxE; case: (v i j) => ? ? /= -> ->.
Qed.

Lemma sym_unit_eigenvector n (A : 'M[R]_n.+1) :
  A^T = A -> exists a (u : 'cV_n.+1), ‖u‖² = 1 /\ A *m u = a *: u.
Proof.
move=> symA; have [a /eigenvalueP[v vA v0]] := sym_eigenvalue symA.
exists a, ((Num.sqrt ‖v‖²)^-1 *: v^T); split.
  by rewrite sqnormZ sqnorm_tr exprVn sqr_sqrtr ?sqnorm_ge0 // mulVf ?sqnorm_eq0.
by rewrite -scalemxAr -symA -trmx_mul vA [(_ *: v)^T]linearZ /= !scalerA mulrC.
Qed.

Lemma householder n (u e : 'cV[R]_n) :
  ‖u‖² = ‖e‖² -> exists H, [/\ H^T = H, H *m H = 1%:M & H *m e = u].
Proof.
move=> ue; have [->|] := eqVneq e u; first by exists 1%:M; rewrite trmx1 !mul1mx.
rewrite -subr_eq0 -sqnorm_eq0; set w := e - u => w0.
pose H := 1%:M - (2%:R / ‖w‖²) *: (w *m w^T).
have HE v : H *m v = v - (2%:R / ‖w‖² * dot w v) *: w.
  by rewrite mulmxBl mul1mx -scalemxAl -mulmxA dot_cV mul_mx_scalar scalerA.
exists H; split.
- by rewrite linearB /= linearZ /= trmx1 trmx_mul trmxK.
- have Hw : H *m w = - w by rewrite HE -sqnormE divfK // scaler_nat opprD addNKr.
  by rewrite {2}/H mulmxBr mulmx1 -scalemxAr mulmxA Hw mulNmx scalerN opprK subrK.
rewrite HE mulrAC (_ : 2%:R * _ = ‖w‖²) ?divff // ?scale1r ?subKr //.
by rewrite sqnormB ue dotBl (dotC u e) sqnormE; ring.
Qed.

Theorem spectral n (A : 'M[R]_n) : A^T = A -> exists U l, diagonalizes U l A.
Proof.
elim: n A => [|n IHn] A symA; first by exists 0, 0; split; apply/matrixP => -[].
have [a [u [u1 Au]]] := sym_unit_eigenvector symA.
move: A u symA u1 Au; rewrite -[n.+1]/(1 + n)%N => A u symA u1 Au.
pose e : 'cV[R]_(1 + n) := col_mx 1%:M 0.
have [|H [symH HH He]] := @householder _ u e.
  by rewrite sqnorm_col_mx sqnorm1 sqnorm0 addr0.
pose B := H *m A *m H.
have symB : B^T = B by rewrite !trmx_mul symH symA mulmxA.
have : B *m e = a *: e by rewrite -!mulmxA He Au -scalemxAr -He mulmxA HH mul1mx.
rewrite -[B]submxK mul_block_col !mulmx0 !addr0 !mulmx1 scale_col_mx scaler0 scalemx1.
case/eq_col_mx => Bul Bdl.
have Bur : ursubmx B = 0 by rewrite -symB -trmx_dlsub Bdl trmx0.
have [|V [l [VV Bdr]]] := IHn (drsubmx B); first by rewrite trmx_drsub symB.
pose W : 'M[R]_(1 + n) := block_mx 1%:M 0 0 V.
have trW : W^T = block_mx 1%:M 0 0 V^T by rewrite tr_block_mx trmx1 !trmx0.
have simp := (mulmx0, mul0mx, addr0, add0r, mulmx1, mul1mx).
exists (H *m W), (row_mx (const_mx a) l); split; rewrite trmx_mul symH.
  rewrite mulmxA -(mulmxA _ H H) HH mulmx1 trW mulmx_block.
  by rewrite !mulmx0 !mul0mx !addr0 add0r mulmx1 VV -scalar_mx_block.
have -> : A = H *m B *m H by rewrite !mulmxA HH mul1mx -mulmxA HH mulmx1.
rewrite [RHS]mulmxA; congr (_ *m _); rewrite -2![RHS]mulmxA; congr (_ *m _).
rewrite -[B]submxK Bul Bur Bdl Bdr diag_mx_row diag_const_mx trW !mulmx_block.
by rewrite !(mulmx0, mul0mx, addr0, add0r) mulmx1 mul1mx mulmxA.
Qed.

Section Diagonalized.
Variables (n : nat) (U A : 'M[R]_n) (l : 'rV[R]_n).
Hypothesis UlA : diagonalizes U l A.

Let UU : U *m U^T = 1%:M. Proof. exact/mulmx1C/UlA.1. Qed.

Lemma diag_trace : \tr A = \sum_i l 0 i.
Proof. by rewrite UlA.2 mxtrace_mulC mulmxA UlA.1 mul1mx mxtrace_diag. Qed.

Lemma diag_det : \det A = \prod_i l 0 i.
Proof. by rewrite UlA.2 !det_mulmx mulrAC -det_mulmx UU det1 mul1r det_diag. Qed.

Lemma diag_char_poly : char_poly A = \prod_i ('X - (l 0 i)%:P).
Proof.
have -> : char_poly A = char_poly (diag_mx l).
  pose P := map_mx polyC U; pose Q := map_mx polyC U^T.
  have PQ : P *m Q = 1%:M by rewrite -map_mxM UU map_mx1.
  rewrite /char_poly; suff -> : char_poly_mx A = P *m char_poly_mx (diag_mx l) *m Q.
    by rewrite !det_mulmx mulrAC -det_mulmx PQ det1 mul1r.
  rewrite /char_poly_mx mulmxBr mulmxBl scalar_mxC -(mulmxA _ P) PQ mulmx1.
  by rewrite -!map_mxM -UlA.2.
rewrite char_poly_trig ?diag_mx_is_trig //.
by apply: eq_bigr => i _; rewrite mxE eqxx.
Qed.

Lemma diag_qform v : ‖v‖²_[A] = \sum_i l 0 i * (U^T *m v) i 0 ^+ 2.
Proof.
rewrite UlA.2 qform_conj qformE dotE; apply: eq_bigr => i _.
by rewrite big_ord1 mul_diag_mx [X in _ * X]mxE mulrCA.
Qed.

Lemma diag_sqnorm (v : 'cV_n) : ‖v‖² = \sum_i (U^T *m v) i 0 ^+ 2.
Proof.
have <- : ‖U^T *m v‖² = ‖v‖² by rewrite -qform_gram trmxK UU qform_scalar mul1r.
by apply: eq_bigr => i _; rewrite big_ord1.
Qed.

Lemma diag_attained i : exists2 v, ‖v‖² = 1 & ‖v‖²_[A] = l 0 i.
Proof.
have Uv : U^T *m (U *m delta_mx i 0) = delta_mx i 0 :> 'cV_n.
  by rewrite mulmxA UlA.1 mul1mx.
exists (U *m delta_mx i 0).
  by rewrite -qform_gram UlA.1 /qform trmx_delta -rowE -colE !mxE eqxx.
by rewrite UlA.2 qform_conj Uv /qform trmx_delta -rowE -colE !mxE eqxx.
Qed.

Lemma diag_qform_le c v : (forall i, l 0 i <= c) -> ‖v‖²_[A] <= c * ‖v‖².
Proof.
move=> lc; rewrite diag_qform diag_sqnorm mulr_sumr; apply: ler_sum => i _.
by rewrite ler_wpM2r ?sqr_ge0.
Qed.

Lemma diag_qform_ge c v : (forall i, c <= l 0 i) -> c * ‖v‖² <= ‖v‖²_[A].
Proof.
move=> cl; rewrite diag_qform diag_sqnorm mulr_sumr; apply: ler_sum => i _.
by rewrite ler_wpM2r ?sqr_ge0.
Qed.

Lemma diag_ge0 i : psd A -> 0 <= l 0 i.
Proof. by case=> _ posA; have [v _ <-] := diag_attained i. Qed.

Lemma diag_gt0 i : pd A -> 0 < l 0 i.
Proof.
case=> _ posA; have [v v1 <-] := diag_attained i.
by rewrite posA // -sqnorm_gt0 v1 ltr01.
Qed.

End Diagonalized.

Section Consequences.
Variable n : nat.
Implicit Types A B : 'M[R]_n.

Lemma pd_det A : pd A -> 0 < \det A.
Proof.
move=> pdA; have [U [l UlA]] := spectral pdA.1.
by rewrite (diag_det UlA) prodr_gt0 // => i _; apply: diag_gt0 UlA _ _.
Qed.

Lemma qform_le_trace A v : psd A -> ‖v‖²_[A] <= \tr A * ‖v‖².
Proof.
move=> psdA; have [U [l UlA]] := spectral psdA.1; apply: (diag_qform_le UlA) => i.
rewrite (diag_trace UlA) (bigD1 i) //= lerDl sumr_ge0 // => j _.
exact: diag_ge0 UlA _ _.
Qed.

Lemma psd_sqrt A : psd A -> exists2 C, psd C & C *m C = A.
Proof.
move=> psdA; have [U [l UlA]] := spectral psdA.1; pose r := map_mx Num.sqrt l.
exists (U *m diag_mx r *m U^T).
  split=> [|v]; first by rewrite !trmx_mul trmxK tr_diag_mx mulmxA.
  rewrite (diag_qform (conj UlA.1 erefl)) sumr_ge0 // => i _.
  by rewrite mulr_ge0 ?sqr_ge0 // mxE sqrtr_ge0.
rewrite !mulmxA -(mulmxA _ U^T U) UlA.1 mulmx1 -(mulmxA U) mulmx_diag [RHS]UlA.2.
congr (_ *m diag_mx _ *m _); apply/rowP => i.
by rewrite !mxE -expr2 sqr_sqrtr // (diag_ge0 UlA).
Qed.

Lemma psd_trace_mul A B : psd A -> psd B -> 0 <= \tr (A *m B).
Proof.
case/psd_sqrt=> C [symC _] <- /(psd_dot C).
by rewrite /dot symC mulmxA.
Qed.

End Consequences.
End Spectral.
