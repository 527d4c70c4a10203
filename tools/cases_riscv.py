"""Random RISC-V instructions for `record_cases.py`, with some words that are none.

Left out are:

- what is not modelled: floating point, control registers, and whatever needs a privileged mode;
- an atomic access that is misaligned, which Unicorn does not always notice;
- reserved compressed forms that Unicorn runs, and a fence with reserved fields.
"""

from random import Random
from typing import Any

import unicorn
from unicorn import riscv_const as riscv
from unicorn.unicorn_py3.unicorn import Uc

import oracle_state as state
from record_cases import Case

NAMES = ["zero", "ra", "sp", "gp", "tp", "t0", "t1", "t2", "s0", "s1"]
NAMES += [*(f"a{n}" for n in range(8)), *(f"s{n}" for n in range(2, 12)), "t3", "t4", "t5", "t6"]
IDS = {name: riscv.UC_RISCV_REG_X0 + number for number, name in enumerate(NAMES) if number}
LOAD, STORE, ATOMIC, JALR = 0x03, 0x23, 0x2F, 0x67
WHOLE_WORDS = [0x73, 0x10_0073, 0x0FF0_000F, 0x100F]
DEATHS = {2: "invalid-instruction", 3: "interrupt", 8: "interrupt"}


class RiscV:
    count = 30_000
    alignment = 2

    def __init__(self, bits: int) -> None:
        self.bits = bits
        self.seeded = dict.fromkeys(IDS, bits)
        self.hidden = ["reserved"]

    def engine(self) -> Any:
        mode = unicorn.UC_MODE_RISCV64 if self.bits == 64 else unicorn.UC_MODE_RISCV32
        return Uc(unicorn.UC_ARCH_RISCV, mode)

    def draw(self, rng: Random, registers: dict[str, int]) -> Case | None:
        case, base = self.compressed(rng) if rng.random() < 0.3 else self.full(rng)
        if case is None or base == 0:
            return None
        if base is not None:
            # Unicorn has memory only at low addresses.
            address = registers[NAMES[base]] & 0x3FFF_FFFF | 0x10_0000
            case.before[NAMES[base]] = address & -8 if case.kind.startswith("2f") else address
        return case

    def full(self, rng: Random) -> tuple[Case | None, int | None]:
        """A case, and the register that it takes an address from."""
        if rng.random() < 0.01:
            word = rng.choice(WHOLE_WORDS)
            return Case(word.to_bytes(4, "little"), hex(word)), None
        majors = [LOAD, STORE, ATOMIC, ATOMIC, JALR, 0x13, 0x17, 0x1B, 0x33, 0x33, 0x37, 0x3B, 0x63]
        major = rng.choice([*majors, 0x6F])
        word = rng.getrandbits(32) & ~0x7F | major
        minor, base, variant = word >> 12 & 7, word >> 15 & 31, 0
        if major in (0x33, 0x3B) or (major in (0x13, 0x1B) and minor in (1, 5)):
            variant = rng.choice([0, 1, 32])
            word = word & 0x1FF_FFFF | variant << 25
        elif major == ATOMIC:
            minor, variant = rng.choice([2, 3]), rng.choice([0, 1, 2, 3, 4, 8, 12, 16, 20, 24, 28])
            word = (
                word & 0x7FF_8FFF & ~(31 << 20 if variant == 2 else 0) | variant << 27 | minor << 12
            )
        case = Case(word.to_bytes(4, "little"), f"{major:x} {minor} {variant}")
        if major == ATOMIC and variant == 3 and rng.random() < 0.7:
            reserve = 2 << 27 | base << 15 | minor << 12 | ATOMIC
            case.code, case.steps, case.unicorn_steps = (
                reserve.to_bytes(4, "little") + case.code,
                2,
                2,
            )
            if minor == 3 and self.bits == 32:
                return None, None
        return case, base if major in (LOAD, STORE, ATOMIC, JALR) else None

    def compressed(self, rng: Random) -> tuple[Case | None, int | None]:
        quadrant, minor = rng.randrange(3), rng.choice([*range(8), 4, 4, 4])
        word = minor << 13 | rng.getrandbits(11) << 2 | quadrant
        if rng.random() < 0.2:
            word = word & ~0x7C if rng.random() < 0.5 else word & ~0xF80 | 2 << 7
        rd, low, high = word >> 7 & 31, word >> 2 & 31, word >> 12 & 1
        is_float = quadrant != 1 and (minor in (1, 5) or (minor in (3, 7) and self.bits == 32))
        is_reserved = {
            (0, 4): True,
            (1, 4): high == 1
            and rd >> 3 != 2
            and (self.bits == 32 or (rd >> 3 == 3 and low >> 3 > 1)),
            (2, 0): high == 1 and self.bits == 32,
            (1, 1): rd == 0 and self.bits == 64,
            (1, 3): low == 0 and high == 0,
        }.get((quadrant, minor), False)
        if is_float or is_reserved:
            return None, None
        variant = {(1, 4): (rd >> 3, low >> 3, high), (2, 4): (high, low == 0), (1, 3): rd == 2}
        case = Case(
            word.to_bytes(2, "little"), f"c {quadrant} {minor} {variant.get((quadrant, minor))}"
        )
        if quadrant == 1 or minor == 0:
            return case, None
        if quadrant == 2 and minor == 4:
            return case, rd if low == 0 and rd else None
        return case, 8 + rd % 8 if quadrant == 0 else 2

    def load(self, uc: Any, registers: dict[str, int], address: int) -> int:
        for name, number in IDS.items():
            uc.reg_write(number, registers[name])
        return address

    def save(self, uc: Any, case: Case, before: dict[str, int]) -> dict[str, int] | None:
        ids = {**IDS, "pc": riscv.UC_RISCV_REG_PC}
        return {name: uc.reg_read(number) & state.mask(self.bits) for name, number in ids.items()}

    def death(self, interrupt: int | None, case: Case) -> str | None:
        return DEATHS.get(interrupt or 0)


def target(name: str) -> RiscV:
    return RiscV(int(name.split("-")[1]))
