"""`help` explains every public name, and its examples print what they show."""

import doctest
import inspect
import re
import sys

import pytest

import multivaw
from multivaw import bounds

EXPORTED = {
    name: getattr(module, name)
    for module in (multivaw, bounds)
    for name in module.__all__
    if name != "bounds"
}
METHODS = {
    f"{name}.{attribute}": member
    for name, owner in EXPORTED.items()
    if inspect.isclass(owner)
    for attribute, member in inspect.getmembers(owner)
    if not attribute.startswith("_") or attribute == "__call__"
    if "mutmut" not in attribute  # Mutation testing adds copies of each method.
    if inspect.isfunction(member) or isinstance(member, property)
}
PUBLIC = EXPORTED | METHODS
LEARNERS = [name for name, value in EXPORTED.items() if hasattr(value, "predict")]
MODULES = sorted({value.__module__ for value in EXPORTED.values()})


def left_unexplained(value):
    """What the docstring lacks. A parameter is named in backquotes, or on a line of its own."""
    if not value.__doc__:
        return ["everything"]
    if isinstance(value, property):
        return []
    missing = [
        name
        for name in inspect.signature(value).parameters
        if name != "self" and not re.search(rf"`{name}`|^ *{name}$", value.__doc__, re.MULTILINE)
    ]
    checks_its_input = value is not bounds.Bound
    return missing + ["refusals"] * (checks_its_input and "ValueError" not in value.__doc__)


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_explains_its_parameters_and_refusals(name):
    assert left_unexplained(PUBLIC[name]) == []


def test_a_poor_docstring_is_noticed():
    class Undocumented(multivaw.MultiVAW):
        def predict(self, X, level):
            """Forecast from `X`, at some level."""

    assert left_unexplained(Undocumented) == ["everything"]
    assert left_unexplained(Undocumented.predict) == ["level", "refusals"]


@pytest.mark.parametrize("name", LEARNERS)
def test_a_learner_has_an_example_of_a_whole_round(name):
    examples = doctest.DocTestParser().get_examples(EXPORTED[name].__doc__)
    source = "".join(example.source for example in examples)
    assert all(call in source for call in (f"{name}(", ".update(", ".predict("))


@pytest.mark.parametrize("module", MODULES)
def test_the_examples_print_what_they_show(module):
    failed, attempted = doctest.testmod(sys.modules[module])
    assert failed == 0 < attempted
