"""The marks of a matrix."""

from typing import NamedTuple


class Mark(NamedTuple):
    """How a status is shown. `ascii` stands for `sign` where the output cannot take that."""

    sign: str
    ascii: str
    word: str
    meaning: str


MARKS = {
    "proved": Mark("✓", "Y", "proved", "in writing, by {vouchers}"),
    "refuted": Mark("✗", "N", "refuted", "by a replayed counter-example{indirect}"),
    "not-refuted": Mark("?", "?", "not refuted", "which proves nothing"),
    "claimed": Mark("~", "~", "claimed", "by {vouchers}, with no proof"),
    "not-applicable": Mark("·", ".", "not applicable", "to any election tried"),
    "error": Mark("!", "!", "error", "a plugin failed, or a guarantee is broken"),
}
