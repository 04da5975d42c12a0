"""What a workbook holds that its cells' values do not show."""

import csv
import io
import zipfile

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

from tests.plugins.formats.helpers import PAIRS, SMALL, approvals, workbook

STRUCK = InlineFont(strike=True)


def book(change):
    made = openpyxl.load_workbook(io.BytesIO(workbook(S=list(csv.reader(SMALL.splitlines())))))
    change(made["S"])
    made.save(file := io.BytesIO())
    return file.getvalue()


def ods(*rows):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "style")
    )
    table = f'<table:table table:name="S">{"".join(rows)}</table:table>'
    line = '<style:text-properties style:text-line-through-style="solid"/>'
    body = f'<office:automatic-styles><style:style style:name="struck">{line}</style:style>'
    body += "</office:automatic-styles>"
    body += f"<office:body><office:spreadsheet>{table}</office:spreadsheet></office:body>"
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml", f"<office:document-content {spaces}>{body}</office:document-content>"
        )
    return file.getvalue()


def row(word="", cell="", repeated=1):
    kind, content = ('office:value-type="string"', f"<text:p>{word}</text:p>") if word else ("", "")
    return (
        f'<table:table-row table:number-rows-repeated="{repeated}">'
        f"<table:table-cell {kind} {cell}>{content}</table:table-cell></table:table-row>"
    )


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (book(lambda sheet: sheet.merge_cells("B2:B3")), "row 3"),
        (book(lambda sheet: sheet.cell(3, 2, "#REF!")), "B3"),
        (book(lambda sheet: sheet.cell(3, 2, "=B2")), "B3"),
        (book(lambda sheet: setattr(sheet["B3"], "font", Font(strike=True))), "B3"),
        (book(lambda sheet: sheet.cell(3, 2, CellRichText(TextBlock(STRUCK, "Al;"), "Bo"))), "B3"),
        (ods(row("Chair"), row("Ada"), row("Ben", 'table:style-name="struck"')), "A3"),
        (book(lambda sheet: sheet.cell(1_000_000, 40, "x")), "stray cells"),
        (ods(row("Chair"), row("Ada", 'table:number-rows-spanned="2"'), row()), "merged"),
        (ods(row("Chair"), row("Ada"), row(cell='table:formula="of:=[.A2]"')), "A3"),
        (ods(row("Chair"), row(repeated=3_000_000), row("x")), "stray cells"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_workbooks_cells_that_would_pass_for_empty(stop, content, cause):
    assert cause in stop(content, "b.xlsx")


def test_a_nominee_who_is_struck_through_does_not_quietly_stand(read, stop, write):
    nominees = openpyxl.load_workbook(io.BytesIO(workbook(S=[["Office", "Candidate"], *PAIRS])))
    nominees["S"].merge_cells("A2:A4")
    nominees.save(path := write("n.xlsx", b""))
    assert read(SMALL, nominees="n.xlsx").election.voters == 3
    nominees["S"]["B3"].font = Font(strike=True)
    nominees.save(path)
    assert "struck" in stop(SMALL, nominees="n.xlsx")


def test_a_shared_text_that_is_partly_struck_stops(stop):
    plain, changed = zipfile.ZipFile(io.BytesIO(book(lambda _: None))), io.BytesIO()
    runs = b"<r><rPr><strike/></rPr><t>Al;</t></r><r><t>Di Low</t></r>"
    with zipfile.ZipFile(changed, "w") as archive:
        for name in plain.namelist():
            archive.writestr(name, plain.read(name).replace(b"<t>Di Low</t>", runs))
    assert "C3" in stop(changed.getvalue(), "b.xlsx")


def test_struck_text_that_is_not_read_stops_nothing(read, declared):
    def change(sheet):
        sheet.parent.create_sheet("To do").cell(1, 1, "Book a room").font = Font(strike=True)
        sheet["C4"].font = Font(strike=True)

    assert read(book(change), "b.xlsx", **declared).election.voters == 3


def test_repeated_rows_of_an_ods_file_all_count(read):
    content = ods(row("Chair"), row("Ada", repeated=3), row("Ben"), row(repeated=1_000_000))
    assert approvals(read(content, "b.ods")) == {"Chair": {"Ada": 3, "Ben": 1}}
