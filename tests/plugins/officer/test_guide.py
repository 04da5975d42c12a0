"""The guide's commands run, and print what it says they print."""

import re
import shlex
import shutil

from tests.support import ROOT


def test_run_an_election(cli, tmp_path):
    shutil.copytree(ROOT / "contrib" / "association", tmp_path, dirs_exist_ok=True)
    guide = (ROOT / "docs" / "run-an-election.md").read_text()
    sessions = "".join(re.findall(r"```console\n(.*?)```", guide, re.DOTALL))
    commands = []
    for step in re.split(r"^\$ ", sessions.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
        line, _, shown = step.partition("\n")
        program, *arguments = shlex.split(line)
        if program == "cat":
            assert (tmp_path / arguments[0]).read_text() == shown
            continue
        ran = cli(*arguments)
        assert ran.status == 0, ran.err
        printed = " ".join((ran.err + ran.out).split())
        for passage in shown.split("..."):
            assert " ".join(passage.split()) in printed, line
        commands.append(arguments[0])
    assert set(commands) == {"terms", "ballot", "count", "replace", "verify"}
