"""A record finds its other inputs from its own folder, wherever the ballots are."""

import json
from pathlib import Path


def test_paths_are_relative_to_the_record(cli, write):
    write("in/ballots/a.csv", "Chair,Clerk\nAda,Cy\nBen,Di\nAda,Di\n")
    write("lists/n.csv", "Chair,Clerk\nBen,Cy\nAda,Di\n")
    cli("count", "in/ballots/a.csv", "--nominees", "lists/n.csv", "--save", "out/r.json")
    files = json.loads(Path("out/r.json").read_text())["files"]
    assert [file["name"] for file in files] == ["a.csv", "../lists/n.csv"]
    assert "and 0 replacements" not in cli("verify", "out/r.json").text
    cli("replace", "out/r.json", "--office", "Chair")
    verified = cli("verify", "out/r.json", "in/ballots/a.csv")
    assert (verified.status, verified.err) == (0, "")
    assert "and 1 replacement gives" in verified.text
