"""Figures for a paper.

`sweeps` and `panels` turn results into plain values to draw. `drawing` and `files` need
matplotlib, and know nothing of rules or scenarios.
"""
