"""The measures."""

from execvote import hookimpl
from execvote_plugins.measures.free_riders import FreeRiders
from execvote_plugins.measures.over_time import (
    DrySpell,
    InfluenceGini,
    QuotaCompliance,
    QuotaDeficit,
)
from execvote_plugins.measures.satisfaction import (
    AllRepresented,
    Satisfaction,
    SatisfactionQuantile,
    Unrepresented,
)
from execvote_plugins.measures.share_of_due import ShareOfDue
from execvote_plugins.measures.utility import Gini, Utility


@hookimpl
def execvote_measures() -> list[type]:
    return [
        Satisfaction,
        Unrepresented,
        AllRepresented,
        Utility,
        Gini,
        SatisfactionQuantile,
        QuotaCompliance,
        QuotaDeficit,
        InfluenceGini,
        DrySpell,
        FreeRiders,
        ShareOfDue,
    ]
