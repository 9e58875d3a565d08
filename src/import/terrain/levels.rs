//! Levels that only the rest of their survey shows to be none.

use super::error::Fault;

/// Marks of a gap that deep ground may also have as its level.
const MARKS: [f64; 5] = [-999.0, -999.9, -999.99, -9999.9, -9999.99];
/// A mark is a level if another lies within this share of it.
const NEAR: f64 = 0.05;
/// A stray level lies so many times the others' range outside it, and further than the survey is wide.
const STRAY: f64 = 10.0;

fn range(levels: impl Iterator<Item = f64>) -> [f64; 2] {
    levels.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], own| [low.min(own), high.max(own)])
}

/// Turns the marks of gaps into NaN, and refuses a stray level. `width` is the survey's in plan.
pub fn screen(levels: &mut [f64], width: f64, line_of: impl Fn(usize) -> usize) -> Result<(), Fault> {
    for mark in MARKS {
        let is_near = |own: &f64| (own / mark - 1.0).abs() < NEAR && !MARKS.contains(own);
        if levels.contains(&mark) && !levels.iter().any(is_near) {
            levels.iter_mut().filter(|own| **own == mark).for_each(|own| *own = f64::NAN);
        }
    }
    let given = || levels.iter().copied().filter(|own| !own.is_nan());
    for end in range(given()) {
        let others = || given().filter(|&own| own != end);
        let [low, high] = range(others());
        let is_far = (low - end).max(end - high) > width.max(STRAY * (high - low));
        if is_far && 2 * others().count() > given().count().max(6) {
            let problem = format!(
                "the level {end} lies far from the others, which are {low} to {high}; correct it, or write NA for a gap"
            );
            return Err(Fault::Line(line_of(levels.iter().position(|&own| own == end).unwrap_or(0)), problem));
        }
    }
    Ok(())
}
