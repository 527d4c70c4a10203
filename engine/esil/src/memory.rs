//! The memory that expressions read and write.

/// Byte-addressed memory. Sizes are 1 to 8 bytes, and byte order is the implementor's choice.
pub trait Memory {
    /// Reads without it counting as an access. The flags of a store need the value it replaces.
    fn peek(&mut self, address: u64, size: u8) -> Option<u64>;

    /// Reads, or refuses with `None`.
    fn load(&mut self, address: u64, size: u8) -> Option<u64> {
        self.peek(address, size)
    }

    /// Writes the low `size` bytes of `value`, or refuses with `None`.
    fn store(&mut self, address: u64, size: u8, value: u64) -> Option<()>;

    /// Reads 16 bytes, as the 8 at `address` and the 8 after them.
    fn load_wide(&mut self, address: u64) -> Option<[u64; 2]> {
        Some([
            self.load(address, 8)?,
            self.load(address.wrapping_add(8), 8)?,
        ])
    }

    /// Writes 16 bytes, as the 8 at `address` and the 8 after them.
    fn store_wide(&mut self, address: u64, halves: [u64; 2]) -> Option<()> {
        self.store(address, 8, halves[0])?;
        self.store(address.wrapping_add(8), 8, halves[1])
    }

    /// A shortcut for eight 4-byte stores, `values[i]` at `address + 4 * i`, the highest first.
    /// After `false`, which must change nothing, they come one by one.
    fn store_block(&mut self, _address: u64, _values: [u32; 8]) -> bool {
        false
    }

    /// A shortcut for little-endian stores of `length` bytes from `address` up, which `fill` makes in
    /// place. As above, it may decline.
    fn store_run(&mut self, _address: u64, _length: usize, _fill: &dyn Fn(&mut [u8])) -> bool {
        false
    }

    /// Whether all these bytes exist, and may be accessed in one go. Loads from them whose values
    /// are not used may then be left out.
    fn allows_run(&self, _address: u64, _length: usize) -> bool {
        false
    }

    /// Reads bytes that [`allows_run`](Self::allows_run) has vouched for.
    fn load_bytes(&mut self, address: u64, bytes: &mut [u8]) {
        for (byte, address) in bytes.iter_mut().zip(address..) {
            *byte = self.load(address, 1).unwrap_or(0) as u8;
        }
    }

    /// Writes such bytes. Values are put into them with the low byte first.
    fn store_bytes(&mut self, address: u64, bytes: &[u8]) {
        for (&byte, address) in bytes.iter().zip(address..) {
            self.store(address, 1, byte.into());
        }
    }
}

/// Little-endian memory from address 0.
impl Memory for [u8] {
    fn peek(&mut self, address: u64, size: u8) -> Option<u64> {
        let source = self
            .get(usize::try_from(address).ok()?..)?
            .get(..usize::from(size))?;
        Some(
            source
                .iter()
                .rev()
                .fold(0, |value, &byte| value << 8 | u64::from(byte)),
        )
    }

    fn store(&mut self, address: u64, size: u8, value: u64) -> Option<()> {
        let size = usize::from(size);
        let target = self
            .get_mut(usize::try_from(address).ok()?..)?
            .get_mut(..size)?;
        target.copy_from_slice(value.to_le_bytes().get(..size)?);
        Some(())
    }

    fn allows_run(&self, address: u64, length: usize) -> bool {
        address.saturating_add(length as u64) <= self.len() as u64
    }
}
