//! Taking out of a warrior whatever does not help it.

use std::collections::HashSet;

use esilwars_battle::Warrior;
use esilwars_odds::Workers;
use esilwars_tournament::Error;

use super::solo::used_length;
use super::trials::{Marks, Trials, WIN};
use crate::code::{BLANK, Instruction, Language};

/// An edit may cost no more than chance explains, and all together this share of the rounds.
const TOLERANCE: f64 = 0.006;
/// How many edits are raced at once.
const BATCH: usize = 8;

/// Changes the instruction of that number, if it can.
type Edit<'a> = &'a dyn Fn(&[Instruction], usize) -> Option<Vec<Instruction>>;

/// The warrior without the instructions that it can spare, and with blanks and plain encodings
/// where they do as well.
pub(super) fn trim(
    workers: &Workers,
    trials: &Trials,
    mut warrior: Warrior,
    mut marks: Marks,
) -> Result<Warrior, Error> {
    let language = Language::new(warrior.arch, workers.rules().cpu);
    let used = workers.with_engine(|engine| used_length(engine, &warrior));
    let least = marks.total() as f64 - TOLERANCE * f64::from(WIN) * trials.len() as f64;
    // Edits count from the end, so those that have failed keep their numbers after one succeeds.
    let mut try_all = |edit: Edit| {
        let (mut tried, size) = (0, warrior.bytes.len());
        // Within a run of equal bytes, many edits are the same.
        let mut failed = HashSet::new();
        loop {
            let code = language.read_all(&warrior.bytes);
            let edited = (tried..code.len()).filter_map(|number| {
                let bytes = language.join(&edit(&code, code.len() - 1 - number)?);
                let is_change = (1..=warrior.bytes.len()).contains(&bytes.len())
                    && bytes != warrior.bytes
                    && failed.insert(bytes.clone());
                is_change.then(|| (number, Warrior::new(&warrior.name, warrior.arch, bytes)))
            });
            let mut edited = Vec::from_iter(edited.take(BATCH));
            let Some(&(last, _)) = edited.last() else {
                return Ok::<_, Error>(warrior.bytes.len() < size);
            };
            let entries = Vec::from_iter(edited.iter().map(|edit| (&edit.1, &marks)));
            let passed = trials.race(workers, &entries, |_, lead| {
                let doubt = if lead.trials < trials.len() { 2.5 } else { 1.0 };
                lead.sum >= -doubt * lead.noise
            })?;
            tried = last + 1;
            let mut passed = passed.into_iter();
            if let Some((index, new_marks)) = passed.find(|one| one.1.total() as f64 >= least) {
                let (number, new) = edited.swap_remove(index);
                tried = number + usize::from(new.bytes.len() == warrior.bytes.len());
                (warrior, marks) = (new, new_marks);
                failed.clear();
            }
        }
    };
    // Edits `count` instructions up to `last`: it removes them, or else blanks them.
    let edit = |count: usize, removes: bool| {
        move |code: &[Instruction], last: usize| {
            let run = (last + 1).checked_sub(count)?..last + 1;
            let is_due = count <= 2 || (code.len() - run.end).is_multiple_of(count);
            let mut code = is_due.then(|| code.to_vec())?;
            for blanked in &mut code[run.clone()] {
                blanked.bytes.fill(BLANK);
                blanked.reference = None;
            }
            code.drain(if removes { run } else { 0..0 });
            Some(code)
        }
    };
    try_all(&|code, last| {
        let unused = code.iter().filter(|one| one.offset >= used).count();
        (last + 1 == code.len() && unused > 0).then(|| edit(unused, false)(code, last))?
    })?;
    for count in [32, 8] {
        try_all(&edit(count, true))?;
    }
    while try_all(&edit(1, true))? | try_all(&edit(2, true))? {}
    // Bytes can matter by their number alone, since size decides where a warrior is loaded.
    for count in [8, 1] {
        try_all(&edit(count, false))?;
    }
    try_all(&|code, at| {
        let mut code = code.to_vec();
        code[at] = language.rewrite(&code[at], &code[at].text)?;
        Some(code)
    })?;
    Ok(warrior)
}

#[cfg(test)]
mod tests {
    use esilwars_battle::{Arch, Rules};

    use super::*;

    #[test]
    fn dead_code_goes_and_the_loop_stays() {
        let warrior = |source: &str| {
            let (arch, assembly) = Arch::assemble(None, "", source).unwrap();
            Warrior::new("", arch, assembly.bytes)
        };
        let workers = Workers::new(&Rules::parse("", "max_ticks = 4000").unwrap(), None).unwrap();
        let slow = warrior("mov ecx, 600\na: loop a\nint3");
        let trials = Trials::evenly(&workers, &[slow], 64, 0).unwrap();
        let padded = warrior("inc eax\na: nop\nxor ebx, ebx\njmp a\ntimes 40 int3");
        let marks = trials.play(&workers, &[&padded]).unwrap().remove(0);
        let trimmed = trim(&workers, &trials, padded, marks).unwrap();
        assert_eq!(trimmed.bytes, warrior("a: jmp a").bytes);
    }
}
