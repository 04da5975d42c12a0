"""The one way from the raw ballots of an election's files to the election that is counted."""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction

import attrs
import numpy as np

from execvote import Election, InputError, Office, Reading, Slate
from execvote.host import fold, require_size
from execvote_plugins.toolkit.ballots import electorates, limits, matching, paper, weights
from execvote_plugins.toolkit.ballots.declaration import Declaration
from execvote_plugins.toolkit.ballots.joining import (
    JointLog,
    RawFile,
    check_overlap,
    joined,
    name_voters,
)
from execvote_plugins.toolkit.ballots.log import ReadingLog, quoted
from execvote_plugins.toolkit.ballots.options import MarkOptions, VoterOptions
from execvote_plugins.toolkit.ballots.raw import Mask, RawBallots
from execvote_plugins.toolkit.ballots.stops import Stop, unexplained
from execvote_plugins.toolkit.ballots.turnout import Turnout
from execvote_plugins.toolkit.ballots.voters import Admission, Lists
from execvote_plugins.toolkit.ballots.voting_period import set_aside_untimely

_MARKS_IN_A_BLOCK = 1 << 20


@attrs.frozen(kw_only=True)
class CleanReading(Reading):
    """A reading with its `turnout`, and the `stops` that were passed over.

    With weights, each voter of the election is one `weight_unit`, and `ballots_by_weight` has the
    number of ballots with each number of units. Rounding changed the weights by `rounding` in all.
    """

    turnout: Turnout
    stops: Sequence[Stop]
    weight_unit: Fraction | None
    ballots_by_weight: Counter[int]
    rounding: Fraction


def clean(
    files: Sequence[RawFile],
    options: MarkOptions,
    declared: Declaration,
    rolls: Lists = (),
    on_paper: Lists = (),
) -> CleanReading:
    """The election in `files`. Raises one `InputError` for all that is unexplained in them."""
    log = files[0].log if len(files) == 1 else JointLog(files)
    received = sum(int(file.raw.ballots().sum()) for file in files)
    raw, admission = _admitted(files, options, declared, rolls, on_paper, log)
    ballots, roll = raw.ballots(), admission.members
    counted = int(ballots.sum())
    if declared.quorum and (quorum := declared.quorum(roll)) is not None:
        _check_quorum(quorum - counted, files, log)
    matching.read_as_declared(raw, options, declared, log)
    had_marks, draft = _marked(raw), any(contest.candidates is None for contest in raw.contests)
    electorates.strike_outsiders(raw, admission, declared, log)
    matching.match_names(raw, options, declared, log)
    unit, by_weight, rounding = weights.weigh(raw, log)
    _require_explained(raw, options, declared, log, draft=draft)
    own = {fold(office): most for office, most in declared.limits.items()}
    free = declared.reopen and fold(declared.reopen)
    by_office = {c.name: own.get(fold(c.name), options.limit_per_office) for c in raw.contests}
    limits.limit_each_office(raw, by_office, log, free)
    if options.limit:
        limits.limit_each_ballot(raw, options.limit, log, free)
    blank, void = (int(ballots[m].sum()) for m in (~had_marks, had_marks & ~_marked(raw)))
    reading = log.reading(_election(raw, log), (counted, blank, void), draft=draft)
    return CleanReading(
        **attrs.asdict(reading, recurse=False),
        turnout=Turnout(roll, received, received - counted, counted, blank, void),
        stops=log.stops,
        weight_unit=unit,
        ballots_by_weight=by_weight,
        rounding=rounding,
    )


def _admitted(
    files: Sequence[RawFile],
    options: MarkOptions,
    declared: Declaration,
    rolls: Lists,
    on_paper: Lists,
    log: ReadingLog,
) -> tuple[RawBallots, Admission]:
    """The ballots that count, in one pile, each with its weight if there are weights."""
    about_voters = options if isinstance(options, VoterOptions) else VoterOptions()
    signed = [file for file in files if not file.paper]
    piles = [file.raw for file in files if file.paper]
    name_voters(signed, about_voters, log, has_list=bool(rolls or on_paper))
    check_overlap(signed, log)
    if not declared.never_stop:  # else any id stands for the voter
        paper.check_secret(files, log)
    for file in signed:
        set_aside_untimely(file.raw, about_voters, declared, log)
    raw = joined([file.raw for file in signed]) if signed else RawBallots(np.arange(0), [])
    admission = Admission(raw, about_voters, log)
    admission.run(rolls, on_paper)
    if on_paper or piles:
        paper.check_number(piles, raw, admission, log)
    if title := declared.weight_column:
        if by_voter := admission.roll and admission.roll.column(title):
            raw.weights = admission.voters.map(lambda voter: weights.one_of(by_voter.get(voter)))
        elif lacking := [file.name for file in signed if file.raw.weights is None]:
            log.stop(
                f"weight_column: neither {lacking[0]} nor a roll has a column {quoted([title])}. "
                "Spell it as its title is, or add the column."
            )
        log.notes.append(
            f"The weights are {quoted([title])} of the {'roll' if by_voter else 'ballots'}."
        )
        paper.check_weights(title, piles, admission, log)
    return joined([raw, *piles] if signed else piles), admission


def _check_quorum(lacking: int, files: Sequence[RawFile], log: ReadingLog) -> None:
    """Stop if the ballots that are `lacking` for the quorum may be the files' empty rows."""
    gaps = [file for file in files if file.log.empty_rows]
    if 0 < lacking <= sum(len(file.log.empty_rows) for file in gaps):
        places = " and ".join(f"{f.log.place(f.log.empty_rows)} of {f.name}" for f in gaps)
        log.stop(
            f"Nothing stands in {places}. As blank ballots, such rows would meet the quorum. To "
            'count them, number all ballots in a column called "id".',
            acceptable=True,
        )


def _require_explained(
    raw: RawBallots, options: MarkOptions, declared: Declaration, log: ReadingLog, *, draft: bool
) -> None:
    """Raise `InputError` for the stops in `log`, and unless ballots and offices are left."""
    for contest in [contest for contest in raw.contests if not contest.candidates]:
        raw.contests.remove(contest)
        log.leave_out(contest.name, "no marks")
    accepted = [stop for stop in log.stops if stop.acceptable and options.accept]
    left = [stop for stop in log.stops if not (stop.acceptable and options.accept)]
    if left and not (declared.never_stop and raw.contests and len(raw.rows)):
        doubted = {stop.office for stop in left if not stop.names}
        is_foreign = len(raw.rows) and all(c.name in doubted for c in raw.contests) and draft
        raise unexplained(left, "this is no plain ballot table. " if is_foreign else "")
    for stop in accepted:
        log.doubt(stop.cause)
    if not len(raw.rows):
        raise InputError("there are no voters: the file has no ballot that counts. Check it.")
    if not raw.contests:
        raise InputError("this is no ballot table, because no column holds votes. Check the file.")


def _marked(raw: RawBallots) -> Mask:
    marked = np.zeros(len(raw.rows), np.bool_)
    for contest in raw.contests:
        marked |= contest.answers.where(bool)
    return marked


def _election(raw: RawBallots, log: ReadingLog) -> Election:
    offices = [Office(c.name, c.candidates or (), c.power, c.seats) for c in raw.contests]
    require_size(ballots=len(raw.rows), candidates=sum(len(o.candidates) for o in offices))
    slate, power = Slate(offices, raw.one_office_each), _own_power(raw, offices, log)
    groups = raw.groups.rows_by(lambda label: [label] if label else ()) if raw.groups else {}
    return Election.from_marks(
        slate,
        _blocks(raw, slate),
        raw.counts,
        power,
        title=raw.title,
        groups=groups,
    )


def _own_power(
    raw: RawBallots, offices: Sequence[Office], log: ReadingLog
) -> list[list[Fraction]] | None:
    """What each office is worth to each ballot, if some ballot says so itself."""
    own = [contest.own_power for contest in raw.contests]
    if all(value is None for column in own if column for value in column.values):
        return None
    shared = [Fraction(1) if office.power is None else office.power for office in offices]
    rows = []
    for row in range(len(raw.rows)):
        given = [None if column is None else column[row] for column in own]
        rows.append([s if g is None else g for g, s in zip(given, shared, strict=True)])
        if not any(rows[-1]):
            raise InputError(
                f"{log.place(raw.rows[row])}: every office that is counted has power 0. "
                "Give at least one a positive power."
            )
    return rows


def _blocks(raw: RawBallots, slate: Slate) -> Iterator[Mask]:
    """The marks, some rows at a time: each distinct answer is worked out once, then copied."""
    tables = []
    for contest, office in zip(raw.contests, slate.declared, strict=True):
        column = {name: place for place, name in enumerate(office.candidates)}
        table = np.zeros((len(contest.answers.values), len(column)), np.bool_)
        for code, names in enumerate(contest.answers.values):
            for name in names:
                table[code, column[name]] = True
        tables.append((table, contest.answers.codes))
    step = max(256, _MARKS_IN_A_BLOCK // len(slate.columns))
    for start in range(0, len(raw.rows), step):
        yield np.hstack([table.take(codes[start : start + step], 0) for table, codes in tables])
