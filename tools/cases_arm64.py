"""Random ARM64 instructions for `record_cases.py`, run on a Cortex-A72.

Left out are:

- what is not modelled: floating-point and most vector arithmetic, extensions after ARMv8.0, and
  system instructions but for the flags;
- encodings that the architecture calls unpredictable: a base that is written back and also
  transferred, equal halves of a loaded pair, and an exclusive store whose status is another operand;
- misaligned exclusive and ordered accesses, most of which Unicorn lets by;
- `wfi`, `wfe` and `yield`, at which Unicorn stops.
"""

import re
from random import Random
from typing import Any

import capstone
import unicorn
from unicorn import arm64_const as arm
from unicorn.unicorn_py3.unicorn import Uc

import oracle_state as state
from record_cases import Case

NAMES = [*(f"x{number}" for number in range(31)), "sp"]
IDS = {name: getattr(arm, f"UC_ARM64_REG_{name.upper()}") for name in [*NAMES, "pc", "nzcv"]}
HALVES = [f"v{number}{half}" for number in range(32) for half in "lh"]
LEFT_OUT = re.compile(
    r"crc|pac|aut|xpac|cas|ld(add|clr|eor|set|[su]m|ap|ra|g|la)|st(add|clr|eor|set|[su]m|z?2?g|lla|llr|lu)|swp|wf|yield|cpy|set"
)
ORDERED = re.compile(r"(ld|st)[al]?x|ldar|stlr")
SUPERVISOR_CALL, BREAKPOINT = 2, 7
# The bits that pick out each modelled group, and the free bits.
GROUPS = [
    (0x1000_0000, 0xE0FF_FFFF), (0x1100_0000, 0xE07F_FFFF), (0x1200_0000, 0xE1FF_FFFF),
    (0x1100_001F, 0xE07F_FFE0), (0x1300_1C00, 0xE040_63FF), (0x0A00_0000, 0xE1FF_FFFF),
    (0x0A00_03E0, 0xE1FF_FC1F), (0x0A00_001F, 0xE1FF_FFE0), (0x1A00_0000, 0xE01F_03FF),
    (0x3A40_0000, 0xC01F_FBEF), (0x1A80_0000, 0xC01F_F7FF), (0x1A9F_03E0, 0xC000_F41F),
    (0x5AC0_0000, 0x8000_1FFF), (0x1AC0_0000, 0x801F_2FFF), (0x1B00_0000, 0x80FF_FFFF),
    (0x1B00_7C00, 0x80FF_83FF), (0x1400_0000, 0x83FF_FFFF), (0x3400_0000, 0x83FF_FFFF),
    (0x5400_0000, 0x00FF_FFEF), (0xD61F_0000, 0x0020_03E0), (0xD65F_0000, 0x0000_03E0),
    (0xD400_0001, 0x001F_FFE0), (0xD420_0000, 0x001F_FFE0), (0xD503_201F, 0x0000_00A0),
    (0xD503_309F, 0x0000_0F20), (0xD51B_4200, 0x0020_001F), (0x1800_0000, 0xC4FF_FFFF),
    (0x2800_0000, 0xC5FF_FFFF), (0x3800_0000, 0xC5DF_FFFF), (0x3820_0800, 0xC4DF_F3FF),
    (0x085F_7C00, 0xC080_83FF), (0x0800_7C00, 0xC01F_83FF), (0x089F_FC00, 0xC000_03FF),
    (0x887F_0000, 0x4000_FFFF), (0x8820_0000, 0x401F_FFFF), (0x0C00_0000, 0x4160_FFFF),
    (0x0C80_0000, 0x417F_FFFF), (0x0C9F_0000, 0x4160_FFFF), (0x0E00_0400, 0x601F_7BFF),
    (0x5E00_0400, 0x001F_03FF), (0x0F00_0400, 0x6007_F3FF), (0x0E20_1C00, 0x60DF_03FF),
    (0x2E20_5800, 0x4000_03FF), (0x0E20_8400, 0x60DF_03FF), (0x0E20_9C00, 0x40DF_03FF),
    (0x1E20_4000, 0x0040_03FF), (0x1E20_1000, 0x005F_E01F), (0x1E26_0000, 0x0001_03FF),
    (0x9E66_0000, 0x0001_03FF), (0x9EAE_0000, 0x0001_03FF),
]  # fmt: skip


def general_registers(text: str) -> list[str]:
    return [name.replace("w", "x") for name in re.findall(r"\b(?:[xw]\d+|sp|[xw]zr)\b", text)]


def unpredictable(name: str, operands: str) -> bool:
    registers = general_registers(operands)
    moves_base = operands.endswith("!") or "], " in operands
    first, _, rest = operands.partition(", ")
    if re.match(r"ld.*p(sw)?$", name) and rest.startswith(first + ","):
        return True
    return (moves_base or bool(re.match("stl?x", name))) and len(set(registers)) < len(registers)


class Arm64:
    count = 30_000
    alignment = 4

    def __init__(self) -> None:
        self.seeded = dict.fromkeys([*NAMES, *HALVES], 64)
        self.hidden = ["exclusive"]
        self.decoder = capstone.Cs(capstone.CS_ARCH_ARM64, 0)

    def engine(self) -> Any:
        uc = Uc(unicorn.UC_ARCH_ARM64, unicorn.UC_MODE_ARM)
        uc.ctl_set_cpu_model(arm.UC_CPU_ARM64_A72)
        uc.reg_write(arm.UC_ARM64_REG_CPACR_EL1, 3 << 20)
        return uc

    def draw(self, rng: Random, registers: dict[str, int]) -> Case | None:
        fixed, free = rng.choice(GROUPS)
        code = (fixed | rng.getrandbits(32) & free).to_bytes(4, "little")
        _, _, mnemonic, operands = next(self.decoder.disasm_lite(code, 0, 1), (0, 0, "", ""))
        if not mnemonic or LEFT_OUT.match(mnemonic) or unpredictable(mnemonic, operands):
            return None
        shape = re.match(r"\{|[vq]|", operands)
        case = Case(
            code,
            mnemonic.split(".")[0] + (shape[0] if shape else ""),
            {"nzcv": rng.getrandbits(4) << 28},
        )
        # Unicorn has no memory at most 64-bit addresses.
        used = operands[operands.rfind("[") :] if re.search(r"\[[xs]", operands) else ""
        mask = 0xFFFF_FFF0 if ORDERED.match(mnemonic) else 0xFFFF_FFFF
        if mnemonic in ("br", "blr", "ret"):
            used, mask = operands or "x30", 0xFFFF_FFFC
        for name in general_registers(used):
            if name in registers:
                case.before[name] = registers[name] & mask
        return case

    def load(self, uc: Any, registers: dict[str, int], address: int) -> int:
        for name in [*NAMES, "nzcv"]:
            uc.reg_write(IDS[name], registers[name])
        for number in range(32):
            uc.reg_write(
                arm.UC_ARM64_REG_Q0 + number,
                registers[f"v{number}h"] << 64 | registers[f"v{number}l"],
            )
        return address

    def save(self, uc: Any, case: Case, before: dict[str, int]) -> dict[str, int] | None:
        after = {name: uc.reg_read(number) for name, number in IDS.items()}
        after["nzcv"] &= 0xF000_0000
        for number in range(32):
            whole = uc.reg_read(arm.UC_ARM64_REG_Q0 + number)
            after[f"v{number}l"], after[f"v{number}h"] = whole & state.MASK64, whole >> 64
        return after

    def death(self, interrupt: int | None, case: Case) -> str | None:
        return "interrupt" if interrupt in (SUPERVISOR_CALL, BREAKPOINT) else None


def target(_name: str) -> Arm64:
    return Arm64()
