"""Exact searches over all allocations, with CP-SAT. The solver is imported at its first use.

A solver's "no" is a claim. The presolve of CP-SAT 9.15 loses solutions where a sum passes 2³¹
(google/or-tools#5293), and in other cases too (#5274). So `solve` does without presolve, and
`at_least` and `prefer` keep every sum below 2³¹, however large the weights are.
"""

from collections.abc import Hashable, Iterable, Sequence
from importlib.util import find_spec
from typing import TYPE_CHECKING, TypeAlias

from execvote import Candidate, Context, Election, NotApplicable, OutOfTime

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpModel, CpSolver, CpSolverStatus, IntVar, LinearExpr

Terms: TypeAlias = "Sequence[tuple[int, IntVar]]"
"""A sum of Boolean variables, each with a whole weight."""

_SAFE_SUM = 2**30  # the most that the terms and the bound of one constraint add up to
_POLL_SECONDS = 0.05


def require_solver() -> None:
    """Raise `NotApplicable` unless OR-Tools is installed. Call it before importing from there."""
    if find_spec("ortools") is None:
        raise NotApplicable(
            "it needs the solver OR-Tools, which is not installed. Try `pip install ortools`; if "
            "there is none for this version of Python yet, use an older Python."
        )


class AllocationModel:
    """A CP-SAT model whose solutions are the allocations of `election`. Add to its `model`.

    `wins` has a variable for each approved candidate among `slate.columns`. The seats of an
    office share them, which spares the solver every reordering of the same winners. An office
    may stay vacant, and no person wins twice. `context` gives the time limit. Raises
    `NotApplicable` if OR-Tools is not installed.

    >>> election = Election({"x": ["a", "b"]}, [{"x": ["a"]}, {"x": ["b"]}])
    >>> search = AllocationModel(election, Context())
    >>> search.model.maximize(search.wins[Candidate("x", "b")])
    >>> search.winners(search.solve())
    {'x': 'b'}
    """

    def __init__(self, election: Election, context: Context) -> None:
        require_solver()
        from ortools.sat.python import cp_model

        self._election, self._context = election, context
        self.model: CpModel = cp_model.CpModel()
        self.wins: dict[Candidate, IntVar] = {}
        slate = election.slate
        offices: dict[str, list[IntVar]] = {}
        persons: dict[Hashable, list[IntVar]] = {}
        approvals = election.support(election.everyone, slate.columns)
        for candidate, voters in zip(slate.columns, approvals, strict=True):
            if voters:
                variable = self.wins[candidate] = self.model.new_bool_var("")
                offices.setdefault(candidate.office, []).append(variable)
                persons.setdefault(slate.person[candidate], []).append(variable)
        for office, variables in offices.items():
            self.model.add(sum(variables) <= len(slate.seats[office]))
        for variables in persons.values():
            if len(variables) > 1:
                self.model.add_at_most_one(variables)

    def approved(self) -> list[list[Candidate]]:
        """For each distinct ballot, the keys of `wins` that it marks."""
        marked: list[list[Candidate]] = [[] for _ in self._election.counts]
        marks, column = self._election.marks, self._election.slate.column
        for candidate in self.wins:
            self._context.check_time()
            for ballot in marks[:, column[candidate]].nonzero()[0].tolist():
                marked[ballot].append(candidate)
        return marked

    def solve(self, model: "CpModel | None" = None, **parameters: object) -> list[Candidate] | None:
        """The keys of `wins` that are elected (in a best solution), or None if no allocation fits.

        `model` is a clone of this one with more constraints, and `parameters` are CP-SAT's own.
        Raises `OutOfTime` at the time limit, and `NotApplicable` if a sum does not fit 64 bits.
        """
        solver = solve(self.model if model is None else model, self._context, **parameters)
        if solver is None:
            return None
        return [c for c, variable in self.wins.items() if solver.boolean_value(variable)]

    def winners(self, elected: Iterable[Candidate]) -> dict[str, str | None]:
        """`elected` as an allocation: they take the seats of each office in the order given."""
        slate = self._election.slate
        winners: dict[str, str | None] = dict.fromkeys(slate.declared_as)
        for office, name in elected:
            winners[next(seat for seat in slate.seats[office] if winners[seat] is None)] = name
        return winners


def at_least(model: "CpModel", terms: Terms, bound: int, only_if: "IntVar | None" = None) -> None:
    """Require that `terms` add up to `bound` or more, exactly, with numbers of any size.

    Large numbers are added as on paper: the last digits of all weights, in some large base, have a
    constraint of their own, which passes a carry on to the other digits.
    """
    base = max(2, _SAFE_SUM // (4 * len(terms) + 8))
    carry: list[tuple[int, IntVar]] = []
    most_carried = len(terms) + 1
    while sum(abs(weight) for weight, _ in terms) + abs(bound) + most_carried > _SAFE_SUM:
        digits = [(weight % base, variable) for weight, variable in terms]
        carried = model.new_int_var(-1, most_carried, "")
        model.add(_sum([*digits, *carry, (-base, carried)]) >= bound % base)
        terms = [(weight // base, variable) for weight, variable in terms]
        bound, carry = bound // base, [(1, carried)]
    constraint = model.add(_sum([*terms, *carry]) >= bound)
    if only_if is not None:
        constraint.only_enforce_if(only_if)


def prefer(model: "CpModel", terms: Terms) -> bool:
    """Maximise the sum of `terms`. Returns False if they were too large, and had to be rounded."""
    divisor = sum(abs(weight) for weight, _ in terms) // _SAFE_SUM + 1
    model.maximize(_sum([(weight // divisor, variable) for weight, variable in terms]))
    return divisor == 1


def _sum(terms: Terms) -> "LinearExpr":
    from ortools.sat.python.cp_model import LinearExpr

    return LinearExpr.weighted_sum([v for _, v in terms], [weight for weight, _ in terms])


def solve(model: "CpModel", context: Context, **parameters: object) -> "CpSolver | None":
    """A solver that holds a solution (a best one, given an objective), or None if there is none.

    One worker and no tolerance: the answer is exact, and the same on each run. Raises `OutOfTime`
    at the context's limit, and `NotApplicable` if the model's sums do not fit 64 bits.
    `parameters` are CP-SAT's own.
    """
    from ortools.sat.python import cp_model

    context.check_time()
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.cp_model_presolve = False
    solver.parameters.absolute_gap_limit = 0
    solver.parameters.catch_sigint_signal = False
    solver.parameters.max_time_in_seconds = context.seconds_left
    for name, value in parameters.items():
        setattr(solver.parameters, name, value)
    status = _interruptibly(solver, model)
    if status == cp_model.OPTIMAL:
        return solver
    if status == cp_model.INFEASIBLE:
        return None
    if status != cp_model.MODEL_INVALID:
        limits = [name for name in parameters if name.startswith("max_")]
        if limits and context.seconds_left > _POLL_SECONDS:
            raise OutOfTime(f"no certain answer within the solver's {' and '.join(limits)}.")
        raise context.out_of_time()
    if "overflow" in (fault := model.validate()):
        raise NotApplicable("its exact sums do not fit the solver's 64 bits.")
    raise ValueError(f"the model is invalid: {fault}")


def _interruptibly(solver: "CpSolver", model: "CpModel") -> "CpSolverStatus":
    """Python sees Ctrl-C only between its own steps, so the solver runs in another thread."""
    from concurrent.futures import ThreadPoolExecutor, wait

    with ThreadPoolExecutor(1) as thread:
        search = thread.submit(solver.solve, model)
        try:
            while not search.done():
                wait([search], _POLL_SECONDS)
        finally:
            while not search.done():  # a stop that comes before the start is lost, so repeat it
                solver.stop_search()
                wait([search], _POLL_SECONDS)
    return search.result()
