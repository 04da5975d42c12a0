"""What research files share: totals in a header, candidates by number, and rankings."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping

from execvote import InputError
from execvote.host import fold
from execvote_plugins.toolkit.ballots.log import ReadingLog, quoted
from execvote_plugins.toolkit.ballots.raw import RawBallots


def whole_number(text: str) -> int | None:
    """The number that `text` spells, if it is whole. Some tools write every number as a float.

    >>> whole_number("3"), whole_number("3.0"), whole_number("3.5")
    (3, 3, None)
    """
    found = re.fullmatch(r"([0-9]{1,15})(\.0*)?", text.strip())
    return int(found[1]) if found else None


def check_total(what: str, declared: str, found: int, log: ReadingLog) -> None:
    """Compare a total of the header with what was `found`. With too few, some are lost."""
    total = whole_number(declared)
    if total is None or total == found:
        return
    difference = f"{what} is {total:,}, but the file has {found:,}."
    if found < total:
        log.stop(f"{difference} It may have been cut short: get it again.", acceptable=True)
    else:
        log.warn(f"{difference} It may have been edited.")


def told_apart(names: Mapping[int, str], log: ReadingLog) -> dict[int, str]:
    """A name of its own for each numbered candidate: namesakes get their numbers added."""
    uses = Counter(map(fold, names.values()))
    apart = {
        number: f"{name} ({number})" if name and uses[fold(name)] > 1 else name or str(number)
        for number, name in names.items()
    }
    if namesakes := [apart[n] for n, name in names.items() if name and name != apart[n]]:
        log.warn(f"Candidates with one name are told apart by their numbers: {quoted(namesakes)}.")
    return apart


def require_listed(groups: Iterable[Iterable[int]], listed: Collection[int]) -> None:
    """Raise `InputError` unless a ballot's `groups` have only `listed` numbers, each just once."""
    numbers = [number for group in groups for number in group]
    if unknown := [number for number in numbers if number not in listed]:
        raise InputError(f"no candidate has the number {unknown[0]}. Correct it.")
    if len(set(numbers)) < len(numbers):
        raise InputError("it lists a candidate twice. Correct it.")


def ranked(sign: str) -> InputError:
    """The error for ballots that, by this `sign`, do not just part the approved from the rest."""
    return InputError(
        f"{sign}, and execvote counts approvals. To count each voter's first N ranks as approved, "
        "give --approve-top N."
    )


def warn_of_ties(raw: RawBallots, top: int, log: ReadingLog) -> None:
    """Warn of the ballots on which a tie makes the first `top` ranks more than `top` names."""
    for contest in raw.contests:
        if len(tied := raw.rows[contest.answers.where(lambda names: len(names) > top)]):
            log.warn(
                f"Candidates who tie share one rank, so --approve-top {top} approves more than "
                f"{top} for {quoted([contest.name])} in {log.place(tied)}."
            )
