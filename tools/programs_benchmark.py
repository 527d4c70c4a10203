"""What a score costs through `batch` and Python, over what its rounds cost inside the engine.

`tools/benchmark.py programs` builds what this needs, and runs it with the package installed.
All of it is on one thread. Every candidate is new, so each is assembled in the time measured.
"""

import json
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from itertools import count
from pathlib import Path

import esilwars

WARRIORS = Path(__file__).resolve().parent.parent / "warriors"
FIELD = esilwars.load_field(*sorted(WARRIORS.glob("*.x86-*.asm"))[:10])
REPEATS = 9
# The candidate's file, its samples against each opponent, and how many candidates are timed at once.
CASES = [("dwarf", 100, 60), ("imp", 100, 60), ("dwarf", 4, 200), ("dwarf", 10_000, 1)]


def requests(sources: list[str], samples: int, deaths: bool) -> list[str]:
    field = [{"name": one.name, "arch": one.arch, "source": one.source} for one in FIELD]
    keys = {"op": "score", "field": field, "samples": samples, "deaths": deaths}
    return [json.dumps(keys | {"warrior": {"arch": "x86-32", "source": one}}) for one in sources]


def launch(*command: str) -> subprocess.Popen[bytes]:
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)


def converse(process: subprocess.Popen[bytes], line: str) -> bytes:
    assert process.stdin and process.stdout
    process.stdin.write(line.encode() + b"\n")
    process.stdin.flush()
    answer: bytes = process.stdout.readline()
    return answer


def in_engine(process: subprocess.Popen[bytes], sources: list[str], samples: int) -> float:
    return float(converse(process, f"[{','.join(requests(sources, samples, False))}]"))


def by_batch(
    process: subprocess.Popen[bytes], sources: list[str], samples: int, deaths: bool
) -> float:
    """It waits for each answer before it asks again."""
    lines = requests(sources, samples, deaths)
    start = time.perf_counter()
    for line in lines:
        if b'"points"' not in (answer := converse(process, line)):
            sys.exit(answer.decode())
    return time.perf_counter() - start


def by_score(sources: list[str], samples: int, deaths: bool) -> float:
    start = time.perf_counter()
    for source in sources:
        esilwars.score(esilwars.assemble(source, "x86-32"), FIELD, samples, deaths=deaths)
    return time.perf_counter() - start


def by_score_many(sources: list[str], samples: int, deaths: bool) -> float:
    start = time.perf_counter()
    candidates = [esilwars.assemble(source, "x86-32") for source in sources]
    esilwars.score_many(candidates, FIELD, samples, deaths=deaths)
    return time.perf_counter() - start


def main(command: str, rounds_alone: str) -> None:
    esilwars.set_threads(1)
    serial = count()
    print("\n| candidate | samples | deaths | in the engine | `batch` | `score` | `score_many` |")
    print("|---|--:|---|--:|--:|--:|--:|")
    with launch(command, "batch", "--threads=1") as batch, launch(rounds_alone) as engine:
        ways: list[Callable[[list[str], int, bool], float]]
        ways = [partial(by_batch, batch), by_score, by_score_many]
        for name, samples, candidates in CASES:
            source = (WARRIORS / f"{name}.x86-32.asm").read_text()
            for deaths in (True, False):
                runs: list[list[tuple[float, float]]] = []
                for _ in range(REPEATS):
                    runs.append([])
                    for way in ways:
                        sources = [f"{source}\ndd {next(serial)}" for _ in range(candidates)]
                        runs[-1].append(
                            (way(sources, samples, deaths), in_engine(engine, sources, samples))
                        )
                alone = statistics.median(inside for run in runs for _, inside in run) / candidates
                ratios = [
                    statistics.median(whole / inside for whole, inside in way) for way in zip(*runs)
                ]
                cells = [name, samples, "yes" if deaths else "no", f"{alone * 1e3:.2f} ms"]
                print(
                    "|",
                    " | ".join(map(str, cells + [f"{ratio:.2f}" for ratio in ratios])),
                    "|",
                    flush=True,
                )


if __name__ == "__main__":
    main(*sys.argv[1:])
