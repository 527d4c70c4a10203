"""Times each command on a small and a large input. `tools/benchmark.py commands` runs it."""

import json
import shlex
from collections.abc import Iterator
from contextlib import chdir
from pathlib import Path

from usage import ROOT, entrants, measure

# What the small and the large input are, and a command line for each. Later lines read what earlier
# ones wrote. What follows `<` is the file for standard input.
CASES = [
    ("asm", "6 lines", "asm dwarf.asm", "5,000 lines", "asm long.asm --rules wide.toml"),
    ("lift", "1 instruction", "lift 90", "20,000", f"lift {'01d8' * 20_000}"),
    ("esil", "3 words", "esil 1,2,+", "40,001", f"esil 1{',1,+' * 20_000}"),
    ("run", "1,000 steps", "run dwarf.asm", "10 million", "run dwarf.asm --steps 10000000"),
    ("run --trace", "1,000 steps", "run dwarf.asm --trace", "100,000",
     "run dwarf.asm --trace --steps 100000"),
    ("battle", "a match", "battle dwarf.asm imp.asm", "10 million ticks",
     "battle calm.asm calm.asm --rules long.toml --at 0,0x300"),
    ("battle --record", "a match", "battle dwarf.asm imp.asm --record small.replay",
     "10 million ticks", "battle calm.asm calm.asm --rules long.toml --at 0,0x300 --record large.replay"),
    ("replay --verify", "a match", "replay small.replay --verify", "10 million ticks",
     "replay large.replay --verify"),
    ("debug", "to a match's end", "debug small.replay < end.txt", "10 million ticks",
     "debug large.replay < end.txt"),
    ("odds", "a pair", "odds dwarf.asm imp.asm", "4 KiB arena", "odds dwarf.asm imp.asm --rules 4k.toml"),
    ("odds --map", "a pair", "odds dwarf.asm imp.asm --map small.png", "4 KiB arena",
     "odds dwarf.asm imp.asm --rules 4k.toml --map large.png"),
    ("score", "4 opponents", "score dwarf.asm 4", "100", "score dwarf.asm 100"),
    ("score --samples 100", "4 opponents", "score dwarf.asm 4 --samples 100", "1,000",
     "score dwarf.asm 1000 --samples 100"),
    ("tournament", "4 entrants", "tournament 4 --seed 1", "1,000", "tournament 1000 --seed 1"),
    ("tournament --out", "4 entrants", "tournament 4 --seed 1 --out small", "100",
     "tournament 100 --seed 1 --out large"),
    ("tournament --exact", "4 entrants", "tournament 4 --exact", "16", "tournament 16 --exact"),
    ("tournament --exact --out", "4 entrants", "tournament 4 --exact --out small-exact", "16",
     "tournament 16 --exact --out large-exact"),
    ("a melee, two matches", "4 entrants", "tournament 4.toml --seed 1", "256",
     "tournament 256.toml --seed 1"),
    ("a melee with --out", "4 entrants", "tournament 4.toml --seed 1 --out small-melee", "256",
     "tournament 256.toml --seed 1 --out large-melee"),
    ("tournament --shard", "4 entrants", "tournament 4 --exact --shard 1/1 --out small-shard", "16",
     "tournament 16 --exact --shard 1/1 --out large-shard"),
    ("merge", "4 entrants", "merge small-shard", "16", "merge large-shard"),
    ("tournament --hill", "4 entrants", "tournament 4 --hill small.hill", "16",
     "tournament 16 --hill large.hill --hill-size 16"),
    ("hill", "4 members", "hill small.hill", "16", "hill large.hill"),
    ("season", "4 players", "season small small-exact", "256", "season large large-melee"),
    ("grade", "4 students", "grade 4 --against class/field --out small-grades", "100",
     "grade 100 --against class/field --out large-grades"),
    ("tune", "16 candidates", "tune tunable.asm --against 4 --candidates 16 --out small.asm", "256",
     "tune tunable.asm --against 16 --candidates 256 --out large.asm"),
    ("evolve", "1,024 candidates", "evolve --arch arm-32 --candidates 1024 --out small-run", "32,768",
     "evolve --arch arm-32 --candidates 32768 --out large-run"),
    ("batch", "1 match", "batch < 1.jsonl", "100,000", "batch < 100000.jsonl"),
    ("lsp", "6 lines", "lsp < dwarf.lsp", "5,000 lines", "lsp < long.lsp"),
    ("init", "a contest", "init starter", "an assignment", "init starter-class --assignment"),
    ("man", "one page", "man", "all pages", "man --out pages"),
    ("completions", "bash", "completions bash", "zsh", "completions zsh"),
]  # fmt: skip
THREADED = {"odds", "score", "tournament", "merge", "grade", "tune", "evolve", "batch"}


def editor_messages(source: str) -> str:
    """What an editor sends that opens one file and quits."""
    document = {"uri": "file:///a.x86-32.asm", "languageId": "asm", "version": 1, "text": source}
    messages: list[dict[str, object]] = [
        {"id": 1, "method": "initialize", "params": {"capabilities": {}}},
        {"method": "initialized", "params": {}},
        {"method": "textDocument/didOpen", "params": {"textDocument": document}},
        {"id": 2, "method": "shutdown"},
        {"method": "exit"},
    ]
    bodies = (json.dumps({"jsonrpc": "2.0"} | message) for message in messages)
    return "".join(f"Content-Length: {len(body)}\r\n\r\n{body}" for body in bodies)


def inputs() -> Iterator[tuple[str, str]]:
    """Each file's name and text."""
    dwarf, imp = ((ROOT / f"warriors/{name}.x86-32.asm").read_text() for name in ("dwarf", "imp"))
    yield from [("dwarf.asm", dwarf), ("imp.asm", imp), ("end.txt", "dc\n")]
    yield "calm.asm", "a: inc eax\nmov [0x200], eax\njmp a"
    long = "".join(f"l{number}: jz l{number // 2}\n" for number in range(5000))
    yield "long.asm", long
    yield from [("dwarf.lsp", editor_messages(dwarf)), ("long.lsp", editor_messages(long))]
    yield "wide.toml", "arena_size = 65536\nmax_warrior_size = 32768"
    yield "long.toml", "max_ticks = 10_000_000"
    yield "4k.toml", "arena_size = 4096"
    step = "STEP equ 44 ; tune 4..1020 by 4\n"
    yield "tunable.asm", step + "a: mov dword [edi], -1\nadd edi, STEP\nand edi, 0x3ff\njmp a"
    rules = json.dumps(str(ROOT / "tournaments/melee-rules.toml"))
    for count in (4, 256):
        melee = f'entrants = ["{count}/*.asm"]\nformat = "melee"\nmatches = 2\nrules = {rules}'
        yield f"{count}.toml", melee
    match = {"op": "battle", "warriors": [{"source": dwarf}, {"source": imp}]}
    for count in (1, 100_000):
        lines = (json.dumps(match | {"seed": seed}) + "\n" for seed in range(count))
        yield f"{count}.jsonl", "".join(lines)


def cost(line: str) -> str:
    command, _, given = line.partition(" < ")
    words = shlex.split(command)
    words += ["--threads=1"] if words[0] in THREADED else []
    usage = measure(*words, stdin=Path(given).read_bytes().decode() if given else "")
    return f"{usage.cpu_seconds:.3f}"


def commands(scratch: Path) -> None:
    (scratch / "commands").mkdir()
    with chdir(scratch / "commands"):
        for name, text in inputs():
            Path(name).write_text(text)
        for count in (4, 16, 100, 256, 1000):
            entrants(count, Path(str(count)))
        measure("init", "class", "--assignment")
        print("\n| command | small | s of CPU | large | s of CPU |\n|---|---|--:|---|--:|")
        for name, small, small_line, large, large_line in CASES:
            cells = [name, small, cost(small_line), large, cost(large_line)]
            print("|", " | ".join(cells), "|", flush=True)
