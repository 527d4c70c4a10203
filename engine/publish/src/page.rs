//! What all pages have in common.

use std::io;

use esilwars_assets::{player, report};
use esilwars_text::{Kind, decode, printable};
use minijinja::{Environment, Value};
use serde::Serialize;

pub(crate) const KIND: Kind = Kind {
    name: "a page of esilwars",
    has: |head| {
        let head = decode(head);
        head.contains("default-src 'none'") && head.contains(r#"<p class="kicker">"#)
    },
};

fn thousands(number: u64) -> String {
    let digits = number.to_string();
    let groups: Vec<_> = digits
        .as_bytes()
        .rchunks(3)
        .rev()
        .map(String::from_utf8_lossy)
        .collect();
    groups.join(",")
}

/// As JSON that cannot end its `script` element.
pub(crate) fn script_json(data: &impl Serialize) -> Value {
    let json = serde_json::to_string(data).expect("the data has only strings for keys");
    Value::from_safe_string(json.replace('<', "\\u003c"))
}

/// Fills a template in. Every value is escaped unless it is marked as safe.
pub(crate) fn render(template: &str, values: Value) -> io::Result<String> {
    let mut environment = Environment::new();
    environment.set_trim_blocks(true);
    environment.set_lstrip_blocks(true);
    environment.add_filter("printable", |text: &str| printable(text).into_owned());
    environment.add_filter("percent", |share: f64| format!("{:.1}%", 100.0 * share));
    environment.add_filter("figure", |value: f64| {
        ((value * 1000.0).round() / 1000.0).to_string()
    });
    environment.add_filter("thousands", thousands);
    environment.add_global(
        "style",
        Value::from_safe_string([report::STYLE, player::STYLE].concat()),
    );
    environment.add_global(
        "player_script",
        Value::from_safe_string(player::SCRIPT.into()),
    );
    environment.add_global("version", env!("CARGO_PKG_VERSION"));
    environment
        .render_named_str("page.html", template, values)
        .map_err(io::Error::other)
}
