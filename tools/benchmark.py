"""Measures esilwars beside its peers, on one thread, and prints the table of docs/performance.md.

pip install -r tools/requirements.txt
python tools/benchmark.py

With R2WARS_CORPUS set, it also measures the r2con entries. Name parts to run only those: unicorn,
plain, exact, costs, samples, dear, commands, programs. These are run only if named: cache, contest,
server, playground, and evolve=OTHER, where OTHER is another build of the command.
"""

import json
import os
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

import exhaust_ma
from unicorn import unicorn_const, x86_const
from unicorn.unicorn_py3.unicorn import Uc, UcError

from commands_benchmark import commands
from usage import ESILWARS, ROOT, SPARRING, TARGET, entrants, measure

MIXED = ROOT / "tests/reference/mixed/sparring"
BENCH = ["cargo", "bench", "-q", "--bench", "rounds"]
REPEATS = 3
# The ratio of two short runs needs more.
RATIO_REPEATS = 9
ARENA, STACK, STACK_SIZE, STACK_MIDDLE = 1024, 0x100000, 0xF0000, 0x178000


def beside_peer(take: Callable[[], float]) -> tuple[float, float]:
    """A rate, and exhaust-ma's median just before and after it: a shared machine's speed drifts."""
    before = [exhaust_ma_rate() for _ in range(REPEATS)]
    rate = take()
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
        warrior = json.loads(
            subprocess.check_output([ESILWARS, "asm", path, "--json"], stderr=subprocess.DEVNULL)
        )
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


def plain_rate(name: str, folder: Path = SPARRING) -> float:
    """Runs one criterion benchmark, and reads its median."""
    with tempfile.TemporaryDirectory() as home:
        times = ["--warm-up-time", "0.5", "--measurement-time", "2"]
        command = [*BENCH, "--", *times, "--exact", f"rounds/{name}"]
        environment = os.environ | {"CRITERION_HOME": home, "ESILWARS_SET": str(folder)}
        subprocess.run(command, env=environment, capture_output=True, check=True)
        results = Path(home, "rounds", name, "new")
        count: int = json.loads((results / "benchmark.json").read_text())["throughput"]["Elements"]
        median = json.loads((results / "estimates.json").read_text())["median"]
        return count / float(median["point_estimate"]) * 1e9


def tournament(folder: Path, *flags: str) -> tuple[float, dict[str, Any]]:
    """The seconds of a whole command from start to exit, and its results."""
    usage = measure("tournament", folder, "--json", *flags)
    return usage.seconds, json.loads(usage.output)


def exact(folder: Path, threads: int = 1, with_out: bool = False) -> tuple[float, int]:
    """The seconds of an exact tournament, and the instructions that it covers."""
    with tempfile.TemporaryDirectory() as out:
        flags = ["--exact", f"--threads={threads}", *([f"--out={out}"] if with_out else [])]
        seconds, results = tournament(folder, *flags)
    return seconds, results["instructions"]


def exact_rate(folder: Path) -> float:
    seconds, covered = exact(folder)
    return covered / seconds


def gather(paths: Iterable[Path], folder: Path) -> Path:
    """Puts the warriors that assemble into a folder of their own, each program once."""
    folder.mkdir()
    seen = set()
    for number, path in enumerate(sorted(paths)):
        assembled = subprocess.run(
            [ESILWARS, "asm", path, "--json"], capture_output=True, check=False
        )
        warrior = json.loads(assembled.stdout) if assembled.returncode == 0 else None
        if warrior and (warrior["arch"], warrior["bytes"]) not in seen:
            seen.add((warrior["arch"], warrior["bytes"]))
            shutil.copy(path, folder / f"{number}.{warrior['arch']}.asm")
    return folder


def row(what: str, take: Callable[[], float]) -> None:
    rate, peer = beside_peer(take)
    print(f"| {what} | {rate / 1e6:.3g} | {peer / 1e6:.0f} | {rate / peer:.2g} |", flush=True)


def rates(parts: list[str], scratch: Path) -> None:
    sets = {"x86 sparring": SPARRING}
    seven = {"seven x86 sparring": gather(sorted(SPARRING.iterdir())[::9], scratch / "seven")}
    if corpus := os.environ.get("R2WARS_CORPUS"):
        sets["r2con"] = gather(Path(corpus).glob("examples/r2con*/**/*.asm"), scratch / "r2con")
        seven["r2con 2021, round 2"] = Path(corpus, "examples/r2con2021/round2")
    print("Rates are in millions of instructions a second.\n")
    print("| what | rate | exhaust-ma beside it | times that |\n|---|--:|--:|--:|")
    if "unicorn" in parts:
        row("Unicorn: x86 sparring", partial(unicorn_rate, SPARRING))
    if "plain" in parts:
        tags = sorted({path.suffixes[0][1:] for path in MIXED.iterdir()})
        others = {
            f"{tag} sparring": gather(MIXED.glob(f"*.{tag}.asm"), scratch / tag) for tag in tags
        }
        for name, folder in (sets | others).items():
            if len(list(folder.iterdir())) > 1:
                row(f"plain rounds: {name}", partial(plain_rate, "set", folder))
        for name, folder in sets.items():
            row(f"without native code: {name}", partial(plain_rate, "interpreted-set", folder))
    if "exact" in parts:
        for name, folder in (sets | seven).items():
            row(f"exact: {name}", partial(exact_rate, folder))


def costs(scratch: Path) -> None:
    """What threads save, and what a report and new code cost."""
    folder = gather(sorted(SPARRING.iterdir())[::5], scratch / "twelve")
    runs = [
        [exact(folder)[0], exact(folder, threads=2)[0], exact(folder, with_out=True)[0]]
        for _ in range(RATIO_REPEATS)
    ]
    print(f"\nTwo threads: {statistics.median(one / two for one, two, _ in runs):.2f} times one.")
    print(f"With --out: {statistics.median(out / one for one, _, out in runs):.2f} times as long.")
    for numbers in ["immediate", "offset-and-immediate", "address-and-immediate"]:
        slowdown = plain_rate(f"same-{numbers}") / plain_rate(f"new-{numbers}")
        print(f"A new {numbers.replace('-', ' ')} forever: {slowdown:.1f} times slower.")


def samples(scratch: Path) -> None:
    """An estimate beside the exact tournament that it stands for."""
    folder = gather(sorted(SPARRING.iterdir())[:48:2], scratch / "twenty-four")
    whole, truth = tournament(folder, "--exact", "--threads=1")
    ranks = {line["name"]: line["rank"] for line in truth["standings"]}
    runs = [tournament(folder, "--samples=1000", "--threads=1", f"--seed={n}") for n in range(5)]
    off = max(abs(row["rank"] - ranks[row["name"]]) for _, run in runs for row in run["standings"])
    gain = whole / statistics.median(seconds for seconds, _ in runs)
    print(f"\n1,000 samples, {len(ranks)} entrants: {gain:.1f} times quicker, ranks within {off}.")


def dear(scratch: Path) -> None:
    """Each of the warriors that cost most, against dwarf, beside an ordinary pair."""

    def seconds(warrior: Path) -> float:
        pair = ["odds", str(warrior), str(ROOT / "warriors/dwarf.x86-32.asm"), "--threads=1"]
        return statistics.median(measure(*pair).cpu_seconds for _ in range(REPEATS))

    ordinary = seconds(ROOT / "warriors/carpet.x86-32.asm")
    print(f"\nCarpet against dwarf takes {ordinary:.3f} s.\n")
    print("| against dwarf | seconds | times that |\n|---|--:|--:|")
    for path in sorted((ROOT / "benches/dear").iterdir()):
        taken = seconds(path)
        print(f"| {path.name} | {taken:.2f} | {taken / ordinary:.0f} |", flush=True)


def cache(scratch: Path) -> None:
    """An exact tournament, and then the same with one more entrant."""
    runs = [
        measure(
            *("tournament", "--exact", "--threads=1"),
            entrants(count, scratch / "growing"),
            cache=scratch / "cache",
        ).cpu_seconds
        for count in (100, 101, 101)
    ]
    print(f"\n100 entrants: {runs[0]:.1f} s. One more: {runs[1] / runs[0]:.1%} of that.", end=" ")
    print(f"The same again: {runs[2]:.2f} s.")


def contest(scratch: Path) -> None:
    for count, flag in [(1000, "--seed=1"), (200, "--exact")]:
        usage = measure("tournament", entrants(count, scratch / str(count)), flag, "--threads=1")
        print(f"{count} with {flag}: {usage.cpu_seconds:.0f} s, {usage.peak_megabytes:.0f} MB.")


def server(scratch: Path) -> None:
    subprocess.run(["cargo", "build", "-q", "--release", "-p", "esilwars-server"], check=True)
    script, program = ROOT / "server/tests/speed.py", TARGET / "release/esilwars-server"
    players = entrants(201, scratch / "players")
    subprocess.run([sys.executable, script, program, ESILWARS, players], check=True)


def playground(scratch: Path) -> None:
    module = subprocess.check_output([ROOT / "tools/wasm", "--release"], text=True).strip()
    subprocess.run(["node", ROOT / "web/engine/benchmark.js", module, SPARRING], check=True)


def evolve(scratch: Path, other: Path) -> None:
    """Improves dwarf against the sparring set for the same time, with this build and another."""
    print("\n| build | candidates a second | won against the held-out |\n|---|--:|--:|")
    seconds, runs = 20, {ESILWARS: list[Any](), other: list[Any]()}
    for seed in range(5):
        for build, results in runs.items():
            command = [str(build), "evolve", "warriors/dwarf.x86-32.asm", f"--against={SPARRING}"]
            command += [f"--time={seconds}", f"--seed={seed}", "--threads=1", "--json"]
            command += [f"--out={tempfile.mkdtemp(dir=scratch)}"]
            results.append(json.loads(subprocess.check_output(command, stderr=subprocess.DEVNULL)))
    for build, results in runs.items():
        rate = statistics.mean(run["candidates"] for run in results) / seconds
        won = ", ".join(f"{run['best']['held_out']['won']:.1%}" for run in results)
        print(f"| {build} | {rate:.0f} | {won} |")


def programs(scratch: Path) -> None:
    """Builds the Python package into `scratch`, and times it and `batch`."""
    example = [
        "cargo",
        "build",
        "-q",
        "--release",
        "-p",
        "esilwars-api",
        "--example",
        "rounds_alone",
    ]
    subprocess.run(example, check=True)
    install = [sys.executable, "-m", "pip", "install", "-q", f"--target={scratch}/python"]
    subprocess.run([*install, str(ROOT / "python")], check=True)
    script, alone = ROOT / "tools/programs_benchmark.py", TARGET / "release/examples/rounds_alone"
    environment = os.environ | {"PYTHONPATH": f"{scratch}/python"}
    subprocess.run([sys.executable, script, ESILWARS, alone], env=environment, check=True)


def main() -> None:
    usual = [costs, samples, dear, commands, programs]
    by_name: dict[str, Callable[[Path], None]]
    by_name = {part.__name__: part for part in [*usual, cache, contest, server, playground]}
    rate_parts = ["unicorn", "plain", "exact"]
    parts = sys.argv[1:] or rate_parts + [part.__name__ for part in usual]
    for part in parts:
        if part.startswith("evolve="):
            by_name[part] = partial(evolve, other=Path(part.removeprefix("evolve=")).resolve())
    if unknown := set(parts) - {*rate_parts, *by_name}:
        sys.exit(f"there is no part called {unknown.pop()}")
    os.chdir(ROOT)
    subprocess.run(["cargo", "build", "-q", "--release"], check=True)
    if {"plain", "costs"} & set(parts):
        subprocess.run([*BENCH, "--no-run"], check=True)
    with tempfile.TemporaryDirectory() as scratch:
        if set(rate_parts) & set(parts):
            rates(parts, Path(scratch))
        for part in parts:
            if part in by_name:
                by_name[part](Path(scratch))


if __name__ == "__main__":
    main()
