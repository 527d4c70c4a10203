//! Shifts and rotates. A count of zero changes no flag.

use iced_x86::Mnemonic;

use super::{Lifter, Place, emit};

impl Lifter<'_> {
    pub(super) fn shift(&mut self, mnemonic: Mnemonic) -> Option<()> {
        use Mnemonic::*;
        match mnemonic {
            Shl | Sal => self.counted(Self::shift_left),
            Shr => self.counted(Self::shift_right),
            Sar => self.counted(Self::shift_right_signed),
            Rol => self.counted(Self::rotate_left),
            Ror => self.counted(Self::rotate_right),
            Rcl => self.counted(Self::rotate_left_through_carry),
            Rcr => self.counted(Self::rotate_right_through_carry),
            Shld => self.counted(Self::shift_left_double),
            Shrd => self.counted(Self::shift_right_double),
            Shlx => self.without_flags("<<"),
            Shrx => self.without_flags(">>"),
            Sarx => self.without_flags(">>>>"),
            Rorx => self.without_flags(">>>"),
            _ => return None,
        }
        Some(())
    }

    /// The words that push the count, which is the last operand.
    fn count(&self) -> String {
        let bits = self.operand(0).bits();
        let limit = if bits == 64 { 63 } else { 31 };
        let through_carry = matches!(self.instruction.mnemonic(), Mnemonic::Rcl | Mnemonic::Rcr);
        let period = u64::from(bits) + 1;
        match self.operand(self.instruction.op_count() - 1) {
            Place::Immediate { value, .. } if through_carry => {
                ((value & limit) % period).to_string()
            }
            Place::Immediate { value, .. } => (value & limit).to_string(),
            register if through_carry && bits < 32 => format!("{period},{limit},{register},&,%"),
            register => format!("{limit},{register},&"),
        }
    }

    fn counted(&mut self, body: fn(&mut Self, &Place, &str)) {
        let (target, count) = (self.operand(0), self.count());
        let unchanged = format!("{target},{}", target.set());
        match count.parse::<u8>() {
            Ok(0) => self.append(&unchanged),
            Ok(_) => body(self, &target, &count),
            Err(_) => {
                emit!(self, "{count},?{{");
                body(self, &target, &count);
                emit!(self, "}}{{,{unchanged},}}");
            }
        }
    }

    /// Sets of to whether the result's sign differs from `other`.
    fn overflow_against(&mut self, target: &Place, other: &str) {
        emit!(self, "{},$s,{other},^,of,:=", target.bits() - 1);
    }

    fn shift_left(&mut self, target: &Place, count: &str) {
        emit!(
            self,
            "{},{count},--,{target},<<,>>,cf,:=,{count},{}",
            target.bits() - 1,
            target.update("<<")
        );
        self.result_flags(target.bits());
        self.overflow_against(target, "cf");
    }

    fn shift_right(&mut self, target: &Place, count: &str) {
        emit!(
            self,
            "{count},--,{target},>>,cf,:=,{},{target},>>,of,:=,{count},{}",
            target.bits() - 1,
            target.update(">>")
        );
        self.result_flags(target.bits());
    }

    fn shift_right_signed(&mut self, target: &Place, count: &str) {
        emit!(
            self,
            "{count},--,{},>>,cf,:=,0,of,:=,{count},{}",
            target.signed(),
            target.update(">>>>")
        );
        self.result_flags(target.bits());
    }

    /// Rotates set only cf and of.
    fn rotate_left(&mut self, target: &Place, count: &str) {
        emit!(self, "{count},{},0,$s,cf,:=", target.update("<<<"));
        self.overflow_against(target, "cf");
    }

    fn rotate_right(&mut self, target: &Place, count: &str) {
        emit!(
            self,
            "{count},{},{},$s,cf,:=",
            target.update(">>>"),
            target.bits() - 1
        );
        self.overflow_against(target, &format!("{},$s", target.bits() - 2));
    }

    fn rotate_left_through_carry(&mut self, target: &Place, count: &str) {
        let wrapped = format!("{count},{},-,{target},>>", target.bits());
        emit!(
            self,
            "{wrapped},1,2,PICK,>>,{count},{target},<<,|,{count},--,cf,<<,|,{},cf,:=",
            target.set()
        );
        self.overflow_against(target, "cf");
    }

    fn rotate_right_through_carry(&mut self, target: &Place, count: &str) {
        let wrapped = format!("{count},{},-,1,{target},<<,cf,|,<<", target.bits());
        emit!(
            self,
            "{count},--,{target},>>,{wrapped},{count},{target},>>,|,{},cf,:=",
            target.set()
        );
        self.overflow_against(target, &format!("{},$s", target.bits() - 2));
    }

    fn shift_left_double(&mut self, target: &Place, count: &str) {
        let rest = format!("{count},{},-", target.bits());
        emit!(self, "{rest},{target},>>,cf,:=");
        self.double(
            target,
            &format!("{count},{target},<<,{rest},{},>>", self.operand(1)),
        );
    }

    fn shift_right_double(&mut self, target: &Place, count: &str) {
        emit!(self, "{count},--,{target},>>,cf,:=");
        self.double(
            target,
            &format!(
                "{count},{target},>>,{count},{},-,{},<<",
                target.bits(),
                self.operand(1)
            ),
        );
    }

    /// Joins the two `parts` of a double shift. Overflow is a change of sign.
    fn double(&mut self, target: &Place, parts: &str) {
        emit!(
            self,
            "{},{target},>>,of,:=,{parts},|,{}",
            target.bits() - 1,
            target.set()
        );
        self.result_flags(target.bits());
        self.overflow_against(target, "of");
    }

    fn without_flags(&mut self, operator: &str) {
        let (target, source) = self.operands();
        emit!(
            self,
            "{},{source},{},{}",
            self.count(),
            target.set(),
            target.update(operator)
        );
    }
}
