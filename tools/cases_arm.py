"""Random ARM and Thumb instructions for `record_cases.py`, run in user mode on a Cortex-A15.

A fifth of the Thumb cases stand in an IT block, with the `it` before them. Left out are:

- what is not modelled: VFP, NEON, ARMv8, coprocessors, `setend`, and whatever needs a privileged mode;
- encodings that Unicorn or capstone refuses, and those that the architecture calls unpredictable:
  pc where it may not stand, a base that is written back and also transferred, equal halves of a
  pair, and a jump to ARM code at an address that is no multiple of 4;
- a jump in an IT block, or a block at the end of a page, after which Unicorn runs on;
- `wfi`, `wfe` and `yield`, at which Unicorn stops.
"""

import re
from random import Random
from typing import Any

import capstone
import unicorn
from unicorn import arm_const as arm
from unicorn.unicorn_py3.unicorn import Uc

from record_cases import Case

NAMES = [*(f"r{number}" for number in range(13)), "sp", "lr"]
IDS = {name: getattr(arm, f"UC_ARM_REG_{name.upper()}") for name in [*NAMES, "pc"]}
FLAGS, THUMB, USER = 0xF80F_0000, 0x20, 0x10
LEFT_OUT = re.compile(
    "v|f|ldc|stc|cdp|mcr|mrc|mrrc|setend|srs|rfe|smc|hvc|eret|cps|wf|yield|bxj|it|.*ns$|tt|sg|subs$|stl|lda|crc"
)
MAY_USE_PC = re.compile(
    "(add|sub|mov|mvn|and|orr|eor|bic|rs[bc]|adc|sbc|cm[pn]|t(st|eq)|ls[lr])$|asr|ror|rrx"
)
SUPERVISOR_CALL, DATA_ABORT, BREAKPOINT = 2, 4, 7
# The bits that pick out groups of instructions that random words seldom hit, and the free bits.
RARE_ARM = [
    (0x0000_0090, 0x01FF_FF0F), (0x0600_0F10, 0x007F_F0EF), (0x0680_0010, 0x007F_FFEF),
    (0x06AF_0F30, 0x0050_F08F), (0x068F_0070, 0x0070_FC0F), (0x0700_0010, 0x00FF_FFEF),
    (0x0700_F010, 0x007F_0FEF), (0x0100_0080, 0x006F_FF6F), (0x0100_0050, 0x006F_F00F),
    (0x012F_FF10, 0x0000_002F), (0x016F_0F10, 0x0000_F00F), (0x0180_0F90, 0x007F_F00F),
    (0x0190_0F9F, 0x006F_F000), (0x010F_0000, 0x0000_F000), (0x0120_F000, 0x020F_000F),
    (0x01A0_0000, 0x0250_FFFF), (0x0100_0090, 0x004F_F00F), (0x07C0_001F, 0x001F_FF80),
    (0x082D_0000, 0x0190_FFFF), (0x0320_F000, 0x0000_00FF), (0x0120_0070, 0x000F_FF0F),
    (0x0680_0FB0, 0x000F_F00F), (0x01A0_0060, 0x0010_F00F),
]  # fmt: skip
RARE_THUMB = [
    (0xE800_0000, 0x17FF_FFFF), (0xFA00_F000, 0x00FF_0FFF), (0xFB00_0000, 0x00FF_FFFF),
    (0xFB00_F000, 0x00FF_0FFF), (0xE8C0_0F40, 0x001F_F03F), (0xE8D0_F000, 0x000F_001F),
    (0xF300_0000, 0x00EF_7FDF), (0xEA00_0000, 0x01FF_7FFF), (0xEA4F_0000, 0x0030_7FFF),
    (0xFA0F_F080, 0x0070_0F3F), (0xF3EF_8000, 0x0000_0F00), (0xF380_8000, 0x000F_0C00),
    (0xE840_0000, 0x001F_FFFF), (0xF800_0800, 0x017F_F7FF), (0xFA90_F080, 0x002F_0F3F),
    (0xE8D0_0F4F, 0x000F_F030), (0xF36F_0000, 0x0000_7FDF), (0xF320_0000, 0x008F_0F0F),
]  # fmt: skip


def unpredictable(found: Any, is_thumb: bool) -> bool:
    name: str = found.insn_name()
    registers = re.findall(r"\b(?:r\d+|s[blp]|fp|ip|lr|pc)\b", found.op_str)
    is_list = name.startswith(("ldm", "stm", "push", "pop"))
    is_single = name.startswith(("ldr", "str"))
    moves_base = found.writeback or "], " in found.op_str
    if "^" in found.op_str or (
        name in ("mrs", "msr") and "psr" not in found.op_str.replace("spsr", "")
    ):
        return True
    if (moves_base or name.startswith(("strex", "swp"))) and len(set(registers)) < len(registers):
        return True
    if (
        name.endswith(("ll", "lal", "maal", "ldrd", "ldrexd"))
        or name.startswith(("smlal", "smlsld"))
    ) and registers[0] == registers[1]:
        return True
    if (
        name in ("ldrd", "strd", "ldrexd", "strexd")
        and not is_thumb
        and found.bytes[0 if name == "strexd" else 1] >> (0 if name == "strexd" else 4) & 1
    ):
        return True
    if is_thumb and name in ("rev", "rev16", "revsh", "rbit", "clz") and found.size == 4:
        return bool(found.bytes[0] & 15 != found.bytes[2] & 15)
    if "pc" not in registers:
        return False
    if is_list:
        return registers[0] == "pc" and name not in ("push", "pop")
    if is_single:
        as_base = (
            "[pc" in found.op_str and not moves_base and not name.endswith("t") and "ex" not in name
        )
        as_data = registers[0] == "pc" and name in ("ldr", "str")
        return registers.count("pc") != as_base + as_data
    if is_thumb:
        is_address = (
            name in ("add", "sub", "addw", "subw")
            and registers[0] != "pc"
            and "#" in found.op_str
            and len(registers) == 2
            and ".w" not in found.mnemonic
        )
        return not (
            found.size == 2 or is_address or (name in ("tbb", "tbh") and registers[1] != "pc")
        )
    by_register = re.search(r"(ls[lr]|asr|ror) [^#]", found.op_str) or (
        name in ("lsl", "lsr", "asr", "ror") and len(registers) == 3
    )
    returns = registers[0] == "pc" and found.mnemonic[len(name) :].startswith("s")
    return (
        not (MAY_USE_PC.match(name) or name in ("bx", "pld", "pli"))
        or bool(by_register)
        or returns
        or found.mnemonic.startswith("movw")
    )


class Arm:
    count = 50_000

    def __init__(self, is_thumb: bool) -> None:
        self.is_thumb = is_thumb
        self.alignment = 2 if is_thumb else 4
        self.seeded = dict.fromkeys(NAMES, 32)
        self.hidden = ["exclusive"]
        self.decoder = capstone.Cs(capstone.CS_ARCH_ARM, capstone.CS_MODE_THUMB if is_thumb else 0)
        self.decoder.detail = True

    def engine(self) -> Any:
        uc = Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_ARM)
        uc.ctl_set_cpu_model(arm.UC_CPU_ARM_CORTEX_A15)
        uc.reg_write(arm.UC_ARM_REG_CPSR, USER)
        return uc

    def code(self, rng: Random) -> bytes:
        fixed, free = rng.choice(RARE_THUMB if self.is_thumb else RARE_ARM)
        word = rng.getrandbits(32)
        if rng.random() < 0.3:
            return word.to_bytes(4, "little")
        word = fixed | rng.getrandbits(32) & free
        if self.is_thumb:
            return ((word << 16 | word >> 16) & 0xFFFF_FFFF).to_bytes(4, "little")
        return (word | (14 if rng.random() < 0.7 else rng.randrange(14)) << 28).to_bytes(
            4, "little"
        )

    def draw(self, rng: Random, registers: dict[str, int]) -> Case | None:
        found = next(self.decoder.disasm(self.code(rng), 0, 1), None)
        if (
            found is None
            or LEFT_OUT.match(found.insn_name() or "v")
            or unpredictable(found, self.is_thumb)
        ):
            return None
        name: str = found.insn_name()
        status = rng.getrandbits(32) & FLAGS | THUMB * self.is_thumb
        case = Case(bytes(found.bytes), f"{name}/{found.size}", {"cpsr": status})
        if "rex" in name and (base := re.search(r"\[(r\d+|sp|lr)", found.op_str)):
            case.before[base[1]] = (
                registers[base[1]] & -8 if rng.random() < 0.9 else registers[base[1]]
            )
        elif "rex" in name:
            return None
        if (
            self.is_thumb
            and rng.random() < 0.2
            and not name.startswith(("b", "cb", "svc", "udf"))
            and found.mnemonic != "movs"
            and "rex" not in name
        ):
            case.code, case.steps = bytes([rng.randrange(15) << 4 | 8, 0xBF]) + case.code, 2
        return case

    def load(self, uc: Any, registers: dict[str, int], address: int) -> int:
        uc.reg_write(arm.UC_ARM_REG_CPSR, registers["cpsr"] | USER)
        for name in NAMES:
            uc.reg_write(IDS[name], registers[name])
        return address | self.is_thumb

    def save(self, uc: Any, case: Case, before: dict[str, int]) -> dict[str, int] | None:
        after = {name: uc.reg_read(number) for name, number in IDS.items()}
        status = uc.reg_read(arm.UC_ARM_REG_CPSR)
        after["cpsr"] = status & (FLAGS | THUMB)
        ran_on = case.steps == 2 and after["pc"] != before["pc"]
        return None if ran_on or (after["pc"] & 3 and not status & THUMB) else after

    def death(self, interrupt: int | None, case: Case) -> str | None:
        if case.steps == 2:
            return None
        if interrupt in (SUPERVISOR_CALL, BREAKPOINT):
            return "interrupt"
        return (
            "fault"
            if case.kind.startswith("udf") or (interrupt == DATA_ABORT and "rex" in case.kind)
            else None
        )


def target(name: str) -> Arm:
    return Arm(is_thumb=name == "arm-16")
