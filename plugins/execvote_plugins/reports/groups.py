"""What each group of voters got, beside its share of the voters."""

import statistics
from collections.abc import Iterator

from execvote import Results
from execvote.host import Mean, ScenarioResults
from execvote_plugins.reports.cells import PARTIAL, no_result, number, percent
from execvote_plugins.reports.wording import Box, Table, shortened, with_options

FEW = 6  # so many groups can stand side by side
_HEADING = 30  # characters: groups with longer names get a row each


def grouped(scenario: ScenarioResults) -> dict[str, list[Mean]]:
    """For each measure that is known by group, the `Mean` of each rule."""
    known = dict.fromkeys(mean.measure for mean in scenario.measures if mean.groups)
    return {name: [mean for mean in scenario.measures if mean.measure == name] for name in known}


def group_mean(mean: Mean, group: str) -> float | None:
    """The mean of `group`, if the measure gave it a value."""
    return (mean.groups or {}).get(group, {}).get("mean")


def with_share(scenario: ScenarioResults, group: str) -> str:
    """The label of `group`, and its share of the voters."""
    return f"{group} ({percent(scenario.shares[group])})"


def tables(results: Results, scenario: ScenarioResults, *, brief: bool = False) -> Iterator[Table]:
    """A table for each measure. Many groups get a row each or, if `brief`, are summed up."""
    names = [with_share(scenario, group) for group in scenario.shares]
    for measure, means in grouped(scenario).items():
        subject = f"{scenario.name} {measure} by group"
        caption = f"Mean {with_options(results, measure)} by group (with its share of the voters)."
        caption += " After each mean is the median." * (scenario.elections > 1 and not brief)
        if brief and len(names) > FEW:
            caption = f"Mean {with_options(results, measure)} of the {len(names):,} groups."
            columns = ["lowest", "group", "median", "highest", "group"]
            rows = {mean.rule: _summary(scenario, mean) for mean in means}
            yield Table(columns, rows, subject, f"{caption} --details has each.")
            continue
        rows = {m.rule: [_box(scenario, m, group) for group in scenario.shares] for m in means}
        if len(names) <= FEW and max(map(len, names)) <= _HEADING:
            yield Table(names, rows, subject, caption)
        else:
            turned = zip(names, map(list, zip(*rows.values(), strict=True)), strict=True)
            yield Table(list(rows), dict(turned), subject, caption, corner="group")


def _box(scenario: ScenarioResults, mean: Mean, group: str) -> Box:
    own = (mean.groups or {}).get(group)
    if not own:
        return no_result(mean) if mean.mean is None else Box("–")
    median = f"({number(own['median'])})" * (scenario.elections > 1)
    return Box(number(own["mean"]), median, flags=PARTIAL * (mean.measured < scenario.elections))


def _summary(scenario: ScenarioResults, mean: Mean) -> list[Box]:
    """The lowest of the groups' means and whose it is, their median, and the highest."""
    values = {group: own["mean"] for group, own in (mean.groups or {}).items()}
    if not values:
        return [no_result(mean), *[Box("–")] * 4]

    def extreme(value: float) -> list[Box]:
        first, *tied = (group for group in values if values[group] == value)
        who = shortened(first, 14) + f" +{len(tied)}" * bool(tied)
        return [_box(scenario, mean, first), Box(who)]

    median = Box(number(statistics.median(values.values())))
    return [*extreme(min(values.values())), median, *extreme(max(values.values()))]
