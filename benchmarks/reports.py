"""`labcore report` on the whole course, in parallel and one notebook at a time."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator

from benchmarks.measure import NOTEBOOKS, line, seconds


def report(*flags: str) -> float:
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "labcore", "report", *map(str, NOTEBOOKS), "--out", out]
        return seconds(lambda: subprocess.run([*command, *flags], check=True, capture_output=True))


def run() -> Iterator[str]:
    # Parallel first, so that anything left to compile counts against it.
    yield line(f"All {len(NOTEBOOKS)} reports", report(), "`--jobs 1`", report("--jobs", "1"), 0.65)
