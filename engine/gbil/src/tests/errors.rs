//! Each error, with the place it points at.

use super::{fails, init, run};
use crate::Probe;

#[track_caller]
fn rejected(cases: &[(&str, &str)], wrap: fn(&str) -> String) {
    for (marked, cause) in cases {
        fails(&wrap(marked), cause, |source| {
            Probe::compile("test.gbil", source).map(|_| String::new())
        });
    }
}

#[test]
fn lexical_errors() {
    let cases = [
        ("^/* open", "no closing `*/`"),
        ("/* /* */ ^*/", "do not nest"),
        ("^// no", "comments are written"),
        (
            "print(^\"open);\nprint(\"x\");",
            "no closing `\"` on its line",
        ),
        ("print(^\"open);", "no closing `\"`"),
        ("print(^“a”);", "straight double quotes"),
        ("^9lives;", "not a number"),
        ("^0x;", "not a number"),
        ("^18446744073709551616;", "64 bits"),
        ("^1e999;", "64 bits"),
        ("^-9223372036854775809;", "does not fit"),
        ("1 ^? 2;", "unexpected character"),
        ("1 ^& 2.0;", "cannot be applied"),
        ("True ^| False;", "write `||`"),
        ("~^1.5;", "needs a uint or a sint"),
        ("uint caf^é;", "use A to Z"),
        ("n^++;", "no `++`"),
    ];
    rejected(&cases, init);
}

#[test]
fn syntax_errors() {
    let statements = [
        ("uint test ^= 3;", "cannot give a value"),
        ("print(1); ^uint late;", "before the statements"),
        ("uint ^while;", "the keyword `while`"),
        ("uint ^len;", "the keyword `len`"),
        ("^unit n;", "did you mean `uint`"),
        ("print(1)^\nprint(2);", "expected `;`"),
        ("list<uint ^l;", "expected `>`"),
        ("map<uint^> m;", "expected `,`"),
        ("if (1 ^= 1) { }", "compare with `==`"),
        ("if (True) ^print(1);", "expected `{`"),
        ("1 not ^2;", "expected `in`"),
        ("^len(1);", "is a method"),
        ("print(1 +^);", "expected an expression"),
    ];
    rejected(&statements, init);
    let programs = [
        ("@init { } ^@init { }", "only one @init"),
        ("@term { } ^@term { }", "only one @term"),
        ("@init { } ^uint late;", "before the first routine"),
        ("^@instruction { }", "must start with a predicate"),
        ("if True { } ^@init { }", "expected @instruction"),
        ("^@int { }", "did you mean `@init`"),
        ("@init ^{ print(1);", "never closed"),
    ];
    rejected(&programs, str::to_owned);
}

#[test]
fn type_errors() {
    let cases = [
        ("u ^+ s;", "uint and sint"),
        ("s ^- u;", "sint and uint"),
        ("u ^* s;", "uint and sint"),
        ("u ^/ s;", "uint and sint"),
        ("u ^< s;", "uint and sint"),
        ("u ^<= s;", "uint and sint"),
        ("u ^> s;", "uint and sint"),
        ("u ^>= -1;", "uint and sint"),
        ("t ^+ u;", "`string(…)`"),
        ("t ^- t;", "string and string"),
        ("t ^< t;", "string and string"),
        ("True ^+ True;", "bool and bool"),
        ("t ^== u;", "string and uint"),
        ("u ^&& True;", "must be bool"),
        ("True || ^u;", "must be bool"),
        ("!^u;", "must be bool"),
        ("-^u;", "can be negated"),
        ("u = ^s;", "must be uint, not sint"),
        ("u = ^-1;", "must be uint"),
        ("s = ^u;", "must be sint"),
        ("u = ^1.5 + u;", "not float"),
        ("if (^u) { }", "must be bool"),
        ("while (^1) { }", "must be bool"),
        ("for (u = 0; ^u; u) { }", "must be bool"),
        ("u in ^u;", "a list or a map"),
        ("t ^in l;", "cannot look for string"),
        ("u ^not in m;", "cannot look for uint"),
        ("m[^u];", "key must be string"),
        ("m[t] = ^t;", "must be uint"),
        ("u[^0];", "needs a map or a list"),
        ("l.append(^t);", "must be uint"),
        ("l.remove(^t);", "must be uint"),
        ("m.^pop();", "no method `pop`"),
        ("l.^len;", "`len()`"),
        ("f.^write(t);", "takes 2 arguments"),
        ("f.write(^u, t);", "must be string"),
        ("f.^read(t);", "takes 0 arguments"),
        ("u = ^print(u);", "returns no value"),
        ("hex(^t);", "cannot convert"),
        ("^1 = 2;", "only a variable"),
        ("^i.mnem = t;", "cannot be changed"),
        ("i.^mnen;", "did you mean `mnem`"),
        ("i.^num_blocks;", "no field"),
    ];
    rejected(&cases, |body| {
        init(&format!(
            "uint u; sint s; string t; list<uint> l; map<string, uint> m; file f; instruction i;\n{body}"
        ))
    });
}

#[test]
fn scope_and_call_errors() {
    let cases = [
        ("uint count; @init { ^cuont = 1; }", "did you mean `count`"),
        ("uint a; sint ^a;", "already declared"),
        ("@init { if (True) { uint a; } ^a; }", "not declared"),
        ("@init { uint a; } @term { ^a; }", "not declared"),
        ("if True { uint a; } @instruction { ^a; }", "not declared"),
        ("@utility f(uint a) { uint ^a; }", "already declared"),
        ("@utility f { } @utility ^f { }", "already defined"),
        ("@init { ^pirnt(1); }", "did you mean `print`"),
        ("@utility f(uint a) { ^f(); }", "takes 1 argument"),
        (
            "@utility f(uint a, bool b) { f(^True, 1); }",
            "argument 1 of `f`",
        ),
        ("uint @utility ^f { }", "has no `return`"),
        ("uint @utility f { ^return; }", "must return uint"),
        ("uint @utility f { return ^True; }", "must be uint"),
        ("@init { return ^1; }", "returns no value"),
        ("@init { ^break; }", "outside any loop"),
        ("@init { ^continue; }", "outside any loop"),
    ];
    rejected(&cases, str::to_owned);
}

#[test]
fn special_identifiers_keep_to_their_scope() {
    let cases = [
        ("if ^$eax { } @instruction { }", "predicate must be bool"),
        ("@init { ^$eax; }", "no warrior is running"),
        ("@term { ^$tick; }", "no warrior is running"),
        ("@init { ^*(0); }", "no warrior is running"),
        ("@utility f(uint a) { ^*(a) = 1; }", "no warrior is running"),
        (
            "@utility f(instruction i) { ^$mnem; }",
            "only available in @instruction",
        ),
        (
            "if True { ^$num_instrs; } @instruction { }",
            "@basic_block and @function",
        ),
        (
            "if True { ^$op0_type; } @basic_block { }",
            "only available in @instruction",
        ),
        (
            "if True { ^$last_instr; } @function { }",
            "only available in @basic_block",
        ),
        (
            "if True { ^$op1_adr; } @instruction { }",
            "did you mean `$op1_addr`",
        ),
        ("if True { ^eax; } @instruction { }", "did you mean `$eax`"),
        (
            "if True { ^$mnem = \"\"; } @instruction { }",
            "only registers",
        ),
        ("if True { $eax = ^\"\"; } @instruction { }", "must be uint"),
        (
            "if True { *(^1.5); } @instruction { }",
            "address must be uint",
        ),
    ];
    rejected(&cases, str::to_owned);
}

#[test]
fn errors_at_run_time() {
    let cases = [
        ("@init { 1 ^/ 0; }", "division by zero"),
        ("@init { 1.0 ^/ 0; }", "division by zero"),
        ("@init { map<uint, uint> m;\n^m[7]; }", "no key 7"),
        (
            "@init { map<uint, list<uint>> m; m[7].^append(1); }",
            "no key 7",
        ),
        ("@init { list<uint> l; l.^pop(); }", "empty list"),
        ("@init { list<uint> l; ^l[0] = 1; }", "past the end"),
        ("@init { instruction i; i.^mnem; }", "nothing was assigned"),
        ("@init { ^uint(\"x\"); }", "not a number"),
        (
            "@init { file absent; absent.^read(); }",
            "absent: cannot read",
        ),
        ("@init { file f; f.^write(\"\", \"x\"); }", "mode must be"),
        (
            "uint @utility f { if (False) { return 1; } ^} @init { f(); }",
            "without returning",
        ),
        (
            "@utility f(instruction i) { ^*(0); } @term { instruction i; f(i); }",
            "no warrior is running",
        ),
    ];
    for (marked, cause) in cases {
        fails(marked, cause, run);
    }
}
