"""What some axioms forbid a rule, as far as it has been learnt from their own `check`."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence

import attrs

from execvote import Axiom, Context, Election, NotApplicable, Witness
from execvote.harness import needs_rule
from execvote.host import Choice
from execvote_plugins.theorems.checking import Winners, allocations, violation

Conflict = tuple[tuple[int, Winners], ...]
"""Numbers of elections, each with an allocation. No rule with the axioms gives them all."""


@attrs.define
class Conflicts:
    """The conflicts of `axioms` among the elections that are `in_scope`, numbered as they are met.

    Unless it is `careful`, it takes each violation to rest on one recount. That saves half the
    work, but may give a conflict that is none.
    """

    axioms: Sequence[Choice[Axiom]]
    in_scope: Callable[[Election], bool]
    clock: Context
    careful: bool = False
    elections: list[Election] = attrs.Factory(list)
    found: dict[Conflict, str] = attrs.Factory(dict)
    """Each conflict, with the label of an axiom that it violates."""
    involving: dict[int, list[Conflict]] = attrs.Factory(lambda: defaultdict(list))
    excluded: dict[tuple[int, Winners], str | None] = attrs.Factory(dict)
    """For each allocation that was tried, an axiom about outcomes that it violates, if any."""
    refused: dict[str, str] = attrs.Factory(dict)
    """Why an axiom was not applicable to some election, which then counts as meeting it."""
    _numbers: dict[Election, int] = attrs.Factory(dict)
    _allowed: dict[int, list[Winners]] = attrs.Factory(dict)
    _studied: set[tuple[str, int]] = attrs.Factory(set)

    @property
    def about_the_rule(self) -> list[Choice[Axiom]]:
        return [axiom for axiom in self.axioms if needs_rule(axiom)]

    def number(self, election: Election) -> int | None:
        """The number of `election`, or None if it is out of scope."""
        if (number := self._numbers.get(election)) is None and self.in_scope(election):
            number = self._numbers[election] = len(self.elections)
            self.elections.append(election)
        return number

    def allowed(self, number: int) -> list[Winners]:
        """All of `each_allowed`."""
        if number not in self._allowed:
            self._allowed[number] = list(self.each_allowed(number))
        return self._allowed[number]

    def each_allowed(self, number: int) -> Iterator[Winners]:
        """What the axioms about outcomes leave in an election, the most approved winners first."""
        election = self.elections[number]
        approvals: Mapping[tuple[str, str | None], int] = election.approvals  # type: ignore[assignment]

        def total(winners: Winners) -> int:
            return sum(approvals.get(c, 0) for c in zip(election.standing, winners, strict=True))

        for winners in sorted(allocations(election), key=total, reverse=True):
            if (number, winners) not in self.excluded:
                rule = {election: winners}.get
                axioms = (a for a in self.axioms if not needs_rule(a))
                violated = (a.label for a in axioms if self._violation(a, election, rule))
                self.excluded[number, winners] = next(violated, None)
            if self.excluded[number, winners] is None:
                yield winners

    def judge(
        self, axiom: Choice[Axiom], number: int, rule: Callable[[int], Winners | None]
    ) -> tuple[Witness | None, dict[int, Winners]]:
        """The witness against `rule` in an election, if any, and the answers that it gave."""
        answers: dict[int, Winners] = {}

        def answer(election: Election) -> Winners | None:
            if (asked := self.number(election)) is None or (winners := rule(asked)) is None:
                return None
            return answers.setdefault(asked, winners)

        return self._violation(axiom, self.elections[number], answer), answers

    def study(self, axiom: Choice[Axiom], number: int) -> bool:
        """Learn the conflicts of an election with its changes. False if that was done before."""
        if (axiom.label, number) in self._studied:
            return False
        self._studied.add((axiom.label, number))
        for winners in self.allowed(number):
            self._study(axiom, number, winners)
        return True

    def _study(self, axiom: Choice[Axiom], number: int, own: Winners) -> None:
        """Check again and again, and answer each change with the next of its allocations."""
        tried: dict[int, int] = defaultdict(int)

        def rule(asked: int) -> Winners | None:
            return own if asked == number else next(iter(self.allowed(asked)[tried[asked] :]), None)

        while True:
            witness, answers = self.judge(axiom, number, rule)
            if witness and self.careful:
                self.learn(axiom, number, answers)
            elif witness:
                last = self._numbers[witness.changed] if witness.changed else list(answers)[-1]
                self._add(axiom, {number: own, last: answers.get(last, own)})
            if len(answers) == 1:
                return
            for asked in answers:
                tried[asked] += 1

    def learn(self, axiom: Choice[Axiom], number: int, answers: dict[int, Winners]) -> None:
        """Keep as a conflict those `answers` on which a violation in an election really rests."""
        for asked in list(answers)[1:]:
            fewer = {other: winners for other, winners in answers.items() if other != asked}
            if asked in answers and (verdict := self.judge(axiom, number, fewer.get))[0]:
                answers = verdict[1]
        self._add(axiom, answers)

    def _add(self, axiom: Choice[Axiom], answers: Mapping[int, Winners]) -> None:
        if (conflict := tuple(sorted(answers.items()))) not in self.found:
            self.found[conflict] = axiom.label
            for number in answers:
                self.involving[number].append(conflict)

    def _violation(
        self, axiom: Choice[Axiom], election: Election, rule: Callable[[Election], Winners | None]
    ) -> Witness | None:
        try:
            return violation(axiom, election, rule, self.clock)
        except NotApplicable as error:
            self.refused.setdefault(axiom.label, str(error))
            return None
