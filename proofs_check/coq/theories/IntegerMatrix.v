(* Integer matrices that Coq can evaluate, as MathComp's cannot be, and their *)
(* reading as matrices over an ordered field.                                 *)
(*                                                                            *)
(*          zmx == a function from row and column to a binary integer         *)
(*   of_rows rs == the zmx with the list of rows rs, padded with zeros        *)
(*    of_Z R z  == the integer z in R                                         *)
(*  mx R m n A  == the top left m by n block of A, over R                     *)
(*  zadd, zscale, zmul, ztr, ztens, zvec, zsum, zeq == the usual operations,  *)
(*                 each given the inner dimensions that it needs              *)
From Coq Require Import BinInt.
From MultiVAW Require Import Compat.
From mathcomp Require Import mxtens ssrZ.
From MultiVAW Require Import PosDef Kronecker.

Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Local Open Scope ring_scope.

Definition zmx := nat -> nat -> Z.

Definition of_rows (rows : seq (seq Z)) : zmx := fun i j => nth 0 (nth [::] rows i) j.
Definition zscalar a : zmx := fun i j => if i == j then a else 0.
Definition zadd (A B : zmx) : zmx := fun i j => A i j + B i j.
Definition zscale a (A : zmx) : zmx := fun i j => a * A i j.
Definition ztr (A : zmx) : zmx := fun i j => A j i.
Definition zsum (r : seq nat) (F : nat -> zmx) : zmx :=
  foldr (fun s => zadd (F s)) (fun _ _ => 0) r.
Definition zmul k (A B : zmx) : zmx :=
  fun i j => foldr (fun l acc => A i l * B l j + acc) 0 (iota 0 k).
Definition ztens p q (A B : zmx) : zmx :=
  fun i j => A (i %/ p)%N (j %/ q)%N * B (i %% p)%N (j %% q)%N.
Definition zvec m (A : zmx) : zmx := fun k _ => A (k %% m)%N (k %/ m)%N.
Definition zeq m n (A B : zmx) :=
  all (fun i => all (fun j => A i j == B i j) (iota 0 n)) (iota 0 m).
(* B / q is the inverse of the n by n matrix A. *)
Definition zinverse n A B q := (q != 0) && zeq n n (zmul n A B) (zscalar q).

Section Reading.
Variable R : realFieldType.

Definition of_Z (a : Z) : R := (int_of_Z a)%:~R.
Definition mx m n (A : zmx) : 'M[R]_(m, n) := \matrix_(i, j) of_Z (A i j).

Lemma of_ZD a b : of_Z (a + b) = of_Z a + of_Z b.
Proof. by rewrite /of_Z !rmorphD. Qed.

Lemma of_ZM a b : of_Z (a * b) = of_Z a * of_Z b.
Proof. by rewrite /of_Z !rmorphM. Qed.

Lemma mx_scalar n a : mx n n (zscalar a) = (of_Z a)%:M.
Proof. by apply/matrixP => i j; rewrite !mxE /zscalar val_eqE; case: (i == j). Qed.

Lemma mx_add m n A B : mx m n (zadd A B) = mx m n A + mx m n B.
Proof. by apply/matrixP => i j; rewrite !mxE of_ZD. Qed.

Lemma mx_scale m n a A : mx m n (zscale a A) = of_Z a *: mx m n A.
Proof. by apply/matrixP => i j; rewrite !mxE of_ZM. Qed.

Lemma mx_tr m n A : mx m n (ztr A) = (mx n m A)^T.
Proof. by apply/matrixP => i j; rewrite !mxE. Qed.

Lemma mx_sum m n r F : mx m n (zsum r F) = \sum_(s <- r) mx m n (F s).
Proof.
elim: r => [|s r IHr]; last by rewrite big_cons -IHr -mx_add.
by rewrite big_nil; apply/matrixP => i j; rewrite !mxE.
Qed.

Lemma mx_mul m k n A B : mx m n (zmul k A B) = mx m k A *m mx k n B.
Proof.
apply/matrixP => i j; rewrite !mxE; under eq_bigr do rewrite !mxE -of_ZM.
rewrite -(big_morph _ of_ZD (erefl : of_Z 0 = 0)).
rewrite -(big_mkord xpredT (fun l => A i l * B l j)) /index_iota subn0.
by rewrite unlock.
Qed.

Lemma mx_tens m n p q A B : mx (m * p) (n * q) (ztens p q A B) = mx m n A *t mx p q B.
Proof. by apply/matrixP => i j; rewrite !mxE of_ZM. Qed.

Lemma mx_vec m n A : mx (n * m) 1 (zvec m A) = vec (mx m n A).
Proof. by apply/matrixP => i j; rewrite !mxE. Qed.

Lemma of_Z_inj : injective of_Z.
Proof. by move=> a b /intr_inj/(can_inj int_of_ZK). Qed.

Lemma of_Z_neq0 q : q != 0 -> of_Z q != 0.
Proof. by rewrite -(inj_eq of_Z_inj). Qed.

Lemma zeqP m n A B : reflect (mx m n A = mx m n B) (zeq m n A B).
Proof.
apply: (iffP allP) => [AB|/matrixP AB i]; last first.
  rewrite mem_iota => /= im; apply/allP => j; rewrite mem_iota => /= jn.
  by have := AB (Ordinal im) (Ordinal jn); rewrite !mxE => /of_Z_inj/eqP.
apply/matrixP => i j; rewrite !mxE; congr (of_Z _); apply/eqP.
by apply: (allP (AB i _)); rewrite mem_iota /= ltn_ord.
Qed.

Lemma mx_inverse n A B q : zinverse n A B q -> invmx (mx n n A) = (of_Z q)^-1 *: mx n n B.
Proof.
case/andP=> /of_Z_neq0 q0 /zeqP; rewrite mx_mul mx_scalar => AB.
by apply: invmx_eq; rewrite -scalemxAr AB scale_scalar_mx mulVf.
Qed.

Lemma fractionP m n A B p q : p != 0 -> q != 0 ->
  reflect ((of_Z p)^-1 *: mx m n A = (of_Z q)^-1 *: mx m n B) (zeq m n (zscale q A) (zscale p B)).
Proof.
move=> /of_Z_neq0 p0 /of_Z_neq0 q0; apply: (equivP (zeqP _ _ _ _)); rewrite !mx_scale.
split=> [AB|/(canRL (scalerKV p0)) ->]; last by rewrite !scalerA mulrAC mulrC divff // mulr1.
by rewrite (canRL (scalerK q0) AB) !scalerA mulrAC mulVf // mul1r.
Qed.

End Reading.
