"""An election file is cleaned as any other file is."""

import pytest

import execvote


@pytest.mark.parametrize("marked", ['"Ada", ""', '"Zed", "Ada", "zed"'])
def test_write_ins_are_struck_on_request(write, marked):
    chair = '{ name = "Chair", candidates = ["Ada", "Ben"], power = 0 }'
    offices = f'offices = [{chair}, {{ name = "x", candidates = ["y"], power = 1 }}]'
    path = write("a.toml", f"{offices}\nballots = [{{ approves = {{ Chair = [{marked}] }} }}]")
    nominees = write("n.toml", 'offices = [{ name = "Chair", candidates = ["Ada"], power = 2 }]')
    with pytest.warns(UserWarning, match="not a nominee"):
        election = execvote.read(path, nominees=nominees, ignore=["x"], write_ins="strike")
    assert (dict(election.approvals), election.power) == ({("Chair", "Ada"): 1}, {"Chair": 2})
