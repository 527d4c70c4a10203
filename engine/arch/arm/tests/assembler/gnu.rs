//! Compares seeded random lines with GNU as: both give the same bytes, or both refuse.
//!
//! `ESILWARS_CASES` sets how many lines of each state GNU as must have accepted, and `ESILWARS_SEED`
//! the seed.

use std::fs;
use std::process::Command;

use crate::lines::Lines;
use crate::random::{report, setting};
use crate::{assembled, assert_none};

/// Each case gets this many bytes of one large file.
const SLOT: usize = 64;
const END_MARK: &str = "\n.ltorg\n.4byte 0xeeeeeeee\n";

/// The slot of each case in hex, or the reason for refusing it.
fn by_gnu(cases: &[String], bits: u32) -> Vec<Result<String, String>> {
    let folder = tempfile::tempdir().unwrap();
    let run = |tool: &str, arguments: &str| {
        let mut command = Command::new(format!("arm-linux-gnueabi-{tool}"));
        command
            .args(arguments.split(' '))
            .current_dir(&folder)
            .output()
            .expect("install binutils-arm-linux-gnueabi")
    };
    let mut refusals: Vec<Option<String>> = vec![None; cases.len()];
    loop {
        let mut text = format!(".syntax unified\n.code {bits}\n");
        let mut owners = vec![None; 3];
        for (index, case) in cases
            .iter()
            .enumerate()
            .filter(|&(index, _)| refusals[index].is_none())
        {
            let lines = format!(".org {}\n{case}{END_MARK}", index * SLOT);
            owners.extend(lines.lines().map(|_| Some(index)));
            // These use up an `it` block that an error has left open.
            text += &(lines + &"nop\n".repeat(4));
            owners.extend([None; 4]);
        }
        fs::write(folder.path().join("a.s"), text).unwrap();
        let output = run("as", "-W -march=armv7-a+mp+sec+idiv a.s -o a.o");
        if output.status.success() {
            break;
        }
        let (messages, mut is_explained) = (String::from_utf8_lossy(&output.stderr), false);
        for (place, cause) in messages
            .lines()
            .filter_map(|line| line.split_once(": Error: "))
        {
            if let Some(index) = place
                .strip_prefix("a.s:")
                .and_then(|line| owners[line.parse::<usize>().unwrap()])
            {
                refusals[index].get_or_insert(cause.to_owned());
                is_explained = true;
            }
        }
        assert!(is_explained, "{messages}");
    }
    assert!(
        run("objcopy", "-O binary -j .text a.o a.bin")
            .status
            .success()
    );
    let bytes = fs::read(folder.path().join("a.bin")).unwrap();
    let slot = |index| hex::encode(bytes.chunks(SLOT).nth(index).unwrap());

    refusals
        .into_iter()
        .enumerate()
        .map(|(index, refusal)| refusal.map_or_else(|| Ok(slot(index)), Err))
        .collect()
}

/// Where GNU as 2.40 emits something other than the text says, or misses an encoding.
fn is_slip_of_gnu(case: &str, bits: u32, ours: &str, theirs: &Result<String, String>) -> bool {
    let refuses = |cause: &str| theirs.as_ref().is_err_and(|given| given.starts_with(cause));
    let has = |names: &[&str], test: fn(&str) -> bool| {
        case.lines()
            .any(|line| names.iter().any(|name| line.starts_with(name)) && test(line))
    };
    let is_refused = ours.starts_with("w.asm");
    // It shifts by 32 for a shift by 0, and the other way round.
    let anywhere = has(&["pkh"], |line| ["asr #0", "asr #33", "lsl #32", "lsl #33"].iter().any(|end| line.ends_with(end)))
        // It negates an immediate that does not fit.
        || (is_refused && has(&["msr"], |line| line.contains('#')));
    let in_thumb = (!is_refused && refuses("invalid constant") && has(&["add", "sub"], |line| line.contains('#')))
        || (!is_refused && refuses("cannot honor width suffix") && has(&["mov"], |line| line.contains(".w")))
        || (!is_refused && refuses("Thumb supports only LSL") && case.contains("r #0]"))
        // `stmia sp!, {r0}` becomes `push`, which goes the other way.
        || has(&["stm"], |line| line.contains(" sp!") && !["db", "fd"].contains(&&line[3..5]))
        // A shift by 0 becomes a `movs` that an `it` block may not hold.
        || has(&["mov", "lsl", "lsr", "asr", "ror"], |line| line.ends_with("r #0") || line.ends_with("l #0") || (!line.starts_with("mov") && line.ends_with(" #0")))
        // It drops the `s` of a sum with `pc`.
        || (is_refused && has(&["adds", "subs"], |line| line.contains("pc, #") || line.contains("r15, #")));
    anywhere || (bits == 16 && in_thumb)
}

/// We refuse a few uses of `pc` and `sp` that ARM's manual calls unpredictable, and GNU as lets by.
fn is_unpredictable(ours: &str) -> bool {
    ours.contains("is not allowed here") || ours.contains("must be the last instruction")
}

fn compare(bits: u32) {
    let wanted = setting("ESILWARS_CASES", 2000);
    let mut lines = Lines::new(bits == 16);
    let (mut accepted, mut refused, mut slips, mut stricter) = (0, 0, 0, 0);
    let mut failures = Vec::new();
    while accepted < wanted {
        let cases: Vec<String> = (0..1000).map(|_| lines.case()).collect();
        for (case, theirs) in cases.iter().zip(by_gnu(&cases, bits)) {
            let ours = assembled(bits, &format!("{case}{END_MARK}"));
            *if theirs.is_ok() {
                &mut accepted
            } else {
                &mut refused
            } += 1;
            let agrees = theirs
                .as_ref()
                .map_or(ours.starts_with("w.asm"), |slot| slot.starts_with(&ours));
            if !agrees && is_unpredictable(&ours) {
                stricter += 1;
            } else if !agrees && is_slip_of_gnu(case, bits, &ours, &theirs) {
                slips += 1;
            } else if !agrees {
                let cut = |text: &str| {
                    text.split("eeeeeeee")
                        .next()
                        .unwrap()
                        .lines()
                        .next()
                        .unwrap_or("")
                        .to_owned()
                };
                let theirs = theirs.unwrap_or_else(|cause| cause);
                failures.push(format!(
                    "{}: ours {}, GNU {}",
                    case.replace('\n', "; "),
                    cut(&ours),
                    cut(&theirs)
                ));
            }
        }
    }
    report(&format!(
        "arm-{bits}: GNU as took {accepted} cases and refused {refused}; we also refuse {stricter} as unpredictable, {slips} differ by its known slips, and {} otherwise",
        failures.len()
    ));
    assert_none(&failures);
    assert!(slips + stricter < accepted / 100);
}

#[test]
fn random_arm_lines_agree_with_gnu_as() {
    compare(32);
}

#[test]
fn random_thumb_lines_agree_with_gnu_as() {
    compare(16);
}
