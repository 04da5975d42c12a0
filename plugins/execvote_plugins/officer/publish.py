"""Putting a result on disk: its record, its page and its declaration."""

import hashlib
import os
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from execvote import InputError
from execvote.host import Terminal, write_file
from execvote_plugins.officer.record import Record, encode
from execvote_plugins.officer.review import Review
from execvote_plugins.officer.steps import Step


class Published(NamedTuple):
    """What was written."""

    record: Path | None
    record_sha256: str | None
    report: Path | None
    declaration: Path | None

    def to_json(self) -> dict[str, Any]:
        return {key: value and str(value) for key, value in self._asdict().items() if value}

    def show(self, terminal: Terminal) -> None:
        terminal.heading("Written")
        if self.record:
            terminal.verbatim(f"Record: {self.record}")
            terminal.verbatim(f"Its SHA-256: {self.record_sha256}")
            terminal.say(
                "It shows every distinct ballot. Publish no second record of this election whose "
                "ballots differ: if by one member, the two show her vote."
            )
        if self.report:
            terminal.verbatim(f"Page: {self.report}")
        if self.declaration:
            terminal.verbatim(f"Declaration: {self.declaration}")


class Publication(NamedTuple):
    """The `record` and the `pages`, ready to be written to their `paths`."""

    paths: Published
    record: bytes
    pages: Mapping[Path, str]

    def write(self) -> Published:
        """Write them all. Raises `InputError` if the disk refuses.

        The pages wait as drafts until the record is safe. So a full disk leaves all as they were,
        and no page ever shows what is not on record.
        """
        with ExitStack() as drafts:
            for number, (path, text) in enumerate(self.pages.items()):
                drafts.enter_context(_held_back(path, text, number))
            if self.paths.record:
                write_file(self.paths.record, self.record)
        return self.paths


def prepare(
    record: Record,
    steps: Sequence[Step],
    review: Review | None,
    save: Path | None,
    report: Path | None,
    declaration: Path | None,
) -> Publication:
    """Make the files for `save`, `report` and `declaration`, which may be slow, but write none.

    The report needs `review`, and the declaration needs `save`.
    """
    content = encode(record) if save else b""
    digest = hashlib.sha256(content).hexdigest() if save else None
    pages = {}
    if report or declaration:
        from execvote_plugins.officer.pages import result

        if report:
            assert review is not None
            pages[report] = result.result_page(record, steps, review, digest)
        if declaration:
            assert digest is not None
            pages[declaration] = result.declaration_page(record, steps, digest)
    return Publication(Published(save, digest, report, declaration), content, pages)


@contextmanager
def _held_back(path: Path, text: str, number: int) -> Iterator[None]:
    """Write `text` beside `path` now, and put it in its place if the block ends well."""
    target = path.resolve()
    draft = target.with_name(f".execvote-page-{os.getpid()}-{number}.tmp")
    try:
        try:
            write_file(draft, text)
        except InputError as error:
            raise InputError(str(error).replace(str(draft), str(path))) from error
        yield
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
