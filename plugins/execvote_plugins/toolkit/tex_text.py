"""Any text as LaTeX that prints it, with only the fonts that every installation has."""

import unicodedata

from execvote.host import printable

_SYMBOLS = {
    **{char: "\\" + char for char in "#%&_{}"},
    **{char: f"{{{char}}}" for char in "[]*"},  # bare, they could be read as options of \\
    **{char: f"${char}$" for char in "<>|"},
    "\\": r"$\backslash$",
    "$": r"{\char36}",
    "^": r"\^{}",
    "~": r"${\sim}$",
    '"': r"\texttt{\char34}",
    "`": r"\`{}",
    "\u00a0": "~",
    "–": "{--}",
    "—": "{---}",
    "‘": "{`}",
    "’": "{'}",
    "“": "{``}",
    "”": "{''}",
    "…": r"\dots{}",
    "−": "$-$",
    "²": "$^2$",
}
_LETTERS = "ßss æae ÆAE œoe ŒOE øo ØO łl ŁL ıi"
_MATHS = (
    "✓checkmark ✗times ±pm ×times ·cdot ≤le ≥ge ≠ne ≈approx →to ∞infty ∈in ∩cap ∪cup ⊆subseteq "
    "⌊lfloor ⌋rfloor "
    "⌈lceil ⌉rceil αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta ιiota κkappa λlambda "
    "μmu νnu ξxi πpi ρrho ςvarsigma σsigma τtau υupsilon φvarphi χchi ψpsi ωomega ΓGamma ΔDelta "
    "ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΦPhi ΨPsi ΩOmega"
)
_SYMBOLS |= {pair[0]: f"{{\\{pair[1:]}}}" for pair in _LETTERS.split()}
_SYMBOLS |= {pair[0]: f"${{\\{pair[1:]}}}$" for pair in _MATHS.split()}

_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "`'^~=u.\"rHvdc",
        strict=True,
    )
)
_UNBROKEN = 32  # a longer word may break anywhere


def tex(text: str) -> str:
    r"""`text` as LaTeX. What the fonts lack goes through the macro `\unichr{CODE}{CHARACTER}`.

    >>> print(tex("50% & Zoë ≥ Ж"))
    50\% \& Zo\"{e} ${\ge}$ \unichr{0416}{Ж}
    """
    return " ".join(map(_word, unicodedata.normalize("NFC", printable(text)).strip().split(" ")))


def printed_length(text: str) -> int:
    """About how many characters wide `text` is in print."""
    return sum(8 if _character(char).startswith(r"\unichr") else 1 for char in text)


def _word(word: str) -> str:
    breaks = printed_length(word) > _UNBROKEN
    pieces = []
    for char, following in zip(word, word[1:] + " ", strict=False):
        pieces.append(_character(char))
        if breaks and following != " ":
            pieces.append(r"\hspace{0pt}")
        elif char == following and char in "-'":
            pieces.append(r"\/")  # or the two would be joined into a dash or a quote
    return "".join(pieces)


def _character(char: str) -> str:
    if char in _SYMBOLS:
        return _SYMBOLS[char]
    if char.isascii():
        return char
    letter, *marks = list(unicodedata.normalize("NFD", char))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        dotless = letter in "ij" and _ACCENTS[marks[0]] not in "dc"
        return "\\" + _ACCENTS[marks[0]] + "{" + "\\" * dotless + letter + "}"
    return rf"\unichr{{{ord(char):04X}}}{{{char}}}"
