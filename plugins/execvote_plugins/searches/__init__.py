"""The searches for counter-examples, and the library of those that are known."""

from execvote import Library, Search, hookimpl
from execvote_plugins.searches.anneal import Anneal
from execvote_plugins.searches.exhaustive import Exhaustive
from execvote_plugins.searches.known import Known
from execvote_plugins.searches.library import HardElections
from execvote_plugins.searches.lp import Lp
from execvote_plugins.searches.parties import Parties
from execvote_plugins.searches.steer import Steer


@hookimpl
def execvote_searches() -> list[type[Search]]:
    return [Known, Exhaustive, Parties, Lp, Steer, Anneal]


@hookimpl
def execvote_libraries() -> list[type[Library]]:
    return [HardElections]
