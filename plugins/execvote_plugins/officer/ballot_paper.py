"""What a ballot paper says: its instructions, and each office with the names to mark."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from execvote.host import plural
from execvote_plugins.officer.procedure import Method, electorate_text


class Question(NamedTuple):
    """The `number`th office. Its `candidates` have not withdrawn, and `option` re-opens it."""

    number: int
    office: str
    seats: int
    candidates: Sequence[str]
    option: str | None
    limit: int | None
    declared: bool

    @property
    def heading(self) -> str:
        return f"{self.number}. {self.office}" + (
            f" ({self.seats} seats)" if self.seats > 1 else ""
        )

    @property
    def choices(self) -> list[str]:
        return [*self.candidates, *([self.option] if self.option else [])]

    @property
    def has_boxes(self) -> bool:
        """Whether a mark here can make a difference."""
        return not self.declared or self.option is not None

    @property
    def note(self) -> str:
        if not self.candidates:
            return "Every nominee has withdrawn."
        if not self.has_boxes:
            return "Unopposed, and elected without a vote."
        unopposed = ["Unopposed."] if self.declared else []
        limit = [f"Mark at most {plural(self.limit, 'name')}."] if self.limit else []
        return " ".join(unopposed + limit)

    def to_json(self) -> dict[str, Any]:
        return {
            "name": self.office,
            "candidates": list(self.candidates),
            "seats": self.seats,
            "limit": self.limit,
        }


def questions(method: Method) -> list[Question]:
    """One for each office. Raises `InputError` if the terms do not fit the nominees."""
    slate, terms, limits = method.slate, method.terms, method.limits
    withdrawn, declared = set(terms.withdrawn(slate)), terms.declared(slate)
    return [
        Question(
            number,
            office.name,
            office.seats,
            [name for name in office.candidates if (office.name, name) not in withdrawn],
            terms.reopen,
            limits.get(office.name),
            office.name in declared,
        )
        for number, office in enumerate(slate.declared, 1)
    ]


def instructions(method: Method) -> Iterator[str]:
    """What a voter must know, such as what makes her vote void."""
    limit, limits, reopen = method.options.get("limit"), method.limits, method.terms.reopen
    if top := method.options.get("approve_top"):
        yield (
            "Number the candidates in the order of your preference. You approve your first "
            f"{plural(top, 'choice')}."
        )
    else:
        yield "Mark the box of every candidate you approve."
    if limit:
        yield f"Mark at most {plural(limit, 'name')} in all: an extra mark voids the whole ballot."
    if limits:
        most = set(limits.values())
        rule = "Keep to the limit that stands under an office"
        if len(most) == 1 and len(limits) == len(method.slate.seats):
            rule = f"Mark at most {plural(most.pop(), 'name')} for each office"
        yield f"{rule}: an extra mark voids your vote for that office."
    if not limit and not limits:
        yield "You may mark any number for each office, or none."
    for office, electorate in method.terms.electorates.items():
        yield f"Only members {electorate_text(electorate)} may vote for {office}."
    if reopen:
        effect = "as many seats are filled as there are candidates with more approvals than it has"
        if method.terms.term("reopen_decides") == "winners":
            effect = "a candidate with more approvals than it has can win"
        yield (
            f"You may mark “{reopen}” alone or beside names"
            f"{', and it counts towards no limit' if limit or limits else ''}. Only {effect}."
        )
    if method.slate.one_office_each:
        yield "A person who stands for several offices can win only one."
    yield "Do not sign this paper."
