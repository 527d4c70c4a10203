use esilwars_esil::{
    Expression, Interpreter, Problem, Profile, ProfileError, Program, Registers, Stop,
};

use crate::profile;

fn interpret(text: &str) -> Result<Option<Stop>, (Problem, String, usize)> {
    let profile = profile(64);
    let run = Expression::parse(text, &profile).and_then(|expression| {
        Interpreter::new(&profile).run(&expression, &mut [0; 64][..], &mut ())
    });
    run.map_err(|error| (error.problem, text[error.span].to_owned(), error.index))
}

fn compile(text: &str) -> Result<Program, (Problem, usize)> {
    let profile = profile(64);
    Expression::parse(text, &profile)
        .and_then(|expression| Program::compile(&expression, &profile))
        .map_err(|error| (error.problem, error.index))
}

#[test]
fn a_bad_expression_points_at_its_word() {
    for (text, problem, word, index) in [
        ("1,+", Problem::Underflow, "+", 1),
        ("1,2,9,PICK", Problem::Underflow, "PICK", 3),
        ("1, frob ,2", Problem::UnknownWord, "frob", 1),
        ("1,é", Problem::UnknownWord, "é", 1),
        ("0,[5]", Problem::UnknownWord, "[5]", 1),
        ("0x1g", Problem::BadNumber, "0x1g", 0),
        (
            "99999999999999999999",
            Problem::BadNumber,
            "99999999999999999999",
            0,
        ),
        ("1,?{,2", Problem::UnclosedBlock, "?{", 1),
        ("1,}", Problem::UnopenedBlock, "}", 1),
        ("1,?{,}{,}{,}", Problem::UnopenedBlock, "}{", 3),
        ("1,2,=", Problem::NotARegister, "=", 2),
        ("9,GOTO", Problem::BadJump, "GOTO", 1),
        ("1,#!rm -rf a,b", Problem::NeedsHost, "#!rm -rf a,b", 1),
        ("44,ax,:ou", Problem::NeedsHost, ":ou", 2),
        // Examples that the manuals get wrong
        ("GOTO 5", Problem::UnknownWord, "GOTO 5", 0),
        ("rdx,48,+,[8],r8,==,cz,?=", Problem::UnknownWord, "cz", 6),
        ("Ebp,8,+,:ds,eax,=", Problem::UnknownWord, "Ebp", 0),
        ("zf,?{,.label,eip,=,}", Problem::UnknownWord, ".label", 2),
    ] {
        assert_eq!(
            interpret(text),
            Err((problem, word.into(), index)),
            "{text}"
        );
        assert_eq!(compile(text).err(), Some((problem, index)), "{text}");
    }
}

#[test]
fn the_books_rep_cmpsb_underflows_since_a_comparison_pushes_nothing() {
    let text = "1,cx,=,cx,!,?{,BREAK,},esi,[1],edi,[1],==,?{,BREAK,},esi,++,edi,++,cx,--,0,GOTO";
    assert_eq!(interpret(text), Err((Problem::Underflow, "?{".into(), 13)));
    assert_eq!(compile(text).err(), Some((Problem::Underflow, 13)));
}

#[test]
fn endless_loops_end() {
    assert_eq!(
        interpret("0,GOTO"),
        Err((Problem::EndlessLoop, "GOTO".into(), 1))
    );
    assert_eq!(interpret("1,LOOP"), Err((Problem::Overflow, "1".into(), 0)));
    assert_eq!(
        compile("0,GOTO")
            .unwrap()
            .run(&mut Registers::default(), &mut [][..]),
        Err(Stop::EndlessLoop)
    );
    assert_eq!(
        compile("1,LOOP").err().map(|error| error.0),
        Some(Problem::TooLarge)
    );
}

#[test]
fn a_computed_jump_needs_the_interpreter() {
    assert_eq!(interpret("rax,4,+,GOTO"), Ok(None));
    assert_eq!(
        compile("rax,4,+,GOTO").err(),
        Some((Problem::NotConstant, 3))
    );
}

#[test]
fn a_bad_profile_is_refused() {
    let start = || Profile::builder(16).register("pc", 16);
    assert_eq!(
        start().register("pc", 8).build("pc").err(),
        Some(ProfileError::Duplicate("pc".into()))
    );
    assert_eq!(
        start().part("h", "pc", 9, 8).build("pc").err(),
        Some(ProfileError::Misplaced("h".into()))
    );
    assert_eq!(
        start().register("wide", 80).build("pc").err(),
        Some(ProfileError::Width("wide".into()))
    );
    assert_eq!(
        start().build("ip").err(),
        Some(ProfileError::Unknown("ip".into()))
    );
    let crowded = (0..200).fold(start(), |profile, number| {
        profile.register(&format!("r{number}"), 64)
    });
    assert_eq!(
        crowded.build("pc").err(),
        Some(ProfileError::Full("r191".into()))
    );
}
