"""The count in numbered steps that tellers can follow, for one election's terms and flags."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from execvote import Candidate, Context, Slate
from execvote.host import fold, plural
from execvote_plugins.officer.terms import Terms
from execvote_plugins.officer.wording import listing
from execvote_plugins.toolkit import Reweighting


class Method(NamedTuple):
    """All that the steps depend on. `options` are the flags that say how to read the ballots.

    `rule` is None for greedy-pav's steps, where the real rule has none. With `keeps_first_names`,
    the ballots show in which order the names were written, so a limit strikes only the excess.
    `before_vote` is for the steps that are printed with the ballot paper.
    """

    slate: Slate
    terms: Terms
    options: Mapping[str, Any]
    rule: Reweighting | None
    by_lot: bool
    keeps_first_names: bool = False
    before_vote: bool = False

    def weight(self, lines: int) -> Fraction:
        return Fraction(self.rule.weight(lines)) if self.rule else Fraction(1, lines + 1)

    @property
    def limits(self) -> dict[str, int]:
        """The most names for each office that has a limit."""
        own = {fold(office): limit for office, limit in self.terms.limits.items()}
        shared = self.options.get("limit_per_office")
        return {o: limit for o in self.slate.seats if (limit := own.get(fold(o), shared))}


class Procedure(NamedTuple):
    """The `steps`, numbered from 1, and how to replace a winner. `rounds` are the rule's steps."""

    steps: Sequence[str]
    rounds: range
    replacing: str


def procedure(method: Method) -> Procedure:
    """The steps, in the order in which the program takes them."""
    steps = [*_ballots(method), *_marks(method)]
    seats_step = len(steps) + 1
    steps += _seats(method)
    first = len(steps) + 1
    steps += _rounds(method, first)
    rounds = range(first, len(steps) + 1)
    if method.terms.reopen and method.slate.one_office_each:
        steps.append(
            f"Do step {seats_step} again, now without those who are elected to another office. If "
            "that leaves an office fewer seats to fill than before, keep the lower number, rub "
            f"out these rounds’ winners and their lines, and go back to step {seats_step + 1}."
        )
    everywhere = ", under every office" if method.slate.one_office_each else ", under her office"
    replacing = (
        f"Put crosses through her name on every note{everywhere}; a crossed line no longer counts "
        "as a line. If several leave at once, cross them all first. Then do steps "
        f"{seats_step} to {len(steps)} with only their seats vacant. All other winners stay, and "
        "so do their lines."
    )
    return Procedure(steps, rounds, replacing)


def lot_order(slate: Slate, seed: int) -> list[Candidate]:
    """The candidates of the declared offices, in the order that the lot gives them."""
    drawn = Context(seed, "lot").tie_order(slate)
    return list(dict.fromkeys(Candidate(slate.declared_as[seat], name) for seat, name in drawn))


def period_text(terms: Terms) -> str:
    """When the vote was open, such as "until 2027-03-08 20:00:00". It is empty if always."""
    ends = (("from", terms.term("opens")), ("until", terms.term("closes")))
    return " ".join(f"{word} {time.replace('T', ' ')}" for word, time in ends if time)


def electorate_text(electorate: Mapping[str, Sequence[str]]) -> str:
    """Who belongs to an electorate, such as "whose Level is PG"."""
    return " and ".join(f"whose {title} is {_either(own)}" for title, own in electorate.items())


def _ballots(method: Method) -> Iterator[str]:
    """Which ballots count, and how often."""
    options, terms = method.options, method.terms
    # Terms that check voters expect signed ballots too, beside those on the printed paper.
    expects_both = method.before_vote and not options.keys().isdisjoint({"roll", "keep"})
    has_both = expects_both or "paper" in options
    if has_both:
        yield "Put the paper ballots apart. They are secret, so none of them is set aside."
    if period := period_text(terms):
        yield f"Set aside each ballot that was not cast {period}."
    if "roll" in options:
        yield "Set aside each ballot whose voter is not on the roll."
    if expects_both or "paper_voters" in options:
        yield "Set aside each ballot whose voter was also given a paper ballot."
    if (keep := options.get("keep")) in ("first", "last"):
        yield f"Where one voter cast several ballots, keep the {keep}, and set the others aside."
    elif has_both or not method.before_vote:
        yield "Set no ballot aside as a repeat: if a voter cast several, they all count."
    paper = ", each paper ballot too," if has_both else ""
    yield f"Each ballot that is not set aside{paper} is a note, even if it is blank."
    if (quorum := terms.content.get("quorum")) is not None:
        fewest = f"{quorum} of the members on the roll" if isinstance(quorum, str) else quorum
        yield f"If the notes are fewer than {fewest}, stop: nobody is elected."
    if column := terms.weight_column:
        where = "on the roll or else on the ballot" if "roll" in options else "on the ballot"
        yield (
            f"Write on each note its votes: the number under “{column}” {where}. A paper ballot "
            "without one has 1. From here on, count a note as often as it has votes."
        )


def _marks(method: Method) -> Iterator[str]:
    """Which marks count."""
    options, slate, terms = method.options, method.slate, method.terms
    if top := options.get("approve_top"):
        yield f"Of each ranking, take only the first {plural(top, 'choice')} as marked."
    yield (
        "Put crosses (XXX) through each name that is not a nominee’s for its office. A crossed "
        "name never counts."
        + (f" “{terms.reopen}” stays, and counts towards no limit." if terms.reopen else "")
    )
    for office, electorate in terms.electorates.items():
        yield (
            f"Only members {electorate_text(electorate)} may vote for {office}. Put crosses "
            "through all other members’ marks there."
        )
    by_limit: dict[int, list[str]] = {}
    for office, limit in method.limits.items():
        by_limit.setdefault(limit, []).append(office)
    for limit, offices in by_limit.items():
        which = "an office" if len(offices) == len(slate.seats) else _either(offices)
        yield (
            f"Where a note has more than {plural(limit, 'name')} for {which}, its vote for that "
            "office is void: put crosses through all its marks there."
        )
    if limit := options.get("limit", 0):
        too_many = f"Where a note still has more than {plural(limit, 'name')} in all"
        if method.keeps_first_names:
            yield f"{too_many}, put crosses through the names that were written after those."
        else:
            yield f"{too_many}, it is void: put crosses through all its marks."
    if withdrawn := terms.withdrawn(slate):
        names = listing([f"{name} under {office}" for office, name in withdrawn])
        yield f"Put crosses through those who have withdrawn: {names}."


def _seats(method: Method) -> Iterator[str]:
    """Which seats the rounds fill."""
    slate, terms = method.slate, method.terms
    if terms.reopen:
        elsewhere = ", without those who hold another office" if slate.one_office_each else ""
        others = "The rounds may still elect any of its candidates."
        if terms.term("reopen_decides") == "winners":
            others = "Put crosses through its other candidates, on every note."
        yield (
            f"For each office where some note marks “{terms.reopen}”, count the candidates whom "
            f"more notes name than mark that option{elsewhere}. "
            "Fill the office only up to that many winners. Its other seats are re-opened, and no "
            f"longer count as vacant. {others} The option itself never wins, and never gets a line."
        )
    if declared := terms.declared(slate):
        accepted = ", if more notes name her than mark the option, or none marks it"
        yield (
            f"Unopposed: {listing(declared)}. Declare elected there each nominee who has not "
            f"withdrawn or left{accepted if terms.reopen else ''}. Draw no line for them, and "
            "leave those seats out of the rounds."
        )


def _rounds(method: Method, first_step: int) -> Iterator[str]:
    slate = method.slate
    weights = "A note weighs 1/(lines + 1): 1 with no line, 1/2 with one, 1/3 with two."
    if any(method.weight(s) != Fraction(1, s + 1) for s in range(len(slate.offices))):
        weights = "The weight of a note in each pile stands at the head of its column."
    yield (
        "Sort the notes into piles by their number of lines, which step "
        f"{first_step + 3} draws. {weights}"
    )
    open_ = "Take all vacant offices for which some note names a candidate."
    if first := method.terms.first(slate):
        open_ += f" While {_either(first)} is among them, leave out the others."
    if method.rule and method.rule.in_order:
        open_ += " Of these, take only the one that is listed first."
    yield (
        f"{open_} For each of their candidates whom some note names, count the notes in each pile "
        "that name her. Multiply each number by its pile’s weight, and add."
    )
    tie = "comes first in the order of the lot" if method.by_lot else "is listed first"
    yield f"The highest sum is elected to her office. Of equal sums, the one that {tie} wins."
    line = "Draw a line through the winner’s name on every note that names her for that office."
    if len(slate.offices) > len(slate.declared):
        line += " An office with several seats stays vacant until all are filled; nobody takes two."
    if slate.one_office_each:
        line += " She is no longer a candidate for any other office, and gets no line there."
    yield line
    yield f"Go back to step {first_step}, until no note names a candidate for a vacant office."


def _either(offices: Sequence[str]) -> str:
    return " or ".join(filter(None, [", ".join(offices[:-1]), offices[-1]]))
