"""The candidates of a file that nobody declared any for. Only what is plainly a name is drafted."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import chain, pairwise
from typing import Any

import numpy as np

from execvote.host import fold, require_size
from execvote_plugins.toolkit.ballots.column import Column, Names
from execvote_plugins.toolkit.ballots.log import quoted
from execvote_plugins.toolkit.ballots.names import (
    Finder,
    alphabetical,
    between,
    near_twins,
    words_of,
)
from execvote_plugins.toolkit.ballots.pile import Pile
from execvote_plugins.toolkit.ballots.raw import Contest
from execvote_plugins.toolkit.ballots.stops import Choice
from execvote_plugins.toolkit.ballots.ticks import NO_TICKS, TICKS

_NOBODY = re.compile(
    r"abst(ain\w*|ention|ención|enção)( .*)?|(leave |left )?blank|blanco?|empty|enthaltung"
    r"|none|nobody|no ?one|neither|no (vote|opinion|preference|answer|choice)|n/?a|nan|null|nil"
    r"|skip(ped)?|undecided|(i )?(don.t|do not) know|prefer not .*|other( \(.*\))?"
    r"|(grand )?totals?\b.*|spoil[te]d?|invalid|void|(under|over)vote|write.?in:?|נמנעת?"
    r"|#[a-z/0]+[!?]|#n/a|[-–—?.,]*"
)
_OPTION = re.compile(
    r"\bre\W?open\w*\W+(the\W+)?nom|^re\W?open$|^nota$|^r\.o\.n\.?$|^no (candidate|confidence)$"
    r"|^none of (the above|these|them|the candidates)$|^against all$"
)
_NUMBER = re.compile(r"[\d.,/]+")
_ENOUGH_BALLOTS = 6  # for some name to come twice
_FEW_ANSWERS = 5
_DECLARE = {"nominees": "FILE"}


def is_like_option(name: str) -> bool:
    """Whether `name` is a usual English wording of the option to re-open nominations."""
    return name == "RON" or bool(_OPTION.search(fold(name)))


def _uses(contest: Contest) -> dict[str, int]:
    """How many rows have each name."""
    answers = contest.answers
    names = Column.of(chain.from_iterable(answers.values))
    rows = np.repeat(answers.tally(), np.fromiter(map(len, answers.values), np.intp))
    return Counter(dict(zip(names.values, map(int, np.bincount(names.codes, rows)), strict=True)))


def names_found(contest: Contest) -> Names:
    """The names that the file shows, then those on the ballots alphabetically, each spelt best."""
    uses = _uses(contest)

    def merit(name: str) -> tuple[bool, int, bool, str]:
        untidy = name != " ".join(name.split()) or not name.isprintable()
        return untidy, -uses[name], name.isupper() or name.islower(), name

    best: dict[str, str] = {}
    for name in [*contest.found, *sorted(uses, key=merit)]:
        best.setdefault(fold(name), name)
    require_size(candidates=len(best))
    shown = len(set(map(fold, contest.found)))
    names = list(best.values())
    return (*names[:shown], *sorted(names[shown:], key=alphabetical))


def check(drafts: Sequence[Contest], pile: Pile) -> None:
    """Stop for all in the `drafts` that is not plainly an office with candidates.

    Names that come from a program need only be somebody's. Those that people `typed` need more.
    """
    titles, lists = {fold(contest.name) for contest in drafts}, {}
    for contest in drafts:
        names = []
        for name in (n for n in contest.candidates or () if not pile.declared.is_option(n)):
            choices = [{"reopen": name}] if is_like_option(name) else []
            if choices or _NOBODY.fullmatch(fold(name).rstrip(".")):
                _stop(contest, pile, [name], "which is nobody's name", *choices, {"blank": [name]})
            else:
                names.append(name)
        if contest.typed and _holds_names(contest, names, titles, pile):
            _stop_for_twins(contest, names, pile)
            lists[contest.name] = set(map(fold, names))
    if pile.options.one_office_each is None:
        _stop_for_shared_names(lists, pile)


def _stop(
    contest: Contest, pile: Pile, names: list[str], why: str, /, *choices: Choice, **about: Any
) -> None:
    """Stop for some `names` of a draft. `names=()` in `about` questions all of the office."""
    rows = pile.raw.rows[contest.answers.where(set(names).intersection)]
    where = f" in {pile.log.place(rows)}" if len(rows) else ""
    cause = f"{quoted(contest.name)} has {quoted(names, 5)}{where}, {why}."
    pile.log.stop(cause, *choices, office=contest.name, **{"names": names} | about)


def _holds_names(contest: Contest, names: list[str], titles: Collection[str], pile: Pile) -> bool:
    """Whether a column holds names that come again, as votes do. If not, that is a stop."""
    office, ignore = contest.name, {"ignore": [contest.name]}
    odd = [n for n in names if not n[0].isalpha() or fold(n) in TICKS or fold(n) in NO_TICKS]
    box = re.match(r"(.+?)(?: [-–/] |: |_|!!)\w", office)
    if box and odd == names and TICKS.intersection(map(fold, odd)):
        cause = f"The columns that start with {quoted(box[1])} hold ticks. Name every office."
        pile.log.stop(cause, {"office": [box[1]]}, _DECLARE, office=office)
    elif odd and (odd == names or len(odd) > _FEW_ANSWERS):
        weights = [{"weight_column": office}] if all(map(_NUMBER.fullmatch, names)) else []
        answers = [{"answers": names}] if len(names) <= _FEW_ANSWERS else []
        _stop(
            contest, pile, odd, "which is no name", ignore, *weights, *answers, _DECLARE, names=()
        )
    elif odd:
        _stop(contest, pile, odd, "which is no name", {"blank": odd}, ignore, _DECLARE)
    elif echoes := [name for name in names if fold(name) in titles]:
        _stop(contest, pile, echoes, "which is also a title in the header", _DECLARE, names=())
    elif len(pile.raw.rows) < _ENOUGH_BALLOTS or pile.options.office or _has_repeat(contest):
        return True
    else:
        cause = f"{quoted(office)} has no name twice, so it may be no office."
        pile.log.stop(f"{cause} If it is one, name each with --office.", ignore, office=office)
    return False


def _has_repeat(contest: Contest) -> bool:
    return max(_uses(contest).values(), default=2) > 1


def _stop_for_twins(contest: Contest, names: list[str], pile: Pile) -> None:
    """A name that is nearly another, or made of others, is a stop unless a ballot has both."""

    def together(*some: str) -> bool:
        return any(set(some) <= set(marked) for marked in contest.answers.values)

    finder, single = Finder(names), []
    for name in names:
        parts = finder.within(name)
        others = len(words_of(name)) - len(words_of(" ".join(parts)))
        if len(set(parts)) > 1 and others < len(parts) and not together(name, parts[0]):
            joiner = {"joined_by": between(name, parts)}
            _stop(contest, pile, [name], "which is made of other names", joiner, acceptable=True)
        else:
            single.append(name)
    twins = [pair for pair in near_twins(single) if not together(*pair)]
    uses = _uses(contest) if twins else {}
    for pair in twins:
        usual, rare = sorted(pair, key=uses.__getitem__, reverse=True)
        alias = {"aliases": {rare: usual}}
        _stop(contest, pile, [rare], f"who may be {quoted(usual)}", alias, acceptable=True)


def _stop_for_shared_names(lists: dict[str, set[str]], pile: Pile) -> None:
    """Columns with much the same names may be one office's ranks, or its seats."""
    offices_of: dict[str, list[str]] = {}
    for office, name in ((office, name) for office, names in lists.items() for name in names):
        offices_of.setdefault(name, []).append(office)
    shared = Counter(pair for offices in offices_of.values() for pair in pairwise(offices))
    for (first, second), common in sorted(shared.items()):
        if 2 * common > max(len(lists[first]), len(lists[second])):
            pile.log.stop(
                f"{quoted(first)} and {quoted(second)} share most of their names. If they are two "
                "offices, say whether a person may win only one. If they are one, give each column "
                "with --column.",
                *({"one_office_each": value} for value in (True, False)),
                office=second,
            )
