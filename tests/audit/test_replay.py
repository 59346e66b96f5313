import json
from fractions import Fraction
from pathlib import Path

import pytest

from proofs_check.adversaries import strategies
from proofs_check.claims import find_claim
from proofs_check.cli import main
from proofs_check.core.games import fingerprint
from proofs_check.core.sampling import sample
from proofs_check.oracle import exact
from proofs_check.oracle.case_files import dumps, load

ROOT = Path(__file__).parents[2]
ROUND = {"X": [[1]], "y": [1]}
TYPED = '{"regularizer": "1/3", "rounds": [{"X": [[1]], "y": [0.1]}, {"X": [[2]], "y": ["-1"]}]}'


@pytest.fixture
def replay(tmp_path, capsys):
    def run(content):
        if isinstance(content, dict | list):
            content = json.dumps(content)
        path = tmp_path / "case.json"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        status = main(["replay", str(path)])
        return status, "".join(capsys.readouterr())

    return run


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_typed_sequence(replay, encoding):
    status, output = replay(TYPED.encode(encoding))
    # ŷ = (0, 3/80) and θ = −57/160; the bound is θ²/3 + log 16.
    assert status == 0
    assert "regret    0.7955859375\n" in output
    assert "bound     2.81489340974" in output
    assert "margin    2.01930747224" in output


def test_whole_numbers_may_be_spelt_like_any_other(replay):
    assert replay({"format": "1", "d": 1.0, "regularizer": 1, "rounds": [ROUND]})[0] == 0


def test_a_false_statement_is_shown_false(replay):
    rounds = [ROUND, {"X": [[100]], "y": [-1]}]
    status, output = replay(
        {"claim": "without-predictive-term", "regularizer": 1, "rounds": rounds}
    )
    assert status == 0
    assert "FALSE of this case (as expected): excess 2601" in output


def test_a_hierarchy_under_an_alias(replay):
    rounds = [{"x": [1], "y": [3, 1, 1]}] * 2
    case = {
        "claim": "Proposition-3",
        "S": [[1, 1], [1, 0], [0, 1]],
        "regularizer": 1,
        "rounds": rounds,
    }
    status, output = replay(case)
    assert status == 0
    assert all(word in output for word in ("proposition-4.3", "regret", "bound", "margin", "true"))
    # Each node's VAW forecasts y/3, and (3, 1, 1) projects to (8, 4, 4)/3.
    lines = [line.split(maxsplit=1) for line in output.splitlines()]
    assert lines[5:7] == [["MetaVAW", "8/9, 4/9, 4/9"], ["MultiVAW-OHF", "8/9, 4/9, 4/9"]]


def test_forecasts_that_differ_are_shown(replay):
    rounds = [{"x": [1], "y": [1, 1]}] * 2
    _, output = replay(game(*rounds, S=[[1], [1]], claim="proposition-4.3-identity"))
    shown = "round 2: the forecasts differ MetaVAW 1/3, 1/3 MultiVAW-OHF 2/5, 2/5"
    assert shown in " ".join(output.split())


@pytest.mark.parametrize(
    ("case", "labels"),
    [
        ({"claim": "vaw", "rounds": [ROUND]}, ["bound (2)", "known beforehand"]),
        (
            {"claim": "tightness", "S": [[1, 1], [1, 0]], "rounds": [{"x": [1], "y": [1, 2]}]},
            ["bound (7)", "bound (6)"],
        ),
    ],
)
def test_each_bound_has_its_label(replay, case, labels):
    _, output = replay({"regularizer": 1} | case)
    headings = [line for line in output.splitlines() if line.endswith("least margin:")]
    assert all(label in heading for label, heading in zip(labels, headings, strict=True))


def game(*rounds, **top):
    return {"regularizer": 1, "rounds": list(rounds)} | top


@pytest.mark.parametrize(
    ("content", "place"),
    [
        ("", "line 1, column 1"),
        ('{"regularizer": 1,\n "rounds": [1/3]}', "line 2, column 14"),
        (b'{"note": "\xe9"}', "byte 10"),
        ("[" * 100_000, "nested too deeply"),
        ([], "must hold an object"),
        ('{"rounds": [], "rounds": []}', '"rounds" is given twice'),
        (game(ROUND, format=2), '"format" is 2'),
        (game(), '"rounds" must be a list of at least one round'),
        (game(ROUND, 3), "round 2 must be an object"),
        (game(ROUND, regulariser=1), 'did you mean "regularizer"?'),
        (game(ROUND, {"X": [[1]], "y": [1], "z": 1}), 'round 2: unknown key "z"'),
        (game(ROUND, {"X": [[1]]}), 'round 2, "y" is missing'),
        (game(ROUND, {"X": [[1, 2]], "y": [1]}), 'round 2, "X", row 1 has 2 entries, but needs 1'),
        (game({"X": [[1], [1]], "y": [1]}), 'round 1, "y" has 1 entries, but needs 2'),
        (game({"X": [1], "y": [1]}), 'round 1, "X", row 1 must list its entries'),
        (game({"X": [], "y": []}), '"X" has no entry in any round'),
        *(
            (game({"X": [[1]], "y": [bad]}), 'round 1, "y", entry 1')
            for bad in ("1/0", "1,5", True, None, [1], float("nan"), "1e999999999")
        ),
        ({"rounds": [ROUND]}, 'round 1, "regularizer" is missing'),
        (game(ROUND, regularizer=0), '"regularizer" must be positive'),
        (game(ROUND, regularizer=[[-1]]), "positive definite"),
        (game(ROUND, ROUND | {"regularizer": 0.5}), "without-non-decreasing"),
        (game(ROUND, claim="theorem-9"), "no claim is called"),
        (game(ROUND, claim="proposition-3"), "no check takes this kind of case"),
        (game({"x": [1], "y": [1]}, S=[[1, 1]], claim="proposition-3"), "injective"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_a_malformed_file_names_the_place(replay, content, place):
    status, output = replay(content)
    assert status == 2
    assert "case.json" in output
    assert place in output


def test_a_slow_replay_shows_signs_of_life(replay, monkeypatch):
    monkeypatch.setattr("proofs_check.report.replay.SECONDS_BETWEEN_SIGNS", 0.001)
    assert "still computing exactly" in replay(game({"X": [], "y": []}, d=24))[1]


def test_a_missing_file(tmp_path, capsys):
    assert main(["replay", str(tmp_path / "absent.json")]) == 2
    assert "absent.json: No such file" in capsys.readouterr().err


@pytest.mark.parametrize(
    "strategy",
    [
        strategies.games(),
        strategies.hierarchy_games(),
        strategies.matrix_games("changing"),
        strategies.matrix_pairs(),
    ],
)
def test_saved_cases_load_unchanged(strategy, tmp_path):
    for case in sample(strategy, 40, seed=0):
        (tmp_path / "case.json").write_text(dumps(case, "vaw"), encoding="utf-8")
        saved = load(tmp_path / "case.json")
        assert (fingerprint(saved.case), saved.claim) == (fingerprint(case), "vaw")


@pytest.mark.parametrize(
    "path", sorted(Path(__file__).parent.glob("format-1/*.json")), ids=lambda p: p.name
)
def test_files_of_format_1_still_open(path, capsys):
    assert main(["replay", str(path)]) == 0
    assert "the statement is true of this case" in capsys.readouterr().out


@pytest.mark.parametrize(
    "path", sorted(ROOT.glob("docs/evidence/witnesses/*.json")), ids=lambda path: path.name
)
def test_committed_witnesses_replay(path, capsys):
    assert main(["replay", str(path)]) == 0
    is_false = find_claim(load(path).claim).expect == "refuted"
    assert ("FALSE" in capsys.readouterr().out) == is_false


SEVENS = Fraction(10**5000 // 9 * 7)


@pytest.mark.parametrize(
    ("number", "value"),
    [
        ('"1/{}"', 1 / SEVENS),
        ("{}", SEVENS),
        ("0.{}", SEVENS / 10**5000),
        ('"-{}e-3"', -SEVENS / 1000),
    ],
)
def test_a_number_of_thousands_of_digits_is_read_and_written(number, value, tmp_path, replay):
    text = TYPED.replace("0.1", number.format("7" * 5000))
    assert replay(text)[0] == 0
    case = load(tmp_path / "case.json").case
    assert case.ys[0][0] == value
    assert replay(dumps(case))[0] == 0
    assert load(tmp_path / "case.json").case.ys[0][0] == case.ys[0][0]


def test_the_limit_on_digits_is_named(replay):
    status, output = replay(TYPED.replace("0.1", "7" * 100_001))
    assert status == 2
    assert "100,001 digits, and the limit is 100,000" in output


def test_proposition_3_forms_no_matrix_of_nodes_by_nodes(replay, monkeypatch):
    n, sizes, right = 60, [], exact.fmpq_mat
    monkeypatch.setattr(exact, "fmpq_mat", lambda *a: sizes.append(a[0] * a[1]) or right(*a))
    rounds = [{"x": [1], "y": list(range(n))}] * 2
    case = {"claim": "proposition-3", "regularizer": 1, "S": [[1]] * n, "rounds": rounds}
    assert replay(case)[0] == 0
    assert max(sizes) == 2 * n


def test_a_claim_that_needs_such_a_matrix_states_its_limit(replay):
    rounds = [{"X": [[1]] * 1001, "y": [1] * 1001}]
    status, output = replay({"claim": "woodbury", "regularizer": 1, "rounds": rounds})
    assert status == 2
    assert "1,001 responses, and the limit for woodbury is 1,000" in output


def test_a_tiny_feature_gets_a_verdict_though_the_sides_differ_only_in_second_order(replay):
    status, output = replay({"regularizer": 1, "rounds": [{"X": [["1/" + "7" * 1500]], "y": [1]}]})
    assert status == 0
    assert "the statement is true" in output
