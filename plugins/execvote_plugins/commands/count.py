"""`execvote count`."""

from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import attrs
import typer

from execvote import InputError, Reading
from execvote.host import Registry, Reply, Terminal, located, parse_choice
from execvote_plugins.commands.flags import (
    DEFAULT_SECONDS,
    RuleFlags,
    naming,
    positive,
    repeated,
    with_flags,
)
from execvote_plugins.commands.reading_flags import (
    PollFlags,
    ReadingFlags,
    require_declared,
    way_to_terms,
)
from execvote_plugins.officer import wording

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


@attrs.frozen
class CountFlags:
    """How to count. A flag that is not given is None, so that the terms can stand in for it."""

    rule: Annotated[
        str | None, typer.Option("--rule", metavar="RULE", help="The rule; greedy-pav by default.")
    ] = None
    settings: Annotated[
        list[str] | None, repeated("--set", "KEY=VALUE", "A rule's option, as a TOML value.")
    ] = None
    tie_break: Annotated[
        str | None,
        typer.Option(
            metavar="order|lot", help="Ties go by the declared order (the default), or by lot."
        ),
    ] = None
    seed: Annotated[
        int | None, typer.Option(metavar="N", help="The seed of lots and other chance.")
    ] = None

    def given(self) -> dict[str, Any]:
        """The flags that were given, under the keys of a terms file."""
        from execvote_plugins.officer.terms_file import split_rule

        table = {} if self.tie_break is None else {"tie_break": self.tie_break}
        table |= {} if self.rule is None else parse_choice(self.rule)
        seed = {} if self.seed is None else {"seed": self.seed}
        return split_rule(table | RuleFlags(self.settings).options()) | seed


@attrs.frozen
class OutputFlags:
    """What to write."""

    save: Annotated[
        Path | None,
        typer.Option(metavar="RECORD", help="Write a record, for `replace` and `verify`."),
    ] = None
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Let --save replace a file that exists.")
    ] = False
    report: Report = None
    declaration: Declaration = None
    title: Title = ""

    def __attrs_post_init__(self) -> None:
        if self.declaration and not self.save:
            raise InputError("--declaration states the record's hash. Add --save RECORD.")

    def idle(self) -> Iterator[str]:
        """A warning for each of these flags that has no effect."""
        if self.overwrite and not self.save:
            yield "--overwrite has no effect without --save."
        if self.title and not self.save and not self.report:
            yield "--title has no effect without --save or --report."

    def require_paths(self, files: Sequence[Path], options: dict[str, Any]) -> None:
        """Refuse, before any work, what could not be written or would destroy something."""
        from execvote_plugins.officer import outputs, source

        inputs = source.input_files(files, options)
        if self.save:
            outputs.require_record_path(self.save, inputs, overwrite=self.overwrite)
            inputs.append(self.save)
        for flag, page in ("--report", self.report), ("--declaration", self.declaration):
            if page:
                outputs.require_page_path(flag, page, inputs)
                inputs.append(page)

    def write(
        self,
        files: Sequence[Path],
        settings: "Settings",
        reading: Reading,
        count: "Step",
        review: "Review",
        seconds: float | None,
    ) -> "Published":
        from execvote_plugins.officer import locks, publish, record, source

        options = settings.reading
        input_ = source.describe(source.first_file(files, options), reading, options, self.save)
        plain = len(files) == 1 and "files" not in reading.details and "paper_voters" not in options
        plain &= not (settings.terms.content or settings.terms.withdrawn_later or self.declaration)
        title = settings.values.get("title") or reading.election.title
        kept = record.new_record(
            count, title, input_, () if plain else source.hashes(files, options)
        )
        if reading.unsettled:
            kept = kept._replace(
                accepted={"reason": options["accept"], "doubts": [*reading.unsettled]}
            )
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
    from execvote_plugins.officer import count_warnings, effects, explain, idle_flags, source, steps
    from execvote_plugins.officer.inputs import read_poll
    from execvote_plugins.officer.review import review
    from execvote_plugins.officer.settings import settle

    files = file or []
    flags = count_flags.given() | reading_flags.options() | poll_flags.options()
    flags |= {"title": output_flags.title} if output_flags.title else {}
    settings = settle(poll_flags.terms, flags, poll_flags.withdrawn or (), registry)
    rule, options, limit = settings.rule(registry), settings.reading, seconds or DEFAULT_SECONDS
    writes = bool(output_flags.save or output_flags.report)
    if writes:
        output_flags.require_paths([*files, *settings.sources], options)
    reading, poll, _ = read = read_poll(files, options, settings.terms, registry)
    with located(files[0]) if len(files) == 1 else nullcontext():
        if writes:
            require_declared(reading, source.first_file(files, options), options)
        with naming(rule):
            counted = steps.count(poll, rule, settings.values.get("seed", 0), limit)
    reviewed = review(counted, registry, seconds)
    warnings = [*reading.warnings, *output_flags.idle(), *settings.warnings()]
    if "accept" in options and not reading.unsettled:
        warnings.append("--accept has no effect: nothing in the reading needed it.")
    warnings += count_warnings.on_terms(counted, seed_given="seed" in settings.values)
    warnings += idle_flags.in_count(counted.stages, "power" in options, limit)
    warnings += reviewed.warnings
    warnings += count_warnings.on_publishing(read, output_flags.save) if writes else ()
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
