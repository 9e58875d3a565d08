//! Bytes to text.

use std::borrow::Cow;

/// The cause and the cure, for text that [`is_garbled`].
pub const NOT_UTF_8: &str = "has bytes that are not UTF-8; save the file as UTF-8";

/// UTF-8, or what a byte-order mark says. Other bytes become U+FFFD, which does no harm in a comment.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    encoding_rs::UTF_8.decode(bytes).0
}

/// Different names may have become the same, so such a name must never be looked up.
pub fn is_garbled(text: &str) -> bool {
    text.contains(char::REPLACEMENT_CHARACTER)
}
