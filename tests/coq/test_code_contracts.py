"""Each def of paper.py has a contract, and runs exactly on integers. None of this needs Coq."""

import random
import re
import types
from dataclasses import replace

import pytest
from code_edits import SOURCE, edited, swapped

from proofs_check.claims.code import proved_code
from proofs_check.coq.code import contracts, layer, runtime_checks
from proofs_check.coq.code.translate import translate
from proofs_check.core.evidence import Context, Failed

DEFS = translate(SOURCE).defs


def assert_fails(source, message, monkeypatch):
    """Both without Coq and in the sources that a build or a renewal of the pins starts from."""
    monkeypatch.setattr(layer, "installed", source.encode)
    for run in (lambda: proved_code.this_file_runs(Context()), layer.CODE.sources):
        with pytest.raises(Failed, match=message):
            run()


@pytest.mark.parametrize(
    "name", [name for name in DEFS if len(DEFS[name]) > 1 and not name.startswith("FTRL")]
)
def test_swapping_the_names_of_two_parameters_fails(name, monkeypatch):
    source = swapped(name, *DEFS[name][:2])
    assert translate(source).coq == translate(SOURCE).coq
    assert_fails(source, rf"paper\.{name} takes \(.*\), but is proved for", monkeypatch)


@pytest.mark.parametrize(
    ("source", "name"),
    [
        (f"{SOURCE}\ndef norm(v): return v", "norm"),
        (f"{SOURCE}\nclass New(VAW): 'Inherits all.'", "New.__init__"),
        (
            edited("    def update(", "    def weights(self, x): return x\n    def update("),
            "VAW.weights",
        ),
        (
            edited("    return ours", "    unused = norm(theta)\n    return ours")
            + "\ndef norm(v): return v",
            "norm",
        ),
    ],
    ids=["function", "class", "method", "called, and its answer dropped"],
)
def test_a_def_of_which_nothing_is_proved_fails(source, name, monkeypatch):
    assert_fails(source, f"nothing is proved of paper.{name}:", monkeypatch)


def test_a_learner_that_is_gone_or_does_not_predict_fails(monkeypatch):
    assert_fails(edited("class FTRL", "class Ridge"), "paper.Ridge", monkeypatch)
    with pytest.raises(Failed, match=r"paper\.py lacks inv"):
        contracts.require_covered({name: DEFS[name] for name in DEFS if name != "inv"})
    monkeypatch.setitem(contracts.LEARNERS, "VAW", replace(contracts.LEARNERS["VAW"], answers={}))
    assert_fails(SOURCE, r"what VAW\.predict returns", monkeypatch)


NARROW = {"dot": "np.dot", "outer": "np.outer", "kron": "np.kron", "minus": "np.subtract"}


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("regret", "minus(y_hat, y)"),
        ("regret", "dot(X, theta)"),
        ("VAW", "dot(x, y)"),
        ("MultiVAW", "dot(X.T, X)"),
        ("FTRL", "dot(X.T, y)"),
        ("MetaVAW", "outer(y, x)"),
        ("MultiVAWOHF", "kron(x[None, :], S)"),
        ("WoodburyVAW", "dot(X.T, y)\n"),
        ("MatrixVAW", "kron(W.T, V), vec"),
        ("KroneckerVAW", "dot(Y, W.T)"),
    ],
)
def test_an_operation_that_wraps_round_fails(name, call, monkeypatch):
    module = types.ModuleType("paper")
    exec(edited(call, re.sub(r"^\w+", lambda word: NARROW[word[0]], call)), vars(module))
    monkeypatch.setattr(runtime_checks, "paper", module)
    with pytest.raises(Failed, match=f"{name} is wrong on integer arrays"):
        runtime_checks.require_exact_on_integers(name, random.Random(0))
