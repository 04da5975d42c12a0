"""`execvote count`."""

from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import attrs
import typer

from execvote import InputError, Outcomes, Reading
from execvote.host import Registry, Reply, Terminal, located, parse_choice, structure
from execvote_plugins.commands.flags import (
    DEFAULT_SECONDS,
    Overwrite,
    SchemaFlags,
    naming,
    positive,
    rule_options,
    with_flags,
)
from execvote_plugins.commands.reading_flags import (
    PollFlags,
    ReadingFlags,
    require_declared,
    way_to_terms,
)
from execvote_plugins.officer import wording
from execvote_plugins.officer.terms_schema import CountTerms

if TYPE_CHECKING:
    from execvote_plugins.officer.publish import Published
    from execvote_plugins.officer.review import Review
    from execvote_plugins.officer.settings import Settings
    from execvote_plugins.officer.steps import Step

Report = Annotated[
    Path | None,
    typer.Option(metavar="PAGE.html", help="Write a printable page, with the count by hand."),
]
Declaration = Annotated[
    Path | None,
    typer.Option(metavar="PAGE.html", help="Write a one-page declaration of the result, to sign."),
]
Title = Annotated[str, typer.Option(metavar="TEXT", help="The heading.", show_default=False)]


class CountFlags(SchemaFlags):
    """How to count."""

    schemas = (CountTerms,)

    def options(self) -> dict[str, Any]:
        """The flags that were given, under the keys of a terms file."""
        from execvote_plugins.officer.terms_file import split_rule

        given = attrs.asdict(structure(CountTerms, self.given), filter=lambda _, v: v is not None)
        table = {key: given.pop(key) for key in given.keys() & {"tie_break"}}
        table |= parse_choice(given.pop("rule")) if "rule" in given else {}
        return split_rule(table | rule_options(given.pop("set", {}))) | given


@attrs.frozen
class OutputFlags:
    """What to write."""

    save: Annotated[
        Path | None,
        typer.Option(metavar="RECORD", help="Write a record, for `replace` and `verify`."),
    ] = None
    overwrite: Overwrite = False
    report: Report = None
    declaration: Declaration = None
    title: Title = ""

    def __attrs_post_init__(self) -> None:
        if self.declaration and not self.save:
            raise InputError("--declaration states the record's hash. Add --save RECORD.")

    def idle(self) -> Iterator[str]:
        """A warning for each of these flags that has no effect."""
        if self.overwrite and not self.save and not self.report:
            yield "--overwrite has no effect without --save or --report."
        if self.title and not self.save and not self.report:
            yield "--title has no effect without --save or --report."

    def require_paths(self, files: Sequence[Path], options: dict[str, Any]) -> None:
        """Refuse, before any work, what could not be written or would destroy something."""
        from execvote_plugins.officer import outputs, source

        inputs = source.input_files(files, options)
        paths = {"--save": self.save, "--report": self.report, "--declaration": self.declaration}
        for flag, path in paths.items():
            if path:
                outputs.require_free(flag, path, inputs, overwrite=self.overwrite)
                inputs.append(path)

    def write(
        self,
        files: Sequence[Path],
        settings: "Settings",
        reading: Reading,
        count: "Step",
        review: "Review",
        seconds: float | None,
    ) -> "Published":
        from execvote_plugins.officer import locks, publish, record

        options = settings.reading
        title = settings.values.get("title") or reading.election.title
        kept = record.new_record(count, reading, files, options, title=title, save=self.save)
        paths = self.save, self.report, self.declaration
        publication = publish.prepare(kept, [count], review, *paths)
        with locks.exclusive(self.save, seconds) if self.save else nullcontext():
            self.require_paths([*files, *settings.sources], options)
            return publication.write()


@with_flags
def count(
    registry: Registry,
    file: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="FILE...", help="The ballots, in any format, in one file or several."
        ),
    ] = None,
    seconds: Annotated[
        float | None,
        typer.Option(
            metavar="T",
            callback=positive,
            help="The limit for the rule and for each check. By default a rule that searches has "
            "10 s, and the checks only a moment.",
        ),
    ] = None,
    all_outcomes: Annotated[
        bool, typer.Option("--outcomes", help="List the winners under every way to break ties.")
    ] = False,
    *,
    poll_flags: PollFlags,
    output_flags: OutputFlags,
    count_flags: CountFlags,
    reading_flags: ReadingFlags,
) -> Reply:
    """Count one election, and explain each round.

    It says whether each tie mattered, what a separate election for each office would have given,
    and whether the result satisfies partial-ejr and, with unequal power, power-pjr or power-ejr.

    Example: execvote count ballots.csv --terms terms.toml --save record.json --report result.html
    """
    from execvote_plugins.officer import counting, effects, explain, open_terms, source
    from execvote_plugins.officer.review import outcomes_of, review
    from execvote_plugins.officer.settings import settle

    files = file or []
    flags = count_flags.options() | reading_flags.options() | poll_flags.options()
    flags |= {"title": output_flags.title} if output_flags.title else {}
    settings = settle(poll_flags.terms, flags, poll_flags.withdrawn or (), registry)
    rule, options, limit = settings.rule(registry), settings.reading, seconds or DEFAULT_SECONDS
    writes = bool(output_flags.save or output_flags.report)
    if writes:
        output_flags.require_paths([*files, *settings.sources], options)
    with naming(rule):
        reading, counted = counting.count(files, settings, registry, limit)
    poll = counted.poll
    with located(files[0]) if len(files) == 1 else nullcontext():
        if writes:
            require_declared(reading, source.first_file(files, options), options)
        if output_flags.declaration:
            open_terms.require_unopposed_settled(counted, limit)
    reviewed = review(counted, registry, seconds)
    outcomes = outcomes_of(counted, registry, limit) if all_outcomes else None
    warnings = [*reading.warnings, *output_flags.idle()]
    if "accept" in options and not reading.unsettled:
        warnings.append("--accept has no effect: nothing in the reading needed it.")
    if counted.seed and not counted.by_lot and not any(stage.drew for stage in counted.stages):
        warnings.append(f"--seed has no effect: {rule.label} drew nothing, and there is no lot.")
    warnings += reviewed.warnings
    written = None
    if writes:
        written = output_flags.write(files, settings, reading, counted, reviewed, seconds)

    def data() -> dict[str, Any]:
        return {
            "rule": rule.name,
            "voters": poll.ballots,
            "winners": dict(counted.winners),
            "rounds": [step.to_json() for step in counted.rounds],
            "approvals": poll.approvals_json(),
            "turnout": poll.turnout and poll.turnout.to_json(),
            "fingerprint": poll.terms.fingerprint,
            **counted.terms_json(),
            **reviewed.to_json(counted),
            **({"outcomes": outcomes, "outcomes_complete": outcomes.complete} if outcomes else {}),
            "reading": wording.reading_json(reading),
            "notes": list(reading.notes),
            **(written.to_json() if written else {}),
            "warnings": warnings,
        }

    def show(terminal: Terminal) -> None:
        wording.show_reading(reading, terminal, poll.ballots)
        effects.show_turnout(poll, terminal)
        wording.show_winners(f"Winners under {rule.label}", counted.winners, terminal)
        explain.show_count(counted, reviewed, terminal)
        explain.show_review(counted, reviewed, terminal)
        if outcomes:
            _show_outcomes(outcomes, terminal)
        if written:
            written.show(terminal)
        if reading.details.get("draft"):
            terminal.heading("This is a draft")
            terminal.say(
                "The offices and candidates were taken from the ballots. For a result on record, "
                "declare them:"
            )
            terminal.verbatim(way_to_terms(source.first_file(files, options), options))

    return Reply(data, show, warnings, reviewed.errors)


def _show_outcomes(outcomes: Outcomes, terminal: Terminal) -> None:
    terminal.heading("Outcomes under every way to break the ties")
    rows = [
        [str(number), *(name or "-" for name in winners.values())]
        for number, winners in enumerate(outcomes, 1)
    ]
    terminal.table(["outcome", *outcomes[0]], rows, right=[0], split=True)
    terminal.say("There is no other." if outcomes.complete else "There may be others.")
