"""Runs one instruction in Unicorn."""

from typing import Any

import unicorn as untyped
from iced_x86 import Instruction, RegisterExt
from unicorn import x86_const as x86

import oracle_state as state
from oracle_forms import alignment
from oracle_state import Case, Outcome

unicorn: Any = untyped  # Its annotations are too sparse for strict checking.

NAMES = ("AX", "CX", "DX", "BX", "SP", "BP", "SI", "DI")
GENERAL = {
    32: [getattr(x86, f"UC_X86_REG_E{name}") for name in NAMES],
    64: [getattr(x86, f"UC_X86_REG_R{name}") for name in (*NAMES, *range(8, 16))],
}
HALT = b"\xf4"
JUMPED_AWAY = (unicorn.UC_ERR_FETCH_UNMAPPED, unicorn.UC_ERR_FETCH_PROT)


class Engine:
    """One Unicorn instance, reused from case to case."""

    def __init__(self, bits: int) -> None:
        mode = unicorn.UC_MODE_64 if bits == 64 else unicorn.UC_MODE_32
        self.uc: Any = unicorn.Uc(unicorn.UC_ARCH_X86, mode)
        self.uc.ctl_set_cpu_model(x86.UC_CPU_X86_BROADWELL)
        self.uc.mem_map(state.CODE_PAGE, state.PAGE)
        for region in (state.LOW, state.HIGH32, state.HIGH64)[: 3 if bits == 64 else 2]:
            self.uc.mem_map(region, state.REGION, unicorn.UC_PROT_READ | unicorn.UC_PROT_WRITE)
        self.uc.hook_add(unicorn.UC_HOOK_INTR, self.interrupt)
        self.clean = self.uc.context_save()
        self.fault: int | None = None

    def interrupt(self, _uc: object, vector: int, _data: object) -> None:
        self.fault = vector
        self.uc.emu_stop()

    def step(self, case: Case, vectors: dict[str, int]) -> bool:
        """False if Unicorn refuses the instruction or one of its accesses."""
        self.fault = None
        self.uc.context_restore(self.clean)
        self.uc.ctl_remove_cache(state.CODE_PAGE, state.CODE_PAGE + state.PAGE)
        page = HALT * (case.address - state.CODE_PAGE) + bytes(case.code)
        self.uc.mem_write(state.CODE_PAGE, page.ljust(state.PAGE, HALT))
        for register, value in zip(GENERAL[case.bits], case.registers, strict=True):
            self.uc.reg_write(register, value)
        self.uc.reg_write(x86.UC_X86_REG_EFLAGS, state.flags(case.seed))
        for name, value in vectors.items():
            self.uc.reg_write(vector_id(name), value if name[0] == "x" else (value, 0xFFFF))
        try:
            self.uc.emu_start(case.address, state.CODE_PAGE + state.PAGE - 1, count=1)
        except unicorn.UcError as error:
            return error.errno in JUMPED_AWAY
        return True


def vector_id(name: str) -> int:
    """Unicorn reaches the MMX registers only as the x87 registers they overlay."""
    first: int = x86.UC_X86_REG_XMM0 if name[0] == "x" else x86.UC_X86_REG_FP0
    return first + int(name[1:], 16)


def vector_operands(seed: int, instruction: Instruction) -> dict[str, int]:
    vectors = {}
    for operand in range(instruction.op_count):
        register = instruction.op_register(operand)
        number = RegisterExt.number(register)
        if RegisterExt.is_xmm(register):
            vectors[f"x{number:x}"] = state.xmm(seed, number)
        elif RegisterExt.is_mm(register):
            vectors[f"m{number:x}"] = state.mm(seed, number)
    return vectors


class Cpu:
    """Memory hooks can disturb Unicorn's flags, so a hooked scout only finds the accesses, and
    an engine without memory hooks gives the result."""

    def __init__(self, bits: int) -> None:
        self.scout, self.engine = Engine(bits), Engine(bits)
        self.scout.uc.hook_add(unicorn.UC_HOOK_MEM_READ | unicorn.UC_HOOK_MEM_WRITE, self.access)
        self.seed = 0
        self.words: dict[int, bytes] = {}
        self.touched: list[int] = []
        self.written: set[int] = set()
        self.strayed = False

    def access(
        self, uc: Any, kind: int, address: int, size: int, _value: int, _data: object
    ) -> None:
        self.touched.append(address)
        for index in range(address // 8, (address + size + 7) // 8):
            if index * 8 & -state.REGION not in (state.LOW, state.HIGH32, state.HIGH64):
                self.strayed = True
            elif index not in self.words:
                self.words[index] = state.memory_word(self.seed, index)
                uc.mem_write(index * 8, self.words[index])
        if kind == unicorn.UC_MEM_WRITE:
            self.written.update(range(address, address + size))

    def run(self, case: Case, instruction: Instruction) -> Outcome | None:
        """None if an access is misaligned or leaves the data pages."""
        self.seed, self.strayed = case.seed, False
        self.words, self.touched, self.written = {}, [], set()
        vectors = vector_operands(case.seed, instruction)
        if not self.scout.step(case, vectors) or self.strayed:
            return None
        if self.touched and self.touched[0] % alignment(instruction):
            return None
        uc = self.engine.uc
        for index, word in self.words.items():
            uc.mem_write(index * 8, word)
        if not self.engine.step(case, vectors):
            return None
        outcome = Outcome(
            ip=uc.reg_read(x86.UC_X86_REG_RIP if case.bits == 64 else x86.UC_X86_REG_EIP),
            flags=uc.reg_read(x86.UC_X86_REG_EFLAGS),
            registers=[uc.reg_read(register) for register in GENERAL[case.bits]],
            fault=self.engine.fault,
        )
        for name, before in vectors.items():
            after = uc.reg_read(vector_id(name))
            after = after if name[0] == "x" else after[0]
            if after != before:
                outcome.vectors[name] = after
        words = {index: uc.mem_read(index * 8, 8) for index in self.words}
        outcome.written = {at: words[at // 8][at % 8] for at in sorted(self.written)}
        return outcome
