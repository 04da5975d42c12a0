from execvote import Election
from execvote_plugins.toolkit import agreement


def test_persons_may_have_to_move_along_a_chain_of_many_offices():
    offices = {f"o{i}": [f"p{i}", f"p{i + 1}"] for i in range(1500)} | {"last": ["p0"]}
    election = Election(offices, [offices], one_office_each=True)
    assert agreement(election, 1) == {office: names[-1] for office, names in offices.items()}
