"""The tables and the counter-examples as LaTeX."""

from typing import ClassVar

import attrs

from execvote import Results


@attrs.frozen
class Latex:
    """Write the tables and the matrix to matrices.tex, and counter-examples to witnesses.tex."""

    name: ClassVar[str] = "latex"

    def files(self, results: Results) -> dict[str, str]:
        from execvote_plugins.reports import document
        from execvote_plugins.reports.tex_matrices import add_table
        from execvote_plugins.reports.tex_tables import TexFile
        from execvote_plugins.reports.tex_witness import add_witness
        from execvote_plugins.reports.wording import with_options

        matrices = TexFile(document.title(results))
        for section in document.sections(results):
            matrices.heading(section.title)
            for table in section.tables:
                scenario = f"{section.title}. " * table.figures
                add_table(matrices, table, scenario + table.caption)
            for mark, note in section.notes:
                matrices.note(f"{mark} {note}")
        files = {"matrices.tex": matrices.text()}
        if results.evidence:
            witnesses = TexFile(f"Counter-examples of {document.title(results)}")
            for evidence in results.evidence.values():
                add_witness(witnesses, evidence, with_options(results, evidence.axiom))
            files["witnesses.tex"] = witnesses.text()
        return files
