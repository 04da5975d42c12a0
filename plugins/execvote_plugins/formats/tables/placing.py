"""Which office a column belongs to, by its title and by what is declared."""

import re
from collections.abc import Callable, Iterable, Sequence
from enum import IntEnum
from typing import NamedTuple

from execvote.host import fold, match
from execvote_plugins.formats.headings import RANKING, Heading, heading_of
from execvote_plugins.formats.preset import Preset
from execvote_plugins.toolkit.ballots.declaration import Declaration
from execvote_plugins.toolkit.ballots.names import Finder
from execvote_plugins.toolkit.tables.sheet import letter

# What may follow an office in the title of a box: punctuation and the name, or first a question.
_NAME_AFTER = (r"\W*\((.+)\)", r"[\W_]+(.+)", r".*?(?: [-–—]|[:?]) (.+)", r".*\((.+)\)")


class Fit(IntEnum):
    """How a title gives its office: by a nominee alone, among other words, as all, or by a flag."""

    NOMINEE = 0
    WORDS = 1
    EXACT = 2
    GIVEN = 3


class Part(NamedTuple):
    """The column at `place` as part of an `office`. Parts with one `question` belong together.

    It is the box of one `name`, or else holds lists of names, and may be for one `rank`.
    """

    place: int
    office: str
    fit: Fit
    question: str = ""
    name: str | None = None
    rank: int | None = None


def named(texts: Iterable[str], headings: Sequence[Heading]) -> dict[int, str]:
    """The columns that `texts` name, each with its text: by title, question or letter."""
    wanted = {fold(text): text for text in texts if fold(text)}
    found = {
        place: wanted[key]
        for place, heading in enumerate(headings if wanted else ())
        for key in sorted(wanted.keys() & {fold(heading.question), fold(heading.title)}, key=len)
    }
    left = {text.upper(): text for text in wanted.values() if text not in found.values()}
    letters = map(letter, range(len(headings) if left else 0))
    return {place: left[own] for place, own in enumerate(letters) if own in left} | found


def part_of(place: int, heading: Heading, office: str = "", fit: Fit = Fit.EXACT) -> Part:
    """The column as its `heading` describes it, in `office` or else in the one that it names."""
    office, question = office or heading.question or heading.title, fold(heading.question)
    return Part(place, office, fit, question or letter(place), heading.name, heading.rank)


class Placer:
    """Reads titles by the offices of `declared`, and those that the flags of `options` name.

    `nominees` has the names that may stand under each office, folded; it is empty for a draft.
    """

    def __init__(self, options: Preset, declared: Declaration) -> None:
        self.options, self.declared, listed = options, declared, declared.nominees
        self._listed = Finder(listed)
        targets = [h.question or h.title for h in map(heading_of, (options.columns or {}).values())]
        if listed and not options.answers:
            targets = [match(target, listed, "office in --column") for target in targets]
        others = [text for text in options.office if not self._listed.find(text)]
        self._offices = Finder([*listed, *targets, *others])
        self.nominees = {o: set(map(fold, listed.get(o, ()))) for o in self._offices.exact.values()}
        self._meant = {fold(text): fold(name) for text, name in (options.aliases or {}).items()}
        self._anywhere = set(map(fold, filter(None, [declared.reopen, *options.blank])))
        self._stands_for: dict[str, list[str]] = {}
        for office in listed:
            for name in self.nominees[office] | self._anywhere:
                self._stands_for.setdefault(name, []).append(office)

    def meant(self, name: str | None) -> str:
        """The folded name that `name` stands for."""
        return self._meant.get(key := fold(name or ""), key)

    def names_in(self, cells: Iterable[str]) -> set[str]:
        """What `cells` may name, as each is `meant`."""
        return {self.meant(name) for c in cells for name in (c, *re.split("[;,|\n]", c))} - {""}

    def has_nominee(self, cells: Iterable[str]) -> bool:
        """Whether some of the `cells` names a nominee."""
        return not self._stands_for.keys().isdisjoint(self.names_in(cells))

    def is_office(self, text: str) -> bool:
        """Whether `text` names a declared office, and no nominee."""
        return bool(self._listed.find(text)) and self.meant(text) not in self._stands_for

    def knows(self, office: str, name: str | None) -> bool:
        """Whether `name` is explained under `office`."""
        return (key := self.meant(name)) in self.nominees.get(office, ()) or key in self._anywhere

    def parts(self, headings: Sequence[Heading]) -> list[Part]:
        """A part for each column that gives an office, whether or not another gives it better."""
        columns = self.options.columns or {}
        given, by_flag = named(columns, headings), named(self.options.office, headings)
        parts = []
        for place, heading in enumerate(headings):
            if place in given:
                target = heading_of(columns[given[place]])
                office = self._offices.exact[fold(target.question or target.title)]
                name = heading.name if fold(heading.question) == fold(given[place]) else target.name
                parts.append(Part(place, office, Fit.GIVEN, "", name, target.rank or heading.rank))
            elif part := self._part(place, heading):
                parts.append(part)
            elif place in by_flag and heading.title:  # --office gave its letter
                parts.append(part_of(place, heading))
        return parts

    def _part(self, place: int, heading: Heading) -> Part | None:
        title, question, offices = heading.title, heading.question, self._offices
        if (office := offices.exact.get(fold(title))) and not (heading.code and question):
            return part_of(place, Heading(title, question if question == title else ""), office)
        if self.options.role(heading):
            return None
        if question == RANKING and len(self.nominees) == 1:
            question = min(self.nominees)
        if office := offices.find(question):
            is_exact = fold(question) in offices.exact
            return part_of(place, heading, office, Fit.EXACT if is_exact else Fit.WORDS)
        if office := offices.find(title):
            return self._in_words(place, office, title)
        stands_for = self._stands_for.get(self.meant(name := heading.name or title), [])
        return Part(place, stands_for[0], Fit.NOMINEE, "", name) if len(stands_for) == 1 else None

    def _in_words(self, place: int, office: str, title: str) -> Part:
        """A title with more than its `office`: a name or a rank beside it, or just a question."""
        spaced = r"[\s_-]+".join(map(re.escape, re.split(r"[\s_-]+", office)))
        before, after, *_ = *re.split(spaced, title, maxsplit=1, flags=re.IGNORECASE), ""
        fit = Fit.WORDS if before else Fit.EXACT
        if self.options.approve_top and (number := re.fullmatch(r"[\W_]*(\d+)\)?", after)):
            return Part(place, office, fit, fold(before), rank=int(number[1]))
        for name in filter(None, (re.fullmatch(pattern, after) for pattern in _NAME_AFTER)):
            is_draft = not self.nominees[office] and not before and name[1][0].isalpha()
            if self.knows(office, name[1]) or (is_draft and not re.match(r" \w", after)):
                return Part(place, office, fit, fold(before + after[: name.start(1)]), name[1])
        if self.knows(office, first := before.rstrip(" ([:-–—")) and len(after) < 2:
            return Part(place, office, Fit.EXACT, "after the name", first)
        return Part(place, office, Fit.WORDS, letter(place))


def best_parts(parts: Iterable[Part], is_filled: Callable[[int], bool]) -> dict[str, list[Part]]:
    """Each office's columns: those that a flag gives, and those of the one question that fits best.

    Where two questions fit equally well, and both have filled columns, neither is taken.
    """
    by_office: dict[str, dict[tuple[Fit, str], list[Part]]] = {}
    for part in parts:
        questions = by_office.setdefault(fold(part.office), {})
        questions.setdefault((part.fit, part.question), []).append(part)
    kept = {}
    for questions in by_office.values():
        own = questions.pop((Fit.GIVEN, ""), [])
        best = max((fit for fit, _ in questions), default=None)
        rivals = [each for (fit, _), each in questions.items() if fit == best]
        rivals = [each for each in rivals if any(is_filled(p.place) for p in each)] or rivals[:1]
        if len(rivals) == 1 and (not own or best == Fit.EXACT or rivals[0][0].name):
            own += rivals[0]
        if own:
            kept[min(own).office] = sorted(own)
    return kept
