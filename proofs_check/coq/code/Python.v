(* What each operation of paper.py is taken to mean. This file is trusted, so *)
(* it holds definitions and nothing else.                                     *)
(*                                                                            *)
(* Shapes are checked as the program runs. Error stands for an exception, and *)
(* also for all that is not modelled, such as broadcasting. Every operation   *)
(* passes it on: a result other than Error means that no step gave one.       *)
From Coq Require Import String.
From mathcomp Require Import all_ssreflect all_algebra mxtens boolp.
From MultiVAW Require Import Euclid PosDef Projection Kronecker.

Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Local Open Scope ring_scope.

Inductive value (R : realFieldType) :=
| Int of nat
| Scalar of R
| Vector n of 'cV[R]_n (* an array with one axis *)
| Matrix m n of 'M[R]_(m, n) (* an array with two *)
| List of seq (value R) (* a list, a tuple or a range *)
| Function of (nat -> value R) (* of an Int, with no side effect *)
| Object of seq (string * value R) (* a learner, as its attributes *)
| Error.
Arguments Int {R}.
Arguments Error {R}.

Definition bind R (a : value R) (rest : value R -> value R) :=
  if a is Error then Error else rest a.
Notation "'let!' x := a 'in' rest" := (bind a (fun x => rest)) (at level 200, x name).

Section Python.
Variable R : realFieldType.
Local Notation value := (value R).
Implicit Types a b self : value.

(* Go on with B as an m x n matrix, if it is one. *)
Definition shaped m n p q (B : 'M[R]_(p, q)) (rest : 'M[R]_(m, n) -> value) :=
  if (p == m) && (q == n) then rest (conform_mx 0 B) else Error.
Arguments shaped m n [p q].

Definition number a (rest : R -> value) :=
  match a with Int i => rest i%:R | Scalar r => rest r | _ => Error end.

(* Python's and NumPy's operators. *)

Definition add a b := match a, b with
  | Int i, Int j => Int (i + j)
  | Scalar r, Scalar s => Scalar (r + s)
  | Vector n u, Vector _ v => shaped n 1 v (fun v => Vector (u + v))
  | Matrix m n A, Matrix _ _ B => shaped m n B (fun B => Matrix (A + B))
  | _, _ => Error end.

Definition subtract a b := match a, b with
  | Scalar r, Scalar s => Scalar (r - s)
  | Vector n u, Vector _ v => shaped n 1 v (fun v => Vector (u - v))
  | Matrix m n A, Matrix _ _ B => shaped m n B (fun B => Matrix (A - B))
  | _, _ => Error end.

Definition multiply a b := match a, b with
  | Int i, Int j => Int (i * j)
  | c, Vector _ v | Vector _ v, c => number c (fun r => Vector (r *: v))
  | c, Matrix _ _ A | Matrix _ _ A, c => number c (fun r => Matrix (r *: A))
  | _, _ => number a (fun r => number b (fun s => Scalar (r * s))) end.

Definition matmul a b := match a, b with
  | Vector n u, Vector _ v => shaped n 1 v (fun v => Scalar (dot u v))
  | Matrix _ n A, Vector _ v => shaped n 1 v (fun v => Vector (A *m v))
  | Matrix _ n A, Matrix _ p B => shaped n p B (fun B => Matrix (A *m B))
  | _, _ => Error end.

Definition transpose a := if a is Matrix _ _ A then Matrix A^T else Error. (* a.T *)
Definition as_row a := if a is Vector _ v then Matrix v^T else Error. (* a[None, :] *)
Definition width a : value := if a is Matrix _ n _ then Int n else Error. (* a.shape[1] *)
Definition len a : value := match a with Vector n _ | Matrix n _ _ => Int n | _ => Error end.

(* The primitives of paper.py. *)

(* dot, outer and kron. minus is subtract. *)
Definition np_dot a b :=
  match a, b with Scalar _, _ | _, Scalar _ => multiply a b | _, _ => matmul a b end.
Definition np_outer a b :=
  match a, b with Vector _ u, Vector _ v => Matrix (u *m v^T) | _, _ => Error end.
Definition np_kron a b :=
  match a, b with Matrix _ _ A, Matrix _ _ B => Matrix (A *t B) | _, _ => Error end.

Definition zeros1 a := if a is Int n then Vector (0 : 'cV[R]_n) else Error.
Definition zeros2 a b :=
  match a, b with Int m, Int n => Matrix (0 : 'M[R]_(m, n)) | _, _ => Error end.
Definition eye a := if a is Int n then Matrix (1%:M : 'M[R]_n) else Error.
Definition to_vec a := if a is Matrix _ _ A then Vector (vec A) else Error.
Definition from_vec a rows columns := match a, rows : value, columns : value with
  | Vector _ v, Int m, Int n => shaped (n * m) 1 v (fun v => Matrix (unvec v))
  | _, _, _ => Error end.
Definition pseudoinverse a like :=
  if a is Matrix _ _ A then number like (fun=> Matrix (pinv A)) else Error.

Definition clamp n (M : R) (v : 'cV[R]_n) := \col_i Num.max (Num.min (v i 0) M) (- M).
Definition clip a b := if a is Vector _ v then
  number b (fun M => if 0 <= M then Vector (clamp M v) else Error) else Error.

(* solve reads half of A and exchanges no rows, so it promises nothing unless A ≻ 0. *)
Definition with_inverse n (A : 'M[R]_n) (rest : 'M[R]_n -> value) :=
  if `[< pd A >] then rest (invmx A) else Error.
Definition solve a b := if a is Matrix n _ A then
  shaped n n A (fun A => with_inverse A (fun P => matmul (Matrix P) b)) else Error.

(* Sequences and loops. *)

Definition is_error a := if a is Error then true else false.
Definition pack (s : seq value) := if has is_error s then Error else List s.
Definition unpack size_ i a := (* the i-th of size_ names in `p, q = a` *)
  if a is List s then (if eqn (size s) size_ then nth Error s i else Error) else Error.
Definition range a : value := if a is Int n then List [seq Int i | i <- iota 0 n] else Error.

Definition items a (rest : seq value -> value) := match a with
  | List s => rest s
  | Vector n v => rest [seq Scalar (v i 0) | i <- enum 'I_n]
  | _ => Error end.
Definition each1 (f : value -> value) a := items a (fun s => pack (map f s)).
Definition each2 (f : value -> value -> value) a b := (* over zip(a, b, strict=True) *)
  items a (fun s => items b (fun t =>
    if size s == size t then pack [seq f p.1 p.2 | p <- zip s t] else Error)).

Definition scalars a (rest : seq R -> value) := if a is List s then
  let rs := pmap (fun b => if b is Scalar r then Some r else None) s in
  if size rs == size s then rest rs else Error else Error.
Definition sum a := scalars a (fun rs => Scalar (\sum_(r <- rs) r)).
Definition np_array a := scalars a (fun rs => Vector (\col_(i < size rs) rs`_i)).

Definition call a b := match a, b with Function f, Int t => f t | _, _ => Error end.

(* Objects. A method that assigns to self returns the new self. *)

Fixpoint lookup (attributes : seq (string * value)) name :=
  if attributes is (key, a) :: others then
  (if String.eqb key name then a else lookup others name) else Error.
Fixpoint store (attributes : seq (string * value)) name a :=
  if attributes is (key, b) :: others then
  (if String.eqb key name then (key, a) :: others else (key, b) :: store others name a)
  else [:: (name, a)].
Definition getattr self name := if self is Object attributes then lookup attributes name else Error.
Definition setattr self name a :=
  let! a := a in if self is Object attributes then Object (store attributes name a) else Error.

(* What a caller does. *)

Definition schedule d (Λ : nat -> 'M[R]_d) := Function (fun t => Matrix (Λ t)).
Definition rounds T (f : nat -> value) := List [seq f t | t <- iota 1 T].

(* The learner `start` after update has been called for rounds 1, ..., t. *)
Fixpoint after (start : value) (update : value -> nat -> value) t :=
  if t is s.+1 then update (after start update s) t else start.

End Python.
