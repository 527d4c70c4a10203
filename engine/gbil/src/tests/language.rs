//! Each construct that needs no battle.

use std::fs;

use super::{fails, init, lines, run, run_in};
use crate::Limits;

#[track_caller]
fn evaluates(cases: &[(&str, &str)]) {
    for (expression, wanted) in cases {
        assert_eq!(
            lines(run(&init(&format!("print({expression});")))),
            *wanted,
            "{expression}"
        );
    }
}

#[track_caller]
fn prints(body: &str, wanted: &str) {
    assert_eq!(lines(run(&init(body))), wanted);
}

#[test]
fn literals() {
    evaluates(&[
        ("0x1F", "31"),
        ("010", "10"),
        ("-0x10", "-16"),
        ("18446744073709551615", "18446744073709551615"),
        ("-9223372036854775808", "-9223372036854775808"),
        ("1.", "1.0"),
        (".5", "0.5"),
        ("1e3", "1000.0"),
        ("2.5E-1f", "0.25"),
        ("0xe+1", "15"),
        (r#""a\"\\\tb\nc""#, "a\"\\\tb|c"),
        (r#""".len()"#, "0"),
        (r#""/* é */""#, "/* é */"),
        ("True", "True"),
        ("false", "False"),
    ]);
}

#[test]
fn arithmetic_has_the_type_of_its_left_side() {
    evaluates(&[
        ("1 + 2 * 3", "7"),
        ("(1 + 2) * 3", "9"),
        ("10 - 2 - 3", "5"),
        ("5 -2", "3"),
        ("7 / 2", "3"),
        ("7 % 4", "3"),
        ("-7 / 2", "-3"),
        ("1 + -2", "-1"),
        ("-(2 + 3)", "-5"),
        ("0 - 1", "18446744073709551615"),
        ("-9223372036854775808 / -1", "-9223372036854775808"),
        ("3 * 1.5", "4"),
        ("1.5 * 3", "4.5"),
        ("-3 + 0.5", "-2"),
        ("7.0 / -2", "-3.5"),
        ("2.5 - 1.0", "1.5"),
        (r#""a" + "b""#, "ab"),
    ]);
}

#[test]
fn comparison_and_logic() {
    evaluates(&[
        ("1 < 2", "True"),
        ("2 < 2", "False"),
        ("2 <= 2", "True"),
        ("3 <= 2", "False"),
        ("2 > 2", "False"),
        ("1 > -1", "True"),
        ("2 >= 2", "True"),
        ("2 >= 2.5", "False"),
        ("-1 < -0.5", "True"),
        ("True == False", "False"),
        ("True != False", "True"),
        ("1 < 2 == 2 < 3", "True"),
        (r#""a" == "a""#, "True"),
        ("!True", "False"),
        ("True && False", "False"),
        ("True || False && False", "True"),
        ("False && True || True", "True"),
        ("False && 1 / 0 == 0", "False"),
        ("True || 1 / 0 == 0", "True"),
    ]);
}

#[test]
fn conversions() {
    evaluates(&[
        (r#"string(12) + "!""#, "12!"),
        ("hex(255)", "0xff"),
        ("hex(-2)", "-0x2"),
        (r#"uint("0x10")"#, "16"),
        (r#"sint("-3")"#, "-3"),
        (r#"float("2.5")"#, "2.5"),
        ("float(1) / 4", "0.25"),
        ("uint(2.9)", "2"),
        ("sint(0 - 1)", "-1"),
    ]);
}

#[test]
fn variables_start_empty() {
    prints(
        "uint u; sint s; float f; string t; bool b; list<uint> l; map<uint, bool> m; instruction i;
         print(u); print(s); print(f); print(t); print(b); print(l); print(m); print(i);",
        "0|0|0.0||False|[]|{}|unset",
    );
}

#[test]
fn an_unsigned_literal_is_also_a_sint() {
    prints(
        "sint s; float f; list<sint> l; s = 2 - 5; f = 3; l.append(1);
         print(s + 1); print(2 * s); print(s < 0); print(1 in l); print(f);",
        "-2|-6|True|True|3.0",
    );
}

#[test]
fn lists() {
    prints(
        "list<uint> l; l.append(1); l.append(2); l.append(1); l.append(3);
         print(l.len()); print(2 in l); print(2 not in l); l.remove(1); print(l);
         print(l.pop()); l[0] = 9; print(l[0]); l.pop(); print(l);",
        "4|True|False|[2, 3]|3|9|[]",
    );
}

#[test]
fn maps() {
    prints(
        r#"map<string, uint> m; m["b"] = 1; m["a"] = 2; m["b"] = m["b"] + 4;
           print(m); print(m.len()); print("a" in m); print("c" not in m); m.remove("a"); print(m.keys());"#,
        r#"{"a": 2, "b": 5}|2|True|True|["b"]"#,
    );
}

#[test]
fn containers_nest_and_are_copied() {
    prints(
        "map<list<uint>,map<list<uint>,sint>> m; map<list<uint>,sint> inner; list<uint> key; list<list<uint>> rows;
         key.append(1); m[key] = inner; m[key][key] = -4; rows.append(key); rows[0].append(7); key.append(2);
         print(m); print(inner); print(rows); print(key in m);",
        "{[1]: {[1]: -4}}|{}|[[1, 7]]|False",
    );
}

#[test]
fn branches_and_loops() {
    prints(
        r#"uint i;
           for (i = 0; i < 9; i = i + 1) {
               uint fresh;
               fresh = fresh + i;
               if (i == 0) { print("zero"); } else if (i == 1) { continue; } else { if (i == 3) { uint x; break; } }
               print(fresh);
           }
           while (i > 0) { uint next; next = i - 1; i = next; if (i == 1) { continue; } print(i); }"#,
        "zero|0|2|2|0",
    );
}

#[test]
fn inner_declarations_hide_outer_ones() {
    let source = "uint x; @term { print(x); }
        @init { x = 1; if (True) { string x; x = \"in\"; if (True) { print(x); } } print(x); }";
    assert_eq!(lines(run(source)), "in|1|1");
}

#[test]
fn utilities() {
    let source = "
        @init { list<uint> l; hello(); print(fib(15)); print(even(7)); print(grown(l, 2)); print(l); }
        @utility hello { print(\"hello\"); return; print(0); }
        uint @utility fib(uint n) { if (n < 2) { return n; } return fib(n - 1) + fib(n - 2); }
        bool @utility even(uint n) { return n == 0 || odd(n - 1); }
        bool @utility odd(uint n) { return n != 0 && even(n - 1); }
        list<uint> @utility grown(list<uint> l, uint x) { l.append(x); return l; }";
    assert_eq!(lines(run(source)), "hello|610|False|[2]|[]");
}

#[test]
fn comments_and_odd_spaces() {
    assert_eq!(
        lines(run(
            "/* a\n * b */\t@init\u{a0}{\r\n\tprint(/**/1);\u{200b}}"
        )),
        "1"
    );
    assert_eq!(lines(run("")), "");
}

#[test]
fn print_cannot_drive_a_terminal() {
    prints("print(\"\u{1b}[2J\\r\");", r"\u{1b}[2J\r");
}

#[test]
fn a_file_is_named_by_its_variable() {
    let folder = tempfile::tempdir().unwrap();
    let source = r#"file log; @utility add(file to) { to.write("c", "a"); }
        @init { log.write("a", "a"); log.write("b", "w"); add(log); print(log.read()); }"#;
    assert_eq!(
        lines(run_in(folder.path(), Limits::default(), source)),
        "bc"
    );
    assert_eq!(fs::read_to_string(folder.path().join("log")).unwrap(), "bc");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_file_is_never_a_link_or_a_folder() {
    let (folder, elsewhere) = (
        tempfile::tempdir().unwrap(),
        tempfile::NamedTempFile::new().unwrap(),
    );
    fs::create_dir(folder.path().join("sub")).unwrap();
    let mut names = vec!["sub"];
    #[cfg(unix)]
    std::os::unix::fs::symlink(elsewhere.path(), folder.path().join("link")).unwrap();
    names.extend(cfg!(unix).then_some("link"));
    for name in names {
        for call in ["read()", r#"write("x", "w")"#, r#"write("x", "a")"#] {
            let source = init(&format!("file {name}; {name}.^{call};"));
            fails(&source, "only plain files", |source| {
                run_in(folder.path(), Limits::default(), source)
            });
        }
    }
    assert_eq!(fs::read(elsewhere.path()).unwrap(), b"");
}

#[test]
fn bitwise_operators() {
    for (expression, wanted) in [
        ("12 & 10", "8"),
        ("1 | 6 ^ 7 & 5", "3"),
        ("1 << 2 + 1", "8"),
        ("6 & 1 == 0", "True"),
        ("~0 >> 60", "15"),
        ("-8 >> 1", "-4"),
        ("-8 >> 99", "-1"),
        ("~0 << 64", "0"),
        ("-1 & ~7", "-8"),
        ("1 << sint(63)", "9223372036854775808"),
    ] {
        let source = init(&format!("list<list<uint>> unused; print({expression});"));
        assert_eq!(lines(run(&source)), wanted, "{expression}");
    }
    super::fails(&init("1 ^<< -1;"), "negative", run);
}

#[test]
fn a_string_holds_any_ascii() {
    let all: String = (1..128u8)
        .map(char::from)
        .filter(|c| !"\"\r".contains(*c))
        .collect();
    assert_eq!(
        lines(run(&init(&format!("print(\"{all}\".len());")))),
        "125"
    );
    assert_eq!(lines(run(&init(r#"print("C:\dir");"#))), r"C:\dir");
}
