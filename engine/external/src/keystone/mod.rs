//! keystone-engine, for sources written for it, AT&T syntax included.
//!
//! keystone can crash, hang, read files and drop lines without a word. So it runs in a child
//! process, and a table of every line's offset is assembled after the source and checked.
//! The child is the current executable, whose `main` must start with [`serve_if_child`].

mod child;
mod script;

use std::time::Instant;

pub use child::serve_if_child;

use esilwars_syntax::limits::{empty_warrior, too_much_output};
use esilwars_syntax::{
    Assembly, Checked, Fault, Label, MAX_OUTPUT_BYTES, Source, Target, file_error,
};
use esilwars_text::Diagnostic;

use crate::process::TIME_LIMIT;
use child::Failure;
use script::Script;

/// Assembles decoded text. `file_name` only heads the messages.
pub fn assemble(
    target: &Target,
    file_name: &str,
    source: &str,
) -> Result<Assembly, Box<Diagnostic>> {
    let source = Source::new(file_name, source)?;
    let script = Script::new(source.text, target).map_err(|fault| source.error(fault))?;
    let deadline = Instant::now() + TIME_LIMIT;
    match run(&script, script.units.len(), deadline) {
        Ok((bytes, offsets)) => {
            collect(script, &source, bytes, &offsets).map_err(|fault| source.error(fault))
        }
        Err(Failure::Refused(cause)) => {
            let cause = format!("keystone refuses this: {cause}");
            Err(match first_refused(&script, deadline) {
                Some(at) => source.error(Fault::new(at, cause)),
                None => file_error(file_name, &cause),
            })
        }
        Err(Failure::Stopped(cause)) => Err(file_error(file_name, &cause)),
    }
}

/// The bytes of the first `count` units, and the offsets of each of these and of the end.
fn run(script: &Script, count: usize, deadline: Instant) -> Result<(Vec<u8>, Vec<usize>), Failure> {
    let mut bytes = child::run(&script.setting, &script.text(count), deadline)?;
    let incomplete = || Failure::Refused("it stops here without giving a reason".to_owned());
    let end = bytes
        .len()
        .checked_sub(4 * (count + 1))
        .ok_or_else(incomplete)?;
    let table = bytes.split_off(end);
    let entries = table.as_chunks().0.iter();
    let offsets: Vec<usize> = entries
        .map(|&entry| u32::from_le_bytes(entry) as usize)
        .collect();
    if !offsets.is_sorted() || offsets[count] != end {
        return Err(incomplete());
    }
    Ok((bytes, offsets))
}

/// keystone never says where an error is, so this bisects for the shortest start that fails.
fn first_refused(script: &Script, deadline: Instant) -> Option<usize> {
    let counts: Vec<usize> = (1..script.units.len()).collect();
    let index = counts.partition_point(|&count| run(script, count, deadline).is_ok());
    Some(script.units.get(index)?.at).filter(|_| Instant::now() < deadline)
}

fn collect(
    script: Script,
    source: &Source,
    bytes: Vec<u8>,
    offsets: &[usize],
) -> Checked<Assembly> {
    let (mut lines, mut labels) = (Vec::new(), Vec::new());
    for (unit, ends) in script.units.iter().zip(offsets.windows(2)) {
        let offset = ends[0];
        labels.extend(
            unit.labels
                .iter()
                .map(|name| Label::new(name.clone(), offset)),
        );
        if offset < ends[1] {
            lines.push(source.line(unit.at, offset..ends[1], unit.is_instruction, script.bits));
        } else if unit.is_instruction {
            return Err(Fault::new(
                unit.at,
                "keystone gives no bytes for this instruction",
            ));
        }
    }
    if bytes.is_empty() {
        return Err(empty_warrior());
    }
    if bytes.len() > MAX_OUTPUT_BYTES {
        return Err(too_much_output(0));
    }
    let warnings = script
        .warnings
        .into_iter()
        .map(|each| source.warning(each))
        .collect();
    let mut assembly = Assembly::default();
    (assembly.bits, assembly.bytes, assembly.warnings) = (script.bits, bytes, warnings);
    (assembly.lines, assembly.labels) = (lines, labels);
    Ok(assembly)
}
