"""From an election's files and settings to its count, unless an open term stops it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

import attrs

from execvote import InputError, Reading
from execvote.host import Registry
from execvote_plugins.officer import open_terms, rounding, steps
from execvote_plugins.officer.inputs import read_poll
from execvote_plugins.officer.poll import Poll
from execvote_plugins.officer.settings import Settings, against_default
from execvote_plugins.officer.steps import Step
from execvote_plugins.officer.terms import chosen_rule
from execvote_plugins.toolkit.ballots.names import twin_nominees
from execvote_plugins.toolkit.ballots.weights import ROUNDED
from execvote_plugins.toolkit.election_file import has_election_tables

# These declare what the terms do not, or change nothing unless the count would stop without them.
_ALWAYS_OPEN = ("nominees", "answers", "office", "keep", "one_office_each")


def count(
    files: Sequence[Path], settings: Settings, registry: Registry, seconds: float
) -> tuple[Reading, Step]:
    """The reading of `files`, and their count. Raises `InputError` for an open term."""
    rule, values = settings.rule(registry), settings.values
    if rule.tie_break == "lot" and "seed" not in values:
        raise open_terms.stop_for(open_terms.SEED)
    reading, poll = read_poll(files, settings.reading, settings.terms, registry)
    _require_needed_flags(files, settings, poll, registry)
    counted = steps.count(
        _with_rule(poll, settings, registry), rule, values.get("seed", 0), seconds
    )
    if "seed" not in values and any(stage.drew for stage in counted.stages):
        raise open_terms.stop_for(open_terms.SEED)
    open_terms.require_accepted_winners(counted)
    doubts = [
        *open_terms.undeclared_option(counted),
        *([] if reading.details.get("draft") else open_terms.twin_winners(counted)),
        *_hidden_by_format(files, settings, reading, registry),
        *rounding.doubts(counted, getattr(reading, "rounding", Fraction(0))),
    ]
    if any(map(has_election_tables, filter(Path.is_file, files))):  # its reading checks no twins
        slate = poll.election.slate
        doubts += [
            d for d in twin_nominees(slate, slate.one_office_each) if d not in reading.unsettled
        ]
    warnings = [warning for warning in reading.warnings if not warning.startswith(ROUNDED)]
    reading = attrs.evolve(reading, warnings=warnings)
    return open_terms.with_doubts(reading, doubts, accepted="accept" in values), counted


def _require_needed_flags(
    files: Sequence[Path], settings: Settings, poll: Poll, registry: Registry
) -> None:
    """A reading flag may settle a stop. It may not change what the terms alone would count."""
    for key in settings.terms.added:
        if key in settings.reading and key not in _ALWAYS_OPEN:
            without = {other: v for other, v in settings.reading.items() if other != key}
            try:
                by_terms = read_poll(files, without, settings.terms, registry).poll
            except InputError:
                continue
            if by_terms.cast != poll.cast:
                raise against_default(key)


def _hidden_by_format(
    files: Sequence[Path], settings: Settings, reading: Reading, registry: Registry
) -> Iterator[str]:
    """A doubt if --format counts rows that the file's own format sets aside, such as previews."""
    options = dict(settings.reading)
    if options.pop("format", None):
        with suppress(InputError):
            own = read_poll(files, options, settings.terms, registry, never_stop=True).reading
            if _rows_set_aside(own) > _rows_set_aside(reading):
                yield f'--format counts rows that "{own.format}" sets aside. Leave the flag out.'


def _rows_set_aside(reading: Reading) -> int:
    return sum(len(entry["rows"]) for entry in reading.details.get("set_aside", ()))


def _with_rule(poll: Poll, settings: Settings, registry: Registry) -> Poll:
    """Unequal power leaves the rule open. With equal power, the default is part of the terms."""
    terms = poll.terms
    if poll.election.power_setting != "equal":
        if "rule" not in settings.values:
            raise open_terms.stop_for(open_terms.POWER)
        return poll
    if (
        terms.content
        and settings.rule(registry).table() != chosen_rule(terms.content, registry).table()
    ):
        raise against_default("rule" if "rule" in terms.added else "set")
    added = tuple(key for key in terms.added if key not in ("rule", "set"))
    return (
        attrs.evolve(poll, terms=attrs.evolve(terms, added=added)) if terms.added != added else poll
    )
