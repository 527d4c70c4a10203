//! One program for all values of an instruction's number, for code that keeps changing it.

use esilwars_esil::Lifted;

use super::Window;
use super::compiled::Semantics;
use super::number::Number;

/// These bits and their complement make two numbers that are in no other part of an instruction's ESIL.
/// Only one is aligned, since a lifter may decide on a fault from that.
const MARKER: u128 = 0x5eed_7a61_1c3b_4d97_d1ce_b0a7_e59f_c2d0;

/// What stands for the number in a template, and for its negation until that is ruled out.
const NUMBER: &str = "$$";
const NEGATED: &str = "-$$";

/// The instruction with `$$` in place of its number. `None` if the number is not in its ESIL as it is.
pub(super) fn lift(semantics: &Semantics, window: &Window, number: Number) -> Option<Lifted> {
    let mut marked = [MARKER, !MARKER].map(|bits| number.set(window, bits));
    marked.sort_by_key(|window| number.value(window));
    let [positive, negative] = marked.map(|window| {
        let (mut lifted, value) = (semantics.lift(&window, None), number.value(&window));
        let [plain, negated] = [value, value.wrapping_neg()].map(|value| format!("{value:#x}"));
        let words = lifted.esil.split(',').map(|word| match word {
            _ if word == plain => NUMBER,
            _ if word == negated => NEGATED,
            _ => word,
        });
        lifted.esil = words.collect::<Vec<_>>().join(",");
        lifted
    });
    // With one of these it may have another mnemonic, to which the rules may give another cost.
    let [zeros, ones] = [0, u128::MAX].map(|bits| semantics.lift(&number.set(window, bits), None));
    let outline = |lifted: &Lifted| {
        (
            lifted.length,
            lifted.cost,
            lifted.changes_mode,
            lifted.lookahead,
        )
    };
    let is_sound = [&negative, &zeros, &ones].map(outline) == [outline(&positive); 3]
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
    use crate::{Address, Arch, Costs, Cpu, Mode};

    fn all_semantics() -> impl Iterator<Item = (Semantics, Cpu, Mode)> {
        let cpus = |&arch| [(arch, Cpu::R2wars), (arch, Cpu::Hardware)];
        Arch::ALL
            .iter()
            .flat_map(cpus)
            .flat_map(|(arch, cpu): (Arch, Cpu)| {
                (0..arch.set().modes()).map(move |mode| {
                    let (decoder, costs) = (arch.decoder(cpu, Mode(mode)), Costs::default());
                    (
                        Semantics {
                            arch,
                            decoder,
                            costs,
                        },
                        cpu,
                        Mode(mode),
                    )
                })
            })
    }

    /// Runs of equal bits are common, so that the first and last registers are.
    fn random_window(random: &mut impl Rng) -> Window {
        let [a, b, c] = random.random::<[u128; 3]>();
        [a, a, a & b & c, a | b | c][random.random_range(0..4)].to_le_bytes()
    }

    /// Compares the template with the instruction at many values. `false` if there is no template.
    fn check(semantics: &Semantics, window: &Window, random: &mut impl Rng) -> bool {
        let (decoder, profile) = (semantics.decoder, semantics.decoder.profile());
        let number = Number::of(decoder, window);
        let Some((number, template)) = number.and_then(|n| Some((n, lift(semantics, window, n)?)))
        else {
            return false;
        };
        // Small registers make addresses that exist.
        let (mut start, least_shift) = (Registers::default(), 56 * random.random_range(0..2));
        for &register in profile.whole_registers() {
            start.set(
                register,
                random.next_u64() >> random.random_range(least_shift..64),
            );
        }
        let mnemonic = |bits| {
            decoder
                .describe(&number.set(window, bits), Address(0))
                .mnemonic
        };
        let mask = number.mask();
        let (low, top) = (1 << mask.trailing_zeros(), 1 << mask.ilog2());
        let ends = [0, u128::MAX];
        let others = [
            low,
            4 * low,
            0x7f * low,
            0xff * low,
            top,
            !top,
            !low,
            !(0x40 * low),
            random.random(),
        ];
        for bits in ends.into_iter().chain(others) {
            let window = number.set(window, bits);
            let (lifted, text) = (semantics.lift(&window, None), decoder.text(&window, 0));
            let [general, particular] = [&template, &lifted].map(|lifted| {
                let (mut registers, mut memory) = (start.clone(), [0x5au8; 512]);
                registers.set_instruction_address(number.value(&window));
                let program =
                    Program::compile(&Expression::parse(&lifted.esil, profile).unwrap(), profile);
                let ran = program.unwrap().run(&mut registers, &mut memory[..]);
                let end = ran.map(|()| registers.words(profile).to_vec());
                (end, memory, lifted.cost, lifted.length, lifted.changes_mode)
            });
            assert!(
                general == particular,
                "{text}: {} for {}",
                template.esil,
                lifted.esil
            );
            let is_end = ends.iter().any(|end| (end ^ bits) & mask == 0);
            assert!(is_end || mnemonic(bits) == mnemonic(MARKER), "{text}");
        }
        true
    }

    #[test]
    fn a_template_for_last_bytes_does_what_each_of_its_instructions_does() {
        let (mut random, mut count) = (Xoshiro256PlusPlus::seed_from_u64(1), 0);
        for (semantics, cpu, _) in
            all_semantics().filter(|all| all.0.decoder.number_forms().is_empty())
        {
            let (mut numbers, mut templates) = (0, 0);
            for _ in 0..9000 {
                let mut window = random_window(&mut random);
                // Prefixes that change an operand's or an address's size, and what begins a branch.
                let starts = [window[0], window[0], 0x66, 0x67, 0x48, 0x0f];
                window[0] = starts[random.random_range(0..starts.len())];
                numbers += usize::from(semantics.decoder.immediate(&window).is_some());
                templates += usize::from(check(&semantics, &window, &mut random));
            }
            assert!(
                2 * templates >= numbers,
                "{} {cpu}: {templates} of {numbers}",
                semantics.arch
            );
            count += templates;
        }
        assert!(count > 500, "{count}");
    }

    #[test]
    fn each_number_form_has_templates_that_do_what_its_instructions_do() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(2);
        for (semantics, cpu, mode) in all_semantics() {
            for form in semantics.decoder.number_forms() {
                let mut templates = 0;
                for _ in 0..30 {
                    let bits = u128::from_le_bytes(random_window(&mut random));
                    let bits = bits & !u128::from(form.opcode_mask) | u128::from(form.opcode);
                    templates += usize::from(check(&semantics, &bits.to_le_bytes(), &mut random));
                }
                let (arch, opcode) = (semantics.arch, form.opcode);
                assert!(
                    templates > 0 || mode != arch.start_mode(),
                    "{arch} {cpu} {opcode:#x}"
                );
            }
        }
    }
}
