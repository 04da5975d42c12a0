"""An election's terms: what was settled before the vote. See docs/terms.md."""

import hashlib
import json
import math
import unicodedata
from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any

import attrs

from execvote import Candidate, InputError, Office, Rule, Slate
from execvote.host import Choice, Registry, fold, located, match
from execvote_plugins.officer.stages import PAPERS_RULE, resumes


@attrs.frozen(slots=False)
class Terms:
    """The `content` of a terms file, as `terms_file.checked` gives it. Without a file it is empty.

    `withdrawn_later` are the withdrawals of `--withdrawn`, and `added` the keys on which the terms
    are silent but a flag is not.
    """

    content: Mapping[str, Any] = attrs.field(factory=dict)
    withdrawn_later: tuple[Candidate, ...] = ()
    added: tuple[str, ...] = ()

    @property
    def fingerprint(self) -> str | None:
        """A hash of what the terms say, whatever the file's layout, comments and folder."""
        text = json.dumps(self.content, sort_keys=True, separators=(",", ":"), ensure_ascii=False)
        data = unicodedata.normalize("NFC", text).encode(errors="backslashreplace")
        return hashlib.sha256(data).hexdigest() if self.content else None

    @property
    def reopen(self) -> str | None:
        return self.content.get("reopen")

    @property
    def weight_column(self) -> str | None:
        return self.content.get("weight_column")

    @property
    def offices(self) -> list[Mapping[str, Any]]:
        return list(self.content.get("offices", ()))

    @property
    def limits(self) -> dict[str, int]:
        """The offices that have a limit on names of their own."""
        return {office["name"]: office["limit"] for office in self.offices if "limit" in office}

    @cached_property
    def slate(self) -> Slate | None:
        """The offices and nominees, if the terms list them."""
        if not any("candidates" in office for office in self.offices):
            return None
        return Slate(
            (
                Office(o["name"], o.get("candidates", ()), o.get("power"), o.get("seats", 1))
                for o in self.offices
            ),
            self.content.get("one_office_each"),
        )

    def is_option(self, name: str) -> bool:
        """Whether `name` is the option to re-open nominations."""
        return self.reopen is not None and fold(name) == fold(self.reopen)

    def with_option(self, office: Office) -> Office:
        """`office` as the ballot has it, with the option to re-open below its candidates."""
        if self.reopen is None or any(map(self.is_option, office.candidates)):
            return office
        return attrs.evolve(office, candidates=[*office.candidates, self.reopen])

    def quorum(self, roll: int | None) -> int | None:
        """The fewest ballots that elect anyone, where the `roll` has so many members."""
        quorum = self.content.get("quorum")
        if not isinstance(quorum, str):
            return quorum
        if roll is None:
            raise InputError(
                f'the terms\' quorum of "{quorum}" is a share of the members, but there is no '
                "roll. Add the key roll, or give the quorum as a number of ballots."
            )
        return math.ceil(Fraction(quorum) * roll)

    def first(self, slate: Slate) -> list[str]:
        """The offices of `slate` that are counted before the rest."""
        return [name for name, office in self._of(slate).items() if office.get("first")]

    def withdrawn(self, slate: Slate) -> list[Candidate]:
        """Who has withdrawn, in the order of `slate`. Raises `InputError` for a stranger."""
        names, found = {office.name: office.candidates for office in slate.declared}, set()
        stated = [(o, n) for o, own in self._of(slate).items() for n in own.get("withdrawn", ())]
        for place, pairs in ("withdrawn", stated), ("--withdrawn", self.withdrawn_later):
            for typed, name in pairs:
                with located(place):
                    office = match(typed, names, "office")
                    with located(office):
                        found.add(Candidate(office, match(name, names[office], "nominee")))
        return [candidate for candidate in slate.columns if candidate in found]

    def declared(self, slate: Slate) -> list[str]:
        """The offices that go to their nominees with no count.

        Raises `InputError` if an office is unopposed, and the terms do not say what then happens.
        """
        offices = unopposed(slate) if self.content else []
        if offices and "unopposed" not in self.content:
            raise InputError(
                f'"{offices[0]}" is unopposed, so the terms must say what happens. Add unopposed = '
                '"declare" to give it to its nominees outside the joint count, or unopposed = '
                '"count" to have them use up their voters\' weight like any winner.'
            )
        return offices if self.content.get("unopposed") == "declare" else []

    def require_fit(self, rule: Choice[Rule]) -> None:
        """Raise `InputError` if `rule` cannot count under these terms."""
        if any(office.get("first") for office in self.offices) and not resumes(rule):
            raise InputError(
                f"the terms count some offices first, but {rule.label} cannot resume a count. "
                f"Remove the key first, or choose a rule that can, such as {PAPERS_RULE}."
            )

    def _of(self, slate: Slate) -> dict[str, Mapping[str, Any]]:
        with located("the terms' offices"):
            return {match(o["name"], slate.seats, "office"): o for o in self.offices}


def unopposed(slate: Slate) -> list[str]:
    """The offices with no more nominees than seats, none of whom stands for another office."""
    offices_of: dict[object, set[str]] = {}
    for candidate in slate.columns:
        offices_of.setdefault(slate.person[candidate], set()).add(candidate.office)
    return [
        office.name
        for office in slate.declared
        if len(office.candidates) <= office.seats
        and all(
            len(offices_of[slate.person[Candidate(office.name, name)]]) == 1
            for name in office.candidates
        )
    ]


def chosen_rule(settings: Mapping[str, Any], registry: Registry) -> Choice[Rule]:
    """The rule that the keys `rule`, `set` and `tie_break` of some `settings` name."""
    own = {
        "name": settings.get("rule", PAPERS_RULE),
        "tie_break": settings.get("tie_break", "order"),
    }
    return registry.choose("rules", own | settings.get("set", {}))
