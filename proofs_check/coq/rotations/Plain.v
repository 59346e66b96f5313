(* What each operation of rotations.py is taken to mean. This file is trusted, *)
(* so it holds definitions and nothing else.                                  *)
(*                                                                            *)
(* None stands for an exception, and every step passes it on. A Python list   *)
(* is a seq, an index is a nat, and the tuple (a, b) is (tt, a, b).           *)
From mathcomp Require Import ssreflect ssrfun ssrbool ssrnat seq.

Definition bind {T U} (a : option T) (rest : T -> option U) := if a is Some b then rest b else None.
Notation "'let!' x := a 'in' rest" := (bind a (fun x => rest)) (at level 200, x name).

(* A type of numbers, such as float, with 0.0, +, -, *, /, the sign and >. *)
Record arithmetic := {
  number : Type;
  zero : number;
  add : number -> number -> number;
  subtract : number -> number -> number;
  multiply : number -> number -> number;
  divide : number -> number -> option number;
  negate : number -> number;
  greater : number -> number -> bool }.

Definition require (holds : bool) := if holds then Some tt else None.

Definition item {T} (s : seq T) i := ohead (drop i s). (* s[i] *)
Definition set_item {T} (s : seq T) i a := (* s[i] = a *)
  if i < size s then Some (set_nth a s i a) else None.
Definition copy {T} (s : seq T) := s. (* list(s) *)
Definition range n := iota 0 n.
Definition enumerate {T} (s : seq T) := [seq (tt, p.1, p.2) | p <- zip (range (size s)) s].

(* [f(a) for a in s] *)
Fixpoint each {T U} (s : seq T) (f : T -> option U) :=
  if s is a :: others then let! b := f a in let! bs := each others f in Some (b :: bs)
  else Some [::].

(* for a in s: state = body(state, a) *)
Fixpoint loop {T S} (s : seq T) (state : S) (body : S -> T -> option S) :=
  if s is a :: others then let! next := body state a in loop others next body else Some state.
