"""Records what Unicorn makes of seeded random instructions, for the architectures' test kit.

    python tools/record_cases.py arm-32 engine/arch/arm/tests/cases/arm-32.recorded.gz

The architecture's own module, such as `cases_arm.py`, draws the instructions and says which it
leaves out. The output is gzipped text. Its first line is `esilwars-cases 1` and the registers that
are seeded: the Nth starts as `oracle_state.value(seed, N)`. Those marked `!` are not compared.
Each further line is a case:

    SKIPPED STEPS BYTES BEFORE… > AFTER…

A case's seed is the previous one plus one, or 0 for the first, plus SKIPPED. BEFORE and AFTER are
changes in hex, as in the kit's text cases: `r0=1f`, `@20=c0de` or `dies=fault`. The program counter
is left out of AFTER if it ends after the bytes. All memory exists, and repeats every 4,096 bytes.
"""

import argparse
import gzip
import importlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from random import Random
from typing import Any, Protocol

import unicorn
from unicorn.unicorn_py3.unicorn import UcError

import oracle_state as state

PAGE = 0x1000
CODE_PAGE = 0x4_0000
PATTERN = b"".join(state.memory_word(0, index) for index in range(PAGE // 8))


@dataclass
class Case:
    code: bytes
    # Cases are spread evenly over kinds, as far as the rare ones can be found.
    kind: str
    # Registers that do not start from the seed.
    before: dict[str, int] = field(default_factory=dict)
    steps: int = 1
    # The same as Unicorn counts them, to which an IT block or a delay slot may not be a step.
    unicorn_steps: int = 1


class Target(Protocol):
    """What an architecture's module gives from its function `target(name)`."""

    count: int
    alignment: int
    # Each seeded register with its width.
    seeded: dict[str, int]
    # Our registers that Unicorn does not show.
    hidden: list[str]

    def engine(self) -> Any: ...

    def draw(self, rng: Random, registers: dict[str, int]) -> Case | None:
        """A case for these seeded values, or None for one that is left out."""

    def load(self, uc: Any, registers: dict[str, int], address: int) -> int:
        """Sets the registers, and gives the address to start Unicorn at."""

    def save(self, uc: Any, case: Case, before: dict[str, int]) -> dict[str, int] | None:
        """The registers by our names, `pc` among them, or None if the case is left out."""

    def death(self, interrupt: int | None, case: Case) -> str | None:
        """Our name for an interrupt, or for Unicorn's refusal; None if the case is left out."""


class Recorder:
    def __init__(self, target: Target) -> None:
        self.target = target
        self.uc = target.engine()
        self.clean = self.uc.context_save()
        self.pages: list[int] = []
        self.written: set[int] = set()
        self.interrupt: int | None = None
        self.uc.hook_add(unicorn.UC_HOOK_MEM_UNMAPPED, self.on_unmapped)
        self.uc.hook_add(unicorn.UC_HOOK_MEM_WRITE, self.on_write)
        self.uc.hook_add(unicorn.UC_HOOK_INTR, self.on_interrupt)

    def map(self, address: int) -> None:
        page = address & -PAGE
        if page not in self.pages:
            self.uc.mem_map(page, PAGE)
            self.uc.mem_write(page, PATTERN)
            self.pages.append(page)

    def on_unmapped(self, _uc: Any, _kind: int, address: int, size: int, *_rest: object) -> bool:
        self.map(address)
        self.map((address + size - 1) & state.MASK64)
        return True

    def on_write(self, _uc: Any, _kind: int, address: int, size: int, *_rest: object) -> None:
        self.written.update(range(address, address + size))

    def on_interrupt(self, uc: Any, number: int, _data: object) -> None:
        self.interrupt = number
        uc.emu_stop()

    def run(self, case: Case, seed: int, registers: dict[str, int]) -> list[str] | None:
        """The changes that the case makes, or None if it is left out."""
        for page in self.pages:
            self.uc.mem_unmap(page, PAGE)
        self.pages, self.written, self.interrupt = [], set(), None
        self.uc.context_restore(self.clean)
        address = CODE_PAGE + 0x400 + (state.noise(seed, 0x80) % 0x800 & -self.target.alignment)
        self.map(address)
        self.uc.mem_write(address, case.code)
        self.uc.ctl_remove_cache(CODE_PAGE, CODE_PAGE + PAGE)
        before = {**registers, **case.before, "pc": address + len(case.code)}
        try:
            start = self.target.load(self.uc, {**registers, **case.before}, address)
            self.uc.emu_start(start, CODE_PAGE - 4, count=case.unicorn_steps)
            died = self.interrupt is not None
        except UcError:
            died = True
        if died:
            death = self.target.death(self.interrupt, case)
            return None if death is None else [f"dies={death}"]
        after = self.target.save(self.uc, case, before)
        # An access that runs over the end of memory wraps in Unicorn, and not in the arena.
        ends = {page + PAGE for page in self.pages} & {1 << 32, 1 << 64}
        wraps = ends and {0, 1 << 32} & set(self.pages)
        # Unicorn loses stores to the last page of a 64-bit memory.
        if after is None or wraps or 1 << 64 in ends:
            return None
        changed = [
            f"{name}={value:x}" for name, value in after.items() if value != before.get(name, 0)
        ]
        return [*changed, *self.stores()]

    def stores(self) -> Iterator[str]:
        for start in sorted(self.written):
            if start - 1 not in self.written:
                size = next(n for n in range(1, PAGE) if start + n not in self.written)
                yield f"@{start:x}={self.uc.mem_read(start, size).hex()}"


def lines(target: Target, count: int) -> Iterator[str]:
    yield " ".join(["esilwars-cases 1", *target.seeded, *(f"!{name}" for name in target.hidden)])
    rng, recorder = Random(1), Recorder(target)
    counts: dict[str, int] = {}
    seed, skipped, total = 0, 0, 0
    while total < count:
        widths = enumerate(target.seeded.items())
        registers = {name: state.value(seed, n) & state.mask(bits) for n, (name, bits) in widths}
        case = None
        while case is None or counts.get(case.kind, 0) > 10 + 1.3 * total / max(len(counts), 1):
            case = target.draw(rng, registers)
        changes = recorder.run(case, seed, registers)
        seed += 1
        if changes is None:
            skipped += 1
            continue
        before = [f"{name}={value:x}" for name, value in case.before.items()]
        yield " ".join([str(skipped), str(case.steps), case.code.hex(), *before, ">", *changes])
        counts[case.kind] = counts.get(case.kind, 0) + 1
        skipped, total = 0, total + 1
    print(f"{total} cases of {len(counts)} kinds, {seed - total} left out after running")


def main() -> None:
    parser = argparse.ArgumentParser(description="Record Unicorn's results as test data.")
    parser.add_argument("arch", help="a tag, such as arm-32")
    parser.add_argument("output", type=Path)
    parser.add_argument("--count", type=int, help="fewer cases than the architecture asks for")
    arguments = parser.parse_args()
    family = "arm64" if arguments.arch == "arm-64" else arguments.arch.split("-")[0]
    module = importlib.import_module(f"cases_{family}")
    target = module.target(arguments.arch)
    text = "\n".join([*lines(target, arguments.count or target.count), ""])
    arguments.output.write_bytes(gzip.compress(text.encode(), mtime=0))


if __name__ == "__main__":
    main()
