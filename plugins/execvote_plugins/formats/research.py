"""The files of two collections of real ballots: Pabulib and PrefLib."""

import re
from functools import partial
from pathlib import Path
from typing import ClassVar

import attrs

from execvote_plugins.toolkit import AnonymousFormat, BallotFormat, RawBallots, ReadingLog
from execvote_plugins.toolkit.ballots.options import at_least_one
from execvote_plugins.toolkit.decoding import head_text


@attrs.frozen(kw_only=True)
class Pabulib(BallotFormat):
    """A participatory budget from Pabulib (.pb). Each category of projects is an office.

    `group_by` names another column to make the offices from, or is "none" for one office.
    Projects go by their ids, or with `project_names` by their names and ids.
    """

    name: ClassVar[str] = "pabulib"

    approve_top: int | None = attrs.field(default=None, validator=at_least_one)
    group_by: str | None = None
    project_names: bool = False

    @classmethod
    def recognises(cls, path: Path) -> int:
        if re.match(r'\s*"?meta"?[;,\s]*\n\s*"?key"?\s*[;,\t]', head_text(path), re.IGNORECASE):
            return 95
        return 20 if path.suffix.lower() == ".pb" else 0

    def parse(self, path: Path, log: ReadingLog) -> RawBallots:
        from execvote_plugins.formats.pabulib import read_pabulib

        return read_pabulib(
            self.text(path, log),
            path.stem,
            log,
            approve_top=self.approve_top,
            group_by=self.group_by,
            project_names=self.project_names,
        )


@attrs.frozen(kw_only=True)
class PrefLib(AnonymousFormat):
    """Approval ballots from PrefLib (.cat), as one office. The first category is the approved.

    `approved` names the categories that approve, where that is not so. Without `weights`, each
    voter counts once although the header names a file of weights.
    """

    name: ClassVar[str] = "preflib"

    approve_top: int | None = attrs.field(default=None, validator=at_least_one)
    approved: tuple[str, ...] = ()
    weights: bool = True

    @classmethod
    def recognises(cls, path: Path) -> int:
        line = r"^\s*#\s*(alternative name \d+|number alternatives)\s*:"
        if re.search(line, head_text(path), re.IGNORECASE | re.MULTILINE):
            return 85
        return 20 if path.suffix.lower() in (".cat", ".soc", ".soi", ".toc", ".toi") else 0

    def parse(self, path: Path, log: ReadingLog) -> RawBallots:
        from execvote_plugins.formats.preflib import read_preflib

        text_of = partial(self.text, log=log)
        return read_preflib(text_of, path, log, self.approve_top, self.approved, self.weights)
