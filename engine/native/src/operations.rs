//! Picks the code for each operation, and writes it for those that only move and combine registers.

use esilwars_esil::Registers;
use esilwars_esil::operations::{
    Combination, Condition, Flagged, Insert, JUMP_LIMIT, Masked, Op, Operand, Quick, Select, Step,
    Sum, Test,
};

use crate::flags::{PARITY_FACTS, SIGN_FACTS, is_host_width};
use crate::fragment::FragmentWriter;
use crate::frame::LOOPS;
use crate::values::{RAX, RCX};

/// After a choice of the program counter, at most so many operations are written twice.
const LONGEST_TAIL: usize = 3;
/// With more iterations than this, it pays to have Rust run a loop in bulk.
const LONGEST_NATIVE_LOOP: i32 = 24;

/// Runs an operation that reaches no memory. `false` if it stops, which changes nothing.
extern "C" fn compute(operation: &Quick, registers: &mut Registers) -> bool {
    operation.run::<[u8]>(registers, &mut []).is_ok()
}

fn as_select(operation: &Quick) -> Option<Select> {
    match *operation {
        Quick::Select(select) => Some(select),
        Quick::Adjust {
            to,
            slot,
            tested,
            bits,
            offsets,
            mask,
        } => {
            let [otherwise, then] = offsets.map(|offset| Operand { slot, offset });
            let test = Test {
                slot: tested,
                expected: true,
                mask: bits,
            };
            Some(Select {
                to,
                test,
                then,
                otherwise,
                mask,
            })
        }
        _ => None,
    }
}

impl FragmentWriter<'_> {
    /// Writes the rest of a program, each operation with its place in it, and goes on.
    pub fn operations(&mut self, mut rest: &[(usize, &Quick)]) {
        while let [(place, operation), later @ ..] = rest {
            match as_select(operation) {
                // A branch is predicted, where a chosen address would have to be waited for.
                Some(select) if select.to == self.counter && later.len() <= LONGEST_TAIL => {
                    let otherwise = self.jump_unless(select.test);
                    self.copy(select, select.then);
                    self.operations(later);
                    x64!(self.code; =>otherwise);
                    self.copy(select, select.otherwise);
                }
                Some(select) => self.select(select),
                None => self.operation(*place, operation),
            }
            rest = later;
        }
        self.go_on();
    }

    /// Writes a program that jumps, and goes on.
    pub fn steps(&mut self, steps: &[Step]) {
        let labels = Vec::from_iter((0..=steps.len()).map(|_| self.code.bytes.new_dynamic_label()));
        let label = |target: u32| labels[steps.len().min(target as usize)];
        x64!(self.code; mov DWORD [BYTE frame + LOOPS], 0);
        self.order.begin_jumps(&mut self.code);
        for (place, step) in steps.iter().enumerate() {
            x64!(self.code; =>labels[place]);
            match *step {
                Step::Quick(ref quick) => match as_select(quick) {
                    Some(select) => self.select(select),
                    None => self.operation(place, quick),
                },
                Step::Access(_) => self.leave_to_rust(place),
                Step::JumpUnless { test, target } => self.jump_unless_to(test, label(target)),
                Step::Jump { target, is_loop } => {
                    if is_loop {
                        self.count_loop(place);
                    }
                    x64!(self.code; jmp =>label(target));
                }
                Step::Bulk { target, ref bulk } => {
                    let exit = self.exit_before(place);
                    self.load(RAX, bulk.left);
                    x64!(self.code; cmp rax, LONGEST_NATIVE_LOOP; ja =>exit);
                    self.count_loop(place);
                    x64!(self.code; jmp =>label(target));
                }
            }
        }
        x64!(self.code; =>labels[steps.len()]);
        self.go_on();
    }

    fn count_loop(&mut self, place: usize) {
        let exit = self.exit_before(place);
        x64!(self.code
            ; cmp DWORD [BYTE frame + LOOPS], JUMP_LIMIT as i32; jae =>exit
            ; inc DWORD [BYTE frame + LOOPS]
        );
    }

    fn operation(&mut self, place: usize, operation: &Quick) {
        let fits = |flagged: &Flagged| is_host_width(flagged.combination.mask.count_ones());
        match operation {
            Quick::Nothing => {}
            &Quick::Copy { to, value } => {
                self.masked(RAX, value);
                self.store(to, RAX);
            }
            &Quick::Sum { to, sum } => {
                self.sum(sum);
                self.store(to, RAX);
            }
            &Quick::Combine(combination) => {
                self.combine(combination);
                self.store(combination.to, RCX);
            }
            &Quick::Shift {
                to,
                slot,
                up,
                down,
                mask,
            } => {
                self.load(RAX, slot);
                if up != 0 {
                    x64!(self.code; shl rax, up as i8);
                }
                if down != 0 {
                    x64!(self.code; shr rax, down as i8);
                }
                self.and(RAX, mask);
                self.store(to, RAX);
            }
            &Quick::Insert(insert) => self.insert(insert),
            &Quick::Condition(condition) => self.condition(condition),
            &Quick::EndUnless(test) => {
                let expected = !test.expected;
                let holds = self.jump_unless(Test { expected, ..test });
                self.go_on();
                x64!(self.code; =>holds);
            }
            Quick::Add8(sum) => self.arithmetic(sum, 8, false),
            Quick::Add32(sum) => self.arithmetic(sum, 32, false),
            Quick::Add64(sum) => self.arithmetic(sum, 64, false),
            Quick::Subtract8(difference) => self.arithmetic(difference, 8, true),
            Quick::Subtract32(difference) => self.arithmetic(difference, 32, true),
            Quick::Subtract64(difference) => self.arithmetic(difference, 64, true),
            Quick::WithParity(flagged) if fits(flagged) => self.flagged(flagged, PARITY_FACTS),
            Quick::WithSign(flagged) | Quick::SumWithSign(flagged) if fits(flagged) => {
                self.flagged(flagged, SIGN_FACTS);
            }
            &Quick::Unary {
                to,
                operator,
                operand,
            } if self.try_unary(to, operator, operand) => {}
            Quick::Compute(op) if matches!(**op, Op::Halt { .. }) => self.leave_to_rust(place),
            Quick::Compute(op) if self.try_binary(op) || self.try_with_flags(op) => {}
            _ => self.fallible(place, operation),
        }
    }

    /// An operation that may have to be left to Rust.
    fn fallible(&mut self, place: usize, operation: &Quick) {
        let exit = self.exit_before(place);
        match *operation {
            Quick::Load1(load) => self.load_memory(load, 1, exit),
            Quick::Load4(load) => self.load_memory(load, 4, exit),
            Quick::Load8(load) => self.load_memory(load, 8, exit),
            Quick::LoadOfSize(size, load) => self.load_memory(load, size, exit),
            Quick::Store1(store) => self.store_memory(store, 1, exit),
            Quick::Store4(store) => self.store_memory(store, 4, exit),
            Quick::Store8(store) => self.store_memory(store, 8, exit),
            Quick::StoreOfSize(size, store) => self.store_memory(store, size, exit),
            Quick::StoreBlock {
                to,
                values,
                address,
            } => self.store_block(to, values, address, exit),
            Quick::StoreRun4(ref run) => self.store_run(run, 4, exit),
            Quick::StoreRun8(ref run) => self.store_run(run, 8, exit),
            _ => {
                self.call(compute as *const (), operation);
                x64!(self.code; test al, al; jz =>exit);
            }
        }
    }

    /// Leaves it in `rax`.
    fn sum(&mut self, sum: Sum) {
        self.load(RAX, sum.base);
        self.load(RCX, sum.index);
        x64!(self.code; shl rcx, sum.scale as i8; add rax, rcx);
        self.add(RAX, sum.offset);
        self.and(RAX, sum.mask);
    }

    /// Leaves its value in `rcx`.
    pub fn combine(&mut self, combination: Combination) {
        self.load(RCX, combination.left);
        self.operand(RAX, combination.right);
        match (combination.both, combination.one) {
            (0, _) => x64!(self.code; xor rcx, rax),
            (1, 0) => x64!(self.code; and rcx, rax),
            (1, _) => x64!(self.code; or rcx, rax),
            _ => x64!(self.code; add rcx, rax),
        }
        self.and(RCX, combination.mask);
    }

    /// One side of a select.
    fn copy(&mut self, Select { to, mask, .. }: Select, operand: Operand) {
        self.masked(RAX, Masked { operand, mask });
        self.store(to, RAX);
    }

    fn select(&mut self, select: Select) {
        self.operand(RAX, select.then);
        self.operand(RCX, select.otherwise);
        self.test_bits(select.test.slot, select.test.mask);
        match select.test.expected {
            true => x64!(self.code; cmovz rax, rcx),
            false => x64!(self.code; cmovnz rax, rcx),
        }
        self.and(RAX, select.mask);
        self.store(select.to, RAX);
    }

    fn insert(&mut self, insert: Insert) {
        let (operand, mask) = (insert.field, insert.mask);
        self.masked(RAX, Masked { operand, mask });
        self.load(RCX, insert.base);
        self.and(RCX, !(mask << insert.shift));
        x64!(self.code; shl rax, insert.shift as i8; or rax, rcx);
        self.store(insert.to, RAX);
    }

    fn condition(&mut self, condition: Condition) {
        x64!(self.code; xor ecx, ecx; xor eax, eax);
        for field in { condition.fields }.into_iter().rev() {
            self.test_bits(condition.operand, field);
            x64!(self.code; setnz al; lea ecx, [rax + rcx * 2]);
        }
        x64!(self.code; mov eax, condition.table.into(); shr eax, cl; and eax, 1);
        self.store(condition.to, RAX);
    }
}
