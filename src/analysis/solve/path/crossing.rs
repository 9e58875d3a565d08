//! Where the path crosses a line from the origin, from few of its points.
//!
//! In units in which the elastic path is ζ = α, the line is ζ = (1 − loss) α. The path's own loss grows like a power of
//! α − α_e, so secants on those logarithms choose the trials. But it has a kink wherever a point yields, so a secant
//! cannot tell its own error. The path is concave: a chord meets the line too soon, and a chord's extension too late.

/// The share of the tolerance within which the crossing is enclosed. The rest is for the trials' own errors.
const ENCLOSURE: f64 = 0.6;
/// A trial is near once the crossing is known to this share.
const NEAR: f64 = 0.1;
/// On the logarithms: the typical slope, which serves for the first secant, and the longest step.
const FIRST_SLOPE: f64 = 2.5;
const LONGEST_STEP: f64 = 1.0;
/// A loss that is only noise.
const LEAST_LOSS: f64 = 1e-7;

#[derive(Clone, Copy)]
struct Point {
    alpha: f64,
    /// How far the path lies below the line.
    depth: f64,
    /// The error of a rough point's depth. A sharp one's does not count.
    doubt: f64,
}

pub struct Crossing {
    loss: f64,
    /// Relative, in α.
    tolerance: f64,
    /// By rising α, from first yield.
    points: Vec<Point>,
    /// The last point, if it was rough and too near the line to tell its side. It shows where to look.
    hint: Option<Point>,
}

/// The slope of the chord through two points, and the α at which its depth is zero. Each is moved by its doubt, with
/// the given sign.
fn chord(ends: &[Point; 2], signs: [f64; 2]) -> Option<[f64; 2]> {
    let [first, second] = [0, 1].map(|end| ends[end].depth + signs[end] * ends[end].doubt);
    let slope = (second - first) / (ends[1].alpha - ends[0].alpha);
    (slope > 0.0).then(|| [slope, ends[0].alpha - first / slope])
}

impl Crossing {
    /// `onset` is α_e.
    pub fn new(loss: f64, onset: f64, tolerance: f64) -> Self {
        let points = vec![Point { alpha: onset, depth: -loss * onset, doubt: 0.0 }];
        Self { loss, tolerance, points, hint: None }
    }

    fn onset(&self) -> f64 {
        self.points[0].alpha
    }

    /// Takes a point of the path, which is sharp or rough. One before first yield says nothing.
    pub fn learn(&mut self, alpha: f64, zeta: f64, is_sharp: bool) {
        if alpha <= self.onset() {
            return;
        }
        let doubt = if is_sharp { 0.0 } else { self.tolerance * alpha };
        let point = Point { alpha, depth: (1.0 - self.loss) * alpha - zeta, doubt };
        self.hint = (point.depth.abs() < doubt).then_some(point);
        if self.hint.is_none() {
            self.points.insert(self.points.partition_point(|other| other.alpha < alpha), point);
        }
    }

    pub fn has_begun(&self) -> bool {
        self.points.len() > 1 || self.hint.is_some()
    }

    /// Whether the next trial is likely to be near the crossing, and must be sharp.
    pub fn is_near(&self) -> bool {
        let [early, late] = self.enclosure();
        let has_been_near = self.hint.is_some() || self.points[1..].iter().any(|point| point.doubt == 0.0);
        has_been_near || late <= early * (1.0 + NEAR)
    }

    /// The relative error allowed in a trial's ζ. It moves the crossing by itself over the small angle between the
    /// path and the line.
    pub fn allowed_error(&self, is_sharp: bool) -> f64 {
        let before = (self.first_past() - 1).max(1);
        let angle = self.chord_to(before, [1.0, -1.0]).map_or(0.0, |[slope, _]| slope);
        self.tolerance * if is_sharp { angle.clamp(self.loss, 1.0) } else { 1.0 }
    }

    /// The place of the first point past the crossing.
    fn first_past(&self) -> usize {
        self.points.iter().position(|point| point.depth > 0.0).unwrap_or(self.points.len())
    }

    fn chord_to(&self, end: usize, signs: [f64; 2]) -> Option<[f64; 2]> {
        chord(self.points.get(..=end)?.last_chunk()?, signs)
    }

    /// The α of the two points on either side. ζ never falls, so the crossing is not before α_e/(1 − loss).
    pub fn bracket(&self) -> [f64; 2] {
        let past = self.first_past();
        let after = self.points.get(past).map_or(f64::INFINITY, |point| point.alpha);
        [self.points[past - 1].alpha.max(self.onset() / (1.0 - self.loss)).min(after), after]
    }

    /// The crossing of a concave path lies between these. Where it is not concave they may come in either order.
    fn enclosure(&self) -> [f64; 2] {
        let (past, [before, after]) = (self.first_past(), self.bracket());
        let zero = |end: usize, signs| Some(self.chord_to(end, signs)?[1]);
        let late =
            [zero(past - 1, [1.0, -1.0]), zero(past + 1, [-1.0, 1.0])].into_iter().flatten().fold(after, f64::min);
        [zero(past, [1.0; 2]).unwrap_or(before), late].map(|alpha| alpha.clamp(before, after))
    }

    /// By the secant through the two points that are nearest to the line.
    fn extrapolate(&self) -> Option<f64> {
        let logarithms = |point: &Point| {
            let loss = (self.loss + point.depth / point.alpha).max(LEAST_LOSS);
            [point.alpha - self.onset(), loss / self.loss].map(f64::ln)
        };
        let mut nearest = Vec::from_iter(self.points[1..].iter().chain(&self.hint).map(logarithms));
        nearest.sort_by(|a, b| a[1].abs().total_cmp(&b[1].abs()));
        let &[place, excess] = nearest.first()?;
        let slope = nearest.get(1).map_or(FIRST_SLOPE, |other| (other[1] - excess) / (other[0] - place));
        let step = if slope > 0.0 { -excess / slope } else { LONGEST_STEP.copysign(-excess) };
        Some(self.onset() + (place + step.clamp(-LONGEST_STEP, LONGEST_STEP)).exp())
    }

    /// A secant that leaves the enclosure is of no use, as on a plateau of the loss.
    fn estimate(&self) -> f64 {
        let [early, late] = self.enclosure();
        let guess = self.extrapolate().unwrap_or(early);
        let inside = guess.clamp(early.min(late), early.max(late));
        if inside != guess && self.bracket()[1].is_finite() { early.midpoint(late) } else { inside }
    }

    /// The crossing's α, once it is known to the tolerance.
    pub fn found(&self) -> Option<f64> {
        let (estimate, width) = (self.estimate(), ENCLOSURE * self.tolerance);
        self.enclosure().iter().all(|end| (end - estimate).abs() <= width * estimate).then_some(estimate)
    }

    /// Keeps clear of the points so far, so that the bracket closes even if they are noisy.
    pub fn next_trial(&self) -> f64 {
        let ([before, after], clearance) = (self.bracket(), 1.0 + 0.5 * ENCLOSURE * self.tolerance);
        self.estimate().max(before * clearance).min(after / clearance)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::root::largest_passing;

    /// Springs in parallel, each of which yields at its own α. Each trial has a part of the error that it may have.
    #[test]
    fn the_crossing_of_a_path_with_kinks_is_found_from_any_start() {
        let (mut random, loss, tolerance) = (fastrand::Rng::with_seed(5), 0.01, 1e-3);
        for (case, noise) in (0..2000).zip([0.0, 0.3].into_iter().cycle()) {
            let (count, spread) = (random.usize(1..200), 10f64.powf(3.0 * random.f64() - 1.0));
            let yields = Vec::from_iter((0..count).map(|own| 1.0 + spread * (own as f64 * random.f64()).sqrt()));
            let zeta = |alpha: f64| yields.iter().map(|own| own.min(alpha)).sum::<f64>() / count as f64;
            let exact = largest_passing([1.0, 1e4], 1e-9, |alpha| zeta(alpha) >= (1.0 - loss) * alpha);
            // At a smaller angle than the loss, ζ would need more digits than any trial is given.
            let angle = yields.iter().filter(|&&own| own < exact).count() as f64 / count as f64 - loss;
            let noise = if angle >= loss { noise } else { 0.0 };
            let mut crossing = Crossing::new(loss, 1.0, tolerance);
            let mut alpha = 1.0 + (exact - 1.0) * 10f64.powf(2.0 * random.f64() - 1.0);
            let found = (0..20).find_map(|_| {
                let is_sharp = crossing.is_near();
                let error = noise * crossing.allowed_error(is_sharp) * (2.0 * random.f64() - 1.0);
                crossing.learn(alpha, zeta(alpha) * (1.0 + error), is_sharp);
                alpha = crossing.next_trial();
                crossing.found()
            });
            assert!(found.is_some_and(|found| (found / exact - 1.0).abs() <= tolerance), "{case}: {found:?}, {exact}");
        }
    }
}
