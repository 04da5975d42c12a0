"""What every report says about a verdict: who vouches, how hard it was tested, and ties."""

import attrs
import pytest

import execvote
from execvote.host import Attempt, Entry
from execvote_plugins.reports import Csv, Latex, Witnesses, verdicts
from execvote_plugins.reports.footnotes import footnotes, own_notes
from execvote_plugins.toolkit.witness_file import IMPOSSIBLE, about_ties
from tests.plugins.reports.samples import (
    about_the_rule,
    for_people,
    large,
    made_up,
    records,
    with_entries,
    with_settings,
)

KNOWN, ANNEAL = Attempt("known", 30, 30, 0), Attempt("anneal", 700, 700, 0)


def proved(rule, axiom="a", **more):
    return Entry(rule, axiom, "proved", **{"proof": "Plain.", "elections": 1000} | more)


def remarks(results):
    return list(verdicts.remarks(results, {axiom: axiom for axiom in results.axioms}))


def test_each_party_is_named_with_how_hard_its_own_guarantees_were_tested():
    results = with_entries(
        made_up(["r", "s", "newcomer"], "a"),
        *(proved(rule, by="execvote", searches=(KNOWN,)) for rule in "rs"),
        proved("newcomer", by="mine.py", citation="Doe 2020", searches=(KNOWN, ANNEAL)),
    )
    theirs, ours = remarks(results)
    assert all(part in theirs for part in ("mine.py", "newcomer", "1,000", "anneal", "730"))
    assert all(part in ours for part in ("execvote", "1,000", "stored", "--hunt"))
    assert "anneal" not in ours
    assert "--hunt" not in theirs
    for name, text in for_people(results).items():
        assert "mine.py" in text
        assert ("Doe 2020" in text) == (name != "summary")
    *_, row = records(Csv().files(results)["verdicts.csv"])
    assert (row["by"], row["citation"]) == ("mine.py", "Doe 2020")


def test_a_search_that_was_skipped_tested_nothing():
    entry = proved("r", elections=0, searches=(Attempt("lp", 0, 0, 0, skipped="no weights"),))
    assert "not tested" in verdicts.how_tested(made_up("r", "a"), [entry])


@pytest.mark.parametrize("cut", [True, False])
def test_an_attack_that_was_cut_short_says_so(cut):
    entry = proved("r", by="mine.py", searches=(attrs.evolve(ANNEAL, cut_short=cut),))
    for text in for_people(with_entries(made_up("r", "a"), entry)).values():
        assert ("cut short" in text) == cut


def test_a_narrow_guarantee_reports_both_hunts_and_counts_only_its_own():
    results = about_the_rule()
    wide, narrow = attrs.evolve(KNOWN, scope="on b"), attrs.evolve(ANNEAL, scope="with equal power")
    searches = wide, KNOWN, narrow
    entry = attrs.evolve(results.matrix[0], condition="equal", proof="Plain.", searches=searches)
    tested = verdicts.how_tested(results, [entry])
    assert "700 rule calls" in tested
    assert "stored" not in tested
    for name, text in for_people(with_entries(results, entry)).items():
        assert "equal power only" in text
        assert name == "summary" or "known (30 rule calls), anneal with equal power (700" in text
        assert "No violation" not in text


def test_a_cell_that_rested_on_a_broken_guarantee_says_why():
    entry = Entry("r", "a", "error", reason="it rested on the broken guarantee of gpjr")
    results = with_entries(made_up("r", "a"), entry)
    for text in (*for_people(results).values(), Csv().files(results)["verdicts.csv"]):
        assert entry.reason in text


@pytest.mark.parametrize("status", ["refuted", "error"])
@pytest.mark.parametrize(
    ("needs_ties", "flag", "cell"),
    [(False, "", "false"), (True, "t", "true"), (None, "u", "unknown")],
)
def test_each_witness_says_whether_it_needs_a_tie(status, needs_ties, flag, cell):
    results = about_the_rule(needs_ties=needs_ties)
    results = with_entries(results, attrs.evolve(results.matrix[0], status=status))
    ((path, evidence),) = results.evidence.items()
    texts = for_people(results)
    assert texts.pop("summary").endswith(f" r {verdicts.MARKS[status].sign}{flag}")
    assert (f"{flag} " in list(verdicts.legend(results))[-1].partition(":")[2]) == bool(flag)
    texts |= {"file": Witnesses().files(results)[path].replace("\n#", "")}
    texts |= {"table": Latex().files(results)["witnesses.tex"]}
    for other in (False, True, None):
        sentence = about_ties(attrs.evolve(evidence, needs_ties=other))
        assert all((sentence in text) == (other is needs_ties) for text in texts.values())
    assert records(Csv().files(results)["verdicts.csv"])[0]["needs_ties"] == cell


def test_witnesses_that_differ_in_ties_share_no_footnote():
    (tied,) = about_the_rule(needs_ties=True).evidence.values()
    evidence = {"r": tied, "s": attrs.evolve(tied, needs_ties=False), "t": tied}
    entries = (Entry(rule, "a", "refuted", evidence=rule) for rule in evidence)
    notes = footnotes(with_entries(made_up("rst", "a"), *entries, evidence=evidence))
    assert [[entry.rule for entry in entries] for _, entries in notes] == [["r", "t"], ["s"]]


@pytest.mark.parametrize("can_be_met", [True, False, None])
def test_a_witness_that_refutes_every_rule_says_so(can_be_met):
    results = about_the_rule(can_be_met=can_be_met)
    files = Witnesses().files(results) | Latex().files(results) | for_people(results)
    for text in files.values():
        assert (IMPOSSIBLE[:20] in text) == (can_be_met is False)


def test_open_cells_share_a_footnote_but_keep_their_own_figures():
    results = large()
    ((note, entries),) = footnotes(results)
    assert entries == list(results.matrix)
    assert "0 to 22 rule calls" in note
    assert "(1 rule call)" in own_notes(results.matrix[1], results)[0]


def test_a_proof_is_given_once_and_a_condition_is_never_dropped():
    matrix = (
        proved("r", "strong"),
        proved("r", "weak", via="strong"),
        Entry("s", "strong", "claimed", by="mine.py"),
        Entry("s", "weak", "not-applicable", condition="equal", reason="no power"),
    )
    notes = footnotes(attrs.evolve(made_up("rs", ["strong", "weak"]), matrix=matrix))
    assert [len(entries) for _, entries in notes] == [2, 1, 1, 1]
    words = ["Plain.", "mine.py", "equal power only", "no power"]
    assert all(word in note for word, (note, _) in zip(words, notes, strict=True))


def test_what_a_mark_would_hide_is_said_beside_the_matrix():
    impossible = about_the_rule(can_be_met=False)
    results = with_entries(
        with_settings(made_up("rstu", "ab"), domain={"power": "objective", "blanks": False}),
        attrs.evolve(impossible.matrix[0], holds_up_to=5),
        Entry("s", "a", "not-refuted", proof="Plain.", condition="equal"),
        Entry("t", "b", "not-applicable", reason="it needs power"),
        evidence=impossible.evidence,
    )
    for fact, cell in ("equal", "s on a"), ("5 offices", "r on a"), ("it needs power", "t on b"):
        (remark,) = (remark for remark in remarks(results) if fact in remark)
        assert cell in remark
        assert all(remark in text for text in for_people(results).values())
    assert all("objective power, no blanks" in text for text in for_people(results).values())


def test_a_refuted_cell_says_where_its_counter_example_came_from():
    blocs = {"generator": "blocs", "shares": [0.6, 0.4], "noise": 0}
    scenario = {"name": "split", "voters": 10, "offices": 4, "candidates": 2, **blocs}
    spec = {"rules": ["independent"], "axioms": ["gjr"], "scenarios": [scenario], "elections": 2}
    ((note, _),) = footnotes(execvote.run(spec | {"search": {"methods": []}}))
    assert "split, election 1" in note


@pytest.mark.parametrize("checked", [True, False])
def test_a_refutation_that_was_not_replayed_on_its_own_axiom_is_not_said_to_be(checked):
    results = with_entries(made_up("r", "a"), Entry("r", "a", "refuted", via="b", checked=checked))
    (meaning,) = verdicts.legend(results)
    assert ("implies" in meaning) != checked
