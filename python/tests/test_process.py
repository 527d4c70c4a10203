"""Threads, signals, forks, and the examples that we ship."""

import multiprocessing
import re
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import esilwars


@pytest.mark.parametrize("call", ["score", "score_many", "odds", "rank", "battle"])
def test_ctrl_c_from_another_thread_ends_endless_work(call, dwarf, imp):
    """The timer can only run if the call has released the GIL."""
    loop = esilwars.assemble("jmp $")
    long = {"max_ticks": 1_000_000, "arena_size": 65536}
    endless = {
        "score": lambda: esilwars.score(loop, [loop], 10**8),
        "score_many": lambda: esilwars.score_many([loop] * 1000, [loop], 10**8),
        "odds": lambda: esilwars.odds(loop, loop, 10**7),
        "rank": lambda: esilwars.rank([loop, dwarf, imp], rules=long),
        "battle": lambda: esilwars.battle([loop] * 50, rules=long | {"rounds": 1000}),
    }
    before = esilwars.score(dwarf, [imp], 100).points
    threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        endless[call]()
    assert esilwars.score(dwarf, [imp], 100).points == before


def test_a_forked_child_gets_an_engine_of_its_own(dwarf, imp):
    expected = esilwars.score(dwarf, [imp], 100).points
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(esilwars.score, (dwarf, [imp], 100)).get(60).points == expected


def test_the_example_improves_its_warrior():
    example = Path("python/examples/hill_climb.py")
    printed = subprocess.check_output([sys.executable, example, "warriors"], text=True)
    before, after = map(float, re.search(r"from (\S+) to (\S+) points", printed).groups())
    assert after > before + 0.5 and "kills it most often" in printed
    assert len(example.read_text().splitlines()) < 60


def test_the_manual_s_python_runs():
    blocks = re.findall(r"```python\n(.*?)```", Path("docs/programs.md").read_text(), re.DOTALL)
    names = {}
    for block in blocks:
        exec(block, names)  # noqa: S102
    assert names["game"].is_over
