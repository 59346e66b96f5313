"""Cases as JSON, format 1: counterexamples, witnesses and typed sequences (docs/replay.md)."""

import difflib
import json
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from ..core.arrays import Array, equal
from ..core.games import Case, Game, HierarchyGame, Matrices, MatrixGame
from .exact import is_definite, to_fmpq

FORMAT = 1
# A number such as 1e999999999 would take for ever to write out.
MAX_EXPONENT = 1000
# Reading a number takes time in the square of its length, which counts all its characters.
MAX_DIGITS = 100_000
# Exact arithmetic takes time in the cube of the number of unknowns.
MAX_UNKNOWNS = 1000
# A game in which no round has a row may have at most this many columns.
MAX_UNSEEN = 128


class MalformedFile(ValueError):
    pass


@dataclass(frozen=True)
class SavedCase:
    case: Case
    claim: str | None


def dumps(case: Case, claim: str | None = None, note: str = "") -> str:
    """The case as JSON, with one line for each round."""
    columns: dict[str, tuple[Any, ...]] = {}
    top: dict[str, Any] = {"format": FORMAT}
    top |= {key: value for key, value in (("claim", claim), ("note", note)) if value}
    if isinstance(case, Game):
        columns = {"regularizer": case.Lambdas, "X": case.Xs, "y": case.ys}
        top["d"] = case.d
    elif isinstance(case, HierarchyGame):
        columns = {"S": case.Ss, "x": case.xs, "y": case.ys}
        top |= {"d": case.d, "regularizer": case.lam}
    elif isinstance(case, MatrixGame):
        columns = {"V": case.Vs, "W": case.Ws, "Y": case.Ys}
        top["regularizer"] = case.Lambda
    else:
        top |= {"A": case.A, "B": case.B}
    for key in ("regularizer", "S", "V"):
        if key in columns and all(equal(v, columns[key][0]) for v in columns[key]):
            top[key] = columns.pop(key)[0]
    lines = [f'  "{key}": {json.dumps(_plain(value))}' for key, value in top.items()]
    if columns:
        rows = zip(*map(_plain, columns.values()), strict=True)
        body = ",\n".join(f"    {json.dumps(dict(zip(columns, r, strict=True)))}" for r in rows)
        lines.append(f'  "rounds": [\n{body}\n  ]')
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _plain(value: Any) -> Any:
    if isinstance(value, tuple | np.ndarray):
        return [_plain(v) for v in value]
    # Other readers of JSON round an integer past 2⁵³, so it is written as text.
    if isinstance(value, Fraction):
        is_small = value.denominator == 1 and abs(value) < 2**53
        return value.numerator if is_small else fraction_as_text(value)
    return value


def fraction_as_text(value: Fraction) -> str:
    """Like `str`, which refuses integers of over 4,300 digits."""
    return str(to_fmpq(value))


def fraction_from_text(text: str) -> Fraction:
    """Like `Fraction`, which refuses them too. The caller limits the length and the exponent."""
    if ratio := re.fullmatch(r"([-+]?\d+)/(\d+)", text):
        return Fraction(Decimal(ratio[1])) / Fraction(Decimal(ratio[2]))
    is_decimal = re.fullmatch(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?", text)
    return Fraction(Decimal(text) if is_decimal else text)


def load(path: Path) -> SavedCase:
    try:
        # Given bytes, `json` detects UTF-8, UTF-16 and UTF-32, with or without a mark.
        text = path.read_bytes()
        document = json.loads(
            text, parse_float=_decimal, parse_int=_decimal, object_pairs_hook=_without_repeats
        )
        return _document(document)
    except json.JSONDecodeError as error:
        problem = f"line {error.lineno}, column {error.colno}: not JSON: {error.msg}"
    except UnicodeDecodeError as error:
        problem = f"byte {error.start}: not Unicode text; save the file as UTF-8"
    except RecursionError:
        problem = "lists are nested too deeply"
    except OSError as error:
        problem = str(error.strerror)
    except ValueError as error:
        problem = str(error)
    raise MalformedFile(f"{path}: {problem}")


def _decimal(text: str) -> Decimal:
    try:
        return Decimal(text)
    except ArithmeticError:
        raise ValueError(f"the exponent of {text[:40]} is beyond ±{MAX_EXPONENT}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    keys = [key for key, _ in pairs]
    if repeated := [key for key, count in Counter(keys).items() if count > 1]:
        raise ValueError(f'"{repeated[0]}" is given twice in the object with the keys {keys}')
    return dict(pairs)


def _document(top: Any) -> SavedCase:
    if not isinstance(top, dict):
        raise ValueError('the file must hold an object, such as {"regularizer": 1, "rounds": […]}')
    if _number(top.get("format", FORMAT), '"format"') != FORMAT:
        raise ValueError(f'"format" is {top["format"]}, but this release reads format {FORMAT}')
    if not isinstance(top.get("claim", ""), str):
        raise ValueError('"claim" must be text, such as "theorem-3.1"')
    return SavedCase(_case(top), top.get("claim"))


def _case(top: dict[str, Any]) -> Case:
    common = ["format", "claim", "note"]
    if "A" in top:
        _known_keys(top, [*common, "A", "B"], "the top level")
        A, B = (_array(top.get(key), f'"{key}"', (None, None)) for key in "AB")
        if not A.size or not B.size:
            raise ValueError('"A" and "B" each need at least one entry')
        return Matrices(A, B)
    _known_keys(top, [*common, "d", "regularizer", "S", "V", "rounds"], "the top level")
    rounds = top.get("rounds")
    if not isinstance(rounds, list) or not rounds:
        raise ValueError('"rounds" must be a list of at least one round')
    for t, entry in enumerate(rounds, 1):
        if not isinstance(entry, dict):
            raise ValueError(f'round {t} must be an object, such as {{"X": [[1]], "y": [1]}}')
    if "W" in rounds[0]:
        return _matrix_game(_Rounds(top, ["V", "W", "Y"]))
    if "S" in top or "S" in rounds[0]:
        return _hierarchy_game(_Rounds(top, ["S", "x", "y"]))
    return _game(_Rounds(top, ["regularizer", "X", "y"]))


class _Rounds:
    """The rounds of a file. A key that a round lacks is taken from the top level."""

    def __init__(self, top: dict[str, Any], keys: list[str]) -> None:
        self.top, self.rounds = top, top["rounds"]
        for t, entry in enumerate(self.rounds, 1):
            _known_keys(entry, keys, f"round {t}")
        if stray := [key for key in "SV" if key in top and key not in keys]:
            raise ValueError(f'"{stray[0]}" has no meaning beside rounds with {keys}')

    def column(self, key: str) -> list[tuple[Any, str]]:
        """Each round's value, and the name of its place."""
        return [
            (self.top[key], f'"{key}"')
            if key in self.top and key not in entry
            else (entry.get(key), f'round {t}, "{key}"')
            for t, entry in enumerate(self.rounds, 1)
        ]

    def matrices(self, key: str) -> tuple[Array, ...]:
        """Each round's matrix, of d columns. If no round has a row, the file must give "d"."""
        stated = _number(self.top["d"], '"d"') if "d" in self.top else None
        if stated is not None and stated not in range(1, MAX_UNKNOWNS + 1):
            raise ValueError(f'"d" must be a whole number from 1 to the limit of {MAX_UNKNOWNS}')
        given = self.column(key)
        widths = (_array(v, place, (None, None)).shape[1] for v, place in given if v != [])
        d = int(stated) if stated else next(widths, None)
        if not d:
            raise ValueError(f'"{key}" has no entry in any round')
        _require_few(d, 1)
        if d > MAX_UNSEEN and all(value == [] for value, _ in given):
            raise ValueError(
                f'no round has a row, so every regret is 0. For such a game, "d" has a limit of '
                f"{MAX_UNSEEN}"
            )
        return self.read(key, lambda value, place: _array(value, place, (None, d)))

    def read(self, key: str, reader: Callable[[Any, str], Any]) -> tuple[Any, ...]:
        """Each round's value, through `reader`. One at the top level is read only once."""
        given = self.column(key)
        values = {place: value for value, place in given}
        read = {place: reader(value, place) for place, value in values.items()}
        return tuple(read[place] for _, place in given)

    def arrays(self, key: str, shapes: list[tuple[int | None, ...]]) -> tuple[Array, ...]:
        given = zip(self.column(key), shapes, strict=True)
        return tuple(_array(value, place, shape) for (value, place), shape in given)


def _game(rounds: _Rounds) -> Game:
    Xs = rounds.matrices("X")
    d = Xs[0].shape[1]

    def regularizer(value: Any, place: str) -> Fraction | Array:
        return _definite(value, place, d) if isinstance(value, list) else _positive(value, place)

    Lambdas = rounds.read("regularizer", regularizer)
    return Game(Xs, rounds.arrays("y", [(len(X),) for X in Xs]), Lambdas)


def _hierarchy_game(rounds: _Rounds) -> HierarchyGame:
    Ss = rounds.matrices("S")
    m = len(_array(*rounds.column("x")[0], (None,)))
    _require_few(Ss[0].shape[1], m)
    xs, ys = rounds.arrays("x", [(m or 1,)] * len(Ss)), rounds.arrays("y", [(len(S),) for S in Ss])
    return HierarchyGame(Ss, xs, ys, _positive(rounds.top.get("regularizer"), '"regularizer"'))


def _matrix_game(rounds: _Rounds) -> MatrixGame:
    Vs = rounds.matrices("V")
    m = len(_array(*rounds.column("W")[0], (None, None)))
    _require_few(Vs[0].shape[1], m)
    Ws = rounds.arrays("W", [(m or 1, None)] * len(Vs))
    Ys = rounds.arrays("Y", [(len(V), W.shape[1]) for V, W in zip(Vs, Ws, strict=True)])
    return MatrixGame(Vs, Ws, Ys, _definite(rounds.top.get("regularizer"), '"regularizer"', m))


def _require_few(d: int, m: int) -> None:
    if d * m > MAX_UNKNOWNS:
        raise ValueError(f"too large: θ has {d * m:,} entries, and the limit is {MAX_UNKNOWNS}")


def _known_keys(entry: dict[str, Any], known: list[str], place: str) -> None:
    for key in entry:
        if key not in known:
            close = difflib.get_close_matches(key, known, n=1)
            hint = f'did you mean "{close[0]}"?' if close else f"the keys are {', '.join(known)}"
            raise ValueError(f'{place}: unknown key "{key}"; {hint}')


def _array(value: Any, place: str, shape: tuple[int | None, ...]) -> Array:
    """A vector or a matrix. None stands for any length."""
    parts, part = ("entries", "entry") if len(shape) == 1 else ("rows", "row")
    if not isinstance(value, list):
        raise ValueError(f"{place} {'is missing' if value is None else f'must list its {parts}'}")
    if shape[0] not in (None, len(value)):
        raise ValueError(f"{place} has {len(value)} {parts}, but needs {shape[0]}")
    places = [(v, f"{place}, {part} {i}") for i, v in enumerate(value, 1)]
    if len(shape) == 1:
        return np.array([_number(*entry) for entry in places], dtype=object)
    width = len(_array(*places[0], (None,))) if shape[1] is None and value else shape[1] or 0
    rows = [_array(*row, (width,)) for row in places]
    return np.array(rows, dtype=object).reshape(len(rows), width)


def _number(value: Any, place: str) -> Fraction:
    """The exact number that is written, so 0.1 is one tenth and not the double nearest to it."""
    if value is None:
        raise ValueError(f"{place} is missing")
    text = str(value).replace("−", "-").strip()
    if len(text) > MAX_DIGITS:
        raise ValueError(f"{place} has {len(text):,} digits, and the limit is {MAX_DIGITS:,}")
    if (power := re.search(r"[eE][-+]?(\d[\d_]*)$", text)) and Decimal(power[1]) > MAX_EXPONENT:
        raise ValueError(f"{place}: the exponent of {text[:40]} is beyond ±{MAX_EXPONENT}")
    try:
        return fraction_from_text(re.sub(r"\s*/\s*", "/", text))
    except (ValueError, ZeroDivisionError):
        raise ValueError(
            f'{place}: {text[:40]!r} is not a number such as 2, 0.25 or "1/3"'
        ) from None


def _positive(value: Any, place: str) -> Fraction:
    if (lam := _number(value, place)) <= 0:
        raise ValueError(f"{place} must be positive, not {fraction_as_text(lam)[:40]}")
    return lam


def _definite(value: Any, place: str, d: int) -> Array:
    if not is_definite(M := _array(value, place, (d, d))):
        raise ValueError(f"{place} must be symmetric and positive definite")
    return M
