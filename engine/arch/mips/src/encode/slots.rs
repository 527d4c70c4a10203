//! Whether a source's author has thought of delay slots, where no `.set` says so.
//!
//! GNU as, MARS and SPIM hide the slots, and rasm2 does not. The wrong guess runs other code than
//! the author meant, so each source that shows signs of the other kind is told.

use esilwars_syntax::{Cursor, Fault, Reader};

const ADVICE: &str = "start the source with `.set reorder` to get a `nop` after each branch, or with `.set noreorder` to fill the slots yourself";

#[derive(Clone, Default)]
pub(super) struct Slots {
    /// No `.set reorder` or `.set noreorder` has come, and the source may be of either kind.
    pub is_doubtful: bool,
    /// The last instruction, if it was a branch: where it is, and whether it never goes on to the next.
    branch: Option<(usize, bool)>,
    /// The first instruction after a branch that is no `nop`.
    first_used: Option<usize>,
    /// The first one that can only run as a slot.
    first_unreachable: Option<usize>,
    has_nop: bool,
    /// The first branch whose slot no author would have meant.
    first_careless: Option<usize>,
}

impl Slots {
    /// Notes an instruction, and says whether it stands in a delay slot.
    pub fn note(
        &mut self,
        name: &str,
        operands: &Cursor,
        at: usize,
        fills_slots: bool,
        reader: &Reader,
    ) -> bool {
        let is_branch = name.starts_with(['b', 'j']) && name != "break";
        // A branch to a number counts the slots, as in a disassembly.
        self.is_doubtful &= fills_slots
            || !is_branch
            || !operands
                .rest
                .last()
                .is_some_and(|target| target.is_number() && !target.text.ends_with(['b', 'f']));
        let next = is_branch.then_some((at, ["b", "j", "jr"].contains(&name)));
        let Some((branch, always_leaves)) = std::mem::replace(&mut self.branch, next) else {
            return false;
        };
        if name == "nop" {
            self.has_nop = true;
        } else {
            self.first_used.get_or_insert(at);
            if is_branch || (always_leaves && reader.is_labelled()) {
                self.first_careless.get_or_insert(branch);
            } else if always_leaves {
                self.first_unreachable.get_or_insert(at);
            }
        }
        !fills_slots
    }

    /// For a slot that holds data, or a line with an error.
    pub fn forget_branch(&mut self) {
        self.branch = None;
    }

    pub fn judge(&self, fills_slots: bool, reader: &mut Reader) {
        if !self.is_doubtful {
            return;
        } else if fills_slots {
            if let Some(at) = self.first_unreachable {
                let fault = Fault::new(
                    at,
                    "this instruction never runs: as in GNU as and MARS, the jump before it gets a `nop` for its delay slot",
                );
                reader
                    .warn(fault.help(
                        "to fill the slots yourself, start the source with `.set noreorder`",
                    ));
            }
            return;
        }
        let Some(used) = self.first_used.filter(|_| !self.has_nop) else {
            return;
        };
        if let Some(at) = self.first_careless.or(self.branch.map(|(at, _)| at)) {
            let cause = "this branch has nothing meant for its delay slot, but the instruction after each branch runs even when it is taken";
            reader.refuse(Fault::new(at, cause).help(ADVICE));
        } else if self.first_unreachable.is_none() {
            let cause =
                "this stands in a delay slot, so it runs even when the branch before it is taken";
            reader.refuse(Fault::new(used, cause).help(ADVICE));
        }
    }
}
