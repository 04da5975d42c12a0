"""The matrices as Markdown."""

import re
from collections.abc import Iterable, Iterator

from execvote import Results
from execvote.host import printable
from execvote_plugins.reports import document
from execvote_plugins.reports.wording import Table

_MARKUP = r"""(?x)
    [\\`*_|~$#@]         # emphasis, code, cells, formulas, headings, mentions
  | (?<=\])[(:\[]        # the second half of a link; brackets alone are plain text
  | :(?=//) | (?<=www)\. # an address, which would become a link
  | ^[-+>=]              # a list or a quotation
"""


def markdown(results: Results) -> str:
    """The text of matrices.md."""
    blocks = [f"# {escape(document.title(results))}"]
    for section in document.sections(results):
        blocks.append(f"## {escape(section.title)}")
        for table in section.tables:
            blocks += escape(table.caption), "\n".join(_table(table))
        blocks += (escape(f"{mark} {note}") for mark, note in section.notes)
    return "\n\n".join(blocks) + "\n"


def escape(text: str) -> str:
    r"""`text` as Markdown that shows just that.

    >>> print(escape("1. [a](b) | *c* [0, 1.9]"))
    1\. [a]\(b) \| \*c\* [0, 1.9]
    """
    escaped = re.sub(_MARKUP, r"\\\g<0>", printable(text).strip())
    escaped = escaped.replace("&", "&amp;").replace("<", "&lt;")
    return re.sub(r"^(\d+)([.)] )", r"\1\\\2", escaped)


def _table(table: Table) -> Iterator[str]:
    yield _row([table.corner, *table.columns])
    yield "| --- |" + (" ---: |" if table.figures else " :---: |") * len(table.columns)
    for rule, boxes in table.rows.items():
        yield _row([rule, *map(str, boxes)])


def _row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(map(escape, cells))} |"
