import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def checkout(monkeypatch):
    """Runs the test from the repository's root, which has `networks/`."""
    monkeypatch.chdir(ROOT)
    return ROOT


@pytest.fixture(scope="session")
def command():
    """Runs the binary that GRIDREL names, or else the package's own command, and gives what it printed."""
    program = [os.environ["GRIDREL"]] if "GRIDREL" in os.environ else [sys.executable, "-m", "gridrel"]
    return lambda *words: subprocess.run([*program, *words], capture_output=True, check=True).stdout.decode()
