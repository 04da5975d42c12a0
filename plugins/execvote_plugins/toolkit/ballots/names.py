"""When two texts are nearly one name, or one voter."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import filterfalse, pairwise

from execvote import Slate
from execvote.host import fold
from execvote_plugins.toolkit.ballots.column import Column

_NOBODY = {"", "-", "n/a", "anonymous", "anonymous user", "anonym", "anonyme", "anónimo"}
_STROKES = str.maketrans("łøđħı", "lodhi")  # these have no accent that Unicode can take off
_FEWEST_LETTERS = 5  # among shorter names, one letter makes another person
_LONGEST_NAME = 80
_MOST_WORDS = 30
_WORD, _DIGIT = re.compile(r"[^\s.,;:'\"#()/_-]+"), re.compile(r"\d")
_MARKUP = re.compile(r"</?[A-Za-z][^<>]*>")


def unaccented(folded: str) -> str:
    """A `folded` name without its accents."""
    return "".join(filterfalse(unicodedata.combining, unicodedata.normalize("NFKD", folded)))


def alphabetical(name: str) -> tuple[str, str]:
    """A sort key under which "Émile" comes before "Zoe"."""
    return unaccented(key := fold(name)), key


def words_of(name: str) -> tuple[str, ...]:
    """The words of a name, without accents, markup or punctuation."""
    return tuple(re.findall(r"[^\W_]+", unaccented(fold(_MARKUP.sub("", name)))))


def near_twins(names: Sequence[str]) -> list[tuple[str, str]]:
    """Pairs that differ just in accents, markup, punctuation, word order, a first name or a letter.

    >>> near_twins(["Jon Smith", "John Smith", "Smith, Jon", "List A", "List B", "c10", "c11"])
    [('Jon Smith', 'John Smith'), ('Jon Smith', 'Smith, Jon')]
    """
    # Two names are near when they share a key, which takes linear time where pairs would not.
    sharing: dict[tuple[object, ...], list[int]] = {}
    spelt = list(map(words_of, names))
    single = {words[0] for words in spelt if len(words) == 1 and len(words[0]) > 2}
    for place, words in enumerate(spelt):
        for key in _keys(words):
            sharing.setdefault(key, []).append(place)
    pairs = {pair for places in sharing.values() for pair in pairwise(places)}
    for place, words in enumerate(spelt):
        for word in single & {words[0], words[-1]} if len(words) > 1 else ():
            other = sharing["letters", word][0]
            pairs.add((min(place, other), max(place, other)))
    return [(names[first], names[second]) for first, second in sorted(pairs) if first != second]


def twin_nominees(slate: Slate, one_office_each: bool | None) -> Iterator[str]:
    """A sentence on each two nominees who may be one person, where that would matter."""
    lists = [office.candidates for office in slate.declared]
    if one_office_each:
        lists = [tuple({fold(name): name for _, name in slate.columns}.values())]
    for first, second in dict.fromkeys(pair for names in lists for pair in near_twins(names)):
        cause = f'The nominees "{first}" and "{second}" are spelt almost alike.'
        yield f"{cause} If they are one person, correct the list."


def _keys(words: Sequence[str]) -> set[tuple[object, ...]]:
    letters = "".join(words)
    if not letters:
        return set()
    keys: set[tuple[object, ...]] = {("letters", letters), ("words", *sorted(words))}
    # Numbers and single letters tell candidates apart on purpose, as in "List A" and "List B".
    labels = tuple(word for word in words if len(word) == 1 or not word.isalpha())
    text = "".join(word for word in words if word not in labels)
    if len(text) >= 3:
        keys.add(("slip", labels, text))
    if len(text) >= _FEWEST_LETTERS or (len(text) == 4 and len(words) == 1):
        keys |= {("slip", labels, variant) for variant in _shorter(text)}
    return keys


def _shorter(text: str, start: int = 0) -> Iterator[str]:
    """`text` with a character less, from `start` on. Two texts one slip apart meet here."""
    return (text[:cut] + text[cut + 1 :] for cut in range(start, min(len(text), _LONGEST_NAME)))


class Finder:
    """Finds known names in a text, by their words. `exact` has them by their folded spellings.

    >>> Finder(["Ada", "Ben Ng"]).within("Ben Ng und Ada")
    ['Ben Ng', 'Ada']
    >>> offices = Finder(["Chair", "Vice Chair"])
    >>> offices.find("Who should be vice-chair?"), offices.find("Chair or Vice Chair?")
    ('Vice Chair', None)
    """

    def __init__(self, known: Iterable[str]) -> None:
        self.exact = {fold(name): name for name in reversed(list(known))}
        self._by_words = {words_of(name): name for name in sorted(self.exact.values())}
        self._longest = min(_MOST_WORDS, max(map(len, self._by_words), default=0))

    def within(self, text: str, *, whole: bool = False) -> list[str]:
        """The known names that are part of `text`. One may be all of it only if `whole` is true."""
        words, found, start = words_of(text) if self.exact else (), [], 0
        while start < len(words):
            sizes = range(min(self._longest, len(words) - (not whole)), 0, -1)
            runs = (words[start : start + size] for size in sizes)
            run = next(filter(self._by_words.__contains__, runs), ())
            found += [self._by_words[run]] if run else []
            start += len(run) or 1
        return found

    def find(self, text: str) -> str | None:
        """The name that `text` is or holds, unless it holds none or several."""
        if name := self.exact.get(fold(text)):
            return name
        found = set(self.within(text, whole=True))
        return found.pop() if len(found) == 1 else None


def between(text: str, names: Sequence[str]) -> str:
    """What stands between the first two of the `names` in `text`."""
    found = re.search(f"{re.escape(names[0])}(.+?){re.escape(names[1])}", text, re.IGNORECASE)
    return found[1].strip() or " " if found else "TEXT"


def ascii_part(name: str) -> str:
    """What is left of a name in any wrong code page."""
    return re.sub(r"(?:[^\x00-\x7f]|\?)+", "?", name.lower())


def identity(cell: str) -> str:
    """The form in which two mentions of one voter are equal. It is empty for "anonymous"."""
    key = cell.lower() if cell.isascii() and " " not in cell else fold(cell)
    return "" if key in _NOBODY else key


def identities(cells: Column[str]) -> Column[str]:
    """The `identity` of each cell. A million addresses or ids need no call for each."""
    if cells.text.isascii() and " " not in cells.text:
        keys = cells if cells.text == cells.text.lower() else cells.map(str.lower)
        if _NOBODY.isdisjoint(keys.values):
            return keys
    return cells.map(identity)


def loosely(voter: str) -> str:
    """An `identity` without accents, punctuation, leading zeros or the order of a name's words.

    >>> loosely("żak, paweł"), loosely("007"), loosely("7.0"), loosely("j.kos+vote@x.org")
    ('pawel zak', '7', '7', 'jkos@x.org')
    """
    if not voter.isascii():
        voter = unaccented(voter.translate(_STROKES))
    if "@" in voter:
        user, _, domain = voter.rpartition("<")[2].removeprefix("mailto:").partition("@")
        return f"{user.partition('+')[0].replace('.', '')}@{domain.rstrip('>.,;')}".replace(" ", "")
    if (number := voter.removesuffix(".0")).isdigit():
        return number.lstrip("0") or "0"
    words = _WORD.findall(voter)
    if _DIGIT.search(voter):
        return "".join(words).lstrip("0") or voter
    return " ".join(sorted(words)) or voter


def near_members(strangers: Iterable[str], members: Iterable[str]) -> set[str]:
    """The `strangers` who are a member but for `loosely`, one letter, or letters beyond ASCII.

    A different digit is no slip, since members are often numbered one after another.
    """
    by_digits: dict[str, dict[str, set[str]]] = {}
    for stranger in strangers:
        by_variant = by_digits.setdefault(_digits(stranger), {})
        for variant in _variants(stranger):
            by_variant.setdefault(variant, set()).add(stranger)
    found: set[str] = set()
    for member in members if by_digits else ():
        if alike := by_digits.get(_digits(member)):
            found.update(*(alike.get(variant, ()) for variant in _variants(member)))
    return found


def _digits(voter: str) -> str:
    return re.sub(r"[^0-9]+", "", voter.removesuffix(".0")).lstrip("0")


def _variants(voter: str) -> Iterator[str]:
    yield (key := loosely(voter))
    if re.search("[a-z]", plain := ascii_part(voter)):
        yield plain
    user = key.partition("@")[0]
    yield from _shorter(key, 0 if sum(map(str.isalpha, user)) >= _FEWEST_LETTERS else len(user))
