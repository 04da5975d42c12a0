"""Machinery that the built-in plugins share. The names here are public: any plugin may use them."""

from execvote_plugins.toolkit.ballots.column import Column
from execvote_plugins.toolkit.ballots.log import ReadingLog
from execvote_plugins.toolkit.ballots.raw import Contest, RawBallot, RawBallots
from execvote_plugins.toolkit.election_file import election_text
from execvote_plugins.toolkit.formats import AnonymousFormat, BallotFormat, TableFormat
from execvote_plugins.toolkit.groups import AgreeingGroups, agreement
from execvote_plugins.toolkit.reweighting import Reweighting, as_reweighting
from execvote_plugins.toolkit.solver import AllocationModel
from execvote_plugins.toolkit.stateful import Stateful, VoterStates

__all__ = [
    "AgreeingGroups",
    "AllocationModel",
    "AnonymousFormat",
    "BallotFormat",
    "Column",
    "Contest",
    "RawBallot",
    "RawBallots",
    "ReadingLog",
    "Reweighting",
    "Stateful",
    "TableFormat",
    "VoterStates",
    "agreement",
    "as_reweighting",
    "election_text",
]
