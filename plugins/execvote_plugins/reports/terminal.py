"""The results in the terminal, with the verdict matrix last so that it stays in view."""

from typing import ClassVar

import attrs

from execvote import Results
from execvote.host import Terminal


@attrs.frozen
class Matrices:
    """Print a table for each scenario, then the verdict matrix.

    `details` adds the intervals, the other statistics, the proofs and the origins of witnesses.
    """

    name: ClassVar[str] = "terminal"
    order: ClassVar[int] = 1

    details: bool = False

    def show(self, results: Results, terminal: Terminal) -> None:
        from execvote_plugins.reports import document, printing

        terminal.say(document.title(results), "bold")
        if results.scenarios and self.details:
            printing.scenarios_in_full(results, terminal)
        elif results.scenarios:
            printing.scenarios_in_brief(results, terminal)
        if results.axioms and self.details:
            printing.grounds(results, terminal)
        if results.axioms:
            if results.scenarios or self.details:
                terminal.say()
            printing.matrix(results, terminal)
