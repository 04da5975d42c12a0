"""The CP-SAT helper on which pav rests."""

import signal
import threading

import pytest

from execvote import Context, Election, NotApplicable, OutOfTime
from execvote_plugins.toolkit.solver import AllocationModel, solve
from tests.reference.model import choices
from tests.support import random_election

cp_model = pytest.importorskip("ortools.sat.python.cp_model")


def endless():
    """To factor a large prime, in a form from which the solver can learn nothing."""
    model = cp_model.CpModel()
    factors = [model.new_int_var(2, 2**31, "") for _ in range(2)]
    model.add_multiplication_equality(2**61 - 1, factors)
    return model


def test_the_solutions_are_the_allocations_of_approved_candidates():
    for seed in range(12):
        election = random_election(seed, offices=2, twice=True)
        declared, approvals = election.slate.declared_as, election.approvals
        search, found = AllocationModel(election, Context()), set()
        while (elected := search.solve()) is not None:
            found.add(frozenset(elected))
            search.model.add_bool_or([~v if c in elected else v for c, v in search.wins.items()])
        assert found == {
            frozenset((declared[o], name) for o, name in way.items() if name)
            for way in choices(election, lambda office: office.candidates)
            if all(approvals[pair] for pair in way.items() if pair[1])
        }


def test_sums_past_64_bits_are_not_applicable():
    search = AllocationModel(Election({"x": list("abc")}, [{"x": list("abc")}]), Context())
    search.model.maximize(sum(2**62 * variable for variable in search.wins.values()))
    with pytest.raises(NotApplicable, match="64 bits"):
        search.solve()


def test_the_time_limit_stops_the_solver():
    with pytest.raises(OutOfTime):
        solve(endless(), Context(seconds=0.1))


def test_ctrl_c_stops_the_solver():
    model = endless()
    ctrl_c = threading.Timer(0.2, signal.raise_signal, [signal.SIGINT])
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    ctrl_c.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            solve(model, Context(seconds=60))
    finally:
        ctrl_c.cancel()
        signal.signal(signal.SIGINT, before)


def test_a_limit_on_conflicts_is_named_as_the_cause():
    model = AllocationModel(Election({"x": ["a"]}, [{}]), Context()).model
    holes = [[model.new_bool_var("") for _ in range(9)] for _ in range(10)]
    for pigeon in holes:
        model.add_bool_or(pigeon)
    for hole in zip(*holes, strict=True):
        model.add_at_most_one(hole)
    plain = {"cp_model_presolve": False, "linearization_level": 0, "symmetry_level": 0}
    with pytest.raises(OutOfTime, match="max_number_of_conflicts"):
        solve(model, Context(), max_number_of_conflicts=1, **plain)
