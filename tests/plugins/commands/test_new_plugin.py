"""Each kind of template is a package that loads, passes its own tests and runs its spec."""

import json
import os
import subprocess
import sys

import pytest
import tomli

from tests.support import slow

KINDS = ["rule", "axiom", "generator", "power", "measure", "format"]


@slow
@pytest.mark.parametrize(
    "kinds", [*(pytest.param([kind], marks=slow) for kind in KINDS), KINDS], ids="-".join
)
def test_the_package_works(cli, write, tmp_path, kinds):
    assert cli("new-plugin", "my-idea", *(f"--kind={kind}" for kind in kinds)).status == 0
    folder = tmp_path / "my-idea"
    project = tomli.loads((folder / "pyproject.toml").read_text())["project"]
    points = "".join(f"{k} = {v}\n" for k, v in project["entry-points"]["execvote"].items())
    write(
        "my-idea/src/my_idea-0.1.0.dist-info/METADATA",
        "Metadata-Version: 2.1\nName: my-idea\nVersion: 0.1.0\n",
    )
    write("my-idea/src/my_idea-0.1.0.dist-info/entry_points.txt", f"[execvote]\n{points}")

    def python(*arguments):
        environment = os.environ | {
            "PYTHONPATH": str(folder / "src"),
            "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
        }
        ran = subprocess.run(
            [sys.executable, "-m", *arguments],
            cwd=folder,
            env=environment,
            capture_output=True,
            text=True,
        )
        assert ran.returncode == 0, ran.stdout + ran.stderr
        return ran.stdout

    assert f"{2 * len(kinds)} passed" in python("pytest", "-q")
    results = json.loads(python("execvote", "run", "spec.toml", "--json"))
    assert "my-idea" in json.dumps(results["scenarios"])
    ours = {plugin["kind"] for plugin in results["plugins"] if plugin["package"] == "my-idea"}
    assert ours == set(kinds) - {"format"}


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("2nd", "starts with a letter"),
        ("greedy-pav", "already has a rule"),
        ("numpy", "installed"),
        ("taken", "--overwrite"),
    ],
)
def test_names_that_would_not_work_are_refused(cli, write, name, cause):
    write("taken/README.md", "mine")
    ran = cli("new-plugin", name)
    assert ran.status == 2
    assert cause in ran.err


def test_a_name_never_shadows_a_module(cli):
    assert "src/json_plugin/__init__.py" in cli("new-plugin", "json", "--json").json["files"]
