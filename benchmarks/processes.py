"""Measures a job in a process of its own."""

import subprocess
import sys
import tempfile
import time

# A child's peak memory starts at its parent's, so a small process stands between.
_WATCHER = """
import resource, subprocess, sys
status = subprocess.call(sys.argv[2:])
open(sys.argv[1], "w").write(str(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss))
sys.exit(status)
"""


def measure(*arguments: object, is_quiet: bool = True) -> tuple[float, float]:
    """The seconds and peak gigabytes of a Python process."""
    return measure_command(sys.executable, *arguments, is_quiet=is_quiet)


def measure_command(*command: object, is_quiet: bool = True) -> tuple[float, float]:
    with tempfile.NamedTemporaryFile("r") as peak:
        start = time.perf_counter()
        watched = [sys.executable, "-S", "-c", _WATCHER, peak.name, *map(str, command)]
        done = subprocess.run(watched, capture_output=is_quiet, text=True)
        if done.returncode:
            raise SystemExit(f"A job failed: {command}\n{done.stderr or ''}")
        return time.perf_counter() - start, int(peak.read()) * (1 if sys.platform == "darwin" else 1024) / 1e9
