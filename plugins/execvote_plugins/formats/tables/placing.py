"""Which office a column belongs to, by its title and by what is declared."""

import re
from collections.abc import Iterable, Sequence
from enum import IntEnum
from typing import NamedTuple

from execvote.host import fold, match
from execvote_plugins.formats.preset import Heading, Preset, heading_of
from execvote_plugins.toolkit.ballots.declaration import Declaration
from execvote_plugins.toolkit.ballots.selection import OfficeFinder, spaced
from execvote_plugins.toolkit.tables.sheet import letter
from execvote_plugins.toolkit.tables.vocabulary import rank_in_title

_WRITE_INS = re.compile(r"other( \(.*\))?|write.?ins?", re.IGNORECASE)
# What may follow an office in the title of a box: punctuation and the name, or first a question.
_NAME_AFTER = [
    re.compile(pattern)
    for pattern in (r"\W*\((.+)\)", r"[\W_]+(.+)", r".*?(?: [-–—]|[:?]) (.+)", r".*\((.+)\)")
]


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
    question: str
    name: str | None = None
    rank: int | None = None


def named(texts: Iterable[str], headings: Sequence[Heading]) -> dict[int, str]:
    """The columns that `texts` name, each with its text: by title, question or letter."""
    wanted = {fold(text): text for text in texts if fold(text)}
    found = {
        place: wanted[key]
        for place, heading in enumerate(headings if wanted else ())
        for key in wanted.keys() & {fold(heading.question), fold(heading.title)}
    }
    left = {text.upper(): text for text in wanted.values() if text not in found.values()}
    letters = map(letter, range(len(headings) if left else 0))
    return {place: left[own] for place, own in enumerate(letters) if own in left} | found


class Placer:
    """Reads titles by the offices of `declared`, and those that the flags of `options` name.

    `nominees` has the names that may stand under each office, folded; it is empty for a draft.
    """

    def __init__(self, options: Preset, declared: Declaration) -> None:
        self._options, slate = options, declared.slate
        listed = {o.name: set(map(fold, o.candidates)) for o in slate.declared} if slate else {}
        self._listed = OfficeFinder(listed)
        given = [heading_of(target) for target in (options.columns or {}).values()]
        targets = [target.question or target.title for target in given]
        if listed and not options.answers:
            targets = [match(target, listed, "office in --column") for target in targets]
        named_ = [text for text in options.office if not self._listed.find(text)]
        self._finder = OfficeFinder([*listed, *targets, *named_])
        self.nominees = {
            office: listed.get(office, set()) for office in self._finder.exact.values()
        }
        self._meant = {fold(text): fold(name) for text, name in (options.aliases or {}).items()}
        self._anywhere = set(map(fold, filter(None, [declared.reopen, *options.blank])))
        self._stands_for: dict[str, list[str]] = {}
        for office, names in listed.items():
            for name in names | self._anywhere:
                self._stands_for.setdefault(name, []).append(office)

    def meant(self, name: str) -> str:
        """The folded name that `name` stands for."""
        return self._meant.get(fold(name), fold(name))

    def is_nominee(self, text: str) -> bool:
        """Whether `text` is some office's nominee."""
        return self.meant(text) in self._stands_for

    def is_office(self, text: str) -> bool:
        """Whether `text` names an office, and is no nominee."""
        return bool(self._listed.find(text)) and not self.is_nominee(text)

    def knows(self, office: str, name: str) -> bool:
        """Whether `name` is explained under `office`."""
        return (key := self.meant(name)) in self.nominees.get(office, ()) or key in self._anywhere

    def parts(self, headings: Sequence[Heading]) -> list[Part]:
        """A part for each column that gives an office, whether or not another gives it better."""
        columns = self._options.columns or {}
        given, by_flag = named(columns, headings), named(self._options.office, headings)
        parts = []
        for place, heading in enumerate(headings):
            part: Part | None
            if place in given:
                part = self._given(place, heading, heading_of(columns[given[place]]))
            else:
                part = self._part(place, heading)
            if place in by_flag and not part and heading.title:  # --office gave its letter
                part = self.drafted(place, heading)
            parts += [part] if part else []
        return parts

    def drafted(self, place: int, heading: Heading) -> Part:
        """The column as part of an office that only its own heading names."""
        if heading.question:
            return _box(place, heading.question, Fit.EXACT, heading)
        if ranked := rank_in_title(heading.title):
            return Part(place, ranked[0] or "Ranking", Fit.EXACT, "ranks", rank=ranked[1])
        return Part(place, heading.title, Fit.EXACT, letter(place))

    def _given(self, place: int, heading: Heading, target: Heading) -> Part:
        office = self._finder.exact[fold(target.question or target.title)]
        is_question = fold(heading.question) in map(fold, self._options.columns or ())
        name = heading.name if is_question else target.name
        ranked = rank_in_title(heading.title)
        return Part(place, office, Fit.GIVEN, "given", name, ranked[1] if ranked else heading.rank)

    def _part(self, place: int, heading: Heading) -> Part | None:
        title = heading.title
        if not heading.question and (office := self._finder.exact.get(fold(title))):
            return Part(place, office, Fit.EXACT, letter(place))
        if self._options.role(heading):
            return None
        if heading.question and (office := self._finder.find(heading.question)):
            return _box(place, office, self._fit(heading.question), heading)
        if ranked := rank_in_title(title):
            only = next(iter(self.nominees)) if len(self.nominees) == 1 else None
            if office := self._finder.find(ranked[0]) if ranked[0] else only:
                return Part(place, office, self._fit(ranked[0]), fold(ranked[0]), rank=ranked[1])
        if office := self._finder.find(title):
            return self._in_words(place, office, title)
        offices = self._stands_for.get(self.meant(name := heading.name or title), ())
        return Part(place, offices[0], Fit.NOMINEE, "", name) if len(offices) == 1 else None

    def _fit(self, question: str) -> Fit:
        return Fit.EXACT if fold(question) in self._finder.exact else Fit.WORDS

    def _in_words(self, place: int, office: str, title: str) -> Part:
        """A title with more than its `office`: a name or a rank beside it, or just a question."""
        found = re.search(spaced(office), title, re.IGNORECASE)
        before, after = (title[: found.start()], title[found.end() :]) if found else ("", "")
        fit = Fit.WORDS if before else Fit.EXACT
        if self._options.approve_top and (number := re.fullmatch(r"[\W_]*(\d+)\)?", after)):
            return Part(place, office, fit, fold(before), rank=int(number[1]))
        names = [name for way in _NAME_AFTER if (name := way.fullmatch(after))]
        for name in names:
            is_draft = not self.nominees[office] and not before and name[1][0].isalpha()
            if self.knows(office, name[1]) or (is_draft and not re.match(r" \w", after)):
                return Part(place, office, fit, fold(before + after[: name.start(1)]), name[1])
        if self.knows(office, first := before.rstrip(" ([:-–—")) and len(after) < 2:
            return Part(place, office, Fit.EXACT, "after the name", first)
        return Part(place, office, Fit.WORDS, letter(place))


def _box(place: int, office: str, fit: Fit, heading: Heading) -> Part:
    """A column of a question. One for "Other" holds names, and so does one for a rank."""
    name, rank = heading.name, heading.rank
    if name and not heading.code and (ranked := rank_in_title(name)) and not ranked[0]:
        name, rank = None, ranked[1]
    if name and not heading.code and _WRITE_INS.fullmatch(name):
        name = None
    return Part(place, office, fit, fold(heading.question), name, rank)
