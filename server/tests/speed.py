"""Times the server's ranking beside the command's, a late entry's first place, and each route.

usage: speed.py ESILWARS_SERVER ESILWARS FOLDER

FOLDER has the warriors. `tools/benchmark.py server` runs it with 201. It needs Linux.
"""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from running import Server, running

SETTINGS = 'cpu = "r2wars"'


def draft(file: Path) -> dict[str, Any]:
    return {
        "name": file.name.split(".")[0],
        "arch": file.suffixes[0][1:],
        "source": file.read_text(),
    }


def enter(server: Server, file: Path) -> tuple[int, str]:
    """A new player's entry and key."""
    token = server.post("players", {"name": f"player {file.name.split('-')[0]}"})["token"]
    return server.post("warriors", draft(file), token)["id"], token


def wait_until(is_done: Callable[[], bool], pause: float) -> None:
    while not is_done():
        time.sleep(pause)


def ranking(program: Path, esilwars: Path, files: list[Path]) -> None:
    """Both run at once, since a shared machine's speed drifts."""
    with running(program, SETTINGS, threads=1) as server:
        command = [str(esilwars), "tournament", *map(str, files), "--exact", "--threads=1"]
        child = subprocess.Popen([*command, "--no-cache"], stdout=subprocess.DEVNULL)
        for file in files:
            enter(server, file)
        pairs = len(files) * (len(files) - 1) // 2
        wait_until(lambda: server.get("standings")["pairs_played"] == pairs, 0.5)
        served, (_, status, usage) = server.cpu_seconds(), os.wait4(child.pid, 0)
    if status:
        sys.exit("the command failed")
    alone = usage.ru_utime + usage.ru_stime
    print(
        f"\nRanking {len(files)}: {served:.1f} s of CPU, {served / alone:.2f} times the command's."
    )


def routes(program: Path, files: list[Path]) -> dict[str, float]:
    """Each route's median in milliseconds, while the ranking goes on."""
    with running(program, SETTINGS, threads=1) as server:

        def have_places(count: int) -> bool:
            lines = server.get("standings")["standings"]
            return len(lines) == count and all(line["points"] > 0 for line in lines[:-2])

        entries = [enter(server, file) for file in files[:-1]]
        wait_until(partial(have_places, len(entries)), 0.2)
        before, (late, token) = server.cpu_seconds(), enter(server, files[-1])
        wait_until(lambda: server.get(f"warriors/{late}")["points"] > 0, 0.02)
        print(
            f"A new entry among {len(entries)}: placed after {server.cpu_seconds() - before:.2f} s of CPU."
        )
        own, pair = draft(files[-1]), f"pairs/{entries[0][0]}/{entries[1][0]}"
        opponent = server.post("try", own, token)["opponents"][0]["name"]
        gets = ["contest", "guide", "standings", f"warriors/{late}", pair]
        posts = {
            "assemble": own,
            "explain": own | {"line": 2},
            "try": own,
            "try/round": own | {"opponent": opponent, "seed": 1},
            "warriors": own,
        }
        asks: list[tuple[str, Callable[[], Any]]]
        asks = [(f"GET {path}", partial(server.get, path)) for path in gets]
        asks += [(f"POST {path}", partial(server.post, path, posts[path], token)) for path in posts]
        return {name.rstrip("0123456789"): milliseconds(ask) for name, ask in asks}


def milliseconds(ask: Callable[[], Any]) -> float:
    times = []
    for _ in range(3):
        start = time.perf_counter()
        ask()
        times.append(1000 * (time.perf_counter() - start))
    return statistics.median(times)


def main(program: Path, esilwars: Path, folder: Path) -> None:
    files = sorted(folder.iterdir(), key=lambda file: int(file.name.split("-")[0]))
    small, large = routes(program, files[:4]), routes(program, files)
    print(f"\n| route | ms with 4 entries | with {len(files)} |\n|---|--:|--:|")
    for name in small:
        print(f"| {name} | {small[name]:.1f} | {large[name]:.1f} |")
    for count in (40, len(files) - 1):
        ranking(program, esilwars, files[:count])


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
