"""From the ballots as they were cast to the election that is counted. Nothing here opens a file.

A format makes `raw.RawBallots`, and `selection` fits them to the `declaration`. Then
`cleaning.clean` joins the files (`joining`), sets ballots aside (`voters`), reads the names
(`matching`, `draft`), and applies the `weights` and the `limits`. Each step tells a
`log.ReadingLog` what it did and what it could not explain, and goes on: so one stop lists it all.
"""
