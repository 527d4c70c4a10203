//! Reading instructions one after another.

use esilwars_esil::{Expression, Interpreter, Registers};

use crate::{Address, Arch, Cpu, Instruction};

impl Arch {
    /// The instructions in `bytes`, were they at `address`. One that changes how the next ones are
    /// read, without jumping, does so here too. Zeros complete the last.
    pub fn instructions(self, cpu: Cpu, bytes: &[u8], address: Address) -> Vec<Instruction> {
        let (mut registers, mut listed, mut offset) = (Registers::default(), Vec::new(), 0);
        self.start(&mut registers, Address(0));
        let first = registers.clone();
        while offset < bytes.len() {
            let mode = self.set().mode(&registers);
            let instruction =
                self.instruction_in(mode, cpu, &bytes[offset..], address.plus(offset));
            if self.set().modes() > 1 {
                registers = self
                    .after(&instruction, registers)
                    .unwrap_or_else(|| first.clone());
            }
            offset += instruction.bytes.len();
            listed.push(instruction);
        }
        listed
    }

    /// The registers after an instruction that is no jump, as far as they need no memory.
    fn after(self, instruction: &Instruction, registers: Registers) -> Option<Registers> {
        let expression = Expression::parse(&instruction.esil, self.profile()).ok()?;
        let mut interpreter = Interpreter::new(self.profile());
        interpreter.registers = registers;
        interpreter
            .run(&expression, &mut [0u8; 0][..], &mut ())
            .ok()?;
        instruction
            .analysis()
            .target
            .is_none()
            .then_some(interpreter.registers)
    }
}
