"""Random encodings of each covered instruction form, with accesses steered into mapped memory."""

from random import Random
from typing import Any

import iced_x86 as iced
from iced_x86 import Instruction, OpCodeInfo, Register, RegisterExt

import oracle_state as state
from oracle_state import AX, BP, CX, DX, SP, Case, mask

CONDITIONS = "o no b ae e ne be a s ns p np l ge le g"
INTEGER = """
    add adc sub sbb cmp inc dec neg and or xor not test mov movzx movsx movsxd movbe movnti lea
    xchg bswap loop loope loopne jcxz jecxz jrcxz jmp call ret push pop pusha pushad popa popad
    pushf pushfd pushfq popf popfd popfq enter leave aaa aas aam aad daa das salc bt bts btr btc
    bsf bsr popcnt lzcnt tzcnt andn bextr blsi blsmsk blsr bzhi mulx pdep pext rorx sarx shlx shrx
    adcx adox crc32 shl sal shr sar shld shrd rol ror rcl rcr mul imul div idiv cmpxchg cmpxchg8b
    cmpxchg16b xadd xlatb lahf sahf cbw cwde cdqe cwd cdq cqo clc stc cmc cld std nop pause bound
    cli sti emms
"""
LANES = """
    pand pandn por pxor pcmpeqb pcmpeqw pcmpeqd punpcklbw punpcklwd punpckldq punpckhbw punpckhwd
    punpckhdq pshufb palignr psllw pslld psllq psrlw psrld psrlq psraw psrad
"""
MMX = LANES + "movq movd movntq maskmovq pmovmskb pinsrw pextrw pshufw"
UNALIGNED = """
    movups movupd movdqu lddqu movd movq movss movsd movlps movhps movlpd movhpd movlhps movhlps
    movddup movq2dq movdq2q movntss movntsd maskmovdqu pmovmskb movmskps movmskpd pmovzxbw pmovzxbd
    pmovzxbq pmovzxwd pmovzxwq pmovzxdq pmovsxbw pmovsxbd pmovsxbq pmovsxwd pmovsxwq pmovsxdq pinsrb
    pinsrw pinsrd pinsrq pextrb pextrw pextrd pextrq insertps extractps
"""
ALIGNED = f"""
    {LANES} movaps movapd movdqa movntps movntpd movntdq movntdqa andps andnps orps xorps andpd
    andnpd orpd xorpd pcmpeqq punpcklqdq punpckhqdq unpcklps unpckhps unpcklpd unpckhpd pshufd
    pshuflw pshufhw shufps shufpd movsldup movshdup pslldq psrldq ptest
"""
GENERAL = {
    *INTEGER.split(),
    *(stem + cc for stem in ("j", "set", "cmov") for cc in CONDITIONS.split()),
    *(stem + size for stem in ("movs", "cmps", "scas", "lods", "stos") for size in "bwdq"),
}
MNEMONICS = {number: name.lower() for name, number in vars(iced.Mnemonic).items() if name.isupper()}
OPERANDS = {number: name for name, number in vars(iced.OpCodeOperandKind).items() if name.isupper()}
SYSTEM_OPERANDS = ("SEG_REG", "CR_REG", "DR_REG", "TR_REG", "ES", "CS", "SS", "DS", "FS", "GS")
PREFIXES = {
    iced.MandatoryPrefix.P66: b"\x66",
    iced.MandatoryPrefix.PF3: b"\xf3",
    iced.MandatoryPrefix.PF2: b"\xf2",
}
ESCAPES = {
    iced.OpCodeTableKind.T0F: b"\x0f",
    iced.OpCodeTableKind.T0F38: b"\x0f\x38",
    iced.OpCodeTableKind.T0F3A: b"\x0f\x3a",
}
ADDRESS_BITS = {iced.CodeSize.CODE16: 16, iced.CodeSize.CODE32: 32, iced.CodeSize.CODE64: 64}
INFO = iced.InstructionInfoFactory()


def covered(form: OpCodeInfo) -> bool:
    name = MNEMONICS[form.mnemonic]
    kinds = [OPERANDS[kind] for kind in form.op_kinds()]
    far = name in ("jmp", "call") and any(k == "MEM" or k.startswith("FAR") for k in kinds)
    if far or form.decoder_option or any(kind in SYSTEM_OPERANDS for kind in kinds):
        return False
    if form.encoding not in (iced.EncodingKind.LEGACY, iced.EncodingKind.VEX):
        return False
    if any(kind.startswith("XMM") for kind in kinds):
        return name in (ALIGNED + UNALIGNED).split()
    if any(kind.startswith("MM") for kind in kinds):
        return name in MMX.split()
    return name in GENERAL


def forms() -> list[tuple[int, OpCodeInfo]]:
    """Each covered iced `Code`, once for each mode that has it."""
    every = [OpCodeInfo(code) for name, code in vars(iced.Code).items() if name.isupper()]
    chosen = sorted(filter(covered, every), key=lambda form: form.code)
    return [(32, form) for form in chosen if form.mode32 and form.intel_decoder32] + [
        (64, form) for form in chosen if form.mode64 and form.intel_decoder64
    ]


def decode(case: Case) -> Instruction:
    return iced.Decoder(case.bits, bytes(case.code), ip=case.address).decode()


def number(register: Any) -> int:
    return RegisterExt.number(RegisterExt.full_register(register))


def opcode(rng: Random, bits: int, form: OpCodeInfo) -> bytes:
    """Prefixes and opcode. The decoder has the last word on whether they make `form`."""
    mandatory = PREFIXES.get(form.mandatory_prefix, b"")
    escape = ESCAPES.get(form.table, b"")
    narrow = form.address_size == bits // 2 or (not form.address_size and rng.random() < 0.2)
    code = b"\x67" if narrow else b""
    last = form.op_code.to_bytes(form.op_code_len, "big")
    if form.encoding == iced.EncodingKind.VEX:
        table = list(ESCAPES).index(form.table) + 1
        pp = list(PREFIXES).index(form.mandatory_prefix) + 1 if mandatory else 0
        rxb, vvvv = (
            (rng.randrange(8), rng.randrange(16)) if bits == 64 else (7, rng.randrange(8, 16))
        )
        return code + bytes([0xC4, rxb << 5 | table, form.w << 7 | vvvv << 3 | pp]) + last
    if form.operand_size == 16:
        code += b"\x66"
    if form.can_use_lock_prefix and rng.random() < 0.1:
        code += b"\xf0"
    if form.can_use_rep_prefix:
        code += rng.choice((b"", b"\xf3", b"\xf2" if form.can_use_repne_prefix else b"\xf3"))
    code += mandatory
    wide = form.operand_size == 64 and not (form.default_op_size64 or form.force_op_size64)
    if bits == 64 and (wide or rng.random() < 0.5):
        code += bytes([0x40 | wide << 3 | rng.randrange(8)])
    if any(OPERANDS[kind].endswith("_OPCODE") for kind in form.op_kinds()):
        last = bytes([last[0] + rng.randrange(8)])
    return code + escape + last


def operand_bytes(rng: Random, form: OpCodeInfo) -> bytes:
    mod = rng.choice((0, 0, 1, 2, 3, 3, 3))
    reg = form.group_index if form.is_group else rng.randrange(8)
    rm = rng.choice((4, 5, *range(8)))
    return bytes([mod << 6 | reg << 3 | rm]) + rng.randbytes(12)


def patch(case: Case, offset: int, size: int, value: int) -> None:
    case.code[offset : offset + size] = (value & mask(8 * size)).to_bytes(size, "little")


def set_low(case: Case, register: int, bits: int, value: int) -> None:
    case.registers[register] = case.registers[register] & ~mask(bits) | value & mask(bits)


def data_address(rng: Random, address_bits: int, alignment: int) -> int:
    regions = {16: [state.LOW], 32: [state.LOW, state.HIGH32], 64: [state.LOW, state.HIGH64]}
    address = rng.choice(regions[address_bits]) + rng.randrange(0x7000, 0x9000)
    return address & -(alignment if alignment > 1 or rng.random() < 0.25 else 8)


def alignment(instruction: Instruction) -> int:
    wide = iced.MemorySizeExt.size(instruction.memory_size) == 16
    return 16 if wide and MNEMONICS[instruction.mnemonic] not in UNALIGNED.split() else 1


def favour_edges(rng: Random, case: Case, instruction: Instruction) -> None:
    """Makes the rare paths of an instruction common."""
    name = MNEMONICS[instruction.mnemonic]
    width = 8 * iced.MemorySizeExt.size(instruction.memory_size)
    repeats = instruction.has_rep_prefix or instruction.has_repne_prefix
    if (repeats or name.startswith("loop") or name.endswith("cxz")) and rng.random() < 0.7:
        set_low(case, CX, rng.choice((16, 32, case.bits, case.bits)), rng.randrange(3))
    elif name in ("div", "idiv") and rng.random() < 0.7:
        negative = name == "idiv" and case.registers[AX] >> (width - 1) & 1
        if width == 8:
            set_low(case, AX, 16, case.registers[AX] & 0xFF | (0xFF00 if negative else 0))
        else:
            set_low(case, DX, width, -1 if negative else 0)
    elif name.startswith("bt") and instruction.op0_kind == iced.OpKind.MEMORY:
        if instruction.op1_kind == iced.OpKind.REGISTER:
            set_low(case, number(instruction.op1_register), width, rng.randrange(-3000, 3000))
    elif name in ("bextr", "bzhi") and rng.random() < 0.8:
        control = rng.randrange(width + 4) << 8 | rng.randrange(width + 4)
        set_low(case, number(instruction.op2_register), 16, control)


def steer(rng: Random, case: Case, instruction: Instruction, offsets: iced.ConstantOffsets) -> None:
    """Solves each address for one register or the displacement, leaving the rest random."""
    name = MNEMONICS[instruction.mnemonic]
    fixed: set[int] = set()
    if instruction.is_stack_instruction:
        fixed = {SP, BP} if name in ("enter", "leave") else {SP}
        for register in sorted(fixed):
            case.registers[register] = data_address(rng, case.bits, 1)
    for access in INFO.info(instruction).used_memory():
        bits = ADDRESS_BITS[access.address_size]
        target = data_address(rng, bits, alignment(instruction))
        base = number(access.base) if RegisterExt.is_gpr(access.base) else None
        index = number(access.index) if RegisterExt.is_gpr(access.index) else None
        if base is not None and base in fixed and instruction.memory_base != access.base:
            continue
        if base is not None and base not in fixed:
            if base == index:
                set_low(case, base, bits, (target - access.displacement_i64) // (access.scale + 1))
            else:
                scaled = 0 if index is None else case.registers[index] * access.scale
                scaled &= 0xFF if name == "xlatb" else -1
                set_low(case, base, bits, target - access.displacement - scaled)
            fixed.add(base)
        else:
            steer_displacement(rng, case, instruction, offsets, index)
        compares = name.startswith(("cmpxchg", "scas"))
        if compares and rng.random() < 0.5:
            width = 8 * iced.MemorySizeExt.size(access.memory_size)
            found = state.memory(case.seed, target, width // 8)
            if name in ("cmpxchg8b", "cmpxchg16b"):
                width //= 2
                set_low(case, DX, width, found >> width)
            set_low(case, AX, width, found)


def steer_displacement(
    rng: Random,
    case: Case,
    instruction: Instruction,
    offsets: iced.ConstantOffsets,
    index: int | None,
) -> None:
    size = offsets.displacement_size
    if index is not None:
        case.registers[index] = 16 * rng.randrange(-64, 64) & mask(case.bits)
    if size < 2:
        return
    target = data_address(rng, 64 if size == 8 else 16, alignment(instruction))
    if instruction.is_ip_rel_memory_operand:
        target -= instruction.next_ip
    elif instruction.memory_base != Register.NONE:
        target = rng.randrange(-0x1000, 0x1000)
    patch(case, offsets.displacement_offset, size, target)


def attempt(rng: Random, seed: int, bits: int, form: OpCodeInfo) -> Case | None:
    """One try at a case of `form`."""
    code = opcode(rng, bits, form) + operand_bytes(rng, form)
    decoder = iced.Decoder(bits, code, ip=state.code_address(seed))
    instruction = decoder.decode()
    if instruction.code != form.code:
        return None
    case = Case(seed, bits, bytearray(code[: instruction.len]), state.registers(seed, bits))
    offsets = decoder.get_constant_offsets(instruction)
    if offsets.has_immediate:
        patch(
            case,
            offsets.immediate_offset,
            offsets.immediate_size,
            state.value(rng.getrandbits(32), 0),
        )
    if offsets.has_immediate2:
        # The CPU checks that the new frame of `enter` is writable.
        case.code[offsets.immediate_offset + 1] &= 0x3F
        patch(case, offsets.immediate_offset2, 1, rng.choice((0, 1, 2, rng.randrange(256))))
    instruction = decode(case)
    favour_edges(rng, case, instruction)
    steer(rng, case, instruction, offsets)
    return case
