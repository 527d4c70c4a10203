//! The HTML report.

/// A MiniJinja template, which takes [`STYLE`] and [`SCRIPT`] in.
pub const TEMPLATE: &str = include_str!("report/page.html");
pub const STYLE: &str = include_str!("report/style.css");
pub const SCRIPT: &str = include_str!("report/script.js");
/// A season's page, which takes [`STYLE`] in.
pub const SEASON: &str = include_str!("report/season.html");
