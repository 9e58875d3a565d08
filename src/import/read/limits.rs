//! What keeps a reader's time and memory in proportion to its file.

use super::error::Fault;

/// How many groups an element or node may be in, on average.
pub const MAX_GROUPS_EACH: usize = 100;
pub const MAX_INCLUDE_DEPTH: usize = 16;
/// Stops files that each include the next one several times from multiplying.
pub const MAX_INCLUDES_OF_FILE: usize = 100;
/// How many times larger than the deck its instances may make a mesh, once that is large.
pub const MAX_EXPANSION: usize = 1000;
/// The loads and supports that a deck has given by each step, on each node, face or element, summed over its steps.
pub const MAX_HISTORY: usize = 200_000_000;
/// The XML parser recurses once for each level.
pub const MAX_NESTING: usize = 100;
/// Above what deflate can reach, so data that claim more were never written.
pub const MAX_COMPRESSION: u64 = 1100;
/// Node numbers differ from cell to cell, so even a regular grid packs no more than a few of them into a byte.
const MAX_NUMBERS_IN_BYTE: u64 = 32;

/// How many numbers a compressed file of this length may hold.
pub fn most_numbers(bytes: u64) -> u64 {
    const ALWAYS_ALLOWED: u64 = 1 << 22;
    MAX_COMPRESSION.saturating_mul(bytes).min(MAX_NUMBERS_IN_BYTE.saturating_mul(bytes).saturating_add(ALWAYS_ALLOWED))
}

/// Refuses groups that hold `members` in all, for a mesh of `entities` elements and nodes.
pub fn check_members(members: usize, entities: usize) -> Result<(), Fault> {
    const ALWAYS_ALLOWED: usize = 1 << 20;
    if members > ALWAYS_ALLOWED + MAX_GROUPS_EACH * entities { Err(Fault::TooManyMembers) } else { Ok(()) }
}
