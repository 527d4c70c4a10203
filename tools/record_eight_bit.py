"""Records what other emulators make of every opcode of the 8051 and the Game Boy.

    python tools/record_eight_bit.py 8051 engine/arch/i8051/tests/cases/8051.recorded.gz
    python tools/record_eight_bit.py gb engine/arch/gb/tests/cases/gb.recorded.gz

The 8051 needs sdcc's ucsim, and the Game Boy `pip install --no-deps pyboy==2.8.1`. The format is that
of `record_cases.py`. Left out are the invalid opcodes, the Game Boy's `halt` and `stop`, and the
8051's devices: timers, ports and the serial line.
"""

import argparse
import gzip
import importlib.metadata
import re
import runpy
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from random import Random
from types import SimpleNamespace
from typing import ClassVar
from unittest.mock import Mock

import oracle_state as state

CASES_PER_OPCODE = 24
PATTERN = b"".join(state.memory_word(0, index) for index in range(0x1000 // 8))
MARK = 1 << 30


@dataclass
class Case:
    seed: int
    code: bytes
    # Every register by our name, and those that do not start from the seed.
    registers: dict[str, int]
    before: dict[str, int] = field(default_factory=dict)
    # The registers after it, and the bytes of memory that it may have changed.
    after: dict[str, int] = field(default_factory=dict)
    stored: dict[int, int] = field(default_factory=dict)

    @property
    def address(self) -> int:
        return 0x400 + state.noise(self.seed, 0x80) % 0x800

    def byte(self, address: int) -> int:
        offset = address - self.address
        return self.code[offset] if 0 <= offset < len(self.code) else PATTERN[address % 0x1000]

    def change(self, **values: int) -> None:
        self.before |= values
        self.registers |= values


def store(space: str, address: int, values: bytes | list[int]) -> str:
    return f"set mem {space} {address} {' '.join(map(str, values))}"


class GameBoy:
    seeded = dict.fromkeys(["af", "bc", "de", "hl", "sp"], 16)
    hidden = ("ime",)
    left_out: ClassVar = {
        0x10,
        0x76,
        0xCB,
        0xD3,
        0xDB,
        0xDD,
        0xE3,
        0xE4,
        0xEB,
        0xEC,
        0xED,
        0xF4,
        0xFC,
        0xFD,
    }

    def opcodes(self) -> list[bytes]:
        plain = [bytes([byte]) for byte in range(256) if byte not in self.left_out]
        return plain + [bytes([0xCB, byte]) for byte in range(256)]

    def prepare(self, case: Case, rng: Random) -> None:
        case.change(af=case.registers["af"] & 0xFFF0)
        # A word at the last address wraps on the hardware, and not in the arena.
        if case.registers["sp"] in (1, 0xFFFF):
            case.change(sp=2)

    def run(self, cases: list[Case]) -> None:
        """Calls PyBoy's instructions from their source, since its CPU cannot be stepped alone."""
        source = importlib.metadata.distribution("pyboy").locate_file("pyboy/core/opcodes.py")
        sys.modules["pyboy"] = Mock()
        module = runpy.run_path(str(source))
        for case in cases:
            read, write = case.byte, case.stored.__setitem__
            bus = SimpleNamespace(
                getitem=read, getitem_io_ports=read, setitem=write, setitem_io_ports=write
            )
            cpu = SimpleNamespace(
                mb=bus,
                cycles=0,
                interrupts_flag_register=0,
                interrupts_enabled_register=0,
                interrupt_master_enable=False,
                interrupt_enable_delay=0,
                PC=case.address,
                HL=case.registers["hl"],
                SP=case.registers["sp"],
            )
            for pair in ("AF", "BC", "DE"):
                vars(cpu).update(zip(pair, divmod(case.registers[pair.lower()], 256), strict=True))
            opcode = 0x100 + case.code[1] if case.code[0] == 0xCB else case.code[0]
            operand = case.code[1 : module["OPCODE_LENGTHS"][opcode]]
            module["execute_opcode"](cpu, opcode, int.from_bytes(operand, "little"))
            case.after = {
                "af": cpu.A << 8 | cpu.F,
                "bc": cpu.B << 8 | cpu.C,
                "de": cpu.D << 8 | cpu.E,
            }
            case.after |= {"hl": cpu.HL, "sp": cpu.SP, "pc": cpu.PC}


def with_parity(registers: dict[str, int]) -> int:
    return registers["psw"] & 0xFE | registers["a"].bit_count() % 2


class I8051:
    special: ClassVar = {"a": 0xE0, "b": 0xF0, "psw": 0xD0, "sp": 0x81, "dpl": 0x82, "dph": 0x83}
    bank: ClassVar = [f"r{number}" for number in range(8)]
    words: ClassVar = [f"iram{address:02x}" for address in range(0, 256, 8)]
    seeded = dict.fromkeys([*bank, *special], 8) | dict.fromkeys(words, 64)
    hidden = ()

    def opcodes(self) -> list[bytes]:
        return [bytes([byte]) for byte in range(256) if byte != 0xA5]

    def prepare(self, case: Case, rng: Random) -> None:
        """Operands that could be the address of a device become that of a register."""
        first, registers = case.code[0], case.registers
        is_bit = first in (0x10, 0x20, 0x30, 0x72, 0x82, 0x92, 0xA0, 0xA2, 0xB0, 0xB2, 0xC2, 0xD2)
        safe = [*range(0xD0, 0xD8), 0xE0, 0xE7, 0xF3] if is_bit else [*self.special.values()]
        is_number = first % 16 == 4 or first in (0x02, 0x12, 0x90) or first % 16 == 1
        operands = [
            byte if byte < 0x80 or is_number else rng.choice(safe) for byte in case.code[1:]
        ]
        case.code = bytes([first, *operands])
        psw = with_parity(registers)
        bank = int.from_bytes(bytes(registers[name] for name in self.bank), "little")
        case.change(psw=psw, sa0=rng.getrandbits(8), **{self.words[psw >> 3 & 3]: bank})
        dptr = registers["dph"] << 8 | registers["dpl"]
        paged = [registers["sa0"] << 8 | registers[name] for name in ("r0", "r1")]
        indexed = [(base + registers["a"]) % 0x1_0000 for base in (dptr, case.address + 1)]
        case.stored = {address: case.byte(address) for address in (dptr, *paged, *indexed)}

    def script(self, case: Case) -> list[str]:
        ram = b"".join(case.registers[word].to_bytes(8, "little") for word in self.words)
        special = (self.special | {"sa0": 0xA0}).items()
        return [
            *(store("iram", start, ram[start : start + 64]) for start in range(0, 256, 64)),
            *(store("sfr", address, [case.registers[name]]) for name, address in special),
            *(
                store(space, at, [byte])
                for at, byte in case.stored.items()
                for space in ("rom", "xram")
            ),
            store("rom", case.address, case.code),
            f"pc {case.address}",
            "step",
            f"expr {MARK}",
            *(f"expr iram[{address}]+iram[{address + 1}]*256" for address in range(0, 256, 2)),
            *(f"expr sfr[{address}]" for address in self.special.values()),
            "expr PC",
            *(f"expr xram[{address}]" for address in case.stored),
            f"expr {MARK}",
        ]

    def run(self, cases: list[Case]) -> None:
        with tempfile.NamedTemporaryFile("w") as file:
            file.writelines(f"{command}\n" for case in cases for command in self.script(case))
            print("quit", file=file, flush=True)
            command = ["s51", "-t", "8052", "-b", "-C", file.name]
            done = subprocess.run(
                command, stdin=subprocess.DEVNULL, capture_output=True, check=True
            )
        parts = done.stdout.decode("latin-1").split(f"\n{MARK}\n")[1::2]
        for case, part in zip(cases, parts, strict=True):
            self.read(case, map(int, re.findall(r"^\d+$", part, re.MULTILINE)))

    def read(self, case: Case, answers: Iterator[int]) -> None:
        ram = b"".join(next(answers).to_bytes(2, "little") for _ in range(128))
        found = case.after = {name: next(answers) for name in [*self.special, "pc"]}
        case.stored = dict(zip(case.stored, answers, strict=True))
        # ucsim lets a write to psw set the parity flag, which the hardware always takes from a.
        found["psw"] = with_parity(found)
        start = found["psw"] & 0x18
        found |= zip(self.bank, ram[start:], strict=False)
        # The selected bank is in r0 to r7, and its place in RAM keeps what it had.
        for word, address in zip(self.words, range(0, 256, 8), strict=True):
            if address != start:
                found[word] = int.from_bytes(ram[address : address + 8], "little")


Target = GameBoy | I8051


def cases(target: Target) -> Iterator[Case]:
    rng = Random(1)
    for seed, opcode in enumerate(target.opcodes() * CASES_PER_OPCODE):
        widths = enumerate(target.seeded.items())
        registers = {name: state.value(seed, n) & state.mask(bits) for n, (name, bits) in widths}
        case = Case(seed, (opcode + rng.randbytes(2))[:3], registers)
        target.prepare(case, rng)
        yield case


def line(case: Case) -> str:
    before = [f"{name}={value:x}" for name, value in case.before.items()]
    after = [
        f"{name}={new:x}" for name, new in case.after.items() if new != case.registers.get(name)
    ]
    after += [f"@{at:x}={new:02x}" for at, new in case.stored.items() if new != case.byte(at)]
    return " ".join(["0 1", case.code.hex(), *before, ">", *after])


def main() -> None:
    parser = argparse.ArgumentParser(description="Record another emulator's results as test data.")
    parser.add_argument("arch", choices=["8051", "gb"])
    parser.add_argument("output", type=Path)
    arguments = parser.parse_args()
    target: Target = GameBoy() if arguments.arch == "gb" else I8051()
    drawn = list(cases(target))
    target.run(drawn)
    header = " ".join(["esilwars-cases 1", *target.seeded, *(f"!{name}" for name in target.hidden)])
    lines = [line(case) for case in drawn]
    arguments.output.write_bytes(gzip.compress("\n".join([header, *lines, ""]).encode(), mtime=0))
    print(f"{len(lines)} cases")


if __name__ == "__main__":
    main()
