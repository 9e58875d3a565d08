//! Edges in the plane, each a circular arc or straight.

use std::f64::consts::FRAC_PI_2;

use vecmath::{vec2_cross as cross, vec2_dot as dot, vec2_len as length, vec2_sub as minus};

/// An arc is told by its ends and not by its centre, so a flat one is as precise as a straight edge.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Arc {
    pub from: [f64; 2],
    pub to: [f64; 2],
    /// The angle through which it turns, in radians and anticlockwise, less than a full turn. Zero makes it straight.
    pub turn: f64,
}

fn turned([x, y]: [f64; 2], angle: f64) -> [f64; 2] {
    let (sin, cos) = angle.sin_cos();
    [x * cos - y * sin, x * sin + y * cos]
}

impl Arc {
    pub fn straight(from: [f64; 2], to: [f64; 2]) -> Self {
        Self { from, to, turn: 0.0 }
    }

    /// A `through` in line with the ends makes it straight if it lies between them, and else a full turn.
    pub fn through(from: [f64; 2], through: [f64; 2], to: [f64; 2]) -> Self {
        let (first, second) = (minus(through, from), minus(to, through));
        Self { from, to, turn: 2.0 * cross(first, second).atan2(dot(first, second)) }
    }

    /// As in DXF: the tangent of a quarter of the turn.
    pub fn with_bulge(from: [f64; 2], to: [f64; 2], bulge: f64) -> Self {
        Self { from, to, turn: 4.0 * bulge.atan() }
    }

    /// From the direction `start`, in radians from +x.
    pub fn around(centre: [f64; 2], radius: f64, start: f64, turn: f64) -> Self {
        let [from, to] = [start, start + turn].map(|angle| turned([radius, 0.0], angle));
        Self { from: [0, 1].map(|k| centre[k] + from[k]), to: [0, 1].map(|k| centre[k] + to[k]), turn }
    }

    pub fn is_straight(self) -> bool {
        self.turn == 0.0
    }

    pub fn reversed(self) -> Self {
        Self { from: self.to, to: self.from, turn: -self.turn }
    }

    pub fn chord(self) -> f64 {
        length(minus(self.to, self.from))
    }

    pub fn length(self) -> f64 {
        self.chord() * if self.is_straight() { 1.0 } else { self.turn / 2.0 / (self.turn / 2.0).sin() }
    }

    /// Positive if it turns anticlockwise.
    pub fn curvature(self) -> f64 {
        if self.is_straight() { 0.0 } else { 2.0 * (self.turn / 2.0).sin() / self.chord() }
    }

    /// Infinite if it is straight.
    pub fn radius(self) -> f64 {
        1.0 / self.curvature().abs()
    }

    pub fn centre(self) -> Option<[f64; 2]> {
        let ([x, y], inward) = (minus(self.to, self.from), 0.5 / (self.turn / 2.0).tan());
        (!self.is_straight()).then(|| [self.from[0] + 0.5 * x - inward * y, self.from[1] + 0.5 * y + inward * x])
    }

    /// How far its middle lies from its chord.
    pub fn height(self) -> f64 {
        self.chord() / 2.0 * (self.turn / 4.0).tan().abs()
    }

    /// What it adds to the area that its chord would enclose in an anticlockwise outline.
    pub fn area_beyond_chord(self) -> f64 {
        let turn = self.turn;
        let lens = if turn.abs() < 1e-3 { turn / 12.0 } else { (turn - turn.sin()) / (2.0 * turn * turn) };
        lens * self.length().powi(2)
    }

    /// The point at this share of its length. On a straight one, a coordinate that both ends share stays exact.
    pub fn at(self, share: f64) -> [f64; 2] {
        let (chord, half) = (minus(self.to, self.from), self.turn / 2.0);
        let (way, times) = match self.is_straight() {
            true => (chord, share),
            false => (turned(chord, (share - 1.0) * half), (share * half).sin() / half.sin()),
        };
        [0, 1].map(|k| self.from[k] + times * way[k])
    }

    /// The unit tangent there.
    pub fn direction(self, share: f64) -> [f64; 2] {
        turned(minus(self.to, self.from), (share - 0.5) * self.turn).map(|part| part / self.chord())
    }

    /// The piece between two shares.
    pub fn part(self, from: f64, to: f64) -> Self {
        Self { from: self.at(from), to: self.at(to), turn: (to - from) * self.turn }
    }

    /// A point's coordinates along the tangent in the middle, and to the left of that.
    fn seen_from_middle(self, point: [f64; 2]) -> [f64; 2] {
        let (along, way) = (minus(self.to, self.from).map(|part| part / self.chord()), minus(point, self.at(0.5)));
        [dot(along, way), cross(along, way)]
    }

    /// Where the perpendicular from `point` meets its circle or line: 0 at the start, 1 at the end.
    pub fn share(self, point: [f64; 2]) -> f64 {
        if self.is_straight() {
            let along = minus(self.to, self.from);
            return dot(minus(point, self.from), along) / dot(along, along);
        }
        let ([along, left], curvature) = (self.seen_from_middle(point), self.curvature());
        0.5 + (curvature * along).atan2(1.0 - curvature * left) / self.turn
    }

    pub fn nearest(self, point: [f64; 2]) -> [f64; 2] {
        self.at(self.share(point).clamp(0.0, 1.0))
    }

    pub fn distance(self, point: [f64; 2]) -> f64 {
        length(minus(point, self.nearest(point)))
    }

    /// The shares between its ends at which it is level or upright, ascending.
    pub fn extremes(self) -> impl Iterator<Item = f64> {
        let [x, y] = self.direction(0.0);
        let first = (-y.atan2(x) * self.turn.signum()).rem_euclid(FRAC_PI_2);
        let shares = (0..4).map(move |quarter| (first + f64::from(quarter) * FRAC_PI_2) / self.turn.abs());
        shares.filter(|&share| share > 0.0 && share < 1.0)
    }

    /// The low and the high corner of the box around it.
    pub fn extent(self) -> [[f64; 2]; 2] {
        let points = self.extremes().map(|share| self.at(share)).chain([self.to]);
        points.fold([self.from; 2], |[low, high], at| {
            [[0, 1].map(|k| low[k].min(at[k])), [0, 1].map(|k| high[k].max(at[k]))]
        })
    }

    /// The shares, in or beyond 0 to 1, at which its circle or line crosses that of `other`.
    pub fn shares_on_curve(self, other: Self) -> impl Iterator<Item = f64> {
        // With t and n the tangent and normal in the middle, and κ the curvature, this curve is 2s (t + κs n)/(1 + κ²s²).
        // The other is κ (x² + y²)/2 − y = 0 as seen from its own middle. Together they make a quadratic in s.
        let (own, theirs, [x, y]) = (self.curvature(), other.curvature(), other.seen_from_middle(self.at(0.5)));
        let (along, its) = (self.direction(0.5), other.direction(0.5));
        let (tangent, gradient) = ([dot(its, along), cross(its, along)], [theirs * x, theirs * y - 1.0]);
        let c = theirs * (x * x + y * y) / 2.0 - y;
        let (a, b) = (c * own * own + 2.0 * own * cross(tangent, gradient) + 2.0 * theirs, dot(gradient, tangent));
        let discriminant = b * b - a * c;
        let q = -(b + discriminant.sqrt().copysign(b));
        let share = move |s: f64| match self.is_straight() {
            true => 0.5 + 2.0 * s / self.chord(),
            false => 0.5 + 2.0 * (own * s).atan() / self.turn,
        };
        [c / q, q / a].map(share).into_iter().filter(move |share| discriminant > 0.0 && share.is_finite())
    }

    /// Where the two cross. Rounding decides at their ends and where they only touch, so test those by distance.
    pub fn crossings(self, other: Self) -> impl Iterator<Item = [f64; 2]> {
        let points = self.shares_on_curve(other).filter(|own| (0.0..=1.0).contains(own)).map(move |own| self.at(own));
        points.filter(move |&point| (0.0..=1.0).contains(&other.share(point)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arcs_agree_with_their_circles() {
        let (mut random, mut crossings) = (fastrand::Rng::with_seed(1), 0);
        let apart = |a, b| Arc::straight(a, b).chord();
        for _ in 0..500 {
            let [(one, centre, radius), (other, ..)] = [(); 2].map(|()| {
                let (centre, radius) = ([random.f64(), random.f64()], 0.2 + random.f64());
                (Arc::around(centre, radius, 7.0 * random.f64(), 12.0 * random.f64() - 6.0), centre, radius)
            });
            let (share, [low, high]) = (0.1 + 0.8 * random.f64(), one.extent());
            let at = one.at(share);
            assert!(apart(one.centre().unwrap(), centre) < 1e-9 && (one.radius() - radius).abs() < 1e-9);
            assert!((apart(at, centre) - radius).abs() < 1e-9 && (one.share(at) - share).abs() < 1e-9);
            assert!((Arc::through(one.from, at, one.to).turn - one.turn).abs() < 1e-9);
            assert!((0..2).all(|k| low[k] <= at[k] && at[k] <= high[k]));
            for other in [other, Arc::straight(other.from, other.to)] {
                let found = Vec::from_iter(one.crossings(other));
                assert!(found.iter().all(|&point| one.distance(point) + other.distance(point) < 1e-9));
                assert_eq!(found.len(), other.crossings(one).count());
                crossings += found.len();
            }
        }
        assert!(crossings > 200, "{crossings}");
    }
}
