"""The candidates of a file that nobody declared any for. Only what is plainly a name is drafted."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import chain, pairwise

from execvote.host import fold, require_size
from execvote_plugins.toolkit.ballots import names as spelling
from execvote_plugins.toolkit.ballots.declaration import Declaration
from execvote_plugins.toolkit.ballots.log import ReadingLog, quoted
from execvote_plugins.toolkit.ballots.options import MarkOptions
from execvote_plugins.toolkit.ballots.raw import Contest, Names, RawBallots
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


def _uses(contest: Contest) -> Counter[str]:
    uses: Counter[str] = Counter()
    for names, rows in zip(contest.answers.values, contest.answers.tally(), strict=True):
        for name in names:
            uses[name] += rows
    return uses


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
    return (*names[:shown], *sorted(names[shown:], key=spelling.alphabetical))


def check(
    drafts: Sequence[Contest],
    raw: RawBallots,
    options: MarkOptions,
    declared: Declaration,
    log: ReadingLog,
) -> None:
    """Stop for all in the `drafts` that is not plainly an office with candidates.

    Names that come from a program need only be somebody's. Those that people `typed` need more.
    """
    titles = {fold(contest.name) for contest in drafts}
    lists = []
    for contest in drafts:
        names = [name for name in contest.candidates or () if not declared.is_option(name)]
        names = _without_nobody(contest, names, raw, log)
        if contest.typed and _has_names(contest, names, titles, raw, options, log):
            _stop_for_twins(contest, names, log)
            lists.append(contest)
    if options.one_office_each is None:
        _stop_for_shared_names(lists, declared, log)


def _rows(contest: Contest, names: Sequence[str], raw: RawBallots, log: ReadingLog) -> str:
    rows = raw.rows[contest.answers.where(set(names).intersection)]
    return f"{quoted([contest.name])} has {quoted(names, 5)}" + (
        f" in {log.place(rows)}" if len(rows) else ""
    )


def _without_nobody(
    contest: Contest, names: list[str], raw: RawBallots, log: ReadingLog
) -> list[str]:
    """The `names` that are somebody's. Each other one is a stop."""
    persons = []
    for name in names:
        reopens = is_like_option(name)
        if reopens or _NOBODY.fullmatch(fold(name).rstrip(".")):
            choices = [{"reopen": name}] if reopens else []
            cause = f"{_rows(contest, [name], raw, log)}, which is nobody's name."
            log.stop(cause, *choices, {"blank": [name]}, office=contest.name, names=[name])
        else:
            persons.append(name)
    return persons


def _has_names(
    contest: Contest,
    names: list[str],
    titles: set[str],
    raw: RawBallots,
    options: MarkOptions,
    log: ReadingLog,
) -> bool:
    """Whether a column holds names that come again, as votes do. If not, that is a stop."""
    office, ignore = contest.name, {"ignore": [contest.name]}
    odd = [n for n in names if not n[0].isalpha() or fold(n) in TICKS or fold(n) in NO_TICKS]
    box = re.match(r"(.+?)(?: [-–/] |: |_|!!)\w", office)
    if box and odd == names and TICKS.intersection(map(fold, odd)):
        cause = f"The columns that start with {quoted([box[1]])} hold ticks. Name every office."
        log.stop(cause, {"office": [box[1]]}, _DECLARE, office=office)
    elif odd and (len(odd) == len(names) or len(odd) > _FEW_ANSWERS):
        answers = [{"answers": names}] if len(names) <= _FEW_ANSWERS else []
        weights = [{"weight_column": office}] if all(map(_NUMBER.fullmatch, names)) else []
        cause = f"{_rows(contest, odd, raw, log)}, which is no candidate's name."
        log.stop(cause, ignore, *weights, *answers, _DECLARE, office=office)
    elif odd:
        cause = f"{_rows(contest, odd, raw, log)}, which is no candidate's name."
        log.stop(cause, {"blank": odd}, ignore, _DECLARE, office=office, names=odd)
    elif echoes := [name for name in names if fold(name) in titles]:
        cause = f"{_rows(contest, echoes, raw, log)}, which is also a title in the header."
        log.stop(f"{cause} Check that the file has one header.", _DECLARE, office=office)
    elif (
        len(raw.rows) >= _ENOUGH_BALLOTS
        and not options.office
        and max(_uses(contest).values(), default=2) < 2
    ):
        cause = f"{quoted([office])} has no name twice, so it may be no office."
        log.stop(f"{cause} If it is one, name each office with --office.", ignore, office=office)
    else:
        return True
    return False


def _stop_for_twins(contest: Contest, names: list[str], log: ReadingLog) -> None:
    """A name that is nearly another, or made of others, is a stop unless a ballot has both."""
    uses, finder = _uses(contest), spelling.NameFinder(names)
    office = quoted([contest.name])

    def together(*some: str) -> bool:
        return any(set(some) <= set(marked) for marked in contest.answers.values)

    lists = set()
    for name in names:
        parts = finder.within(name)
        others = len(spelling.words_of(name)) - len(
            [*chain.from_iterable(map(spelling.words_of, parts))]
        )
        if len(set(parts)) > 1 and others < len(parts) and not together(name, parts[0]):
            lists.add(name)
            log.stop(
                f"{office} has {quoted([name])}, which is made of other names.",
                {"joined_by": spelling.between(name, parts)},
                acceptable=True,
                office=contest.name,
                names=[name],
            )
    for pair in spelling.near_twins([name for name in names if name not in lists]):
        if not together(*pair):
            usual, rare = sorted(pair, key=lambda name: -uses[name])
            log.stop(
                f"{office} has both {quoted([usual])} and {quoted([rare])}, who may be one person.",
                {"aliases": {rare: usual}},
                acceptable=True,
                office=contest.name,
                names=[rare],
            )


def _stop_for_shared_names(lists: list[Contest], declared: Declaration, log: ReadingLog) -> None:
    """Columns with much the same names may be one office's ranks, or its seats."""
    persons = [
        [n for n in contest.candidates or () if not (declared.is_option(n) or is_like_option(n))]
        for contest in lists
    ]
    columns_of: dict[str, list[int]] = {}
    for place, names in enumerate(persons):
        for name in names:
            columns_of.setdefault(fold(name), []).append(place)
    shared = Counter(pair for places in columns_of.values() for pair in pairwise(places))
    for (left, right), common in sorted(shared.items()):
        first, second = lists[left], lists[right]
        if 2 * common > max(len(persons[left]), len(persons[right])):
            log.stop(
                f"{quoted([first.name])} and {quoted([second.name])} share most of their names. If "
                "they are two offices, say whether a person may win only one. If they are one, "
                "give each column with --column.",
                {"one_office_each": True},
                {"one_office_each": False},
                office=second.name,
            )
