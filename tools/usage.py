"""What a command costs in time and memory. Needs Unix."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass


@dataclass
class Usage:
    output: str
    seconds: float
    cpu_seconds: float
    peak_megabytes: float


def measure(*arguments: str) -> Usage:
    """Runs the esilwars that the script was given, or else the release build."""
    command = [sys.argv[1] if sys.argv[1:] else "target/release/esilwars", *arguments]
    start = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
    assert child.stdout is not None
    output = child.stdout.read()
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"{' '.join(command)} failed")
    peak = usage.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10)
    return Usage(output, time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak)
