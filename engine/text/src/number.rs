//! Numbers as people type them.

/// Decimal, or hex after `0x`.
pub fn number<T: TryFrom<u64>>(text: &str) -> Result<T, String> {
    let text = text.trim();
    let parsed = match text.strip_prefix("0x").or_else(|| text.strip_prefix("0X")) {
        Some(digits) => u64::from_str_radix(digits, 16),
        None => text.parse(),
    };
    let value = parsed.map_err(|error| format!("{error}; numbers are decimal or 0x hex"))?;
    T::try_from(value).map_err(|_| "the number is too large".into())
}
