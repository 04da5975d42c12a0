"""What research files share: totals in a header, candidates by number, and rankings."""

import re
from collections import Counter
from collections.abc import Collection, Mapping

from execvote import InputError
from execvote.host import fold
from execvote_plugins.toolkit import RawBallots, ReadingLog
from execvote_plugins.toolkit.ballots.log import quoted
from execvote_plugins.toolkit.tables.sheet import tidy

_RANK = r"\{(?:,?[0-9]{1,15}\b)*,?\}|[0-9]{1,15}"


def numbered_lines(text: str) -> list[tuple[int, str]]:
    """The lines of `text` that hold anything, each with its number."""
    return [(number, line) for number, line in enumerate(map(tidy, text.split("\n")), 1) if line]


def whole_number(text: str) -> int | None:
    """The number that `text` spells, if it is whole. Some tools write every number as a float.

    >>> whole_number("3"), whole_number("3.0"), whole_number("3.5")
    (3, 3, None)
    """
    found = re.fullmatch(r"([0-9]{1,15})(\.0*)?", text.strip())
    return int(found[1]) if found else None


def ranks_in(text: str, listed: Collection[int]) -> list[list[int]]:
    """The candidates on each rank. Raises `InputError` unless each is `listed`, and comes once.

    >>> ranks_in("3, {1, 2}", [1, 2, 3])
    [[3], [1, 2]]
    """
    text = re.sub(r"\s*([,{}])\s*", r"\1", text.strip()).rstrip(",")
    if not re.fullmatch(rf"(?:(?:{_RANK})(?:,|$))*", text):
        raise InputError('expected a count and then ranks, such as "3,{1,2}". Correct it.')
    ranks = [[*map(int, re.findall(r"\d+", rank))] for rank in re.findall(_RANK, text)]
    numbers = [number for rank in ranks for number in rank]
    if unknown := [number for number in numbers if number not in listed]:
        raise InputError(f"no candidate has the number {unknown[0]}. Correct it.")
    if len(set(numbers)) < len(numbers):
        raise InputError("it lists a candidate twice. Correct it.")
    return ranks


def check_total(what: str, declared: str, found: int, log: ReadingLog) -> None:
    """Compare a total of the header with what was `found`. With too few, some are lost."""
    total = whole_number(declared)
    if total is not None and found < total:
        log.suspect(f"{what} is {total:,}, but the file has {found:,}. It may be cut short.")
    elif total is not None and found > total:
        log.warn(f"{what} is {total:,}, but the file has {found:,}. It may have been edited.")


def told_apart(names: Mapping[int, str], log: ReadingLog) -> dict[int, str]:
    """A name of its own for each numbered candidate: namesakes get their numbers added."""
    uses = Counter(map(fold, names.values()))
    apart = {n: f"{name} ({n})" for n, name in names.items() if name and uses[fold(name)] > 1}
    if apart:
        log.warn(f"Namesakes are told apart by their numbers: {quoted(apart.values())}.")
    return {number: apart.get(number, name or str(number)) for number, name in names.items()}


def ranked(sign: str) -> InputError:
    """The error for ballots that, by this `sign`, do not just part the approved from the rest."""
    return InputError(f"{sign}. To approve each voter's first N ranks, give --approve-top N.")


def warn_of_ties(raw: RawBallots, top: int, log: ReadingLog) -> None:
    """Warn of the ballots on which a tie makes the first `top` ranks more than `top` names."""
    for contest in raw.contests:
        if len(tied := raw.rows[contest.answers.where(lambda names: len(names) > top)]):
            where = f"for {quoted(contest.name)} in {log.place(tied)}"
            log.warn(f"All who tie share a rank, so --approve-top {top} approves more {where}.")
