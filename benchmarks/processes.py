"""Measures a job in a process of its own."""

import os
import subprocess
import sys
import time


def measure(*arguments: object, is_quiet: bool = True) -> tuple[float, float]:
    """The seconds and peak gigabytes of a Python process."""
    start, sink = time.perf_counter(), subprocess.DEVNULL if is_quiet else None
    process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=sink, stderr=sink)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"A job failed: {arguments}")
    return time.perf_counter() - start, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
