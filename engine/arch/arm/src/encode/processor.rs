//! What `.arch` and `.cpu` change: older processors have no `nop` of their own, and no `movw`.

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Processor {
    /// Up to ARMv6, and the smallest of the M profile.
    Early,
    /// ARMv6K, which has `nop` in ARM state only.
    V6k,
    #[default]
    Thumb2,
}

impl Processor {
    /// Of an architecture's or a processor's name in lower case.
    pub fn named(name: &str) -> Self {
        let starts = |names: &str| names.split(' ').any(|each| name.starts_with(each));
        match () {
            () if starts("armv6t2 arm1156") => Self::Thumb2,
            () if starts("armv6k armv6z arm1176 mpcore") => Self::V6k,
            () if starts(
                "armv2 armv3 armv4 armv5 armv6 arm6 arm7 arm8 arm9 arm10 arm11 strongarm xscale cortex-m0 cortex-m1",
            ) =>
            {
                Self::Early
            }
            () => Self::Thumb2,
        }
    }

    /// Whether `nop` is an instruction of its own, and not a move of a register to itself.
    pub fn has_hints(self, is_thumb: bool) -> bool {
        self == Self::Thumb2 || (self == Self::V6k && !is_thumb)
    }
}
