"""Testing that what runs is the file that was translated."""

import inspect
import random
import sys
from collections.abc import Callable, Iterator
from fractions import Fraction
from types import FrameType
from typing import Any

import numpy as np

import multivaw
from multivaw import paper

from ...core.arrays import Array, equal, eye
from ...core.evidence import Failed, require
from .primitives import random_array, random_definite


def require_loaded(source: bytes) -> None:
    """The imported module is this source, and nothing has patched it."""
    fresh: dict[str, Any] = {"__name__": paper.__name__}
    exec(compile(source, paper.__file__, "exec", dont_inherit=True), fresh)
    loaded, expected = dict(_contents(vars(paper))), dict(_contents(fresh))
    for name in sorted({*loaded, *expected}):
        require(loaded.get(name) == expected.get(name), f"paper.{name} is not what the file says")


def _contents(namespace: dict[str, Any]) -> Iterator[tuple[str, object]]:
    for name, item in namespace.items():
        if inspect.isclass(item) and item.__module__ == paper.__name__:
            members = {f"{name}.{key}": member for key, member in vars(item).items()}
            yield from _contents(members)
        elif inspect.isfunction(item):
            yield name, item.__code__
        elif not name.rpartition(".")[2].startswith("__"):
            yield name, item


def require_public_learner(name: str, rng: random.Random, rounds: int) -> None:
    """On rationals, the public class answers with what paper.py's returned within that call,
    and with what a learner of paper.py answers when it plays the same game by itself."""
    (d, m), n, k = rng.sample([2, 3], 2), 4, 2
    lam, S = Fraction(rng.randint(1, 9), 4), np.vstack([random_array(rng, n - d, d), eye(d)])
    L = {size: random_definite(rng, size) for size in (d, m, d * m)}

    def growing(size: int) -> Callable[[int], Array]:
        return lambda t: L[size] * t

    Lambda, big = growing(d), growing(d * m)
    # The public class's arguments, paper.py's, and the shapes of update's arguments.
    games: dict[str, tuple[list[Any], list[Any], list[tuple[int, ...]]]] = {
        "VAW": ([lam], [lam, d], [(d,), ()]),
        "MultiVAW": ([Lambda], [Lambda, d], [(n, d), (n,)]),
        "MetaVAWByProjection": ([S, lam], [S, lam, m], [(m,), (n,)]),
        "MetaVAW": ([S, lam], [S, lam, m], [(m,), (n,)]),
        "MultiVAWOHF": ([big], [big, d * m], [(n, d), (m,), (n,)]),
        "FTRL": ([Lambda], [Lambda, d], [(n, d), (n,)]),
        "OGD": ([lam / 8, lam], [lam / 8, lam, d], [(n, d), (n,)]),
        "MatrixVAW": ([big], [big, d * m], [(n, d), (m, k), (n, k)]),
        "WoodburyVAW": ([L[d]], [L[d]], [(n, d), (n,)]),
        "KroneckerVAW": ([S, L[m]], [S, L[m]], [(m, k), (n, k)]),
    }
    if name not in games:
        raise Failed(f"no game is set for the learner {name}")
    public_arguments, arguments, shapes = games[name]
    public, alone = getattr(multivaw, name)(*public_arguments), getattr(paper, name)(*arguments)
    runs = paper.MultiVAW if name == "VAW" else type(alone)  # VAW takes any regulariser
    for _ in range(rounds):
        *features, y = (random_array(rng, *shape)[()] for shape in shapes)
        forecast = _through(runs.predict, public.predict, *features)
        require(equal(forecast, alone.predict(*features)), f"{name} differs from paper.py's")
        _through(runs.update, public.update, *features, y)
        alone.update(*features, y)


def require_public_regret(rng: random.Random, rounds: int) -> None:
    y_hats, ys = ([random_array(rng, t) for t in range(1, rounds + 1)] for _ in range(2))
    arguments = y_hats, [random_array(rng, len(y), 3) for y in ys], ys, random_array(rng, 3)
    regret = _through(paper.regret, multivaw.regret, *arguments)
    require(regret == paper.regret(*arguments), "regret differs from paper.py's")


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
