"""What a run of the release build costs in time and memory. Needs Unix."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()
ESILWARS = TARGET / "release" / "esilwars"
SPARRING = ROOT / "tests/reference/sparring"


@dataclass
class Usage:
    output: str
    seconds: float
    cpu_seconds: float
    peak_megabytes: float


def measure(*arguments: str | Path, cache: Path | None = None, stdin: str = "") -> Usage:
    """Runs the command from start to exit. Unless `cache` is given, no pair is cached at first."""
    command = [str(ESILWARS), *map(str, arguments)]
    with (
        tempfile.TemporaryDirectory() as empty,
        tempfile.TemporaryFile("w+") as given,
        tempfile.TemporaryFile("w+") as output,
        tempfile.TemporaryFile("w+") as notes,
    ):
        given.write(stdin)
        given.seek(0)
        environment = os.environ | {"XDG_CACHE_HOME": str(cache or empty)}
        environment.pop("ESILWARS_NO_CACHE", None)
        start = time.perf_counter()
        child = subprocess.Popen(command, stdin=given, stdout=output, stderr=notes, env=environment)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        output.seek(0)
        notes.seek(0)
        if status:
            sys.exit(f"{' '.join(command)[:200]} failed: {notes.read()}")
        peak = usage.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10)
        return Usage(output.read(), seconds, usage.ru_utime + usage.ru_stime, peak)


def entrants(count: int, folder: Path) -> Path:
    """The sparring warriors again and again, each with a last word of its own."""
    folder.mkdir(exist_ok=True)
    for number, source in zip(range(count), cycle(sorted(SPARRING.iterdir()))):
        (folder / f"{number}-{source.name}").write_text(f"{source.read_text()}\ndw {number}\n")
    return folder
