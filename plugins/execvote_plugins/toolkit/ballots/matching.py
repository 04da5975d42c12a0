"""Reading each text on a ballot as one candidate, or as none. Any other text stops the count."""

import difflib
import re
from collections.abc import Mapping
from itertools import chain
from typing import Any

from execvote import InputError
from execvote.host import fold, match, nearest
from execvote_plugins.toolkit.ballots import draft
from execvote_plugins.toolkit.ballots.declaration import Declaration
from execvote_plugins.toolkit.ballots.log import ReadingLog, quoted
from execvote_plugins.toolkit.ballots.names import NameFinder, ascii_part, between, near_twins
from execvote_plugins.toolkit.ballots.options import MarkOptions
from execvote_plugins.toolkit.ballots.raw import Contest, Names, Numbers, RawBallots

NOT_A_NOMINEE = "not a nominee"
_MOST_COMPARISONS = 50_000  # of strangers with nominees, in search of a misspelling


def read_as_declared(
    raw: RawBallots, options: MarkOptions, declared: Declaration, log: ReadingLog
) -> None:
    """Put the `aliases` in place and take out what is `blank`, with an account of the marks."""
    meanings: dict[str, str | None] = {fold(text): None for text in options.blank}
    meanings |= {fold(text): name for text, name in (options.aliases or {}).items()}
    if not meanings:
        return
    nominees = {fold(name): name for c in raw.contests for name in c.candidates or ()}
    nominees |= {fold(declared.reopen): declared.reopen} if declared.reopen else {}
    for key in sorted(meanings.keys() & nominees.keys()):
        raise InputError(
            f"--alias and --blank cannot change what {quoted([nominees[key]])} means, which is on "
            "the ballot. For a nominee who no longer stands, give --withdrawn."
        )
    if all(contest.candidates for contest in raw.contests):
        for meant in filter(None, meanings.values()):
            match(meant, nominees.values(), "nominee in --alias")
    for contest in raw.contests:
        found = contest.answers.rows_by(lambda names: {*map(fold, names)} & meanings.keys())
        for key, places in sorted(found.items()):
            name = meanings[key]
            marks = int(raw.ballots()[places].sum())
            log.read_as(contest.name, name and nominees.get(fold(name), name), marks)
        contest.answers = contest.answers.map(lambda names: _meant(names, meanings))
        contest.found = _meant(contest.found, meanings)


def _meant(names: Names, meanings: Mapping[str, str | None]) -> Names:
    return tuple(filter(None, (meanings.get(fold(name), name) for name in names)))


def match_names(
    raw: RawBallots, options: MarkOptions, declared: Declaration, log: ReadingLog
) -> None:
    """Give every contest its candidates, and leave on the ballots only those, spelt as they are."""
    stands_for = {fold(name): c.name for c in raw.contests for name in c.candidates or ()}
    drafts = [
        contest for contest in raw.contests if contest.candidates is None and not contest.vetted
    ]
    for contest in raw.contests:
        candidates = contest.candidates or draft.names_found(contest)
        listed = bool(contest.candidates or contest.found)
        if declared.reopen and listed and not any(map(declared.is_option, candidates)):
            candidates += (declared.reopen,)
        contest.candidates = candidates
        strangers = _take_out_strangers(contest)
        compares = len(strangers) * len(candidates) <= _MOST_COMPARISONS
        for name, places in sorted(strangers.items()):
            log.strike(raw.rows[places], contest.name, name, NOT_A_NOMINEE)
            where = f"{quoted([name])} in {log.place(raw.rows[places])}"
            cause = f"{where} is no nominee for {quoted([contest.name])}."
            if office := stands_for.get(fold(name)):
                shifted = f"She stands for {quoted([office])}: check that no cell is out of place."
                log.stop(f"{cause} {shifted} Otherwise the mark is struck.", acceptable=True)
            elif compares:
                _stop_for_stranger(name, cause, candidates, options, log)
            else:
                log.stop(cause, {"blank": [name]})
    draft.check(drafts, raw, options, declared, log)


def _take_out_strangers(contest: Contest) -> dict[str, Numbers]:
    """Spell each name as the candidates do. Returns the other names, with their ballots."""
    by_key = {fold(name): name for name in contest.candidates or ()}
    written = set(chain.from_iterable(contest.answers.values))
    meant = {name: by_key[key] for name in written if (key := fold(name)) in by_key}
    strangers = contest.answers.rows_by(lambda names: {n for n in names if n not in meant})
    contest.answers = contest.answers.map(
        lambda names: tuple(dict.fromkeys(meant[name] for name in names if name in meant))
    )
    return strangers


def _stop_for_stranger(
    name: str, cause: str, candidates: Names, options: MarkOptions, log: ReadingLog
) -> None:
    """Stop with the flags that would explain `name`, unless it is a write-in to be struck."""
    within = NameFinder(candidates).within(name)
    near = next(iter(within), None) or _nearly(name, candidates)
    garbled = log.encodings and not name.isascii()
    if options.write_ins and not near and not garbled and not draft.is_like_option(name):
        return
    choices: list[Mapping[str, Any]] = []
    if len(set(within)) > 1 and hasattr(options, "joined_by"):
        choices.append({"joined_by": between(name, within)})
    elif len(set(within)) > 1:
        cause += " If it is several names, write each by itself."
    elif likely := near or nearest(name, candidates):
        choices.append({"aliases": {name: likely}})
    if draft.is_like_option(name):
        choices.append({"reopen": name})
    choices.append({"blank": [name]})
    if not choices[1:]:
        choices += [{"aliases": {name: "NOMINEE"}}, {"write_ins": "strike"}]
    log.stop(cause, *choices)


def _nearly(name: str, candidates: Names) -> str | None:
    """The candidate whom `name` misspells, or spells in a wrong code page."""
    for candidate in candidates:
        garbled = ascii_part(name) == ascii_part(candidate) and re.search("[A-Za-z]", name)
        alike = difflib.SequenceMatcher(None, fold(name), fold(candidate)).ratio() >= 0.75
        if garbled or alike or near_twins([candidate, name]):
            return nearest(name, candidates) or candidate
    return None
