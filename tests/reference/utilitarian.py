"""utilitarian, by trying every allocation."""

from tests.reference.model import choices, utility, voters


def optima(election, order, allowed):
    """The best `allowed` allocations that are no part of another, in the tie `order`."""
    everyone, declared = voters(election), election.slate.declared_as

    def approved(office):
        return [c for c in office.candidates if any(c in v.approves[office.name] for v in everyone)]

    def elected(winners):
        return {(declared[office], name) for office, name in winners.items() if name}

    sums = [
        (sum(utility(voter, winners) for voter in everyone), winners)
        for winners in filter(allowed, choices(election, approved))
    ]
    highest = max((total for total, _ in sums), default=0)
    best = [winners for total, winners in sums if total == highest]
    return sorted(
        (w for w in best if not any(elected(w) < elected(other) for other in best)),
        key=lambda w: [order.index(p) if p[1] else len(order) for p in w.items()],
    )
