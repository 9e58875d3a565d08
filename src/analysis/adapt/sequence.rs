//! What the values of ever finer meshes say of the body's. They come down from above, and their error shrinks by about
//! the same share in each round. Errors here are absolute.

use super::history::History;

pub const LEAST_ROUNDS: usize = 4;
/// The error is taken to shrink in each round by a share within these.
const FASTEST: f64 = 0.6;
const SLOWEST: f64 = 0.85;
/// The share by which a first mesh is taken to overrate a mechanism at most.
const LOCKING: f64 = 0.6;
/// What a round leaves of that share. A mechanism that unlocks more slowly shows it in its changes.
const UNLOCKING: f64 = 0.35;
/// A sequence lies clearly above a value if it does so by this many times its error.
const CLEARLY: f64 = 2.0;

/// The body's value and its error, once the rounds tell them.
pub fn estimate(history: &History) -> Option<[f64; 2]> {
    let (last, values) = (history.solves.last()?, Vec::from_iter(history.values()));
    let noise = last.tolerance * last.value?.abs();
    let [value, error] = match (history.lower_order.and_then(|solved| solved.value), &values[..]) {
        (Some(lower), &[value]) => of_two_orders(history.order, [lower, value], noise),
        _ => extrapolate(&values)?,
    };
    Some([value, error + noise + history.survey_error.unwrap_or(0.0) * value.abs()])
}

/// The least of several estimates, with an error that reaches as low as any of theirs.
pub fn lowest(estimates: impl Iterator<Item = [f64; 2]>) -> Option<[f64; 2]> {
    let ends = estimates.map(|[value, error]| [value, value - error]);
    ends.reduce(|a, b| [a[0].min(b[0]), a[1].min(b[1])]).map(|[value, floor]| [value, value - floor])
}

/// A value past this, after so many rounds, will not come down to `level`. A mesh overrates the whole load, of which
/// the value is only what the `preload` leaves.
pub fn out_of_reach(level: f64, preload: f64, rounds: usize) -> f64 {
    level + (level + preload).max(level.abs()) * LOCKING * UNLOCKING.powi(rounds as i32)
}

/// Whether the sequence will end above `level`.
pub fn is_above(history: &History, level: f64) -> bool {
    let values = Vec::from_iter(history.values());
    let Some(&last) = values.last() else { return false };
    let change = values.windows(2).rev().take(2).map(|pair| (pair[0] - pair[1]).abs()).fold(0.0, f64::max);
    let at_worst = last - change * SLOWEST / (1.0 - SLOWEST);
    let is_as_before = |before: f64| values.len() == 1 && last - CLEARLY * (before - last) >= level;
    let preload = history.solves.last().map_or(0.0, |solved| solved.preload);
    last >= out_of_reach(level, preload, 0)
        || history.before_follow_up.is_some_and(is_as_before)
        || (last >= out_of_reach(level, preload, values.len() - 1) && at_worst >= level)
        || estimate(history).is_some_and(|[value, error]| value - CLEARLY * error >= level)
}

/// At a slip line the error falls like 1/p, which leaves p − 1 times the last change; in a smooth flow next to none.
fn of_two_orders(order: usize, [lower, value]: [f64; 2], noise: f64) -> [f64; 2] {
    [value - (lower - value), (order - 1) as f64 * ((lower - value).abs() + noise)]
}

/// The remainder of the geometric series is taken off, and is itself the error. Changes are taken over two rounds, as
/// single ones are erratic. On a plateau they vanish while the error does not, so the error may fall no faster than
/// the fastest ratio allows.
fn extrapolate(values: &[f64]) -> Option<[f64; 2]> {
    let &last = values.last().filter(|_| values.len() >= LEAST_ROUNDS)?;
    // The mechanism that the rounds end with took over at their largest drop.
    let drop = |&start: &usize| values[start] - values[start + 1];
    let start = (0..values.len() - 1).max_by(|a, b| drop(a).total_cmp(&drop(b)))?;
    let values = &values[start.min(values.len() - LEAST_ROUNDS)..];
    let changes: Vec<f64> =
        values.windows(3).map(|three| (three[1] - three[0]).abs() + (three[2] - three[1]).abs()).collect();
    let (mut remainder, mut error) = (0.0, 0.0f64);
    for (index, &change) in changes.iter().enumerate().skip(1) {
        let span = index.min(2);
        let ratio =
            (change / changes[index - span].max(f64::MIN_POSITIVE)).powf(1.0 / span as f64).clamp(FASTEST, SLOWEST);
        remainder = change * ratio * ratio / (1.0 - ratio * ratio);
        error = remainder.max(FASTEST * error);
    }
    // A remainder beyond the value itself says only that the mesh is far too coarse.
    let step = (remainder / (1.0 + remainder / last.abs())).copysign(values[values.len() - 3] - last);
    Some([last - step, error])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(values: &[f64]) -> Option<[f64; 2]> {
        extrapolate(values).map(|[value, error]| [value, error / value.abs()])
    }

    #[test]
    fn the_limit_of_a_geometric_sequence_lies_within_the_error() {
        for ratio in [0.3f64, 0.5, 0.7, 0.8, 0.9] {
            for rounds in 4..12 {
                let values: Vec<f64> = (0..rounds).map(|round| 2.0 + 0.3 * ratio.powi(round)).collect();
                let [value, error] = of(&values).unwrap();
                assert!((value - 2.0).abs() <= error * value, "{ratio} {rounds}: {value} ± {error}");
            }
        }
    }

    #[test]
    fn a_plateau_does_not_pass_for_convergence() {
        assert_eq!(of(&[1.3, 1.3, 1.3]), None);
        let [_, before] = of(&[1.5, 1.3, 1.2, 1.15]).unwrap();
        let [_, after] = of(&[1.5, 1.3, 1.2, 1.15, 1.15, 1.15]).unwrap();
        assert!(after > 0.3 * before, "{before} {after}");
    }
}
