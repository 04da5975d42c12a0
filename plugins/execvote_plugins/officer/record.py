"""The record of a count: all that an auditor needs to redo it. See docs/count-records.md."""

import math
import secrets
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import Any

import attrs

from execvote import Candidate, InputError, Reading, Round
from execvote.host import exact, fold, located
from execvote_plugins.officer import source, stored_election, terms_file
from execvote_plugins.officer.poll import Poll
from execvote_plugins.officer.source import FILE_OPTIONS, UNRECORDED, InputFile
from execvote_plugins.officer.stages import Votes
from execvote_plugins.officer.steps import Step
from execvote_plugins.officer.terms import Terms
from execvote_plugins.toolkit import election_file
from execvote_plugins.toolkit.ballots.ticks import TICKS
from execvote_plugins.toolkit.ballots.turnout import Turnout

FEW = 5
"""A sum may show the marks of a kind of voter with fewer ballots than this."""
NOT_KEPT = "(not kept)"
"""It stands for a word of --tick that a voter may have typed."""


@attrs.frozen
class RuleSettings:
    """The rule, the `package` that it came from, and how it broke ties."""

    rule: str
    options: dict[str, Any]
    package: str
    tie_break: str
    seed: int


@attrs.frozen
class ReadAs:
    """So many `marks` with another text were read as the nominee `name`, or as no mark."""

    office: str
    name: str | None
    marks: int


@attrs.frozen
class Input:
    """How the files were read. A `lenient` count left out whatever it could not explain."""

    format: str
    options: dict[str, Any]
    read_as: list[ReadAs]
    lenient: bool


@attrs.frozen
class Accepted:
    """The officer's `reason` to overrule so many `stops`.

    A stop may quote a voter, so only a migrated record has their text, as `doubts`.
    """

    reason: str
    stops: int
    doubts: list[str]


@attrs.frozen
class StoredTerms:
    """The fields of `Terms`, and the fingerprint that they claim to have."""

    fingerprint: str | None
    content: dict[str, Any]
    withdrawn_later: list[tuple[str, str]]
    added: list[str]
    later: dict[str, str]


@attrs.frozen
class Weights:
    """The weight of one voter in `ballots`, and whether a `rare` one would show in the sums.

    `rounding` changed the weights by at most so many units in all.
    """

    unit: str
    rare: bool
    rounding: int = 0


@attrs.frozen(slots=False)
class Record:
    """A record as its file has it. `winners`, `count` and `replacements` are what it claims.

    The secret `salt` keeps anyone from trying guesses at the ballots against the record's hash.
    """

    title: str
    salt: str
    winners: dict[str, Any]
    settings: RuleSettings
    files: list[InputFile]
    input: Input
    accepted: Accepted | None
    turnout: dict[str, Any] | None
    weights: Weights | None
    terms: StoredTerms
    count: dict[str, Any]
    replacements: list[Any]
    election: dict[str, Any]
    ballots: list  # type: ignore[type-arg]  # bare, so that a million are not checked one by one

    @property
    def ballot_files(self) -> list[InputFile]:
        return [file for file in self.files if file.has_ballots]

    @property
    def options(self) -> dict[str, Any]:
        """The reading options, with those that name files."""
        options = dict(self.input.options)
        for role in FILE_OPTIONS:
            if names := [file.name for file in self.files if file.role == role]:
                options[role] = names if role == "paper" or names[1:] else names[0]
        return options

    @cached_property
    def poll(self) -> Poll:
        """What the count started from. Raises `InputError` if the record does not make one."""
        if not self.ballot_files:
            raise InputError("files: none of them has ballots.")
        with located("terms"):
            stored = self.terms
            content = stored.content and terms_file.checked(stored.content)
            withdrawn = tuple(Candidate(*pair) for pair in stored.withdrawn_later)
            terms = Terms(content, withdrawn, tuple(stored.added), stored.later, self.input.lenient)
        with located("weights"):
            unit = exact(self.weights.unit) if self.weights else None
            if unit is not None and unit != Fraction(1, unit.denominator):
                raise InputError('the unit must be "1" or a part such as "1/10".')
        cast = stored_election.parse(self.election, self.ballots)
        return Poll(cast, terms, self._turnout(), Votes(unit))

    def _turnout(self) -> Turnout | None:
        if self.turnout is None and self.input.lenient and not self.terms.content:
            return None
        table = self.turnout or {}
        turnout = Turnout._make(map(table.get, Turnout._fields))
        optional = ("roll", "quorum")
        numbers = [n for k, n in turnout._asdict().items() if n is not None or k not in optional]
        if not all(type(n) is int and n >= 0 for n in numbers) or turnout.to_json() != table:
            raise InputError("turnout: its numbers are incomplete or disagree.")
        return turnout


def new_record(
    count: Step,
    reading: Reading,
    files: Sequence[Path],
    options: Mapping[str, Any],
    *,
    title: str,
    save: Path | None,
) -> Record:
    """The record of `count`, whose `reading` is that of `files` with `options`."""
    rule, poll, terms = count.rule, count.poll, count.poll.terms
    package = Path(rule.origin.package).name  # a loose file's folder may name its owner
    folder = (save or source.first_file(files, options)).resolve().parent
    companions = list(map(Path, reading.details.get("also_read", ())))
    read_as = [ReadAs(**entry) for entry in reading.details.get("read_as", ())]
    stops = len(reading.unsettled)
    sharing = getattr(reading, "ballots_by_weight", {}).values()
    # A weight that many share may still be rare among those who vote for one office.
    rare = len(sharing) > 1 and (min(sharing) < FEW or bool(terms.electorates))
    unit, rounding = poll.votes.unit, getattr(reading, "rounding", 0)
    return Record(
        title=title,
        salt=secrets.token_hex(16),
        settings=RuleSettings(rule.name, dict(rule.options), package, rule.tie_break, count.seed),
        files=source.describe(files, options, companions, folder),
        input=Input(reading.format, _kept_options(options, reading, terms), read_as, lenient=False),
        accepted=Accepted(options["accept"], stops, []) if stops else None,
        turnout=poll.turnout and poll.turnout.to_json(),
        weights=None if unit is None else Weights(str(unit), rare, math.ceil(rounding / unit)),
        terms=StoredTerms(
            terms.fingerprint,
            dict(terms.content),
            [(office, name) for office, name in terms.withdrawn_later],
            list(terms.added),
            dict(terms.later),
        ),
        election=election_file.head(poll.cast),
        ballots=stored_election.ballot_lines(poll.cast),
        **results([count]),
    )


def _kept_options(options: Mapping[str, Any], reading: Reading, terms: Terms) -> dict[str, Any]:
    """A guessed encoding is kept as if it had been given, since a later guess may differ."""
    guessed = reading.details.get("encodings", {})
    # A guess for one of several lists is no guess for the others.
    single = {k for k in guessed if not isinstance(options.get(k.removesuffix("_encoding")), list)}
    if "files" in reading.details:
        single.discard("encoding")
    if "paper_voters" in options:
        single.discard("roll_encoding")
    left_out = (*UNRECORDED, *FILE_OPTIONS, "accept")
    kept = {key: value for key, value in options.items() if fold(key) not in left_out}
    if "tick" in kept and "tick" not in terms.content:
        words = source.several(kept["tick"])
        kept["tick"] = [w if len(w) == 1 or fold(w) in TICKS else NOT_KEPT for w in words]
    return kept | {key: guessed[key] for key in sorted(single)}


def results(steps: Sequence[Step]) -> dict[str, Any]:
    """All that follows from the ballots and the settings. It has no wording, which may change."""
    count, terms = steps[0], steps[0].poll.terms
    return {
        "count": {
            "voters": count.poll.ballots,
            "approvals": count.poll.approvals_json(),
            "rounds": list(map(_round, count.rounds)),
            "winners": dict(count.winners),
            **(count.terms_json() if terms.content or terms.withdrawn_later else {}),
        },
        "replacements": [entry for step in steps[1:] for entry in entries(step)],
        "winners": dict(steps[-1].winners),
    }


def entries(step: Step) -> list[dict[str, Any]]:
    """One replacement: an entry for each seat. Seats that were filled `together` say so."""
    seats = [seat for seat, _ in step.leaving]
    decides = step.poll.terms.later.get("reopen_decides")
    return [
        {
            "office": seat,
            "struck": name,
            "rule": step.rule.name,
            "one_office_each": step.election.slate.one_office_each,
            "rounds": [_round(r) for r in step.rounds if r.office == seat or len(seats) == 1],
            "winner": step.winners[seat],
            **({"together": seats} if len(seats) > 1 else {}),
            **({"reopened": seat in step.reopened} if step.poll.terms.reopen else {}),
            **({"reopen_decides": decides} if decides else {}),
        }
        for seat, name in step.leaving
    ]


def _round(round_: Round) -> dict[str, Any]:
    full = round_.to_json()
    return {key: full[key] for key in ("office", "candidate", "score", "tied_with")}
