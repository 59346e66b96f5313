"""What the translator refuses and ignores, and the checks on what it trusts. None needs Coq."""

import ast
import re

import numpy as np
import pytest
from code_edits import LAST_OF_UPDATE, SOURCE, edited, flipped_signs, swapped

import multivaw
from multivaw import paper
from proofs_check.claims.code import proved_code
from proofs_check.coq.code import layer
from proofs_check.coq.code.translate import translate
from proofs_check.coq.code.trusted import PRIMITIVES, Refused
from proofs_check.core.evidence import Context, Failed, Refuted


def assert_refused(source):
    """On the line that is marked with #!"""
    with pytest.raises(Refused) as refusal:
        translate(source)
    line = source[: source.index("#!")].count("\n") + 1
    assert str(refusal.value).startswith(f"paper.py, line {line}: ")


@pytest.mark.parametrize(
    "addition",
    [
        "import os #!",
        "import numpy as np #!",
        "from fractions import Fraction as solve #!",
        "solve = inv #!",
        "Matrix = Any #!",
        "MultiVAW.predict = FTRL.predict #!",
        "del FTRL #!",
        "print(1) #!",
        "'a second docstring' #!",
        "if True: #!\n def f(v): return v",
        "def inv(A): return A #!",
        "def solve(A, B): return B #!",
        "def dot(A, B): return B #!",
        "def vec(M): return M #!",
        "class New: 'No methods.' #!",
        "def abs(v): return v #!",
        "def np(v): return v #!",
        "def Fraction(v): return v #!",
        "def __getattr__(name): return name #!",
        "async def f(v): return v #!",
        "@inv\ndef f(v): return v #!",
        "def f(v=1): return v #!",
        "def f(*v): return v #!",
        "def f(v, *, w): return v #!",
        "def f(v: exec('1')): return v #!",
        "def f(v) -> Sequence[(inv := 1)]: return v #!",
        "def f(solve): return solve #!",
        "def f(len): return len #!",
        "def f(v): return f(v) #!",
        "def f(v):\n return v #!\n return v",
        "def f(v):\n w = v #!",
        "def f(v): return self.A #!",
        "def f(v): return VAW(v, 1) #!",
        "class VAW: #!\n def f(self): return 1",
        "class New(dict): #!\n def f(self): return 1",
        "class New(VAW, OGD): #!\n def f(self): return 1",
        "class New(metaclass=VAW): #!\n def f(self): return 1",
        "@inv\nclass New: #!\n def f(self): return 1",
        "class New:\n t = 1 #!",
        "class New:\n def __setattr__(self, a, b): return a #!",
        "class New:\n def f(self): return 1\n def f(self): return 2 #!",
        "class New:\n def f(this): return 1 #!",
        "class New(VAW):\n def predict(self, x):\n  self.b = x #!\n  return x",
        "class New(VAW):\n def predict(self, x): return self.update(x, x) #!",
        "class New(VAW):\n def predict(self, x): return self #!",
        "class New(VAW):\n def predict(self, x): return super().predict(x) #!",
        "class New(MatrixVAW):\n def f(self, x):\n  self.learner.update(x, x) #!\n  return x",
        "class New(MatrixVAW):\n def f(self): return self.learner #!",
        "class New(MatrixVAW):\n def update(self, x): self.learner = x #!",
        "class New(MatrixVAW):\n def update(self, x): self.learner.b = x #!",
        "class New:\n def __init__(self, x):\n  self.a = VAW(x, 1)\n  self.b = self.a #!",
        "class New:\n def __init__(self, x): self.runs = [VAW(x, 1)] * 3 #!",
        "class New:\n def __init__(self, x): self.a = self.b = VAW(x, 1) #!",
        "class New(MetaVAWByProjection):\n def f(self): return [run for run in self.runs] #!",
        "class New(MetaVAWByProjection):\n def update(self, x, y):\n"
        "  for run, z in zip(self.runs, y, strict=True): run.update(self.predict(x), z) #!",
        "class New(MetaVAWByProjection):\n def update(self, x, y):\n"
        "  for run, x in zip(self.runs, y, strict=True): run.update(y, x) #!",
    ],
)
def test_an_addition_outside_the_subset_is_refused_with_its_line(addition):
    assert_refused(f"{SOURCE}\n{addition}\n")


@pytest.mark.parametrize(
    "statement",
    [
        "if self.t == 10_000_000: self.b = 0 * self.b",
        "self.b = self.b if self.t < 999 else y",
        "self.b = self.b * (1 - self.t // 999)",
        "self.b = self.b * (self.t != 999)",
        "self.t = self.t + 10_000_000",
        "self.b += y",
        "self.b[0] = 0",
        "X[0], z = y",
        "self.b.fill(0)",
        "z = self.b.sort()",
        "z = np.add(y, y, y)",
        "z = np.outer(y, y, self.G)",
        "z = np.outer(y, y, out=self.G)",
        "z = np.linalg.inv(X)",
        "z = 1000 * eye(1)",
        "z = eye(1)",
        "z = eye(1) + zeros(1, 1)",
        "z = dot(X, eye(1) + eye(1))",
        "z = inv(eye(1))",
        "z = np.array([w for w in y])",
        "z = np.outer(y, y)",
        "z = eval(y)",
        "z = inv(*X)",
        "z = inv(X, X)",
        "z = inv",
        "z = unknown",
        "z = 0.5",
        "z = True",
        "z = X.shape[0]",
        "z = X[:, None]",
        "z = (w := y)",
        "z = lambda: y",
        "z = (w for w in y)",
        "z = [w for w in y if w]",
        "z = [w for w, v in zip(y, y)]",
        "z = sum((w for w in y), y)",
        "z: Vector = y",
        "z, *rest = y",
        "inv = X",
        "self = X",
        "self.predict = X",
        "self.__class__ = X",
        "global solve",
        "import os",
        "return y",
        "yield y",
        "assert y",
        "while y: y = y",
        "for z in y: self.b = z",
        "def inner(): return y",
    ],
)
def test_a_statement_outside_the_subset_is_refused_with_its_line(statement):
    assert_refused(edited(LAST_OF_UPDATE, f"{LAST_OF_UPDATE}        {statement} #!\n"))


def test_an_import_cannot_be_replaced_or_dropped():
    assert_refused(edited("import numpy as np", "import cupy as np #!"))
    with pytest.raises(Failed, match="lacks: from fractions import Fraction"):
        translate(edited("from fractions import Fraction", ""))


def test_a_flipped_sign_in_a_primitive_is_refused():
    flips = [source for name, source in flipped_signs() if name in PRIMITIVES]
    assert flips
    for source in flips:
        with pytest.raises(Refused, match="this primitive has changed"):
            translate(source)


@pytest.mark.parametrize("name", PRIMITIVES)
def test_a_primitive_that_fails_in_its_ten_millionth_call_fails_the_claim(name, monkeypatch):
    tree = ast.parse(SOURCE)
    (function,) = (node for node in tree.body if getattr(node, "name", "") == name)
    fault = f"{name}.n = getattr({name}, 'n', 0) + 1\nif {name}.n == 10_000_000: return 0"
    function.body[-1:-1] = ast.parse(fault).body
    monkeypatch.setattr(layer, "installed", lambda: ast.unparse(tree).encode())
    for check in (proved_code.translated_and_proved, proved_code.this_file_runs):
        with pytest.raises(Refused, match=f"this primitive has changed.*def {name}"):
            check(Context())


def test_the_parameters_of_a_primitive_are_pinned():
    for source in (
        edited("def solve(A: Matrix, B: Matrix)", "def solve(B: Matrix, A: Matrix)"),
        swapped("unvec", "rows", "columns"),
    ):
        with pytest.raises(Refused, match="this primitive has changed"):
            translate(source)


def test_layout_comments_and_the_names_of_locals_change_nothing():
    tree = ast.parse(SOURCE)
    for function in (node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)):
        function.body[: bool(ast.get_docstring(function))] = ast.parse("'Other words.'").body
        names = [n for n in ast.walk(function) if isinstance(n, ast.Name)]
        bound = {name.id for name in names if type(name.ctx) is ast.Store}
        for name in names:
            name.id = f"θ_{name.id[::-1]}" if name.id in bound else name.id
    rewritten = re.sub(r"(?m)$", "  # a comment\n", ast.unparse(tree).replace("    ", "\t"))
    assert translate(rewritten) == translate(SOURCE)


def test_the_file_is_decoded_as_python_decodes_it():
    hidden = b"# coding: unicode_escape\n#\\nimport os\n"
    with pytest.raises(Refused, match="import os"):
        translate(hidden + ast.unparse(ast.parse(SOURCE)).encode("ascii", "ignore"))


def in_place(v, M):
    v[:] = np.clip(v, -M, M)
    return v


@pytest.mark.parametrize(
    ("name", "wrong"),
    [
        ("zeros", lambda *shape: np.zeros(shape)),
        ("eye", lambda d: np.eye(d, dtype=int)[::-1]),
        ("vec", np.ravel),
        ("dot", lambda A, B: np.dot(A, B) * 1.0),
        ("outer", lambda u, v: np.outer(v, u)),
        ("unvec", lambda v, rows, columns: v.reshape(rows, columns)),
        ("clip", np.minimum),
        ("clip", in_place),
        ("solve", lambda A, B: (B.T / A.diagonal()).T),
        ("pinv", lambda S: paper.solve(S.T @ S, S.T)),  # right unless S lacks rank
    ],
)
def test_a_wrong_primitive_is_refuted(name, wrong, monkeypatch):
    monkeypatch.setattr(paper, name, wrong)
    with pytest.raises(Refuted):
        proved_code.primitives(Context())


@pytest.mark.parametrize(
    ("owner", "name"), [(paper, "solve"), (paper, "dot"), (paper, "np"), (paper.FTRL, "update")]
)
def test_a_patched_module_is_not_the_file(owner, name, monkeypatch):
    monkeypatch.setattr(owner, name, lambda *args: None, raising=False)
    with pytest.raises(Refuted, match=f"{name} is not what the file says"):
        proved_code.this_file_runs(Context())


@pytest.mark.parametrize(
    ("name", "other"),
    [("MetaVAW", multivaw.MetaVAWByProjection), ("WoodburyVAW", multivaw.MultiVAW)],
)
def test_a_public_class_that_is_right_by_other_code_is_refuted(name, other, monkeypatch):
    monkeypatch.setattr(multivaw, name, other)
    with pytest.raises(Refuted, match=f"does not answer through paper.{name}.predict"):
        proved_code.this_file_runs(Context())


def test_a_public_class_that_alters_the_answer_or_the_settings_is_refuted(monkeypatch):
    OGD, regret = multivaw.OGD, multivaw.regret
    with monkeypatch.context() as patch:
        patch.setattr(multivaw, "OGD", lambda step, radius: OGD(step / 2, radius))
        with pytest.raises(Refuted, match="OGD differs"):
            proved_code.this_file_runs(Context())
    monkeypatch.setattr(multivaw, "regret", lambda *args: regret(*args) + 1)
    with pytest.raises(Refuted, match=r"does not answer through paper\.regret"):
        proved_code.this_file_runs(Context())
