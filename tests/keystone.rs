use std::process::Command;

#[test]
fn keystone_assembles_att_syntax_and_cannot_take_the_command_down() {
    let folder = tempfile::tempdir().unwrap();
    let assemble_file = |name: &str, source: &str| {
        let path = folder.path().join(name);
        std::fs::write(&path, source).unwrap();
        let output = Command::new(env!("CARGO_BIN_EXE_esilwars"))
            .args(["asm", "--hex", "--assembler", "keystone"])
            .arg(path)
            .output()
            .unwrap();
        (
            output.status.code(),
            String::from_utf8(output.stdout).unwrap(),
        )
    };
    let assemble = |source: &str| assemble_file("a.asm", source);
    for (name, source, bytes) in [
        (
            "a.arm-32.asm",
            "up: mov r0, #10 @ ten\nldr r1, =0x12345678\nb up\n",
            "0a00a0e300109fe5fcffffea78563412\n",
        ),
        (
            "a.arm-16.asm",
            "movs r0, #10\nit eq\nmoveq r1, r2\n",
            "0a2008bf1146\n",
        ),
        ("a.x86-64.asm", "incl %eax; decl %ebx\n", "ffc0ffcb\n"),
    ] {
        assert_eq!(
            assemble_file(name, source),
            (Some(0), bytes.into()),
            "{name}"
        );
    }
    assert_eq!(
        assemble("movl $10, %eax\npushl %eax\n"),
        (Some(0), "b80a00000050\n".into())
    );
    for trap in [
        ".fill 999999999,8,1",
        ".rept 100000000\nnop\n.endr",
        "mov eax, [",
    ] {
        assert_eq!(assemble(trap), (Some(1), String::new()), "{trap}");
    }
}
