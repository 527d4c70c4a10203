//! Fonts for the arena window.
