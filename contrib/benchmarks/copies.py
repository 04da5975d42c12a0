"""Two built-in rules, as a third party would write them."""

from fractions import Fraction

from execvote import hookimpl
from execvote_plugins.toolkit import Reweighting, Stateful


class MyPav(Reweighting):
    """A copy of greedy-pav."""

    name = "my-pav"

    def weight(self, winners):
        return Fraction(1, 1 + winners)


class MyReset(Stateful):
    """A copy of perpetual-reset."""

    name = "my-reset"
    start = 1

    def weight(self, state):
        return state

    def update(self, state, won):
        return 1 if won else state + 1


@hookimpl
def execvote_rules():
    return [MyPav, MyReset]
