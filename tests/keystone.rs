use std::process::Command;

#[test]
fn keystone_assembles_att_syntax_and_cannot_take_the_command_down() {
    let folder = tempfile::tempdir().unwrap();
    let assemble = |source: &str| {
        let path = folder.path().join("a.asm");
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
