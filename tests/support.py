"""Paths and seeded random elections that the tests share."""

import os
from importlib.util import find_spec
from pathlib import Path

import pytest

from execvote.testing import random_allocation, random_election

__all__ = [
    "ELECTIONS",
    "ROOT",
    "SHARED",
    "SPECS",
    "needs_shared",
    "needs_solver",
    "random_allocation",
    "random_election",
    "slow",
]

ROOT = Path(__file__).parent.parent
ELECTIONS = ROOT / "contrib" / "elections"
SPECS = ROOT / "contrib" / "specs"
SHARED = ROOT.parent / "shared"

needs_shared = pytest.mark.skipif(not (SHARED / "data").is_dir(), reason="no real ballots here")
needs_solver = pytest.mark.skipif(not find_spec("ortools"), reason="OR-Tools is not installed")
slow = pytest.mark.skipif(not os.environ.get("EXECVOTE_TEST_SLOW"), reason="takes many seconds")
