use crate::*;

#[test]
fn a_tournament_file_reads_the_same_however_it_is_saved() {
    let desk = Desk::new();
    desk.enter("[é] #1/x/one.asm", "dwarf06");
    desk.enter("[é] #1/x/TWO.ASM", "hopper08");
    let text = "title = \"Café\"\nentrants = [\"x/*.asm\"]\n[rules]\nwins = 3\n";
    let play = |bytes: Vec<u8>| {
        desk.write("[é] #1/t.toml", bytes);
        let output = desk
            .command("tournament --json --seed 0")
            .arg("[é] #1/t.toml")
            .output()
            .unwrap();
        serde_json::from_slice::<Value>(&output.stdout).unwrap()
    };
    let plain = play(text.into());
    assert_eq!(column(&plain["standings"], "name"), ["TWO", "one"]);
    assert_eq!(plain["rules"]["wins"], 3);
    let marked = format!("\u{feff}{text}");
    let utf16 = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin = |text: &str| Vec::from_iter(text.chars().map(|c| c as u8));
    let latin_comment = [latin("# Café\n"), text.into()].concat();
    let respelled = [
        marked,
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        text.replace(" =", "\u{a0}="),
    ];
    for bytes in respelled
        .map(String::into_bytes)
        .into_iter()
        .chain([utf16, latin_comment])
    {
        assert_eq!(play(bytes), plain);
    }
    let unmarked = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [
        latin(text),
        latin("é = 1"),
        latin("entrants = ['é']"),
        unmarked,
    ] {
        desk.write("t.toml", bytes);
        desk.refuses("tournament t.toml", "t.toml:1:");
        desk.refuses("tournament t.toml", "save the file as UTF-8");
    }
}

#[test]
fn mistakes_are_named_with_their_line() {
    let desk = Desk::new();
    for (text, cause) in [
        ("\nsed = 1", "t.toml:2:1: unknown key `sed`"),
        ("[rules]\n\nwins = 0", "t.toml:3:8: `wins` is 0"),
        ("version = 4\nx = 1", "newer"),
        (
            "[rules.costs]\npush = 1\n\nnop = 300",
            "t.toml:4:7: the cost of `nop`",
        ),
        (
            "rules.costs = { x86-32 = { nopp = 1 } }",
            "t.toml:1:35: unknown mnemonic",
        ),
        ("scoring = 'survival'", "only for the format `melee`"),
        (
            "seating = 'age'",
            r#"t.toml:1:11: `seating` must be "fair" or "names""#,
        ),
        ("seed = -1", "t.toml:1:8: `seed` must be a whole number"),
        ("[seed]", "`seed` must be a whole number"),
        ("entrants = ['a', 5]", "`entrants` must be a list of files"),
        (
            "[rules]\nwins = '2'",
            "t.toml:2:8: `wins` must be a whole number from 1 to 1000",
        ),
        (
            "rules.costs.nop = 1.5",
            "the cost of `nop` must be a whole number",
        ),
        ("entrants = ['no/*']", "no warrior file matches"),
    ] {
        desk.write("t.toml", text);
        desk.refuses("tournament t.toml", cause);
    }
    (0..2001).for_each(|number| desk.write(&format!("many/{number}.asm"), ""));
    desk.refuses("tournament many", "the limit is 2000");
}

#[cfg(unix)]
#[test]
fn bad_entries_are_rejected_and_the_rest_play() {
    let desk = Desk::new();
    desk.write("secret", "password");
    desk.write("w/notes.txt", "stray");
    desk.write("w/._a.asm", "stray");
    desk.write("w/a.x86-64.bin", [0xeb, 0xfe]);
    desk.write("w/big.bin", [0x90; 513]);
    desk.write("w/z.sparc.asm", "nop");
    std::os::unix::fs::symlink("../secret", desk.path("w/leak.asm")).unwrap();
    std::os::unix::fs::symlink("loop.asm", desk.path("w/loop.asm")).unwrap();
    assert!(
        Command::new("mkfifo")
            .arg(desk.path("w/pipe.asm"))
            .status()
            .unwrap()
            .success()
    );
    let results = desk.json("tournament w");
    assert_eq!(
        column(&results["standings"], "name"),
        ["a (x86-32)", "a (x86-64)", "b", "c", "d"]
    );
    assert_eq!(
        column(&results["rejected"], "file"),
        ["big.bin", "leak.asm", "loop.asm", "pipe.asm", "z.sparc.asm"]
    );
    assert!(!results.to_string().contains("password"));
}

#[cfg(unix)]
#[test]
fn hostile_names_stay_text() {
    let desk = Desk::new();
    for name in ["<script>alert(1)", "=1+1", "x\x1b[2J"] {
        desk.write(&format!("w/{name}.asm"), "jmp $ ; </td><script>alert(2)");
    }
    assert!(
        desk.text("tournament w --rules small.toml --out o")
            .contains(r"x\u{1b}[2J")
    );
    let page = desk.read("o/report.html");
    assert!(!page.contains("<script>alert") && page.contains("&lt;script&gt;alert(1)"));
    for table in ["o/standings.csv", "o/matches.csv"].map(|file| desk.read(file)) {
        assert!(table.contains(",'=1+1,") && !table.contains(",=") && !table.contains('\x1b'));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error_and_a_closed_pipe_is_not() {
    let desk = Desk::new();
    desk.refuses(
        "odds w/a.asm w/b.asm --samples 9 --map /dev/full",
        "cannot write",
    );
    let closed = std::io::pipe().unwrap().1;
    assert!(
        desk.command("tournament w --json")
            .stdout(closed)
            .status()
            .unwrap()
            .success()
    );
}
