//! From ARM and Thumb statements to bytes.
