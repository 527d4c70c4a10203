"""Measures esilwars beside its peers, on one thread, and prints the table of docs/performance.md.

pip install -r tools/requirements.txt
python tools/benchmark.py

With R2WARS_CORPUS set, it also measures the r2con warriors.
"""

import csv
import json
import os
import random
import shutil
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import exhaust_ma
from unicorn import unicorn_const, x86_const
from unicorn.unicorn_py3.unicorn import Uc, UcError

ROOT = Path(__file__).resolve().parent.parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"))
ESILWARS = TARGET / "release" / "esilwars"
BENCH = ["cargo", "bench", "-q", "--bench", "rounds"]
REPEATS = 3
ARENA, STACK, STACK_SIZE, STACK_MIDDLE = 1024, 0x100000, 0xF0000, 0x178000


def beside_peer(measure: Callable[[], float]) -> tuple[float, float]:
    """A rate, and exhaust-ma's median just before and after it: a shared machine's speed drifts."""
    before = [exhaust_ma_rate() for _ in range(REPEATS)]
    rate = measure()
    return rate, statistics.median(before + [exhaust_ma_rate() for _ in range(REPEATS)])


def exhaust_ma_rate() -> float:
    settings = exhaust_ma.CoreSettings()
    rounds = 1000
    with exhaust_ma.Core(settings) as core:
        source = ["org start", "start mov.i $0, $1", "end"]
        imps = [exhaust_ma.Warrior.from_lines(settings, source) for _ in range(2)]
        start = time.perf_counter()
        for _ in range(rounds):
            core.load_warriors(imps)
            if core.run().dead:
                raise SystemExit("an imp died, so the count of instructions is unknown")
        return rounds * 2 * int(settings.max_cycles) / (time.perf_counter() - start)


def unicorn_rate(folder: Path) -> float:
    """Steps each warrior alone. It leaves out the turns and checks that an engine would add."""
    steps, seconds, places = 0, 0.0, random.Random(1)
    for path in sorted(folder.iterdir()):
        warrior = json.loads(subprocess.check_output([ESILWARS, "asm", path, "--json"]))
        code, wide = bytes.fromhex(warrior["bytes"]), warrior["arch"] == "x86-64"
        names = ("RIP", "RSP", "RBP") if wide else ("EIP", "ESP", "EBP")
        ip, sp, bp = (getattr(x86_const, f"UC_X86_REG_{name}") for name in names)
        mode = unicorn_const.UC_MODE_64 if wide else unicorn_const.UC_MODE_32
        cpu = Uc(unicorn_const.UC_ARCH_X86, mode)
        cpu.mem_map(0, 0x1000)
        cpu.mem_map(STACK, STACK_SIZE)
        address = places.randrange(0, ARENA - len(code), 4)
        cpu.mem_write(address, code)
        cpu.reg_write(sp, STACK_MIDDLE + address)
        cpu.reg_write(bp, STACK_MIDDLE)
        start = time.perf_counter()
        try:
            for _ in range(300):
                steps += 1
                cpu.emu_start(address, ARENA, count=1)
                address = cpu.reg_read(ip)
        except UcError:
            pass
        seconds += time.perf_counter() - start
    return steps / seconds


def plain_rate(name: str) -> float:
    """Runs one criterion benchmark, and reads its median."""
    with tempfile.TemporaryDirectory() as home:
        command = [*BENCH, "--", "--warm-up-time", "1", "--exact", f"rounds/{name}"]
        environment = os.environ | {"CRITERION_HOME": home}
        subprocess.run(command, cwd=ROOT, env=environment, stdout=subprocess.DEVNULL, check=True)
        results = Path(home, "rounds", name, "new")
        count: int = json.loads((results / "benchmark.json").read_text())["throughput"]["Elements"]
        median = json.loads((results / "estimates.json").read_text())["median"]
        return count / float(median["point_estimate"]) * 1e9


def exact_rate(folder: Path, threads: int = 1, processes: int = 1) -> float:
    """Covered instructions a second of whole commands, from start to exit."""
    command = [
        str(ESILWARS),
        "tournament",
        str(folder),
        "--exact",
        "--json",
        f"--threads={threads}",
    ]
    with tempfile.TemporaryDirectory() as caches:
        # An empty cache for each, so that none resumes another's finished pairs.
        homes = [os.environ | {"XDG_CACHE_HOME": f"{caches}/{n}"} for n in range(processes)]
        start = time.perf_counter()
        running = [subprocess.Popen(command, stdout=subprocess.PIPE, env=home) for home in homes]
        covered: int = sum(json.loads(each.communicate()[0])["instructions"] for each in running)
        return covered / (time.perf_counter() - start)


def gather(name: str, source: Path, folder: Path) -> Path:
    """Copies one set of the reference's warriors into a folder of its own."""
    folder.mkdir()
    with (ROOT / "tests/reference/warriors.tsv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["set"] == name]
    for number, row in enumerate(rows):
        shutil.copy(source / row["path"], folder / f"{number}.x86-{row['bits']}.asm")
    return folder


def main() -> None:
    subprocess.run(["cargo", "build", "-q", "--release"], cwd=ROOT, check=True)
    subprocess.run([*BENCH, "--no-run"], cwd=ROOT, check=True)
    sources = {"sparring": ROOT / "tests/reference/sparring"}
    if corpus := os.environ.get("R2WARS_CORPUS"):
        sources["r2con"] = Path(corpus)
    print("Rates are in millions of instructions a second.\n")
    print("| what | rate | exhaust-ma beside it | times that | times Unicorn |")
    print("|---|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as scratch:
        folders = {name: gather(name, at, Path(scratch, name)) for name, at in sources.items()}
        for name, folder in folders.items():
            stepped = unicorn_rate(folder)
            print(f"| {name}: Unicorn | {stepped / 1e6:.2g} | | | 1 |")
            for what, measure in (
                ("plain rounds", partial(plain_rate, name)),
                ("exact, covered", partial(exact_rate, folder)),
            ):
                rate, peer = beside_peer(measure)
                cells = f"{rate / 1e6:.0f} | {peer / 1e6:.0f} | {rate / peer:.2f}"
                print(f"| {name}: {what} | {cells} | {rate / stepped:,.0f} |")
        # A third of the warriors is enough to show how it scales.
        for index, path in enumerate(sorted(folders["sparring"].iterdir())):
            if index % 3:
                path.unlink()
        alone = exact_rate(folders["sparring"])
        threads = exact_rate(folders["sparring"], threads=2) / alone
        processes = exact_rate(folders["sparring"], processes=2) / alone
    print(f"\nTwo threads: {threads:.2f} times one. Two processes: {processes:.2f} times one.")
    slowdown = plain_rate("same-code") / plain_rate("new-code")
    print(f"New code forever: {slowdown:.0f} times slower.")


if __name__ == "__main__":
    main()
