"""The usual titles and cells of a table's bookkeeping, and how a rank is written."""

import re
from typing import Literal, TypeAlias

from execvote.host import fold
from execvote_plugins.toolkit.ballots.times import DATE

Role: TypeAlias = Literal["voter", "address", "name", "serial", "time", "other"]
"""What a column of bookkeeping holds. A "serial" numbers the ballots, not the voters."""

NUMBERING = "Ballot (all other columns are offices)"
"""The title of the first column that `convert` writes. In such a table, any text is a name."""

NUMBER_TITLES = ("#", "no", "no.", "nr", "nr.", "number", "row", "index", "")
"""The folded titles of a column that may number the rows, or may count something."""

ADDRESS = re.compile(r"[^\s@<>,;|]+@[^\s@<>,;|]+")
TIME = re.compile(rf"(?=.*\d[:.]\d\d)(\w+,? )?({DATE})[ T,].{{4,40}}")
TOTAL = re.compile(r"(grand )?(total|sum)s?( (votes|ballots|members))?[\s\d:=.,]*", re.IGNORECASE)

_WHO = r"(voter|member(ship)?|student|employee|staff|user|delegate|participant|elector)"
_CODE = r"(id|no|nr|num|number|code|token|key|#)"
_TITLES: dict[Role, str] = {
    "voter": rf"{_WHO} ?{_CODE}|voter|user ?name|login|token|access code",
    "address": r"(e ?)?mail( ?address)?",
    "name": rf"((full|display|{_WHO}( s)?) ?)?name|member|respondent|participant",
    "serial": (
        rf"id|uu?id|ballot|serial|unnamed 0"
        rf"|(ballot|paper|response|respondent|submission|record|row|serial|entry) ?{_CODE}"
    ),
    "time": (
        r"time ?stamp|date ?time|date|time|submitted( at| on)?"
        r"|(start|end|completion|submit|submission|entry) (time|date)( utc)?"
    ),
    "other": r"(first|last|given|family|sur) ?name|\w+ id",
}
_PATTERNS = {role: re.compile(rf"(your )?({words})") for role, words in _TITLES.items()}

_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")
_NTH = rf"\d{{1,3}}(?:st|nd|rd|th)|{'|'.join(_ORDINALS)}"
_RANKED = r"(?:choice|pref(?:erence)?|rank(?:ing)?)"
_RANK = re.compile(
    rf"(?<![^\W_])(?:({_NTH})[ _-]*{_RANKED}|{_RANKED}[ _#-]*(\d{{1,3}})( of \d+)?)(?![^\W_])"
    rf"|^({_NTH})$",
    re.IGNORECASE,
)


def role_by_title(title: str) -> Role | None:
    """What a column with this whole title usually holds.

    >>> role_by_title("Your e-mail address"), role_by_title("Time and Budget")
    ('address', None)
    """
    if fold(title) == fold(NUMBERING):
        return "serial"
    words = " ".join(re.findall(r"[^\W_]+|#", fold(title)))
    return next((role for role, pattern in _PATTERNS.items() if pattern.fullmatch(words)), None)


def kind_of(cell: str) -> str:
    """A cell's kind: a "time", an "address", a "code" such as a number, "words" or a "remark"."""
    if TIME.fullmatch(cell):
        return "time"
    if ADDRESS.search(cell):
        return "address"
    if re.search(r"[\d:]", cell):
        return "remark" if " " in cell else "code"
    return "words" if cell.count(" ") < 5 else "remark"


def seems_bookkeeping(title: str, cell: str = "") -> bool:
    """Whether a column's `title`, or its first `cell`, is one that no office has."""
    is_usual = role_by_title(title) or fold(title) in NUMBER_TITLES
    return bool(is_usual) or kind_of(cell) in ("time", "address")


def rank_in_title(title: str) -> tuple[str, int] | None:
    """The office and the rank of a column that holds one choice of a ranking.

    >>> rank_in_title("Chair (2nd choice)"), rank_in_title("First Minister")
    (('Chair', 2), None)
    """
    if not (found := _RANK.search(title)):
        return None
    before, after = title[: found.start()].rstrip(" ([:_-–"), title[found.end() :].lstrip(" )]:_-–")
    return f"{before} {after}".strip(), rank_in_cell(found[1] or found[2] or found[4]) or 0


def rank_in_cell(cell: str) -> int | None:
    """The rank that a cell such as "2", "2nd" or "Second choice" gives."""
    word = re.sub(rf"\s*{_RANKED}\s*", "", fold(cell))
    if word in _ORDINALS:
        return _ORDINALS.index(word) + 1
    found = re.fullmatch(r"([0-9]{1,4})(st|nd|rd|th|\.0?)?", word)
    return int(found[1]) if found else None
