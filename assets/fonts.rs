//! Fonts for the arena window.

/// DejaVu Sans Bold: Latin, Greek, Cyrillic, Arabic, Hebrew and symbols.
pub static SANS: &[u8] = include_bytes!("fonts/DejaVuSans-Bold.ttf");

/// DejaVu Sans Mono Bold.
pub static MONO: &[u8] = include_bytes!("fonts/DejaVuSansMono-Bold.ttf");

/// WenQuanYi Micro Hei: Chinese, Japanese and Korean.
pub static CJK: &[u8] = include_bytes!("fonts/wqy-microhei.ttc");

/// The licences of these fonts.
pub static LICENCES: &str = concat!(
    "DejaVu Sans and DejaVu Sans Mono\n\n",
    include_str!("fonts/LICENSE-DejaVu.txt"),
    "\n",
    include_str!("fonts/LICENSE-WenQuanYi.txt"),
);
