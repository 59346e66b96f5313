"""Testing that what runs is the file that was translated."""

import inspect
import random
import sys
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from types import FrameType, ModuleType
from typing import Any

import numpy as np

import multivaw
from multivaw import paper

from ...core.arrays import equal, eye
from ...core.evidence import require
from .contracts import CONTRACTS, FUNCTIONS, LEARNERS, Function, Learner, Parameters
from .primitives import random_array, random_definite


def require_loaded(module: ModuleType, source: bytes) -> None:
    """Require that the imported module is this source, and that nothing has patched it."""
    fresh: dict[str, Any] = {"__name__": module.__name__}
    exec(compile(source, inspect.getfile(module), "exec", dont_inherit=True), fresh)
    loaded, expected = (dict(_contents(each, module.__name__)) for each in (vars(module), fresh))
    stem = module.__name__.rpartition(".")[2]
    for name in sorted({*loaded, *expected}):
        require(loaded.get(name) == expected.get(name), f"{stem}.{name} is not what the file says")


def _contents(namespace: dict[str, Any], module: str) -> Iterator[tuple[str, object]]:
    for name, item in namespace.items():
        if inspect.isclass(item) and item.__module__ == module:
            members = {f"{name}.{key}": member for key, member in vars(item).items()}
            yield from _contents(members, module)
        elif inspect.isfunction(item):
            yield name, (item.__code__, item.__defaults__)
        elif not name.rpartition(".")[2].startswith("__"):
            yield name, item


def _drawn(parameters: Parameters, sizes: dict[str, int], rng: random.Random) -> dict[str, Any]:
    """A random rational argument for each parameter, which meets the hypothesis of its kind."""

    def draw(kind: str, *axes: str) -> Any:
        shape = [sizes[axis] for axis in axes]
        match kind:
            case "size":
                return shape[0]
            case "positive" | "nonnegative":
                return Fraction(rng.randint(1, 9), 4)
            case "injective":
                return np.vstack([random_array(rng, shape[0] - shape[1], shape[1]), eye(shape[1])])
            case "definite":
                return random_definite(rng, *shape)
            case "schedule":
                return partial(np.multiply, random_definite(rng, *shape))
        return random_array(rng, *shape)[()] if shape else Fraction(rng.randint(1, 9), 36)

    return {name: draw(*description.split()) for name, description in parameters.items()}


def _game(
    contract: Learner | Function, rng: random.Random, rounds: int
) -> tuple[dict[str, Any], list[list[Any]]]:
    """The settings by name, and the arguments of each round."""
    d, m = rng.sample([2, 3], 2)
    sizes = {"d": d, "m": m, "dm": d * m, "n": 4, "n_t": 4, "k_t": 2}
    played = [list(_drawn(contract.round, sizes, rng).values()) for _ in range(rounds)]
    return _drawn(contract.settings, sizes, rng), played


def require_public_learner(name: str, rng: random.Random, rounds: int) -> None:
    """On rationals, the public class answers with what paper.py's returned within that call,
    and with what a learner of paper.py answers when it plays the same game by itself."""
    settings, played = _game(LEARNERS[name], rng, rounds)
    without_sizes = (value for value in settings.values() if type(value) is not int)
    public, alone = getattr(multivaw, name)(*without_sizes), getattr(paper, name)(**settings)
    # The public VAW runs paper.MultiVAW, so that it can take any regulariser.
    runs = paper.MultiVAW if name == "VAW" else type(alone)
    for *features, y in played:
        forecast = _through(runs.predict, public.predict, *features)
        require(equal(forecast, alone.predict(*features)), f"{name} differs from paper.py's")
        _through(runs.update, public.update, *features, y)
        alone.update(*features, y)


def require_public_regret(rng: random.Random, rounds: int) -> None:
    settings, played = _game(FUNCTIONS["regret"], rng, rounds)
    arguments: list[Any] = [*zip(*played, strict=True), *settings.values()]
    regret = _through(paper.regret, multivaw.regret, *arguments)
    require(regret == paper.regret(*arguments), "regret differs from paper.py's")


def require_exact_on_integers(name: str, rng: random.Random) -> None:
    """On int64 arrays near the end of their range, this def answers as it does on Fractions.

    The translated subset has no branch, so an operation that can wrap round does so in this game.
    """
    contract = CONTRACTS[name]
    settings, played = _game(contract, rng, 3)

    def answers(convert: Callable[[Any], Any]) -> Iterator[Any]:
        given = {key: _as_integers(value, convert) for key, value in settings.items()}
        rounds = [[_as_integers(value, convert) for value in each] for each in played]
        if isinstance(contract, Function):
            yield getattr(paper, name)(*zip(*rounds, strict=True), **given)
            return
        learner = getattr(paper, name)(**given)
        for *features, y in rounds:
            yield from (getattr(learner, method)(*features) for method in contract.answers)
            learner.update(*features, y)

    def entries(answer: Any) -> list[Any]:
        parts = answer if isinstance(answer, tuple) else [answer]
        return [v for part in parts for v in np.ravel(part).tolist()]

    in_int64 = answers(lambda a: a.astype(np.int64) if a.ndim else int(a[()]))
    for found, exact in zip(in_int64, answers(lambda a: a[()]), strict=True):
        is_exact = all(type(v) in (int, Fraction) for v in entries(found))
        require(is_exact and entries(found) == entries(exact), f"{name} is wrong on integer arrays")


def _as_integers(value: Any, convert: Callable[[Any], Any]) -> Any:
    """The multiple of a drawn argument that is whole and just fits int64. A size stays as it is."""
    if callable(value):
        return lambda t: _as_integers(value(t), convert)
    if type(value) is int:
        return value
    # Each denominator that is drawn divides 36.
    whole = np.asarray(value * 36, dtype=object)
    return convert(np.asarray(whole * (2**63 // (np.max(abs(whole)) + 1)), dtype=object))


def _through(inner: Callable[..., Any], outer: Callable[..., Any], *arguments: Any) -> Any:
    """Call `outer`, which must call `inner` once and hand on the result."""
    results, previous = [], sys.getprofile()

    def watch(frame: FrameType, event: str, result: object) -> None:
        if event == "return" and frame.f_code is inner.__code__:
            results.append(np.array(result).ravel())

    sys.setprofile(watch)
    try:
        answer = outer(*arguments)
    finally:
        sys.setprofile(previous)
    require(
        len(results) == 1 and equal(results[0], np.ravel(answer)),
        f"{outer.__qualname__} does not answer through paper.{inner.__qualname__}",
    )
    return answer
