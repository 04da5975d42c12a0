"""From the ballots as they were cast to the election that is counted. Nothing here opens a file.

A format makes `raw.RawBallots`, and `selection` fits them to the `declaration`. Then
`cleaning.clean` joins the files (`joining`) to one `pile`, sets ballots aside (`voters`,
`repeats`), reads the names (`matching`, `draft`), and applies the `weights` and the `limits`. Each
step tells the `log` what it did and what it could not explain, and goes on: so one stop lists all.
"""
