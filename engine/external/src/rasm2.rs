//! radare2's rasm2, found on `PATH`, for entries that were tuned to the bytes it gives.

use std::io;
use std::time::Instant;

use esilwars_syntax::limits::{empty_warrior, too_much_output};
use esilwars_syntax::{Assembly, Checked, Fault, MAX_OUTPUT_BYTES, Source, Target, file_error};
use esilwars_text::Diagnostic;

use crate::process::{self, Reply, TIME_LIMIT};

/// The shell's exit code for a command that it cannot find.
const NOT_FOUND: i32 = 127;

/// Gives rasm2 the text as it is. rasm2 does not say where its bytes come from, so the result has
/// no lines and no labels.
pub fn assemble(target: &Target, file_name: &str, text: &str) -> Result<Assembly, Box<Diagnostic>> {
    let source = Source::new(file_name, text)?;
    let bits = check(target, text).map_err(|fault| source.error(fault))?;
    let mut command = process::limited("rasm2");
    command.args(["-a", target.rasm2, "-b", &bits.to_string(), "-f", "-"]);
    // rasm2 lets these override its flags.
    for variable in ["RASM2_ARCH", "RASM2_BITS", "R2_ARCH", "R2_BITS"] {
        command.env_remove(variable);
    }
    let missing = "rasm2 is not installed: it comes with radare2, and must be on PATH";
    let cause = match process::exchange(
        &mut command,
        text,
        2 * MAX_OUTPUT_BYTES + 4,
        Instant::now() + TIME_LIMIT,
    ) {
        Ok(Some(reply)) if reply.code == Some(0) => {
            return accept(&reply, bits, &source).map_err(|fault| source.error(fault));
        }
        Ok(Some(reply)) if reply.code == Some(NOT_FOUND) => missing.to_owned(),
        Ok(Some(Reply { code: None, .. })) => format!("rasm2 refuses this: {}", process::crashed()),
        Ok(Some(reply)) => {
            let message = reply
                .messages
                .lines()
                .next()
                .unwrap_or("it gives no reason");
            // Its line numbers are wrong, but it quotes the text.
            let message = message.split(" at line ").next().unwrap_or(message);
            let cause = format!("rasm2 refuses this: {message}");
            match quoted_place(message, text) {
                Some(at) => return Err(source.error(Fault::new(at, cause))),
                None => cause,
            }
        }
        Ok(None) => process::out_of_time("rasm2"),
        Err(error) if error.kind() == io::ErrorKind::NotFound => missing.to_owned(),
        Err(error) => format!("cannot run rasm2: {error}"),
    };
    Err(file_error(file_name, &cause))
}

/// Refuses what would make rasm2 read a file or run a program, and gives the width. rasm2 finds
/// directives by rules of its own, so the first two checks look into comments too.
fn check(target: &Target, text: &str) -> Checked<u32> {
    if let Some(at) = text.find(".incbin") {
        return Err(Fault::new(
            at,
            "a warrior is one file, and may not include others",
        ));
    } else if let Some(at) = text.find('\0') {
        return Err(Fault::new(at, "this is not text: it holds a zero byte"));
    }
    let mut bits = target.named_bits;
    for name in [".arch ", ".cpu ", ".os ", ".kernel ", ".bits "] {
        for (at, _) in text.match_indices(name) {
            let near = &text[at + name.len()..text.floor_char_boundary(at + 200)];
            let argument = near
                .split(['\n', ';', '#'])
                .next()
                .unwrap_or_default()
                .trim();
            let before = &text[text.ceil_char_boundary(at.saturating_sub(200))..at];
            let starts_line = before
                .rsplit('\n')
                .next()
                .unwrap_or_default()
                .trim()
                .is_empty();
            let is_foreign = !target
                .conventions
                .arch_names
                .iter()
                .any(|family| argument.starts_with(family));
            // `.arch x86.as` hands each line to another assembler, and the others name files.
            if argument
                .split(' ')
                .next()
                .is_some_and(|word| word.contains(['.', '/', '\\']))
                || (name == ".arch " && argument.is_empty())
            {
                return Err(Fault::new(
                    at,
                    "this may name only a plain word, not a plug-in or a path",
                ));
            } else if starts_line && name == ".arch " && is_foreign {
                return Err(Fault::new(
                    at,
                    format!(
                        "this warrior is for {argument}, but it is being assembled for {}",
                        target.rasm2
                    ),
                ));
            } else if starts_line && name == ".bits " && bits.is_none() {
                let declared = argument
                    .parse()
                    .ok()
                    .filter(|bits| target.widths.contains(bits));
                bits = Some(declared.ok_or_else(|| Fault::new(at, "this width is not supported"))?);
            }
        }
    }
    Ok(bits.unwrap_or(target.widths[0]))
}

fn accept(reply: &Reply, bits: u32, source: &Source) -> Checked<Assembly> {
    let digits: Vec<u8> = reply
        .output
        .iter()
        .copied()
        .filter(|byte| !byte.is_ascii_whitespace())
        .collect();
    if digits.len() > 2 * MAX_OUTPUT_BYTES {
        return Err(too_much_output(0));
    }
    let mut assembly = Assembly::default();
    assembly.bits = bits;
    assembly.bytes =
        hex::decode(digits).map_err(|_| Fault::new(0, "rasm2's answer is not bytes in hex"))?;
    if assembly.bytes.is_empty() {
        return Err(empty_warrior());
    }
    let warning = |message: &str| {
        source.warning(Fault::new(
            quoted_place(message, source.text).unwrap_or(0),
            format!("rasm2 says: {message}"),
        ))
    };
    assembly
        .warnings
        .extend(reply.messages.lines().next().map(warning));
    Ok(assembly)
}

/// Where the text that a message has in quotes or parentheses stands as a statement.
fn quoted_place(message: &str, text: &str) -> Option<usize> {
    let quoted = message.get(message.find(['\'', '('])? + 1..message.rfind(['\'', ')'])?)?;
    let is_whole = |&(at, _): &(usize, &str)| {
        let after = text[at + quoted.len()..].trim_start_matches([' ', '\t']);
        after.is_empty() || after.starts_with(['\n', ';', '#'])
    };
    text.match_indices(quoted)
        .take(100)
        .find(is_whole)
        .map(|(at, _)| at)
}
