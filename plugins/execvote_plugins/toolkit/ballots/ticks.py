"""The words with which a box is ticked, or left empty. All are folded."""

CHECK_MARKS = frozenset({"✓", "✔", "✔\ufe0f", "☑", "✅", "√"})
CROSSES = frozenset({"x", "☒", "✗", "×"})
TICKS = frozenset(
    {"y", "yes", "1", "1.0", "true", "on", "checked", "selected", "approve", "approved"}
    | {"ja", "oui", "sí", "si", "sim", "כן", "wahr", "vrai", "+"}
    | CHECK_MARKS
    | CROSSES
)
NO_TICKS = frozenset(
    {"", "n", "no", "0", "0.0", "false", "off", "unchecked", "not selected", "disapprove", "-"}
    | {"☐", "nein", "nee", "non", "não", "לא", "falsch", "faux"}
)
