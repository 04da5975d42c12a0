"""The peers' side of the benchmark. It runs in their own environment.

Usage: python peer.py WORK PATH; prints the CPU seconds that the work took for one election.

PATH is a clone of the peer's repository or, for a rule or a check of abcvoting, a file of marks.
"""

import collections
import collections.abc
import contextlib
import io
import os
import sys
import tempfile
import time
from pathlib import Path

SEATS = 20


def perpetual(checkout, elections=250):
    """Lackner's experiment, with nine rules and four measures."""
    sys.path[:0] = [str(checkout / "experiments"), str(checkout)]
    for folder in "pickle", "work":  # it keeps its elections in ../pickle
        Path(folder).mkdir()
    os.chdir("work")
    collections.Mapping = collections.abc.Mapping  # it uses this name, which Python 3.10 removed
    import experiments

    own = "pav", "equality", "quota", "nash", "reset", "unitcost", "consensus"
    rules = ["av", *(f"per_{name}" for name in own), "random_serial_dictatorship"]

    def work():
        spec = [elections, 20, 5, 20, 0.2, "eucl2", "uniform_square", 1.5]
        (histories,) = experiments.generate_instances([spec]).values()
        measures = [collections.defaultdict(list) for _ in range(4)]
        for history in histories:
            experiments.run_exp_for_history(history, *measures, rules)

    return work, elections


def free_riding(checkout, elections=15):
    """Their function for one voter, over all voters, under sequential PAV."""
    sys.path.insert(0, str(checkout / "multi-issue-elections"))
    import freeriding
    import rules

    def work():
        weights = [1 / (1 + winners) for winners in range(20)]
        for _ in range(elections):
            profile = freeriding.generate_multi_issue_profile(20, 5, 20, 1.5, "many_groups")
            for voter in range(20):
                freeriding.freeriding_possible_for_specific_voter(
                    profile, rules.thiele, weights, voter, "single"
                )

    return work, elections


def abcvoting(name, path, elections=80):
    """A rule or a check on the given marks, or an experiment on marks of its own."""
    import numpy as np
    from abcvoting import abcrules, generate, properties
    from abcvoting.preferences import Profile

    def compute(rule, profile, **options):
        return abcrules.compute(rule, profile, SEATS, resolute=True, **options)[0]

    def experiment():
        for _ in range(elections):
            profile = generate.random_ic_profile(100, 100, p=0.3)
            properties.check_JR(profile, compute("seqpav", profile))

    if name == "experiment":
        return experiment, elections
    marks = np.load(path)
    profile = Profile(marks.shape[1])
    profile.add_voters([np.flatnonzero(row).tolist() for row in marks])
    committee = compute("av", profile)
    return {
        "seqpav": lambda: compute("seqpav", profile),
        "seqphragmen": lambda: compute("seqphragmen", profile, algorithm="gmpy2-fractions"),
        "equal-shares": lambda: compute("equal-shares", profile, algorithm="float-fractions"),
        "check_JR": lambda: properties.check_JR(profile, committee),
    }[name], 1


def main(name, path):
    path, papers = Path(path).absolute(), {"perpetual": perpetual, "free-riding": free_riding}
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
        os.chdir(folder)
        work, elections = papers[name](path) if name in papers else abcvoting(name, path)
        start = time.process_time()
        work()
        seconds = time.process_time() - start
    print(seconds / elections)


if __name__ == "__main__":
    main(*sys.argv[1:])
