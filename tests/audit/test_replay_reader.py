"""Whatever a file holds, `replay` gives a verdict or exits with 2."""

import copy
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from proofs_check.cli import main
from proofs_check.oracle.case_files import MalformedFile, dumps, load

SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=150)
SOUND = [
    {"d": 2, "regularizer": [[2, 1], [1, 2]], "rounds": [{"X": [[1, 0.5]], "y": ["1/3"]}]},
    {"regularizer": 1, "S": [[1], [2]], "rounds": [{"x": [1, 2], "y": [3, 1]}]},
    {"regularizer": [[1]], "V": [[1, 2]], "rounds": [{"W": [[1, 2]], "Y": [[3, 1]]}]},
    {"A": [[1, 2]], "B": [[1], [3]]},
]
ODD = st.recursive(
    st.sampled_from([None, True, 0, -1, 1000, 1e308, float("nan"), "", "1/0", "1e999", "1e-999"]),
    lambda parts: st.lists(parts, max_size=2) | st.dictionaries(st.sampled_from("XyS"), parts),
    max_leaves=3,
)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("replay") / "case.json"


@st.composite
def altered(draw):
    """A sound document with one part, at any depth, replaced."""
    document = copy.deepcopy(draw(st.sampled_from(SOUND)))
    part = document
    while True:
        key = draw(st.sampled_from(list(part) if isinstance(part, dict) else range(len(part))))
        if not isinstance(part[key], list | dict) or not draw(st.integers(0, 3)):
            part[key] = draw(ODD)
            return document
        part = part[key]


@SEEDED
@given(altered())
def test_an_altered_file_is_certified_or_refused(path, document):
    path.write_text(json.dumps(document))
    assert main(["replay", str(path)]) in (0, 2)


@SEEDED
@given(st.sampled_from(SOUND), st.integers(0, 90), st.binary(max_size=6))
def test_any_bytes_give_a_case_that_reads_back_equal_or_are_refused(path, document, at, noise):
    content = json.dumps(document).encode()
    path.write_bytes(content[:at] + noise + content[at + len(noise) :])
    try:
        written = dumps(load(path).case, "theorem-3.1")
    except MalformedFile:
        return
    path.write_text(written)
    assert dumps(load(path).case, "theorem-3.1") == written


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('{"regularizer": 1e-77777777777777777777777}', "exponent"),
        ('{"d": 129, "regularizer": 1, "rounds": [{"X": [], "y": []}]}', "limit of 128"),
        (json.dumps(SOUND[0] | {"format": 1e300}), "format"),
        (
            json.dumps({"regularizer": 1, "rounds": [{"X": [[0] * 1001], "y": [1]}]}),
            "limit is 1000",
        ),
        (json.dumps({"S": [[1] * 33], "rounds": [{"x": [1] * 32, "y": [1]}]}), "1,056 entries"),
        (json.dumps({"V": [[1] * 33], "rounds": [{"W": [[1]] * 32}]}), "1,056 entries"),
        ('{"claim": "kronecker", "A": [], "B": []}', "at least one entry"),
    ],
    ids=range(7),
)
def test_a_file_beyond_the_limits_is_refused_at_once(path, capsys, content, cause):
    path.write_text(content)
    assert main(["replay", str(path)]) == 2
    assert cause in capsys.readouterr().err


def test_a_game_as_wide_as_the_first_release_took_still_opens(tmp_path):
    game = {"format": 1, "d": 1000, "regularizer": 1, "rounds": [{"X": [[1] * 1000], "y": [1]}]}
    (tmp_path / "wide.json").write_text(json.dumps(game))
    assert load(tmp_path / "wide.json").case.d == 1000
