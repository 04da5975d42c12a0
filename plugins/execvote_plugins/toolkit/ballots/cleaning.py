"""The one way from the raw ballots of an election's files to the election that is counted."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

import attrs
import numpy as np

from execvote import InputError, Reading
from execvote.host import located, match
from execvote_plugins.toolkit.ballots import electorates, limits, matching, paper, voters, weights
from execvote_plugins.toolkit.ballots.column import Mask
from execvote_plugins.toolkit.ballots.copies import stop_for_copies
from execvote_plugins.toolkit.ballots.declaration import Declaration
from execvote_plugins.toolkit.ballots.election import election_of
from execvote_plugins.toolkit.ballots.joining import JointLog, RawFile, joined
from execvote_plugins.toolkit.ballots.log import quoted
from execvote_plugins.toolkit.ballots.names import identity
from execvote_plugins.toolkit.ballots.options import MarkOptions
from execvote_plugins.toolkit.ballots.pile import Pile
from execvote_plugins.toolkit.ballots.stops import Stop, unexplained, wrong_code_pages
from execvote_plugins.toolkit.ballots.times import set_aside_untimely
from execvote_plugins.toolkit.ballots.turnout import Turnout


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
    rolls: voters.Lists = (),
    on_paper: voters.Lists = (),
) -> CleanReading:
    """The election in `files`. Raises one `InputError` for all that is unexplained in them."""
    log = files[0].log if len(files) == 1 else JointLog(files)
    received = sum(int(file.raw.ballots().sum()) for file in files)
    pile, papers = Pile(files[0].raw, options, declared, log), [f.raw for f in files if f.paper]
    signed = _not_on_paper(files, pile, has_list=bool(rolls or on_paper))
    voters.admit(signed, rolls, on_paper)
    paper.check_number(papers, signed)
    if title := declared.weight_column:
        _give_weights(title, files, signed)
        paper.check_weights(title, papers, signed)
    raw = pile.raw = joined(papers if len(papers) == len(files) else [signed.raw, *papers])
    ballots, members = raw.ballots(), signed.roll.size if signed.roll else None
    counted = int(ballots.sum())
    _check_quorum((declared.quorum and declared.quorum(members)) or 0, counted, files, pile)
    matching.read_as_declared(pile)
    had_marks, log.draft = _marked(pile), any(c.candidates is None for c in raw.contests)
    electorates.strike_outsiders(pile, signed)
    matching.match_names(pile)
    unit, by_weight, rounding = weights.weigh(raw, log)
    _require_explained(pile)
    limits.apply_limits(pile)
    blank, void = (int(ballots[m].sum()) for m in (~had_marks, had_marks & ~_marked(pile)))
    turnout = Turnout(members, received, received - counted, counted, blank, void)
    return CleanReading(
        **attrs.asdict(log.reading(election_of(raw, log), turnout), recurse=False),
        turnout=turnout,
        stops=log.stops,
        weight_unit=unit,
        ballots_by_weight=by_weight,
        rounding=rounding,
    )


def _name_voters(file: RawFile, pile: Pile, *, needed: bool) -> None:
    """Leave a `file` its one column of voters. Stop if one is `needed` and lacking, or on paper."""
    (name, raw, _, on_paper), log = file, pile.log
    titles = [title for title, cells in raw.voters.items() if any(map(identity, cells.values))]
    if pile.voting.voter_column and len(raw.voters) > 1:
        with located("--voter-column"):
            titles = [match(pile.voting.voter_column, raw.voters, "column")]
    raw.voters = {title: raw.voters[title] for title in titles[:1]}
    if on_paper and titles and not pile.declared.never_stop:  # else any id stands for a voter
        cause = f"{name} names its voters in {quoted(titles[0])}, but --paper applies no roll"
        log.suspect(f"{cause}, time or keep. Give the file without --paper.")
    elif needed and not on_paper and not titles:
        lack = "has several columns that may" if raw.maybe_voters[1:] else "does not"
        cause = f"{name} {lack} say who voted. --roll, --keep and --paper-voters need one such"
        choices = ({"voter_column": title} for title in raw.maybe_voters or ["COLUMN"])
        log.stop(f"{cause} column; secret ballots go with --paper.", *choices)


def _not_on_paper(files: Sequence[RawFile], pile: Pile, *, has_list: bool) -> Pile:
    """The timely ballots of the `files` that are not on paper, as one pile."""
    needs_voters = has_list or pile.voting.keep in ("first", "last")
    for file in files:
        _name_voters(file, pile, needed=needs_voters)
    signed = [file.raw for file in files if not file.paper]
    for raw in signed:
        raw.time_columns = raw.time_columns or ({"time": raw.times} if raw.times else {})
        set_aside_untimely(attrs.evolve(pile, raw=raw))
    columns = [cells.values for raw in signed for cells in raw.voters.values()]
    if needs_voters and not pile.voting.roll and len(columns) > 1:
        voters.stop_for_other_naming(columns, "The files", pile.log)
    pile = attrs.evolve(pile, raw=joined(signed))
    if len(columns) < len(signed) and not pile.raw.maybe_voters:
        stop_for_copies(pile)
    return pile


def _give_weights(title: str, files: Sequence[RawFile], signed: Pile) -> None:
    """The weights are those on the roll, or else those on the ballots."""
    if on_roll := signed.roll and signed.roll.column(title):
        signed.raw.weights = signed.voters.map(lambda voter: weights.one_of(on_roll.get(voter)))
    elif lacking := [file.name for file in files if file.raw.weights is None and not file.paper]:
        cause = f"weight_column: neither {lacking[0]} nor a roll has a column {quoted(title)}."
        signed.log.stop(f"{cause} Spell it as its title is, or add the column.")
    source = "roll" if on_roll else "ballots"
    signed.log.notes.append(f"The weights are {quoted(title)} of the {source}.")


def _check_quorum(quorum: int, counted: int, files: Sequence[RawFile], pile: Pile) -> None:
    """Stop if the ballots that the `quorum` lacks may be the files' empty rows."""
    gaps = [file for file in files if file.log.empty_rows]
    if 0 < quorum - counted <= sum(len(file.log.empty_rows) for file in gaps):
        places = " and ".join(f"{f.log.place(f.log.empty_rows)} of {f.name}" for f in gaps)
        cause = f"Nothing stands in {places}. As blank ballots, such rows would meet the quorum."
        pile.log.suspect(f'{cause} To count them, number all ballots in a column called "id".')


def _require_explained(pile: Pile) -> None:
    """Raise `InputError` for the stops in the log, and unless ballots and offices are left."""
    raw, log, accept = pile.raw, pile.log, pile.options.accept
    for contest in [contest for contest in raw.contests if not contest.candidates]:
        raw.contests.remove(contest)
        log.leave_out(contest.name, "no marks")
    left = [stop for stop in log.stops if not (stop.acceptable and accept)]
    if left and not (pile.declared.never_stop and raw.contests and len(raw.rows)):
        doubted = {stop.office for stop in left if not stop.names}
        is_foreign = len(raw.rows) and log.draft and all(c.name in doubted for c in raw.contests)
        left = [*left, *wrong_code_pages(left, log.encodings)]
        raise unexplained(left, "this is no plain ballot table. " if is_foreign else "")
    for stop in (stop for stop in log.stops if stop.acceptable and accept):
        log.doubt(stop.cause)
    if not len(raw.rows):
        raise InputError("there are no voters: the file has no ballot that counts. Check it.")
    if not raw.contests:
        raise InputError("this is no ballot table, because no column holds votes. Check the file.")


def _marked(pile: Pile) -> Mask:
    marked = np.zeros(len(pile.raw.rows), np.bool_)
    for contest in pile.raw.contests:
        marked |= contest.answers.where(bool)
    return marked
