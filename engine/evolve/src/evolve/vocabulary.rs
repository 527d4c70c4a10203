//! The instructions that new code is made from, found by decoding random bytes.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use esilwars_battle::Address;
use fastrand::Rng;

use crate::code::{BASE, Instruction, Language, words};
use crate::{pick, random};

const DRAWS: usize = 30_000;
/// Examples kept of each mnemonic.
const EXAMPLES: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    Store,
    Jump,
    /// Puts a constant in a register.
    Constant,
    /// Changes a register by a number, as `add` and `and` do.
    Step,
    Other,
}

struct Example {
    instruction: Instruction,
    /// How many bytes it stores.
    stored: usize,
}

pub(super) struct Vocabulary {
    /// The examples of each mnemonic, so that those with many encodings are no likelier than others.
    by_role: BTreeMap<Role, Vec<Vec<Example>>>,
    pub registers: Vec<String>,
}

impl Vocabulary {
    pub fn new(language: Language) -> Self {
        let Language { arch, cpu, .. } = language;
        let (mut random, decoder) = (random(&[]), arch.decoder(cpu, arch.start_mode()));
        let mut seen: BTreeMap<(String, Vec<&str>), usize> = BTreeMap::new();
        let mut found: BTreeMap<(Role, String), Vec<Example>> = BTreeMap::new();
        for _ in 0..DRAWS {
            let window = std::array::from_fn(|_| random.u8(..));
            let description = decoder.describe(&window, Address(BASE));
            let form = Vec::from_iter(description.operands.iter().map(|operand| operand.kind()));
            let count = seen.entry((description.mnemonic, form)).or_default();
            *count += 1;
            if *count > EXAMPLES || ["invalid", "interrupt"].contains(&description.flow.name()) {
                continue;
            }
            let decoded = arch.instruction(cpu, &window, Address(BASE));
            let (analysis, mut example) = (decoded.analysis(), language.read(&window, 0));
            let role = if ["jump", "branch"].contains(&description.flow.name()) {
                Role::Jump
            } else if !analysis.stores.is_empty() {
                Role::Store
            } else if analysis.writes.is_empty() {
                continue;
            } else if !analysis.loads.is_empty() || words::numbers(&example.text).is_empty() {
                Role::Other
            } else if analysis.reads.is_empty() {
                Role::Constant
            } else {
                Role::Step
            };
            let stored: usize = analysis
                .stores
                .iter()
                .map(|store| usize::from(store.size))
                .sum();
            example.is_original = false;
            let examples = found.entry((role, decoded.mnemonic)).or_default();
            examples.push(Example {
                instruction: example,
                stored,
            });
        }
        let mut by_role: BTreeMap<Role, Vec<_>> = BTreeMap::new();
        for ((role, _), examples) in found {
            by_role.entry(role).or_default().push(examples);
        }
        let names = arch.main_registers().iter();
        Vocabulary {
            by_role,
            registers: Vec::from_iter(names.map(|&register| arch.profile().name(register).into())),
        }
    }

    /// The best of a few: the one that stores most, and then the shortest, which is hardest to hit.
    pub fn draw(&self, random: &mut Rng, role: Role) -> Option<Instruction> {
        let mnemonics = self.by_role.get(&role)?;
        let count = if role == Role::Store {
            1 << random.u8(..6)
        } else {
            2
        };
        let drawn = (0..count).map(|_| {
            let examples = pick(random, mnemonics);
            pick(random, examples)
        });
        let best = drawn.max_by_key(|one| (one.stored, Reverse(one.instruction.bytes.len())))?;
        Some(best.instruction.clone())
    }
}
