"""What the .v files state, and how it reaches the report. None of this needs Coq."""

import re

import pytest

from proofs_check.claims import all_claims
from proofs_check.claims.helpers import formal
from proofs_check.coq.assumptions import parse_assumptions
from proofs_check.coq.build import read_sources
from proofs_check.coq.statements import listing, notations, read_statements, without_comments
from proofs_check.coq.toolchain import Rejected

SOURCES = read_sources()
LEARNING_FREE = {
    *("Euclid", "PosDef", "Spectral", "Eigenvalues", "Logarithm", "LogDet", "Projection"),
    *("Kronecker", "KroneckerSpectrum", "IntegerMatrix", "Compat", "Trees"),
}


@pytest.mark.parametrize("module", SOURCES)
def test_nothing_is_assumed(module):
    assert not re.findall(r"Admitted|admit|Axiom|Parameter|Conjecture|Checking", SOURCES[module])


def test_every_statement_serves_a_claim_and_every_claim_has_its_statements():
    all_claims()  # each claim adds its statements to REQUIRED as it is loaded
    stated = {f"{m}.{name}" for m in ("Paper", "Instances") for name in read_statements(SOURCES[m])}
    assert stated == {name for names in formal.REQUIRED.values() for name in names}


def test_paper_v_has_no_hypothesis_outside_its_statements():
    assert not re.findall(r"Hypothes|Context|Let ", without_comments(SOURCES["Paper"]))


def test_the_header_of_paper_v_explains_all_our_notation():
    header = SOURCES["Paper"].split("\nFrom ")[0]
    declared = [line.split('"')[1] for text in SOURCES.values() for line in notations(text)]
    assert declared
    for notation in declared:
        symbols = [word for word in notation.split() if not word.isalpha()]
        assert re.search(".*".join(map(re.escape, symbols)), header), notation


@pytest.mark.parametrize("module", sorted(LEARNING_FREE))
def test_the_matrix_theory_imports_nothing_about_learning(module):
    imports = re.findall(r"From MultiVAW Require Import (.*)\.", SOURCES[module])
    assert set(" ".join(imports).split()) <= LEARNING_FREE


def test_a_statement_comes_with_its_scope_and_without_its_proof():
    statements = read_statements(
        """
        Section One. Variable n : nat. Hypothesis odd_n : odd n.
        Local Notation next := n.+1. Local Notation other := n.-1.
        (* Theorem hidden : (* nested. *) False. *)
        Theorem first : n.-1 < next. Proof. by []. Qed.
        Fact second : 0 < n. Proof. by []. Qed.
        End One.
        Example third : True. Proof. by []. Qed.
        """
    )
    assert list(statements) == ["first", "second", "third"]
    assert statements["third"].context == ()
    assert listing([statements["first"], statements["second"]]).splitlines() == [
        "```coq",
        "Variable n : nat.",
        "Hypothesis odd_n : odd n.",
        "Local Notation next := n.+1.",
        "",
        "Theorem first : n.-1 < next.",
        "",
        "Fact second : 0 < n.",
        "```",
    ]


def test_assumptions_are_read_whatever_their_layout():
    output = (
        "Axioms:\na.b : forall P,\n  P\nlong.name\n  : False\nloop is assumed to be guarded.\n"
        "Closed under the global context\n"
    )
    assert parse_assumptions(output) == [{"a.b", "long.name", "loop"}, set()]
    with pytest.raises(Rejected, match="unexpected output"):
        parse_assumptions(f"Section Variables:\nh : False\n{output}")
