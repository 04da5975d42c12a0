"""The ballots that are being cleaned, with all that a step of the cleaning needs."""

import attrs
import numpy as np

from execvote_plugins.toolkit.ballots.column import Column, Mask
from execvote_plugins.toolkit.ballots.declaration import Declaration
from execvote_plugins.toolkit.ballots.log import ReadingLog
from execvote_plugins.toolkit.ballots.options import MarkOptions, VoterOptions
from execvote_plugins.toolkit.ballots.raw import Contest, RawBallots
from execvote_plugins.toolkit.ballots.roll import Roll


@attrs.define
class Pile:
    """The `raw` ballots, the `options` and what is `declared` of them, and the `log` of all steps.

    `roll` and `paper_voters` are those lists of members, once they are applied.
    """

    raw: RawBallots
    options: MarkOptions
    declared: Declaration
    log: ReadingLog
    roll: Roll | None = None
    paper_voters: Roll | None = None

    @property
    def voting(self) -> VoterOptions:
        """The options about voters. A format that names none has the defaults."""
        return self.options if isinstance(self.options, VoterOptions) else VoterOptions()

    @property
    def voters(self) -> Column[str]:
        """Who cast each ballot. It is empty where that is not known."""
        return next(iter(self.raw.voters.values()), None) or Column.constant("", len(self.raw.rows))

    def may_be_on_paper(self) -> set[str]:
        """The members who had a paper ballot or, without their list, who cast no other."""
        if self.paper_voters:
            return self.paper_voters.voters
        return self.roll.voters - set(self.voters.values) if self.roll else set()

    def set_aside(self, ballots: Mask, reason: str) -> None:
        """Take these `ballots` out, on the record."""
        self.log.set_aside(self.raw.rows[ballots], reason)
        self.raw.remove(ballots)

    def void(self, ballots: Mask, contest: Contest | None, reason: str) -> None:
        """Strike every mark that these `ballots` have in `contest`, or in any, on the record."""
        self.log.strike(self.raw.rows[ballots], contest.name if contest else None, None, reason)
        for each in ([contest] if contest else self.raw.contests) if ballots.any() else ():
            codes = np.where(ballots, np.intp(len(each.answers.values)), each.answers.codes)
            each.answers = Column.compact([*each.answers.values, ()], codes)
