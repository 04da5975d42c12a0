"""Exact searches over all allocations, with CP-SAT. The solver is imported at its first use.

A solver's "no" is a claim. The presolve of CP-SAT 9.15 loses solutions where a sum passes 2³¹
(google/or-tools#5293), and in other cases too (#5274). So `solve` does without presolve, and
`at_least` and `prefer` keep every sum below 2³¹, however large the weights are.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import partial
from importlib.util import find_spec
from operator import methodcaller
from typing import TYPE_CHECKING, Any, TypeAlias

from execvote import Candidate, Context, Election, NotApplicable, Outcome, OutOfTime
from execvote_plugins.toolkit.optima import Elected, among, elect_first

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpModel, CpSolver, CpSolverStatus, IntVar, LinearExpr

Terms: TypeAlias = "Sequence[tuple[int, IntVar]]"
"""A sum of Boolean variables, each with a whole weight."""

Restriction: TypeAlias = "Callable[[CpModel], object]"
"""Adds constraints to a copy of a model, for one question."""

# The linear relaxation does nearly all the work. Preparing the model costs more than it saves.
BY_RELAXATION: dict[str, Any] = {
    "linearization_level": 2,
    "add_lp_constraints_lazily": False,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
}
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
    >>> search.elect([(3, search.wins[Candidate("x", "b")])]).winners
    {'x': 'b'}
    """

    def __init__(self, election: Election, context: Context) -> None:
        require_solver()
        from ortools.sat.python import cp_model

        self.election, self._context = election, context
        self.model: CpModel = cp_model.CpModel()
        self.wins: dict[Candidate, IntVar] = {}
        slate = election.slate
        self._offices: dict[str, list[Candidate]] = {}
        self._persons: dict[Hashable, list[IntVar]] = {}
        approvals = election.support(election.everyone, slate.columns)
        for candidate, voters in zip(slate.columns, approvals, strict=True):
            if voters:
                variable = self.wins[candidate] = self.model.new_bool_var("")
                self._offices.setdefault(candidate.office, []).append(candidate)
                self._persons.setdefault(slate.person[candidate], []).append(variable)
        for office, own in self._offices.items():
            self.model.add(sum(self.wins[c] for c in own) <= len(slate.seats[office]))
        for variables in self._persons.values():
            if len(variables) > 1:
                self.model.add_at_most_one(variables)

    def elect(self, terms: Terms, *, unit: str = "points", note: str = "") -> Outcome:
        """The outcome with the highest sum of `terms`: pairs of a whole weight and a Boolean.

        Ties go by the tie order, office by office, and are reported. No seat is left vacant
        without need. `unit` and `note` go into each `Round`. Raises `NotApplicable` if no
        allocation fits, and `OutOfTime` at the time limit.
        """
        if (best := self.keep_best(terms)) is None:
            raise NotApplicable("no allocation meets its constraints.")
        self.keep_fullest()
        return elect_first(self.election, self._context, SolvedOptima(self), best, unit, note)

    def approved(self) -> list[list[Candidate]]:
        """For each distinct ballot, the keys of `wins` that it marks."""
        marked: list[list[Candidate]] = [[] for _ in self.election.counts]
        marks, column = self.election.marks, self.election.slate.column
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
        self._last = solver
        return [c for c, variable in self.wins.items() if solver.boolean_value(variable)]

    def find(self, restrict: "Restriction | None" = None) -> Elected | None:
        """As `solve`, with the constraints that `restrict` adds to a copy of the model."""
        model = self.model.clone()
        if restrict:
            restrict(model)
        found = self.solve(model, **BY_RELAXATION)
        return None if found is None else frozenset(found)

    def keep_best(self, terms: Terms) -> int | None:
        """Allow only the highest sum of `terms`, and return it. None if no allocation fits."""
        exactly, best = prefer(self.model, terms), None
        found = self.find()
        while found is not None:
            best = sum(int(weight) * self._last.value(variable) for weight, variable in terms)
            found = None if exactly else self.find(partial(at_least, terms=terms, bound=best + 1))
        self.model.clear_objective()  # type: ignore[no-untyped-call]
        if best is not None:
            at_least(self.model, terms, best)
        return best

    def keep_fullest(self) -> None:
        """Allow no needless vacancy or, if the constraints force one, only the most winners."""
        if self.find(self.fill_seats) is None:
            self.keep_best([(1, variable) for variable in self.wins.values()])
        else:
            self.fill_seats(self.model)

    def fill_seats(self, model: "CpModel") -> None:
        """Require in `model` that a seat is vacant only if all who could take it have won."""
        slate = self.election.slate
        for office, own in self._offices.items():
            taken, seats = sum(self.wins[c] for c in own), len(slate.seats[office])
            persons = [self._persons[slate.person[c]] for c in own]
            free = sum(len(stands) == 1 for stands in persons)
            model.add(taken >= min(seats, free))
            for stands in persons if free < seats else ():
                model.add(taken >= seats).only_enforce_if([~variable for variable in stands])

    def winners(self, elected: Iterable[Candidate]) -> dict[str, str | None]:
        """`elected` as an allocation: they take the seats of each office in the order given."""
        slate = self.election.slate
        winners: dict[str, str | None] = dict.fromkeys(slate.declared_as)
        for office, name in elected:
            winners[next(seat for seat in slate.seats[office] if winners[seat] is None)] = name
        return winners


class SolvedOptima:
    """`Optima` for the solutions of `search`. Some may be `known`, or even `all_known`."""

    def __init__(
        self, search: AllocationModel, known: Iterable[Elected] = (), *, all_known: bool = False
    ) -> None:
        self._search, self._known = search, list(known)
        self._seen: set[Candidate] = set().union(*self._known)
        # Find everybody who is in some optimum, and rule the others out.
        while not all_known and (new := [v for c, v in search.wins.items() if c not in self._seen]):
            if (found := search.find(methodcaller("add_bool_or", new))) is None:
                search.model.add_bool_and([~variable for variable in new])
                break
            self._known.append(found)
            self._seen |= found
        self._certain = self._in_every_optimum()

    def _in_every_optimum(self) -> set[Candidate]:
        """Asking for all of them at once spares the solver a question in most rounds."""
        certain = self._seen.intersection(*self._known)
        while certain and len(self._known) > 1:
            out = [~self._search.wins[c] for c in sorted(certain)]
            if (found := self._search.find(methodcaller("add_bool_or", out))) is None:
                break
            self._known.append(found)
            certain &= found
        return certain

    def __call__(self, seated: Elected, barred: Elected) -> bool:
        if not seated <= self._seen:
            return False
        if among(self._known, seated, barred):
            return True
        if not barred.isdisjoint(self._certain):
            return False
        taken, seats = Counter(c.office for c in seated), self._search.election.slate.seats
        if len(self._known) <= 1 or any(taken[office] > len(seats[office]) for office in taken):
            return False
        wins = self._search.wins
        fixed = [wins[c] for c in sorted(seated)] + [~wins[c] for c in sorted(barred & self._seen)]
        if (found := self._search.find(methodcaller("add_bool_and", fixed))) is not None:
            self._known.append(found)
        return found is not None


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
