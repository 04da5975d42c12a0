"""The frame of a LaTeX file, and tables in it that can be copied into a paper."""

from collections.abc import Iterable, Sequence

from execvote_plugins.reports.wording import claim, slug
from execvote_plugins.toolkit.tex_text import printed_length, tex

_PREAMBLE = r"""% Compile this file with pdflatex.
\documentclass{article}

% A table that is copied into a paper needs these lines.
\usepackage{amssymb, booktabs, graphicx}
% A character that TeX's standard fonts lack is shown by its code point, #1.
% With LuaLaTeX or XeLaTeX and a font that has it, make this #2.
\providecommand{\unichr}[2]{{\footnotesize[U+#1]}}

\usepackage[margin=2cm]{geometry}
\usepackage{float}
\floatplacement{table}{H}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
\setlength{\belowcaptionskip}{1ex}
\setlength{\emergencystretch}{10em}
\begin{document}
\raggedright"""

# A table that is wider than the line shrinks to fit.
_FIT = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{\small\tabcolsep=4pt"
NAME = 32  # characters: a longer name wraps

Rows = Sequence[Sequence[str]]


class TexFile:
    """A file that is put together block by block. No two of its tables have the same label."""

    def __init__(self, title: str) -> None:
        self._blocks = [_PREAMBLE, rf"\section*{{{tex(title)}}}"]
        self._labels: set[str] = set()

    def heading(self, text: str) -> None:
        self._blocks.append(rf"\subsection*{{{tex(text)}}}")

    def note(self, text: str) -> None:
        self._blocks.append(rf"{{\small {tex(text)}\par}}")

    def table(self, subject: str, caption: str, *tabulars: str) -> None:
        """Add `tabulars` under one `caption`, with a label made from `subject`."""
        label = claim(f"tab:{slug(subject)}", self._labels)
        head = [r"\begin{table}", r"\centering", rf"\caption{{{tex(caption)}}}"]
        body = "\n\\par\\medskip\n".join(tabulars)
        self._blocks.append("\n".join([*head, rf"\label{{{label}}}", body, r"\end{table}"]))

    def text(self) -> str:
        return "\n\n".join([*self._blocks, r"\end{document}"]) + "\n"


def tabular(alignment: str, groups: Iterable[Rows]) -> str:
    """Groups of rows with a line between them. The cells are LaTeX already."""
    blocks = ("\n".join(" & ".join(row) + r" \\" for row in rows) for rows in groups if rows)
    start = rf"\begin{{tabular}}{{@{{}}{alignment}@{{}}}}"
    body = "\n\\midrule\n".join(blocks)
    return "\n".join([_FIT, start, r"\toprule", body, r"\bottomrule", r"\end{tabular}}"])


def name(text: str) -> str:
    """A cell with `text`, which wraps if it is long."""
    if printed_length(text) <= NAME:
        return tex(text)
    return rf"\parbox[t]{{15em}}{{\raggedright {tex(text)}\strut}}"
