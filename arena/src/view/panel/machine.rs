//! The parts of a panel that look inside the machine: disassembly, source, ESIL and registers.

use egui::{Rect, vec2};
use esilwars_battle::{Address, Instruction, Tick};

use super::{MOST_REGISTERS, Panel, REGISTER_ROW};
use crate::view::canvas::Cut;
use crate::view::theme::{BACKGROUND, DANGER, FAINT, MUTED, TEXT, mono, tint};
use crate::view::words;

const CODE_ROW: f32 = 22.0;

impl<'a> Panel<'a> {
    /// The instruction's ESIL, and its source line or its writer.
    pub(super) fn details(&self, rect: &mut Rect, is_full: bool) {
        let (canvas, address) = (self.canvas, self.instruction.address);
        let mut esil = rect.cut_bottom(if is_full { 72.0 } else { 38.0 });
        canvas.heading(
            esil.cut_top(19.0),
            &format!("ESIL · {}", self.instruction.arch),
        );
        let size = if self.instruction.esil.len() > 90 {
            11.0
        } else {
            14.0
        };
        canvas.esil(esil, &self.instruction.esil, mono(size), TEXT);
        if let Some(report) = self.report {
            let mut part = rect.cut_bottom(80.0);
            part.cut_bottom(5.0);
            canvas.heading(
                part.cut_top(19.0),
                &format!("DEATH · tick {}", report.death.tick),
            );
            return self.death_summary(part, report);
        }
        let mut source = rect.cut_bottom(if is_full { 54.0 } else { 38.0 });
        let author = self
            .watched
            .playback
            .now()
            .traces
            .authorship()
            .latest(address, self.instruction.bytes.len());
        let (heading, text) = match self.line(&self.instruction) {
            Some((number, text)) => {
                let words = Vec::from_iter(text.split_whitespace().take(60));
                (format!("SOURCE · line {number}"), words.join(" "))
            }
            None => (
                "SOURCE".into(),
                words::origin(self.watched, author, address),
            ),
        };
        canvas.heading(source.cut_top(19.0), &heading);
        canvas.paragraph(source, &text, mono(14.0), words::author_colour(author));
    }

    /// An instruction's source line, if none of its bytes has been overwritten.
    fn line(&self, instruction: &Instruction) -> Option<(usize, &'a str)> {
        let authorship = &self.watched.playback.now().traces.authorship();
        let author = authorship.latest(instruction.address, instruction.bytes.len())?;
        (author.tick == Tick(0)).then(|| {
            self.watched
                .line_starting(author.warrior, instruction.address)
        })?
    }

    fn listing(&self, rows: usize) -> Vec<Instruction> {
        let round = &self.watched.playback.now().round;
        let decode = |address: Address| round.instruction(self.warrior, address);
        let earlier = |later: &Instruction| {
            self.watched
                .instruction_before(later.address)
                .map(decode)
                .filter(|earlier| earlier.end() == later.address)
        };
        let mut listing = Vec::from_iter(
            std::iter::successors(Some(self.instruction.clone()), earlier).take(rows.div_ceil(2)),
        );
        listing.reverse();
        let later = std::iter::successors(Some(decode(self.instruction.end())), |last| {
            Some(decode(last.end()))
        });
        let room = rows.saturating_sub(listing.len());
        listing.extend(
            later
                .take(room)
                .take_while(|next| next.address.index() < round.arena().len()),
        );
        listing
    }

    pub(super) fn code(&self, mut rect: Rect) {
        let (canvas, authorship) = (
            self.canvas,
            &self.watched.playback.now().traces.authorship(),
        );
        for instruction in self.listing(((rect.height() / CODE_ROW) as usize).max(1)) {
            let mut row = rect.cut_top(CODE_ROW);
            let is_current = instruction.address == self.instruction.address;
            let author = match self.report {
                Some(report) if is_current => report.blamed().author,
                _ => authorship.latest(instruction.address, instruction.bytes.len()),
            };
            let (ink, margin) = if is_current {
                (BACKGROUND, BACKGROUND)
            } else {
                (author.map_or(FAINT, |_| TEXT), MUTED)
            };
            if is_current {
                canvas.fill(
                    row.expand2(vec2(4.0, 0.0)),
                    4.0,
                    self.report.map_or(self.colour, |_| DANGER),
                );
            }
            canvas.left(
                &mut row,
                &format!("{:03x}", instruction.address.0),
                mono(13.0),
                margin,
            );
            if let Some(author) = author.filter(|author| author.warrior != self.warrior) {
                let place = Rect::from_center_size(row.cut_right(20.0).center(), vec2(17.0, 17.0));
                canvas.fill(place.expand(1.5), 5.0, BACKGROUND);
                canvas.badge(place, author.warrior);
            } else if let Some((number, _)) = self.line(&instruction) {
                canvas.right(&mut row, &format!(":{number}"), mono(12.0), margin);
            }
            let size = canvas
                .fitting(&instruction.text, mono(15.0), row.width())
                .size
                .max(12.0);
            canvas.label(row, &instruction.text, mono(size), ink);
        }
    }

    pub(super) fn registers(&self, mut rect: Rect) {
        let (canvas, now, arch) = (
            self.canvas,
            self.watched.playback.now(),
            self.instruction.arch,
        );
        let earlier = &now.traces.tracks[self.warrior.0].earlier_registers;
        let all = arch.main_registers().iter().enumerate();
        let mut shown = Vec::from_iter(all.map(|(number, &register)| {
            let value = now.round.registers(self.warrior).get(register);
            let has_changed = register != arch.profile().program_counter()
                && earlier.get(number).is_some_and(|&earlier| earlier != value);
            (number, register, value, has_changed)
        }));
        let heading = match shown.len() {
            ..=MOST_REGISTERS => "REGISTERS".into(),
            all => format!("REGISTERS · {MOST_REGISTERS} of {all}"),
        };
        canvas.heading(rect.cut_top(20.0), &heading);
        shown.sort_by_key(|&(_, _, value, has_changed)| (!has_changed, value == 0));
        shown.truncate(MOST_REGISTERS);
        shown.sort_by_key(|&(number, ..)| number);
        let (rows, size) = (
            shown.len().div_ceil(2),
            vec2(rect.width() / 2.0, REGISTER_ROW),
        );
        for (index, &(_, register, value, has_changed)) in shown.iter().enumerate() {
            let corner = rect.min + vec2((index / rows) as f32, (index % rows) as f32) * size;
            let mut cell = Rect::from_min_size(corner, size).shrink2(vec2(4.0, 0.5));
            if has_changed {
                canvas.fill(cell.expand2(vec2(3.0, 0.0)), 3.0, tint(self.colour));
                canvas.outline(cell.expand2(vec2(3.0, 0.5)), 3.0, 1.0, self.colour);
            }
            let name = arch.profile().name(register);
            canvas.label(
                cell.cut_left(7.0 + 8.0 * name.len().max(3) as f32),
                name,
                mono(13.0),
                MUTED,
            );
            let ink = match value {
                _ if has_changed => self.colour,
                0 => FAINT,
                _ => TEXT,
            };
            let text = format!("{value:x}");
            canvas.label(
                cell,
                &text,
                canvas.fitting(&text, mono(15.0), cell.width() + 3.0),
                ink,
            );
        }
    }
}
