"""Calling rules and libraries, and holding them to their side of the contract."""

from collections.abc import Hashable, Mapping
from typing import Any

from execvote._input.errors import InputError, located
from execvote._input.names import fold, match
from execvote._input.options import keyed
from execvote._model.context import Context
from execvote._model.election import Allocation, Election
from execvote._model.outcome import Outcome, Round
from execvote._model.plain import names_as_text
from execvote._model.slate import Candidate, Slate
from execvote._plugins.choice import Choice
from execvote._plugins.kinds import Library, Rule


class UnsettledPersons(InputError):
    """One name wins twice, and the election does not say whether it is one person."""


def run_rule(
    rule: Choice[Rule], election: Election, context: Context, *, rounds: bool = True
) -> Outcome:
    """The outcome of `rule` on `election` under `context`, checked, with every office in order.

    A winner whom nobody approves is dropped. With `rounds=False` the outcome has none, which is
    quicker. Lets `NotApplicable` and `OutOfTime` through, and raises `PluginError` if the rule
    fails or returns no valid allocation.
    """
    outcome = rule.origin.call(rule.plugin.elect, election.without_groups, context)
    if not isinstance(outcome, Outcome) or not isinstance(outcome.winners, Mapping):
        got = type(outcome).__name__
        raise rule.origin.failure(f"returned {got}. Return Outcome({{office: name, ...}}).")
    steps = rule.origin.call(getattr, outcome, "rounds") if rounds else ()
    if not all(isinstance(step, Round) for step in steps):
        raise rule.origin.failure("returned an Outcome whose rounds are not all of the type Round.")
    winners: dict[str, str | None] = dict.fromkeys(election.slate.declared_as)
    approvers: Mapping[Any, int] = election.approvers
    for office, name in outcome.winners.items():
        if office not in winners:
            raise rule.origin.failure(f"returned a winner for {office!r}, which is no office.")
        if name is None:
            continue
        if not isinstance(name, str) or (group := approvers.get((office, name))) is None:
            raise rule.origin.failure(
                f'returned {name!r} for the office "{office}", which has no candidate of that name.'
            )
        if group:
            winners[office] = name
    if twice := _elected_twice(election.slate, winners):
        raise rule.origin.failure(
            f"gave {twice}. Use Count, or raise NotApplicable when election.slate.stands_twice."
        )
    return Outcome(winners, steps)


def parse_allocation(election: Election, winners: Mapping[str, str | None]) -> Allocation:
    """An allocation that somebody typed. An office left out is vacant."""
    offices = {office.name: office for office in election.offices}
    allocation: dict[str, str | None] = dict.fromkeys(offices)
    for office, name in keyed(names_as_text(winners), offices, "office").items():
        with located(office):
            allocation[office] = (
                match(name, offices[office].candidates, "candidate") if name else None
            )
    if twice := _elected_twice(election.slate, allocation):
        raise InputError(f"this gives {twice}. A person wins at most one.")
    return allocation


def _elected_twice(slate: Slate, winners: Allocation) -> str | None:
    if slate.one_office_each is not None and not slate.stands_twice:
        return None
    persons: dict[Hashable, str] = {}
    names: dict[str, str] = {}
    for office, name in winners.items():
        if name is None:
            continue
        if (other := persons.setdefault(slate.person[Candidate(office, name)], office)) != office:
            return f'both "{other}" and "{office}" to one person, "{name}"'
        if (
            slate.one_office_each is None
            and (other := names.setdefault(fold(name), office)) != office
        ):
            raise UnsettledPersons(
                f'"{name}" would win both "{other}" and "{office}". If that is one person, who may '
                "hold only one office, use --one-office-each; if the name may win both, use "
                "--no-one-office-each. In a file, a spec or Python, set one_office_each: "
                "for a name that recurs in every round, Election(..., one_office_each=False)."
            )
    return None


def hard_elections(library: Choice[Library]) -> Mapping[str, Election]:
    found = library.origin.call(library.plugin.elections)
    if not isinstance(found, Mapping) or not all(isinstance(e, Election) for e in found.values()):
        raise library.origin.failure("returned no mapping from names to elections.")
    return found
