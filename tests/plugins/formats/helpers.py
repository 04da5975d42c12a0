import csv
import io

import openpyxl

NOMINEES = {"Chair": ["Ada Roe", "Zoë Park", "Wu, Bo"], "Vice Chair": ["Cy Tan", "Di Low"]}
PAIRS = [(office, name) for office, names in NOMINEES.items() for name in names]
SMALL = "id,Chair,Vice Chair\n1,Ada Roe,Cy Tan\n2,Zoë Park,Di Low\n3,Ada Roe,\n"


def text(rows, separator=",", end="\n"):
    csv.writer(file := io.StringIO(), delimiter=separator, lineterminator=end).writerows(rows)
    return file.getvalue()


def approvals(reading):
    """{office: {candidate: approvals}}, in the declared order."""
    election, totals = reading.election, {}
    columns = election.slate.columns
    for (office, name), n in zip(
        columns, election.support(election.everyone, columns), strict=True
    ):
        totals.setdefault(office, {})[name] = n
    return totals


def warned(reading, *parts):
    """Whether one warning has all of `parts`."""
    return any(all(part in warning for part in parts) for warning in reading.warnings)


def workbook(**sheets):
    """An xlsx file with these sheets of rows."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(file := io.BytesIO())
    return file.getvalue()
