//! Warriors that keep changing a number in their own code, which a template then serves.

use esilwars_battle::{Address, Arch, Cpu, Engine, Placement, Rules, Tick, Warrior, WarriorId};

use crate::warrior;

/// Each raises its number by 199 on each of 300 laps, and adds up what the instruction gives.
const LOOPS: [(&str, &str, u64, &str); 6] = [
    // Two numbers of one instruction change. ebp makes up for the offset.
    (
        "x86-32",
        "ebx",
        1,
        "mov ecx, 300; mov ebp, -0x1000; lap: mov dword [ebp + 0x1100], 0; add ebx, [0x100]; \
        add dword [lap + 6], 199; add dword [lap + 2], 77; sub ebp, 77; dec ecx; jnz lap",
    ),
    (
        "x86-32",
        "ebx",
        1,
        "mov ecx, 300; lap: mov eax, 0; add ebx, eax; add dword [lap + 1], 199; dec ecx; jnz lap",
    ),
    (
        "arm-32",
        "r4",
        1,
        "ldr r5, [r0, 4]; lap: movw r1, 0; add r4, r4, r1; add r1, r1, 199; lsr r2, r1, 12; \
        bfi r5, r1, 0, 12; bfi r5, r2, 16, 4; str r5, [r0, 4]; add r3, r3, 1; cmp r3, 300; bne lap",
    ),
    (
        "arm-64",
        "x4",
        1,
        "ldr w5, [x0, 4]; lap: movz x1, 0; add x4, x4, x1; add w1, w1, 199; \
        bfi w5, w1, 5, 16; str w5, [x0, 4]; add x3, x3, 1; cmp x3, 300; b.ne lap",
    ),
    (
        "mips-32",
        "t1",
        1,
        "lap: ori t0, zero, 0; addu t1, t1, t0; addiu t0, t0, 199; sh t0, 0(zero); \
        addiu t2, t2, 1; addiu t3, t2, -300; bne t3, zero, lap; nop",
    ),
    (
        "riscv-64",
        "t4",
        1 << 12,
        "lw t1, 8(zero); lui t2, 199; lap: lui t0, 0; add t4, t4, t0; add t1, t1, t2; \
        sw t1, 8(zero); addi t3, t3, 1; addi t5, t3, -300; bne t5, zero, lap",
    ),
];

#[test]
fn each_lap_has_the_number_that_was_last_written() {
    for (tag, sum, scale, source) in LOOPS {
        let source = source.replace(';', "\n");
        let (arch, assembly) = Arch::assemble(Arch::from_tag(tag), "w.asm", &source).unwrap();
        let rewriter = Warrior::new("rewriter", arch, assembly.bytes);
        let mut rules = Rules::default();
        (rules.cpu, rules.max_ticks) = (Cpu::Hardware, Tick(100_000));
        let mut engine = Engine::new(rules).unwrap();
        let placement = Placement::at(vec![Address(0), Address(512)]);
        let mut round = engine
            .start(&[&rewriter, &warrior("ebfe")], &placement)
            .unwrap();
        let end = Address(rewriter.bytes.len() as u64);
        while round.ip(WarriorId(0)) != end && !round.is_over() {
            engine.step(&mut round, &mut ());
        }
        let sum = round
            .registers(WarriorId(0))
            .get(arch.profile().register(sum).unwrap());
        assert_eq!(sum, scale * 199 * (0..300).sum::<u64>(), "{tag}");
    }
}
