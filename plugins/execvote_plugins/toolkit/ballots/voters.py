"""Whose ballots count: the roll, the members who voted on paper, and voters who voted again."""

import re
import string
from collections import Counter
from collections.abc import Iterable, Sequence

from execvote.host import fold, plural
from execvote_plugins.toolkit.ballots.column import Mask
from execvote_plugins.toolkit.ballots.log import ReadingLog, quoted
from execvote_plugins.toolkit.ballots.names import identities, identity, loosely, near_members
from execvote_plugins.toolkit.ballots.pile import Pile
from execvote_plugins.toolkit.ballots.repeats import superseded
from execvote_plugins.toolkit.ballots.roll import Members, Roll

Lists = Sequence[Sequence[Members]]
"""For each file of members, the ways to read it."""

_NO_PUNCTUATION = str.maketrans("", "", string.punctuation)
_ROUNDED = re.compile(r"\d([.,]\d+)?e\+(1[1-9]|[2-9]\d)")  # as a spreadsheet shows 12 digits
_SPELLINGS = ({"spelling": "loose"}, {"spelling": "exact"})
_LOOSE = "Loose spelling passes over accents, punctuation, leading zeros and the order of names."


def admit(pile: Pile, rolls: Lists, on_paper: Lists) -> None:
    """Apply the roll, then the list of those who voted `on_paper`, then `keep`.

    `pile` has at most one column of voters.
    """
    raw, options = pile.raw, pile.voting
    spelt, title = loosely if options.spelling == "loose" else str, next(iter(raw.voters), "")
    if raw.voters:
        voters, nobody = identities(pile.voters), identity(options.anonymous or "")
        if "e+" in voters.text:
            cause = "a spreadsheet rounded the voter's number, as to 3.2E+15. Export it as text."
            pile.log.suspect(cause, rows=raw.rows[voters.where(_ROUNDED.fullmatch)])
        if nobody or options.spelling == "loose":
            voters = voters.map(lambda voter: "" if voter == nobody else spelt(voter))
        raw.voters[title] = voters
    if rolls:
        known = {*pile.voters.values} - {""} or Roll(on_paper, (), "", spelt).voters
        pile.roll = Roll(rolls, known, title, spelt)
    if on_paper:
        known = pile.roll.voters if pile.roll else set(pile.voters.values)
        pile.paper_voters = Roll(on_paper, known, title, spelt)
    if raw.voters and (rolls or options.keep in ("first", "last")):
        cause = "a ballot names one voter, but counts several times. Give each voter her own."
        pile.log.suspect(cause, rows=raw.rows[raw.ballots() > 1])
    if raw.voters and pile.roll:
        _apply_roll(pile, pile.roll, quoted(title))
    elif raw.voters and not options.spelling and options.keep != "all":
        _stop_for_alike(pile)
    if pile.paper_voters:
        _apply_paper_voters(pile, pile.paper_voters)
    if raw.voters:
        _apply_keep(pile, quoted(title))


def _apply_roll(pile: Pile, roll: Roll, title: str) -> None:
    places = "; ".join(members.place for members in roll.lists)
    pile.log.notes.append(f"{title} was checked against the roll: {places}.")
    strangers = ~pile.voters.where(roll.voters.__contains__)
    _stop_for_near(pile, strangers, roll, "the roll")
    if 2 * strangers.sum() > len(strangers) and not pile.voting.roll_column:
        pile.log.stop(
            f"The roll sets aside most ballots: {strangers.sum():,} of {len(strangers):,}. Check "
            f"that it is the right roll, and that {title} is the column to compare "
            "(--voter-column). If so, confirm the roll's column.",
            {"roll_column": roll.lists[0].column},
        )
    pile.set_aside(strangers, "not on the roll")


def _stop_for_near(pile: Pile, ballots: Mask, members: Roll, where: str) -> None:
    """Stop if the voter of one of these `ballots` is nearly one of the `members`.

    Under a guessed code page, any letter beyond ASCII may be what parts her from them.
    """
    if pile.voting.spelling != "exact":
        strangers = set(pile.voters.only(ballots).values) - {""}
        near = near_members(strangers, members.voters)
        near |= {voter for voter in strangers if pile.log.encodings and not voter.isascii()}
        cause = f"the voter is nearly, but not quite, on {where}. Correct a wrong letter. {_LOOSE}"
        rows = pile.raw.rows[pile.voters.where(near.__contains__)]
        pile.log.stop(cause, *_SPELLINGS, rows=rows, garbled=True)


def _stop_for_alike(pile: Pile) -> None:
    """Without a roll, stop for voters whom only their spelling tells apart."""
    voters, lines = pile.voters, "\n".join(["", *pile.voters.values, ""])
    if lines.isascii() and not any(mark in lines for mark in (*" ,+<:", ".0\n")):
        bare = re.sub("\n0+(?=.)", "\n", lines.translate(_NO_PUNCTUATION))
        ways = None if bare == lines else len(set(bare[1:-1].split("\n")))
        if ways in (None, len(voters.values)) or ways == len(set(voters.values)):
            return  # so a million plain ids or addresses need no call for each
    spellings = Counter((loose := voters.merged().map(loosely)).values)
    rows = pile.raw.rows[loose.where({key for key in spellings if spellings[key] > 1}.__contains__)]
    pile.log.stop(f"one voter may be spelt in two ways. {_LOOSE}", *_SPELLINGS, rows=rows)


def _apply_paper_voters(pile: Pile, on_paper: Roll) -> None:
    twice = pile.voters.where(on_paper.voters.__contains__)
    if pile.roll and (unknown := len(on_paper.voters - pile.roll.voters)):
        cause = f"--paper-voters lists {plural(unknown, 'voter')} whom the roll lacks."
        pile.log.suspect(f"{cause} List them as the roll does, or a vote may count twice.")
    elif not pile.roll and pile.raw.voters:
        lists = on_paper.voters, pile.voters.values
        stop_for_other_naming(lists, "--paper-voters and the ballots", pile.log)
        _stop_for_near(pile, ~twice, on_paper, "the list of paper voters")
    pile.set_aside(twice, "the member was given a paper ballot")


def _apply_keep(pile: Pile, title: str) -> None:
    raw, log = pile.raw, pile.log

    def content(place: int) -> object:
        marks = tuple(frozenset(map(fold, contest.answers[place])) for contest in raw.contests)
        return marks, raw.weights and raw.weights[place]

    if not all(pile.voters.values):
        cause = f"{title} does not say who cast {log.place(raw.rows[~pile.voters.where(bool)])}."
        if pile.voting.keep in ("first", "last") or pile.paper_voters:
            cause += " It may be a voter's second ballot. A roll would set it aside."
            log.suspect(cause, {"roll": "FILE"})
        else:
            log.notes.append(cause)
    groups = pile.voters.repeats()
    log.repeats([raw.rows[group].tolist() for group in groups])
    pile.set_aside(*superseded(pile, groups, content))


def stop_for_other_naming(lists: Iterable[Iterable[str]], what: str, log: ReadingLog) -> None:
    """Stop unless all `lists` name most of their voters in one way: by address, number or name."""

    def way(voter: str) -> str:
        return "address" if "@" in voter else "number" if re.search(r"\d", voter) else "name"

    ways = [Counter(map(way, filter(None, voters))) for voters in lists]
    if len({max(sorted(own), key=own.__getitem__) for own in ways if own}) > 1:
        cause = f"{what} name their voters in different ways, so a vote may count twice."
        log.suspect(cause, {"voter_column": "COLUMN"})
