use std::collections::{BTreeMap, BTreeSet};

use esilwars_esil::{Architecture, Expression, Profile, Program, Registers, Stop};
use esilwars_isa::Cpu;
use esilwars_x86::X86;
use iced_x86::{Decoder, Instruction, Mnemonic, RflagsBits};

use crate::cases::{self, Case, FLAGS, State};
use crate::{Overlay, mode, padded};

fn named(state: &State, bits: u32) -> Vec<(String, u64)> {
    let prefix = if bits == 64 { "r" } else { "e" };
    let lettered =
        ["ax", "cx", "dx", "bx", "sp", "bp", "si", "di"].map(|name| format!("{prefix}{name}"));
    let count = bits as usize / 4;
    let mut all: Vec<_> = lettered
        .into_iter()
        .chain((8..count).map(|n| format!("r{n}")))
        .zip(state.general)
        .collect();
    all.extend([
        (format!("{prefix}ip"), state.ip),
        ("eflags".into(), state.flags & FLAGS),
    ]);
    all.extend((0..8).map(|n| (format!("mm{n}"), state.mm[n])));
    all.extend((0..count).flat_map(|n| {
        [
            (format!("xmm{n}l"), state.xmm[n] as u64),
            (format!("xmm{n}h"), (state.xmm[n] >> 64) as u64),
        ]
    }));
    all
}

fn undefined_flags(instruction: &Instruction) -> u64 {
    let positions = [
        (RflagsBits::CF, 0),
        (RflagsBits::PF, 2),
        (RflagsBits::AF, 4),
        (RflagsBits::ZF, 6),
        (RflagsBits::SF, 7),
        (RflagsBits::OF, 11),
    ];
    positions
        .iter()
        .filter(|(flag, _)| instruction.rflags_undefined() & flag != 0)
        .map(|(_, bit)| 1 << bit)
        .sum()
}

fn difference(
    case: &Case,
    instruction: &Instruction,
    profile: &Profile,
    esil: &str,
) -> Option<String> {
    let program = match Expression::parse(esil, profile)
        .and_then(|expression| Program::compile(&expression, profile))
    {
        Ok(program) => program,
        Err(error) => return Some(error.to_string()),
    };
    let mut registers = Registers::default();
    for (name, value) in named(&case.before, case.bits) {
        registers.set(profile.register(&name).unwrap(), value);
    }
    registers.set(
        profile.program_counter(),
        case.before.ip + case.bytes.len() as u64,
    );
    let mut memory = Overlay::new(|address| Some(case.memory(address)));
    match (program.run(&mut registers, &mut memory), case.fault) {
        (Ok(()), None) => {}
        (Err(Stop::Trap { code, .. }), Some(vector)) if code == vector.into() => return None,
        (ours, theirs) => return Some(format!("{ours:?}, not {theirs:?}")),
    }
    for (name, expected) in named(&case.after, case.bits) {
        let mask = if name == "eflags" {
            FLAGS & !undefined_flags(instruction) & !case.ignored_flags
        } else {
            u64::MAX
        };
        let found = registers.get(profile.register(&name).unwrap());
        if (found ^ expected) & mask != 0 {
            return Some(format!("{name} is {found:#x}, not {expected:#x}"));
        }
    }
    let expected: Vec<_> = case
        .written
        .iter()
        .copied()
        .filter(|&(address, byte)| case.memory(address) != byte)
        .collect();
    (memory.changes() != expected)
        .then(|| format!("wrote {:x?}, not {expected:x?}", memory.changes()))
}

#[test]
fn every_case_agrees_with_unicorn() {
    let (mut failures, mut count) = (BTreeMap::new(), 0);
    for case in cases::all() {
        let x86 = X86::new(mode(case.bits), Cpu::Hardware);
        let instruction = Decoder::new(case.bits, &case.bytes, 0).decode();
        let esil = x86.lift(&padded(&case.bytes), None).esil;
        if let Some(difference) = difference(&case, &instruction, x86.profile(), &esil) {
            let text = x86.text(&padded(&case.bytes), 0);
            failures.entry(instruction.mnemonic()).or_insert(format!(
                "seed {}, {} bits, {text}: {difference}: {esil}",
                case.seed, case.bits
            ));
        }
        count += 1;
    }
    assert!(failures.is_empty(), "{failures:#?}");
    assert!(count >= 100_000, "{count}");
}

/// Opcodes of every map, under each prefix that selects another instruction, with both kinds of operand.
fn sweep() -> impl Iterator<Item = Vec<u8>> {
    let legacy = [&[][..], &[0x66], &[0xf2], &[0xf3], &[0x48], &[0x67]]
        .into_iter()
        .flat_map(|prefix| {
            [&[][..], &[0x0f], &[0x0f, 0x38], &[0x0f, 0x3a]].map(|map| [prefix, map].concat())
        });
    let vex =
        (1..4).flat_map(|map| (0..4).map(move |prefix| vec![0xc4, 0xe0 | map, 0x78 | prefix]));
    let modrm = || (0..8).flat_map(|reg| [reg << 3, 0xc0 | reg << 3]);
    legacy.chain(vex).flat_map(move |start| {
        (0..=255).flat_map(move |opcode| {
            let start = start.clone();
            modrm().map(move |modrm| [&start[..], &[opcode, modrm]].concat())
        })
    })
}

#[test]
fn the_cases_cover_every_mnemonic_that_computes() {
    let covered: BTreeSet<Mnemonic> = cases::all()
        .map(|case| Decoder::new(case.bits, &case.bytes, 0).decode().mnemonic())
        .collect();
    let mut missing = BTreeSet::new();
    for (bits, bytes) in sweep().flat_map(|bytes| [(32, padded(&bytes)), (64, padded(&bytes))]) {
        let mnemonic = Decoder::new(bits, &bytes, 0).decode().mnemonic();
        if !covered.contains(&mnemonic)
            && X86::new(mode(bits), Cpu::Hardware)
                .lift(&bytes, None)
                .esil
                .contains('=')
        {
            missing.insert(mnemonic);
        }
    }
    assert_eq!(missing, BTreeSet::new());
}

#[test]
fn what_is_not_modelled_never_passes_for_a_no_op() {
    let x86 = X86::new(mode(32), Cpu::Hardware);
    let silent: BTreeSet<String> = sweep()
        .map(|bytes| padded(&bytes))
        .filter(|bytes| x86.lift(bytes, None).esil.is_empty())
        .map(|bytes| {
            format!("{:?}", Decoder::new(32, &bytes, 0).decode().mnemonic()).to_lowercase()
        })
        .filter(|name| {
            !["nop", "prefetch", "fence", "endbr"]
                .iter()
                .any(|hint| name.contains(hint))
        })
        .collect();
    assert_eq!(Vec::from_iter(silent), ["cldemote", "emms", "pause"]);
}
