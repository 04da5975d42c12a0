"""The guarantees that several rules have for one reason. A rule's own are beside it."""

from execvote import Guarantee

PAPER = "Page, Shapiro and Talmon, Electing the Executive Branch, arXiv 2009.09734"
SEQUENTIAL = (
    "Chandak, Goel and Peters, Proportional Aggregation of Preferences for Sequential Decision "
    "Making, arXiv 2306.14858"
)


def with_equal_power(rule: str, guarantee: Guarantee) -> Guarantee:
    """The `guarantee` of another `rule`, for one that is the same when power is equal."""
    return Guarantee(guarantee.axiom, f"With equal power it is {rule}. {guarantee.proof}", "equal")


ONLINE = Guarantee(
    "online",
    proof="The offices are filled in their declared order, and no round looks at a later office or "
    "at the number of offices.",
)

NO_SPOILERS_BY_ROUNDS = Guarantee(
    "no-spoilers",
    proof="A loser was chosen in no round, and her marks count for nobody else. So without her "
    "each round has the same winner.",
)

BY_ROUNDS = (
    Guarantee(
        "monotonicity",
        proof="Until a winner is elected, a new mark for her leaves her no worse placed, and "
        "counts for nobody else. So the rounds go as before until she wins, then or sooner.",
    ),
    NO_SPOILERS_BY_ROUNDS,
)

BY_OPTIMUM = (
    Guarantee(
        "monotonicity",
        proof="A new mark for a winner makes no allocation with her worse, and changes none "
        "without her. So none without her becomes the first of the best.",
    ),
    Guarantee(
        "no-spoilers",
        proof="A loser who withdraws takes with her only allocations that were not chosen. The "
        "others keep their values and their order.",
    ),
)

EACH_WINNER_COUNTS = (
    Guarantee(
        "participation",
        proof="The rule maximises a sum over voters, in which a voter's term rises with each of "
        "her winners. The allocation that wins without her is best for the others. If it gave her "
        "more than the one that wins with her, it would beat that one with her too.",
        power="equal",
    ),
    Guarantee(
        "pareto",
        proof="The rule maximises a sum over voters, in which a voter's term rises with each of "
        "her winners. More winners for one voter and no fewer for any would be a higher sum.",
        power="equal",
    ),
)

SEPARATE_ELECTIONS = (
    *BY_ROUNDS,
    Guarantee("online", proof="Each office's winner depends on the marks for that office alone."),
    Guarantee(
        "strategyproofness",
        proof="Each office goes to its most approved candidate. Where a voter does not approve "
        "that one, other marks can neither lower it nor raise a candidate whom she approves.",
    ),
    Guarantee(
        "participation",
        proof="Each office goes to its most approved candidate. Where a voter does not approve "
        "that one, staying at home lowers only the candidates whom she does approve.",
    ),
    Guarantee(
        "pareto",
        proof="Each office goes to its most approved candidate, so no allocation has a higher sum "
        "of utilities. More for one voter and no less for any would be a higher sum.",
        power="objective",
    ),
)

NEW_VOTERS_FIRST = Guarantee(
    "partial-jr",
    proof="Let G agree on k' offices and have no winner. For each of them its candidate has |G| "
    "approvers without a winner, so the one elected has as many, all outside G and new each time. "
    "So k'·|G| ≤ n − |G|, and G is due nothing.",
)

MOST_VOTERS_FIRST = Guarantee(
    "partial-jr",
    proof="Let G agree on k' offices and have no winner. Giving it one of them would give |G| more "
    "voters a winner, so that office's winner is the only one of at least |G| others. So "
    "k'·|G| ≤ n − |G|, and G is due nothing.",
)

D_HONDT = Guarantee(
    "lower-quota",
    proof="On party lists a party of p voters with s offices scores p/(s + 1). If one ends below "
    "⌊p·k/n⌋, its score never falls below n/k, and nor does any winner's. So no other party passes "
    "its own p·k/n, and fewer than k offices are filled, which cannot be.",
)

WHOLE_SHARES = Guarantee(
    "simple-proportionality",
    proof="On party lists a party of p voters with s offices gains p/(1 + step·s) from one more. "
    "With a step of at least 1, that is at least 1/step while s < p, and less from there "
    "on. So the n highest gains are the first p of each party.",
)

NASH_SHARES = Guarantee(
    "simple-proportionality",
    proof="On party lists each party's first office comes before any other. After that, one more "
    "for a party of p voters with s offices multiplies the product by (1 + 1/s)^p. That is "
    "above e while s < p, and below e from there on. So the n best are the first p of each "
    "party.",
)
IN_ORDER = (*BY_ROUNDS, ONLINE)
