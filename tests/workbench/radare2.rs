//! The commands in radare2's ESIL manuals, typed as they are there.

use crate::{Bench, holds};

const PROLOGUE: &str = "push ebp\nmov ebp, esp\ncall count\nmov ebx, 7\ndone: jmp done\ncount: mov ecx, 9\nagain: inc eax\nloop again\nret";

#[track_caller]
fn typed(source: &str, input: &str) -> String {
    let bench = Bench::new();
    bench.write("w.x86-32.asm", source);
    bench.debug("w.x86-32.asm", input)
}

/// Each line of the table is what is typed, and after a tab the lines that it prints.
#[test]
fn the_table_of_operators() {
    let rows = include_str!("transcripts.tsv")
        .lines()
        .filter(|line| !line.starts_with('#'));
    let rows: Vec<_> = rows.map(|line| line.split_once('\t').unwrap()).collect();
    let input: String = rows
        .iter()
        .map(|row| format!("{}\n?v 0xe0f\n", row.0))
        .collect();
    let output = typed("nop", &input);
    let answers: Vec<_> = output.split_terminator("0xe0f\n").collect();
    assert_eq!(answers.len(), rows.len());
    for ((command, wanted), answer) in rows.iter().zip(answers) {
        assert_eq!(
            answer.lines().collect::<Vec<_>>().join(" "),
            *wanted,
            "{command}"
        );
    }
}

#[test]
fn stepping() {
    let cases = [
        ("aes; ar eip # one step; no more", "0x00000001\n"),
        ("10aes; ar eax", "0x00000003\n"),
        (
            "aeso; aeso; aeso; ar eax; ar eip",
            "0x00000009\n0x00000008\n",
        ),
        ("10aeso; ar ebx", "0x00000007\n"),
        ("aesu 0xd; ar eip", "ADDR BREAK\n0x0000000d\n"),
        ("aei; aeim; aeip; aesue 4,eax,-,!; ar eax", "0x00000004\n"),
        ("10aes; 3aesb; ar eax", "0x00000002\n"),
    ];
    for (input, wanted) in cases {
        assert_eq!(typed(PROLOGUE, input), wanted, "{input}");
    }
}

#[test]
fn stepping_over_recursion_and_calls_that_never_return() {
    let recursive =
        "mov ecx, 3\ncall f\nint3\nf: dec ecx\njz out\ninner: call f\ninc eax\nout: ret";
    assert_eq!(
        typed(recursive, "aesu inner; aeso; ar eax"),
        "ADDR BREAK\n0x00000001\n"
    );
    assert_eq!(
        typed("call here\nhere: pop eax\nint3", "2aeso; ar eax"),
        "0x00000005\n"
    );
}

#[test]
fn disassembly() {
    assert_eq!(
        typed(PROLOGUE, "pd 1 @ 1"),
        "0x00000001    89e5           mov ebp, esp\n"
    );
    for setting in ["e asm.esil=true", "e asm.esil = true"] {
        let listing = typed(PROLOGUE, &format!("aes\n{setting}\npd $r @ entry0"));
        assert_eq!(listing.lines().count(), 20);
        holds(&listing, "0x00000001    89e5           esp,ebp,=\n");
    }
    let emulated = typed(PROLOGUE, "e asm.emu = true\npd 2\nar ebp");
    holds(
        &emulated,
        "esp=0x177ffc (was 0x178000) [0x177ffc]=00801700 (was 00000000)\n",
    );
    holds(&emulated, "; ebp=0x177ffc (was 0x178000)\n0x00178000\n");
    for setting in ["emu.str", "asm.emustr"] {
        let listing = typed(
            "nop\nmov eax, 0x80\ntest eax, eax\njnz 0",
            &format!("w hello @ 0x80; e {setting} = true; pd 4"),
        );
        holds(&listing, "; \"hello\"\n");
        holds(&listing, "; likely\n");
        assert!(!listing.contains("eax="), "{listing}");
    }
    assert_eq!(
        typed("mov ebp, esp", "ao~esil,opcode"),
        "opcode: mov ebp, esp\nesil: esp,ebp,=\n"
    );
}

#[test]
fn an_expression_word_by_word() {
    let wanted = "  #  word  stack
  0  2     [0x2]
  1  3     [0x2, 0x3]
  2  +     [0x5]
  3  eax   [0x5, eax(0x0)]
  4  =     []  eax=0x5
0x00000000
";
    assert_eq!(typed("nop", "aev 2,3,+,eax,=; ar eax"), wanted);
    holds(&typed("mov byte [0x40], 7", "aev"), "[0x040]=07");
}

#[test]
fn a_64_bit_warrior_has_its_own_registers() {
    let input = "ar rax=0x1122334455667788; ar ah; ae 1,r9d,=; ar r9; ar xmm1h=1; ar xmm1; ar r_00=-1; ar r_00";
    assert_eq!(
        Bench::new().debug("hopper.x86-64.asm", input),
        "0x00000077\n0x00000001\n0x10000000000000000\n0xffffffffffffffff\n"
    );
}
