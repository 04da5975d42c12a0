"""The printable pages: the ballot paper, the result and the declaration.

See docs/count-records.md. They load Jinja, so import them only when a page is asked for.
"""
