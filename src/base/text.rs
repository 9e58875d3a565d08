//! Bytes to text, in the encodings that editors save.

use std::borrow::Cow;

use encoding_rs::{Encoding, WINDOWS_1252};
use thiserror::Error;

#[derive(Clone, Copy, Debug, Error, PartialEq, Eq)]
pub enum TextError {
    #[error("this is not text (byte {0} is zero); save it as plain text in UTF-8")]
    Binary(usize),
    #[error("the UTF-16 text is damaged or cut off at byte {0}; save it again, as UTF-8")]
    BrokenUtf16(usize),
    #[error("the text is in UTF-32; save it as UTF-8")]
    Utf32,
}

/// What programs save names in when it is not Windows-1252. UTF-8 is among them for a file that mixes the two.
const CODE_PAGES: [&Encoding; 16] = {
    use encoding_rs::*;
    [
        UTF_8,
        GB18030,
        BIG5,
        SHIFT_JIS,
        EUC_JP,
        EUC_KR,
        WINDOWS_874,
        WINDOWS_1250,
        WINDOWS_1251,
        WINDOWS_1253,
        WINDOWS_1254,
        WINDOWS_1255,
        WINDOWS_1256,
        WINDOWS_1257,
        ISO_8859_2,
        KOI8_R,
    ]
};

/// What a name that [`decode`] gave would be, had its bytes been read in each other code page. A file does not say
/// which it is in, but the name that a job asks for does.
pub fn other_readings(name: &str) -> Vec<String> {
    if name.is_ascii() {
        return Vec::new();
    }
    let (single_bytes, _, is_unmappable) = WINDOWS_1252.encode(name);
    // A short name in a double-byte code page may be valid UTF-8 by chance.
    let saved = [Some(name.as_bytes()), (!is_unmappable).then_some(&*single_bytes)];
    let read = |bytes| {
        CODE_PAGES.iter().filter_map(move |page| page.decode_without_bom_handling_and_without_replacement(bytes))
    };
    saved.into_iter().flatten().flat_map(read).map(Cow::into_owned).collect()
}

/// Decodes UTF-8 or UTF-16, with or without a byte order mark, and anything else as Windows-1252.
/// Line ends stay as they are.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, TextError> {
    match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Err(TextError::Utf32),
        [0xef, 0xbb, 0xbf, ..] => eight_bit(bytes, 3),
        [0xff, 0xfe, ..] => utf16(bytes, 2, u16::from_le_bytes),
        [0xfe, 0xff, ..] => utf16(bytes, 2, u16::from_be_bytes),
        // Every format that we read starts with an ASCII character, half of which is zero in UTF-16.
        [1..=0x7f, 0, ..] => utf16(bytes, 0, u16::from_le_bytes),
        [0, 1..=0x7f, ..] => utf16(bytes, 0, u16::from_be_bytes),
        _ => eight_bit(bytes, 0),
    }
}

fn eight_bit(bytes: &[u8], start: usize) -> Result<Cow<'_, str>, TextError> {
    // DOS ends a text with Ctrl-Z.
    let body = bytes[start..].strip_suffix(b"\x1a").unwrap_or(&bytes[start..]);
    if body.contains(&0) {
        return Err(TextError::Binary(start + body.iter().take_while(|&&byte| byte != 0).count()));
    }
    Ok(str::from_utf8(body).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(body).0, Cow::Borrowed))
}

fn utf16(bytes: &[u8], start: usize, unit: fn([u8; 2]) -> u16) -> Result<Cow<'_, str>, TextError> {
    let (pairs, rest) = bytes[start..].as_chunks::<2>();
    let mut text = String::with_capacity(pairs.len());
    let mut offset = start;
    for character in char::decode_utf16(pairs.iter().copied().map(unit)) {
        let character = character.map_err(|_| TextError::BrokenUtf16(offset))?;
        if character == '\0' {
            return Err(TextError::Binary(offset));
        }
        text.push(character);
        offset += 2 * character.len_utf16();
    }
    if rest.is_empty() { Ok(Cow::Owned(text)) } else { Err(TextError::BrokenUtf16(offset)) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_unicode_encoding_gives_the_same_text() {
        let text = "name = \"Böschung φ 𝜁\"\r\n";
        for saved in [text.to_owned(), format!("\u{feff}{text}")] {
            assert_eq!(decode(saved.as_bytes()).unwrap(), text);
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                let bytes: Vec<u8> = saved.encode_utf16().flat_map(order).collect();
                assert_eq!(decode(&bytes).unwrap(), text);
            }
        }
    }

    #[test]
    fn other_bytes_are_windows_1252() {
        assert_eq!(decode(b"B\xf6schung \x80\x9f").unwrap(), "Böschung €Ÿ");
    }

    #[test]
    fn what_is_not_text_is_refused_with_its_place() {
        assert_eq!(decode(b"abc\0"), Err(TextError::Binary(3)));
        assert_eq!(decode(b"\xff\xfea\0b"), Err(TextError::BrokenUtf16(4)));
        assert_eq!(decode(b"\xff\xfea\0\0\xd8a\0"), Err(TextError::BrokenUtf16(4)));
        assert_eq!(decode(b"\xff\xfe\0\0a\0\0\0"), Err(TextError::Utf32));
    }
}
