//! A large range of zeroed memory of which a round touches little, and the code that finds a place in it.

use std::mem::offset_of;
use std::ops::Range;

use crate::frame::{Assembler, Frame};

const PAGE: usize = 128;
/// So many pages are made at first. Native code can take one into use, but cannot make one.
const FIRST_PAGES: usize = 8;

#[derive(Clone, Debug)]
#[repr(C, align(16))]
struct Page {
    bytes: [u8; PAGE],
    number: u16,
}

/// Memory that is kept in pages, each from its first use.
#[derive(Clone, Debug)]
pub struct Pages {
    range: Range<u64>,
    /// For each page, one more than its place in `pages`, or 0. Empty until it is first needed.
    table: Vec<u16>,
    /// Those past `used` are all zeros.
    pages: Vec<Page>,
    used: usize,
}

impl Pages {
    /// The range is widened to whole pages, of which there must be fewer than 65,536.
    pub fn new(range: Range<u64>) -> Self {
        let count = (range.end - range.start).div_ceil(PAGE as u64);
        assert!(count < u16::MAX.into() && range.start.is_multiple_of(PAGE as u64));
        Pages {
            range: range.start..range.start + count * PAGE as u64,
            table: Vec::new(),
            pages: Vec::new(),
            used: 0,
        }
    }

    #[inline(always)]
    pub fn range(&self) -> &Range<u64> {
        &self.range
    }

    #[inline]
    pub fn clear(&mut self) {
        for page in &mut self.pages[..self.used] {
            (self.table[usize::from(page.number)], page.bytes) = (0, [0; PAGE]);
        }
        self.used = 0;
    }

    /// The number of the page that has all of `length` bytes, and where in it they are.
    #[inline(always)]
    fn locate(&self, address: u64, length: usize) -> Option<(usize, Range<usize>)> {
        let offset =
            (self.range.contains(&address)).then(|| (address - self.range.start) as usize)?;
        let within = offset % PAGE..offset % PAGE + length;
        (within.end <= PAGE).then_some((offset / PAGE, within))
    }

    /// `None` unless they are all in one page, and `Some(None)` if that is not in use.
    #[inline]
    fn bytes(&self, address: u64, length: usize) -> Option<Option<&[u8]>> {
        let (number, within) = self.locate(address, length)?;
        let place = self
            .table
            .get(number)
            .and_then(|place| place.checked_sub(1));
        Some(place.map(|place| &self.pages[usize::from(place)].bytes[within]))
    }

    /// The bytes, if they are all in one page.
    #[inline]
    pub fn read<const N: usize>(&self, address: u64) -> Option<[u8; N]> {
        (self.bytes(address, N)?).map_or(Some([0; N]), |bytes| bytes.try_into().ok())
    }

    /// `length` bytes, if they are all in one page.
    #[inline]
    pub fn place(&mut self, address: u64, length: usize) -> Option<&mut [u8]> {
        let (number, within) = self.locate(address, length)?;
        if self.table.get(number).is_none_or(|&place| place == 0) {
            if self.used == self.pages.len() {
                self.grow();
            }
            self.pages[self.used].number = number as u16;
            self.used += 1;
            self.table[number] = self.used as u16;
        }
        Some(&mut self.pages[usize::from(self.table[number]) - 1].bytes[within])
    }

    /// The bytes must be in its range.
    pub fn read_into(&self, mut address: u64, mut bytes: &mut [u8]) {
        while !bytes.is_empty() {
            let (here, rest) = bytes.split_at_mut(bytes.len().min(PAGE - address as usize % PAGE));
            match self.bytes(address, here.len()) {
                Some(Some(source)) => here.copy_from_slice(source),
                _ => here.fill(0),
            }
            (address, bytes) = (address + here.len() as u64, rest);
        }
    }

    /// Bytes outside its range are dropped.
    pub fn write(&mut self, mut address: u64, mut bytes: &[u8]) {
        while !bytes.is_empty() {
            let (here, rest) = bytes.split_at(bytes.len().min(PAGE - address as usize % PAGE));
            if let Some(place) = self.place(address, here.len()) {
                place.copy_from_slice(here);
            }
            (address, bytes) = (address + here.len() as u64, rest);
        }
    }

    #[cold]
    fn grow(&mut self) {
        let count = (self.range.end - self.range.start) as usize / PAGE;
        self.table.resize(count, 0);
        let (bytes, number) = ([0; PAGE], 0);
        let pages = (2 * self.pages.len()).max(FIRST_PAGES);
        self.pages.resize(pages, Page { bytes, number });
    }

    /// It holds until `self` is next used.
    #[inline(always)]
    pub(crate) fn expose(&mut self) -> ExposedPages {
        if self.pages.is_empty() {
            self.grow();
        }
        ExposedPages {
            start: self.range.start,
            table: self.table.as_mut_ptr().expose_provenance(),
            count: self.table.len(),
            pages: self.pages.as_mut_ptr().expose_provenance(),
            capacity: self.pages.len(),
            used: std::ptr::from_mut(&mut self.used).expose_provenance(),
        }
    }
}

/// [`Pages`] as native code has them.
#[derive(Default)]
#[repr(C)]
pub(crate) struct ExposedPages {
    start: u64,
    table: usize,
    count: usize,
    pages: usize,
    capacity: usize,
    used: usize,
}

macro_rules! field {
    ($name:ident) => {
        (offset_of!(Frame, stack) + offset_of!(ExposedPages, $name)) as i32
    };
}

/// A routine that does what [`Pages::place`] does, for `edx` bytes from `rax`. If it sets the
/// carry flag, they are at `[arena + rax]`, and `arena` must be restored after the access.
pub(crate) fn write_place(code: &mut Assembler) {
    let size = size_of::<Page>() as i32;
    x64!(code
        ; mov ecx, eax; and ecx, PAGE as i32 - 1; add ecx, edx
        ; cmp ecx, PAGE as i32 + 1; jae >done
        ; mov rcx, rax; sub rcx, [frame + field!(start)]; shr rcx, PAGE.ilog2() as i8
        ; cmp rcx, [frame + field!(count)]; jae >done
        ; mov rdx, [frame + field!(table)]
        ; movzx edx, WORD [rdx + rcx * 2]
        ; test edx, edx; jz >unused
        ; found:
        ; imul edx, edx, size
        ; mov arena, rax; and arena, -(PAGE as i32); neg arena
        ; add arena, [frame + field!(pages)]
        ; lea arena, [arena + rdx - size]
        ; stc
        ; done:
        ; ret
        ; unused:
        ; mov rdx, [frame + field!(used)]; mov rdx, [rdx]
        ; cmp rdx, [frame + field!(capacity)]; jae <done
        ; imul arena, rdx, size; add arena, [frame + field!(pages)]
        ; mov [arena + offset_of!(Page, number) as i32], cx
        ; inc edx
        ; mov arena, [frame + field!(used)]; mov [arena], rdx
        ; mov arena, [frame + field!(table)]; mov [arena + rcx * 2], dx
        ; jmp <found
    );
}
