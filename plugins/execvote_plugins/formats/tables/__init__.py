"""Reading a table by what is declared of its election. See docs/ballot-files.md.

`header` finds the row that gives the offices their columns, as `placing` reads its titles. `rows`
sets aside what is no ballot, `columns` accounts for the bookkeeping and `offices` for all other
columns, and `cells` reads an office's columns as names. `matcher` takes these steps in turn, and
`long` those of a long table. What a form tool or a voting machine does its own way is its preset.
"""
