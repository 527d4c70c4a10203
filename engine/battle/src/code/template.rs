//! One program for all values of an instruction's immediate, for code that keeps changing it.

use esilwars_esil::{Immediate, Lifted};

use super::Window;
use super::compiled::Semantics;

/// Two numbers that are in no other part of an instruction's ESIL, and differ in sign at every size.
const MARKERS: [u64; 2] = [0x5eed_7a61_1c3b_4d97, 0xd1ce_b0a7_e59f_c2d3];

/// What stands for the immediate in a template, and for its negation until that is ruled out.
const NUMBER: &str = "$$";
const NEGATED: &str = "-$$";

/// The instruction with `$$` in place of its immediate. `None` if the number is not in its ESIL as it is.
pub(super) fn lift(semantics: &Semantics, window: &Window, immediate: Immediate) -> Option<Lifted> {
    let [positive, negative] = MARKERS.map(|marker| {
        let (mut marked, size) = (*window, usize::from(immediate.size));
        marked[immediate.offset.into()..][..size].copy_from_slice(&marker.to_le_bytes()[..size]);
        let (mut lifted, value) = (semantics.lift(&marked, None), immediate.value(&marked));
        let [number, negated] = [value, value.wrapping_neg()].map(|value| format!("{value:#x}"));
        let words = lifted.esil.split(',').map(|word| match word {
            _ if word == number => NUMBER,
            _ if word == negated => NEGATED,
            _ => word,
        });
        lifted.esil = words.collect::<Vec<_>>().join(",");
        lifted
    });
    let outline = |lifted: &Lifted| {
        (
            lifted.length,
            lifted.cost,
            lifted.changes_mode,
            lifted.lookahead,
        )
    };
    let is_sound = outline(&positive) == outline(&negative)
        && positive.lookahead.is_none()
        && do_the_same(&positive.esil, &negative.esil);
    is_sound.then_some(positive)
}

/// They may differ only where the first adds the number, and the second takes away its negation.
fn do_the_same(positive: &str, negative: &str) -> bool {
    let [first, second] = [positive, negative].map(|esil| esil.split(','));
    let differences = Vec::from_iter(first.clone().zip(second.clone()).filter(|(a, b)| a != b));
    first.count() == second.count()
        && !positive.contains(NEGATED)
        && differences
            .chunks(2)
            .all(|pair| matches!(pair, [(NUMBER, NEGATED), ("+", "-") | ("+=", "-=")]))
}

#[cfg(test)]
mod tests {
    use esilwars_esil::{Expression, Program, Registers};
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{Rng, RngExt, SeedableRng};

    use super::*;
    use crate::{Arch, Costs, Cpu};

    #[test]
    fn a_template_does_what_each_of_its_instructions_does() {
        let (mut random, mut count) = (Xoshiro256PlusPlus::seed_from_u64(1), 0);
        for (&arch, cpu) in Arch::ALL
            .iter()
            .flat_map(|arch| [(arch, Cpu::R2wars), (arch, Cpu::Hardware)])
        {
            let (decoder, profile) = (arch.decoder(cpu, arch.start_mode()), arch.profile());
            let semantics = Semantics {
                arch,
                decoder,
                costs: Costs::default(),
            };
            for _ in 0..9000 {
                let mut window = Window::default();
                random.fill_bytes(&mut window);
                // Prefixes that change an operand's or an address's size, and what begins a branch.
                let starts = [window[0], window[0], 0x66, 0x67, 0x48, 0x0f];
                window[0] = starts[random.next_u32() as usize % starts.len()];
                let immediate = decoder.immediate(&window);
                let Some((immediate, template)) =
                    immediate.and_then(|found| Some((found, lift(&semantics, &window, found)?)))
                else {
                    continue;
                };
                // Small registers make addresses that exist.
                let (mut start, least_shift) =
                    (Registers::default(), 56 * random.random_range(0..2));
                profile.whole_registers().iter().for_each(|&register| {
                    start.set(
                        register,
                        random.next_u64() >> random.random_range(least_shift..64),
                    )
                });
                let (size, top) = (
                    usize::from(immediate.size),
                    1u64 << (8 * immediate.size - 1),
                );
                let values = [
                    0,
                    1,
                    0x7f,
                    0xff,
                    top - 1,
                    top,
                    u64::MAX,
                    !0x40,
                    random.next_u64(),
                ];
                for value in values {
                    window[immediate.offset.into()..][..size]
                        .copy_from_slice(&value.to_le_bytes()[..size]);
                    let run = |lifted: &Lifted| {
                        let program = Program::compile(
                            &Expression::parse(&lifted.esil, profile).unwrap(),
                            profile,
                        )
                        .unwrap();
                        let (mut registers, mut memory) = (start.clone(), [0x5au8; 512]);
                        registers.set_instruction_address(immediate.value(&window));
                        let end = program
                            .run(&mut registers, &mut memory[..])
                            .map(|()| registers.words(profile).to_vec());
                        (end, memory, lifted.cost, lifted.length)
                    };
                    assert!(
                        run(&template) == run(&semantics.lift(&window, None)),
                        "{window:02x?} under {cpu}: {}",
                        template.esil
                    );
                }
                count += 1;
            }
        }
        assert!(count > 500, "{count}");
    }
}
