"""Which of a file's contests are counted, and as which of the declared offices."""

from execvote import InputError, Office
from execvote.host import fold, suggest
from execvote_plugins.toolkit.ballots.column import Column
from execvote_plugins.toolkit.ballots.log import quoted
from execvote_plugins.toolkit.ballots.names import Finder, twin_nominees
from execvote_plugins.toolkit.ballots.pile import Pile
from execvote_plugins.toolkit.ballots.raw import Contest

NOT_NAMED = "not named by --office"


def select(pile: Pile) -> None:
    """Of the contests that a format has found, keep those wanted, and `declare` them."""
    raw, options, log, nominated = pile.raw, pile.options, pile.log, pile.declared.nominees
    declared, wanted = Finder(nominated), Finder(options.office)
    taken, ignored = {fold(c.name) for c in raw.contests}, set(map(fold, options.ignore))
    contests, raw.contests = raw.contests, []
    for contest in contests:
        key = fold(contest.name)
        office = likely = declared.find(key) or wanted.find(key)
        if office and fold(office) != key and fold(office) in taken:
            office = None  # another contest has it
        if key == fold(pile.declared.weight_column or ""):
            raw.weights = contest.answers.map(";".join)
        elif key in ignored:
            log.leave_out(contest.name, "--ignore")
        elif wanted.exact and wanted.exact.keys().isdisjoint([key, fold(office or "")]):
            log.leave_out(contest.name, NOT_NAMED)
        elif office or not nominated or options.answers:
            contest.name = office if office in nominated else contest.name
            taken.add(fold(office or key))
            raw.contests.append(contest)
        else:
            cause = f"{quoted(contest.name)} is none of the declared offices."
            wording = {"columns": {contest.name: likely or "OFFICE"}}
            ways = [wording] if hasattr(options, "columns") else []
            log.stop(f"{cause} They are {quoted(nominated)}.", *ways, {"ignore": [contest.name]})
    for text in (text for text in options.office if fold(text) not in taken):
        log.stop(f'--office: the file has no "{text}". {suggest(text, [c.name for c in contests])}')
    declare(pile)


def declare(pile: Pile) -> None:
    """Give each contest its declared candidates, and stop for an office that the file lacks."""
    raw, options, log, slate = pile.raw, pile.options, pile.log, pile.declared.slate
    if both := set(map(fold, options.office)) & set(map(fold, options.ignore)):
        raise InputError(f'--office and --ignore both name "{min(both)}". Drop one.')
    others, listed = {fold(contest.name): contest for contest in raw.contests}, []
    for office in slate.declared if slate else ():
        if contest := others.pop(fold(office.name), None) or _stand_in(office, pile):
            listed.append(_nominated(contest, office, pile))
    questions = [c for c in others.values() if options.answers and c.candidates is None]
    for contest in questions:
        contest.candidates = options.answers
    if pile.declared.binding:
        raw.contests = [*listed, *questions]
    if slate and slate.one_office_each is not None:
        raw.one_office_each = slate.one_office_each
    one_each = raw.one_office_each if options.one_office_each is None else options.one_office_each
    for cause in twin_nominees(slate, one_each) if slate else ():
        log.suspect(cause)
    for contest in (c for c in others.values() if pile.declared.binding and c not in questions):
        log.stop(f"The terms have no office {quoted(contest.name)}.", {"ignore": [contest.name]})
    if len(questions) > 1:
        if raw.one_office_each or options.one_office_each:
            log.stop("--answers are no persons, so one_office_each cannot hold. Count them apart.")
        persons = [fold(name) for contest in listed for name in contest.candidates or ()]
        if len(set(persons)) == len(persons):
            raw.one_office_each = False


def _stand_in(office: Office, pile: Pile) -> Contest | None:
    """A contest with no marks for an `office` that the file lacks, unless it is not wanted."""
    key, name, options = fold(office.name), quoted(office.name), pile.options
    if options.office and key not in map(fold, options.office):
        if not pile.declared.binding:
            return None
        pile.log.stop(f"The terms have the office {name}. Drop the --office that omits it.")
    elif key in map(fold, options.ignore):
        pile.log.stop(f"--ignore cannot leave out {name}, which is a declared office.")
    elif office.name in pile.declared.unvoted:
        pile.log.warn(f"The file has no vote on {name}, which is unopposed.")
    else:
        cause = f"The file has nothing for the office {name}. Spell it alike in both places, or"
        pile.log.stop(f"{cause} give a table's column with --column 'TITLE={office.name}'.")
    pile.raw.contests.append(Contest(office.name, Column.constant((), len(pile.raw.rows))))
    return pile.raw.contests[-1]


def _nominated(contest: Contest, office: Office, pile: Pile) -> Contest:
    other_power = None not in (contest.power, office.power) and contest.power != office.power
    if pile.declared.binding and (contest.seats not in (1, office.seats) or other_power):
        cause = f"The file and the terms differ in the seats or power of {quoted(office.name)}."
        pile.log.stop(f"{cause} Make them agree.")
    contest.name, contest.candidates = office.name, tuple(office.candidates)
    contest.seats = contest.seats if office.seats == 1 else office.seats
    contest.power = contest.power if office.power is None else office.power
    return contest
