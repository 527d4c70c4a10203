"""A case's initial state as a function of its seed. `tests/oracle/cases.rs` mirrors this."""

from dataclasses import dataclass, field

MASK64 = (1 << 64) - 1
FLAGS = 0xCD5  # CF, PF, AF, ZF, SF, DF, OF
CODE_PAGE = 0x40_0000
PAGE = 0x1000
REGION = 0x1_0000
LOW, HIGH32, HIGH64 = 0, 0x9000_0000, 0x7654_3210_0000
AX, CX, DX, BX, SP, BP, SI, DI = range(8)


def mask(bits: int) -> int:
    return (1 << bits) - 1


def splitmix64(state: int) -> int:
    z = (state + 0x9E3779B97F4A7C15) & MASK64
    z = ((z ^ (z >> 30)) * 0xBF58476D1CE4E5B9) & MASK64
    z = ((z ^ (z >> 27)) * 0x94D049BB133111EB) & MASK64
    return z ^ (z >> 31)


def noise(seed: int, slot: int) -> int:
    return splitmix64(splitmix64(seed) ^ slot)


def value(seed: int, slot: int) -> int:
    """64 bits, whose low 8, 16, 32 or 64 are an edge case half of the time."""
    choice = noise(seed, slot)
    plain = splitmix64(choice)
    width = 8 << (choice >> 4 & 3)
    sign = 1 << (width - 1)
    small = (choice >> 8) % 67
    edges = (0, 1, -1, sign, sign - 1, small, -small, 1 << (small % width))
    if choice & 8:
        return plain
    upper = plain & ~mask(width) if choice & 0x40 else 0
    return upper | edges[choice & 7] & mask(width)


def memory_word(seed: int, index: int) -> bytes:
    """The eight bytes at address `8 * index`."""
    return value(seed, 0x100 + index).to_bytes(8, "little")


def memory(seed: int, address: int, size: int) -> int:
    words = range(address // 8, (address + size + 7) // 8)
    data = b"".join(memory_word(seed, index) for index in words)
    return int.from_bytes(data[address % 8 :][:size], "little")


def registers(seed: int, bits: int) -> list[int]:
    return [value(seed, n) & mask(bits) for n in range(16 if bits == 64 else 8)]


def flags(seed: int) -> int:
    return noise(seed, 0x10) & FLAGS | 2


def mm(seed: int, number: int) -> int:
    return value(seed, 0x18 + number)


def xmm(seed: int, number: int) -> int:
    return value(seed, 0x20 + 2 * number) | value(seed, 0x21 + 2 * number) << 64


def code_address(seed: int) -> int:
    return CODE_PAGE + 0x400 + noise(seed, 0x11) % 0x800


@dataclass
class Case:
    """An instruction and the general registers it starts with."""

    seed: int
    bits: int
    code: bytearray
    registers: list[int]

    @property
    def address(self) -> int:
        return code_address(self.seed)


@dataclass
class Outcome:
    """The state after the instruction. Vector registers are listed only where changed."""

    ip: int
    flags: int
    registers: list[int]
    vectors: dict[str, int] = field(default_factory=dict)
    written: dict[int, int] = field(default_factory=dict)
    fault: int | None = None
