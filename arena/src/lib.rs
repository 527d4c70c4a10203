//! The inside of the `esilwars-arena` binary, shared with its benchmark. It is not an API.
//!
//! [`Session`] knows what plays and where it stands, [`View`] draws that with egui, and `window`,
//! the only module that knows bevy, gives them a screen.
#![cfg_attr(not(feature = "window"), allow(dead_code))]

mod capture;
mod clock;
mod open;
mod options;
mod pace;
mod playback;
mod session;
mod show;
#[cfg(test)]
mod tests;
mod view;
mod watch;
mod watched_match;
#[cfg(feature = "window")]
mod window;

pub use options::Options;
pub use session::Session;
pub use view::View;
#[cfg(feature = "window")]
pub use window::run;
