//! The warriors that come with esilwars, built into its binaries.

macro_rules! sources {
    ($($file:literal,)*) => { &[$(($file, include_str!($file)),)*] };
}

/// Each warrior's file name and source.
pub const ALL: &[(&str, &str)] = sources![
    "avalanche.arm-32.asm",
    "bunker.x86-32.asm",
    "carpet.x86-32.asm",
    "champion.arm-32.asm",
    "comb.arm-64.asm",
    "drizzle.8051.asm",
    "dwarf.x86-32.asm",
    "hailstorm.x86-64.asm",
    "hammer.mips-64.asm",
    "hopper.x86-64.asm",
    "imp.x86-32.asm",
    "lookout.arm-32.asm",
    "metronome.mips-32.asm",
    "pinprick.arm-16.asm",
    "plough.riscv-64.asm",
    "replicator.x86-32.asm",
    "scanner.x86-32.asm",
    "stacker.gb.asm",
    "sweeper.x86-32.asm",
    "tripwire.riscv-32.asm",
    "vampire.x86-32.asm",
];
