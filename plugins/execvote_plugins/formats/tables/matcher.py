"""Reading a table with a row for each ballot, step by step."""

from collections.abc import Sequence
from pathlib import Path

import attrs

from execvote.host import fold, located, require_size, suggest
from execvote_plugins.formats.preset import NO_RANKS, Header, Preset
from execvote_plugins.formats.tables import rows
from execvote_plugins.formats.tables.cells import CellReader
from execvote_plugins.formats.tables.columns import Columns, best_parts, seems_bookkeeping
from execvote_plugins.formats.tables.header import find_header
from execvote_plugins.formats.tables.placing import Fit, Part, Placer, named
from execvote_plugins.toolkit import Contest, RawBallots, ReadingLog, TableFormat
from execvote_plugins.toolkit.ballots.declaration import Declaration
from execvote_plugins.toolkit.ballots.log import quoted
from execvote_plugins.toolkit.ballots.selection import NOT_NAMED, declare
from execvote_plugins.toolkit.ballots.stops import Stop, unexplained
from execvote_plugins.toolkit.ballots.ticks import NO_TICKS, TICKS
from execvote_plugins.toolkit.tables.cells import split_names
from execvote_plugins.toolkit.tables.nominees import is_nominee_sheet, nominees_on
from execvote_plugins.toolkit.tables.opening import open_sheets
from execvote_plugins.toolkit.tables.sheet import Body, Sheet
from execvote_plugins.toolkit.tables.vocabulary import NUMBERING, role_by_title

_MOST_OTHER_ANSWERS = 3  # with more, a column is no question that has the --answers


def sheets_of_ballots(
    path: Path, options: TableFormat, declared: Declaration, log: ReadingLog
) -> tuple[list[Sheet], Declaration]:
    """The sheets that may hold the ballots, and `declared` with a workbook's own nominees."""
    sheets = open_sheets(path, log, options.encoding, options.sheet, options.separator)
    others = open_sheets(path, ReadingLog()) if options.sheet else sheets
    ballots = [sheet for sheet in sheets if not is_nominee_sheet(sheet)] or sheets
    names = {sheet.name for sheet in ballots}
    lists = [sheet for sheet in others if is_nominee_sheet(sheet) and sheet.name not in names]
    if lists and not declared.slate:
        with located(f"sheet {quoted([lists[0].name])}"):
            declared = attrs.evolve(declared, slate=nominees_on(lists[0], options.ignore, log))
        log.notes.append(f"The nominees are on the sheet {quoted([lists[0].name])}.")
    return ballots, declared


def read_table(path: Path, options: Preset, declared: Declaration, log: ReadingLog) -> RawBallots:
    """The ballots in the table at `path`. `log` gets all that the declaration does not explain."""
    sheets, declared = sheets_of_ballots(path, options, declared, log)
    placer = Placer(options, declared)
    sheet, header = find_header(sheets, options, placer, log)
    marks = {*map(fold, options.answers)}
    body = rows.read_rows(sheet, header, log, marks, placer.is_nominee)
    if options.machine or not declared.counts_unfinished:
        body = rows.without_unfinished(body, header, options, log)
    parts = placer.parts(header.headings)
    body = _without_totals(body, header, parts, options, declared, placer, log)
    columns = Columns(header.headings, body, options, log, options.role)
    matcher = _Matcher(columns, options, declared, placer, log)
    raw = RawBallots(body.rows, matcher.contests(matcher.offices(parts)))
    columns.hand_over(raw, declared)
    columns.check_ids(raw)
    if options.machine:
        raw.one_office_each = False
    declare(raw, options, declared, log)
    return raw


def _without_totals(
    body: Body,
    header: Header,
    parts: Sequence[Part],
    options: Preset,
    declared: Declaration,
    placer: Placer,
    log: ReadingLog,
) -> Body:
    """`body` without remarks and totals, which would hide what a column's other cells hold."""
    votes, headings = {part.place for part in parts}, dict(enumerate(header.headings))
    own = [
        place
        for place, heading in headings.items()
        if options.role(heading)
        or seems_bookkeeping(heading, body.columns[place])
        or (place == 0 and declared.slate and not options.answers)  # where totals have their label
    ]
    body = rows.without_remarks(body, [p for p in own if p not in votes], placer.is_nominee, log)
    boxes = {p.place for p in parts if p.name} | {p for p in headings if headings[p].name}
    return body if options.approve_top else rows.without_sums(body, sorted(boxes), log)


@attrs.frozen
class _Matcher:
    columns: Columns
    options: Preset
    declared: Declaration
    placer: Placer
    log: ReadingLog

    @property
    def as_written(self) -> bool:
        """Whether `convert` wrote the table, so that every other column is an office."""
        return any(heading.title == NUMBERING for heading in self.columns.headings[:1])

    def offices(self, parts: Sequence[Part]) -> dict[str, list[Part]]:
        """The columns of each office that is counted. All others are left out, or are stops."""
        columns, options = self.columns, self.options
        ignored = named(options.ignore, columns.headings)
        columns.take(ignored, "--ignore")
        columns.take_declared(self.declared)
        offices = best_parts((part for part in parts if part.place in columns.free), columns)
        self._stop_for_ignored([part for part in parts if part.place in ignored], offices)
        if options.office:
            offices = self._named(offices)
        columns.take(part.place for own in offices.values() for part in own)
        empty = [place for place in columns.free if not columns.is_filled(place)]
        sure = [p for p in columns.free if self._is_question(p, sure=True)]
        columns.take(sure)
        columns.take_bookkeeping(ignored)
        if options.office:
            columns.take([place for place in columns.free if place < columns.width], NOT_NAMED)
        else:
            places = sorted({*sure, *filter(self._is_question, [*columns.free, *empty])})
            drafted = [self.placer.drafted(place, columns.headings[place]) for place in places]
            taken = set(map(fold, offices))
            offices |= best_parts((p for p in drafted if fold(p.office) not in taken), columns)
            columns.free = sorted({*columns.free, *filter(columns.is_filled, sure)})
            columns.take(part.place for own in offices.values() for part in own)
        if not offices:
            self._refuse_long_table()
        self._stop_for_rest(offices, parts)
        require_size(offices=len(offices))
        return dict(sorted(offices.items(), key=lambda item: item[1][0].place))

    def _named(self, offices: dict[str, list[Part]]) -> dict[str, list[Part]]:
        """Those of the `offices` that --office names, as such or by one of their columns."""
        texts, headings = self.options.office, self.columns.headings
        places = named(texts, headings)
        for text in texts:
            if text not in places.values() and fold(text) not in map(fold, offices):
                titles = [
                    heading.question or heading.title for heading in headings if heading.title
                ]
                cause = f'--office: no one column or question is "{text}". {suggest(text, titles)}'
                self.log.stop(cause, {"columns": {"TITLE": text}})
        return {
            office: own
            for office, own in offices.items()
            if fold(office) in map(fold, texts) or any(part.place in places for part in own)
        }

    def _is_question(self, place: int, *, sure: bool = False) -> bool:
        """Whether a column is an office that nobody declared. If `sure`, it is no bookkeeping."""
        heading, options = self.columns.headings[place], self.options
        if not heading.title or heading.title == NUMBERING or options.role(heading):
            return False
        if options.answers:
            if sure and role_by_title(heading.title) in ("voter", "serial", "other"):
                return False  # ids may well be 0 and 1
            cells = self.columns.body.columns[place].values
            names = {self.placer.meant(n) for cell in cells[:1000] for n in split_names(cell)}
            others = names - set(map(fold, [*options.answers, *options.blank]))
            fits = bool(names - others) and len(others) <= (0 if sure else _MOST_OTHER_ANSWERS)
            return fits or (not sure and not others) or bool(heading.name)
        if self.declared.slate or options.office:
            return False
        return not sure and (bool(heading.question) or not options.machine)

    def _stop_for_ignored(self, parts: Sequence[Part], offices: dict[str, list[Part]]) -> None:
        """--ignore may be given after the vote, so it cannot take a nominee's box away."""
        for part in parts:
            boxes = [self.placer.meant(own.name or "") for own in offices.get(part.office, ())]
            name = self.placer.meant(part.name or "")
            listed = name in self.placer.nominees.get(part.office, ())
            if (
                (listed or self.declared.is_option(name))
                and all(boxes)
                and boxes
                and name not in boxes
            ):
                title = quoted([self.columns.label(part.place)])
                self.log.stop(f"--ignore cannot leave out {title}, which is on the ballot.")

    def _refuse_long_table(self) -> None:
        """Raise `InputError` if one column holds the offices, and another their nominees."""
        columns, placer = self.columns, self.placer
        cells = {p: list(filter(None, c.values[:100])) for p, c in enumerate(columns.body.columns)}
        offices = [p for p, own in cells.items() if own and all(map(placer.is_office, own))]
        names = [p for p, own in cells.items() if any(map(placer.is_nominee, own))]
        if offices and names:
            voters = [p for p, role in columns.roles.items() if role not in ("time", "other")]
            titles = [
                columns.label(each[0]) if each else "TITLE" for each in (voters, offices, names)
            ]
            cause = "This may be a table with a row for each approval."
            choice = dict(zip(("voter", "office_column", "candidate"), titles, strict=True))
            raise unexplained([Stop(cause, [choice])])

    def _stop_for_rest(self, offices: dict[str, list[Part]], parts: Sequence[Part]) -> None:
        """Stop for each free column, and offer the office whose nominees it holds."""
        columns, nominees = self.columns, self.placer.nominees
        by_place, told = {part.place: part for part in parts}, set[str]()
        for place in columns.free:
            heading, cells = columns.headings[place], columns.body.columns[place].values
            names = {
                self.placer.meant(n) for c in cells[:100] for n in split_names(c.replace(",", ";"))
            }
            own = names | {self.placer.meant(heading.name or "")}
            office = max(
                nominees, key=lambda o: (len(nominees[o] & own), o not in offices), default=""
            )
            likely = office if office and nominees[office] & own else None
            if heading.question and likely is None and place not in by_place:
                if heading.question not in told:
                    told.add(heading.question)
                    cause = f"{quoted([heading.question])} is none of the declared offices."
                    self.log.stop(cause, {"ignore": [heading.question]})
            elif likely and place < columns.width:
                name = heading.name if nominees[likely] & (own - names) else None
                label = heading.question if name else columns.label(place)
                columns.stop_for(place, {"columns": {label: likely}}, spare=likely in offices)
                if all(part.fit == Fit.GIVEN for part in offices.get(likely, ())):
                    # Read it as offered, so that the same message has what is amiss in its cells.
                    offices.setdefault(likely, []).append(Part(place, likely, Fit.GIVEN, "", name))
            elif names <= TICKS | NO_TICKS and nominees.keys() - offices.keys():
                columns.stop_for(place, {"columns": {columns.label(place): "OFFICE [NAME]"}})
            elif self.options.machine and heading.title and not nominees:
                columns.stop_for(place, {"first_contest": "TITLE"})
            else:
                columns.stop_for(place)

    def contests(self, offices: dict[str, list[Part]]) -> list[Contest]:
        """A contest for each office that the ballots have."""
        contests, had_ranks, body = [], False, self.columns.body
        for office, parts in offices.items():
            nominees = self.placer.nominees.get(office, set())
            filled = [part for part in parts if self.columns.is_filled(part.place)]
            if not filled and not nominees and self.options.machine:
                self.log.leave_out(office, "on no ballot")
                continue
            if self.options.machine:
                self._stop_for_two_contests(office, parts)
            parts = self._boxes_or_list(office, parts)
            first = self.columns.headings[parts[0].place]
            title = first.question or first.title
            flags = [*self.options.blank, *(self.options.aliases or ()), self.declared.reopen or ""]
            listed = nominees or set(map(fold, self.options.answers))
            known = listed | set(map(fold, filter(None, flags)))
            reader = CellReader(
                office, known, not listed, self.as_written, self.options, body.rows, self.log
            )
            contest = Contest(
                title if fold(title) == fold(office) else office,
                reader.read([(part, body.columns[part.place]) for part in parts]),
                found=tuple(dict.fromkeys(part.name for part in parts if part.name)),
                typed=not (self.options.machine or self.as_written or parts[0].name),
                vetted=self.as_written,
            )
            if self.options.machine and not reader.had_ranks and not parts[0].name:
                contest.seats = max(1, len(filled))
            contest.seats = max(contest.seats, first.seats)
            most = (self.options.approve_top or 1) if reader.had_ranks else contest.seats
            self.options.finish(contest, most, body.rows, self.log)
            contests.append(contest)
            had_ranks |= reader.had_ranks
        if self.options.approve_top and not had_ranks:
            self.log.warn(NO_RANKS)
        self._stop_for_short_rows(offices)
        return contests

    def _boxes_or_list(self, office: str, parts: list[Part]) -> list[Part]:
        """`parts`, of which a lone box that holds no ticks is a list. A grid needs every box."""
        first, placer = parts[0], self.placer
        if first.name and not parts[1:] and not placer.knows(office, first.name):
            cells = set(map(fold, self.columns.body.columns[first.place].values))
            ticks = TICKS | NO_TICKS | {fold(first.name), *map(fold, self.options.tick)}
            if not cells <= ticks and office in placer.nominees:
                return [first._replace(name=None)]
        boxes = {placer.meant(part.name) for part in parts if part.name}
        listed = self.declared.slate.declared if self.declared.slate and boxes else ()
        names = [n for o in listed if o.name == office for n in o.candidates]
        if lacking := [n for n in names if fold(n) not in boxes and not self.declared.is_option(n)]:
            self.log.stop(
                f"{quoted([office])} has no column for {quoted(lacking)}.",
                {"columns": {"TITLE": f"{office} [{lacking[0]}]"}},
                acceptable=True,
            )
        return parts

    def _stop_for_two_contests(self, office: str, parts: list[Part]) -> None:
        """A machine that writes 0 fills all boxes of a contest on the same ballots."""
        boxes = [self.columns.body.columns[part.place] for part in parts if part.name]
        has_zeros = any("0" in box.values for box in boxes)
        if has_zeros and len({box.where(bool).tobytes() for box in boxes}) > 1:
            self.log.stop(
                f"The boxes of {quoted([office])} are not on the same ballots, so they may be two "
                "contests with one title.",
                {"columns": {"LETTER": "CONTEST [NAME]"}},
                acceptable=True,
            )

    def _stop_for_short_rows(self, offices: dict[str, list[Part]]) -> None:
        """A lost cell shifts the rest. Only names that differ between offices would show that."""
        body, options = self.columns.body, self.options
        has_boxes = any(part.name for parts in offices.values() for part in parts)
        if len(body.short) and (has_boxes or options.machine or options.answers):
            self.log.stop(
                f"The header has more cells than {self.log.place(body.short)}, so a cell may be "
                "lost and the rest out of place.",
                acceptable=True,
            )
