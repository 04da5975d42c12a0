"""The sections of a written report, in order. Every format shares them, so none says more."""

from collections.abc import Iterator

from execvote import Results
from execvote.host import plural
from execvote_plugins.reports import scenarios
from execvote_plugins.reports.verdicts import verdict_section
from execvote_plugins.reports.wording import Section, label


def title(results: Results) -> str:
    return f"{results.name} (seed {results.seed})"


def sections(results: Results) -> Iterator[Section]:
    """All that a report without links has to show."""
    for scenario in results.scenarios:
        yield scenarios.scenario_section(results, scenario)
    if results.scenarios:
        yield Section("How to read the tables", [], scenarios.legend(results))
    if results.axioms:
        yield verdict_section(results)
    yield from appendix(results)


def appendix(results: Results) -> Iterator[Section]:
    """What a file must say for itself, since its reader has not seen standard error."""
    errors = [
        f"{f.message.rstrip('.')}. Seen {plural(f.times, 'time')}, first in: {f.where}."
        for f in results.failures
    ]
    packages: dict[str, list[str]] = {}
    for plugin in results.plugins:
        package = f"{plugin['package']} {plugin['version']}".rstrip()
        packages.setdefault(package, []).append(plugin["name"])
    settings = [
        f"{rule} is the rule {label(table)}."
        for rule, table in results.settings["rules"].items()
        if table != {"name": rule}
    ]
    if seconds := results.settings["seconds"]:
        settings.append(f"The limit for one check is {seconds:g} s.")
    settings += [f"From {package}: {', '.join(names)}." for package, names in packages.items()]
    parts = {"Errors": errors, "Warnings": results.warnings, "Settings": settings}
    for heading, lines in parts.items():
        if lines:
            yield Section(heading, [], [("", line) for line in lines])
