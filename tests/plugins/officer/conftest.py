import json
from pathlib import Path

import pytest

from execvote_plugins.toolkit import election_text
from tests.support import ELECTIONS


@pytest.fixture
def filed(write):
    """Write an election as an election file, and return its path."""
    return lambda election: write("election.toml", "".join(election_text(election.to_dict())))


@pytest.fixture
def toy_record(cli):
    """The record of the paper's running example."""
    assert cli("count", ELECTIONS / "toy.toml", "--save", "toy.json").status == 0
    return Path("toy.json").resolve()


@pytest.fixture
def unsalted():
    """A record's lines, but for its salt."""
    return lambda path: [
        line for line in Path(path).read_bytes().splitlines() if b'"salt"' not in line
    ]


@pytest.fixture
def edit():
    """Change a record's content in place, with a function."""

    def edit_(path, change):
        content = json.loads(path.read_text())
        change(content)
        path.write_text(json.dumps(content))

    return edit_
