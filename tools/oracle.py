"""Records what Unicorn makes of seeded random x86 instructions.

    python tools/oracle.py engine/arch/x86/tests/data/unicorn.txt.gz

The format is described in engine/arch/x86/tests/data/README.md.

Left out because Intel does not define the result:

- 16-bit `bswap`, and 16-bit `shld` and `shrd` by more than 16;
- the upper half of the destination after a 32-bit `bsf` or `bsr` of zero in 64-bit mode.

Left out because Unicorn 2.1.4 differs from a real processor:

- `lahf` and `sahf` after a REX prefix use `spl` for `ah`;
- `lock neg` sets flags from the old value;
- 16-bit `enter` writes all of `ebp`, which shows where its upper bits differ from `esp`'s;
- `shld`, `shrd` and `rorx` with an immediate miss a rip-relative operand by one byte;
- 32-bit `cmpxchg` clears the upper half of a register that it does not write;
- `bzhi` and `bextr` cap the index or length one bit early, and `bzhi` sets carry there;
- 32-bit `bextr` and `pdep` see the upper half of a 64-bit source;
- `blsi` inverts carry: the cases stay, with that flag marked as ignored;
- `ret` takes an immediate of 0x8000 or more as negative;
- `pause` after a REX prefix runs as `xchg`;
- `pshufb` and `palignr` on MMX registers take REX.R as part of the register's number;
- a jump to a non-canonical address does not fault.

Left out because Unicorn does not run them: `test` encoded as `f6 /1` or `f7 /1`, and AVX.
Left out because they need a system: `popf` that sets TF, and misaligned accesses that fault.
"""

import argparse
import gzip
from collections.abc import Iterator
from pathlib import Path
from random import Random

from iced_x86 import Instruction, OpCodeInfo, OpKind, RegisterExt

import oracle_forms as forms
import oracle_state as state
from oracle_cpu import Cpu
from oracle_state import AX, BP, CX, SP, Case, Outcome, mask

HEADER = "esilwars-oracle 1"
CASES_PER_FORM = 90
ATTEMPTS = 5000
CARRY, ZERO, TRAP = 0x1, 0x40, 0x100
DIVIDE_ERROR, BOUND_RANGE = 0, 5


def operand_bits(instruction: Instruction) -> int:
    if instruction.op0_kind == OpKind.REGISTER:
        return 8 * RegisterExt.size(instruction.op0_register)
    return instruction.op_code().operand_size


def left_out(form: OpCodeInfo) -> bool:
    name = forms.MNEMONICS[form.mnemonic]
    return (name == "bswap" and form.operand_size == 16) or (
        name == "test" and form.group_index == 1
    )


def undefined(case: Case, instruction: Instruction) -> bool:
    """Whether Intel leaves the result open."""
    name = forms.MNEMONICS[instruction.mnemonic]
    if name in ("shld", "shrd") and operand_bits(instruction) == 16:
        by_cl = instruction.op2_kind == OpKind.REGISTER
        return (case.registers[CX] if by_cl else instruction.immediate8) % 32 > 16
    return False


def operand(case: Case, instruction: Instruction, index: int) -> int:
    """The whole register behind an operand, or 0 for any other kind of operand."""
    if instruction.op_kind(index) != OpKind.REGISTER:
        return 0
    return case.registers[forms.number(instruction.op_register(index))]


def unreliable(case: Case, instruction: Instruction, outcome: Outcome) -> bool:
    """Whether the case meets one of the faults listed at the top."""
    width = operand_bits(instruction)
    zero = bool(outcome.flags & ZERO)
    match forms.MNEMONICS[instruction.mnemonic]:
        case "ret":
            return instruction.op_count == 1 and instruction.immediate16 >= 0x8000
        case "lahf" | "sahf" | "pause":
            return any(byte >> 4 == 4 for byte in case.code)
        case "pshufb" | "palignr" if RegisterExt.is_mm(instruction.op0_register):
            return any(byte & 0xF4 == 0x44 for byte in case.code[: case.code.index(0x0F)])
        case "neg":
            return instruction.has_lock_prefix
        case "enter":
            return width == 16 and case.registers[SP] >> 16 != case.registers[BP] >> 16
        case "shld" | "shrd" | "rorx":
            return instruction.is_ip_rel_memory_operand and instruction.op2_kind != OpKind.REGISTER
        case "cmpxchg" if width == 32:
            return (case.registers[AX] if zero else operand(case, instruction, 0)) >> 32 != 0
        case "bsf" | "bsr":
            return width == 32 and zero and operand(case, instruction, 0) >> 32 != 0
        case "bzhi":
            return operand(case, instruction, 2) & 0xFF >= width - 1
        case "bextr":
            length, start = divmod(operand(case, instruction, 2) & 0xFFFF, 0x100)
            spills = start + length > width and operand(case, instruction, 1) >> width != 0
            return start < width and (length >= width or spills)
        case "pdep":
            return operand(case, instruction, 2) >> width != 0
    return False


def finish_repeat(case: Case, instruction: Instruction, outcome: Outcome) -> None:
    """Unicorn needs one more step to notice that a count has reached zero."""
    if instruction.is_string_instruction and outcome.ip == case.address:
        narrow = 0x67 in case.code[:-1]
        if not outcome.registers[CX] & mask(case.bits // 2 if narrow else case.bits):
            outcome.ip = instruction.next_ip


def run(cpu: Cpu, case: Case) -> Outcome | None:
    """The outcome, unless the case is one of those left out."""
    instruction = forms.decode(case)
    into_itself = case.address < instruction.near_branch_target < instruction.next_ip
    if into_itself or undefined(case, instruction):
        return None
    outcome = cpu.run(case, instruction)
    if outcome is None or outcome.fault not in (None, DIVIDE_ERROR, BOUND_RANGE):
        return None
    canonical = outcome.ip >> 47 in (0, mask(17))
    if not canonical or outcome.flags & TRAP or unreliable(case, instruction, outcome):
        return None
    finish_repeat(case, instruction, outcome)
    return outcome


def changes(before: list[int], after: list[int]) -> Iterator[str]:
    return (f"r{n:x}={new:x}" for n, new in enumerate(after) if new != before[n])


def stores(written: dict[int, int]) -> Iterator[str]:
    for start in written:
        if start - 1 not in written:
            data = bytearray()
            while start + len(data) in written:
                data.append(written[start + len(data)])
            yield f"@{start:x}={data.hex()}"


def line(case: Case, outcome: Outcome, skipped: int) -> str:
    words = [str(case.bits), str(skipped), case.code.hex()]
    words += [*changes(state.registers(case.seed, case.bits), case.registers), ">"]
    if outcome.fault is not None:
        return " ".join([*words, f"fault={outcome.fault:x}"])
    if outcome.ip != case.address + len(case.code):
        words.append(f"ip={outcome.ip:x}")
    if flipped := (outcome.flags ^ state.flags(case.seed)) & state.FLAGS:
        words.append(f"flip={flipped:x}")
    if forms.MNEMONICS[forms.decode(case).mnemonic] == "blsi":
        words.append(f"ignore={CARRY:x}")
    words += changes(case.registers, outcome.registers)
    words += (f"{name}={value:x}" for name, value in outcome.vectors.items())
    return " ".join([*words, *stores(outcome.written)])


def find(cpu: Cpu, rng: Random, seeds: range, bits: int, form: OpCodeInfo) -> tuple[Case, Outcome]:
    for seed in seeds:
        case = forms.attempt(rng, seed, bits, form)
        if case and (outcome := run(cpu, case)):
            return case, outcome
    raise LookupError(f"no usable case of `{form.instruction_string}` in {bits}-bit mode")


def cases(per_form: int) -> Iterator[tuple[Case, Outcome]]:
    rng, seed = Random(1), 0
    cpus = {32: Cpu(32), 64: Cpu(64)}
    for bits, form in forms.forms():
        if left_out(form):
            continue
        for _ in range(per_form):
            case, outcome = find(cpus[bits], rng, range(seed, seed + ATTEMPTS), bits, form)
            seed = case.seed + 1
            yield case, outcome


def main() -> None:
    parser = argparse.ArgumentParser(description="Record Unicorn's results as test data.")
    parser.add_argument("output", type=Path)
    parser.add_argument("--per-form", type=int, default=CASES_PER_FORM)
    arguments = parser.parse_args()
    lines, seed = [HEADER], 0
    for case, outcome in cases(arguments.per_form):
        lines.append(line(case, outcome, case.seed - seed))
        seed = case.seed + 1
    arguments.output.write_bytes(gzip.compress("\n".join([*lines, ""]).encode(), mtime=0))
    print(f"{len(lines) - 1} cases")


if __name__ == "__main__":
    main()
