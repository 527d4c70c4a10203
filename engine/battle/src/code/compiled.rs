//! One compiled instruction, and the check that it stands in memory.

use std::cell::Cell;

use esilwars_esil::{
    Lifted, Lookahead, Memory as EsilMemory, Program, Registers, Stop, StraightProgram, operations,
};
use esilwars_isa::Decoder;
use esilwars_native::{CpuId, are_names_wanted};

use super::Window;
use super::cache::CodeId;
use super::cold::ColdProgram;
use super::native::NativeForm;
use super::number::Number;
use crate::memory::Memory;
use crate::{Address, Arch, Costs};

const WORD: u8 = size_of::<u32>() as u8;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Key {
    bytes: u128,
    length: u8,
    ahead: Option<u32>,
}

impl Key {
    pub fn new(window: &Window, length: u8, ahead: Option<u32>) -> Key {
        Key {
            bytes: u128::from_le_bytes(*window) & Self::mask(length),
            length,
            ahead,
        }
    }

    /// With zeros for a template's number.
    pub fn without(self, number: Option<Number>) -> Key {
        let bytes = self.bytes & !number.map_or(0, Number::mask);
        Key { bytes, ..self }
    }

    fn mask(length: u8) -> u128 {
        u128::MAX >> (128 - 8 * u32::from(length))
    }
}

pub(crate) struct CompiledInstruction {
    /// The eight bytes at its address equal `head` in the bits of `head_mask`. If there is more
    /// to check than that, nothing does.
    head: u64,
    head_mask: u64,
    /// The same for the first four bytes of one that has more to check.
    start: [u32; 2],
    pub length: u8,
    /// Its length, and that of a word right after it that it depends on.
    span: u8,
    pub cost: u8,
    pub changes_mode: bool,
    /// What last ran after it. It stays unset if it may change the mode.
    pub(super) next: Cell<CodeId>,
    /// If there is a `general` program, this one only stops, so that the hot path need not ask.
    pub straight: StraightProgram,
    details: Box<Details>,
}

/// The parts of an instruction that the hot path rarely reads.
struct Details {
    key: Key,
    lookahead: Option<Lookahead>,
    general: Option<General>,
    /// With one, the general program serves any value of it, which it takes from `$$`.
    number: Option<Number>,
    native: Cell<NativeForm>,
}

/// A program that the hot path does not run itself.
enum General {
    Compiled(Program),
    Cold(ColdProgram),
}

/// What gives bytes their meaning and cost, in one mode of one architecture.
pub(super) struct Semantics {
    pub arch: Arch,
    pub decoder: &'static dyn Decoder,
    pub costs: Costs,
}

impl Semantics {
    /// With the cost that the rules set, if they replace the CPU model's.
    pub fn lift(&self, window: &Window, ahead: Option<u32>) -> Lifted {
        let mut lifted = self.decoder.lift(window, ahead);
        if !self.costs.is_empty() {
            let mnemonic = self.decoder.describe(window, Address(0)).mnemonic;
            lifted.cost = self.costs.of(self.arch, &mnemonic).unwrap_or(lifted.cost);
        }
        lifted
    }
}

impl CompiledInstruction {
    /// It is cold, unless it is a template, whose key is [without](Key::without) its `number`.
    pub(super) fn new(
        semantics: &Semantics,
        key: Key,
        lifted: &Lifted,
        number: Option<Number>,
    ) -> CompiledInstruction {
        let program = ColdProgram::new(&lifted.esil, semantics.arch.profile());
        let mask = Key::mask(key.length) & !number.map_or(0, Number::mask);
        let mut code = CompiledInstruction {
            head: 1,
            head_mask: 0,
            start: [key.bytes as u32, mask as u32],
            length: key.length,
            span: key.length,
            cost: lifted.cost,
            changes_mode: lifted.changes_mode,
            next: Cell::new(CodeId::NONE),
            straight: operations::only_stop(),
            details: Box::new(Details {
                key,
                lookahead: lifted.lookahead,
                general: Some(General::Cold(program)),
                number,
                // A template's bytes do not say all that it does.
                native: Cell::new(number.map_or(NativeForm::Missed(0), |_| NativeForm::Never)),
            }),
        };
        if number.is_some() {
            code.compile();
        }
        code
    }

    /// Whether it is cold, and has run so often that it is [at](Self::is_at) no address until it is compiled.
    pub(super) fn needs_compiling(&self) -> bool {
        matches!(&self.details.general, Some(General::Cold(program)) if program.is_hot())
    }

    pub(super) fn compile(&mut self) {
        let Details {
            key,
            lookahead,
            number,
            ref mut general,
            ..
        } = *self.details;
        let Some(General::Cold(program)) = general else {
            return;
        };
        let straight = match number {
            Some(_) => Err(program.compile()),
            None => program.compile().into_straight(),
        };
        match straight {
            Ok(straight) => (self.straight, *general) = (straight, None),
            Err(program) => *general = Some(General::Compiled(program)),
        }
        let is_next_word = |ahead: Lookahead| (ahead.offset, ahead.mask) == (key.length.into(), 0);
        let checked = match (lookahead, key.ahead) {
            (None, _) => Some((key.bytes, key.length)),
            (Some(ahead), Some(word)) if key.length <= WORD && is_next_word(ahead) => Some((
                key.bytes | u128::from(word) << (8 * key.length),
                key.length + WORD,
            )),
            _ => None,
        };
        let mask = |length| u64::try_from(Key::mask(length) & !number.map_or(0, Number::mask)).ok();
        let checked = checked.and_then(|(bytes, span)| Some((bytes as u64, mask(span)?, span)));
        (self.head, self.head_mask, self.span) = checked.unwrap_or((1, 0, key.length));
    }

    /// About how many bytes it takes up.
    pub(super) fn size(&self) -> usize {
        let program = match &self.details.general {
            Some(General::Cold(program)) => program.size(),
            Some(General::Compiled(program)) => program.heap_bytes(),
            None => self.straight.heap_bytes(),
        };
        // Tables that have just doubled are half empty.
        2 * (size_of::<Self>() + size_of::<(Key, CodeId)>()) + size_of::<Details>() + program
    }

    /// It has no length, and is never [at](Self::is_at) any address.
    pub(super) fn unknown(semantics: &Semantics, key: Key) -> CompiledInstruction {
        let mut stop =
            CompiledInstruction::new(semantics, key, &Lifted::new(0, 0, "TODO".into()), None);
        stop.compile();
        CompiledInstruction {
            head: !1,
            head_mask: 1,
            length: 0,
            ..stop
        }
    }

    pub fn is_unknown(&self) -> bool {
        self.length == 0
    }

    pub(super) fn lookahead(&self) -> Option<Lookahead> {
        self.details.lookahead
    }

    pub(super) fn native_form(&self) -> &Cell<NativeForm> {
        &self.details.native
    }

    pub(super) fn for_native(
        &self,
        cpu: CpuId,
        semantics: &Semantics,
    ) -> esilwars_native::Instruction {
        let Details { key, lookahead, .. } = *self.details;
        let steps = match &self.details.general {
            Some(General::Compiled(program)) => operations::steps(program),
            Some(General::Cold(program)) => operations::steps(&program.compile()),
            None => operations::straight_steps(&self.straight),
        };
        let text = || semantics.decoder.text(&key.bytes.to_le_bytes(), 0);
        esilwars_native::Instruction {
            cpu,
            bytes: key.bytes.to_le_bytes()[..key.length.into()].into(),
            ahead: lookahead.map(|lookahead| (lookahead, key.ahead)),
            length: self.length,
            cost: self.cost,
            changes_mode: self.changes_mode,
            steps: steps.into(),
            name: match are_names_wanted() {
                true => format!("{}: {}", semantics.arch, text()),
                false => String::new(),
            },
        }
    }

    pub fn is_general(&self) -> bool {
        self.details.general.is_some()
    }

    /// Whether it is fatal before it touches anything.
    pub fn stops_at_once(&self) -> bool {
        !self.is_general() && operations::stops_at_once(&self.straight)
    }

    pub fn is_template(&self) -> bool {
        self.details.number.is_some()
    }

    /// Gives a template the value that stands in it at `address`.
    pub fn load_number(&self, registers: &mut Registers, memory: &Memory, address: u64) {
        if let Some(number) = self.details.number {
            registers.set_instruction_address(number.value(&memory.read(address)));
        }
    }

    /// Runs any kind of program. It is not generic, so that each observer adds little to a build.
    pub fn run(
        &self,
        registers: &mut Registers,
        memory: &mut dyn EsilMemory,
        is_watched: bool,
    ) -> Result<(), Stop> {
        match &self.details.general {
            Some(General::Compiled(program)) => program.run(registers, memory),
            Some(General::Cold(program)) => program.run(registers, memory, is_watched),
            None => self.straight.run(registers, memory),
        }
    }

    /// `head` is the eight bytes at `address`.
    #[inline(always)]
    pub fn is_at(&self, head: u64, memory: &Memory, address: u64) -> bool {
        head & self.head_mask == self.head
            || (self.head_mask == 0
                && head as u32 & self.start[1] == self.start[0]
                && self.is_wholly_at(memory, address))
    }

    #[cold]
    #[inline(never)]
    fn is_wholly_at(&self, memory: &Memory, address: u64) -> bool {
        let Details { key, lookahead, .. } = *self.details;
        !self.needs_compiling()
            && key
                == Key::new(
                    &memory.read(address),
                    key.length,
                    look_ahead(lookahead, memory, address),
                )
                .without(self.details.number)
    }

    /// Shows `visit` the start and length of the bytes that make it what it is, were it at `address`.
    #[inline(always)]
    pub fn each_source(&self, address: u64, mut visit: impl FnMut(u64, usize)) {
        visit(address, self.span.into());
        if self.head_mask == 0
            && let Some(lookahead) = self.details.lookahead
        {
            visit(lookahead.address(address), size_of::<u32>());
        }
    }
}

/// The word that changes the meaning of the instruction at `address`, if there is one.
pub(crate) fn look_ahead(
    lookahead: Option<Lookahead>,
    memory: &Memory,
    address: u64,
) -> Option<u32> {
    let lookahead = lookahead?;
    let word = match lookahead.offset {
        // Like any fetch, this does not run from the arena's end into the stack.
        offset @ 0..=4 => (u64::from_le_bytes(memory.read(address)) >> (8 * offset)) as u32,
        _ => u32::from_le_bytes(memory.read(lookahead.address(address))),
    };
    Some(word).filter(|&word| lookahead.matches(word))
}
