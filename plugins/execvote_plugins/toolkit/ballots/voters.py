"""Whose ballots count: the roll, the members who voted on paper, and voters who voted again."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from execvote.host import fold, plural
from execvote_plugins.toolkit.ballots.log import ReadingLog, listed, quoted
from execvote_plugins.toolkit.ballots.names import identities, identity, loosely, near_members
from execvote_plugins.toolkit.ballots.options import VoterOptions
from execvote_plugins.toolkit.ballots.raw import Column, Mask, RawBallots
from execvote_plugins.toolkit.ballots.roll import Members, Roll
from execvote_plugins.toolkit.ballots.times import BY_ROWS, Chronology, Undecided

Lists = Sequence[Sequence[Members]]
"""For each file of members, the ways to read it."""
_LOOSE_PART = re.compile(r"[^a-z0-9@.\n]|\n0|\n[a-z0-9]*\.|\.\n")


class Admission:
    """Takes out of `raw` the ballots that do not count, and accounts for them in `log`.

    `raw` has at most one column of voters. Afterwards `roll` and `paper_voters` are those lists, if
    there are any.
    """

    def __init__(self, raw: RawBallots, options: VoterOptions, log: ReadingLog) -> None:
        self._raw, self._options, self._log = raw, options, log
        self._spelt = loosely if options.spelling == "loose" else str
        self._title = next(iter(raw.voters), "")
        self.roll: Roll | None = None
        self.paper_voters: Roll | None = None

    @property
    def members(self) -> int | None:
        """The size of the roll, if there is one."""
        return self.roll.size if self.roll else None

    @property
    def voters(self) -> Column[str]:
        """Who cast each ballot that is left. It is empty where that is not known."""
        return self._raw.voters.get(self._title) or Column([""], np.zeros(len(self._raw.rows), int))

    def may_be_on_paper(self) -> set[str]:
        """The members who had a paper ballot or, without their list, who cast no other."""
        if self.paper_voters:
            return self.paper_voters.voters
        return self.roll.voters - set(self.voters.values) if self.roll else set()

    def run(self, rolls: Lists, on_paper: Lists) -> None:
        """Apply the roll, then the list of those who voted `on_paper`, then `keep`."""
        raw, written = self._raw, self.voters
        if raw.voters:
            raw.voters[self._title] = self._identities(self.voters)
        if rolls:
            known = {*self.voters.values} - {""} or Roll(on_paper, (), "", self._spelt).voters
            self.roll = Roll(rolls, known, self._title, self._spelt)
        if on_paper:
            known = self.roll.voters if self.roll else set(self.voters.values)
            self.paper_voters = Roll(on_paper, known, self._title, self._spelt)
        keeps_one = self._options.keep in ("first", "last")
        if raw.voters and (rolls or keeps_one) and (several := raw.ballots() > 1).any():
            self._log.stop(
                f"The ballot in {self._log.place(raw.rows[several])} names one voter, but counts "
                "several times. Give each voter a ballot of her own.",
                acceptable=True,
            )
        if self.roll and raw.voters:
            self._apply_roll(self.roll, written)
        elif raw.voters and not self._options.spelling and self._options.keep != "all":
            self._stop_for_alike()
        if self.paper_voters:
            self._apply_paper_voters(self.paper_voters)
        if raw.voters and (groups := self._repeats()):
            self._log.repeats([raw.rows[group].tolist() for group in groups])
            if keeps_one:
                self._keep_one(groups)
            else:
                self._count_all(groups)

    def _identities(self, cells: Column[str]) -> Column[str]:
        nobody = identity(self._options.anonymous or "")
        voters = identities(cells)
        if nobody:
            voters = voters.map(lambda voter: "" if voter == nobody else voter)
        return voters if self._spelt is str else voters.map(self._spelt)

    def _set_aside(self, ballots: Mask, reason: str) -> None:
        self._log.set_aside(self._raw.rows[ballots], reason)
        self._raw.remove(ballots)

    def _apply_roll(self, roll: Roll, written: Column[str]) -> None:
        log, title = self._log, quoted([self._title])
        places = "; ".join(members.place for members in roll.lists)
        log.notes.append(f"{title} was checked against the roll: {places}.")
        strangers = ~self.voters.where(roll.voters.__contains__)
        # Under a guessed code page, any letter beyond ASCII may be what parts her from the roll.
        garbled = strangers & ~written.where(str.isascii) if log.encodings else None
        self._stop_for_near(strangers, roll.voters, "the roll", garbled)
        if 2 * strangers.sum() > len(strangers) and not self._options.roll_column:
            log.stop(
                f"The roll sets aside most ballots: {strangers.sum():,} of {len(strangers):,}. "
                f"Check that it is the right roll, and that {title} is the column to compare "
                "(--voter-column). If so, confirm the roll's column.",
                {"roll_column": roll.lists[0].column},
            )
        self._set_aside(strangers, "not on the roll")

    def _stop_for_near(
        self, ballots: Mask, members: set[str], where: str, garbled: Mask | None = None
    ) -> None:
        """Stop if the voter of one of these `ballots` is nearly one of the `members`."""
        if self._options.spelling == "exact" or not ballots.any():
            return
        near = near_members(filter(None, self.voters.only(ballots).values), members)
        found = self.voters.where(near.__contains__)
        if len(rows := self._raw.rows[found if garbled is None else found | garbled]):
            self._log.stop(
                f"The voter in {self._log.place(rows)} is nearly, but not quite, on {where}. "
                "Correct a wrong letter in the list; loose spelling passes over accents, "
                "punctuation, leading zeros and the order of names.",
                {"spelling": "loose"},
                {"spelling": "exact"},
                garbled=True,
            )

    def _stop_for_alike(self) -> None:
        """Without a roll, stop for voters whom only their spelling tells apart."""
        if not _LOOSE_PART.search("\n".join(["", *self.voters.values, ""])):
            return  # which one search shows for a million plain ids
        spellings = Counter(map(loosely, set(self.voters.values)))
        if max(spellings.values()) > 1:
            rows = self._raw.rows[self.voters.where(lambda voter: spellings[loosely(voter)] > 1)]
            self._log.stop(
                f"The voters in {self._log.place(rows)} differ only in accents, punctuation, "
                "leading zeros or the order of names. Loose spelling takes them for repeats.",
                {"spelling": "loose"},
                {"spelling": "exact"},
            )

    def _apply_paper_voters(self, on_paper: Roll) -> None:
        twice = self.voters.where(on_paper.voters.__contains__)
        advice = "List them as the ballots and the roll do, so that nobody's vote counts twice."
        if self.roll and (unknown := on_paper.voters - self.roll.voters):
            cause = f"--paper-voters lists {plural(len(unknown), 'voter')} whom the roll lacks."
            self._log.stop(f"{cause} {advice}", acceptable=True)
        elif not self.roll and self._raw.voters:
            if naming(on_paper.voters) != naming(self.voters.values):
                cause = "--paper-voters names its voters in another way than the ballots."
                self._log.stop(f"{cause} {advice}", acceptable=True)
            self._stop_for_near(~twice, on_paper.voters, "the list of paper voters")
        self._set_aside(twice, "the member was given a paper ballot")

    def _repeats(self) -> list[list[int]]:
        """The places of the ballots of each voter who has several."""
        voters, rows = self.voters, self._raw.rows
        distinct = set(voters.values)
        if "" in distinct:
            place = self._log.place(rows[~voters.where(bool)])
            cause = f"{quoted([self._title])} does not say who cast {place}."
            if self._options.keep in ("first", "last") or self.paper_voters:
                repeat = "It may be a voter's second ballot. A roll would set it aside."
                self._log.stop(f"{cause} {repeat}", {"roll": "FILE"}, acceptable=True)
            else:
                self._log.notes.append(cause)
        if len(distinct) == len(rows):
            return []
        merged = voters.merged()
        tally = zip(merged.values, merged.tally(), strict=True)
        again = {voter for voter, ballots in tally if voter and ballots > 1}
        groups = merged.rows_by(lambda voter: [voter] if voter in again else ())
        return sorted(group.tolist() for group in groups.values())

    def _places(self, groups: list[list[int]]) -> str:
        return listed([f"({self._log.place(self._raw.rows[group])})" for group in groups])

    def _count_all(self, groups: list[list[int]]) -> None:
        cause = (
            f"{plural(len(groups), 'voter')} in {quoted([self._title])} voted more than once "
            f"{self._places(groups)}."
        )
        if self._options.keep:
            self._log.warn(f"{cause} All the repeated ballots are counted.")
        else:
            self._log.stop(cause, *({"keep": keep} for keep in ("last", "first", "all")))

    def _keep_one(self, groups: list[list[int]]) -> None:
        raw, keep = self._raw, self._options.keep
        chronology = Chronology(raw.time_columns, self._options)
        extra = np.zeros(len(raw.rows), np.bool_)
        undecided: dict[str, tuple[Undecided, list[list[int]]]] = {}
        for group in groups:
            try:
                if self._differ(rivals := chronology.kept(group)):
                    raise Undecided("the times are equal", BY_ROWS)
            except Undecided as why:
                rivals = group
                if self._differ(group):
                    undecided.setdefault(str(why), (why, []))[1].append(group)
            extra[group] = True
            extra[chronology.by_rows(rivals)] = False
        for cause, own in undecided.values():
            self._log.stop(
                f"--keep cannot tell which of a voter's ballots is the {keep} {self._places(own)}: "
                f"{cause}.",
                *cause.choices,
            )
        which = f"{keep} ballot {'by time' if chronology.by_time else 'in the file'}"
        self._set_aside(extra, f"a repeat in {quoted([self._title])}; the voter's {which} counts")

    def _differ(self, places: Sequence[int]) -> bool:
        """Whether it matters to the count which of the ballots at these `places` is kept."""
        raw = self._raw

        def content(place: int) -> object:
            marks = tuple(frozenset(map(fold, c.answers[place])) for c in raw.contests)
            return marks, raw.weights and raw.weights[place]

        return len(places) > 1 and len(set(map(content, places))) > 1


def naming(voters: Sequence[str] | set[str]) -> str:
    """How most of the `voters` are named: by "address", by "number" or by "name"."""
    ways = [
        "address" if "@" in voter else "number" if any(map(str.isdigit, voter)) else "name"
        for voter in voters
        if voter
    ]
    return max(("address", "number", "name"), key=ways.count)
