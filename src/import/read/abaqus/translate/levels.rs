//! A load that differs from face to face, as few enough values for a job, where each is a `[[load]]` of its own.

use super::faces::Face;

pub const MOST_LEVELS: usize = 2000;
/// Values below this share of the largest are rounded as finely as that one.
const FLOOR: f64 = 1e-3;
/// The narrowest level, over its value, and the growth from one try to the next.
const NARROWEST: f64 = 1e-10;
const GROWTH: f64 = 1.25;

pub struct Levels {
    /// Each has the mean of its faces' values, so that their total stays.
    pub all: Vec<(f64, Vec<Face>)>,
    /// The most that a value has changed, over the largest.
    pub error: f64,
}

/// `values` are those of the faces, each with its area.
pub fn levels(mut values: Vec<(f64, f64, Face)>) -> Levels {
    values.sort_by(|a, b| a.0.total_cmp(&b.0));
    let largest = values.iter().fold(0.0, |most: f64, own| most.max(own.0.abs()));
    let runs = |width: f64| {
        let mut rest = &values[..];
        std::iter::from_fn(move || {
            let first = rest.first()?.0;
            let length = rest.partition_point(|own| own.0 - first <= width * (first.abs() + FLOOR * largest));
            rest.split_off(..length.max(1))
        })
    };
    let mut widths = std::iter::successors(Some(NARROWEST), |width| Some(GROWTH * width)).take_while(|&own| own < 1.0);
    let width = widths.find(|&width| runs(width).nth(MOST_LEVELS).is_none()).unwrap_or(1.0);
    let mut this = Levels { all: Vec::new(), error: 0.0 };
    for run in runs(width) {
        let (first, area) = (run[0].0, run.iter().map(|own| own.1).sum::<f64>().max(f64::MIN_POSITIVE));
        let mean = first + run.iter().map(|own| (own.0 - first) * own.1).sum::<f64>() / area;
        this.error = run.iter().fold(this.error, |most, own| most.max((own.0 - mean).abs() / largest));
        let mut faces: Vec<Face> = run.iter().map(|own| own.2).collect();
        faces.sort_unstable();
        this.all.push((mean, faces));
    }
    this
}
