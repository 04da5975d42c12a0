"""An election's terms: what was settled before the vote. See docs/terms.md."""

import hashlib
import json
import math
import unicodedata
from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any

import attrs

from execvote import Candidate, InputError, Office, Rule, Slate
from execvote.host import Choice, Registry, fold, located, match
from execvote_plugins.officer.stages import PAPERS_RULE, resumes
from execvote_plugins.officer.terms_schema import ElectionTerms


@attrs.frozen(slots=False)
class Terms:
    """The `content` of a terms file, as `terms_file.checked` gives it. Without a file it is empty.

    `withdrawn_later` are the withdrawals of `--withdrawn`, and `added` the keys on which the terms
    are silent but a flag is not. `later` has the values of those flags that `term` is asked for.
    With `withdrawn_oppose`, as in older records, even a withdrawn nominee makes a contest.
    """

    content: Mapping[str, Any] = attrs.field(factory=dict)
    withdrawn_later: tuple[Candidate, ...] = ()
    added: tuple[str, ...] = ()
    later: Mapping[str, str] = attrs.field(factory=dict)
    withdrawn_oppose: bool = False

    def term(self, key: str) -> Any:
        """The value of `key`, whether settled before the vote or after. None if it is open."""
        return self.content.get(key, self.later.get(key))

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

    @property
    def electorates(self) -> dict[str, Mapping[str, list[str]]]:
        """The offices for which only some members may vote."""
        return {o["name"]: o["electorate"] for o in self.offices if "electorate" in o}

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

    def unopposed(self, slate: Slate) -> list[str]:
        """The offices with no more nominees than seats, none of whom stands for another office.

        Who has withdrawn in the terms is not on the ballot, and so is no nominee.
        """
        gone = [] if self.withdrawn_oppose else Terms(self.content).withdrawn(slate)
        standing = [candidate for candidate in slate.columns if candidate not in gone]
        races = Counter(slate.person[candidate] for candidate in standing)
        nominees = Counter(candidate.office for candidate in standing)
        shared = {c.office for c in standing if races[slate.person[c]] > 1}
        return [
            office.name
            for office in slate.declared
            if (nominees[office.name] or len(office.candidates)) <= office.seats
            and office.name not in shared
        ]

    def declared(self, slate: Slate) -> list[str]:
        """The offices that go to their nominees with no count.

        Raises `InputError` if an office is unopposed, and the terms do not say what then happens.
        """
        offices = self.unopposed(slate) if self.content or self.later else []
        if offices and self.content and self.term("unopposed") is None:
            raise InputError(
                f'"{offices[0]}" is unopposed, so the terms must say what happens. Add unopposed = '
                '"declare" to give it to its nominees outside the joint count, or unopposed = '
                '"count" to have them use up their voters\' weight like any winner. '
                "After the vote, give --unopposed."
            )
        return offices if self.term("unopposed") == "declare" else []

    def beyond_ballots(self) -> list[str]:
        """The keys that bear on the winners, but that no file of cleaned ballots holds."""
        keys = attrs.fields_dict(ElectionTerms).keys() - {"title", "opens", "closes"}
        usual = {"rule": PAPERS_RULE, "tie_break": "order", "unopposed": "count"}
        own = [key for key in ("first", "withdrawn") if any(o.get(key) for o in self.offices)]
        return [k for k, v in self.content.items() if k in keys and v != usual.get(k)] + own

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


def chosen_rule(settings: Mapping[str, Any], registry: Registry) -> Choice[Rule]:
    """The rule that the keys `rule`, `set` and `tie_break` of some `settings` name."""
    own = {
        "name": settings.get("rule", PAPERS_RULE),
        "tie_break": settings.get("tie_break", "order"),
    }
    return registry.choose("rules", own | settings.get("set", {}))
