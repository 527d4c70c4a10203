//! Multiplication, division, and the instructions on parts of registers. Each has one ARM form and
//! one wide Thumb form, which differ only in where the fields are.

use esilwars_syntax::Checked;

use super::job::{Code, Job, are_low, bit};
use super::operand::Operand::{self, Immediate, Register, ShiftBy};
use super::operand::Shift;

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Multiply,
    Product,
    Accumulate,
    Long,
    Parallel,
    Saturating,
    /// With the 16-bit encoding, or 0.
    Unary(u32),
    Extend(u32),
    ExtendAdd,
    Pack,
    /// The least width, and whether it is for two halves.
    Saturate(u32, bool),
    Extract,
    Insert,
    Clear,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Form {
    shape: Shape,
    arm: u32,
    thumb: u32,
}

impl Form {
    pub fn can_set_flags(self) -> bool {
        // The multiplications of the first ARM processors: not `umaal` or `mls`.
        self.arm & 0x0f00_00f0 == 0x90 && self.arm & 0x00c0_0000 != 0x0040_0000
    }
}

#[rustfmt::skip]
const FORMS: &[(&str, Shape, u32, u32)] = {
    use Shape::*;
    &[
        ("mul", Multiply, 0x0000_0090, 0xfb00_f000), ("mla", Accumulate, 0x0020_0090, 0xfb00_0000),
        ("mls", Accumulate, 0x0060_0090, 0xfb00_0010), ("umaal", Long, 0x0040_0090, 0xfbe0_0060),
        ("umull", Long, 0x0080_0090, 0xfba0_0000), ("umlal", Long, 0x00a0_0090, 0xfbe0_0000),
        ("smull", Long, 0x00c0_0090, 0xfb80_0000), ("smlal", Long, 0x00e0_0090, 0xfbc0_0000),
        ("sdiv", Product, 0x0710_f010, 0xfb90_f0f0), ("udiv", Product, 0x0730_f010, 0xfbb0_f0f0),
        ("usad8", Product, 0x0780_f010, 0xfb70_f000), ("usada8", Accumulate, 0x0780_0010, 0xfb70_0000),
        ("qadd", Saturating, 0x0100_0050, 0xfa80_f080), ("qsub", Saturating, 0x0120_0050, 0xfa80_f0a0),
        ("qdadd", Saturating, 0x0140_0050, 0xfa80_f090), ("qdsub", Saturating, 0x0160_0050, 0xfa80_f0b0),
        ("sel", Parallel, 0x0680_0fb0, 0xfaa0_f080),
        ("clz", Unary(0), 0x016f_0f10, 0xfab0_f080), ("rbit", Unary(0), 0x06ff_0f30, 0xfa90_f0a0),
        ("rev", Unary(0xba00), 0x06bf_0f30, 0xfa90_f080), ("rev16", Unary(0xba40), 0x06bf_0fb0, 0xfa90_f090),
        ("revsh", Unary(0xbac0), 0x06ff_0fb0, 0xfa90_f0b0),
        ("pkhbt", Pack, 0x0680_0010, 0xeac0_0000), ("pkhtb", Pack, 0x0680_0050, 0xeac0_0020),
        ("ssat", Saturate(1, false), 0x06a0_0010, 0xf300_0000), ("usat", Saturate(0, false), 0x06e0_0010, 0xf380_0000),
        ("ssat16", Saturate(1, true), 0x06a0_0f30, 0xf320_0000), ("usat16", Saturate(0, true), 0x06e0_0f30, 0xf3a0_0000),
        ("sbfx", Extract, 0x07a0_0050, 0xf340_0000), ("ubfx", Extract, 0x07e0_0050, 0xf3c0_0000),
        ("bfi", Insert, 0x07c0_0010, 0xf360_0000), ("bfc", Clear, 0x07c0_001f, 0xf36f_0000),
    ]
};

/// Those that come twice: the suffix of the second sets bit 5 in ARM and bit 4 in Thumb.
#[rustfmt::skip]
const PAIRS: &[(&str, [&str; 2], Shape, u32, u32)] = {
    use Shape::*;
    &[
        ("smuad", ["", "x"], Product, 0x0700_f010, 0xfb20_f000), ("smlad", ["", "x"], Accumulate, 0x0700_0010, 0xfb20_0000),
        ("smusd", ["", "x"], Product, 0x0700_f050, 0xfb40_f000), ("smlsd", ["", "x"], Accumulate, 0x0700_0050, 0xfb40_0000),
        ("smlald", ["", "x"], Long, 0x0740_0010, 0xfbc0_00c0), ("smlsld", ["", "x"], Long, 0x0740_0050, 0xfbd0_00c0),
        ("smmul", ["", "r"], Product, 0x0750_f010, 0xfb50_f000), ("smmla", ["", "r"], Accumulate, 0x0750_0010, 0xfb50_0000),
        ("smmls", ["", "r"], Accumulate, 0x0750_00d0, 0xfb60_0000),
    ]
};

pub(super) fn forms() -> Vec<(String, Form)> {
    let mut all = Vec::new();
    let mut add = |name: String, shape, arm, thumb| all.push((name, Form { shape, arm, thumb }));
    for &(name, shape, arm, thumb) in FORMS {
        add(name.to_owned(), shape, arm, thumb);
    }
    for &(stem, suffixes, shape, arm, thumb) in PAIRS {
        for (suffix, second) in suffixes.into_iter().zip(0..) {
            add(
                format!("{stem}{suffix}"),
                shape,
                arm | second << 5,
                thumb | second << 4,
            );
        }
    }
    for (y, m_top) in [("b", 0), ("t", 1)] {
        let (arm, thumb) = (m_top << 6, m_top << 4);
        add(
            format!("smulw{y}"),
            Shape::Product,
            0x0120_00a0 | arm,
            0xfb30_f000 | thumb,
        );
        add(
            format!("smlaw{y}"),
            Shape::Accumulate,
            0x0120_0080 | arm,
            0xfb30_0000 | thumb,
        );
        for (x, n_top) in [("b", 0), ("t", 1 << 5)] {
            let (arm, thumb) = (arm | n_top, thumb | n_top);
            add(
                format!("smul{x}{y}"),
                Shape::Product,
                0x0160_0080 | arm,
                0xfb10_f000 | thumb,
            );
            add(
                format!("smla{x}{y}"),
                Shape::Accumulate,
                0x0100_0080 | arm,
                0xfb10_0000 | thumb,
            );
            add(
                format!("smlal{x}{y}"),
                Shape::Long,
                0x0140_0080 | arm,
                0xfbc0_0080 | thumb,
            );
        }
    }
    for (prefix, arm_kind, thumb_kind) in [
        ("s", 1, 0),
        ("q", 2, 1),
        ("sh", 3, 2),
        ("u", 5, 4),
        ("uq", 6, 5),
        ("uh", 7, 6),
    ] {
        for (stem, arm, thumb) in [
            ("add16", 0, 1),
            ("asx", 1, 2),
            ("sax", 2, 6),
            ("sub16", 3, 5),
            ("add8", 4, 0),
            ("sub8", 7, 4),
        ] {
            add(
                format!("{prefix}{stem}"),
                Shape::Parallel,
                0x0600_0f10 | arm_kind << 20 | arm << 5,
                0xfa80_f000 | thumb << 20 | thumb_kind << 4,
            );
        }
    }
    for (sign, unsigned) in [("s", 0), ("u", 1)] {
        for (part, arm, thumb, narrow) in
            [("b16", 0, 2, 0), ("b", 2, 4, 0xb240), ("h", 3, 0, 0xb200)]
        {
            let (arm, thumb) = (
                0x0680_0070 | unsigned << 22 | arm << 20,
                0xfa00_f080 | (thumb | unsigned) << 20,
            );
            let narrow = if narrow == 0 {
                0
            } else {
                narrow | unsigned << 7
            };
            add(
                format!("{sign}xt{part}"),
                Shape::Extend(narrow),
                arm | 0xf << 16,
                thumb | 0xf << 16,
            );
            add(format!("{sign}xta{part}"), Shape::ExtendAdd, arm, thumb);
        }
    }
    all
}

/// A value, and its positions in ARM and in Thumb.
type Field = (u32, u32, u32);

/// Five bits at 7 in ARM, which Thumb splits in two.
fn split(amount: u32) -> [Field; 2] {
    [(amount & 3, 7, 6), (amount >> 2, 9, 12)]
}

fn usual(shape: Shape) -> &'static str {
    match shape {
        Shape::Accumulate | Shape::Long => "r0, r1, r2, r3",
        Shape::Unary(_) => "r0, r1",
        Shape::Extend(_) => "r0, r1`, perhaps with `, ror #8",
        Shape::Saturate(..) => "r0, #8, r1",
        Shape::Extract | Shape::Insert => "r0, r1, #lowest, #width",
        Shape::Clear => "r0, #lowest, #width",
        _ => "r0, r1, r2",
    }
}

pub(super) fn encode(job: &mut Job, form: Form, operands: &[Operand]) -> Checked<Code> {
    let (mut registers, mut numbers, mut shift) = (Vec::new(), Vec::new(), None);
    for (index, operand) in operands.iter().enumerate() {
        let number_is_due = if matches!(form.shape, Shape::Saturate(..)) {
            index == 1
        } else {
            !registers.is_empty()
        };
        match operand {
            Register(register)
                if numbers.is_empty() || matches!(form.shape, Shape::Saturate(..)) =>
            {
                registers.push(*register)
            }
            Immediate(number) if number_is_due => numbers.push(&number.value),
            ShiftBy(kind, amount) if index + 1 == operands.len() => shift = Some((*kind, amount)),
            _ => return Err(job.wrong_operands(usual(form.shape))),
        }
    }
    job.general(&registers)?;
    let mut form = form;
    let fields: Vec<Field> = match (form.shape, &registers[..], &numbers[..], shift) {
        (Shape::Multiply, &[d, n] | &[d, n, _], [], None) => {
            let m = registers.get(2).copied().unwrap_or(d);
            if job.may_narrow_with_flags(&[d, n, m]) && (d == m || d == n) {
                return Ok(Code::Narrow(0x4340 | if d == m { n } else { m } << 3 | d));
            }
            vec![(d, 16, 8), (n, 0, 16), (m, 8, 0)]
        }
        (Shape::Product, &[d, n, m] | &[d @ n, m], [], None) => {
            vec![(d, 16, 8), (n, 0, 16), (m, 8, 0)]
        }
        (Shape::Accumulate, &[d, n, m, a], [], None) => {
            vec![(d, 16, 8), (n, 0, 16), (m, 8, 0), (a, 12, 12)]
        }
        (Shape::Long, &[low, high, n, m], [], None) => {
            if low == high {
                job.warn("both halves of the result go to one register, so it is unpredictable");
            }
            vec![(low, 12, 12), (high, 16, 8), (n, 0, 16), (m, 8, 0)]
        }
        (Shape::Parallel, &[d, n, m] | &[d @ n, m], [], None)
        | (Shape::Saturating, &[d, m, n] | &[d @ m, n], [], None) => {
            vec![(d, 12, 8), (n, 16, 16), (m, 0, 0)]
        }
        (Shape::Unary(narrow) | Shape::Extend(narrow), &[d, m], [], None)
            if narrow != 0 && job.may_narrow() && are_low(&[d, m]) =>
        {
            return Ok(Code::Narrow(narrow | m << 3 | d));
        }
        (Shape::Unary(_), &[d, m], [], None) => vec![(d, 12, 8), (m, 0, 0), (m, 0, 16)],
        (Shape::Extend(_), &[d, m], [], None | Some((Shift::Ror, _)))
        | (Shape::ExtendAdd, &[d, _, m], [], None | Some((Shift::Ror, _))) => {
            let rotation =
                shift.map_or(Ok(0), |(_, amount)| job.field(amount, 24, "the rotation"))?;
            job.require(rotation % 8 == 0, "the rotation must be 0, 8, 16 or 24")?;
            if let Shape::Extend(narrow @ 1..) = form.shape
                && rotation == 0
                && job.may_narrow()
                && are_low(&[d, m])
            {
                return Ok(Code::Narrow(narrow | m << 3 | d));
            }
            let added = if form.shape == Shape::ExtendAdd {
                registers[1]
            } else {
                0
            };
            vec![
                (d, 12, 8),
                (added, 16, 16),
                (m, 0, 0),
                (rotation / 8, 10, 4),
            ]
        }
        (Shape::Pack, &[d, mut n, mut m], [], _) => {
            let is_top = form.arm & 0x40 != 0;
            let expected = if is_top { Shift::Asr } else { Shift::Lsl };
            job.require(
                shift.is_none_or(|(kind, _)| kind == expected),
                "`pkhbt` shifts with `lsl`, and `pkhtb` with `asr`",
            )?;
            let (kind, amount) =
                shift.map_or(Ok((0, 0)), |(kind, amount)| job.shift_fields(kind, amount))?;
            if is_top && kind == 0 {
                // `pkhtb` has no shift of 0, and `pkhbt` the other way round does the same.
                (form.arm, form.thumb, n, m) = (form.arm ^ 0x40, form.thumb ^ 0x20, m, n);
            }
            [(d, 12, 8), (n, 16, 16), (m, 0, 0)]
                .into_iter()
                .chain(split(amount))
                .collect()
        }
        (
            Shape::Saturate(least, is_halves),
            &[d, n],
            &[width],
            None | Some((Shift::Lsl | Shift::Asr, _)),
        ) if !(is_halves && shift.is_some()) => {
            let most = least + if is_halves { 15 } else { 31 };
            let width =
                job.site
                    .within(width, least.into(), most.into(), "the width")? as u32
                    - least;
            let (kind, amount) =
                shift.map_or(Ok((0, 0)), |(kind, amount)| job.shift_fields(kind, amount))?;
            job.require(
                !(job.is_thumb && kind != 0 && amount == 0),
                "in Thumb code, this shift is at most 31",
            )?;
            [(d, 12, 8), (n, 0, 16), (width, 16, 0), (kind >> 1, 6, 21)]
                .into_iter()
                .chain(split(amount))
                .collect()
        }
        (Shape::Extract | Shape::Insert, &[d, _], &[lowest, width], None)
        | (Shape::Clear, &[d], &[lowest, width], None) => {
            let lowest = job.field(lowest, 31, "the lowest bit")?;
            let last = job
                .site
                .within(width, 1, (32 - lowest).into(), "the width from this bit")?
                as u32
                - 1;
            let last = if form.shape == Shape::Extract {
                last
            } else {
                lowest + last
            };
            [
                (d, 12, 8),
                (registers.get(1).copied().unwrap_or(0), 0, 16),
                (last, 16, 0),
            ]
            .into_iter()
            .chain(split(lowest))
            .collect()
        }
        _ => return Err(job.wrong_operands(usual(form.shape))),
    };
    if !job.is_thumb {
        return Ok(Code::Arm(fields.iter().fold(
            form.arm | bit(job.sets_flags, 20),
            |word, &(value, at, _)| word | value << at,
        )));
    } else if job.sets_flags {
        let fault = job
            .site
            .fault("in Thumb code, this multiplication cannot set the flags");
        return Err(
            fault.help("only `muls r0, r1, r0` can, with `r0` to `r7` and outside an `it` block")
        );
    }
    Ok(Code::Wide(
        fields
            .iter()
            .fold(form.thumb, |word, &(value, _, at)| word | value << at),
    ))
}
