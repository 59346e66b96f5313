"""`parametrize_with_checks` passes right classes, and names what is wrong with others."""

import os
import re
import subprocess
import sys
from fnmatch import fnmatchcase
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import plain_classes as plain
import pytest

import multivaw
from multivaw import paper
from proofs_check import parametrize_with_checks

MANUAL = (Path(__file__).parents[2] / "docs/your-code.md").read_text(encoding="utf-8")


def parameters(learners, **options):
    return {p.id: p for p in parametrize_with_checks(learners, **options).args[1]}


def faults(learners, pattern="*", **options):
    """The message of each check that matches the pattern and fails."""
    chosen = [p for id, p in parameters(learners, **options).items() if fnmatchcase(id, pattern)]
    assert chosen
    found = {}
    for parameter in (p for p in chosen if not p.marks):
        try:
            parameter.values[0]()
        except AssertionError as error:
            found[parameter.id] = str(error)
    return found


def skipped(learners, **options):
    return {id: p.marks[0].args[0] for id, p in parameters(learners, **options).items() if p.marks}


@parametrize_with_checks(paper)
def test_paper_py(check):
    check()


def test_paper_py_in_fractions():
    assert faults({"VAW": paper.VAW, "MetaVAW": paper.MetaVAW}, "[cp]*", exact=True) == {}
    assert faults({"MetaVAW": paper.MetaVAW}, "sound-*", exact=True) == {}


def test_the_manuals_lines_run_outside_the_project_without_the_forecaster(tmp_path):
    test, module = re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL)[:2]
    (tmp_path / "test_mine.py").write_text(test, encoding="utf-8")
    (tmp_path / "mine.py").write_text(module, encoding="utf-8")
    blocking = "import sys\nsys.modules.update(pandas=None, multivaw_forecast=None)\n"
    (tmp_path / "conftest.py").write_text(blocking, encoding="utf-8")
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider"]
    environment = os.environ | {"PYTEST_ADDOPTS": ""}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    assert re.search(r"\d+ passed, \d+ skipped", done.stdout)[0] in MANUAL


@pytest.mark.parametrize(
    ("name", "wrong"),
    [("MultiVAW", plain.Ridge), ("VAW", plain.ScalarRidge), ("MultiVAWOHF", plain.RidgeOHF)],
)
def test_ridge_breaks_both_bounds(name, wrong):
    found = faults({name: wrong}, "[tc]*")
    assert list(found) == [f"theorem_1-{name}", f"corollary_2-{name}"]
    for message in found.values():
        assert re.search(r"regret \S+ > bound \S+ at", message)
        assert len(message.splitlines()) < 16


def test_the_search_finds_what_the_drawn_games_miss():
    found = faults({"MultiVAW": plain.OnePercentOff}, "[tc]*")
    assert list(found) == ["theorem_1-MultiVAW", "corollary_2-MultiVAW"]
    assert all("Certified" in message for message in found.values())


def test_the_manual_shows_a_real_failure():
    assert faults({"MultiVAW": plain.Ridge}, "theorem_1*")["theorem_1-MultiVAW"] in MANUAL


@pytest.mark.parametrize(
    ("learners", "ids"),
    [
        ({"MultiVAWOHF": plain.WrongOrder}, ["MultiVAWOHF"]),
        ({"MetaVAW": plain.Unprojected}, ["MetaVAW"]),
        ({"MetaVAW": plain.Unprojected, "MultiVAW": plain.MultiVAW}, ["MultiVAW"]),
        ({"MetaVAW": plain.MetaVAW, "MultiVAW": plain.OnePercentOff}, ["MultiVAW"]),
    ],
)
def test_proposition_3_compares_the_sides_that_were_given(learners, ids):
    assert list(faults(learners, "proposition_3*")) == [f"proposition_3-{id}" for id in ids]


@pytest.mark.parametrize("wrong", [plain.Lagging, plain.Inflated, plain.Clipped])
def test_a_slightly_wrong_formula_fails_and_is_not_called_unsound(wrong):
    found = faults({"MultiVAW": wrong}, "[fs]*")
    assert list(found) == ["formula-MultiVAW"]
    assert "expected" in found["formula-MultiVAW"]


def test_a_late_nan_is_found_behind_a_wrong_number():
    class Both(plain.LateNaN, plain.Inflated):
        pass

    assert "NaN" in faults({"MultiVAW": Both}, "*finite")["sound-MultiVAW-finite"]


@pytest.mark.parametrize(
    ("name", "wrong", "id", "words"),
    [
        ("MultiVAW", plain.OverwritesY, "writes_nothing", "update wrote into the caller's y"),
        ("MultiVAW", plain.OverwritesLambda, "writes_nothing", "wrote into the caller's Λ"),
        ("MetaVAW", plain.OverwritesS, "writes_nothing", "constructor wrote into the caller's S"),
        ("MetaVAW", plain.ReusesItsOutput, "writes_nothing", "the caller's earlier forecast"),
        ("MultiVAW", plain.KeepsHistory, "keeps_no_arrays", "without a copy"),
        ("VAW", plain.CachesByReference, "keeps_no_arrays", "without a copy"),
        ("MultiVAW", plain.SharesItsSums, "shares_no_state", "two live learners"),
        ("MetaVAW", plain.SharesItsProjection, "shares_no_state", "two live learners"),
        ("MultiVAW", plain.LearnsInPredict, "predict_changes_nothing", "predict changes"),
    ],
)
def test_each_kind_of_unsoundness_fails_its_own_check(name, wrong, id, words):
    found = faults({name: wrong}, "sound-*")
    assert list(found) == [f"sound-{name}-{id}"]
    assert words in found[f"sound-{name}-{id}"]


@pytest.mark.parametrize(
    ("predict", "words"),
    [
        (lambda self, x: {}["key"], "predict raised KeyError: 'key' (test_your_code.py, line"),
        (lambda self, x: np.nan, "NaN"),
        (lambda self, x: None, "must return real numbers, not None"),
        (lambda self, x: np.zeros((1, 1)), "not an array of shape (1, 1)"),
    ],
)
def test_a_class_that_cannot_play_passes_no_check(predict, words):
    learners = {"VAW": type("Broken", (plain.VAW,), {"predict": predict})}
    found = faults(learners)
    assert found.keys() == parameters(learners).keys() - skipped(learners).keys()
    assert all(words in message for message in found.values())


def test_exact_refuses_floats():
    class Rounding(paper.VAW):
        def predict(self, x):
            return float(super().predict(x))

    assert "must hold Fractions" in faults({"VAW": Rounding}, "t*", exact=True)["theorem_1-VAW"]


def test_the_manuals_wrapper_of_rotations_passes_with_stable():
    example = {}
    exec(re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL)[2], example)
    (mark,) = example["test_theory"].pytestmark
    assert "stable-MultiVAW" in [parameter.id for parameter in mark.args[1]]
    for parameter in (p for p in mark.args[1] if not p.marks):
        parameter.values[0]()


def test_stable_fails_formula_4_and_passes_the_library():
    library = {
        "MultiVAW": lambda Lambda, d: multivaw.MultiVAW(Lambda),
        "VAW": lambda lam, d: multivaw.VAW(lam),
        "MultiVAWOHF": lambda Lambda, dm: multivaw.MultiVAWOHF(Lambda),
        "MetaVAW": lambda S, lam, m: multivaw.MetaVAW(S, lam),
    }
    assert faults(library, "stable*", stable=True) == {}
    assert list(faults(paper, "stable*", stable=True)) == [f"stable-{name}" for name in library]
    assert "nothing is rounded" in skipped(paper, stable=True, exact=True)["stable"]


def test_lacks_spares_a_class_what_it_names_and_no_more():
    learners = {"MultiVAW": plain.OneScalar}
    assert faults(learners, "[tf]*", lacks=["matrices", "schedules"]) == {}
    assert faults(learners, "formula*", lacks="matrices")
    assert faults(learners, "formula*", lacks=["schedules"])


def test_a_check_that_cannot_apply_is_skipped_with_the_reason():
    assert skipped(paper) == {}
    assert "is about MultiVAW" in skipped({"MetaVAW": plain.MetaVAW})["theorem_1"]
    assert "needs MetaVAW" in skipped(SimpleNamespace(VAW=plain.VAW))["proposition_3"]
    assert "lacks matrices" in skipped(plain, lacks="matrices")["proposition_3-MultiVAW"]
    assert "proposition_3-MetaVAW" in parameters(plain, lacks="matrices")


def test_the_seed_decides_the_games():
    def message(seed):
        return faults({"MetaVAW": plain.Unprojected}, "prop*", seed=seed)

    assert message(1) == message(1) != message(2)


@pytest.mark.parametrize(
    ("learners", "options", "words"),
    [
        ({}, {}, "nothing to check"),
        (np, {}, "nothing to check"),
        (plain.MultiVAW, {}, "nothing to check"),
        ({"FTRL": paper.FTRL}, {}, "nothing to check"),
        ({"VAW": plain.VAW, "MetaVaw": plain.MetaVAW}, {}, "is it MetaVAW?"),
        (SimpleNamespace(VAW=plain.VAW, MultiVAW_OHF=plain.MultiVAWOHF), {}, "is it MultiVAWOHF?"),
        ({"VAW": plain.VAW, "Mine": plain.MetaVAW}, {}, "'Mine' is not the name of a learner"),
        ({"VAW": plain.VAW(1, 1)}, {}, "must be a class"),
        (multivaw, {}, "MultiVAW must take (Lambda, d)"),
        (plain, {"lacks": ["matrix"]}, "lacks may list"),
        (plain, {"lacks": None}, "lacks may list"),
        (plain, {"seed": 0.5}, "whole number"),
    ],
)
def test_bad_arguments_are_refused_at_once(learners, options, words):
    with pytest.raises(ValueError, match=re.escape(words)):
        parametrize_with_checks(learners, **options)
