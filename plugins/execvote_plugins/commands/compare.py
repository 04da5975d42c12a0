"""`execvote compare`."""

from collections.abc import Iterator
from typing import Annotated, Any

import attrs
import typer

import execvote
from execvote import (
    Allocation,
    Election,
    InputError,
    NotApplicable,
    OutOfTime,
    PluginError,
    Rule,
    Verdicts,
)
from execvote.host import (
    Choice,
    DefaultLimit,
    Registry,
    Reply,
    Terminal,
    located,
    parse_choice,
    suggest,
)
from execvote_plugins.commands.check import failures
from execvote_plugins.commands.flags import (
    DEFAULT_SECONDS,
    Axioms,
    File,
    RuleFlags,
    Seconds,
    axioms_of,
    with_flags,
)
from execvote_plugins.commands.reading_flags import ReadingFlags
from execvote_plugins.officer import wording

_REFUSALS = {NotApplicable: "not-applicable", OutOfTime: "undecided"}
_FIRST_SEARCH, _LATER_SEARCHES = DefaultLimit(2), DefaultLimit(0.5)


@with_flags
def compare(
    registry: Registry,
    file: File,
    rule: Annotated[
        list[str] | None,
        typer.Option("--rule", metavar="RULE", help="A rule; the default is all. Repeatable."),
    ] = None,
    axiom: Axioms = None,
    seconds: Seconds = None,
    *,
    rule_flags: RuleFlags,
    reading_flags: ReadingFlags,
) -> Reply:
    """Set the winners and verdicts of several rules side by side.

    --set goes to each rule that has the option. Without --rule or --seconds, a rule that may take
    long, such as pav, gets 2 s, or half a second once another has run out of time.

    Example: execvote compare ballots.csv --rule independent --rule greedy-pav
    """
    axioms, rules = axioms_of(registry, axiom), _rules(registry, rule, rule_flags)
    reading = reading_flags.read(file, registry)
    election = reading.election
    verdicts: dict[str, Verdicts] = {}
    refused: dict[str, Exception] = {}
    errors: list[Exception] = []
    judged: dict[tuple[str | None, ...], Verdicts] = {}
    about_rules = any(getattr(each.plugin, "needs_rule", False) for each in axioms or ())
    with located(file):
        counted = list(_counts(rules, election, rule_flags, seconds, brief=not (rule or seconds)))
    for chosen, winners in zip(rules, counted, strict=True):
        if isinstance(winners, Exception):
            refused[chosen.label] = winners
            errors += [winners] if isinstance(winners, PluginError) else []
            continue
        if (key := (*winners.values(), chosen.label if about_rules else None)) not in judged:
            judged[key] = execvote.check(
                election,
                winners,
                axioms,
                rule=chosen,
                seed=rule_flags.seed,
                seconds=seconds or DEFAULT_SECONDS,
                plugins=registry,
            )
        verdicts[chosen.label] = judged[key]
        errors += failures(chosen, judged[key])

    def data() -> dict[str, Any]:
        return {
            "rules": {r.label: entry(r.label) for r in rules},
            "warnings": list(reading.warnings),
        }

    def entry(label: str) -> dict[str, Any]:
        if label in verdicts:
            return verdicts[label].to_json() | {"status": "counted"}
        status = _REFUSALS.get(type(refused[label]), "error")  # type: ignore[arg-type]
        return {"winners": None, "axioms": {}, "status": status, "reason": str(refused[label])}

    def show(terminal: Terminal) -> None:
        wording.show_reading(reading, terminal)
        if verdicts:
            _show(verdicts, terminal)
        for refusal in refused.values():
            terminal.say(str(refusal))

    return Reply(data, show, reading.warnings, list({str(e): e for e in errors}.values()))


def _counts(
    rules: list[Choice[Rule]],
    election: Election,
    flags: RuleFlags,
    seconds: float | None,
    *,
    brief: bool,
) -> Iterator[Allocation | Exception]:
    """Each rule's winners, or why it has none. One that is the `same_as` another is not counted."""
    short = _FIRST_SEARCH
    known: dict[tuple[str | None, str], Allocation | Exception] = {}
    for rule in rules:
        twin = getattr(rule.plugin, "same_as", None)
        if isinstance(result := known.get((twin, rule.tie_break)), Exception):
            result = type(result)(f"{rule.label} is the same rule as {twin}, which has no result.")
        hurried = brief and getattr(rule.plugin, "may_take_long", False)
        try:
            result = result or flags.elect(rule, election, short if hurried else seconds).winners
        except (NotApplicable, OutOfTime, PluginError) as error:
            result = error
            short = _LATER_SEARCHES if isinstance(error, OutOfTime) else short
        if not rule.options:
            known[rule.name, rule.tie_break] = result
        yield result


def _rules(registry: Registry, names: list[str] | None, flags: RuleFlags) -> list[Choice[Rule]]:
    tables = [parse_choice(name) for name in names or ()] or [
        {"name": r.name} for r in registry.defaults("rules")
    ]
    options, offered = flags.options(), {"tie_break"}
    rules: dict[str, Choice[Rule]] = {}
    for table in tables:
        origin = registry.plugins("rules").get(table.get("name", ""))
        fields = attrs.fields(origin.factory) if origin and attrs.has(origin.factory) else ()
        own = {"tie_break", *(field.alias for field in fields)}
        offered |= own
        mine = {key: value for key, value in options.items() if key in own}
        chosen = registry.choose("rules", {"tie_break": flags.tie_break} | mine | table)
        if rules.setdefault(chosen.label, chosen).options != chosen.options:
            raise InputError(
                f'two rules are called "{chosen.label}". Give one a label in its table.'
            )
    for key in options.keys() - offered:
        raise InputError(
            f'--set: no rule here has the option "{key}". {suggest(key, sorted(offered))}'
        )
    return list(rules.values())


def _show(verdicts: dict[str, Verdicts], terminal: Terminal) -> None:
    first = next(iter(verdicts.values()))
    differing = [o for o in first.winners if len({v.winners[o] for v in verdicts.values()}) > 1]
    if agreed := {
        office: name for office, name in first.winners.items() if office not in differing
    }:
        wording.show_winners("Winners under every rule", agreed, terminal)
    if differing:
        terminal.heading("Winners that differ")
        rows = [
            [rule, *(v.winners[o] or wording.VACANT for o in differing)]
            for rule, v in verdicts.items()
        ]
        terminal.table(["rule", *differing], rows, split=True)
    axioms = list(dict.fromkeys(axiom for v in verdicts.values() for axiom in v))

    def cell(given: Verdicts, axiom: str) -> tuple[str, str]:
        if axiom not in given or given[axiom].status == "not-applicable":
            return "n/a", ""
        verdict = given[axiom]
        text = "vacuous" if verdict.status == "holds" and verdict.vacuous else verdict.status
        return text, wording.VERDICT_STYLES[verdict.status]

    terminal.heading("Verdicts")
    cells = [[(rule, ""), *(cell(v, axiom) for axiom in axioms)] for rule, v in verdicts.items()]
    terminal.table(["rule", *axioms], cells, split=True)
    unanswered = (
        f"{axiom} is {wording.verdict_text(verdict)}: {verdict.reason}"
        for given in verdicts.values()
        for axiom, verdict in given.items()
        if verdict.status in ("undecided", "not-applicable")
    )
    for sentence in dict.fromkeys(unanswered):
        terminal.say(sentence)
    terminal.say(
        "vacuous: it holds because the axiom asks nothing of this election. "
        "For a violation's witness, use: execvote check",
        "dim",
    )
