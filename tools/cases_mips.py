"""Random MIPS instructions for `record_cases.py`. Each branch has an instruction in its delay slot.

Left out are:

- what is not modelled: coprocessors, extensions, and whatever needs a privileged mode;
- what the architecture calls unpredictable: a 32-bit operation on a register that holds no
  sign-extended word, a bit field that does not fit, and a branch that links to its own source;
- a branch that can never be taken, before whose slot Unicorn stops;
- a linked load or store that is misaligned, which Unicorn does not always notice.
"""

from random import Random
from typing import Any

import capstone
import unicorn
from unicorn import mips_const as mips
from unicorn.unicorn_py3.unicorn import Uc

import oracle_state as state
from record_cases import Case

NAMES = [
    "zero", "at", "v0", "v1", "a0", "a1", "a2", "a3", "t0", "t1", "t2", "t3", "t4", "t5", "t6",
    "t7", "s0", "s1", "s2", "s3", "s4", "s5", "s6", "s7", "t8", "t9", "k0", "k1", "gp", "sp",
    "fp", "ra",
]  # fmt: skip
IDS = {name: mips.UC_MIPS_REG_0 + number for number, name in enumerate(NAMES) if number}
IDS |= {"hi": mips.UC_MIPS_REG_HI, "lo": mips.UC_MIPS_REG_LO}
RS, RT, RD, SHIFT, LOW = 31 << 21, 31 << 16, 31 << 11, 31 << 6, 0xFFFF
SPECIAL2, SPECIAL3, REGIMM = 28 << 26, 31 << 26, 1 << 26
DEATHS = {12: "fault", 13: "fault", 21: "fault", 22: "fault", 17: "interrupt", 18: "interrupt"}


def group(free: int, *fixed: int) -> list[tuple[int, int]]:
    return [(bits, free) for bits in fixed]


def primary(*numbers: int) -> list[int]:
    return [number << 26 for number in numbers]


# The bits that pick out each instruction, and the free bits.
PLAIN = [
    *group(RS | RT | RD, 4, 6, 0x46, 7, 10, 11, 0x14, 0x16, 0x56, 0x17, *range(0x20, 0x28), *range(0x2A, 0x30), SPECIAL2 | 2),
    *group(RT | RD | SHIFT, 0, 2, 0x20_0002, 3, 0x38, 0x3A, 0x20_003A, 0x3B, 0x3C, 0x3E, 0x20_003E, 0x3F),
    *group(RS | RT, *range(0x18, 0x20), *range(0x30, 0x35), 0x36, *(SPECIAL2 | n for n in (0, 1, 4, 5))),
    *group(RD, 0x10, 0x12),
    *group(RS, 0x11, 0x13, *(SPECIAL2 | 0x4_2000 | n for n in (0x20, 0x21, 0x24, 0x25))),
    *group(RT | RD, *(SPECIAL3 | n for n in (0xA0, 0x420, 0x620, 0xA4, 0x164))),
    *group(RS | RT | RD | SHIFT, *(SPECIAL3 | n for n in range(8))),
    *group(RS | RT | LOW, *primary(*range(8, 15), *range(24, 28), *range(32, 47), 48, 51, 52, 55, 56, 60, 63)),
    *group(RT | LOW, *primary(15)),
    *group(RS | LOW, *(REGIMM | n << 16 for n in (8, 9, 10, 11, 12, 14))),
    *group(SHIFT, 12, 13, 15),
]  # fmt: skip
BRANCHES = [
    *group(RS | RT | LOW, *primary(4, 5, 20, 21)),
    *group(RS | LOW, *primary(4, 5, 6, 7, 22, 23), *(REGIMM | n << 16 for n in (0, 1, 2, 3, 16, 17, 18, 19))),
    *group((1 << 26) - 1, *primary(2, 3)),
    *group(RS, 8, 0x408),
    *group(RS | RD, 9, 0x409),
]  # fmt: skip
NARROW = [
    "move", "add", "addu", "addi", "addiu", "sub", "subu", "neg", "negu", "srl", "sra", "srlv",
    "srav", "rotr", "rotrv", "mul", "mult", "multu", "div", "divu", "madd", "maddu", "msub",
    "msubu", "clz", "clo", "ext", "ins", "wsbh",
]  # fmt: skip
LIKELY = [
    "beql", "bnel", "blezl", "bgtzl", "bltzl", "bgezl", "bltzall", "bgezall",
]  # fmt: skip


def field_fits(name: str, word: int) -> bool:
    start, last = word >> 6 & 31, word >> 11 & 31
    if name in ("ins", "dins", "dinsu"):
        return start <= last
    return name not in ("ext", "dextm", "dextu") or start + last < 32


class Mips:
    count = 30_000
    alignment = 4

    def __init__(self, bits: int) -> None:
        self.bits = bits
        self.seeded = dict.fromkeys(IDS, bits)
        self.hidden = ["target", "linked"]
        self.decoder = capstone.Cs(
            capstone.CS_ARCH_MIPS,
            capstone.CS_MODE_MIPS64 if bits == 64 else capstone.CS_MODE_MIPS32,
        )

    def engine(self) -> Any:
        uc = Uc(
            unicorn.UC_ARCH_MIPS,
            unicorn.UC_MODE_MIPS64 if self.bits == 64 else unicorn.UC_MODE_MIPS32,
        )
        uc.ctl_set_cpu_model(
            mips.UC_CPU_MIPS64_MIPS64R2_GENERIC if self.bits == 64 else mips.UC_CPU_MIPS32_24KF
        )
        return uc

    def instruction(
        self, rng: Random, choices: list[tuple[int, int]], registers: dict[str, int]
    ) -> Case | None:
        fixed, free = rng.choice(choices)
        word = fixed | rng.getrandbits(32) & free
        _, _, name, operands = next(
            self.decoder.disasm_lite(word.to_bytes(4, "little"), 0, 1), (0, 0, "", "")
        )
        rs, rt, rd = (NAMES[word >> start & 31] for start in (21, 16, 11))
        links_source = rs == (rd if name.startswith("jalr") else "ra") and "al" in name
        is_wide = (name.startswith("d") and not name.startswith("div")) or name in (
            "ld",
            "sd",
            "ldl",
            "ldr",
            "sdl",
            "sdr",
            "lld",
            "scd",
            "lwu",
        )
        if not name or not field_fits(name, word) or links_source or (is_wide and self.bits == 32):
            return None
        case = Case(word.to_bytes(4, "little"), name)
        if name in NARROW and self.bits == 64:
            for source in {rs, rt, "hi", "lo"} - {"zero"}:
                case.before[source] = (
                    (registers[source] & 0xFFFF_FFFF ^ 1 << 31) - (1 << 31)
                ) & state.MASK64
        # Unicorn has memory only at low addresses.
        if "(" in operands or name.startswith(("jr", "jalr")):
            if rs == "zero":
                return None
            address = registers[rs] & 0x3FFF_FFFF | 0x10_0000
            if name in ("ll", "lld", "sc", "scd") or name.startswith("j") or rng.random() < 0.7:
                address = (address & -8) - (0 if name.startswith("j") else word & 7)
            case.before[rs] = address
        return case

    def draw(self, rng: Random, registers: dict[str, int]) -> Case | None:
        plain = self.instruction(rng, PLAIN, registers)
        if plain is None or rng.random() < 0.7:
            return plain
        case = self.instruction(rng, BRANCHES, registers)
        # The slot must find its registers as they were prepared for it.
        if case is None or set(plain.before) & {*case.before, "ra", NAMES[case.code[1] >> 3]}:
            return None
        case.code, case.steps = case.code + plain.code, 2
        case.before |= plain.before
        return case

    def load(self, uc: Any, registers: dict[str, int], address: int) -> int:
        for name, number in IDS.items():
            uc.reg_write(number, registers[name])
        return address

    def save(self, uc: Any, case: Case, before: dict[str, int]) -> dict[str, int] | None:
        numbers = {**IDS, "pc": mips.UC_MIPS_REG_PC}
        after = {
            name: uc.reg_read(number) & state.mask(self.bits) for name, number in numbers.items()
        }
        # A likely branch that is not taken skips its slot in its own step.
        if case.kind in LIKELY and after["pc"] == before["pc"] and case.code[:2] != b"\x01\x00":
            case.steps = 1
        elif case.steps == 2 and after["pc"] == before["pc"] - 4 and case.code[:2] != bytes(2):
            return None
        return after

    def death(self, interrupt: int | None, case: Case) -> str | None:
        return DEATHS.get(interrupt or 0)


def target(name: str) -> Mips:
    return Mips(int(name.split("-")[1]))
