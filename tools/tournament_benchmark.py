"""Time and peak memory of official tournaments of 100 and 1,000 entrants. Needs Unix."""

import tempfile
from itertools import cycle
from pathlib import Path

from usage import measure

SPARRING = Path(__file__).parent.parent / "tests/reference/sparring"


def report(entrants: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for number, source in zip(range(entrants), cycle(sorted(SPARRING.iterdir()))):
            # A last word that differs, so that no two entrants have the same bytes.
            text = f"{source.read_text()}\ndw {number}\n"
            Path(folder, f"{number}-{source.name}").write_text(text)
        usage = measure("tournament", folder)
    times = f"{usage.seconds:.2f} s, {usage.cpu_seconds:.2f} s of CPU"
    print(f"{entrants} entrants: {times}, {usage.peak_megabytes:.0f} MB")
    print(f"  {usage.output.splitlines()[0]}")


if __name__ == "__main__":
    for size in (100, 1000):
        report(size)
