//! A run's progress as an SVG picture.

use super::state::{State, per_mille};
use crate::Opponents;

pub(super) const TITLE: &str = "Rounds won by the best warrior, sampled";
const LEFT: f64 = 60.0;
const TOP: f64 = 50.0;
const WIDTH: f64 = 660.0;
const HEIGHT: f64 = 320.0;
/// Colour and dashes.
const STROKES: [(&str, &str); 3] = [("#0072b2", "none"), ("#d55e00", "6 3"), ("#444", "2 3")];

fn text(x: f64, y: f64, anchor: &str, words: &str) -> String {
    format!("<text x='{x:.1}' y='{y:.1}' text-anchor='{anchor}'>{words}</text>\n")
}

/// `counter` is the share of rounds that the best counter wins against the result, once that is known.
pub(super) fn svg(state: &State, field: &Opponents, counter: Option<f64>) -> String {
    let last = state.candidates.max(1);
    let x = |candidates: u64| LEFT + WIDTH * candidates as f64 / last as f64;
    let y = |per_mille: u16| TOP + HEIGHT * (1.0 - f64::from(per_mille) / 1000.0);
    let mut svg = String::from(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 760 420' font-family='sans-serif' font-size='13'>\n\
         <rect width='760' height='420' fill='#fff'/>\n",
    );
    svg += &text(LEFT, 18.0, "start", TITLE);
    svg += &text(LEFT + WIDTH / 2.0, 410.0, "middle", "candidates tried");
    for percent in (0..=100).step_by(20) {
        let y = y(10 * percent);
        svg += &format!("<path d='M{LEFT} {y:.1}h{WIDTH}' stroke='#ddd'/>\n");
        svg += &text(LEFT - 8.0, y + 4.0, "end", &format!("{percent}%"));
    }
    let power = 10u64.pow(last.ilog10());
    let step = if last / power < 3 {
        power.div_ceil(2)
    } else {
        power
    };
    for mark in (0..=last / step).map(|number| number * step) {
        svg += &text(x(mark), TOP + HEIGHT + 18.0, "middle", &mark.to_string());
    }
    let won = |part: usize| {
        Vec::from_iter(
            state
                .history
                .iter()
                .map(|point| (point.candidates, point.won[part])),
        )
    };
    let mut exploited = state.exploited.clone();
    exploited.extend(counter.map(|won| (last, per_mille(won))));
    let series = [
        Some((
            if field.training.is_empty() {
                "against its league"
            } else {
                "training"
            },
            won(0),
        )),
        (!field.held_out.is_empty()).then(|| ("held out", won(1))),
        Some(("won by the best counter to it", exploited)),
    ];
    let shown = series
        .into_iter()
        .zip(STROKES)
        .filter_map(|(one, stroke)| Some((one?, stroke)));
    for (index, ((name, points), (colour, dashes))) in shown.enumerate() {
        let stroke =
            format!("fill='none' stroke='{colour}' stroke-width='2' stroke-dasharray='{dashes}'");
        let key = LEFT + 180.0 * index as f64;
        svg += &format!("<path d='M{key} 36h30' {stroke}/>\n");
        svg += &text(key + 36.0, 40.0, "start", name);
        let Some((&(first, start), rest)) = points.split_first() else {
            continue;
        };
        let step = |&(candidates, won): &(u64, u16)| format!("H{:.1}V{:.1}", x(candidates), y(won));
        let steps = String::from_iter(rest.iter().map(step));
        let (left, top, right) = (x(first), y(start), x(last));
        svg += &format!("<path d='M{left:.1} {top:.1}{steps}H{right:.1}' {stroke}/>\n");
    }
    if let Some(won) = counter {
        let top = y(per_mille(won));
        svg += &format!(
            "<circle cx='{:.1}' cy='{top:.1}' r='4' fill='#444'/>\n",
            x(last)
        );
    }
    svg + "</svg>\n"
}
