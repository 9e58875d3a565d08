//! How the report shows each kind of member.

use job::{Member, Selection};
use maud::Markup;

use super::tables::table;
use super::words::{number, selection};

/// All that [`gauge`] names.
pub const FIELDS: &[&str] = &["bar_force"];

/// The viewer's field that sets the width of its line, and the value at which that is full.
pub fn gauge(member: &Member) -> (&'static str, f64) {
    match *member {
        Member::Bar(strength) => ("bar_force", strength),
    }
}

/// The inputs, with a table for each kind.
pub fn tables(entries: &[(Selection, Member)]) -> Markup {
    let mut bars = Vec::new();
    for (index, (on, member)) in entries.iter().enumerate() {
        match *member {
            Member::Bar(strength) => bars.push([format!("B{index}"), selection(on), number(strength)]),
        }
    }
    table("Reinforcement", ["", "Line", "Tensile strength per thickness"], bars)
}
