//! Warriors as people save them.

use esilwars_text::decode;

use crate::assembled;

const WARRIOR: &str = "; Pépin's imp\n.arch x86\n.equ step, 0x20\nstart:\n    mov dword ptr [eax + 4], 0ffh\n.again:\n    add esp, step ; on\n    .hex 0x60\n    jmp short .again\n";
const BYTES: &str = "c74004ff00000083c42060ebfa";

#[test]
fn every_ordinary_way_of_saving_gives_the_same_bytes() {
    let marked = format!("\u{feff}{WARRIOR}");
    let texts = [
        WARRIOR.to_owned(),
        marked.clone(),
        WARRIOR.replace('\n', "\r\n"),
        WARRIOR.replace('\n', "\r"),
        WARRIOR.replace('\n', "  \n\n"),
        WARRIOR.replace(' ', "\t"),
        WARRIOR.replace(' ', "\u{a0}"),
        WARRIOR.replace(' ', "\u{3000}\u{200b}"),
        WARRIOR.trim_end().to_owned(),
        WARRIOR.to_uppercase(),
        format!("{WARRIOR}\x1a"),
    ];
    let mut files = texts.map(String::into_bytes).to_vec();
    // In an old code page, only the comment has a byte that is not UTF-8.
    files.push(WARRIOR.chars().map(|latin| latin as u8).collect());
    files.push(marked.encode_utf16().flat_map(u16::to_le_bytes).collect());
    files.push(marked.encode_utf16().flat_map(u16::to_be_bytes).collect());
    for file in files {
        assert_eq!(
            assembled(32, &decode(&file)),
            BYTES,
            "{}",
            file.escape_ascii()
        );
    }
}
