"""Giving each office of a table its columns, and stopping for every column that is left."""

from collections.abc import Sequence
from typing import TypeAlias

from execvote.host import fold, require_size
from execvote_plugins.formats.tables.columns import Field, Table
from execvote_plugins.formats.tables.placing import Fit, Part, Placer, best_parts, named, part_of
from execvote_plugins.toolkit.ballots.log import quoted
from execvote_plugins.toolkit.ballots.selection import NOT_NAMED
from execvote_plugins.toolkit.ballots.ticks import NO_TICKS, TICKS
from execvote_plugins.toolkit.tables.vocabulary import role_by_title

Offices: TypeAlias = dict[str, list[Part]]

_MOST_OTHER_ANSWERS = 3  # with more, a column is no question that has the --answers


def offices_in(table: Table, parts: Sequence[Part], placer: Placer) -> Offices:
    """The columns of each office that is counted, from the `parts` that their titles give."""
    offices = _take_best(parts, table, placer)
    if not placer.options.office:
        drafted = (part_of(f.place, f.heading) for f in table.free if _is_question(f, placer))
        declared = set(map(fold, offices))
        offices |= _take_best([p for p in drafted if fold(p.office) not in declared], table, placer)
    table.take_voters(table.take_bookkeeping())
    if placer.options.office:
        table.take([field for field in table.free if field.place < table.width], NOT_NAMED)
    ignored = [part for part in parts if table.fields[part.place] in table.ignored]
    for field in table.free:
        _stop_for(field, offices, table, placer)
    require_size(offices=len(offices))
    for office, own in offices.items():
        if _is_list(own, table, placer):
            own[0] = own[0]._replace(name=None)
        elif any(part.name for part in own):
            _require_boxes(own, [p for p in ignored if p.office == office], table, placer)
    return dict(sorted(offices.items(), key=lambda item: item[1][0].place))


def _take_best(parts: Sequence[Part], table: Table, placer: Placer) -> Offices:
    """Take the free `parts` that fit each office best, if --office does not leave it out."""
    texts, free = placer.options.office, {field.place for field in table.free}
    offices = best_parts([p for p in parts if p.place in free], lambda p: table.fields[p].is_filled)
    places, wanted = named(texts, table.headings), set(map(fold, texts))
    for text in texts:
        if text not in places.values() and fold(text) not in map(fold, offices):
            cause = f'--office: no one column or question is "{text}". {table.suggest(text)}'
            table.pile.log.stop(cause, {"columns": {"TITLE": text}})
    for office, own in list(offices.items()):
        if texts and fold(office) not in wanted and not any(p.place in places for p in own):
            del offices[office]
        elif not placer.options.machine:  # a second column for one box stays unexplained
            boxes = {fold(p.name) if p.name and p.fit < Fit.GIVEN else p: p for p in own[::-1]}
            offices[office] = sorted(boxes.values())
    table.take(table.fields[part.place] for own in offices.values() for part in own)
    return offices


def _is_question(field: Field, placer: Placer) -> bool:
    """Whether a column is an office that nobody declared: one of a draft, or with --answers."""
    heading, options = field.heading, placer.options
    if not heading.title or field.tool:
        return False
    if not options.answers:
        is_open = not (placer.declared.slate or field.role)
        return is_open and (bool(heading.question) or not options.machine)
    names = {placer.meant(n) for cell in field.cells.values[:1000] for n in cell.split(";")} - {""}
    others = names - set(map(fold, [*options.answers, *options.blank]))
    if field.role:  # a question may be called "Date", but ids may well be 0 and 1
        is_id = role_by_title(heading.title) not in (None, "time", "name")
        return bool(names) and not others and not is_id
    has_answers = not others or (others < names and len(others) <= _MOST_OTHER_ANSWERS)
    return has_answers or bool(heading.name)


def _is_list(parts: Sequence[Part], table: Table, placer: Placer) -> bool:
    """Whether an office has only a box of no nominee and without ticks: "Chair [tick any]"."""
    office, name, cells = parts[0].office, parts[0].name, table.fields[parts[0].place].cells
    if not name or parts[1:] or office not in placer.nominees or placer.knows(office, name):
        return False
    return bool(
        set(map(fold, cells.values)) - TICKS - NO_TICKS - {*map(fold, [name, *placer.options.tick])}
    )


def _require_boxes(
    parts: Sequence[Part], ignored: Sequence[Part], table: Table, placer: Placer
) -> None:
    """A grid needs each nominee's box. --ignore may come after the vote, so it cannot take one."""
    office, declared, log = parts[0].office, placer.declared, table.pile.log
    boxes, nominees = {placer.meant(part.name) for part in parts}, declared.nominees.get(office, ())
    for part in ignored:
        name = placer.meant(part.name)
        if name not in boxes and (name in map(fold, nominees) or declared.is_option(name)):
            label = quoted(table.fields[part.place].label)
            log.stop(f"--ignore cannot leave out {label}, which is on the ballot.")
    if lacking := [n for n in nominees if fold(n) not in boxes and not declared.is_option(n)]:
        choice = {"columns": {"TITLE": f"{office} [{lacking[0]}]"}}
        log.suspect(f"{quoted(office)} has no column for {quoted(lacking)}.", choice)


def _stop_for(field: Field, offices: Offices, table: Table, placer: Placer) -> None:
    """Stop for a free column, and offer the office whose nominees it holds."""
    nominees, heading = placer.nominees, field.heading
    names, box = placer.names_in(field.cells.values[:100]), placer.meant(heading.name)
    shared = {office: len(own & {*names, box}) for office, own in nominees.items()}
    office = max(shared, key=lambda o: (shared[o], o not in offices), default="")
    if shared.get(office) and field.place < table.width:
        name = heading.name if box in nominees[office] - names else None
        choice = {"columns": {heading.question if name else field.label: office}}
        table.stop_for(field, choice, spare=office in offices)
        if all(part.fit == Fit.GIVEN for part in offices.setdefault(office, [])):
            # Read it as offered, so that the same message has what is amiss in its cells.
            offices[office].append(Part(field.place, office, Fit.GIVEN, "", name))
    elif heading.question and not placer.is_office(heading.question):
        cause = f"{quoted(heading.question)} is none of the declared offices."
        table.pile.log.stop(cause, {"ignore": [heading.question]})
    elif names <= TICKS | NO_TICKS and nominees.keys() - offices.keys():
        table.stop_for(field, {"columns": {field.label: "OFFICE [NAME]"}})
    elif placer.options.machine and heading.title and not nominees:
        table.stop_for(field, {"first_contest": "TITLE"})
    else:
        table.stop_for(field)
