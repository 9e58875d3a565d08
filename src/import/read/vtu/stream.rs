//! The bytes of one array, from raw data or from base64.

use std::borrow::Cow;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::read::error::Fault;
use crate::read::faults::VtuFault;

pub struct Stream<'a> {
    rest: &'a [u8],
    is_base64: bool,
    /// Decoded but not yet taken.
    pending: Vec<u8>,
}

impl<'a> Stream<'a> {
    /// `rest` may go on beyond the array.
    pub fn new(rest: &'a [u8], is_base64: bool) -> Self {
        Self { rest, is_base64, pending: Vec::new() }
    }

    pub fn take(&mut self, count: usize) -> Result<Cow<'a, [u8]>, Fault> {
        if !self.is_base64 {
            return self.rest.split_off(..count).map(Cow::Borrowed).ok_or_else(cut_off);
        }
        while self.pending.len() < count {
            let letters = self.letters((count - self.pending.len()).div_ceil(3))?;
            STANDARD.decode_vec(letters, &mut self.pending).map_err(|_| VtuFault::Damaged("base64"))?;
        }
        let surplus = self.pending.split_off(count);
        Ok(Cow::Owned(std::mem::replace(&mut self.pending, surplus)))
    }

    /// Up to `groups` groups of four. Some writers encode the header apart, so padding may come early.
    fn letters(&mut self, groups: usize) -> Result<Vec<u8>, Fault> {
        let mut letters = Vec::new();
        loop {
            match *self.rest.split_off_first().ok_or_else(cut_off)? {
                blank if blank.is_ascii_whitespace() => continue,
                letter => letters.push(letter),
            }
            if letters.len().is_multiple_of(4) && (letters.len() / 4 == groups || letters.ends_with(b"=")) {
                return Ok(letters);
            }
        }
    }
}

fn cut_off() -> Fault {
    Fault::Truncated("the rest of this array".to_owned())
}
