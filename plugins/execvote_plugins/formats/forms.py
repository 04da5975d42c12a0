"""The exports of form tools. Each is known by its English titles, or by its ids."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import ClassVar

from execvote_plugins.formats.headings import (
    Header,
    Heading,
    Rows,
    box,
    heading_of,
    key_of,
    two_rows,
)
from execvote_plugins.formats.preset import NoBallot
from execvote_plugins.formats.table import MatchedTable
from execvote_plugins.toolkit.tables.cells import title_of
from execvote_plugins.toolkit.tables.vocabulary import Role

_DATES = ("startdate", "recordeddate")  # as the first of Qualtrics' header rows has them
_UNSUBMITTED = "it was never submitted"


class GoogleForms(MatchedTable):
    """An export of Google Forms, as downloaded or as saved through Sheets."""

    name: ClassVar[str] = "google-forms"
    tool = "an export of Google Forms"
    sureness = 30  # others have such a column too
    own_columns: ClassVar[Mapping[Role, str]] = {
        "time": "timestamp",
        "address": "emailaddress|username",
        "other": "totalscore",
    }

    @classmethod
    def is_signed(cls, row: Sequence[str]) -> bool:
        titles = [cell for cell in row if cell]
        return len(titles) > 1 and key_of(titles[0]) == "timestamp"


class MicrosoftForms(MatchedTable):
    """An export of Microsoft Forms."""

    name: ClassVar[str] = "microsoft-forms"
    tool = "an export of Microsoft Forms"
    signature = ("starttime", "completiontime")
    own_columns: ClassVar[Mapping[Role, str]] = {
        "serial": "id",
        "time": "completiontime",
        "address": "email",
        "other": "starttime|lastmodifiedtime|name|language|totalpoints|quizfeedback",
    }


class NextcloudForms(MatchedTable):
    """An export of Nextcloud Forms."""

    name: ClassVar[str] = "nextcloud-forms"
    tool = "an export of Nextcloud Forms"
    signature = ("userdisplayname", "timestamp")
    own_columns: ClassVar[Mapping[Role, str]] = {
        "voter": "userid",
        "name": "userdisplayname",
        "time": "timestamp",
    }


class LimeSurvey(MatchedTable):
    """An export of LimeSurvey, with a column "Office [Candidate]" for each candidate."""

    name: ClassVar[str] = "limesurvey"
    tool = "an export of LimeSurvey"
    signature = ("submitdate|datesubmitted", "lastpage|startlanguage|seed")
    own_columns: ClassVar[Mapping[Role, str]] = {
        "serial": "id|responseid",
        "voter": "token|accesscode",
        "time": "submitdate|datesubmitted",
        "other": (
            "startdate|datestarted|datestamp|datelastaction|ipaddr(ess)?|refurl|referrerurl"
            "|lastpage|startlanguage|seed|totaltime|interviewtime|(group|question)time.*"
        ),
    }
    no_ballots = (NoBallot("submitdate|datesubmitted", "|n", _UNSUBMITTED),)
    no_marks = ("n/a",)


class SurveyMonkey(MatchedTable):
    """An export of SurveyMonkey, or any grid with the offices above their candidates."""

    name: ClassVar[str] = "surveymonkey"
    tool = "an export with two header rows, as from SurveyMonkey"
    signature = ("respondentid", "collectorid")
    sureness = 60
    own_columns: ClassVar[Mapping[Role, str]] = {
        "serial": "respondentid",
        "time": "enddate",
        "address": "emailaddress",
        "other": r"startdate|ipaddress|firstname|lastname|collectorid|customdata\d*",
    }
    no_marks = ("other (please specify)",)  # the name is in the next column

    def headers(self, head: Rows, row: int) -> Iterator[Header]:
        header = two_rows(head, row)
        lists = ("Response", "Open-Ended Response")  # the names stand below
        headings = [
            Heading(h.question, h.question) if h.name in lists else h for h in header.headings
        ]
        yield header._replace(headings=headings)


class Qualtrics(MatchedTable):
    """An export of Qualtrics. Its header has a row of ids, one of questions, and maybe a third."""

    name: ClassVar[str] = "qualtrics"
    tool = "an export of Qualtrics"
    sureness = 70
    joiner = r";|,(?!\s)"  # a comma with a space after it is part of a name
    own_columns: ClassVar[Mapping[Role, str]] = {
        "serial": "responseid",
        "voter": "externalreference|externaldatareference",
        "time": "recordeddate",
        "address": "recipientemail",
        "other": (
            "startdate|enddate|ipaddress|recipient(first|last)name|location(latitude|longitude)"
            "|status|progress|duration(inseconds)?|finished|distributionchannel|userlanguage"
            r"|qrecaptchascore|q\w*?do\d*"  # the last is a question's display order
        ),
    }
    no_ballots = (
        NoBallot("status", "survey preview|survey test|spam|1|2|8|9|17", "a preview, test or spam"),
        NoBallot("distributionchannel", "preview|test", "a preview, test or spam"),
        NoBallot("finished", "0|false|falsch|faux|falso", _UNSUBMITTED),
    )

    @classmethod
    def is_signed(cls, row: Sequence[str]) -> bool:
        has_id = any(re.fullmatch(r"ResponseId|Q\d+(_\d+)?", cell, re.IGNORECASE) for cell in row)
        return has_id and any(cell.lower() in _DATES for cell in row)

    def headers(self, head: Rows, row: int) -> Iterator[Header]:
        places = [place for place in range(row, len(head)) if any(head[place])][:3]
        second = dict(zip(head[row], head[places[1]], strict=False)) if places[1:] else {}
        if not any(re.fullmatch(r"\D+", second[code]) for code in second if code.lower() in _DATES):
            yield from super().headers(head, row)  # it was cut down to one row
            return
        if not any("ImportId" in cell for cell in head[places[-1]]):  # a workbook has no third
            del places[2:]
        texts: dict[str, list[str]] = {}
        columns = []
        for code, cell in zip_longest(head[row], head[places[1]], fillvalue=""):
            text = re.sub(" [-–] Selected Choice", "", title_of(cell))
            found = re.fullmatch(r"(.+)_\d+", code) if re.search(" [-–] ", text) else None
            columns.append((code, text, question := found[1] if found else ""))
            texts.setdefault(question, []).append(text)
        headings = [
            _box(t, texts[q]) if q else heading_of(t)._replace(code=c) for c, t, q in columns
        ]
        yield Header(row, places[-1] + 1, headings)


def _box(text: str, siblings: Sequence[str]) -> Heading:
    """The heading "Office - Candidate". The office is what all its `siblings` start with."""
    dashes = list(re.finditer(" [-–] ", text))
    shared = [dash for dash in dashes if all(s.startswith(text[: dash.end()]) for s in siblings)]
    dash = shared[-1] if shared and siblings[1:] else dashes[0]
    return box(text, text[: dash.start()], text[dash.end() :])
