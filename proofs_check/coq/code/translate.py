"""Turning paper.py into Coq definitions over the operations of Python.v.

Each function here matches the forms that it knows, and refuses all others. Python's objects are
mutable and Coq's are not. The two agree because no array is ever changed, only `__init__` and
`update` assign to attributes, and a learner is never a value: it has one owner and no other name.
"""

import ast
import builtins
from dataclasses import dataclass, field, replace
from graphlib import CycleError, TopologicalSorter

from .trusted import PRIMITIVES, Refused, without_docstring, without_trusted

_OPERATORS = {ast.Add: "add", ast.Sub: "subtract", ast.Mult: "multiply", ast.MatMult: "matmul"}
# The calls that can be translated are listed by name and number of arguments.
_CALLS = {
    **{("len", 1): "len", ("range", 1): "range", ("minus", 2): "subtract"},
    **{("dot", 2): "np_dot", ("outer", 2): "np_outer", ("kron", 2): "np_kron"},
    **{("zeros", 1): "zeros1", ("zeros", 2): "zeros2", ("clip", 2): "clip"},
    **{("vec", 1): "to_vec", ("unvec", 3): "from_vec", ("solve", 2): "solve"},
}
# These operations never return NumPy's integers, which could wrap round.
_WIDENING = {"np_dot", "np_kron", "solve"}
_TYPES = {"Scalar", "Vector", "Matrix", "Rounds", "Callable", "Sequence", "int", "tuple"}
_RESERVED = {"self", "np", "Fraction", "Any", "sum", "zip", *_TYPES, *PRIMITIVES}
_RESERVED |= {name for name, _ in _CALLS}
_CHANGING = ("__init__", "update")
_HEADER = """(* Translated from paper.py. Locals are numbered in order of appearance. *)
From Coq Require Import String.
From mathcomp Require Import seq.
From MultiVAW Require Import Python.
"""


@dataclass(frozen=True)
class Translation:
    coq: str
    # This gives the parameters of each def, under a name such as "OGD.update".
    defs: dict[str, list[str]]


def translate(source: str | bytes) -> Translation:
    """The source in Coq. Anything outside the subset of docs/proved-code.md raises Refused."""
    module = _Module(without_trusted(source))
    scopes = {f"{name}'": (_Scope(module), node) for name, node in module.functions.items()}
    for owner, methods in module.classes.items():
        # Translating __init__ finds the attributes that hold learners, so it must come first.
        parts: dict[str, tuple[str, bool]] = {}
        for name in sorted(methods, key=lambda name: name != "__init__"):
            scopes[coq_name(owner, name)] = _Scope(module, owner, name, parts), methods[name]
    texts = {name: scope.definition(name, node) for name, (scope, node) in scopes.items()}
    try:
        order = list(TopologicalSorter({n: s.calls for n, (s, _) in scopes.items()}).static_order())
    except CycleError as cycle:
        raise Refused(scopes[cycle.args[1][0]][1], "recursion") from None
    defs = {
        f"{scope.owner}.{node.name}".lstrip("."): [p.arg for p in node.args.args if p.arg != "self"]
        for scope, node in scopes.values()
    }
    return Translation("\n".join([_HEADER, *map(texts.__getitem__, order)]), defs)


def coq_name(owner: str, method: str) -> str:
    """The name of a def in Coq. It has a prime, so it cannot hide an operation of Python.v."""
    return f"{owner}'{'init' if method == '__init__' else method}"


class _Module:
    """The functions, and each class's methods with those that it inherits."""

    def __init__(self, statements: list[ast.FunctionDef | ast.ClassDef]) -> None:
        self.functions: dict[str, ast.FunctionDef] = {}
        self.classes: dict[str, dict[str, ast.FunctionDef]] = {}
        self.taken = set(_RESERVED)
        for node in statements:
            # The primitives call builtins, so a def must not hide one.
            _check_free(node, node.name, {*self.taken, *dir(builtins)})
            if isinstance(node, ast.FunctionDef):
                self.functions[node.name] = node
            else:
                self.classes[node.name] = self._methods(node)
            self.taken.add(node.name)

    def _methods(self, node: ast.ClassDef) -> dict[str, ast.FunctionDef]:
        own: dict[str, ast.FunctionDef] = {}
        for method in without_docstring(node.body):
            if not isinstance(method, ast.FunctionDef):
                raise Refused(method, "a class holds only methods")
            if method.name != "__init__" or method.name in own:
                _check_free(method, method.name, {"init", *own})
            own[method.name] = method
        bases = [ast.unparse(base) for base in node.bases]
        extras = [node.keywords, node.decorator_list, getattr(node, "type_params", []), bases[1:]]
        if any(extras) or not set(bases) <= set(self.classes):
            raise Refused(node, "a class may extend one earlier class, and have no decorator")
        if not (own or bases):
            raise Refused(node, "a class needs methods")
        return {**self.classes[bases[0]], **own} if bases else own


def _check_free(node: ast.AST, name: str, taken: set[str]) -> None:
    """Refuse a name that is taken, not ASCII, or special to Python by two leading underscores."""
    if name in taken or name.startswith("__") or not name.isascii():
        raise Refused(node, f"the name {name} is taken, special or not ASCII")


def _check_annotation(node: ast.expr | None) -> None:
    """Refuse an annotation that holds more than names of types, since Python would evaluate it."""
    match node:
        case None | ast.Constant(value=None):
            pass
        case ast.Name(id=name) if name in _TYPES:
            pass
        case ast.Subscript(value=ast.Name(id="Callable" | "Sequence" | "tuple"), slice=inside):
            _check_annotation(inside)
        case ast.Tuple(elts=parts) | ast.List(elts=parts):
            for part in parts:
                _check_annotation(part)
        case _:
            raise Refused(node, "not the name of a type")


@dataclass
class _Scope:
    """The body of one function, or of one method of the class `owner`."""

    module: _Module
    owner: str = ""
    method: str = ""
    # For each attribute that holds learners, this gives their class, and whether it is a list.
    parts: dict[str, tuple[str, bool]] = field(default_factory=dict)
    # This gives each local variable its name in Coq.
    names: dict[str, str] = field(default_factory=dict)
    # This gives the class of each loop variable that holds a learner.
    learners: dict[str, str] = field(default_factory=dict)
    calls: list[str] = field(default_factory=list)

    def definition(self, name: str, node: ast.FunctionDef) -> str:
        a, body = node.args, without_docstring(node.body)
        extras = [a.posonlyargs, a.vararg, a.kwonlyargs, a.kwarg, a.defaults, node.decorator_list]
        if any(extras) or getattr(node, "type_params", None):
            raise Refused(node, "a def may have only plain parameters, and no decorator")
        for annotation in [node.returns, *(parameter.annotation for parameter in a.args)]:
            _check_annotation(annotation)
        if self.owner and [parameter.arg for parameter in a.args[:1]] != ["self"]:
            raise Refused(node, "a method's first parameter is self")
        parameters = [self.bind(p, p.arg) for p in a.args[bool(self.owner) :]]
        if self.owner and self.method != "__init__":
            parameters.insert(0, "self")
        if not parameters:
            raise Refused(node, "a def needs a parameter")
        # Binding each parameter to itself stops the call at once if an argument is an Error.
        steps = [(parameter, parameter) for parameter in parameters]
        if self.method == "__init__":
            steps.append(("self", "Object [::]"))
        if self.method in _CHANGING:
            steps += [step for statement in body for step in self.statement(statement)]
            result = "self"
        else:
            steps += [step for statement in body[:-1] for step in self.statement(statement)]
            if not (body and isinstance(body[-1], ast.Return) and body[-1].value):
                raise Refused(body[-1] if body else node, "this def must end by returning a value")
            result = self.value(body[-1].value)
        lets = "".join(f"  let! {local} := {term} in\n" for local, term in steps)
        return f"Definition {name} {{R}} ({' '.join(parameters)} : value R) :=\n{lets}  {result}.\n"

    def bind(self, node: ast.AST, name: str) -> str:
        if name in self.module.taken or name in self.names:
            raise Refused(node, f"the name {name} is taken")
        return self.names.setdefault(name, f"v{len(self.names)}")

    def statement(self, node: ast.stmt) -> list[tuple[str, str]]:
        """The statement as a list of assignments, each a name in Coq and its new value."""
        match node:
            case ast.Assign(targets=[ast.Attribute(ast.Name("self"), part)], value=value) if (
                self.method == "__init__" and (made := self.construction(value))
            ):
                step = self.assign(node.targets[0], made[0])
                self.parts[part] = made[1], isinstance(value, ast.ListComp)
                return [step]
            case ast.Assign(targets=[ast.Tuple(elts=targets)], value=value):
                steps = [("values", self.value(value))]
                for i, target in enumerate(targets):
                    steps.append(self.assign(target, f"(unpack {len(targets)} {i} values)"))
                if targets:
                    return steps
            case ast.Assign(targets=[target], value=value):
                return [self.assign(target, self.value(value))]
            case ast.Expr(
                ast.Call(
                    ast.Attribute(ast.Attribute(ast.Name("self"), part) as whose, "update")
                ) as call
            ) if self.method == "update" and (found := self.learner(whose)):
                return [("self", f'setattr self "{part}" {self.invoke(call, *found, "update")}')]
            case ast.For(
                target=ast.Tuple([ast.Name(run), _]),
                iter=ast.Call(args=[ast.Attribute(ast.Name("self"), part), _]),
                body=[ast.Expr(ast.Call(ast.Attribute(ast.Name(whose), "update")) as call)],
                orelse=[],
            ) if self.method == "update" and whose == run:
                inner, loop = self.loop(node.target, node.iter)
                # The body may not use self, because Python would see it half updated.
                inner.owner = ""
                if run in inner.learners:
                    body = inner.invoke(call, inner.learners[run], inner.names[run], "update")
                    return [("self", f'setattr self "{part}" {loop.format(body)}')]
        raise Refused(node, "not a statement of the subset")

    def assign(self, target: ast.expr, term: str) -> tuple[str, str]:
        match target:
            case ast.Name(id=name):
                return self.names.get(name) or self.bind(target, name), term
            case ast.Attribute(ast.Name("self"), name) if self.method in _CHANGING:
                _check_free(target, name, {*self.module.classes[self.owner], *self.parts})
                return "self", f'setattr self "{name}" {term}'
        raise Refused(target, "only a local, or in __init__ and update an attribute, is assigned")

    def construction(self, node: ast.expr) -> tuple[str, str] | None:
        """If this makes a learner or a list of them, its term in Coq and their class."""
        match node:
            case ast.Call(ast.Name(name)) if name in self.module.classes:
                return self.invoke(node, name, "", "__init__"), name
            case ast.ListComp(ast.Call(ast.Name(name)) as call) if name in self.module.classes:
                inner, loop = self.comprehension(node)
                return loop.format(inner.invoke(call, name, "", "__init__")), name
        return None

    def learner(self, node: ast.expr) -> tuple[str, str] | None:
        """The class and the Coq term, if this names one learner."""
        match node:
            case ast.Name("self") if self.owner and self.method != "__init__":
                return self.owner, "self"
            case ast.Name(name) if name in self.learners:
                return self.learners[name], self.names[name]
            case ast.Attribute(ast.Name("self"), part) if self.owner and part in self.parts:
                owner, is_list = self.parts[part]
                return None if is_list else (owner, f'(getattr self "{part}")')
        return None

    def invoke(self, node: ast.Call, owner: str, receiver: str, method: str) -> str:
        if method not in self.module.classes[owner]:
            raise Refused(node, f"{owner} has no method {method}")
        wanted = len(self.module.classes[owner][method].args.args) - 1
        self.calls.append(coq_name(owner, method))
        return self.apply(node, f"{self.calls[-1]} {receiver}".strip(), wanted)

    def apply(self, node: ast.Call, function: str, wanted: int) -> str:
        if node.keywords or len(node.args) != wanted:
            raise Refused(node, f"this call takes {wanted} arguments, by position")
        argument = self.value_or_eye if function in _WIDENING else self.value
        return f"({' '.join([function, *map(argument, node.args)])})"

    def value_or_eye(self, node: ast.expr) -> str:
        """Like `value`, but allows `eye`, whose int64 the caller must widen before it can wrap."""
        match node:
            case ast.Call(ast.Name("eye")):
                return self.apply(node, "eye", 1)
        return self.value(node)

    def comprehension(self, node: ast.ListComp | ast.GeneratorExp) -> tuple["_Scope", str]:
        match node.generators:
            case [ast.comprehension(target, source, ifs=[], is_async=0)]:
                return self.loop(target, source)
        raise Refused(node, "a comprehension has one for, and no if")

    def loop(self, target: ast.expr, source: ast.expr) -> tuple["_Scope", str]:
        """The scope of the body, and the loop with {} in the body's place."""
        match target, source:
            case ast.Name(name), _:
                pairs = [(name, source)]
            case ast.Tuple([ast.Name(p), ast.Name(q)]), ast.Call(
                ast.Name("zip"), [ps, qs], [ast.keyword("strict", ast.Constant(True))]
            ):
                pairs = [(p, ps), (q, qs)]
            case _:
                raise Refused(target, "a loop is over one sequence, or zip(a, b, strict=True)")
        inner, terms = replace(self, names=dict(self.names), learners=dict(self.learners)), []
        variables = " ".join(inner.bind(target, name) for name, _ in pairs)
        for name, sequence in pairs:
            match sequence:
                case ast.Attribute(ast.Name("self"), part) if self.owner and part in self.parts:
                    inner.learners[name] = self.parts[part][0]
                    terms.append(f'(getattr self "{part}")')
                case _:
                    terms.append(self.value(sequence))
        return inner, f"(each{len(pairs)} (fun {variables} => {{}}) {' '.join(terms)})"

    def value(self, node: ast.expr) -> str:
        """The term in Coq for an expression that changes nothing, and that is not a learner."""
        match node:
            case ast.Constant(value=int(number)) if type(number) is int and number <= 1000:
                # Coq counts in unary, which is why a large constant is refused.
                return f"(Int {number})"
            case ast.Name(name) if name in self.names and name not in self.learners:
                return self.names[name]
            case ast.Attribute(ast.Name("self"), name) if self.owner:
                _check_free(node, name, {*self.module.classes[self.owner], *self.parts})
                return f'(getattr self "{name}")'
            case ast.Attribute(array, "T"):
                return f"(transpose {self.value(array)})"
            case ast.Subscript(ast.Attribute(array, "shape"), i) if ast.unparse(i) == "1":
                return f"(width {self.value(array)})"
            case ast.Subscript(array, ast.Tuple([ast.Constant(None), ast.Slice(None, None, None)])):
                return f"(as_row {self.value(array)})"
            case ast.Call(ast.Name("eye")):
                raise Refused(node, "int64 could wrap round here; pass it to dot or solve")
            case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
                is_widened = isinstance(right, ast.Call) and ast.unparse(right.func) == "dot"
                first = self.value_or_eye(left) if is_widened else self.value(left)
                return f"({_OPERATORS[type(operator)]} {first} {self.value(right)})"
            case ast.Tuple(elts=parts):
                return f"(pack [:: {'; '.join(map(self.value, parts))}])"
            case ast.ListComp(elt=element):
                inner, loop = self.comprehension(node)
                return loop.format(inner.value(element))
            case ast.Call(ast.Name("sum"), [ast.GeneratorExp(elt=element) as terms], []):
                inner, loop = self.comprehension(terms)
                return f"(sum {loop.format(inner.value(element))})"
            case ast.Call(function, [ast.ListComp(ast.Call(ast.Attribute(_, "predict")))]) if (
                # Only a list of forecasts is allowed, since other numbers could become int64.
                ast.unparse(function) == "np.array"
            ):
                return self.apply(node, "np_array", 1)
            case ast.Call(ast.Name("pinv"), [S], [ast.keyword("like", like)]):
                return f"(pseudoinverse {self.value(S)} {self.value(like)})"
            case ast.Call(function, arguments):
                return self.call(node, function, len(arguments))
        raise Refused(node, "not an expression of the subset")

    def call(self, node: ast.Call, function: ast.expr, count: int) -> str:
        if known := _CALLS.get((ast.unparse(function), count)):
            return self.apply(node, known, count)
        match function:
            case ast.Name(name) if name in self.module.functions:
                self.calls.append(f"{name}'")
                return self.apply(node, f"{name}'", len(self.module.functions[name].args.args))
            case ast.Attribute(whose, method) if (
                (found := self.learner(whose))
                and method in self.module.classes[found[0]]
                and method not in _CHANGING
            ):
                return self.invoke(node, *found, method)
            case ast.Name(name) if name in self.names:
                return self.apply(node, f"call {self.value(function)}", 1)
            case ast.Attribute(ast.Name("self")):
                return self.apply(node, f"call {self.value(function)}", 1)
        raise Refused(node, "an unknown call, or one that would make or change a learner here")
