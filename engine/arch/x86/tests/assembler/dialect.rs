//! Sources and the bytes that they stand for.

use crate::assemble;

use crate::assembled;
use crate::common::assert_none;

/// In a source, `|` stands for a line end and `¦` for the operator.
#[track_caller]
fn check(bits: u32, cases: &[(&str, &str)]) {
    let failure = |(source, bytes): &(&str, &str)| {
        let ours = assembled(bits, &source.replace('|', "\n").replace('¦', "|"));
        (ours != bytes.replace(' ', "")).then(|| format!("{source}: wanted {bytes}, got {ours}"))
    };
    assert_none(&cases.iter().filter_map(failure).collect::<Vec<_>>());
}

#[test]
fn rasm2_syntax() {
    check(
        32,
        &[
            ("nop ; a|nop # b|nop // it's|/* c|d */ nop", "90909090"),
            ("loop: rep: jmp loop|jmp rep|far: jmp far", "ebfe ebfc ebfe"),
            (
                "mov dword ptr[eax], 1|mov [eax], 1",
                "c70001000000 c70001000000",
            ),
            ("cmp [edi], 0|inc [eax]|push [eax]", "833f00 ff00 ff30"),
            (".hex 0x9D|.hex 90c3 CC,0f0b", "9d 90c3cc0f0b"),
            (
                ".byte 1, -1, 'a'|.int16 0x1234|.string \"a;\\n\"",
                "01ff61 3412 613b0a00",
            ),
            (".equ A, B+1|.equ B 2|.equ C=4|push A*C", "6a0c"),
            (".equ ptr1, edi|mov [ptr1+4], eax", "894704"),
            (".fill 3|.fill 2,2,0xcc", "000000 cc00cc00"),
            (
                ".arch x86|.bits 32|pusha|pushal|pushad|popa|pushaw",
                "60606061 6660",
            ),
            (
                "rep movsd|repne scasb|rep stosw|rep|movsb",
                "f3a5 f2ae f366ab f3a4",
            ),
            (
                "push (1+2)*3 - 8/2 % 3|push 1<<4¦1|push ~0 & 0xf ^ 1",
                "6a08 6a11 6a0e",
            ),
            ("CALL Boot|boot: POP ESI", "e800000000 5e"),
            ("a: nop|A: jmp a|jmp A", "90 ebfd ebfc"),
            ("jmp 0x10|call 0", "eb0e e8f9ffffff"),
            (
                "setnz al|cmovnc eax, ebx|jpo $|loopz $",
                "0f95c0 0f43c3 7bfe e1fe",
            ),
            ("lock cmpxchg [eax], ebx|ud0", "f00fb118 0fff"),
        ],
    );
}

#[test]
fn nasm_syntax() {
    check(
        32,
        &[
            ("[bits 32]|section .text|global _start|_start: ret", "c3"),
            (
                "db 0FFh, 101b, 0b11, 0o17, 1_0, \"ab\", '\\'|dw 'abc'|dd -2",
                "ff05030f0a61625c 61626300 feffffff",
            ),
            (
                "nop|times 4-($-$$) db 0xcc|times 2 inc eax",
                "90cccccc 4040",
            ),
            ("times 2 jmp $", "ebfe ebfc"),
            (
                "inc dword [byte ebx]|mov [dword ebx+4], eax|shl [eax], byte 2",
                "ff4300 898304000000 c12002",
            ),
            (
                "msg db 1, 2|len equ $ - msg|push len|buf resw 1",
                "0102 6a02 0000",
            ),
            (
                "a: nop|.x: jmp .x|b: nop|.x: jmp .x|jmp a.x",
                "90ebfe 90ebfe ebf9",
            ),
            ("jmp short a|jmp near a|a:", "eb05 e900000000"),
            (
                "mov [eax], byte 1|push word 1|push strict dword 1",
                "c60001 666a01 6801000000",
            ),
            (
                "add eax, byte 1|mov eax, 'abcd'|mov eax, [es:ebx]",
                "83c001 b861626364 268b03",
            ),
            (
                "%define TOP [esp+4]|%assign n 1|%rep 2|push n|%assign n n+1|%endrep|pop TOP",
                "6a01 6a02 8f442404",
            ),
            ("org 0x100|a: mov eax, a|align 8", "b800010000 909090"),
            (
                "lea eax, [ebx*5+2]|lea eax, [4*(ecx+1)+esp]|lea eax, [eax+esp]",
                "8d449b02 8d448c04 8d0404",
            ),
            (
                "imul eax, 3|shl eax|aam|fadd st1|faddp|xlatb",
                "6bc003 d1e0 d40a d8c1 dec1 d7",
            ),
            (
                "jmp 8:0x10|jmp far [eax]|jmp far dword [eax]|a16 stosb",
                "ea100000000800 ff28 ff28 67aa",
            ),
            (
                "cmpltps xmm0, xmm1|vaddps zmm0{k1}{z}, zmm1, zmm2, {rz-sae}",
                "0fc2c101 62f174f958c2",
            ),
        ],
    );
    check(
        64,
        &[(
            "default rel|a: mov rcx, [a]|mov rcx, [abs 8]",
            "488b0df9ffffff 488b0c2508000000",
        )],
    );
}

#[test]
fn gnu_intel_syntax() {
    check(
        32,
        &[
            (
                ".intel_syntax noprefix|.text|.globl f|f: mov eax, DWORD PTR 8[ebx][ecx*2]",
                "8b444b08",
            ),
            ("1: jmp 1f|1: jmp 1b", "eb00 ebfe"),
            ("f: jmp .L1|g: nop|.L1: jmp .", "eb01 90 ebfe"),
            (
                ".intel_syntax|a: mov ecx, a|mov ecx, offset a|jmp a",
                "8b0d00000000 b900000000 ebf3",
            ),
            (".intel_syntax|push 1+1<<2", "6a05"),
            (
                "mov ecx, dword ptr ds:0x10|stos byte ptr es:[edi], al",
                "8b0d10000000 aa",
            ),
            (
                "n = 2|.rept n|1: loop 1b|.endr|.p2align 3, 0|.long 1|.skip 2, 7",
                "e2fee2fe 00000000 01000000 0707",
            ),
        ],
    );
    check(
        64,
        &[
            (
                "a: lea rax, [rip+a]|lea rax, [rip+1]",
                "488d05f9ffffff 488d0501000000",
            ),
            (
                "movabs rax, 1|mov r8b, 1|movsx rax, eax",
                "48b80100000000000000 41b001 4863c0",
            ),
        ],
    );
}

#[test]
fn choices_of_rasm2_beyond_the_recorded_forms() {
    check(
        32,
        &[
            (
                "mov [ebp-4], eax|mov eax, [ebp-4]|mov [ebp], eax",
                "8985fcffffff 8b45fc 894500",
            ),
            (
                "and sp, 0xfff0|and sp, -16|and sp, -128|and esp, 0xfffffff0",
                "6681e4f0ff 6683e4f0 6681e480ff 83e4f0",
            ),
        ],
    );
    check(
        64,
        &[
            (
                "mov [rax], 1|mov dword [rbx], ecx|mov r8d, ecx",
                "48c70001000000 40890b 4189c8",
            ),
            ("nop|lea rsp, [0x25]", "90 488d251d000000"),
            ("mov eax, [8]|xchg eax, eax", "a10800000000000000 87c0"),
        ],
    );
}

#[test]
fn a_jump_is_short_exactly_when_it_reaches() {
    for (name, long) in [("jmp", 5), ("jz", 6)] {
        let size = |source: String, gap: usize| assembled(32, &source).len() / 2 - gap;
        let ahead = |gap| size(format!("{name} a\n.fill {gap}\na:"), gap);
        let back = |gap| size(format!("a: .fill {gap}\n{name} a"), gap);
        assert_eq!(
            [ahead(127), ahead(128), back(126), back(127)],
            [2, long, 2, long]
        );
    }
    // Each of these is short only if the other is.
    assert_eq!(
        assembled(32, "a: jmp b\n.fill 124\njmp a\nnop\nb:").len() / 2,
        129
    );
    // The second one's growth pushes the first out of reach.
    assert_eq!(
        assembled(32, "jmp a\n.fill 125\njmp b\na: .fill 128\nb:").len() / 2,
        263
    );
}

#[test]
fn the_listing_maps_bytes_to_lines() {
    let ours = assemble("w.asm", ".bits 64\n\ngo: push r8 ; save\n.hex 0102\nend:").unwrap();
    let lines: Vec<_> = ours
        .lines
        .iter()
        .map(|line| {
            (
                line.offset,
                line.length,
                line.number,
                line.text.as_str(),
                line.is_code,
            )
        })
        .collect();
    assert_eq!(
        lines,
        [
            (0, 2, 3, "go: push r8 ; save", true),
            (2, 2, 4, ".hex 0102", false)
        ]
    );
    let labels: Vec<_> = ours
        .labels
        .iter()
        .map(|label| (label.name.as_str(), label.offset))
        .collect();
    assert_eq!(labels, [("go", 0), ("end", 4)]);
    assert_eq!(ours.bits, 64);
}
