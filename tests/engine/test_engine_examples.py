"""The examples in the engine's docstrings print what they say."""

import doctest
import inspect

import pytest

from multivaw_forecast import engine

PUBLIC = [getattr(engine, name) for name in engine.__all__]


@pytest.mark.parametrize("name", ["backtest", "Engine", "Leafwise", "Projection", "best_linear"])
def test_the_example_in_the_docstring_runs(name):
    public = getattr(engine, name)
    example = doctest.DocTestParser().get_doctest(public.__doc__, {name: public}, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert (failed, attempted > 0) == (0, True)


@pytest.mark.parametrize("public", PUBLIC, ids=engine.__all__)
def test_all_that_is_public_has_a_docstring(public):
    members = vars(public).items() if inspect.isclass(public) else []
    methods = [member for name, member in members if name[0] != "_" and "mutmut" not in name]
    assert [thing for thing in [public, *methods] if not thing.__doc__] == []
