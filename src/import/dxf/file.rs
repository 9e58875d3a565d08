//! From a file to its entities. The library mends a damaged file as best it can, so such a one is refused first.

use std::borrow::Cow;
use std::fmt::Write;
use std::fs;
use std::io::Read;
use std::path::Path;

use base::text;
use cadkit_core::{Document, Error, ReadOptions};
use cadkit_dxf::native::{BINARY_SENTINEL, CodeType, Tokenizer, Value, code_type};
use tracing::warn;

use super::error::{DxfError, MAX_BYTES};
use crate::read::load;

/// Of any number. Products of a few such stay finite.
pub const LARGEST: f64 = 1e30;

fn is_dwg(bytes: &[u8]) -> bool {
    matches!(bytes, [b'A', b'C', b'1' | b'2', b'0' | b'.', ..])
}

/// Whether its ending or its first bytes say that it is a DXF or a DWG file.
pub fn is_drawing(path: &Path) -> bool {
    let mut head = Vec::new();
    let is_read =
        path.is_file() && fs::File::open(path).and_then(|file| file.take(8192).read_to_end(&mut head)).is_ok();
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("dxf") || ending.eq_ignore_ascii_case("dwg"))
        || is_read && (is_dwg(&head) || cadkit_dxf::sniff(&head))
}

pub fn read(path: &Path) -> Result<Document, DxfError> {
    if fs::metadata(path)?.len() > MAX_BYTES {
        return Err(DxfError::TooLarge);
    }
    let mut bytes = load(path)?;
    if !bytes.starts_with(BINARY_SENTINEL) {
        bytes = trimmed(&with_escapes(&bytes));
    }
    if !cadkit_dxf::sniff(&bytes) {
        return Err(if is_dwg(&bytes) { DxfError::Dwg } else { DxfError::NotDxf });
    }
    check(path, &bytes)?;
    cadkit_dxf::read(&bytes, &ReadOptions::new()).map_err(DxfError::Refused)
}

/// Many programs write Unicode whatever code page they state. Its escapes mean the same in all.
fn with_escapes(bytes: &[u8]) -> Cow<'_, [u8]> {
    let text = (!bytes.is_ascii()).then(|| text::decode(bytes));
    let Some(text) = text.filter(|text| !text::is_garbled(text)) else { return bytes.into() };
    let mut escaped = String::with_capacity(text.len());
    for unit in text.encode_utf16() {
        match u8::try_from(unit) {
            Ok(byte @ 0..0x80) => escaped.push(byte.into()),
            _ => write!(escaped, "\\U+{unit:04X}").unwrap_or_default(),
        }
    }
    escaped.into_bytes().into()
}

/// The library would skip a section whose name has a space after it.
fn trimmed(bytes: &[u8]) -> Vec<u8> {
    let line_end = if bytes.contains(&b'\n') { b'\n' } else { b'\r' };
    let mut lines = Vec::with_capacity(bytes.len() + 1);
    for line in bytes.split_inclusive(|&byte| byte == line_end) {
        lines.extend_from_slice(line.trim_ascii());
        lines.push(b'\n');
    }
    lines
}

fn check(path: &Path, bytes: &[u8]) -> Result<(), DxfError> {
    let mut pairs = Tokenizer::new(bytes);
    let is_binary = pairs.is_binary();
    let place = |offset: usize| match is_binary {
        true => format!("byte {offset}"),
        false => format!("line {}", 1 + bytes.iter().take(offset).filter(|&&byte| byte == b'\n').count()),
    };
    let (mut section, mut record, mut is_whole, mut is_clipped) = (String::new(), String::new(), false, false);
    while record != "EOF" {
        let pair = match pairs.next_pair() {
            Ok(Some(pair)) => pair,
            Ok(None) | Err(Error::Truncated { .. }) => break,
            Err(Error::Invalid { offset, message }) => return Err(DxfError::Damaged(place(offset as usize), message)),
            Err(error) => return Err(DxfError::Refused(error)),
        };
        let read = &bytes[..pairs.offset() as usize];
        match (pair.code, &pair.value) {
            (0, Value::Str(name)) => {
                record = name.to_ascii_uppercase();
                is_whole |= section == "ENTITIES" && matches!(&*record, "ENDSEC" | "EOF");
                is_clipped |= record == "SPATIAL_FILTER";
            }
            (2, Value::Str(name)) if record == "SECTION" => section = name.to_ascii_uppercase(),
            // The higher codes are other programs' data, and say nothing of the geometry.
            (code @ ..240, value) if section == "ENTITIES" || section == "BLOCKS" => {
                if let Some(found) = bad_number(code, value, read, is_binary) {
                    let problem = format!("group {code} of a {record:?} is {found:?}, where a number belongs");
                    return Err(DxfError::Damaged(place(read.len() - 1), problem));
                }
            }
            _ => {}
        }
    }
    if is_clipped {
        warn!("{}: a block is clipped with XCLIP, but is read whole; explode and trim it", path.display());
    }
    if is_whole || record == "EOF" { Ok(()) } else { Err(DxfError::CutOff) }
}

/// What stands in place of a number at the end of `read`. The library would take it for zero.
fn bad_number(code: i32, value: &Value, read: &[u8], is_binary: bool) -> Option<String> {
    let number = match (code_type(code), value) {
        (CodeType::Double, Value::Float(0.0)) if is_binary => f64::from_le_bytes(*read.last_chunk()?),
        (CodeType::Double, Value::Float(0.0)) => {
            str::from_utf8(read.trim_ascii_end().rsplit(u8::is_ascii_whitespace).next()?).ok()?.parse().ok()?
        }
        (CodeType::Str | CodeType::Binary, _) => return None,
        (_, Value::Str(text)) if value.as_f64().is_none() => return Some(text.chars().take(40).collect()),
        _ => value.as_f64()?,
    };
    (!number.is_finite()).then(|| number.to_string())
}
