//! One turn on which both sides run an instruction.

use esilwars_esil::{Expression, Lookahead, Memory, Program, Registers, operations};
use esilwars_native::{CpuModel, Duel, Duellist, Instruction, NativeCode, TableSize};

use crate::guarded_arena::GuardedArena;
use crate::profile;

const SIZE: usize = 512;
const STARTS: [u64; 2] = [0x40, 0x80];
/// The rest of the arena is zeros, which do nothing.
const WORDS: [u32; 3] = [1, 2, 0];

/// An instruction with a lookahead also depends on the word that far from it.
fn is_contested(esil: [&str; 2], lookaheads: [Option<i64>; 2], watches_order: bool) -> bool {
    let (profile, mut code) = (
        profile(64),
        NativeCode::new(SIZE, watches_order, TableSize::Small).unwrap(),
    );
    let (counter, mut memory) = (profile.program_counter(), GuardedArena::new(SIZE, |_| 0));
    let cpu = code.add_cpu(CpuModel::plain(counter));
    let mut fragments = Vec::new();
    for (index, (word, esil)) in WORDS.into_iter().zip([esil[0], esil[1], ""]).enumerate() {
        let ahead = |offset| {
            (
                Lookahead {
                    offset,
                    mask: 0,
                    pattern: 0,
                },
                Some(0),
            )
        };
        let expression = Expression::parse(esil, &profile).unwrap();
        let instruction = Instruction {
            cpu,
            bytes: word.to_le_bytes().into(),
            ahead: lookaheads.get(index).copied().flatten().map(ahead),
            length: 4,
            cost: 0,
            changes_mode: false,
            steps: operations::steps(&Program::compile(&expression, &profile).unwrap()).into(),
            name: String::new(),
        };
        fragments.push((code.add_fragment(instruction).unwrap(), word));
    }
    code.map_fragments().unwrap();
    for (id, word) in fragments {
        code.install(id, 0, word.into());
    }
    let mut states = [0, 1].map(|side| {
        let mut registers = Registers::default();
        registers.set(counter, STARTS[side]);
        memory.store(STARTS[side], 4, WORDS[side].into());
        (registers, side as u64 + 1)
    });
    let duellists = states.each_mut().map(|(registers, due)| Duellist {
        cpu,
        registers,
        due,
    });
    let mut duel = Duel::new(true);
    let exit = code.play(&mut duel, &mut memory, duellists, 2);
    assert_eq!(exit.instructions, 2);
    duel.is_contested()
}

#[test]
fn a_write_contests_the_turn_only_where_the_other_needs_the_bytes() {
    // What each instruction needs besides its own bytes, if it is run by the first or the second.
    let needs = [
        ("0x100,[4],rax,=", None, [0x100; 2]),
        ("0x180,[4],0x100,[4],+,rax,=", None, [0x100; 2]),
        ("0x100,[4],0x180,[4],+,rax,=", None, [0x100; 2]),
        ("0,0x100,=[4]", None, [0x100; 2]),
        ("0,0x100,=[4],0,0x180,=[2]", None, [0x100; 2]),
        ("0,0x180,=[2],0,0x100,=[4]", None, [0x100; 2]),
        (
            "rax,?{,0x180,[4],rbx,=,}{,0x100,[4],rcx,=,}",
            None,
            [0x100; 2],
        ),
        ("rax,?{,0,0x180,=[2],}{,0,0x100,=[4],}", None, [0x100; 2]),
        ("0x1000,[4],rax,=", None, [0x1000; 2]),
        ("0,0x1000,=[4]", None, [0x1000; 2]),
        ("0x100,rip,=", None, [0x100; 2]),
        ("0x100,rip,=", None, STARTS),
        ("", Some(0xc0), [0x100, 0x140]),
    ];
    for (esil, lookahead, needed) in needs {
        for side in [0, 1] {
            let against_write = |address: u64| {
                let write = format!("0,{address},=[1]");
                let (mut esil, mut lookaheads) = ([esil, &write], [lookahead, None]);
                esil.rotate_left(side);
                lookaheads.rotate_left(side);
                is_contested(esil, lookaheads, true)
            };
            assert!(against_write(needed[side] + 3), "{esil} on side {side}");
            // The first side notes one access of each kind. In doubt, the turn is contested.
            let is_in_doubt = lookahead.is_some() || (side == 0 && esil.contains("0x180"));
            assert!(
                is_in_doubt || !against_write(0x1c0),
                "{esil} on side {side}"
            );
        }
    }
}

#[test]
fn code_that_does_not_watch_takes_every_turn_to_be_contested() {
    let verdicts =
        [true, false].map(|watches_order| is_contested(["", ""], [None; 2], watches_order));
    assert_eq!(verdicts, [false, true]);
}
