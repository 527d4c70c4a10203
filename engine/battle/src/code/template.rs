//! One program for all values of an instruction's number, for code that keeps changing it.

use esilwars_esil::Lifted;

use super::Window;
use super::compiled::Semantics;
use super::number::Number;

/// These bits and their complement make two numbers that are in no other part of an instruction's ESIL.
/// Only one is aligned, since a lifter may decide on a fault from that.
const MARKER: u128 = 0x5eed_7a61_1c3b_4d97_d1ce_b0a7_e59f_c2d0;

/// A word of ESIL. A number has its place among the instruction's [parts](Number::parts).
#[derive(Clone, Copy, PartialEq)]
enum Word<'a> {
    Number(usize),
    Negated(usize),
    Other(&'a str),
}

/// The instruction, taking its number from `$$`. `None` if the number is not in its ESIL as it is.
pub(super) fn lift(semantics: &Semantics, window: &Window, number: Number) -> Option<Lifted> {
    let (parts, mut marked) = (number.parts(), [*window; 2]);
    for (part, _) in &parts {
        let mut markers = [MARKER, !MARKER];
        markers.sort_by_key(|&bits| part.value(&part.set(window, bits)));
        marked = [0, 1].map(|sign| part.set(&marked[sign], markers[sign]));
    }
    let marked = marked.map(|bytes| number.set(window, u128::from_le_bytes(bytes)));
    let [mut positive, negative] = marked.map(|window| semantics.lift(&window, None));
    let [words, negative_words] =
        [(&positive, marked[0]), (&negative, marked[1])].map(|(lifted, window)| {
            let values = parts.iter().map(|(part, _)| part.value(&window));
            find_numbers(&lifted.esil, &Vec::from_iter(values))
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
        && do_the_same(&words, &negative_words);
    let texts = words.into_iter().map(|word| match word {
        Word::Number(place) => Some(&*parts[place].1),
        Word::Negated(_) => None,
        Word::Other(text) => Some(text),
    });
    positive.esil = texts.collect::<Option<Vec<_>>>()?.join(",");
    is_sound.then_some(positive)
}

fn find_numbers<'a>(esil: &'a str, values: &[u64]) -> Vec<Word<'a>> {
    let word = |text: &'a str| {
        let place = |sign: fn(u64) -> u64| {
            let is_text = |&value: &u64| format!("{:#x}", sign(value)) == text;
            values.iter().position(is_text)
        };
        (place(|value| value).map(Word::Number))
            .or_else(|| place(u64::wrapping_neg).map(Word::Negated))
            .unwrap_or(Word::Other(text))
    };
    esil.split(',').map(word).collect()
}

/// They may differ only where the first adds a number, and the second takes away its negation.
fn do_the_same(positive: &[Word<'_>], negative: &[Word<'_>]) -> bool {
    use Word::{Negated, Number, Other};
    let differences = Vec::from_iter(positive.iter().zip(negative).filter(|(a, b)| a != b));
    positive.len() == negative.len()
        && differences.chunks(2).all(|pair| match pair {
            [(Number(a), Negated(b)), (Other(plus), Other(minus))] => {
                a == b && matches!((*plus, *minus), ("+", "-") | ("+=", "-="))
            }
            _ => false,
        })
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
            random.random(),
            // Offsets that make addresses which exist.
            random.random::<u128>() & !(0xffff_ff00u128.wrapping_mul(low)),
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
                numbers += usize::from(Number::of(semantics.decoder, &window).is_some());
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
    fn a_template_for_an_offset_and_an_immediate_does_what_each_of_its_instructions_does() {
        let (mut random, mut pairs) = (Xoshiro256PlusPlus::seed_from_u64(3), 0);
        for (semantics, ..) in all_semantics() {
            for _ in 0..600 {
                let prefix = [&[][..], &[0x66], &[0x67], &[0x48]][random.random_range(0..4)];
                let opcode = [0x81, 0xc7, 0xf7, 0x69][random.random_range(0..4)];
                let operation = 8 * random.random_range(0..8) * u8::from(opcode == 0x81);
                // With no register, with one, and with an index.
                let operand = operation | [0x05, 0x83, 0x84][random.random_range(0..3)];
                let mut rest = random_window(&mut random);
                rest[random.random_range(1..5)..4].fill(0);
                let bytes = [prefix, &[opcode, operand], &rest].concat();
                let window = bytes.first_chunk().unwrap();
                if let Some(Number::Pair { .. }) = Number::of(semantics.decoder, window) {
                    let text = semantics.decoder.text(window, 0);
                    let is_served = check(&semantics, window, &mut random);
                    // A product of 64 bits is lifted in halves.
                    assert!(is_served || text.starts_with("imul r"), "{text}");
                    pairs += usize::from(is_served);
                }
            }
        }
        assert!(pairs > 1000, "{pairs}");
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
