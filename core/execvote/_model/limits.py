"""The largest election that execvote takes. Beyond these, it refuses before taking memory."""

from execvote._input.errors import InputError

_LIMITS = {
    "offices": 10_000,
    "candidates": 20_000,
    "ballots": 20_000_000,
    "ballots × candidates": 2_000_000_000,
    "seats × candidates": 1_000_000,
    "groups": 1_000,
    "voters": 10**15,
    "voters × offices": 10**18,  # a group's size times its number of offices must fit 64 bits
}


def require_within(what: str, number: int) -> None:
    if number > _LIMITS[what]:
        raise InputError(
            f"{number:,} {what} are more than the limit of {_LIMITS[what]:,}. "
            "Make the election smaller."
        )


def require_size(*, ballots: int = 0, offices: int = 0, candidates: int = 0) -> None:
    """Raise `InputError` if so many `ballots`, `offices` or `candidates` are past the limits.

    A reader calls this as soon as it knows a size.
    """
    require_within("offices", offices)
    require_within("candidates", candidates)
    require_within("ballots", ballots)
    require_within("ballots × candidates", ballots * candidates)
