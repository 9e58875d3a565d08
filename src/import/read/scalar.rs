//! Arrays of numbers, as text or binary. All become reals, which hold node numbers and tags exactly.

use super::error::Fault;
use super::number;

#[derive(Clone, Copy, Debug)]
pub enum Scalar {
    /// With its bytes, from 1 to 8.
    Signed(usize),
    Unsigned(usize),
    Single,
    Double,
}

impl Scalar {
    pub fn width(self) -> usize {
        match self {
            Self::Signed(width) | Self::Unsigned(width) => width,
            Self::Single => 4,
            Self::Double => 8,
        }
    }

    pub fn values(self, bytes: &[u8], big_endian: bool) -> impl Iterator<Item = f64> {
        bytes.chunks_exact(self.width()).map(move |chunk| {
            let shift_in = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
            let bits = if big_endian { chunk.iter().fold(0, shift_in) } else { chunk.iter().rev().fold(0, shift_in) };
            match self {
                Self::Signed(width) => ((bits << (64 - 8 * width)) as i64 >> (64 - 8 * width)) as f64,
                Self::Unsigned(_) => bits as f64,
                Self::Single => f32::from_bits(bits as u32).into(),
                Self::Double => f64::from_bits(bits),
            }
        })
    }
}

pub fn from_text(content: &str) -> Result<Vec<f64>, Fault> {
    let value =
        |word: &str| number::real(word.as_bytes()).ok_or_else(|| Fault::unexpected("a number", word.as_bytes()));
    content.split_ascii_whitespace().map(value).collect()
}
