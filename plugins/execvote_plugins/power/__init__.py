"""The power functions."""

from execvote import Power, hookimpl
from execvote_plugins.power.given import Decay, Equal, Objective, Subjective
from execvote_plugins.power.random import Interests, RandomPower


@hookimpl
def execvote_power() -> list[type[Power]]:
    return [Equal, Objective, Subjective, RandomPower, Decay, Interests]
