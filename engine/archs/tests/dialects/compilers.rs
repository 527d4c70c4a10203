//! The output of `clang -S` and `sdcc -S` assembles as it is, and computes what the C does.

use std::fs;

use esilwars_archs::{Address, Arch, Cpu};
use esilwars_battle::{Engine, Placement, Rules, Tick, Warrior};

use crate::tools::run;
use crate::{assemble, assert_none};

/// It needs a switch's table, a string, zeroed and set data and calls, and no library.
const PROGRAM: &str = r#"
#ifdef __SDCC_mcs51
#define FAR __xdata
#else
#define FAR
#endif
#ifdef __SDCC
#define START main
#define APART
#else
#define START _start
#define APART __attribute__((noinline))
#endif
static unsigned char pick(unsigned char n);
static unsigned char seen[4];
static const char name[] = "bomb\t\377";
unsigned char step;

void START(void) {
    step = 5;
    seen[1] = 0;
    for (unsigned char n = 0; n < 9; n++) ((volatile FAR unsigned char *)0xf00)[n] = pick(n);
    for (;;) {}
}

APART static unsigned char pick(unsigned char n) {
    switch (n) {
        case 0: return step;
        case 1: return name[step & 7];
        case 2: return ++seen[step & 3];
        case 3: return step << 3;
        case 4: return ++seen[step & 3];
        case 5: return -step;
        case 6: return name[step >> 1];
        default: return n ^ step;
    }
}
"#;
const RESULTS: [u8; 9] = [5, 0xff, 1, 40, 2, 0xfb, b'm', 2, 13];

/// What the warrior leaves at 0xf00 when it runs from address 0, for which compilers write.
fn results(arch: Arch, bytes: Vec<u8>) -> Vec<u8> {
    let mut rules = Rules::default();
    (
        rules.cpu,
        rules.arena_size,
        rules.max_warrior_size,
        rules.max_ticks,
    ) = (Cpu::Hardware, 1 << 16, 0xe00, Tick(50_000));
    let mut engine = Engine::new(rules).unwrap();
    let mut round = engine
        .start(
            &[&Warrior::new("w", arch, bytes)],
            &Placement::at(vec![Address(0)]),
        )
        .unwrap();
    (0..5000).for_each(|_| engine.step(&mut round, &mut ()));
    round.arena()[0xf00..][..RESULTS.len()].to_vec()
}

#[test]
fn compiled_programs_compute_what_the_c_does() {
    let (folder, mut failures) = (tempfile::tempdir().unwrap(), Vec::new());
    fs::write(folder.path().join("a.c"), PROGRAM).unwrap();
    let targets = [
        ("x86-32", "i386-linux-gnu -masm=intel -mno-sse"),
        ("x86-64", "x86_64-linux-gnu -masm=intel -mno-sse"),
        ("arm-32", "armv7a-none-eabi -mfpu=none"),
        ("arm-16", "armv7a-none-eabi -mfpu=none -mthumb"),
        ("arm-64", "aarch64-linux-gnu -mgeneral-regs-only"),
        ("mips-32", "mipsel-linux-gnu"),
        ("mips-32", "mipsel-linux-gnu -fno-pic -mno-abicalls"),
        ("mips-64", "mips64el-linux-gnuabi64"),
        ("riscv-32", "riscv32-unknown-elf"),
        ("riscv-64", "riscv64-linux-gnu"),
    ];
    let clang = targets.into_iter().flat_map(|(tag, target)| {
        ["-O0", "-O2 -g"].map(|level| (tag, format!("clang -w {level} --target={target}")))
    });
    let sdcc =
        [("8051", "sdcc -mmcs51"), ("gb", "sdcc -msm83")].map(|(tag, line)| (tag, line.to_owned()));
    for (tag, compiler) in clang.chain(sdcc) {
        run(folder.path(), &[format!("{compiler} -S a.c -o a.s")]).unwrap();
        let source = fs::read_to_string(folder.path().join("a.s")).unwrap();
        match assemble(tag, &source) {
            Ok(ours) if !ours.warnings.is_empty() => {
                failures.push(format!("{compiler}: {}", ours.warnings[0]))
            }
            Ok(ours) => {
                let found = results(tag.parse().unwrap(), ours.bytes);
                failures.extend((found != RESULTS).then(|| format!("{compiler}: {found:?}")));
            }
            Err(errors) => failures.push(format!("{compiler}: {errors}")),
        }
    }
    assert_none(&failures);
}
