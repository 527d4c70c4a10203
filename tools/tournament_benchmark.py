"""Time and peak memory of official tournaments of 100 and 1,000 entrants. Needs Unix."""

import os
import subprocess
import sys
import tempfile
import time
from itertools import cycle
from pathlib import Path

SPARRING = Path(__file__).parent.parent / "tests/reference/sparring"


def measure(binary: str, entrants: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for number, source in zip(range(entrants), cycle(sorted(SPARRING.iterdir()))):
            # A last word that differs, so that no two entrants have the same bytes.
            text = f"{source.read_text()}\ndw {number}\n"
            Path(folder, f"{number}-{source.name}").write_text(text)
        start = time.perf_counter()
        command = [binary, "tournament", folder]
        child = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
        assert child.stdout is not None
        summary = child.stdout.read().partition("\n")[0]
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
    if status:
        sys.exit("the tournament failed")
    peak = usage.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10)
    cpu = usage.ru_utime + usage.ru_stime
    print(f"{entrants} entrants: {seconds:.2f} s, {cpu:.2f} s of CPU, {peak:.0f} MB")
    print(f"  {summary}")


if __name__ == "__main__":
    for size in (100, 1000):
        measure(sys.argv[1] if sys.argv[1:] else "target/release/esilwars", size)
