//! Bytes to text, in the encodings that editors save.

use std::borrow::Cow;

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

/// What Windows-1252 has at 0x80 to 0x9f, the only places where it differs from Latin-1.
const WINDOWS_1252: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8d}', 'Ž', '\u{8f}', '\u{90}', '‘', '’',
    '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9d}', 'ž', 'Ÿ',
];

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
    let body = &bytes[start..];
    if body.contains(&0) {
        return Err(TextError::Binary(start + body.iter().take_while(|&&byte| byte != 0).count()));
    }
    let character = |&byte: &u8| match byte {
        0x80..=0x9f => WINDOWS_1252[usize::from(byte - 0x80)],
        _ => char::from(byte),
    };
    Ok(str::from_utf8(body).map_or_else(|_| Cow::Owned(body.iter().map(character).collect()), Cow::Borrowed))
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
