"""Turning rotations.py into Coq definitions over the operations of Plain.v.

Each function here matches the forms that it knows, and refuses all others. Each of Python's
operations becomes one in Coq, so nothing is regrouped. Coq's own type checker tells lists from
numbers and numbers from indices.

Python's lists can be changed and Coq's cannot. The two agree because a list that is changed never
has a second name. It is made by `[]` or `list(…)` in the def that changes it. Until that def
returns, it is only indexed, copied, measured, or lent to a function. A list that was lent is
treated likewise, except that it may be looped over, and may not be changed or returned.
"""

import ast
import builtins
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from graphlib import CycleError, TopologicalSorter
from itertools import count

from ...core.evidence import Failed
from ..code.trusted import without_docstring

_PREAMBLE = (
    "from __future__ import annotations",
    "import math",
    "from collections.abc import Callable",
    "from typing import Any",
    "Scalar = Any",
    "Vector = list[Scalar]",
    "Turn = tuple[int, int, Scalar, Scalar]",
    "Root = Callable[[Scalar], Scalar]",
)
_METHODS = ["__init__", "predict", "update"]
_TYPES = {
    "int": "nat",
    "Scalar": "number A",
    "Root": "number A -> option (number A)",
    "Vector": "seq (number A)",
    "list[Vector]": "seq (seq (number A))",
    "list[Turn]": "seq (unit * nat * nat * number A * number A)",
}
_OPERATORS = {ast.Add: "add", ast.Sub: "subtract", ast.Mult: "multiply"}
_ITERATORS = {"range": "range", "enumerate": "enumerate", "reversed": "rev"}
_RESERVED = {"self", "math", "MultiVAW", *dir(builtins)}
_HEADER = """(* Translated from rotations.py. A prime keeps Python's names apart from Coq's. *)
From mathcomp Require Import ssreflect ssrnat seq.
From MultiVAW Require Import Plain.
"""


class Refused(Failed):
    """rotations.py holds something that the translator does not know."""

    def __init__(self, node: ast.AST, reason: str) -> None:
        self.line: int = getattr(node, "lineno", 1)
        super().__init__(f"rotations.py, line {self.line}: {reason}: {_first_line(node)}")


def _first_line(node: ast.AST) -> str:
    return ast.unparse(node).partition("\n")[0]


def translate(source: str | bytes) -> str:
    """The source in Coq. Anything outside the subset of docs/proved-code.md raises Refused."""
    methods, functions = _defs(ast.parse(source, "rotations.py"))
    texts = {name: _definition(node, functions) for name, node in functions.items()}
    calls = {name: _names(node) & set(functions) for name, node in functions.items()}
    try:
        order = list(TopologicalSorter({n: sorted(c) for n, c in calls.items()}).static_order())
    except CycleError as cycle:
        raise Refused(functions[cycle.args[1][0]], "recursion") from None
    attributes = list(_attributes_set(methods[0]))
    in_class = [_definition(node, functions, attributes) for node in methods]
    return "\n".join([_HEADER, *map(texts.__getitem__, order), *in_class])


def _defs(module: ast.Module) -> tuple[list[ast.FunctionDef], dict[str, ast.FunctionDef]]:
    """The methods and the functions of a module that holds the preamble, the class, then defs."""
    body = without_docstring(module.body)
    for node, line in zip(body, _PREAMBLE, strict=False):
        if ast.unparse(node) != line:
            raise Refused(node, f"expected `{line}`")
    learner, *rest = body[len(_PREAMBLE) :] or [ast.Pass()]
    if not isinstance(learner, ast.ClassDef) or _first_line(learner) != "class MultiVAW:":
        raise Refused(learner, "expected `class MultiVAW:`")
    members = without_docstring(learner.body)
    methods = [node for node in members if isinstance(node, ast.FunctionDef)]
    if methods != members or [node.name for node in methods] != _METHODS:
        raise Refused(learner, f"the class holds {', '.join(_METHODS)}, and nothing else")
    functions: dict[str, ast.FunctionDef] = {}
    for node in rest:
        if not isinstance(node, ast.FunctionDef):
            raise Refused(node, "only defs follow the class")
        _check_free(node, node.name, {*_RESERVED, *functions})
        functions[node.name] = node
    return methods, functions


def _check_free(node: ast.AST, name: str, taken: set[str]) -> None:
    if name in taken or name.startswith("__") or not name.isascii():
        raise Refused(node, f"the name {name} is taken, special or not ASCII")


def _names(tree: ast.AST) -> set[str]:
    return {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}


def _attributes_set(method: ast.FunctionDef) -> Iterator[str]:
    for statement in method.body:
        for node in ast.walk(statement):
            if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
                yield node.attr


def _changed_in_place(tree: ast.AST) -> Iterator[str]:
    for node in ast.walk(tree):
        match node:
            case ast.Subscript(ast.Name(name), _, ast.Store()):
                yield f"{name}'"
            case ast.Attribute(ast.Name(name), "append"):
                yield f"{name}'"


def _tuple(terms: list[str]) -> str:
    """Coq reads (a, b, c) as the pair ((a, b), c). The leading tt keeps the lengths apart."""
    return f"({', '.join(['tt', *terms])})"


def _definition(
    node: ast.FunctionDef,
    functions: dict[str, ast.FunctionDef],
    attributes: list[str] | None = None,
) -> str:
    """A function, or a method of a class with these attributes. self is the tuple of them."""
    a, body = node.args, without_docstring(node.body)
    extras = [a.posonlyargs, a.vararg, a.kwonlyargs, a.kwarg, node.decorator_list]
    defaults = [ast.unparse(default) for default in a.defaults]
    if any(extras) or getattr(node, "type_params", None) or defaults not in ([], ["math.sqrt"]):
        raise Refused(node, "a def has plain parameters, no default but math.sqrt, no decorator")
    block = _Block(functions, changed=set(_changed_in_place(node)))
    name, binders, parameters = f"{node.name}'", ["(A : arithmetic)"], a.args
    state = [f"self'{attribute}" for attribute in attributes or []]
    if attributes is not None:
        if [parameter.arg for parameter in parameters[:1]] != ["self"]:
            raise Refused(node, "a method's first parameter is self")
        name, parameters = f"MultiVAW'{node.name.strip('_')}", parameters[1:]
        block.settable = [] if node.name == "predict" else state
        if node.name != "__init__":
            binders.append("self")
            block.steps.append(f"let: {_tuple(state)} := self in")
            block.scope += state
    for parameter in parameters:
        kind = _TYPES.get(ast.unparse(parameter.annotation)) if parameter.annotation else None
        if kind is None:
            raise Refused(parameter, f"a parameter's type is one of {', '.join(_TYPES)}")
        variable = block.bind(parameter, parameter.arg)
        binders.append(f"({variable} : {kind})")
        if kind.startswith("seq"):
            block.lent.add(variable)
    if node.name in ("__init__", "update") and attributes is not None:
        block.run(body)
        result = _tuple(state)
    elif body and isinstance(body[-1], ast.Return) and body[-1].value:
        block.run(body[:-1])
        # The def can change nothing any more, so its own lists may now leave it.
        block.changed = set()
        result = block.value(body[-1].value)
    else:
        raise Refused(node, "this def must end by returning a value")
    return f"Definition {name} {' '.join(binders)} :={block.returning(result)}.\n"


@dataclass
class _Block:
    """The body of a def, a loop or a comprehension. All variables go by their names in Coq."""

    functions: dict[str, ast.FunctionDef]
    # These are the lists that the def changes in place, and those that are its parameters.
    changed: set[str]
    lent: set[str] = field(default_factory=set)
    # These are the attributes that the def may assign to.
    settable: list[str] = field(default_factory=list)
    scope: list[str] = field(default_factory=list)
    assigned: set[str] = field(default_factory=set)
    steps: list[str] = field(default_factory=list)
    temporaries: Iterator[str] = field(default_factory=lambda: (f"t{k}" for k in count()))

    def returning(self, result: str) -> str:
        return "\n".join(["", *self.steps, f"Some {result}"]).replace("\n", "\n  ")

    def attempt(self, term: str) -> str:
        """Add a step that may raise, and return the name of its result."""
        result = next(self.temporaries)
        self.steps.append(f"let! {result} := {term} in")
        return result

    def bind(self, node: ast.AST, name: str, is_new_list: bool = False) -> str:
        _check_free(node, name, {*_RESERVED, *self.functions})
        if f"{name}'" in self.changed and not is_new_list:
            raise Refused(node, "a list that is changed must come from [] or list(…)")
        self.scope.append(f"{name}'")
        return f"{name}'"

    def let(self, variable: str, term: str) -> None:
        self.assigned.add(variable)
        self.steps.append(f"let {variable} := {term} in")

    def run(self, statements: list[ast.stmt]) -> None:
        for node in statements:
            match node:
                case ast.Assign([target], value) | ast.AnnAssign(target, _, ast.expr() as value):
                    self.assign(target, self.value(value), _is_new_list(value))
                case ast.Expr(ast.Call(ast.Attribute(ast.Name() as own, "append"), [last], [])):
                    self.let(self.lend(own), f"rcons {self.lend(own)} {self.value(last)}")
                case ast.If(
                    test, [ast.Raise(ast.Call(ast.Name(), [ast.Constant()], []), None)], []
                ):
                    self.attempt(f"require {self.opposite(test)}")
                case ast.For(target, source, body, []):
                    items, inner = self.enter(target, source)
                    inner.run(body)
                    # What a pass hands on to the next is what it changes of the earlier variables.
                    state = _tuple([v for v in dict.fromkeys(self.scope) if v in inner.assigned])
                    self.assigned |= inner.assigned
                    step = f"(fun '{state} element =>{inner.returning(state)})"
                    result = self.attempt(f"loop {items} {state} {step}")
                    self.steps.append(f"let: {state} := {result} in")
                case _:
                    raise Refused(node, "not a statement of the subset")

    def assign(self, target: ast.expr, term: str, is_new_list: bool = False) -> None:
        match target:
            case ast.Name(name):
                self.let(self.bind(target, name, is_new_list), term)
            case ast.Attribute(ast.Name("self"), name) if f"self'{name}" in self.settable:
                _check_free(target, name, set(_METHODS))
                self.scope.append(f"self'{name}")
                self.let(f"self'{name}", term)
            case ast.Subscript(ast.Name() as own, index):
                changed = self.attempt(f"set_item {self.lend(own)} {self.value(index)} {term}")
                self.let(self.lend(own), changed)
            case ast.Tuple(targets):
                parts = [next(self.temporaries) for _ in targets]
                self.steps.append(f"let: {_tuple(parts)} := {term} in")
                for one, part in zip(targets, parts, strict=True):
                    self.assign(one, part)
            case _:
                raise Refused(target, "this cannot be assigned to here")

    def opposite(self, test: ast.expr) -> str:
        """What must hold for `if test: raise` to pass."""
        match test:
            case ast.Compare(left, [ast.NotEq()], [right]):
                return f"(eqn {self.value(left)} {self.value(right)})"
            case ast.UnaryOp(ast.Not(), ast.Compare(left, [ast.Gt()], [right])):
                return f"(greater A {self.value(left)} {self.value(right)})"
        raise Refused(test, "a test is `m != n` or `not a > b`")

    def enter(self, target: ast.expr, source: ast.expr) -> tuple[str, "_Block"]:
        """The items of a loop, and its body so far, in which `element` is one of them."""
        if any(f"{name}'" in self.scope for name in _names(target)):
            raise Refused(target, "a loop's variables must be new")
        match source:
            case ast.Call(ast.Name(name), [inside], []) if name in _ITERATORS:
                items = f"({_ITERATORS[name]} {(looped := self.lend(inside))})"
            case _:
                items = looped = self.lend(source)
        if looped in self.changed:
            raise Refused(source, "a list that is changed may not be looped over")
        inner = replace(self, scope=list(self.scope), assigned=set(), steps=[], settable=[])
        inner.assign(target, "element")
        return items, inner

    def lend(self, node: ast.expr) -> str:
        """Like `value`, for a place that gives a list no second name."""
        if isinstance(node, ast.Name) and f"{node.id}'" in self.scope:
            return f"{node.id}'"
        return self.value(node)

    def value(self, node: ast.expr) -> str:
        """A term for the expression. Those parts of it that may raise become steps."""
        match node:
            case ast.Constant(float(0.0)):
                return "(zero A)"
            case ast.Name(name) if f"{name}'" in self.scope:
                if f"{name}'" in self.changed | self.lent:
                    raise Refused(node, "this list may not get a second name")
                return f"{name}'"
            case ast.Attribute(ast.Name("self"), name) if f"self'{name}" in self.scope:
                return f"self'{name}"
            case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
                return f"({_OPERATORS[type(operator)]} A {self.value(left)} {self.value(right)})"
            case ast.BinOp(left, ast.Div(), right):
                return self.attempt(f"divide A {self.value(left)} {self.value(right)}")
            case ast.UnaryOp(ast.USub(), operand):
                return f"(negate A {self.value(operand)})"
            case ast.Subscript(items, ast.Slice(None, ast.expr() as end, None)):
                return f"(take {self.value(end)} {self.lend(items)})"
            case ast.Subscript(items, index):
                return self.attempt(f"item {self.lend(items)} {self.value(index)}")
            case ast.Tuple(parts):
                return _tuple([self.value(part) for part in parts])
            case ast.List([]):
                return "[::]"
            case ast.List([ast.Starred(items), last]):
                return f"(rcons {self.lend(items)} {self.value(last)})"
            case ast.ListComp(element, [ast.comprehension(target, source, [], 0)]):
                looped, inner = self.enter(target, source)
                body = inner.returning(inner.value(element))
                return self.attempt(f"each {looped} (fun element =>{body})")
            case ast.Call(ast.Name("len"), [items], []):
                return f"(size {self.lend(items)})"
            case ast.Call(ast.Name("list"), [items], []):
                return f"(copy {self.lend(items)})"
            case ast.Call(ast.Name(name), arguments, []) if name in self.functions:
                return self.attempt(" ".join([f"{name}' A", *map(self.lend, arguments)]))
            case ast.Call(ast.Name() as root, [argument], []):
                return self.attempt(f"{self.value(root)} {self.value(argument)}")
        raise Refused(node, "not an expression of the subset")


def _is_new_list(node: ast.expr) -> bool:
    match node:
        case ast.List([]) | ast.Call(ast.Name("list")):
            return True
    return False
