//! Which facets of a viewer's cell lie on an interface. As a field, this tells the figures where the joints are.

use std::array::from_fn;

/// What lies beyond an interface.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Contact {
    /// The facet has no interface.
    #[default]
    None,
    Body,
    Support,
    Rigid,
    /// No interface, but the body may tear here, beside the bend or the end of one.
    Band,
}

impl Contact {
    pub const FIELD: &str = "contacts";

    /// A digit in base 8 for the facet opposite each corner, the first corner's last.
    pub fn packed(facets: [Self; 4]) -> f64 {
        facets.iter().rev().fold(0.0, |value, &own| 8.0 * value + f64::from(own as u8))
    }

    pub fn unpacked(value: f64) -> [Self; 4] {
        from_fn(|corner| match (value as usize >> (3 * corner)) & 7 {
            1 => Self::Body,
            2 => Self::Support,
            3 => Self::Rigid,
            4 => Self::Band,
            _ => Self::None,
        })
    }
}
