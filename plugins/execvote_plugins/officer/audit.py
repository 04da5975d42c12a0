"""Redoing a record's count and replacements, up to the first thing that comes out otherwise."""

from collections.abc import Iterator, Mapping
from typing import Any

from execvote import InputError, NotApplicable, Rule
from execvote.host import Choice, Registry, fold, located
from execvote_plugins.officer.poll import Poll
from execvote_plugins.officer.record import Record, RuleSettings, entries, results
from execvote_plugins.officer.settings import FLAGS_ALLOWED_AFTER_VOTE
from execvote_plugins.officer.steps import Step, count, replacement
from execvote_plugins.officer.stored_election import dumps
from execvote_plugins.officer.terms import chosen_rule
from execvote_plugins.toolkit.ballots.turnout import unmarked

_ABSENT = object()
_DECISIVE = ("limit", "limit_per_office", "keep", "one_office_each", "approve_top", "voter_column")
_GUESSED = ("roll_encoding", "nominees_encoding")  # a record keeps a guess as if it had been given


class Mismatch(Exception):
    """The first difference, as a sentence."""


def redo(record: Record, registry: Registry, seconds: float) -> list[Step]:
    """The count and each replacement. Raises `Mismatch` unless all are as `record` claims."""
    rule, seed = _rule(record.settings, registry), record.settings.seed
    try:
        _require_sound_terms(record, rule, registry)
        _require_sound_turnout(record.poll)
        steps = [count(record.poll, rule, seed, seconds)]
    except (InputError, NotApplicable) as error:
        raise Mismatch(f"the record has winners, but its settings give none: {error}") from error
    _require_equal("count", record.count, results(steps)["count"])
    claims, done = record.replacements, 0
    while done < len(claims):
        try:
            seats, *choices = _request(claims[done], steps[0].winners)
            steps.append(replacement(steps, seats, registry, seconds, *choices))
        except (InputError, NotApplicable) as error:
            raise Mismatch(f"replacement {done + 1} cannot be redone: {error}") from error
        for entry in entries(steps[-1]):
            claim = claims[done] if done < len(claims) else _ABSENT
            _require_equal(f"replacement {(done := done + 1)}", claim, entry)
    _require_equal("winners", record.winners, dict(steps[-1].winners))
    return steps


def _require_sound_terms(record: Record, rule: Choice[Rule], registry: Registry) -> None:
    """The fingerprint must be that of the terms, and the count must have followed them."""
    terms, slate = record.poll.terms, record.poll.election.slate
    _require_equal("terms, fingerprint", record.terms.fingerprint, terms.fingerprint)
    if not terms.content:
        return
    used: dict[str, Any] = {"rule": rule.name, "set": rule.options, "tie_break": rule.tie_break}
    stated = {key: used[key] for key in used if key in terms.added} | dict(terms.content)
    if "set" in terms.added:
        stated["set"] = {**rule.options, **stated["set"]}
    _require_equal("settings", rule.table(), chosen_rule(stated, registry).table())
    if "seed" not in terms.added:
        _require_equal("settings, seed", record.settings.seed, terms.content.get("seed", 0))
    _require_equal("title", record.title, terms.content.get("title") or record.title)
    used = {**record.options, "one_office_each": slate.one_office_each}
    for key in terms.content.keys() & _DECISIVE:
        _require_equal(key, used.get(key, _ABSENT), terms.content[key])
    accounted = {*terms.content, *terms.added, *FLAGS_ALLOWED_AFTER_VOTE, *_GUESSED}.union(
        *terms.offices
    )
    for key in sorted(record.options.keys() - accounted):
        raise Mismatch(f'the count used "{key}", which is neither in the terms nor added to them.')
    for office in terms.offices:
        own = next((o for o in slate.declared if fold(o.name) == fold(office["name"])), None)
        found = own and {
            "candidates": [*own.candidates],
            "seats": own.seats,
            "power": str(own.power),
        }
        for key in office.keys() & {"candidates", "seats", "power"}:
            _require_equal(f'office "{office["name"]}", {key}', found and found[key], office[key])
    if terms.slate:
        seats = list(slate.declared_as)
        if "answers" in record.options:  # further columns were questions
            del seats[len(terms.slate.declared_as) :]
        _require_equal("seats", seats, list(terms.slate.declared_as))


def _require_sound_turnout(poll: Poll) -> None:
    """Its numbers must agree with each other and with the ballots, as far as weights allow."""
    if (turnout := poll.turnout) is None:
        return
    found = turnout._replace(
        received=turnout.counted + turnout.set_aside, quorum=poll.terms.quorum(turnout.roll)
    )
    if poll.votes.unit is None:
        found = found._replace(counted=poll.cast.voters, blank=unmarked(poll.cast) - turnout.void)
    _require_equal("turnout", turnout.to_json(), found.to_json())
    fewest = max(len(poll.cast.counts), turnout.blank + turnout.void)
    if not fewest <= turnout.counted <= poll.cast.voters:  # each ballot has a unit of weight
        raise Mismatch("turnout: the number counted does not fit the ballots and their weights.")


def _rule(settings: RuleSettings, registry: Registry) -> Choice[Rule]:
    name, package = settings.rule, settings.package
    if package != "execvote" and fold(name) not in map(fold, registry.plugins("rules")):
        how = f"Add --plugin {package}" if package.endswith(".py") else f"Install {package}"
        raise InputError(
            f'it was counted with the rule "{name}" from {package}, which is not loaded. '
            f"{how}, if you trust it."
        )
    with located("settings"):
        own = {"name": name, "tie_break": settings.tie_break}
        return registry.choose("rules", {**settings.options, **own})


def _request(claim: Any, offices: Mapping[str, object]) -> tuple[list[str], Any, Any, Any]:
    """What `replace` was asked to do."""
    seats = claim.get("together", [claim.get("office")]) if isinstance(claim, dict) else None
    if not (
        isinstance(seats, list)
        and seats
        and all(isinstance(s, str) and s in offices for s in seats)
    ):
        raise InputError("it names no office of this election.")
    one_each = own if isinstance(own := claim.get("one_office_each"), bool) else None
    return seats, one_each, claim.get("reopen_decides"), str(claim.get("rule"))


def _require_equal(place: str, claimed: Any, found: Any) -> None:
    if difference := next(_differences(place, claimed, found), None):
        raise Mismatch(difference)


def _differences(place: str, claimed: Any, found: Any) -> Iterator[str]:
    """In the order of `found`, which is the order of the count."""
    if isinstance(claimed, dict) and isinstance(found, dict):
        for key in found | claimed:
            yield from _differences(
                f"{place}, {key}", claimed.get(key, _ABSENT), found.get(key, _ABSENT)
            )
    elif isinstance(claimed, list) and isinstance(found, list):
        for index in range(max(len(claimed), len(found))):
            pair = (items[index] if index < len(items) else _ABSENT for items in (claimed, found))
            yield from _differences(f"{place.removesuffix('s')} {index + 1}", *pair)
    elif type(claimed) is not type(found) or claimed != found:
        yield f"{place}: the record has {_shown(claimed)}, but redoing it gives {_shown(found)}."


def _shown(value: Any) -> str:
    if value is _ABSENT:
        return "nothing"
    text = dumps(value)
    return text if len(text) <= 200 else f"{text[:200]}..."
