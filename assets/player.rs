//! The round player that the report and the workbench share.

/// It defines `createRoundPlayer`.
pub const SCRIPT: &str = include_str!("player/player.js");
pub const STYLE: &str = include_str!("player/player.css");
