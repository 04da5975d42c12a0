import numpy as np
import pytest

import execvote
from execvote import InputError, Slate
from execvote_plugins.generators.camps import Camps


def test_camps_follow_their_definition():
    rng = np.random.default_rng(5)
    candidates = (2 * rng.random((2, 12)) - 1).T.reshape(4, 3, 2)
    points = np.array([[-0.5, -0.5]] * 3 + [[0.5, 0.5]] * 8) + 0.2 * rng.standard_normal((11, 2))
    ballots = []
    for point in points:
        distances = np.linalg.norm(candidates - point, axis=2)
        ballots.append(
            {
                f"o{j + 1}": [f"c{c + 1}" for c in range(3) if row[c] <= 1.5 * min(row)]
                for j, row in enumerate(distances)
            }
        )
    slate = Slate.numbered(4, 3)
    expected = execvote.Election(slate.declared, ballots, one_office_each=False)
    election = Camps().generate(slate, 11, np.random.default_rng(5))
    assert election.without_groups == expected
    first = execvote.Election(slate.declared, ballots[:3], one_office_each=False)
    assert (election.groups["1"] @ election.marks == first.counts @ first.marks).all()


def test_each_camp_needs_a_share_and_a_centre():
    with pytest.raises(InputError, match="3 shares and 2 centres"):
        execvote.generate("camps", 5, 2, 2, shares=[1, 1, 1])
