//! What a least load means for the loads as given.

use base::digits::significant;
use model::record::{Status, Summary};

const DIGITS: i32 = 4;

/// The first thing to say of a body that needs its scaled loads, or was asked whether it does.
pub fn range(summary: &Summary) -> Option<String> {
    let least = summary.least_load.filter(|_| summary.status == Status::Converged)?;
    let shown = |value, round| significant(value, DIGITS, round);
    let ends = |value: f64| [-1.0, 1.0].map(|sign| value * (1.0 + sign * summary.mesh_error.unwrap_or(0.0)));
    let result = summary.lower_bound.zip(summary.upper_bound).map_or(ends(summary.limit?), <[f64; 2]>::from);
    if !summary.adapt && (!summary.goal.seeks_least() || summary.upper_bound.is_none()) {
        let verdict = if least > 1.0 { "The loads as given are NOT carried. " } else { "" };
        let least = shown(least, f64::ceil);
        return Some(format!(
            "{verdict}This mesh needs {least} times the scaled loads to stand, and the body may need far more."
        ));
    }
    if summary.goal.seeks_least() {
        return Some(match result {
            _ if least == 0.0 => {
                "The body stands under its fixed loads alone, and needs none of the scaled ones.".into()
            }
            [_, safe] => format!(
                "The body needs {} times the scaled loads to stand. More is safer here, so the upper end is the safe one.",
                shown(safe, f64::ceil)
            ),
        });
    }
    let ([too_little, enough], [carried, too_much]) = (summary.least_load_interval?, result);
    let verdict = match (enough <= 1.0 && 1.0 <= carried, 1.0 < too_little || too_much < 1.0) {
        (true, _) => "The loads as given are carried.",
        (_, true) => "The loads as given are NOT carried.",
        _ => "It is not shown that the loads as given are carried.",
    };
    Some(format!(
        "{verdict} The body needs its scaled loads, and stands only at factors from {} to {}.",
        shown(enough, f64::ceil),
        shown(carried, f64::floor)
    ))
}
