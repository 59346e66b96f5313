"""What the translator of rotations.py refuses and ignores. None of this needs Coq."""

import ast

import pytest

from multivaw import rotations
from proofs_check.claims.code import rotations as claims
from proofs_check.coq.rotations import layer
from proofs_check.coq.rotations.translate import Refused, translate
from proofs_check.core.evidence import Context, Refuted

SOURCE = layer.installed().decode()


def assert_refused(source):
    """On the line that is marked with #!"""
    with pytest.raises(Refused) as refusal:
        translate(source)
    assert refusal.value.line == source[: source.index("#!")].count("\n") + 1


def with_body(body):
    lines = "".join(f"    {line}\n" for line in body.split("\n"))
    return f"{SOURCE}\ndef f(a: Scalar, n: int, v: Vector, root: Root) -> Any:\n{lines}    return a"


def test_what_the_refused_examples_are_made_of_is_accepted():
    body = "w = list(v)\nfor i in range(n):\n w[i] = root(a / v[i])\n w.append(-a)"
    assert "Definition f'" in translate(with_body(body))


@pytest.mark.parametrize(
    "body",
    [
        "a = a ** a #!",
        "a = a + 1.0 #!",
        "a = a + 0 #!",
        "a += a #!",
        "a = b = a #!",
        "a = math.hypot(a, a) #!",
        "a = sum(v) #!",
        "a = v[-1] #!",
        "w = v[n:] #!",
        "w = range(n) #!",
        "w = [b for b in v if b] #!",
        "w = [b for b in v for c in v] #!",
        "w = zeros(n=n) #!",
        "a = a if a else a #!",
        "a = unknown #!",
        "len = a #!",
        "zeros = a #!",
        "λ = a #!",
        "global zeros #!",
        "self.z = a #!",
        "while a: #!\n a = a",
        "if a != a: #!\n a = a",
        "if a > a: #!\n raise ValueError('no')",
        "if n != n: #!\n raise ValueError((yield))",
        "for b in v: #!\n a = b\nelse:\n a = a",
        "for b in v:\n break #!",
        "for b in v:\n return b #!",
    ],
)
def test_other_statements_and_expressions_are_refused(body):
    assert_refused(with_body(body))


@pytest.mark.parametrize(
    "body",
    [
        "for a in v: #!\n n = n",
        "for b in v:\n n = n\na = b #!",
        "for b in v:\n c = b\na = c #!",
        "for b in v:\n a = c #!\n c = b",
    ],
)
def test_no_variable_leaks_out_of_a_pass_of_a_loop(body):
    assert_refused(with_body(body))


@pytest.mark.parametrize(
    "body",
    [
        "w = v #!",
        "w = (v, a) #!",
        "w = zeros(n) #!\nw[n] = a",
        "w = []\nw = zeros(n) #!\nw.append(a)",
        "w = list(v)\nalias = w #!\nw[n] = a",
        "w = list(v)\nW = []\nW.append(w) #!\nw[n] = a",
        "w = list(v)\nW = [w for _ in v] #!\nw[n] = a",
        "w = list(v)\nW = [*v, w] #!\nw[n] = a",
        "w = list(v)\nfor b in w: #!\n w[n] = b",
        "w = list(v)\nfor b in reversed(w): #!\n w.append(b)",
        "W = [zeros(n) for _ in v]\nW[n][n] = a #!",
        "W = [zeros(n) for _ in v]\nW[n].append(a) #!",
        "W = [zeros(n) for _ in v]\nfor w in W: #!\n w[n] = a",
    ],
)
def test_a_list_that_is_changed_or_lent_gets_no_second_name(body):
    assert_refused(with_body(body))


@pytest.mark.parametrize(
    "addition",
    [
        "import os #!",
        "zeros = rotate #!",
        "class Other: pass #!",
        "def zeros(n: int): return n #!",
        "def len(n: int): return n #!",
        "def f(n: int): return f(n) #!",
        "def f(n): return n #!",
        "def f(n: int = 1): return n #!",
        "def f(*n: int): return n #!",
        "@zeros\ndef f(n: int): return n #!",
        "def f(v: Vector): return v #!",
        "def f(v: Vector, a: Scalar): #!\n v.append(a)\n return a",
        "def f(n: int): #!\n m = n",
    ],
)
def test_other_definitions_are_refused(addition):
    assert_refused(f"{SOURCE}\n{addition}\n")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("import math\n", "import cmath as math #!\n"),
        ("class MultiVAW:", "class MultiVAW(list): #!"),
        ("class MultiVAW:", "class MultiVAW: #!\n    def __getattribute__(self, n: int): return n"),
        ("= math.sqrt) -> None:", "= math.exp) -> None: #!"),
        ("return y_hat", "self.z = y_hat #!\n        return y_hat"),
        ("self.R, self.z = R, z", "self.R, self.z = R, y #!"),
        ("self.R, self.z = R, z", "self.R, self.other = R, z #!"),
        ("self.R, self.z = R, z", "self.z.append(z) #!"),
        ("zeros(d), sqrt", "zeros(d), sqrt; self.predict = sqrt #!"),
    ],
)
def test_other_classes_are_refused(old, new):
    assert SOURCE.count(old) == 1
    assert_refused(SOURCE.replace(old, new))


def test_layout_and_comments_do_not_change_the_translation():
    assert translate(ast.unparse(ast.parse(SOURCE))) == translate(SOURCE)


def test_a_file_outside_the_subset_fails_also_without_coq(monkeypatch):
    monkeypatch.setattr(layer, "installed", SOURCE.replace("a * a", "a**2").encode)
    with pytest.raises(Refused, match=r"rotations.py, line \d+: .*a \*\* 2"):
        claims.this_file_runs(Context(coq=False))


@pytest.mark.parametrize(
    ("owner", "name"), [(rotations, "zeros"), (rotations.MultiVAW, "update")], ids=["def", "method"]
)
def test_a_patched_module_is_not_the_file(owner, name, monkeypatch):
    claims.this_file_runs(Context(coq=False))
    monkeypatch.setattr(owner, name, lambda *arguments: [])
    with pytest.raises(Refuted, match=rf"rotations\..*{name} is not what the file says"):
        claims.this_file_runs(Context(coq=False))
