"""Which of a file's contests are counted, and as which of the declared offices."""

import re
from collections.abc import Iterable

import numpy as np

from execvote import InputError, Office
from execvote.host import fold, suggest
from execvote_plugins.toolkit.ballots.declaration import Declaration
from execvote_plugins.toolkit.ballots.log import ReadingLog, quoted
from execvote_plugins.toolkit.ballots.names import twin_nominees
from execvote_plugins.toolkit.ballots.options import MarkOptions
from execvote_plugins.toolkit.ballots.raw import Column, Contest, RawBallots

NOT_NAMED = "not named by --office"
_GAP = re.compile(r"[\s_-]+")


def spaced(office: str) -> str:
    """A pattern for `office` with spaces or hyphens between its words, as in "Vice-Chair"."""
    return _GAP.pattern.join(map(re.escape, _GAP.split(office)))


class OfficeFinder:
    """Finds an office in a title: as all of it, or as words in a question.

    >>> finder = OfficeFinder(["Chair", "Vice Chair"])
    >>> finder.find("Who should be vice chair?"), finder.find("Chair or Vice Chair?")
    ('Vice Chair', None)
    """

    def __init__(self, offices: Iterable[str]) -> None:
        self.exact = {fold(office): office for office in reversed(list(offices))}
        self._unhyphened = {_GAP.sub(" ", key): office for key, office in self.exact.items()}
        longest_first = "|".join(map(spaced, sorted(self.exact, key=len, reverse=True)))
        self._words = re.compile(rf"(?<![^\W_])(?:{longest_first or '(?!)'})(?![^\W_])")

    def find(self, title: str) -> str | None:
        """The office that `title` names, unless it names none or several."""
        texts = self._words.findall(fold(title))
        found = {self.exact.get(text) or self._unhyphened[_GAP.sub(" ", text)] for text in texts}
        return found.pop() if len(found) == 1 else None


def select(raw: RawBallots, options: MarkOptions, declared: Declaration, log: ReadingLog) -> None:
    """Of the contests that a format has found, keep those wanted, and `declare` them."""
    nominated = list(declared.slate.seats) if declared.slate else []
    finder = OfficeFinder([*nominated, *options.office])
    ignored, named = (set(map(fold, texts)) for texts in (options.ignore, options.office))
    taken = {fold(contest.name) for contest in raw.contests}
    contests, raw.contests = raw.contests, []
    for contest in contests:
        key = fold(contest.name)
        office = finder.exact.get(key)
        in_words = OfficeFinder(nominated).find(key) if key in named else finder.find(key)
        if in_words and fold(in_words) not in taken and key not in ignored:
            office = in_words
            taken.add(fold(office))
        if key == fold(declared.weight_column or ""):
            raw.weights = contest.answers.map(";".join)
        elif key in ignored:
            log.leave_out(contest.name, "--ignore")
        elif named and named.isdisjoint([key, fold(office or "")]):
            log.leave_out(contest.name, NOT_NAMED)
        elif office or not nominated or options.answers:
            contest.name = office if office in nominated else contest.name
            raw.contests.append(contest)
        else:
            cause = f"{quoted([contest.name])} is none of the declared offices."
            ways = [{"columns": {contest.name: in_words or "OFFICE"}}] * hasattr(options, "columns")
            log.stop(f"{cause} They are {quoted(nominated)}.", *ways, {"ignore": [contest.name]})
    for text in options.office:
        if fold(text) not in taken:
            log.stop(
                f'--office: the file has no "{text}". {suggest(text, [c.name for c in contests])}'
            )
    declare(raw, options, declared, log)


def declare(raw: RawBallots, options: MarkOptions, declared: Declaration, log: ReadingLog) -> None:
    """Give each contest its declared candidates, and stop for an office that the file lacks."""
    if both := set(map(fold, options.office)) & set(map(fold, options.ignore)):
        raise InputError(f'--office and --ignore both name "{min(both)}". Drop one.')
    slate = declared.slate
    others = {fold(contest.name): contest for contest in raw.contests}
    listed = []
    for office in slate.declared if slate else ():
        if contest := others.pop(fold(office.name), None) or _stand_in(
            office, raw, options, declared, log
        ):
            _nominate(contest, office, declared, log)
            listed.append(contest)
    questions = [c for c in others.values() if options.answers and c.candidates is None]
    for contest in questions:
        contest.candidates = options.answers
    if declared.binding:
        raw.contests = [*listed, *questions]
        for name in (contest.name for contest in others.values() if contest not in questions):
            log.stop(f"The terms have no office {quoted([name])}.", {"ignore": [name]})
    if slate and slate.one_office_each is not None:
        raw.one_office_each = slate.one_office_each
    one_each = raw.one_office_each if options.one_office_each is None else options.one_office_each
    for cause in twin_nominees(slate, one_each) if slate else ():
        log.stop(cause, acceptable=True)
    if len(questions) > 1:
        if raw.one_office_each or options.one_office_each:
            log.stop("--answers are no persons, so one_office_each cannot hold. Count them apart.")
        persons = [fold(name) for contest in listed for name in contest.candidates or ()]
        if len(set(persons)) == len(persons):
            raw.one_office_each = False


def _stand_in(
    office: Office, raw: RawBallots, options: MarkOptions, declared: Declaration, log: ReadingLog
) -> Contest | None:
    """A contest with no marks for an `office` that `raw` lacks, unless it is not wanted."""
    key, name = fold(office.name), quoted([office.name])
    if options.office and key not in map(fold, options.office):
        if not declared.binding:
            return None
        log.stop(f"The terms have the office {name}. Drop the --office that omits it.")
    elif key in map(fold, options.ignore):
        log.stop(f"--ignore cannot leave out {name}, which is a declared office.")
    elif office.name in declared.unvoted:
        log.warn(f"The file has no vote on {name}, which is unopposed.")
    else:
        log.stop(
            f"The file has nothing for the office {name}. Spell it alike in both places, or give "
            f"a table's column with --column 'TITLE={office.name}'."
        )
    contest = Contest(office.name, Column.compact([()], np.zeros(len(raw.rows), np.intp)))
    raw.contests.append(contest)
    return contest


def _nominate(contest: Contest, office: Office, declared: Declaration, log: ReadingLog) -> None:
    other_power = None not in (contest.power, office.power) and contest.power != office.power
    if declared.binding and (contest.seats not in (1, office.seats) or other_power):
        log.stop(
            f"The file and the terms differ in the seats or power of {quoted([office.name])}. "
            "Make them agree."
        )
    contest.name, contest.candidates = office.name, tuple(office.candidates)
    contest.seats = contest.seats if office.seats == 1 else office.seats
    contest.power = contest.power if office.power is None else office.power
