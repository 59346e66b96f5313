"""Print the documented interface of the installed release, for the folder `signatures`.

    python tests/project/record_signatures.py > tests/project/signatures/COMMIT.json

A record is made once, by the release's own code, and is never changed.
"""

import argparse
import importlib
import inspect
import json
import pkgutil
from contextlib import suppress
from unittest import mock

import multivaw

# All that these modules export is documented. A module without `__all__` exports what it defines.
MODULES = [
    *("multivaw", "multivaw.paper", "multivaw.rotations", "multivaw.bounds"),
    *("multivaw_forecast", "multivaw_forecast.engine", "multivaw_forecast.employment"),
    *("proofs_check", "proofs_check.conformance", "proofs_check.datasets"),
]
# The manual also uses these names of proofs_check.
NAMES = {
    "accuracy.forms": ["default_forms", "WOODBURY", "NORMAL_EQUATIONS"],
    "accuracy.measuring": ["measure"],
    "accuracy.problems": ["long_run"],
    "adversaries.refutation": ["attacked", "Counterexample.in_words", "Counterexample.save"],
    "adversaries.strategies": ["games"],
    "core.evidence": ["require", "Context", "Outcome"],
    "core.games": ["Game", "play"],
    "core.implementation": ["Implementation"],
    "core.learner_list": ["ListedLearner"],
    "core.registry": ["Claim"],
    "oracle.definitions": ["ftrl"],
    "oracle.exact": ["squared_norm"],
}
COMMANDS = {"proofs-check": "proofs_check.cli", "multivaw": "multivaw_forecast.cli"}


def parameters(thing):
    """[name, kind, default] for each parameter, or None for what cannot be called."""
    try:
        signature = inspect.signature(thing)
    except (TypeError, ValueError):
        return None
    return [[p.name, p.kind.name, default_of(p)] for p in signature.parameters.values()]


def default_of(parameter):
    if parameter.default is parameter.empty:
        return None
    plain = isinstance(parameter.default, int | float | str | tuple | None)
    return repr(parameter.default) if plain else "an object"


def documented_names():
    yield from (f"proofs_check.{module}:{name}" for module in NAMES for name in NAMES[module])
    # The manual names the module of each learner, so it may be imported from there.
    for name in multivaw.__all__:
        if callable(thing := getattr(multivaw, name)):
            yield f"{thing.__module__}:{name}"
    for name in MODULES:
        with suppress(ModuleNotFoundError):  # Not every release has every module.
            module = importlib.import_module(name)
            own = [k for k, v in vars(module).items() if getattr(v, "__module__", "") == name]
            exported = getattr(module, "__all__", own)
            yield from (f"{name}:{each}" for each in exported if not each.startswith("_"))


def signatures():
    found = {}
    for name in documented_names():
        with suppress(ModuleNotFoundError, AttributeError):
            thing = pkgutil.resolve_name(name)
            found[name] = parameters(thing)
            if inspect.isclass(thing) and not issubclass(thing, BaseException | tuple):
                for member in (each for each in dir(thing) if not each.startswith("_")):
                    found[f"{name}.{member}"] = parameters(getattr(thing, member))
    return found


def flags():
    """Each subcommand, option and choice of the two commands, as a user would type it."""

    def walk(words, parser):
        for action in parser._actions:
            for option in action.option_strings:
                yield f"{words} {option}"
                yield from (f"{words} {option} {choice}" for choice in action.choices or ())
            if isinstance(action.choices, dict):
                for word, inner in action.choices.items():
                    yield from walk(f"{words} {word}", inner)

    for command, module in COMMANDS.items():
        parsing = mock.patch.object(argparse.ArgumentParser, "parse_args", autospec=True)
        with parsing as parse_args, suppress(SystemExit):
            parse_args.side_effect = SystemExit
            importlib.import_module(module).main([])
        yield from walk(command, parse_args.call_args.args[0])


if __name__ == "__main__":
    lines = ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in sorted(signatures().items()))
    print(
        f'{{"format": 1,\n"flags": {json.dumps(sorted(flags()))},\n"signatures": {{\n{lines}\n}}}}'
    )
