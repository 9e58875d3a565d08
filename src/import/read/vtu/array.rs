//! The numbers of a `DataArray`: in its own text, or in the data that are appended to the XML.

use roxmltree::Node;

use super::compressor::Compressor;
use super::stream::Stream;
use crate::read::error::Fault;
use crate::read::faults::VtuFault;
use crate::read::limits::most_numbers;
use crate::read::number;
use crate::read::scalar::{Scalar, from_text};
use crate::read::xml::{attribute, children, text};

/// How one file stores its arrays.
pub struct Arrays<'a> {
    big_endian: bool,
    /// Of the sizes that come before binary data.
    header: Scalar,
    compressor: Option<Compressor>,
    appended: &'a [u8],
    is_appended_raw: bool,
    /// How many more numbers a file of this length can hold. Arrays may share their data, so they count together.
    allowance: u64,
}

impl<'a> Arrays<'a> {
    pub fn new(root: Node, appended: &'a [u8], file_length: usize) -> Result<Self, VtuFault> {
        let encoding = children(root, "AppendedData").next().and_then(|data| attribute(data, "encoding"));
        let is_wide = is_second("header_type", attribute(root, "header_type"), ["UInt32", "UInt64"])?;
        let compressor = attribute(root, "compressor").filter(|name| !name.is_empty());
        Ok(Self {
            big_endian: is_second("byte_order", attribute(root, "byte_order"), ["LittleEndian", "BigEndian"])?,
            header: Scalar::Unsigned(if is_wide { 8 } else { 4 }),
            compressor: compressor.map(Compressor::named).transpose()?,
            appended,
            is_appended_raw: is_second("encoding", encoding, ["base64", "raw"])?,
            allowance: most_numbers(file_length as u64),
        })
    }

    /// The array must have exactly `count` numbers.
    pub fn values(&mut self, array: Node, count: u64) -> Result<Vec<f64>, Fault> {
        let unsupported = |name| VtuFault::Unsupported(name, attribute(array, name).unwrap_or_default().to_owned());
        let scalar = scalar(array).ok_or_else(|| unsupported("type"))?;
        let bytes = count.saturating_mul(scalar.width() as u64);
        self.allowance = self.allowance.checked_sub(count).ok_or(Fault::Overclaimed { count, what: "numbers" })?;
        let text = text(array);
        let format = attribute(array, "format").unwrap_or("ascii").to_ascii_lowercase();
        let stream = match format.as_str() {
            "ascii" => {
                let values = from_text(&text)?;
                return check_count(count, values.len() as u64, "numbers").map(|()| values);
            }
            // Writers differ on whether an empty array has a header.
            _ if count == 0 => return Ok(Vec::new()),
            "binary" => Stream::new(text.as_bytes(), true),
            "appended" => {
                let offset = whole(array, "offset")?.ok_or(Fault::Missing("offset"))?;
                Stream::new(self.appended.get(offset as usize..).unwrap_or_default(), !self.is_appended_raw)
            }
            _ => return Err(unsupported("format").into()),
        };
        Ok(scalar.values(&self.bytes(stream, bytes, format == "binary")?, self.big_endian).collect())
    }

    /// Plain data follow their size. Compressed ones follow the number of blocks, the size of a full block and of a
    /// shorter last one, and the size of each when compressed.
    fn bytes(&self, mut stream: Stream, expected: u64, is_inline: bool) -> Result<Vec<u8>, Fault> {
        let first = self.sizes(&mut stream, 1)?[0];
        let Some(compressor) = self.compressor else {
            let bytes = stream.take(first.min(expected) as usize)?.into_owned();
            // VTK reads past a size that is too large, and GetFEM writes such. If the data are there, a count is wrong.
            if first < expected || is_inline && stream.take((first - expected) as usize).is_ok() {
                check_count(expected, first, "bytes")?;
            }
            return Ok(bytes);
        };
        let sizes = self.sizes(&mut stream, first.saturating_add(2))?;
        let (full, partial, blocks) = (sizes[0], sizes[1], &sizes[2..]);
        let size_of = |block: usize| if block + 1 == blocks.len() && partial > 0 { partial } else { full };
        check_count(expected, (0..blocks.len()).map(size_of).fold(0, u64::saturating_add), "bytes")?;
        let mut bytes = Vec::new();
        for (block, &packed) in blocks.iter().enumerate() {
            bytes.extend(compressor.unpack(&stream.take(packed as usize)?, size_of(block) as usize)?);
        }
        Ok(bytes)
    }

    fn sizes(&self, stream: &mut Stream, count: u64) -> Result<Vec<u64>, Fault> {
        let bytes = stream.take((count as usize).saturating_mul(self.header.width()))?;
        Ok(self.header.values(&bytes, self.big_endian).map(|size| size as u64).collect())
    }
}

/// None for strings and bits.
pub fn scalar(array: Node) -> Option<Scalar> {
    let name = attribute(array, "type")?.to_ascii_lowercase();
    let (family, bits) = name.split_at(name.find(|letter: char| letter.is_ascii_digit())?);
    match (family, bits.parse().ok()?) {
        ("float", 32) => Some(Scalar::Single),
        ("float", 64) => Some(Scalar::Double),
        ("int", bits @ (8 | 16 | 32 | 64)) => Some(Scalar::Signed(bits / 8)),
        ("uint", bits @ (8 | 16 | 32 | 64)) => Some(Scalar::Unsigned(bits / 8)),
        _ => None,
    }
}

/// An attribute that is a count, unless it is absent or empty.
pub fn whole(node: Node, name: &str) -> Result<Option<u64>, Fault> {
    let parse = |value: &[u8]| {
        number::unsigned(value).ok_or_else(|| Fault::unexpected(&format!("a whole number for {name}"), value))
    };
    attribute(node, name).filter(|value| !value.is_empty()).map(str::as_bytes).map(parse).transpose()
}

/// The first choice is the default.
fn is_second(name: &'static str, value: Option<&str>, choices: [&str; 2]) -> Result<bool, VtuFault> {
    let value = value.unwrap_or(choices[0]);
    let place = choices.iter().position(|choice| choice.eq_ignore_ascii_case(value));
    place.map(|place| place == 1).ok_or_else(|| VtuFault::Unsupported(name, value.to_owned()))
}

fn check_count(expected: u64, found: u64, unit: &'static str) -> Result<(), Fault> {
    if expected == found { Ok(()) } else { Err(VtuFault::Count { expected, found, unit }.into()) }
}
