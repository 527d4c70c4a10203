//! Random ESIL. Its accesses start below address 32.

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;

const REGISTERS: &str = "rax eax ax al ah rbx ebx bl rcx r_00 zf cf of eflags";
const NUMBERS: &str = "0 1 2 3 4 7 8 31 32 63 64 0xf 0x80 0xff 0x100 0xffff 0x80000000 0xffffffff -1 -4 0x8000000000000000 $1";
const OPERATORS: &str = "+ + - - * & & | ^ << >> >>>> <<< >>> ~ / ~%";
const FLAGS: &str = "$z $p $s7 $s31 $c3 $c7 $c31 $c63 $b3 $b4 $b8 $b32 $b31 $b64 $o7 $o31 $o63";

pub struct Writer(pub Xoshiro256PlusPlus);

impl Writer {
    fn pick(&mut self, words: &'static str) -> &'static str {
        words
            .split(' ')
            .collect::<Vec<_>>()
            .choose(&mut self.0)
            .unwrap()
    }

    fn value(&mut self, depth: u32) -> String {
        let inner = depth.saturating_sub(1);
        match self.0.random_range(0..if depth == 0 { 5 } else { 13 }) {
            0 | 1 => self.pick(REGISTERS).into(),
            2 | 3 => self.pick(NUMBERS).into(),
            4 => self.pick(FLAGS).into(),
            5 => format!(
                "{},{}",
                self.value(inner),
                self.pick("! ! ++ -- NUM DUP,+ DUP,*")
            ),
            6 => format!(
                "{},{},{}",
                self.value(inner),
                self.value(inner),
                self.pick("< <= > >= L*,^ SWAP,- 2,PICK,+,*")
            ),
            7 => format!("{},[{}]", self.address(inner), self.pick("1 2 4 8")),
            8 => format!(
                "{},?{{,{},}}{{,{},}}",
                self.value(inner),
                self.value(inner),
                self.value(inner)
            ),
            9 => format!("{},{}", self.value(inner), self.statement(inner)),
            _ => format!(
                "{},{},{}",
                self.value(inner),
                self.value(inner),
                self.pick(OPERATORS)
            ),
        }
    }

    fn address(&mut self, depth: u32) -> String {
        format!("{},31,&", self.value(depth))
    }

    pub fn statement(&mut self, depth: u32) -> String {
        let inner = depth.saturating_sub(1);
        match self.0.random_range(0..if depth == 0 { 7 } else { 10 }) {
            0 | 1 => format!(
                "{},{},{}",
                self.value(depth),
                self.pick(REGISTERS),
                self.pick("= :=")
            ),
            2 => format!(
                "{},{},{}=",
                self.value(depth),
                self.pick(REGISTERS),
                self.pick(OPERATORS)
            ),
            3 => format!("{},{},==", self.value(depth), self.value(inner)),
            4 => format!(
                "{},{},{}",
                self.value(depth),
                self.address(inner),
                self.pick("=[1] =[4] =[8] +=[4] ^=[1]")
            ),
            5 | 6 => ["zf", "cf", "of"]
                .map(|flag| format!("{},{flag},:=", self.pick(FLAGS)))
                .join(","),
            7 => format!(
                "{},?{{,{},}}{{,{},}}",
                self.value(inner),
                self.statement(inner),
                self.statement(inner)
            ),
            _ => format!(
                "{},?{{,{}{},}}",
                self.value(inner),
                self.statement(inner),
                self.pick("   ,BREAK")
            ),
        }
    }
}
