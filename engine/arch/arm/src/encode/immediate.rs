//! The constants that fit in a data-processing instruction.

use esilwars_syntax::Fault;

/// ARM's field: 8 bits, rotated right by an even count.
pub(super) fn arm(value: u32) -> Option<u32> {
    (0..16)
        .find(|half| value.rotate_left(2 * half) < 256)
        .map(|half| half << 8 | value.rotate_left(2 * half))
}

/// Thumb's field, in its place: 8 bits shifted by any count, or a byte in a repeating pattern.
pub(super) fn thumb(value: u32) -> Option<u32> {
    let (low, second) = (value & 0xff, value >> 8 & 0xff);
    let patterns = [
        (low, 1),
        (low, 0x1_0001),
        (second, 0x100_0100),
        (low, 0x101_0101),
    ];
    let repeated = patterns
        .into_iter()
        .zip(0..)
        .find(|&((byte, pattern), _)| byte * pattern == value);
    let shifted = || {
        let count = value.leading_zeros() + 8;
        (value.rotate_left(count) < 256).then(|| count << 7 | value.rotate_left(count) & 0x7f)
    };
    repeated
        .map(|((byte, _), kind)| kind << 8 | byte)
        .or_else(shifted)
        .map(spread)
}

/// Puts 12 bits where a wide Thumb instruction has them.
pub(super) fn spread(field: u32) -> u32 {
    (field >> 11 & 1) << 26 | (field >> 8 & 7) << 12 | field & 0xff
}

/// Says that a value is no immediate, and what would do. `moved_to` is the target of a `mov`.
pub(super) fn refusal(at: usize, value: u32, is_thumb: bool, moved_to: Option<u32>) -> Fault {
    let (state, rule, step) = match is_thumb {
        true => ("a Thumb", "8 bits at any position, or a repeated byte", 1),
        false => ("an ARM", "8 bits rotated by an even count", 2),
    };
    let all = || {
        (0..32)
            .step_by(step)
            .flat_map(|count| (0..256u32).map(move |byte| byte.rotate_right(count)))
    };
    let fitting = || all().filter(|&each| !is_thumb || thumb(each).is_some());
    let near = [
        fitting().filter(|&each| each < value).max(),
        fitting().filter(|&each| each > value).min(),
    ];
    let near: Vec<String> = near
        .into_iter()
        .flatten()
        .map(|each| format!("{each:#x}"))
        .collect();
    let other_way = match moved_to {
        Some(register) => format!("write `ldr r{register}, ={value:#x}`"),
        None if value <= 0xffff => format!("put it in a register with `movw r0, #{value:#x}`"),
        None => format!("put it in a register with `ldr r0, ={value:#x}`"),
    };
    Fault::new(
        at,
        format!("{value:#x} cannot be {state} immediate, which is {rule}"),
    )
    .help(format!("{} would do; or {other_way}", near.join(" or ")))
}
