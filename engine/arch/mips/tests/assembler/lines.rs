//! Makes random instructions from templates.

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;

use crate::random::Templates;

/// `$r` is a register, `$z` the zero register, `$d` a `d` on MIPS64, `$i` a number of 16 bits, `$w` of 32 and `$q`
/// of 64, `$n` a small number, and `$t` a target. `<` and `>` stand for brackets. A number before a template is its weight.
#[rustfmt::skip]
pub const TEMPLATES: &[(u32, &str)] = &[
    (12, "($d(add|sub)(|u)|and|or|xor|nor|slt|sltu) $r, ($r, |$r, |)($r|$r|$i|$w)"),
    (2, "(mul|movz|movn) $r, $r, $r"),
    (8, "($daddi(|u)|slti(|u)|andi|ori|xori) $r, ($r, |$r, |)($i|$n|%lo<$w>)"),
    (2, "lui $r, ($i|%hi<$w>)"),
    (8, "$d((sll|srl|sra|rotr|ror|rol) $r, ($r, |$r, |)($n|$r)|(sll|srl|sra|rotr)v $r, $r, $r)"),
    (1, "d(sll|srl|sra|rotr)32 $r, $r, $n"),
    (4, "(($dmult|madd|msub)(|u) $r, $r|$ddiv(|u) $z, $r, $r|m(f|t)(hi|lo) $r)"),
    (2, "$d(div|rem)(|u) $r, $r, ($r|$n|$i)"),
    (4, "($dcl(z|o)|wsbh|se(b|h)|dsbh|dshd|move|not|$dneg(|u)|abs) $r, $r"),
    (4, "($d(ext|ins)|d(ext|ins)(m|u)) $r, $r, $n, $n"),
    (14, "(l(b|h|w)(|u)|s(b|h|w)|(l|s)w(l|r)|ll|sc|$l) $r, ($o<$r>|$o<$r>|<$r>|$w<$r>|$o|%lo<$w><$r>)"),
    (1, "((pref|cache) $n,|synci) $o<$r>"),
    (6, "(li $r, ($i|$w)|dli $r, ($q|$w)|la $r, ($o|$w)(|<$r>))"),
    (8, "(b|bal|b(eq|ne)(|l) $r, ($r|$r|$i),|b(eq|ne)z(|l) $r,|b(le|gt|lt|ge)z(|l) $r,|b(lt|ge)zal(|l) $r,) $t"),
    (5, "b(lt|le|gt|ge)(|u) $r, ($r|$n|$i), $t"),
    (3, "((j|jal) (64|0x1234|$r)|j(|al)r(|.hb) $r|jalr $r, $r)"),
    (4, "s(eq|ne|gt|gtu|ge|geu|le|leu) $r, $r, ($r|$i|$w)"),
    (3, "t((eq|ne|ge|geu|lt|ltu) $r, ($r|$r, $n|$n)|(eq|ne|ge|lt)i $r, $i|(ge|lt)iu $r, $i)"),
    (2, "(nop|ssnop|ehb|pause|eret|wait|(sync|syscall|sdbbp|break)(| $n)|break $n, $n)"),
];

pub struct Lines {
    pub random: Xoshiro256PlusPlus,
    pub is_wide: bool,
}

impl Templates for Lines {
    fn random(&mut self) -> &mut Xoshiro256PlusPlus {
        &mut self.random
    }

    fn field(&mut self, letter: u8) -> String {
        match (letter, self.below(20)) {
            (b'z', _) => "$zero".into(),
            (b'r', 0..8) => format!("${}", self.below(32)),
            (b'r', _) => format!(
                "${}",
                self.filled(
                    "(zero|v(0|1)|a(0|1|2|3)|t(0|3|4|7|8|9)|s(0|5|7|8)|k(0|1)|gp|sp|fp|ra)"
                )
            ),
            (b'd', choice) => if self.is_wide && choice < 10 { "d" } else { "" }.into(),
            (b'l', _) if self.is_wide => self.filled("(ld|sd|ldl|ldr|sdl|sdr|lld|scd)"),
            (b'l', _) => "lw".into(),
            (b'n', 0..18) => self.below(32).to_string(),
            (b'n', _) => self.below(66).to_string(),
            (b'o', _) => (self.random.random::<i16>() >> self.below(16)).to_string(),
            (b'i', 0..4) => self.filled("(0|1|-1|0x7fff|0x8000|-0x8000|0xffff)"),
            (b'i', _) => ((self.random.random::<i32>() >> 15) >> self.below(16)).to_string(),
            (b'w', 0..5) => format!("{:#x}", self.random.random::<u16>() as u32 * 0x8000),
            (b'w', _) => (self.random.random::<i32>() >> self.below(16)).to_string(),
            (b't', _) => format!(". + {}", 4 * (i64::from(self.below(2000)) - 1000)),
            (_, 0..4) => format!("{:#x}", u64::MAX >> self.below(64) << self.below(64)),
            _ => format!(
                "{:#x}",
                self.random.random::<u64>() >> self.below(64) << self.below(64)
            ),
        }
    }
}
