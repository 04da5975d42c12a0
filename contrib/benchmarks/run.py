"""Time execvote and its peers, one after the other, and print a table in Markdown.

PYTHON is the interpreter of an environment that has the peers' dependencies and not execvote:
beside OR-Tools, abcvoting takes much longer to import, which would flatter us. CLONES is a folder
with martinlackner/perpetual and martinlackner/free-riding. Linux or macOS only.
"""

import argparse
import csv
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
import tomllib
from itertools import chain
from pathlib import Path

import numpy as np
import tomli_w

import execvote
from execvote import Election, Slate
from execvote.host import Registry

HERE = Path(__file__).resolve().parent
REGISTRY = Registry()
EXECVOTE, EXEC_RUN = (Path(sys.executable).with_name(name) for name in ("execvote", "exec-run"))


def marks(voters):
    return np.random.default_rng(1).random((voters, 100), np.float32) < 0.3


def process(*command, repeats=1):
    """The median CPU time of a whole process with its children, and its peak memory in MB."""
    # A child's peak counts from its parent's size, so a small parent starts it.
    launcher = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL);"
        "used = resource.getrusage(resource.RUSAGE_CHILDREN);"
        "print(used.ru_utime + used.ru_stime, used.ru_maxrss)"
    )
    runs = [
        subprocess.check_output([sys.executable, "-c", launcher, *command]).split()
        for _ in range(repeats)
    ]
    unit = 2**20 if sys.platform == "darwin" else 2**10
    return statistics.median(float(r[0]) for r in runs), max(int(r[1]) for r in runs) / unit


def peer(peers, work, path="."):
    return float(subprocess.check_output([peers.python, HERE / "peer.py", work, path]))


def spec(name, **changes):
    return tomllib.loads((HERE.parent / "specs" / f"{name}.toml").read_text()) | changes


def exec_run(table, *flags):
    """The CPU time of a run on one core, with its start-up, a new store and its statistics."""
    Path("spec.toml").write_text(tomli_w.dumps(table))
    return process(EXEC_RUN, "spec.toml", *flags)[0]


def row(work, ours, against, ratio, *, least=None, most=None):
    """Print a row of the table. One whose ratio is past `least` or `most` is a regression."""
    slipped = ratio < least if least else ratio > most
    remark = f", **slipped past {least or most:,}×**" if slipped else ""
    figure = f"{ratio:,.0f}×" if ratio >= 20 else f"{ratio:.2f}×"
    print(f"| {work} | {ours} | {against} | {figure}{remark} |", flush=True)


def experiment_row(work, table, whose, theirs, least):
    ours = exec_run(table) / table["elections"]
    work = f"{work}, {table['elections']:,} elections"
    against = f"{whose}: {1 / theirs:.1f} a second"
    row(work, f"{1 / ours:,.0f} a second", against, theirs / ours, least=least)


def perpetual(peers):
    table = spec("perpetual-voting", elections=50_000)
    theirs = peer(peers, "perpetual", peers.clones / "perpetual")
    experiment_row("Lackner's nine rules and four measures", table, "his code", theirs, 100)


def free_riding(peers):
    measure = {"name": "free-riders", "move": "switch"}
    table = spec("free-riding", elections=4_000, rules=["perpetual-pav"], measures=[measure])
    theirs = peer(peers, "free-riding", peers.clones / "free-riding")
    experiment_row("`free-riders` under `perpetual-pav`", table, "the paper's code", theirs, 100)


def experiment(peers):
    scenario = {"generator": "ic", "p": 0.3, "voters": 100, "offices": 20, "candidates": 5}
    table = {"elections": 50_000, "rules": ["greedy-pav"], "axioms": ["gjr"]}
    table |= {"search": {"methods": []}, "scenarios": [scenario]}
    theirs = peer(peers, "experiment")
    experiment_row(
        "generate, `greedy-pav` and `gjr` at 100 voters", table, "abcvoting", theirs, 200
    )


def third_party(_):
    for base, *rules in [
        ("Reweighting", "my-pav", "greedy-pav"),
        ("Stateful", "my-reset", "perpetual-reset"),
    ]:
        table = spec("perpetual-voting", elections=30_000, measures=["satisfaction"])
        del table["baseline"]
        copy, own = (
            exec_run(table | {"rules": [r]}, "--plugin", HERE / "copies.py") for r in rules
        )
        work = f"a third party's rule on `{base}`, 30,000 elections"
        row(work, f"{copy:.1f} s", f"`{rules[1]}`: {own:.1f} s", copy / own, most=1.2)


def large(peers):
    for name, other, voters, least in [
        ("greedy-pav", "seqpav", 100_000, 1000),
        ("phragmen", "seqphragmen", 10_000, 100),
        ("equal-shares", "equal-shares", 10_000, 100),
        ("gjr", "check_JR", 100_000, 30),
    ]:
        np.save("marks.npy", drawn := marks(voters))
        times = []
        for _ in range(7):
            election = Election.from_marks(Slate.numbered(20, 5), drawn)
            winners = execvote.elect(election, "independent", plugins=REGISTRY).winners
            start = time.process_time()
            if name == "gjr":
                execvote.check(election, winners, name, plugins=REGISTRY)
            else:
                execvote.elect(election, name, plugins=REGISTRY)
            times.append(time.process_time() - start)
        ours, theirs = statistics.median(times), peer(peers, other, "marks.npy")
        work, against = f"`{name}`, {voters:,} voters", f"`{other}`: {theirs:.1f} s"
        row(work, f"{ours:.3f} s", against, theirs / ours, least=least)


def ballot_tables(voters):
    """Each table's description, with its columns by title."""
    ticks, ids = marks(voters), range(1, voters + 1)
    cells = [";".join(f"Name {c}" for c in range(5) if bits >> c & 1) for bits in range(32)]
    lists = np.array(cells, object)[ticks.reshape(-1, 20, 5) @ (1 << np.arange(5))].T
    offices = [(f"Office {o}", column) for o, column in enumerate(lists)]
    yield "lists for 20 offices", dict(offices)
    times = (np.datetime64("2026-03-01T08:00:00") + np.arange(voters)).astype(str)
    form = {"Timestamp": times, "Email": [f"voter.{n}@example.org" for n in ids]}
    yield "times, addresses and 8 lists", form | dict(offices[:8])
    yield "voters' names and 8 lists", {"Name": [f"Zoë {n}" for n in ids]} | dict(offices[:8])
    boxes = np.array(["", "x"], object)[ticks[:, :40].T.astype(int)]
    grid = {f"Office {b // 5} [Name {b % 5}]": column for b, column in enumerate(boxes)}
    yield "ids and 40 boxes", {"id": ids} | grid
    names = np.array([f"Name {c}" for c in range(20)], object)
    yield (
        "ids and one list of 20 names",
        {"id": ids, "Board": map(";".join, map(names.compress, ticks[:, :20]))},
    )
    voter, box = np.nonzero(ticks[:, :10])
    office = np.array(["Chair", "Clerk"], object)[box // 5]
    yield (
        "3,000,000 long rows",
        {"voter": voter.tolist(), "office": office, "candidate": names[box]},
    )


def table(_):
    bare = "import csv\nfor row in csv.reader(open('ballots.csv', encoding='utf-8')): pass"
    for shape, columns in ballot_tables(1_000_000):
        with Path("ballots.csv").open("w", encoding="utf-8") as file:
            rows = zip(*columns.values(), strict=True)
            csv.writer(file, lineterminator="\n").writerows(chain([columns], rows))
        theirs, _ = process(sys.executable, "-c", bare, repeats=3)
        ours, memory = process(EXECVOTE, "count", "ballots.csv", "--no-one-office-each", repeats=3)
        work, against = f"`count`, 1,000,000 ballots: {shape}", f"`csv.reader`: {theirs:.1f} s"
        row(work, f"{ours:.1f} s, {memory:.0f} MB", against, ours / theirs, most=3)


def startup(peers):
    theirs, _ = process(peers.python, "-c", "import abcvoting.abcrules", repeats=7)
    ours, _ = process(EXECVOTE, "count", HERE.parent / "elections" / "toy.toml", repeats=7)
    against = f"`import abcvoting.abcrules`: {theirs:.2f} s"
    row("`count` on the toy election", f"{ours:.2f} s", against, ours / theirs, most=1.5)


def main():
    every = perpetual, free_riding, experiment, third_party, large, table, startup
    parts = {part.__name__.replace("_", "-"): part for part in every}
    parser = argparse.ArgumentParser(description=__doc__)
    for name in "python", "clones":
        parser.add_argument(name, metavar=name.upper(), type=lambda path: Path(path).absolute())
    parser.add_argument("--rows", nargs="+", choices=parts, default=parts, help="by default, all")
    peers = parser.parse_args()
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or a checkout is compiled at every start
    print(
        f"{platform.platform()}, {os.cpu_count()} cores, "
        f"Python {platform.python_version()}, numpy {np.__version__}\n"
    )
    print("| work | execvote | against | ratio |\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in peers.rows:
            parts[name](peers)


if __name__ == "__main__":
    main()
