"""Reading each text on a ballot as one candidate, or as none. Any other text stops the count."""

import difflib
import re
from collections.abc import Mapping
from itertools import chain

from execvote import InputError
from execvote.host import fold, match, nearest
from execvote_plugins.toolkit.ballots import draft
from execvote_plugins.toolkit.ballots.column import Names, Numbers
from execvote_plugins.toolkit.ballots.log import quoted
from execvote_plugins.toolkit.ballots.names import Finder, ascii_part, between, near_twins
from execvote_plugins.toolkit.ballots.pile import Pile
from execvote_plugins.toolkit.ballots.raw import Contest
from execvote_plugins.toolkit.ballots.stops import Choice

NOT_A_NOMINEE = "not a nominee"
_MOST_COMPARISONS = 50_000  # of strangers with nominees, in search of a misspelling


def read_as_declared(pile: Pile) -> None:
    """Put the `aliases` in place and take out what is `blank`, with an account of the marks."""
    raw, options, reopen = pile.raw, pile.options, pile.declared.reopen
    meanings: dict[str, str | None] = dict.fromkeys(map(fold, options.blank))
    meanings |= {fold(text): name for text, name in (options.aliases or {}).items()}
    standing = [name for contest in raw.contests for name in contest.candidates or ()]
    nominees = {fold(name): name for name in filter(None, [*standing, reopen]) if meanings}
    for key in sorted(meanings.keys() & nominees.keys()):
        cause = f"{quoted(nominees[key])} is on the ballot, so no --alias or --blank changes it."
        raise InputError(f"{cause} For a nominee who no longer stands, give --withdrawn.")
    for key, name in meanings.items():
        if name and all(contest.candidates for contest in raw.contests):
            meanings[key] = match(name, nominees.values(), "nominee in --alias")
    for contest in raw.contests if meanings else ():
        found = _respell(
            contest, {n: meanings[fold(n)] for n in _written(contest) if fold(n) in meanings}
        )
        for text, places in found.items():
            pile.log.read_as(contest.name, meanings[fold(text)], int(raw.ballots()[places].sum()))
        contest.found = tuple(filter(None, (meanings.get(fold(n), n) for n in contest.found)))


def _written(contest: Contest) -> set[str]:
    return set(chain.from_iterable(contest.answers.values))


def _respell(contest: Contest, meant: Mapping[str, str | None]) -> dict[str, Numbers]:
    """Replace texts by what they are `meant` as, or drop them. Returns the ballots of each."""
    if not meant:
        return {}
    found = contest.answers.rows_by(meant.keys().__and__)
    contest.answers = contest.answers.map(lambda ns: tuple(filter(None, map(meant.get, ns, ns))))
    return {text: found[text] for text in sorted(found, key=lambda text: (fold(text), text))}


def match_names(pile: Pile) -> None:
    """Give every contest its candidates, and leave on the ballots only those, spelt as they are."""
    raw, log, declared = pile.raw, pile.log, pile.declared
    stands_for = {fold(name): c.name for c in raw.contests for name in c.candidates or ()}
    drafts = [c for c in raw.contests if c.candidates is None and not c.vetted]
    for contest in raw.contests:
        candidates = contest.candidates or draft.names_found(contest)
        is_listed = contest.candidates or contest.found
        if declared.reopen and is_listed and not any(map(declared.is_option, candidates)):
            candidates += (declared.reopen,)
        contest.candidates, finder = candidates, Finder(candidates)
        meant = {text: finder.exact.get(fold(text)) for text in _written(contest) - {*candidates}}
        strangers = {text: at for text, at in _respell(contest, meant).items() if not meant[text]}
        for name, places in strangers.items():
            log.strike(raw.rows[places], contest.name, name, NOT_A_NOMINEE)
            cause = f"{quoted(name)} is no nominee for {quoted(contest.name)}."
            if office := stands_for.get(fold(name)):
                cause += f" She stands for {quoted(office)}: check that no cell is out of place."
                log.suspect(f"{cause} Otherwise the mark is struck.", rows=raw.rows[places])
            elif len(strangers) * len(candidates) > _MOST_COMPARISONS:
                log.stop(cause, {"blank": [name]}, rows=raw.rows[places])
            elif choices := _choices_for(name, candidates, finder.within(name), pile):
                log.stop(cause, *choices, rows=raw.rows[places])
    draft.check(drafts, pile)


def _choices_for(name: str, candidates: Names, within: list[str], pile: Pile) -> list[Choice]:
    """The flags that would explain a stranger's `name`. A write-in that is struck needs none."""
    near, blank = next(iter(within), None) or _nearly(name, candidates), {"blank": [name]}
    if len(set(within)) > 1 and hasattr(pile.options, "joined_by"):
        return [{"joined_by": between(name, within)}, blank]
    if draft.is_like_option(name):
        return [*([{"aliases": {name: near}}] if near else []), {"reopen": name}, blank]
    if pile.options.write_ins and not near and (name.isascii() or not pile.log.encodings):
        return []
    if likely := near or nearest(name, candidates):
        return [{"aliases": {name: likely}}, blank]
    return [blank, {"aliases": {name: "NOMINEE"}}, {"write_ins": "strike"}]


def _nearly(name: str, candidates: Names) -> str | None:
    """The candidate whom `name` misspells, or spells in a wrong code page."""
    for candidate in candidates:
        garbled = ascii_part(name) == ascii_part(candidate) and re.search("[A-Za-z]", name)
        alike = difflib.SequenceMatcher(None, fold(name), fold(candidate)).ratio() >= 0.75
        if garbled or alike or near_twins([candidate, name]):
            return nearest(name, candidates) or candidate
    return None
