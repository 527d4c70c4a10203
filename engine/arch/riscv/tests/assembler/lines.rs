//! Makes random instructions from templates.

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;

use crate::random::Templates;

/// `$r` is a register and `$p` one that compressed forms can hold, `$i` a number of 12 bits, `$u` of
/// 20, `$w` of 32 and `$q` of 64, `$n` a small number, `$o` an offset, `$t` a target, and `$P` and `$C`
/// a plain and a compressed instruction. `<` and `>` stand for brackets. A number before a template is its weight.
pub const TEMPLATES: &[(u32, &str)] = &[(5, "$P"), (3, ".option rvc\n$P"), (2, ".option rvc\n$C")];

#[rustfmt::skip]
const PLAIN: &[(u32, &str)] = &[
    (10, "((add|sub|sll|srl|sra)(||w)|and|or|xor|s(lt|gt)(|u)) $r, $r, ($r|$r|$r|$n)"),
    (4, "(add(|w)|sub(|w)|and|or|xor) (a0, a0, $r|s1, $r, s1|$r, zero, $r)"),
    (4, "(mul(|w|h|hu|hsu)|(div|rem)(|u|w|uw)) $r, $r, $r"),
    (10, "(addi(||w)|slti(|u)|andi|ori|xori|add|and) ($r, $r|a1, a1|sp, sp|$p, sp|$r, zero), ($i|$n|-$n|$o|%lo<$w>)"),
    (5, "(sll|srl|sra)i(||w) ($r, $r|s0, s0), $n"),
    (3, "(lui|lui|auipc) $r, ($u|$n|0xfffe5|%hi<$w>)"),
    (10, "(l(b|h|w)(|u)|s(b|h|w|w|d)|lw|ld) $r, ($o|$o|$i||%lo<$w>)<($r|sp)>"),
    (6, "li $r, ($n|$i|$w|$w|$q|$q)"),
    (4, "(mv|not|neg(|w)|(s|z)ext.(b|h|w)|s(eq|ne|lt|gt)z) $r, $r"),
    (8, "(b(eq|ne|(lt|ge|gt|le)(|u)) $r, $r,|b(eq|ne|le|ge|lt|gt)z $r,|j|jal|jal $r,) $t"),
    (4, "(jr $r(|, $i)|jr $i<$r>|jalr $r(|, $i|, $r|, $r, $i|, $i<$r>)|jalr $i<$r>|ret)"),
    (4, "(lr.(w|d)$a $r|(sc|amo(swap|add|and|or|xor|min|max|minu|maxu)).(w|d)$a $r, $r), (|0)<$r>"),
    (2, "(csrr $r, $c|csr(w|s|c)(i $c, $n| $c, ($r|$n))|csrr(w|s|c)(i $r, $c, $n| $r, $c, $r)|rd(cycle|time|instret) $r)"),
    (2, "(nop|ecall|ebreak|wfi|mret|unimp|pause|fence(|.i|.tso| (r|rw|iorw|ow), (w|rw|io)))"),
];

#[rustfmt::skip]
const COMPRESSED: &[(u32, &str)] = &[
    (5, "c.(addi|addiw|li|andi|slli|srli|srai|lui) $r, ($n|-$n)"),
    (2, "c.(addi4spn $p, sp,|addi16sp sp,|addi16sp sp, -)$o"),
    (4, "c.(mv|add|sub|and|or|xor|addw|subw) $r, $r"),
    (5, "c.(l|s)(w|d)( $p, $o<$r>|sp $r, $o<sp>)"),
    (2, "c.(j|jal|beqz $p,|bnez $p,) . (+|-) 2 * $n"),
    (1, "c.(jr $r|jalr $r|nop|ebreak|unimp)"),
];

/// With whether registers have 64 bits.
pub struct Lines(pub Xoshiro256PlusPlus, pub bool);

impl Templates for Lines {
    fn random(&mut self) -> &mut Xoshiro256PlusPlus {
        &mut self.0
    }

    fn field(&mut self, letter: u8) -> String {
        match (letter, self.below(20)) {
            (b'P', _) => self.one_of(PLAIN),
            (b'C', _) => self.one_of(COMPRESSED),
            (b'r', 0..5) => format!("x{}", self.below(32)),
            (b'r', 5..10) => self.filled("(zero|ra|sp|gp|tp|t(0|2|3|6)|s(2|9|10|11)|a(6|7)|fp)"),
            (b'r' | b'p', _) => self.filled("(s0|s1|a(0|1|2|3|4|5))"),
            (b'a', _) => self.filled("(||.aq|.rl|.aqrl)"),
            (b'c', _) => self.filled("(cycle|mstatus|mscratch|0x123|0xfff)"),
            (b'n', 0..17) => self.below(32).to_string(),
            (b'n', _) => self.below(66).to_string(),
            (b'o', _) => (self.below(40) << self.below(5)).to_string(),
            (b'i', 0..4) => self.filled("(0|1|-1|0x7ff|0x800|-0x800|0xffffffff)"),
            (b'i', _) => (self.0.random::<i16>() >> (4 + self.below(8))).to_string(),
            (b'u', _) => format!("{:#x}", self.below(1 << 20)),
            (b'w', 0..5) => format!("{:#x}", self.below(1 << 21) << 11),
            (b'w', _) => (self.0.random::<i32>() >> self.below(16)).to_string(),
            (b't', _) => format!(
                ". + {}",
                2 * (self.0.random::<i16>() >> (3 + self.below(9)))
            ),
            _ if !self.1 => self.field(b'w'),
            (_, 0..4) => format!("{:#x}", u64::MAX >> self.below(64) << self.below(64)),
            _ => format!(
                "{:#x}",
                self.0.random::<u64>() >> self.below(64) << self.below(64)
            ),
        }
    }
}
