//! The values of a Gmsh file, one after another, whether they are text or binary.

use std::path::Path;

use mesh::Point;
use mesh::build::MAX_COUNT;

use crate::read::error::{Fault, MeshError, Place};
use crate::read::number;

#[derive(Clone, Copy)]
pub struct Binary {
    pub big_endian: bool,
    /// The bytes in a `size_t`.
    pub size: usize,
}

pub struct Scanner<'a> {
    pub file: &'a Path,
    pub binary: Option<Binary>,
    bytes: &'a [u8],
    position: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(file: &'a Path, bytes: &'a [u8]) -> Self {
        Self { file, binary: None, bytes, position: 0 }
    }

    #[cold]
    pub fn error(&self, fault: impl Into<Fault>) -> MeshError {
        let place = match self.binary {
            Some(_) => Place::Byte(self.position),
            None => Place::Line(self.bytes[..self.position].trim_ascii_end().split(|&byte| byte == b'\n').count()),
        };
        MeshError::new(self.file, place, fault)
    }

    #[cold]
    pub fn unexpected(&self, expected: &str, found: &[u8]) -> MeshError {
        let at_end = self.position == self.bytes.len();
        self.error(if at_end { Fault::Truncated(expected.to_owned()) } else { Fault::unexpected(expected, found) })
    }

    fn take_until(&mut self, stop: impl Fn(&u8) -> bool) -> &'a [u8] {
        let rest = &self.bytes[self.position..];
        let taken = &rest[..rest.iter().position(stop).unwrap_or(rest.len())];
        self.position += taken.len();
        taken
    }

    /// Empty at the end of the file.
    pub fn word(&mut self) -> &'a [u8] {
        self.take_until(|byte| !byte.is_ascii_whitespace());
        self.take_until(u8::is_ascii_whitespace)
    }

    pub fn rest_of_line(&mut self) -> &'a [u8] {
        self.take_until(|&byte| byte == b'\n' || byte == b'\r').trim_ascii()
    }

    /// Passes over words at the end of a line of text, as Gmsh does.
    pub fn skip_remark(&mut self) {
        let next = self.bytes[self.position..].iter().find(|byte| !b" \t".contains(byte));
        if next.is_some_and(|&byte| is_remark(byte)) {
            self.rest_of_line();
        }
    }

    /// The name of the next section, in lower case. Words between sections are passed over, but not numbers, which
    /// may be elements that a count has left out.
    pub fn section(&mut self) -> Result<Option<String>, MeshError> {
        loop {
            match self.word() {
                [] => return Ok(None),
                [b'$', name @ ..] if name.len() < 100 => {
                    return Ok(Some(String::from_utf8_lossy(name).to_ascii_lowercase()));
                }
                &[first, ..] if is_remark(first) => _ = self.rest_of_line(),
                word => return Err(self.unexpected("a section such as $Nodes", word)),
            }
        }
    }

    /// Moves to where binary data would start.
    pub fn start_data(&mut self) {
        if self.binary.is_some() {
            self.take_until(|&byte| byte == b'\n');
            self.position = self.bytes.len().min(self.position + 1);
        }
    }

    pub fn end_section(&mut self, name: &str) -> Result<(), MeshError> {
        let (end, word) = (end_mark(name), self.word());
        if word.eq_ignore_ascii_case(end.as_bytes()) { Ok(()) } else { Err(self.unexpected(&end, word)) }
    }

    pub fn skip_section(&mut self, name: &str) -> Result<(), MeshError> {
        let end = end_mark(name);
        loop {
            self.take_until(|&byte| byte == b'$');
            match self.bytes[self.position..].get(..end.len()) {
                None => return Err(self.error(Fault::Truncated(end))),
                Some(word) if word.eq_ignore_ascii_case(end.as_bytes()) => {
                    self.word();
                    return Ok(());
                }
                Some(_) => self.position += 1,
            }
        }
    }

    /// A value that is text even in a binary file.
    pub fn text<T>(&mut self, what: &str, parse: impl Fn(&[u8]) -> Option<T>) -> Result<T, MeshError> {
        let word = self.word();
        parse(word).ok_or_else(|| self.unexpected(what, word))
    }

    fn bits<const N: usize>(&mut self, binary: Binary, what: &str) -> Result<u64, MeshError> {
        let Some(chunk) = self.bytes[self.position..].first_chunk::<N>() else {
            return Err(self.error(Fault::Truncated(what.to_owned())));
        };
        self.position += N;
        let mut padded = [0; 8];
        padded[..N].copy_from_slice(chunk);
        Ok(if binary.big_endian { u64::from_be_bytes(padded) >> (64 - 8 * N) } else { u64::from_le_bytes(padded) })
    }

    /// C's `int`.
    pub fn int(&mut self, what: &str) -> Result<i64, MeshError> {
        match self.binary {
            Some(binary) => Ok(i64::from(self.bits::<4>(binary, what)? as i32)),
            None => self.text(what, number::integer),
        }
    }

    /// An `int` that cannot be negative.
    pub fn natural(&mut self, what: &str) -> Result<u64, MeshError> {
        match self.binary {
            Some(binary) => self.bits::<4>(binary, what),
            None => self.text(what, number::unsigned),
        }
    }

    /// C's `size_t`.
    pub fn size(&mut self, what: &str) -> Result<u64, MeshError> {
        match self.binary {
            Some(binary) if binary.size == 8 => self.bits::<8>(binary, what),
            _ => self.natural(what),
        }
    }

    pub fn real(&mut self) -> Result<f64, MeshError> {
        match self.binary {
            Some(binary) => self.bits::<8>(binary, "a coordinate").map(f64::from_bits),
            None => self.text("a coordinate", number::real),
        }
    }

    pub fn point(&mut self) -> Result<Point, MeshError> {
        Ok([self.real()?, self.real()?, self.real()?])
    }

    pub fn skip_reals(&mut self, count: u64) -> Result<(), MeshError> {
        (0..count).try_for_each(|_| self.real().map(drop))
    }

    /// Checks a header's count of items, each of at least `values` numbers, against the rest of the file.
    pub fn claim(&self, count: u64, what: &'static str, values: usize) -> Result<usize, MeshError> {
        let least_bytes = values * if self.binary.is_some() { 4 } else { 2 };
        if count > ((self.bytes.len() - self.position) / least_bytes) as u64 {
            Err(self.error(Fault::Overclaimed { count, what }))
        } else if count > MAX_COUNT as u64 {
            Err(self.error(Fault::TooMany(what)))
        } else {
            Ok(count as usize)
        }
    }

    /// A `size_t` that counts what follows.
    pub fn count(&mut self, what: &'static str, values: usize) -> Result<usize, MeshError> {
        let count = self.size("a count")?;
        self.claim(count, what, values)
    }

    pub fn text_count(&mut self, what: &'static str, values: usize) -> Result<usize, MeshError> {
        let count = self.text("a count", number::unsigned)?;
        self.skip_remark();
        self.claim(count, what, values)
    }
}

fn is_remark(first: u8) -> bool {
    first.is_ascii_alphabetic() || b"#/%!(".contains(&first)
}

fn end_mark(section: &str) -> String {
    let mut letters = section.chars();
    format!("$End{}{}", letters.next().unwrap_or_default().to_ascii_uppercase(), letters.as_str())
}
