"""Opening CSV files and workbooks, the lists of nominees and members in them, and writing CSV.

`opening` gives a file's `sheet.Sheet`s: one for each sheet of a workbook, or for each separator
that a text file may have.
"""
