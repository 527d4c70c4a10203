//! Multiplication and division.

use esilwars_esil::build::{Emit, Operator, Value, bits, register};
use iced_x86::{Mnemonic, Register};

use super::{DIVIDE_ERROR, Lifter, Operand};

impl Lifter<'_> {
    pub(super) fn multiply(&mut self, mnemonic: Mnemonic) -> Option<()> {
        match mnemonic {
            Mnemonic::Mul => self.multiply_accumulator(false),
            Mnemonic::Imul if self.instruction.op_count() == 1 => self.multiply_accumulator(true),
            Mnemonic::Imul => self.multiply_truncating(),
            Mnemonic::Mulx => self.multiply_without_flags(),
            Mnemonic::Div | Mnemonic::Idiv => self.divide(mnemonic == Mnemonic::Idiv),
            _ => return None,
        }
        Some(())
    }

    /// Holds the high and the low half of a product. Each may have stray bits above its width.
    fn product(&mut self, left: &Operand, right: &Operand, is_signed: bool) -> [Value; 2] {
        let product = match (left.bits(), is_signed) {
            (64, false) => return self.multiply_wide(left, right),
            (64, true) => {
                let [high, low] = self.multiply_wide(left, right);
                return [
                    self.hold(bits::signed_high(&high, &left.value(), &right.value())),
                    low,
                ];
            }
            (_, false) => self.hold(left.value() * right),
            (_, true) => self.hold(left.signed() * right.signed()),
        };
        [&product >> left.bits(), product]
    }

    /// Sets cf and of to whether a product needs its high half.
    fn product_flags(&mut self, [high, low]: &[Value; 2], bits: u8, is_signed: bool) {
        let excess = if is_signed {
            (high + low.bit(bits - 1)).low(bits)
        } else {
            high.clone()
        };
        self.set_flag("cf", excess.is_not_zero());
        self.set_flag("of", register("cf"));
    }

    fn write_pair(&mut self, (high, low): (Operand, Operand), [high_value, low_value]: [Value; 2]) {
        self.write(&low, low_value);
        self.write(&high, high_value);
    }

    pub fn multiply_accumulator(&mut self, is_signed: bool) {
        let factor = self.operand(0);
        let pair = self.accumulator_pair(factor.bits());
        let product = self.product(&pair.1, &factor, is_signed);
        self.product_flags(&product, factor.bits(), is_signed);
        self.write_pair(pair, product);
    }

    fn multiply_truncating(&mut self) {
        let (target, last) = (self.operand(0), self.instruction.op_count() - 1);
        let product = self.product(&self.operand(last - 1), &self.operand(last), true);
        self.product_flags(&product, target.bits(), true);
        self.write(&target, &product[1]);
    }

    fn multiply_without_flags(&mut self) {
        let pair = self.operands();
        let product = self.product(
            &self.sized(Register::DX, pair.0.bits()),
            &self.operand(2),
            false,
        );
        self.write_pair(pair, product);
    }

    /// Faults if the divisor is zero or the quotient does not fit. No flag changes.
    fn divide(&mut self, is_signed: bool) {
        let divisor = self.operand(0);
        let bits = divisor.bits();
        if bits == 64 {
            let divisor = self.hold(divisor);
            return if is_signed {
                self.divide_long_signed(&divisor)
            } else {
                self.divide_long(&divisor)
            };
        }
        let pair = self.accumulator_pair(bits);
        let dividend = pair.0.value() << bits | &pair.1;
        let results = if is_signed {
            self.hold_division(&dividend.signed(2 * bits), &divisor.signed(), true)
        } else {
            self.hold_division(&dividend, &divisor.value(), false)
        };
        let quotient = &results[1];
        let excess = if is_signed {
            quotient.signed(bits) ^ quotient
        } else {
            quotient >> bits
        };
        self.fault_if(excess, DIVIDE_ERROR);
        self.write_pair(pair, results);
    }

    /// Holds the remainder and the quotient.
    pub fn hold_division(
        &mut self,
        dividend: &Value,
        divisor: &Value,
        is_signed: bool,
    ) -> [Value; 2] {
        let results = match is_signed {
            true => [
                dividend.signed_remainder(divisor),
                dividend.signed_quotient(divisor),
            ],
            false => [dividend % divisor, dividend / divisor],
        };
        results.map(|result| self.hold(result))
    }

    /// ESIL has no 128-bit division, so rdx:rax is divided a bit at a time.
    fn divide_long(&mut self, divisor: &Value) {
        let (high, low) = (register("rdx"), register("rax"));
        let fits = high.below(divisor).is_zero();
        self.fault_if(fits.clone(), DIVIDE_ERROR);
        self.repeat(64, |l, bits_left| {
            let carried = l.hold(high.bit(63));
            l.set("rdx", &high << 1 | low.bit(63));
            l.update("rax", Operator::ShiftLeft, 1);
            l.when(fits | carried, |l| {
                l.update("rdx", Operator::Subtract, divisor);
                l.increment("rax");
            });
            bits_left - 1
        });
    }

    /// Divides the magnitudes, and then gives the results their signs.
    fn divide_long_signed(&mut self, divisor: &Value) {
        let (high, low) = (register("rdx"), register("rax"));
        let is_dividend_negative = self.hold(high.bit(63));
        let is_quotient_negative = self.hold((&high ^ divisor).bit(63));
        let magnitude = self.hold(divisor.bit(63).select(-divisor, divisor));
        self.fault_if(magnitude.is_zero(), DIVIDE_ERROR);
        self.when(&is_dividend_negative, |l| {
            l.set("rdx", -(&high + low.is_not_zero()));
            l.set("rax", -&low);
        });
        self.divide_long(&magnitude);
        self.when(&is_quotient_negative, |l| l.set("rax", -&low));
        self.fault_if(
            (low.bit(63) ^ is_quotient_negative) & low.is_not_zero(),
            DIVIDE_ERROR,
        );
        self.when(is_dividend_negative, |l| l.set("rdx", -high));
    }
}
