//! Bit tests, scans, counts and the BMI instructions.

use iced_x86::Mnemonic;

use super::{Lifter, Place, emit, mask};

/// Replaces the top of the stack by its number of set bits, summing ever wider fields.
const COUNT_ONES: &str = "1,2,PICK,>>,0x5555555555555555,&,SWAP,-,\
    2,2,PICK,>>,0x3333333333333333,&,SWAP,0x3333333333333333,&,+,\
    4,2,PICK,>>,+,0x0f0f0f0f0f0f0f0f,&,0x0101010101010101,*,56,SWAP,>>";
/// Sets every bit below the highest one.
const SMEAR: &str =
    "1,2,PICK,>>,|,2,2,PICK,>>,|,4,2,PICK,>>,|,8,2,PICK,>>,|,16,2,PICK,>>,|,32,2,PICK,>>,|";
const LOWEST_BIT: &str = "DUP,0,-,&";
const CLEAR_LOWEST_BIT: &str = "DUP,--,&";
const CASTAGNOLI: u32 = 0x82f6_3b78;

/// Reverses the low `bits / 8` bytes of the top of the stack.
pub(super) fn byte_swap(bits: u8) -> String {
    let bytes = (0..bits)
        .step_by(8)
        .map(|shift| format!("{},{shift},4,PICK,>>,0xff,&,<<,|,", bits - 8 - shift));
    format!("0,{}SWAP,POP", bytes.collect::<String>())
}

impl Lifter<'_> {
    pub(super) fn bits(&mut self, mnemonic: Mnemonic) -> Option<()> {
        use Mnemonic::*;
        match mnemonic {
            Bt | Bts | Btr | Btc => self.test_bit(&self.tested_word()),
            Bsf => self.scan(&format!("{LOWEST_BIT},--,{COUNT_ONES}")),
            Bsr => self.scan(&format!("{SMEAR},{COUNT_ONES},--")),
            Tzcnt => self.count_zeros(&format!(
                "{LOWEST_BIT},--,{},&,{COUNT_ONES}",
                mask(self.operand(0).bits())
            )),
            Lzcnt => self.count_zeros(&format!(
                "{SMEAR},{COUNT_ONES},{},-",
                self.operand(0).bits()
            )),
            Popcnt => emit!(
                self,
                "{},{COUNT_ONES},{},$z,zf,:=,0,cf,:=,0,of,:=,0,sf,:=,0,af,:=,0,pf,:=",
                self.operand(1),
                self.operand(0).set()
            ),
            Bswap => emit!(
                self,
                "{0},{1},{2}",
                self.operand(0).value(),
                byte_swap(self.operand(0).bits()),
                self.operand(0).set()
            ),
            Andn => self.manipulate(
                &format!("{},-1,^,{},&", self.operand(1), self.operand(2)),
                "0",
            ),
            Blsi => self.manipulate(
                &format!("{},{LOWEST_BIT}", self.operand(1)),
                &format!("{},!,!", self.operand(1)),
            ),
            Blsr => self.manipulate(
                &format!("{},{CLEAR_LOWEST_BIT}", self.operand(1)),
                &format!("{},!", self.operand(1)),
            ),
            Blsmsk => self.manipulate(
                &format!("{},DUP,--,^", self.operand(1)),
                &format!("{},!", self.operand(1)),
            ),
            Bzhi => self.zero_high_bits(),
            Bextr => self.extract_field(),
            Pdep => self.deposit(),
            Pext => self.gather(),
            Crc32 => self.checksum(),
            _ => return None,
        }
        Some(())
    }

    /// A bit offset in a register reaches outside a memory operand, both ways.
    fn tested_word(&self) -> Place {
        match self.operands() {
            (Place::Memory { address, bits }, offset @ Place::Register { .. }) => {
                let words = format!(
                    "{},{},{},>>,~",
                    64 - bits.ilog2(),
                    bits.ilog2(),
                    offset.signed()
                );
                Place::Memory {
                    address: self.wrap(format!("{words},{},*,{address},+", bits / 8)),
                    bits,
                }
            }
            (target, _) => target,
        }
    }

    /// Sets only cf.
    pub fn test_bit(&mut self, word: &Place) {
        let position = format!("{},{},&", word.bits() - 1, self.operand(1));
        emit!(self, "{position},{word},>>,cf,:=");
        match self.instruction.mnemonic() {
            Mnemonic::Bts => emit!(self, "{position},1,<<,{}", word.update("|")),
            Mnemonic::Btc => emit!(self, "{position},1,<<,{}", word.update("^")),
            Mnemonic::Btr => emit!(self, "{position},1,<<,-1,^,{}", word.update("&")),
            _ => {}
        }
    }

    /// Sets only zf. A source of zero leaves the target alone.
    fn scan(&mut self, position: &str) {
        let (target, source) = self.operands();
        emit!(
            self,
            "{source},!,zf,:=,zf,!,?{{,{source},{position},{},}}",
            target.set()
        );
    }

    fn count_zeros(&mut self, count: &str) {
        let (target, source) = self.operands();
        emit!(
            self,
            "{source},!,cf,:=,{source},{count},{},$z,zf,:=",
            target.set()
        );
    }

    fn manipulate(&mut self, result: &str, carry: &str) {
        let target = self.operand(0);
        emit!(self, "{carry},cf,:=,{result},{},0,of,:=", target.set());
        self.result_flags(target.bits());
    }

    fn zero_high_bits(&mut self) {
        let (source, index) = (self.operand(1), format!("0xff,{},&", self.operand(2)));
        self.manipulate(
            &format!("{index},1,<<,--,{source},&"),
            &format!("{},{index},>=", source.bits()),
        );
    }

    fn extract_field(&mut self) {
        let (source, control) = (self.operand(1), self.operand(2));
        let (start, length) = (
            format!("0xff,{control},&"),
            format!("8,{control},>>,0xff,&"),
        );
        self.manipulate(
            &format!("{start},{source},>>,64,{start},<,*,{length},1,<<,--,&"),
            "0",
        );
    }

    /// Runs `body` for each set bit of the mask, with the source and what is left of the mask on the stack.
    fn each_mask_bit(&mut self, body: &str) {
        emit!(
            self,
            "{},{},0,{}",
            self.operand(1).value(),
            self.operand(2).value(),
            self.operand(0).set()
        );
        let again = self.label();
        emit!(
            self,
            "DUP,?{{,DUP,{LOWEST_BIT},3,PICK,{body},{CLEAR_LOWEST_BIT},{again},GOTO,}},POP,POP"
        );
    }

    fn deposit(&mut self) {
        self.each_mask_bit(&format!(
            "1,&,*,{},SWAP,1,SWAP,>>,SWAP",
            self.operand(0).update("|")
        ));
    }

    /// The bits enter at the top, and move down together at the end.
    fn gather(&mut self) {
        let target = self.operand(0);
        emit!(self, "{},{COUNT_ONES},{},-", self.operand(2), target.bits());
        self.each_mask_bit(&format!(
            "&,!,!,{},SWAP,<<,1,{target},>>,|,{}",
            target.bits() - 1,
            target.set()
        ));
        self.append(&target.update(">>"));
    }

    fn checksum(&mut self) {
        let (target, data) = self.operands();
        emit!(self, "{},{target},&,{data},^,{}", mask(32), data.bits());
        let again = self.label();
        emit!(
            self,
            "SWAP,DUP,1,&,{CASTAGNOLI:#x},*,SWAP,1,SWAP,>>,^,SWAP,--,DUP,?{{,{again},GOTO,}},POP,{}",
            target.set()
        );
    }
}
