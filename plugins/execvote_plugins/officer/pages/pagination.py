"""Dividing a ballot paper into pages, so that each can have its title, number and "turn over".

A browser cannot tell a page whether it is the ballot's last. So the heights are estimated here, in
millimetres and on the safe side, for the sizes in blank.css. They fit both A4 and US Letter.
"""

import math
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from execvote.host import plural
from execvote_plugins.officer.ballot_paper import Question

_PAGE_HEIGHT = 245
_HEAD_AND_FOOT = 34  # without the lines of the title and the instructions
_LEAST_ROOM = 60
_LINE, _TITLE_LINE = 5, 8
_AROUND_OFFICE, _AROUND_CHOICE = 7.5, 2.5
# Widths of a line of text, in ems of its font.
_TITLE_EMS, _PAGE_EMS, _HEADING_EMS, _CHOICE_EMS = 26, 51, 21, 20


class Part(NamedTuple):
    """Some `choices` of a `question`: the `number`th of so many `parts`, each a column at most."""

    question: Question
    choices: Sequence[str]
    number: int
    parts: int

    @property
    def heading(self) -> str:
        return self.question.heading + f", part {self.number} of {self.parts}" * (self.parts > 1)

    @property
    def note(self) -> str:
        """A limit is on the whole office."""
        limit = f"at most {plural(self.question.limit or 0, 'name')}"
        together = f" in all {self.parts} parts together" * (self.parts > 1)
        return self.question.note.replace(limit, limit + together)

    @property
    def ending(self) -> str:
        return f"More names follow in part {self.number + 1} →" * (self.number < self.parts)


def paginate(title: str, instructions: str, questions: Sequence[Question]) -> list[list[Part]]:
    """What stands on each page, in two columns."""
    head = _TITLE_LINE * _lines(title, _TITLE_EMS) + _LINE * _lines(instructions, _PAGE_EMS)
    room = max(_LEAST_ROOM, _PAGE_HEIGHT - _HEAD_AND_FOOT - head)
    columns: list[list[Part]] = []
    left = 0.0
    for question in questions:
        for part, height in _parts(question, room):
            if height > left:
                columns.append([])
                left = room
            columns[-1].append(part)
            left -= height
    return [
        [part for column in columns[start : start + 2] for part in column]
        for start in range(0, len(columns), 2)
    ]


def _parts(question: Question, room: float) -> Iterator[tuple[Part, float]]:
    """`question` in parts that fit a column of this `room`, each with its height."""

    def frame(part: Part) -> float:
        texts = part.heading, part.note, part.ending
        return _AROUND_OFFICE + _LINE * sum(_lines(text, _HEADING_EMS) for text in texts)

    heights = [_AROUND_CHOICE + _LINE * _lines(name, _CHOICE_EMS) for name in question.choices]
    whole = Part(question, question.choices, 1, 1)
    if frame(whole) + sum(heights) <= room:
        yield whole, frame(whole) + sum(heights)
        return
    tallest = frame(Part(question, (), 10, 99))
    columns: list[list[str]] = []
    totals: list[float] = []
    for choice, height in zip(question.choices, heights, strict=True):
        if not totals or totals[-1] + height > room:
            columns.append([])
            totals.append(tallest)
        columns[-1].append(choice)
        totals[-1] += height
    for number, (choices, total) in enumerate(zip(columns, totals, strict=True), 1):
        yield Part(question, choices, number, len(columns)), total


def _lines(text: str, ems: float) -> int:
    """The lines that `text` takes, if each holds so many `ems`.

    >>> _lines("", 10), _lines("Ada Lovelace", 10), _lines("Ada Lovelace", 5), _lines("W" * 25, 10)
    (0, 1, 2, 3)
    """
    lines, left = 0, 0.0
    for word in text.split():
        width = sum(map(_width, word))
        if width > left:
            lines += math.ceil(width / ems)
            left = math.ceil(width / ems) * ems
        left -= width + _width(" ")
    return lines


def _width(character: str) -> float:
    """An upper estimate in ems, for the common sans-serif fonts."""
    if character in " .,:;'ijlI":
        return 0.35
    if character in "mwMW@%" or unicodedata.east_asian_width(character) in "WF":
        return 1.05
    if character.isascii():
        return 0.78 if character.isupper() else 0.62
    return 0.95 if character.isupper() else 0.75
