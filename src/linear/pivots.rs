//! What a factorisation does with a pivot that rounding has destroyed.

/// A pivot below `floor` times its diagonal entry before any elimination is noise from a singular direction, or
/// negative. It is replaced by that entry: a spring that carries no force if the system is consistent.
pub struct Pivots {
    floor: f64,
    pub replaced: u64,
}

impl Default for Pivots {
    /// The floor is a few roundings of the diagonal entry.
    fn default() -> Self {
        Self::above(1e-15)
    }
}

impl Pivots {
    pub fn above(floor: f64) -> Self {
        Self { floor, replaced: 0 }
    }

    /// NaN passes, and makes the next solve fail.
    #[inline(always)]
    pub fn accept(&mut self, pivot: f64, original: f64) -> f64 {
        if pivot <= self.floor * original {
            self.replaced += 1;
            return if original > 0.0 { original } else { 1.0 };
        }
        pivot
    }
}
