//! The instructions that new code is made from, found by decoding random bytes.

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
    Other,
}

pub(super) struct Vocabulary {
    /// The examples of each mnemonic, so that those with many encodings are no likelier than others.
    by_role: BTreeMap<Role, Vec<Vec<Instruction>>>,
    pub registers: Vec<String>,
}

impl Vocabulary {
    pub fn new(language: Language) -> Self {
        let Language { arch, cpu, .. } = language;
        let (mut random, decoder) = (random(&[]), arch.decoder(cpu, arch.start_mode()));
        let mut seen: BTreeMap<(String, Vec<&str>), usize> = BTreeMap::new();
        let mut found: BTreeMap<(Role, String), Vec<Instruction>> = BTreeMap::new();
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
            } else if analysis.reads.is_empty() && !words::numbers(&example.text).is_empty() {
                Role::Constant
            } else {
                Role::Other
            };
            example.is_original = false;
            found
                .entry((role, decoded.mnemonic))
                .or_default()
                .push(example);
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

    /// Short instructions are likelier: they are the plain ones, and harder to hit.
    pub fn draw(&self, random: &mut Rng, role: Role) -> Option<Instruction> {
        let mnemonics = self.by_role.get(&role)?;
        let mut draw = || {
            let examples = pick(random, mnemonics);
            pick(random, examples)
        };
        let shorter = std::cmp::min_by_key(draw(), draw(), |example| example.bytes.len());
        Some(shorter.clone())
    }
}
