"""Contracts.v: the statements of contracts.py in Coq, each to be derived from one theorem."""

from collections.abc import Mapping

from .contracts import KINDS, SIZES, Function, Learner, Parameters
from .translate import coq_name

_HEADER = """(* Generated from contracts.py. *)
From MultiVAW Require Import Compat.
From mathcomp Require Import mxtens reals.
From MultiVAW Require Import Euclid PosDef Kronecker Learners Python Baselines.
Local Open Scope ring_scope.

(* Each promised answer is a value, and is defined without the code that it is compared with. *)
Fail Check Translated.regret'.
"""


def obligations(contracts: Mapping[str, Learner | Function]) -> str:
    """The text of Contracts.v, with two kinds of goal for each contract.

    The first shows that each promised answer is a value and no error. The second shows that the
    translated code returns it.
    """
    meaningful, proved = [], []
    for name, contract in contracts.items():
        variables, hypotheses = _variables(contract), _hypotheses(contract.settings)
        answers = _answers(name, contract)
        for promised in answers.values():
            meaningful.append(f"Goal forall {variables}, ~~ is_error ({promised}). by []. Qed.")
        equations = " /\\\n  ".join(f"{call} = {promised}" for call, promised in answers.items())
        proved.append(
            f"Goal forall {variables},\n  {hypotheses}\n  {equations}.\n"
            f"first [by move=> *; apply: Code.{name}_code\n"
            f'  | fail 1 "{name}_code does not state what contracts.py asks of {name}"]. Qed.'
        )
    return "\n".join([_HEADER, *meaningful, "From MultiVAW Require Translated Code.", *proved, ""])


def _variables(contract: Learner | Function) -> str:
    """The variables of the statement. A parameter of every round becomes a function of t."""
    variables = ["(R : realType) (d m n : nat) (n_ k_ : nat -> nat)"]
    for parameters, prefix in (contract.settings, ""), (contract.round, "forall t : nat, "):
        for name, description in parameters.items():
            kind, *sizes = description.split()
            if written := KINDS[kind].type.format(*(SIZES[size] for size in sizes)):
                variables.append(f"({name} : {prefix}{written})")
    return " ".join([*variables, "(t : nat)"])


def _hypotheses(settings: Parameters) -> str:
    each = (KINDS[text.split()[0]].hypothesis.format(name) for name, text in settings.items())
    return " ".join(f"{hypothesis} ->" for hypothesis in ["(1 <= t)%N", *each] if hypothesis)


def _values(parameters: Parameters, of_round: str = "") -> list[str]:
    values = []
    for name, description in parameters.items():
        kind, *sizes = description.split()
        term = SIZES[sizes[0]] if kind == "size" else f"({name}{of_round})"
        values.append(f"({KINDS[kind].value} {term})")
    return values


def _answers(name: str, contract: Learner | Function) -> dict[str, str]:
    """Each call of the translated code, and what it is promised to return."""
    settings, given = _values(contract.settings), _values(contract.round, " t")

    def call(method: str, *arguments: str) -> str:
        return f"(Translated.{coq_name(name, method)} {' '.join(arguments)})"

    if isinstance(contract, Function):
        sequences = (f"(rounds t (fun t => {value}))" for value in given)
        return {call("", *sequences, *settings): contract.answer}
    update = f"(fun self t => {call('update', 'self', *given)})"
    learner = f"(after {call('__init__', *settings)} {update} t.-1)"
    return {call(method, learner, *given[:-1]): term for method, term in contract.answers.items()}
