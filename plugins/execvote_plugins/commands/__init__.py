"""The commands, beside the core's own `run` and `list`."""

from collections.abc import Callable

from execvote import hookimpl
from execvote.host import Reply
from execvote_plugins.commands.ballot import ballot
from execvote_plugins.commands.check import check
from execvote_plugins.commands.compare import compare
from execvote_plugins.commands.convert import convert
from execvote_plugins.commands.count import count
from execvote_plugins.commands.exists import exists
from execvote_plugins.commands.hunt import hunt
from execvote_plugins.commands.new_plugin import new_plugin
from execvote_plugins.commands.prove import prove
from execvote_plugins.commands.replace import replace
from execvote_plugins.commands.report import report
from execvote_plugins.commands.terms import terms
from execvote_plugins.commands.theorems import compatible, implies
from execvote_plugins.commands.verify import verify
from execvote_plugins.commands.watchdog import watched


@hookimpl
def execvote_commands() -> list[Callable[..., Reply]]:
    return [
        watched(count),
        watched(replace),
        watched(verify),
        terms,
        ballot,
        convert,
        watched(check),
        watched(compare),
        watched(exists),
        hunt,
        prove,
        watched(compatible),
        watched(implies),
        report,
        new_plugin,
    ]
