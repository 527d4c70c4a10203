"""Has a room of players join, submit and poll on loopback for a minute, and waits for the ranking.

usage: load.py ESILWARS_SERVER [--players N] [--seconds S] [--wait S]

It fails if an entry is lost or refused. Times and memory are only reported. It needs Linux.
"""

import argparse
import http.client
import json
import random
import re
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from running import ROOT, Server, running

POLL_SECONDS = 2
# The sparring warriors are written for this CPU.
SETTINGS = 'cpu = "r2wars"'
SPARRING = sorted((ROOT / "tests/reference/sparring").glob("*.asm"))


def play(server: Server, number: int, start: float, seconds: float) -> list[tuple[str, float]]:
    """One player's requests, each with its kind and how long it took."""
    chance, times = random.Random(number), []
    connection = http.client.HTTPConnection(server.url.removeprefix("http://"), timeout=60)
    headers: dict[str, str] = {}

    def ask(kind: str, path: str, status: int = 200, body: dict[str, str] | None = None) -> Any:
        began = time.monotonic()
        connection.request(
            "POST" if body else "GET", path, json.dumps(body) if body else None, headers
        )
        response = connection.getresponse()
        text = response.read()
        times.append((kind, time.monotonic() - began))
        assert response.status == status, (path, response.status, text)
        return json.loads(text) if body else None

    time.sleep(chance.uniform(0, seconds / 2))
    for path in ["/", "/style.css", "/main.js", "/api/contest"]:
        ask("page", path)
    headers["Authorization"] = (
        "Bearer " + ask("join", "/api/players", 201, {"name": f"player {number}"})["token"]
    )
    file = SPARRING[number % len(SPARRING)]
    # The last bytes make each entry's code its own, so that no pair is shared.
    draft = {
        "name": f"w{number}",
        "arch": file.suffixes[0][1:],
        "source": f"{file.read_text()}\ndw {number}\n",
    }
    ask("check", "/api/assemble", 200, draft)
    ask("try", "/api/try", 200, draft)
    entry = ask("submit", "/api/warriors", 202, draft)["id"]
    while time.monotonic() < start + seconds:
        ask("page", "/api/standings")
        if chance.random() < 0.2:
            ask("page", f"/api/warriors/{entry}")
        time.sleep(POLL_SECONDS)
    return times


def usage(server: Server) -> str:
    peak = re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{server.pid}/status").read_text())[0]
    return f"{server.cpu_seconds():.0f} s of CPU, at most {int(peak) // 1024} MB"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("--players", type=int, default=200)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument(
        "--wait", type=float, default=1800, help="the longest to wait for the ranking"
    )
    options = parser.parse_args()
    with running(options.program, SETTINGS) as server, ThreadPoolExecutor(options.players) as room:
        start = time.monotonic()
        players = room.map(
            lambda number: play(server, number, start, options.seconds), range(options.players)
        )
        times = [request for player in players for request in player]
        for kind in ["page", "join", "check", "try", "submit"]:
            taken = sorted(1000 * seconds for name, seconds in times if name == kind)
            median, high = taken[len(taken) // 2], taken[len(taken) * 99 // 100]
            print(
                f"{kind:6} {len(taken):5} requests, median {median:.0f} ms, 99th percentile {high:.0f} ms"
            )
        while (answer := server.get("standings"))["pairs_played"] < answer["pairs"]:
            if time.monotonic() > start + options.seconds + options.wait:
                break
            time.sleep(1)
        assert len(answer["standings"]) == options.players, "an entry was lost"
        print(
            f"All {options.players} entries are there. After {time.monotonic() - start:.0f} s,",
            end=" ",
        )
        print(
            f"{answer['pairs_played']} of {answer['pairs']} pairs are played, with {usage(server)}."
        )


if __name__ == "__main__":
    main()
