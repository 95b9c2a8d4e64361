"""What the tests share. python/tests/run sets SOURCE and STIFFC."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import unittest
import warnings
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

SOURCE = Path(os.environ["SOURCE"])
EXAMPLES = SOURCE / "examples"

# x = a*exp(-k*t), with a = 3.
DECAY = "par k = 2\nx' = -k*x\ninit x = 3\n@ total = 1, rtol = 1e-9"

# x = 1/(1/a - t) has a pole at t = 1/a.
BLOW_UP = "x' = x^2\ninit x = 1\n@ total = 2"

# This would take hours.
ENDLESS = "par w = 1\nx' = w*y\ny' = -w*x\ninit x = 1\n@ total = 1e10"


class Case(unittest.TestCase):
    """Each test has a folder of its own, and fails on any warning that it does not expect."""

    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(folder.name)
        warnings.simplefilter("error")

    def assert_close(self, actual: ArrayLike, expected: ArrayLike, rtol: float = 1e-6) -> None:
        self.assertEqual(np.shape(actual), np.shape(expected))
        np.testing.assert_allclose(np.array(actual, float), np.array(expected, float), rtol)


def run_python(script: str, **environment: str) -> str:
    """What the script prints, in a process of its own."""
    return subprocess.run(
        [sys.executable, "-W", "error", "-c", script],
        env={**os.environ, **environment},
        stdout=subprocess.PIPE,
        check=True,
        text=True,
        timeout=60,
    ).stdout


def run_command(*arguments: str) -> list[list[str]]:
    """The cells of the table that the stiffc command prints."""
    output = subprocess.check_output([os.environ["STIFFC"], *arguments], text=True)
    return [line.split(",") for line in output.splitlines()]
