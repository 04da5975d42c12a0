"""The turns of the `anneal` search: its climbs, and then a batch of small elections."""

import itertools
from collections import Counter
from contextlib import suppress

import attrs

from execvote import Election, NotApplicable, OutOfTime, Target
from execvote.host import plural
from execvote_plugins.searches.blocs import representation, representation_of
from execvote_plugins.searches.planted import FULL, Climb, Plan
from execvote_plugins.searches.slack import SlackWalks
from execvote_plugins.searches.small import FEW_OFFICES, Space, small_elections

_POWER_SETTINGS = ("equal", "objective", "subjective")
_SMALL_BATCH = 50  # small elections between two climbs
_REFUSALS = 200  # after these, and no verdict, a power setting is given up


class Annealing:
    """The three ways to search, and an account of them."""

    def __init__(self, target: Target, patience: int) -> None:
        self._target, self._patience = target, patience
        self._axiom = representation(target)
        slack = getattr(target.axiom, "slack", None)
        self._slack = None if slack is None else SlackWalks(target, slack)
        self._settings = _POWER_SETTINGS[: _POWER_SETTINGS.index(target.power) + 1]
        self._climbs: Counter[int] = Counter()  # by their number of offices
        self._largest = 0
        self._small: Counter[str] = Counter()  # by their power setting
        self._refused: Counter[str] = Counter()

    def take_turn(self, turn: int, most_offices: int) -> Election | None:
        """A counter-example, if this turn finds one. The power settings take turns too."""
        if self._small.total() == self._refused.total() >= _REFUSALS * len(self._settings):
            drawn = plural(self._small.total(), "small election")
            raise NotApplicable(f"the rule or the axiom refused all of {drawn}")
        settings = [setting for setting in self._settings if not self._given_up(setting)]
        power = settings[turn % len(settings)]
        space = self._space(most_offices, power, long=turn // len(settings) % 2 == 1)
        found = (
            (self._slack.walk(space, self._patience) if self._slack else None)
            or self._climb(most_offices, power)
            or self._mutate(space)
        )
        return found and self._plainest(found)

    def _space(self, most_offices: int, power: str, long: bool) -> Space:
        """The elections to draw. They have few offices, unless they are to be `long`."""
        target = self._target
        # An axiom about the rule counts again for each change, so it can afford only few.
        about_rule = getattr(target.axiom, "needs_rule", False)
        most = most_offices if long and not about_rule else min(most_offices, FEW_OFFICES)
        offices = range(target.offices or 2, (target.offices or most) + 1)
        return Space(offices, 3 if about_rule else 5, power, target.blanks, crowds=about_rule)

    def _climb(self, most_offices: int, power: str) -> Election | None:
        """Plant a bloc of a new shape, and anneal until it stops growing."""
        target = self._target
        if self._axiom is None or target.offices == 1:
            return None
        # With equal power, a violation mostly needs many rounds. Unequal power can do with two.
        with_power = power == "objective"
        fewest, most = most_offices // 2 + 1, most_offices
        if with_power:
            fewest, most = 2, min(most_offices, FEW_OFFICES)
        offices = target.offices or int(target.rng.integers(fewest, most + 1))
        self._climbs[offices] += 1
        plan = Plan.draw(target.rng, self._axiom, offices, with_power)
        climb = Climb(target, attrs.evolve(plan, blanks=target.blanks))
        best = idle = 0
        while climb.size < FULL and idle < self._patience:
            best, idle = (climb.size, 0) if climb.size > best else (best, idle + 1)
            self._largest = max(self._largest, best)
            climb.step()
        self._largest = max(self._largest, climb.size)
        election = climb.plan.election(FULL)
        return election if climb.size == FULL and target.refutes(election) else None

    def _mutate(self, space: Space) -> Election | None:
        """Try a batch of small elections."""
        target = self._target
        # What asks more than representation with equal power mostly fails in a small election.
        plain = representation_of(target.axiom) and space.power == "equal"
        batch = _SMALL_BATCH * (1 if plain else 4)
        for election in itertools.islice(small_elections(target, space), batch):
            refused = target.not_applicable
            witness = target.refutes(election)
            self._small[election.power_setting] += 1
            self._refused[election.power_setting] += target.not_applicable - refused
            if witness:
                return election
        return None

    def _plainest(self, found: Election) -> Election:
        """`found` with equal power, if the violation does not need more."""
        if found.power_setting != "equal":
            with suppress(OutOfTime):
                if self._target.refutes(equal := found.with_power(None)):
                    return equal
        return found

    def _given_up(self, power: str) -> bool:
        return self._small[power] == self._refused[power] >= _REFUSALS

    def note(self) -> str:
        parts = []
        if self._climbs:
            fewest, most = min(self._climbs), max(self._climbs)
            offices = f"{fewest} to {most}" if fewest < most else most
            parts.append(
                f"{plural(self._climbs.total(), 'planted bloc')} at {offices} offices, left short "
                f"at up to {100 * self._largest // FULL}% of the size that is due"
            )
        if self._slack and self._slack.walks:
            walks, least = plural(self._slack.walks, "walk"), self._slack.least
            parts.append(f"{walks} on the axiom's slack, down to {least:g}")
        if taken := self._small - self._refused:
            settings = ", ".join(power for power in self._settings if power in taken)
            parts.append(f"{plural(taken.total(), 'small election')} (power: {settings})")
        return "; ".join(parts)
