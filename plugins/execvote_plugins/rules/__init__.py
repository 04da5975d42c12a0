"""The rules."""

from execvote import Rule, hookimpl
from execvote_plugins.rules.dictator import RandomSerialDictator
from execvote_plugins.rules.equal_shares import EqualShares
from execvote_plugins.rules.greedy_pav import GreedyPav, GreedyThiele, PerpetualPav
from execvote_plugins.rules.groups import GreedyGpjr, GreedyPartialJr, GreedyPartialPjr
from execvote_plugins.rules.independent import Independent
from execvote_plugins.rules.local_search import LocalSearchPav
from execvote_plugins.rules.pav import Leximin, MaxNash, Pav, Thiele
from execvote_plugins.rules.perpetual import (
    PerpetualConsensus,
    PerpetualQuota,
    PerpetualReset,
    PerpetualUnitCost,
)
from execvote_plugins.rules.phragmen import Phragmen, PowerPhragmen
from execvote_plugins.rules.power_pav import GreedyPowerPav
from execvote_plugins.rules.power_search import LocalSearchPowerPav
from execvote_plugins.rules.quota import GreedyCc, GreedyGjr
from execvote_plugins.rules.utilitarian import Utilitarian
from execvote_plugins.rules.worst_off import GreedyOwa, PerpetualEquality, PerpetualNash


@hookimpl
def execvote_rules() -> list[type[Rule]]:
    return [
        Independent,
        GreedyPav,
        GreedyGjr,
        GreedyGpjr,
        GreedyPartialJr,
        GreedyPartialPjr,
        GreedyCc,
        GreedyPowerPav,
        Pav,
        LocalSearchPav,
        PerpetualPav,
        Phragmen,
        EqualShares,
        GreedyThiele,
        PerpetualUnitCost,
        PerpetualReset,
        PerpetualConsensus,
        PerpetualQuota,
        PerpetualNash,
        PerpetualEquality,
        RandomSerialDictator,
        Thiele,
        MaxNash,
        Leximin,
        PowerPhragmen,
        LocalSearchPowerPav,
        Utilitarian,
        GreedyOwa,
    ]
