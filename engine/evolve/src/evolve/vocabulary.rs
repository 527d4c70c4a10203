//! The instructions that new code is made from, found by decoding random bytes.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use esilwars_battle::Address;
use esilwars_battle::esil::{Access, Kind, Target};
use fastrand::Rng;

use crate::code::{BASE, Instruction, Language, words};
use crate::{pick, random};

const DRAWS: usize = 30_000;
/// Examples kept of each [`form`].
const EXAMPLES: usize = 5;
/// So many of the best stores and loads are changed bit by bit, to move more bytes.
const WIDENED: usize = 48;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    Store,
    Load,
    /// To a fixed distance.
    Jump,
    /// To where a register says.
    IndirectJump,
    /// Puts a constant in a register.
    Constant,
    /// Changes a register by a number, as `add` and `and` do.
    Step,
    Other,
}

/// How promising an instruction is in its role. The greater is the better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Merit {
    is_unconditional: bool,
    /// A load reads the warrior's own code, a store moves its pointer on, or another uses its number as it is.
    needs_no_help: bool,
    /// Bytes stored, loaded or else computed, in 60 turns.
    rate: usize,
    /// The shortest is hardest to hit.
    length: Reverse<usize>,
}

#[derive(Clone)]
struct Example {
    role: Role,
    mnemonic: String,
    instruction: Instruction,
    merit: Merit,
}

impl Example {
    /// The instruction that `bytes` start with, unless it does nothing of use.
    fn of(language: Language, bytes: &[u8]) -> Option<Self> {
        let decoded = language
            .arch
            .instruction(language.cpu, bytes, Address(BASE));
        let (analysis, mut instruction) = (decoded.analysis(), language.read(bytes, 0));
        let (profile, has_loads) = (language.arch.profile(), !analysis.loads.is_empty());
        let role = match (analysis.kind, &analysis.target) {
            (Kind::Trap | Kind::Interrupt | Kind::Unimplemented, _) => return None,
            (Kind::Call | Kind::Return, _) if analysis.stores.is_empty() => Role::Other,
            _ if !analysis.stores.is_empty() => Role::Store,
            (_, Some(Target::Relative(_))) if instruction.reference.is_some() => Role::Jump,
            (_, Some(Target::Computed(_))) if !has_loads => Role::IndirectJump,
            _ if analysis.writes.is_empty() => return None,
            (_, None) if has_loads => Role::Load,
            (Kind::Compare, _) | (_, Some(_)) => Role::Other,
            _ if has_loads || words::numbers(&instruction.text).is_empty() => Role::Other,
            _ if analysis.reads.is_empty() => Role::Constant,
            _ => Role::Step,
        };
        let uses = |access: &Access, register| words::has(&access.address, profile.name(register));
        let (accesses, helpers) = match role {
            Role::Store => (
                &analysis.stores,
                Vec::from_iter(analysis.writes.iter().copied()),
            ),
            _ => (&analysis.loads, vec![profile.program_counter()]),
        };
        let moved: usize = accesses.iter().map(|access| usize::from(access.size)).sum();
        let set = analysis
            .writes
            .iter()
            .map(|register| usize::from(register.bits().min(32) / 8))
            .max()
            .unwrap_or(0);
        let is_helped = |first: &Access| helpers.iter().any(|&register| uses(first, register));
        let is_plain = analysis.reads.len() <= 1
            && instruction.text.matches(',').count() <= 2
            && match &words::numbers(&instruction.text)[..] {
                [] => true,
                [(_, value)] => {
                    role == Role::Jump
                        || words::numbers(&decoded.esil)
                            .iter()
                            .any(|number| number.1 == *value)
                }
                _ => false,
            };
        instruction.is_original = false;
        Some(Example {
            role,
            merit: Merit {
                is_unconditional: analysis.condition.is_empty(),
                needs_no_help: accesses.first().map_or(is_plain, is_helped),
                rate: 60 * if moved > 0 { moved } else { set } / (1 + usize::from(decoded.cost)),
                length: Reverse(instruction.bytes.len()),
            },
            mnemonic: decoded.mnemonic,
            instruction,
        })
    }

    /// Random bytes seldom name every register of a list, or the last register as a base.
    fn widened(mut self, language: Language) -> Self {
        let masks = [0x0f, 0xf0].into_iter().chain((0..8).map(|bit| 1 << bit));
        for (byte, mask) in (0..self.instruction.bytes.len())
            .flat_map(|byte| masks.clone().map(move |mask| (byte, mask)))
        {
            let mut bytes = self.instruction.bytes.clone();
            let Some(byte) = bytes.get_mut(byte) else {
                break;
            };
            *byte = if mask & (mask - 1) == 0 {
                *byte ^ mask
            } else {
                *byte | mask
            };
            let is_better = |new: &Example| new.role == self.role && new.merit > self.merit;
            self = Example::of(language, &bytes)
                .filter(is_better)
                .unwrap_or(self);
        }
        self
    }
}

pub(super) struct Vocabulary {
    /// The examples of each mnemonic, so that those with many encodings are no likelier than others.
    by_role: BTreeMap<Role, Vec<Vec<Example>>>,
    preferred: BTreeMap<Role, Vec<Example>>,
    pub registers: Vec<String>,
}

impl Vocabulary {
    pub fn new(language: Language) -> Self {
        let Language { arch, cpu, .. } = language;
        let (mut random, decoder) = (random(&[]), arch.decoder(cpu, arch.start_mode()));
        let mut seen: HashMap<(String, [usize; 3]), usize> = HashMap::new();
        let mut found: BTreeMap<(Role, String), Vec<Example>> = BTreeMap::new();
        let counter = arch.profile().name(arch.profile().program_counter());
        for _ in 0..DRAWS {
            let window = std::array::from_fn(|_| random.u8(..));
            let count = seen
                .entry(form(&decoder.text(&window, BASE), counter))
                .or_default();
            *count += 1;
            if *count <= EXAMPLES
                && let Some(example) = Example::of(language, &window)
            {
                found
                    .entry((example.role, example.mnemonic.clone()))
                    .or_default()
                    .push(example);
            }
        }
        let mut by_role: BTreeMap<Role, Vec<Vec<Example>>> = BTreeMap::new();
        for ((role, _), examples) in found {
            by_role.entry(role).or_default().push(examples);
        }
        let preferred = BTreeMap::from_iter(
            by_role
                .iter()
                .map(|(&role, mnemonics)| (role, preferred(language, role, mnemonics))),
        );
        let names = arch.main_registers().iter();
        Vocabulary {
            by_role,
            preferred,
            registers: Vec::from_iter(names.map(|&register| arch.profile().name(register).into())),
        }
    }

    /// Most often one of the preferred. Of stores and loads, it is the best of a few.
    pub fn draw(&self, random: &mut Rng, role: Role) -> Option<Instruction> {
        let (mnemonics, preferred) = (self.by_role.get(&role)?, &self.preferred[&role]);
        let is_preferred = !preferred.is_empty() && random.u8(..4) > 0;
        let count = match role {
            Role::Store | Role::Load => 1 << random.u8(..4),
            _ => 1,
        };
        let drawn = (0..count).map(|_| {
            let examples = if is_preferred {
                preferred
            } else {
                pick(random, mnemonics)
            };
            pick(random, examples)
        });
        Some(drawn.max_by_key(|one| one.merit)?.instruction.clone())
    }
}

/// An instruction's mnemonic with any condition, whether it reaches memory, how many numbers it has,
/// and whether it first names the program `counter`.
fn form(text: &str, counter: &str) -> (String, [usize; 3]) {
    let (mnemonic, operands) = text.split_once(' ').unwrap_or((text, ""));
    let (has_address, numbers) = (
        operands.contains(['[', '(']),
        words::numbers(operands).len(),
    );
    (
        mnemonic.into(),
        [
            has_address.into(),
            numbers,
            operands.starts_with(counter).into(),
        ],
    )
}

/// The examples that are likeliest to do what their role says.
fn preferred(language: Language, role: Role, mnemonics: &[Vec<Example>]) -> Vec<Example> {
    let unconditional = |one: &&Example| one.merit.is_unconditional;
    if !matches!(role, Role::Store | Role::Load) {
        let best = mnemonics
            .iter()
            .filter_map(|examples| examples.iter().max_by_key(|one| one.merit));
        return best
            .filter(unconditional)
            .filter(|one| one.merit.needs_no_help)
            .cloned()
            .collect();
    }
    let mut all = Vec::from_iter(mnemonics.iter().flatten().filter(unconditional));
    all.sort_by_key(|one| Reverse((one.merit.rate, one.merit)));
    let each_rate = all
        .chunk_by(|a, b| a.merit.rate == b.merit.rate)
        .flat_map(|alike| alike.iter().take(2));
    each_rate
        .take(WIDENED)
        .map(|&one| one.clone().widened(language))
        .collect()
}
