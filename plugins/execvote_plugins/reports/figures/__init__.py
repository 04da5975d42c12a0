"""Figures for a paper.

`sweeps` and `panels` turn results into the plain values of `plots`. `drawing` and `files`
need matplotlib, and know nothing of rules or scenarios.
"""
