"""For plugins that meet the outside: formats, reports, executors, stores and commands."""

from execvote._cli.reply import Reply
from execvote._cli.run import results_reply
from execvote._cli.terminal import Terminal
from execvote._harness.folder import rebuild_reports
from execvote._harness.results import (
    Attempt,
    Cell,
    Difference,
    Entry,
    Evidence,
    Failure,
    Mean,
    Ratio,
    ScenarioResults,
)
from execvote._input.errors import located
from execvote._input.files import (
    guess_encoding,
    parse_choice,
    parse_toml,
    read_text,
    require_file,
    require_version,
    toml_or_text,
    write_file,
)
from execvote._input.names import fold, match, nearest, plural, printable, suggest
from execvote._input.options import (
    exact,
    expect,
    from_typed,
    keyed,
    option_fields,
    split,
    structure,
)
from execvote._input.values import toml_value
from execvote._model.bits import PackedBallots
from execvote._model.context import DefaultLimit
from execvote._model.election import promote
from execvote._model.limits import require_size
from execvote._model.plain import parse_slate
from execvote._plugins.calls import run_rule
from execvote._plugins.choice import Choice
from execvote._plugins.installed import running_plugins
from execvote._plugins.kinds import Executor, Job, OpenStore, Prover, Report, Result, Step, Store
from execvote._plugins.loading import Setup
from execvote._plugins.reading import read_file
from execvote._plugins.registry import Registry

__all__ = [
    "Attempt",
    "Cell",
    "Choice",
    "DefaultLimit",
    "Difference",
    "Entry",
    "Evidence",
    "Executor",
    "Failure",
    "Job",
    "Mean",
    "OpenStore",
    "PackedBallots",
    "Prover",
    "Ratio",
    "Registry",
    "Reply",
    "Report",
    "Result",
    "ScenarioResults",
    "Setup",
    "Step",
    "Store",
    "Terminal",
    "exact",
    "expect",
    "fold",
    "from_typed",
    "guess_encoding",
    "keyed",
    "located",
    "match",
    "nearest",
    "option_fields",
    "parse_choice",
    "parse_slate",
    "parse_toml",
    "plural",
    "printable",
    "promote",
    "read_file",
    "read_text",
    "rebuild_reports",
    "require_file",
    "require_size",
    "require_version",
    "results_reply",
    "run_rule",
    "running_plugins",
    "split",
    "structure",
    "suggest",
    "toml_or_text",
    "toml_value",
    "write_file",
]
