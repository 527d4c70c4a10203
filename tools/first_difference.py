"""Plays reference rounds, and stops each at the first instruction that differs from its trace.

    python tools/first_difference.py TRACES.tsv.gz [--only SET:ID]

A trace row is: set, id, tick, warrior, ip, changed registers, changed arena bytes. The r2con
rounds need R2WARS_CORPUS. The exit status is 1 if any round differs.
"""

import argparse
import csv
import gzip
import json
import os
import subprocess
from collections import defaultdict
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
REFERENCE = ROOT / "tests" / "reference"
ARENA_SIZE = 1024

Row = dict[str, str]


def esilwars(binary: Path, *arguments: str) -> Any:
    done = subprocess.run([binary, *arguments, "--json"], capture_output=True, check=True)
    return json.loads(done.stdout)


def compared(name: str) -> bool:
    """The traces leave out special registers, and the next row shows the instruction pointer."""
    return name[0] in "er" and name not in ("eip", "rip", "es")


def first_difference(binary: Path, folder: Path, round_: Row, expected: list[Row]) -> str | None:
    files = [str(folder / round_[side]) for side in "ab"]
    addresses = [round_[f"address_{side}"] for side in "ab"]
    played = esilwars(binary, "battle", *files, "--at", ",".join(addresses), "--trace")["rounds"][0]
    ours = bytearray(ARENA_SIZE + 64)
    for file, address in zip(files, addresses, strict=True):
        code = bytes.fromhex(esilwars(binary, "asm", file)["bytes"])
        ours[int(address) : int(address) + len(code)] = code
    theirs = bytearray(ours)
    for index, (step, row) in enumerate(zip(played["trace"], expected, strict=False)):
        where = f"tick {step['tick']}, `{step['text']}` ({step['bytes']})"
        if (step["tick"], step["address"]) != (int(row["tick"]), int(row["ip"], 16)):
            return f"{where}: the reference is at {row['ip']} on tick {row['tick']}"
        if index + 1 == len(expected) and round_["winner"] != "-":
            break
        pairs = (word.replace("rflags", "eflags").split("=") for word in row["registers"].split())
        registers = {name: int(value, 16) for name, value in pairs if compared(name)}
        changed = {name: value for name, value in step["registers"].items() if compared(name)}
        if changed != registers:
            return f"{where}: changed {changed}, and the reference {registers}"
        for write in (write for write in step["writes"] if write["address"] < ARENA_SIZE):
            data = bytes.fromhex(write["bytes"])
            ours[write["address"] : write["address"] + len(data)] = data
        for start, digits in (word.split(":") for word in row["writes"].split()):
            data = bytes.fromhex(digits)
            theirs[int(start, 16) : int(start, 16) + len(data)] = data
        if ours != theirs:
            return f"{where}: wrote {step['writes']}, and the reference {row['writes']}"
    cause = played["deaths"][0]["cause"] if played["deaths"] else "-"
    if (played["ticks"], cause) != (int(round_["tick"]), round_["cause"]):
        return (
            f"ends by {cause} on tick {played['ticks']}, not {round_['cause']} on {round_['tick']}"
        )
    return None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("traces", type=Path)
    parser.add_argument("--only", help="one round, such as sparring:12")
    parser.add_argument("--binary", type=Path, default=ROOT / "target" / "release" / "esilwars")
    arguments = parser.parse_args()
    traces: dict[str, list[Row]] = defaultdict(list)
    with gzip.open(arguments.traces, "rt", encoding="utf-8") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            traces[f"{row['set']}:{row['id']}"].append(row)
    folders = {"sparring": str(REFERENCE / "sparring"), "r2con": os.environ.get("R2WARS_CORPUS")}
    played = differing = 0
    with (REFERENCE / "rounds.tsv").open(encoding="utf-8") as file:
        for round_ in csv.DictReader(file, delimiter="\t"):
            name, folder = f"{round_['set']}:{round_['id']}", folders[round_["set"]]
            if folder is None or arguments.only not in (None, name):
                continue
            played += 1
            if difference := first_difference(arguments.binary, Path(folder), round_, traces[name]):
                differing += 1
                print(f"{name}: {difference}")
    print(f"{differing} of {played} rounds differ")
    raise SystemExit(differing > 0)


if __name__ == "__main__":
    main()
