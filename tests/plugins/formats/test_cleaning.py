import random

import pytest

from execvote import InputError
from execvote_plugins.toolkit import ReadingLog
from execvote_plugins.toolkit.tables.nominees import read_nominees
from tests.plugins.formats.helpers import approvals, warned, workbook

TABLE = """Timestamp,Email,Chair,Clerk
2026-03-01 12:00,a@x.org,Ada;Ben,Cy
2026-03-01 10:00,b@x.org,Ben,Cy;Di
2026-03-01 11:00,c@x.org,Ada,Di
2026-03-01 13:00,z@x.org,Zed,
"""
REPEATED = TABLE.replace("c@x.org", "A@X.org ")
NOMINEES = """one_office_each = true
[[offices]]
name = "Chair"
candidates = ["Ben", "Ada", "Eve"]
seats = 2
[[offices]]
name = "Clerk"
candidates = ["Cy", "Di"]
"""
WRITTEN = (
    NOMINEES
    + """[[ballots]]
count = 2
approves = { Clerk = ["Di"], Chair = ["Eve", "Ada"] }
[[Ballots_]]
approves = { " chair " = ["ben"] }
""".replace("Ballots_", "ballots")
)


def test_nominees_bring_order_and_seats(read, write):
    write("n.toml", NOMINEES)
    reading = read(TABLE, nominees="n.toml", write_ins="strike")
    assert list(approvals(reading)["Chair"].items()) == [("Ben", 2), ("Ada", 2), ("Eve", 0)]
    assert (len(reading.election.offices), reading.election.slate.one_office_each) == (3, True)
    reason = "not a nominee"
    assert reading.details["struck"] == [
        {"rows": [5], "office": "Chair", "name": "Zed", "reason": reason}
    ]


@pytest.mark.parametrize(
    "content",
    [
        "Chair,Clerk\nBen,Cy\nAda,\n",
        "Our nominees\n\nChair;Clerk\nBen;Cy\nAda;\n",
        "Chair,Clerk\nBen;Ada,Cy\n",
        "Office,Candidate\nChair,Ben\n,Ada\nClerk,Cy\n",
        "Office,Candidate,Party\nChair,Ben,L\nChair,Ada,R\nClerk,Cy,L\n",
        "Name,Office\nBen,Chair\nAda,Chair\nCy,Clerk\n",
        "Office,Nominee 1,Nominee 2\nChair,Ben,Ada\nClerk,Cy,\n",
        workbook(S=[[], ["", "No.", "Chair", "Clerk"], ["", 1, "Ben", "Cy"], ["", 2, "Ada"]]),
    ],
)
def test_nominees_as_a_table(write, content):
    slate = read_nominees([write("nominees", content)], None, ["party"], log := ReadingLog())
    assert not log.stops
    assert {o.name: o.candidates for o in slate.declared} == {
        "Chair": ("Ben", "Ada"),
        "Clerk": ("Cy",),
    }


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"office": ["Chiar"]}, '--office.*Did you mean "Chair"'),
        ({"office": ["Chair"], "ignore": ["Chair"]}, "both name"),
        ({"ignore": ["Chair", "D"]}, "no ballot table"),
        ({"nominees": "other.csv"}, 'nothing for the office "Mayor"'),
        ({"nominees": "missing.csv"}, "missing.csv: no such file"),
        ({"roll": "other.csv"}, "sets aside most ballots"),
        ({"limit": 0}, "limit must be at least 1"),
        ({"encoding": "klingon"}, "--encoding"),
        ({"header_row": 99}, "--header-row"),
    ],
)
def test_a_wrong_flag_is_refused(read, write, options, message):
    write("other.csv", "Mayor\nMax\n")
    with pytest.raises(InputError, match=message):
        read(TABLE, **options)


def test_repeats_stop_the_count_by_row_and_never_by_voter(read, stop):
    message = stop(REPEATED)
    assert ("rows 2, 4" in message, "--keep last" in message, "@" in message) == (True, True, False)
    reading = read(REPEATED, keep="all")
    assert (reading.election.voters, reading.details["repeats"]) == (4, [[2, 4]])
    assert "@" not in str([reading.notes, reading.warnings, reading.details])


@pytest.mark.parametrize(("keep", "dropped"), [("first", 2), ("last", 4)])
def test_first_and_last_go_by_time(read, keep, dropped):
    reading = read(REPEATED, keep=keep)
    assert [entry["rows"] for entry in reading.details["set_aside"]] == [[dropped]]
    assert reading.election.voters == 3


@pytest.mark.parametrize(
    ("times", "flag", "options"),
    [
        (("01/02/2026 9:00", "02/01/2026 9:00"), "date_order=dmy", {"date_order": "dmy"}),
        (("2026-03-01 9:00",) * 2, "file_order", {"file_order": "newest-first"}),
        (("851", "April"), "file_order", {"file_order": "newest-first"}),
        (("2026/11/01 1:10 EST", "2026/11/01 1:30 EDT"), "zone", {"file_order": "newest-first"}),
    ],
)
def test_times_that_do_not_tell_stop_only_where_they_decide(read, stop, times, flag, options):
    content = "Voter,Time,Chair\n1,{},Ada\n1,{},Ben\n".format(*times)
    assert flag in stop(content, keep="last")
    assert approvals(read(content, keep="last", **options)) == {"Chair": {"Ada": 1}}
    assert read(content.replace("Ben", "Ada"), keep="last").election.voters == 1


@pytest.mark.parametrize("spelling", ["Sat {} 10:00", "10:00 {}", "Sat, {} 10.00"])
@pytest.mark.parametrize("mark", "/.")
def test_a_date_has_its_order_wherever_it_stands(read, spelling, mark):
    early, late = (spelling.format(d.replace("/", mark)) for d in ("28/02/2026", "01/03/2026"))
    reading = read(f'Voter,Time,Chair\n1,"{late}",Ben\n1,"{early}",Ada\n', keep="last")
    assert approvals(reading) == {"Chair": {"Ben": 1}}


def test_another_date_in_the_file_tells_day_from_month(read):
    content = "Voter,Time,Chair\n1,01/02/2026 9:00,Ada\n1,02/01/2026 9:00,Ben\n2,{} 9:00,\n"
    for date, last in ("13/01/2026", "Ada"), ("01/13/2026", "Ben"):
        assert approvals(read(content.format(date), keep="last")) == {"Chair": {last: 1}}


@pytest.mark.parametrize("voter", ["Zoe Park", "Park, Zoë", "Zoë Parc", "ZoÃ« Park"])
def test_a_voter_who_is_nearly_a_member_stops_the_count(read, stop, write, voter):
    write("roll", "Zoë Park\nAl Wu\nBo Li\n")
    content = f'Name,Chair\n"{voter}",Ada\nAl Wu,Ben\nBo Li,Ben\n'
    assert all(part in stop(content, roll="roll") for part in ("row 2", "spelling=loose"))
    assert read(content, roll="roll", spelling="exact").election.voters == 2


@pytest.mark.parametrize(
    ("roll", "members"),
    [
        ("Our members\n\na@x.org\nb@x.org\nc@x.org\nTotal: 3\n", 3),
        ("Name,Email\nAl,a@x.org\nBo,b@x.org\nCy,c@x.org\nDi,\nAl,A@x.org\n", 4),
        ("a@x.org, b@x.org\nc@x.org; d@x.org\n", 4),
    ],
)
def test_the_size_of_the_roll(read, write, roll, members):
    write("roll", roll)
    assert read(TABLE, roll="roll").turnout.roll == members


@pytest.mark.parametrize(
    "roll",
    [
        "a@x.org\nB@x.org\n",
        "Name;Mail\nAl;a@x.org\nBo;b@x.org\n",
        "Al <a@x.org>, Bo <b@x.org>",
        workbook(S=[["a@x.org"], ["b@x.org"]]),
    ],
)
def test_the_roll_sets_strangers_aside(read, write, roll):
    write("roll", roll)
    reading = read(REPEATED, roll="roll", keep="all")
    assert reading.details["set_aside"] == [{"rows": [5], "reason": "not on the roll"}]
    assert approvals(reading)["Chair"] == {"Ada": 2, "Ben": 2}


@pytest.mark.parametrize(
    ("roll", "place"),
    [
        ("row,id\n1,1001\n2,1002\n3,1003\n", 'the column "id"'),
        ("Members\nNo;Member no;Branch\n1;1001;North\n2;1002;North\n3;1003;id\n", '"Member no"'),
        ("1,1001,North\n2,1002,North\n3,1003,South\n", "column B"),
        ("1001, 1003\n1004, 1002\n", "all columns"),
        ("ID\n1001\n1002\n", '"ID"'),
    ],
)
def test_one_column_of_the_roll_admits_voters(read, write, roll, place):
    write("roll", roll)
    reading = read("Voter,Chair\n1001,Ada\n1002,Ada\n3,Ben\nNorth,Ben\n", roll="roll")
    assert approvals(reading) == {"Chair": {"Ada": 2}}
    assert any(place in note for note in reading.notes)


@pytest.mark.parametrize(
    ("late", "early", "last"),
    [
        ("2026/10/25 1:10:00 AM GMT", "2026/10/25 1:30:00 AM GMT+1", "Ada"),
        ("2026-11-01 09.30", "2026-11-01 09:20", "Ada"),
        ("14.03.2026 09.02.11", "14.03.2026 9.02.10", "Ada"),
        ("2026-11-01T01:10:00-05:00", "2026-11-01T06:05:00Z", "Ada"),
    ],
)
def test_first_and_last_heed_time_zones(read, late, early, last):
    reading = read(f"Timestamp,Voter,Chair\n{late},1,Ada\n{early},1,Ben\n", keep="last")
    assert approvals(reading) == {"Chair": {last: 1}}


def test_the_voters_column_can_be_named(read):
    content = "Who,Chair\nal,Ada\nal,Ben\nal,Ben\nbo,Ben\n"
    with pytest.raises(InputError, match="--voter-column"):
        read(content, keep="first")
    reading = read(content, keep="first", voter_column="who")
    assert approvals(reading) == {"Chair": {"Ada": 1, "Ben": 1}}


@pytest.mark.parametrize("seed", range(20))
def test_limits_on_a_table_follow_their_definition(read, seed):
    rng = random.Random(seed)
    pools = {"Chair": "abcd", "Clerk": "efgh"}
    ballots = [{o: rng.sample(p, rng.randint(0, 4)) for o, p in pools.items()} for _ in range(30)]
    lines = [f"{n},{';'.join(b['Chair'])},{';'.join(b['Clerk'])}" for n, b in enumerate(ballots)]
    limit, each = rng.randint(1, 6), rng.randint(1, 4)
    reading = read("\n".join(["ID,Chair,Clerk", *lines]), limit=limit, limit_per_office=each)
    kept = [[name for names in b.values() if len(names) <= each for name in names] for b in ballots]
    valid = [names for names in kept if len(names) <= limit]
    assert approvals(reading) == {
        o: {c: sum(c in v for v in valid) for c in pools[o]} for o in pools
    }
    void = [row for e in reading.details["struck"] if e["office"] is None for row in e["rows"]]
    assert void == [n + 2 for n, names in enumerate(kept) if len(names) > limit]
    assert reading.election.voters == 30


def test_the_limit_on_an_election_file_strikes_in_the_order_written(read):
    reading = read(WRITTEN, "e.toml", limit=2)
    assert approvals(reading) == {
        "Chair": {"Ben": 1, "Ada": 0, "Eve": 2},
        "Clerk": {"Cy": 0, "Di": 2},
    }
    assert warned(reading, '"Ada"', "ballot 1", "limit of 2 names")


def test_an_election_file_takes_the_other_flags(read, write):
    assert approvals(read(WRITTEN, "e.toml", limit_per_office=1))["Chair"] == {
        "Ben": 1,
        "Ada": 0,
        "Eve": 0,
    }
    assert list(approvals(read(WRITTEN, "e.toml", ignore=["chair"]))) == ["Clerk"]
    write("n.csv", "Chair\nAda\nBen\n")
    reading = read(WRITTEN, "e.toml", nominees="n.csv", ignore=["Clerk"], write_ins="strike")
    assert approvals(reading) == {"Chair": {"Ada": 2, "Ben": 1}}
    assert warned(reading, '"Eve"', "not a nominee")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_an_election_file_in_any_encoding_and_under_any_name(read, encoding):
    content = WRITTEN.replace("Eve", "Éve").replace("\n", "\r\n").encode(encoding)
    reading = read(content, "election.txt")
    assert approvals(reading)["Chair"] == {"Ben": 1, "Ada": 2, "Éve": 2}
    assert warned(reading, "not UTF-8") == (encoding == "cp1252")


def test_many_strikes_stay_readable_and_the_details_have_all(read, write):
    write("n.csv", "Chair\nAda\n")
    content = "\n".join(["Chair", *(f"Zed {n % 100}" for n in range(2000))])
    reading = read(content, nominees="n.csv", write_ins="strike")
    assert len(reading.warnings) < 30
    assert max(map(len, reading.warnings)) < 200
    rows = sorted(row for entry in reading.details["struck"] for row in entry["rows"])
    assert rows == list(range(2, 2002))


def test_the_flags_are_keys_of_a_spec_with_paths_relative_to_it(cli, write):
    write("study/b.csv", TABLE)
    write("study/n.csv", "Chair\nAda\nBen\n")
    spec = 'name = "s"\nrules = ["independent"]\naxioms = ["gjr"]\n[[scenarios]]\nfile = "b.csv"\n'
    keys = 'nominees = "n.csv"\nignore = ["Clerk"]\naliases = { Zed = "Ben" }\nblank = ["x"]\n'
    ran = cli("run", write("study/s.toml", spec + keys), "--json")
    assert ran.status == 0, ran.err
