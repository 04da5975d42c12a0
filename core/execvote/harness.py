"""For plugins that run other plugins: those that judge, hunt, or draw a run's conclusions."""

from execvote._harness.columns import Column
from execvote._harness.jobs import hang_limit, trouble_of
from execvote._harness.results import Z_95, Status
from execvote._harness.run import Run, file_name
from execvote._harness.scenarios import Scenario, Source
from execvote._harness.spec import Spec
from execvote._harness.tally import Tally
from execvote._model.block import Winners, allocation, places
from execvote._model.context import DEFAULT_SECONDS
from execvote._model.domain import SETTINGS, includes
from execvote._model.election import PowerSetting
from execvote._model.groups import label_order
from execvote._plugins.blocks import check_block, elect_block
from execvote._plugins.calls import UnsettledPersons
from execvote._plugins.guarantees import DerivedGuarantee
from execvote._plugins.judging import RuleRun, needs_rule, run_axiom
from execvote._plugins.kinds import Watch

__all__ = [
    "DEFAULT_SECONDS",
    "SETTINGS",
    "Z_95",
    "Column",
    "DerivedGuarantee",
    "PowerSetting",
    "RuleRun",
    "Run",
    "Scenario",
    "Source",
    "Spec",
    "Status",
    "Tally",
    "UnsettledPersons",
    "Watch",
    "Winners",
    "allocation",
    "check_block",
    "elect_block",
    "file_name",
    "hang_limit",
    "includes",
    "label_order",
    "needs_rule",
    "places",
    "run_axiom",
    "trouble_of",
]
