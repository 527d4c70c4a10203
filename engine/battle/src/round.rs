//! The state of one round.

use esilwars_esil::{Profile, Register, Registers};

use crate::code::look_ahead;
use crate::memory::Memory;
use crate::scheduler::TurnQueue;
use crate::{
    Address, Arch, Costs, Cpu, Death, Instruction, Mode, Placement, RoundResult, Rules, Tick,
    Warrior, WarriorId,
};

#[derive(Clone, Debug)]
pub(crate) struct WarriorState {
    /// The tick on which it next runs an instruction; never, once it is dead.
    pub due: Tick,
    /// The warrior under which its wins are recorded. A neutral has none.
    pub captain: Option<WarriorId>,
    pub counter: Register,
    pub arch: Arch,
    pub profile: &'static Profile,
    pub registers: Registers,
}

impl WarriorState {
    fn new((own, arch): (usize, Arch)) -> Self {
        let profile = arch.profile();
        WarriorState {
            due: Tick::NEVER,
            captain: Some(WarriorId(own)),
            counter: profile.program_counter(),
            arch,
            profile,
            registers: Registers::default(),
        }
    }

    #[inline]
    pub fn ip(&self) -> Address {
        Address(self.registers.get(self.counter))
    }
}

/// A round at some tick. An [`Engine`](crate::Engine) starts and advances it; a clone is a snapshot.
///
/// Methods that take a [`WarriorId`] panic if the round has no such warrior.
#[derive(Clone, Debug)]
pub struct Round {
    pub(crate) memory: Memory,
    pub(crate) states: Vec<WarriorState>,
    pub(crate) queue: TurnQueue,
    pub(crate) alive: u64,
    pub(crate) last_tick: Tick,
    pub(crate) result: RoundResult,
    pub(crate) cpu: Cpu,
    pub(crate) costs: Costs,
    is_modified: bool,
}

impl Round {
    pub(crate) fn empty(rules: &Rules) -> Self {
        Round {
            memory: Memory::new(rules.arena_size),
            states: Vec::new(),
            queue: TurnQueue::default(),
            alive: 0,
            last_tick: Tick(0),
            result: RoundResult::default(),
            cpu: rules.cpu,
            costs: rules.costs.clone(),
            is_modified: false,
        }
    }

    /// Loads warriors that are known to fit, keeping allocations. Their waits are yet to be set.
    pub(crate) fn load(&mut self, rules: &Rules, warriors: &[&Warrior], placement: &Placement) {
        self.seat(warriors);
        // Two warriors are always two sides.
        if warriors.len() > 2 {
            for (state, captain) in self.states.iter_mut().zip(Warrior::captains(warriors)) {
                state.captain = captain;
            }
        }
        let addresses = &mut self.result.placement.addresses;
        addresses.clone_from(&placement.addresses);
        self.reopen(rules, placement.first);
        self.memory.load(warriors, placement);
        for (state, address) in self.states.iter_mut().zip(&placement.addresses) {
            state.arch.start(&mut state.registers, *address);
        }
    }

    /// Gives it a state for each warrior, whose registers are yet to be set.
    #[inline]
    pub(crate) fn seat(&mut self, warriors: &[&Warrior]) {
        let archs = warriors.iter().map(|warrior| warrior.arch);
        if !self.states.iter().map(|state| state.arch).eq(archs.clone()) {
            self.states = archs.enumerate().map(WarriorState::new).collect();
            self.queue = TurnQueue::default();
        }
    }

    /// Back to tick 0 with all alive, leaving the warriors and memory as they are.
    #[inline]
    pub(crate) fn reopen(&mut self, rules: &Rules, first: WarriorId) {
        self.alive = self.states.len() as u64;
        self.last_tick = if self.alive == 1 {
            Tick(Tick::NEVER.0 / 2)
        } else {
            rules.max_ticks
        };
        self.is_modified = false;
        self.result.restart(first);
    }

    /// The last tick that has been played.
    pub fn tick(&self) -> Tick {
        self.result.ticks
    }

    /// Whether one side is left, or time is up. A warrior alone plays until it dies.
    pub fn is_over(&self) -> bool {
        self.tick() >= self.last_tick
    }

    /// The placement, and the ticks, instructions and deaths so far. It has a winner only at the end.
    pub fn result(&self) -> &RoundResult {
        &self.result
    }

    /// Whether it was changed from outside, so that playing it again would not give it.
    pub fn is_modified(&self) -> bool {
        self.is_modified
    }

    /// All warriors, dead or alive.
    pub fn warriors(&self) -> impl ExactSizeIterator<Item = WarriorId> + use<> {
        (0..self.states.len()).map(WarriorId)
    }

    /// Who runs an instruction next, and when, if the round lasts that long.
    pub fn next_turn(&self) -> Option<(WarriorId, Tick)> {
        let first = self.queue.first(&self.states);
        let due = self.states.get(first)?.due;
        (due <= self.last_tick).then_some((WarriorId(first), due))
    }

    /// How many of its own ticks a living warrior waits before it runs its next instruction.
    pub fn wait(&self, warrior: WarriorId) -> Option<u64> {
        let due = self.states[warrior.0].due;
        (due != Tick::NEVER).then(|| due.0.saturating_sub(self.tick().0 + 1) / self.alive)
    }

    /// How a warrior died, if it has.
    pub fn death(&self, warrior: WarriorId) -> Option<&Death> {
        self.result
            .deaths
            .iter()
            .find(|death| death.warrior == warrior)
    }

    /// The CPU model that it is played on.
    pub fn cpu(&self) -> Cpu {
        self.cpu
    }

    pub fn arch(&self, warrior: WarriorId) -> Arch {
        self.states[warrior.0].arch
    }

    /// A warrior's registers, named by its [`Arch::profile`].
    pub fn registers(&self, warrior: WarriorId) -> &Registers {
        &self.states[warrior.0].registers
    }

    /// The same, to change. It marks the round as modified, and leaves the warrior's wait as it is.
    pub fn registers_mut(&mut self, warrior: WarriorId) -> &mut Registers {
        self.is_modified = true;
        &mut self.states[warrior.0].registers
    }

    /// A warrior's instruction pointer. A dead one's stays at the fatal instruction.
    pub fn ip(&self, warrior: WarriorId) -> Address {
        self.states[warrior.0].ip()
    }

    /// A warrior's stack pointer.
    pub fn sp(&self, warrior: WarriorId) -> Option<Address> {
        self.arch(warrior)
            .profile()
            .stack_pointer()
            .map(|register| Address(self.registers(warrior).get(register)))
    }

    pub fn arena(&self) -> &[u8] {
        self.memory.arena()
    }

    /// Whether `address` is in the arena or the stack.
    pub fn is_mapped(&self, address: Address) -> bool {
        self.memory.is_mapped(address.0)
    }

    /// The byte at any address. Where there is no memory, it is 0xff.
    pub fn byte(&self, address: Address) -> u8 {
        self.memory.read::<1>(address.0)[0]
    }

    /// Writes as a warrior would, and marks the round as modified. `false` if `address` is not mapped.
    pub fn poke(&mut self, address: Address, bytes: &[u8]) -> bool {
        let is_written = self.memory.write(address.0, bytes).is_some();
        self.is_modified |= is_written;
        is_written
    }

    /// The mode in which `warrior` would read an instruction at `address` now.
    pub fn mode(&self, warrior: WarriorId, address: Address) -> Mode {
        let (set, registers) = (self.arch(warrior).set(), self.registers(warrior));
        if address == self.ip(warrior) {
            set.mode(registers)
        } else {
            set.listing_mode(registers)
        }
    }

    /// What `warrior` would run at `address` now.
    pub fn instruction(&self, warrior: WarriorId, address: Address) -> Instruction {
        let (arch, window) = (self.arch(warrior), self.memory.read(address.0));
        let decoder = arch.decoder(self.cpu, self.mode(warrior, address));
        let ahead = look_ahead(
            decoder.lift(&window, None).lookahead,
            &self.memory,
            address.0,
        );
        let mut instruction = Instruction::new(arch, decoder, &window, address, ahead);
        if let Some(cost) = self.costs.of(arch, &instruction.mnemonic) {
            instruction.cost = cost;
        }
        instruction
    }
}
