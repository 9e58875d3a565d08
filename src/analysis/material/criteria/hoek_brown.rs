//! The generalised criterion of Hoek and Brown (2002), σ₁ − σ₃ ≤ σci xᵃ with x = s − mb σ₁/σci, as a polygon round
//! or within its Mohr envelope. Dividing the shear strength by λ maps the polygon along with the envelope.

use job::Rock;

use crate::material::faces::{Face, Fit};

/// The last corner lies at a confinement of this many times σci. `docs/verify.md` states it.
const CONFINEMENT: f64 = 10.0;

/// The faces by rising friction, and the strength under equal tension, which no λ changes.
pub fn polygon(rock: &Rock, reduction: f64, fit: Fit) -> (Vec<Face>, f64) {
    let Rock { compressive_strength: intact, gsi, mi, disturbance } = *rock;
    let mb = mi * ((gsi - 100.0) / (28.0 - 14.0 * disturbance)).exp();
    let s = ((gsi - 100.0) / (9.0 - 3.0 * disturbance)).exp();
    let a = 0.5 + ((-gsi / 15.0).exp() - (-20.0f64 / 3.0).exp()) / 6.0;
    // The tension σ, the shear τ and the slope of the envelope.
    let touching = |x: f64| {
        let (diameter, ratio) = (intact * x.powf(a), 1.0 + a * mb * x.powf(a - 1.0));
        let offset = diameter / (ratio + 1.0);
        [intact * (s - x) / mb - offset, offset * ratio.sqrt(), 0.5 * (ratio - 1.0) / ratio.sqrt()]
    };
    // A chord misses √x by (Δ ln x)²/32. The corners are even in ln x under compression, and in √x under tension.
    let (Fit::Chords(error) | Fit::Tangents(error), range) = (fit, (CONFINEMENT * mb / s).ln_1p());
    let [pressed, pulled] = [range, 2.0].map(|span| (span / (32.0 * error).sqrt()).ceil() as usize);
    let by_ratio = (0..=pressed).rev().map(|corner| (range * corner as f64 / pressed as f64).exp());
    let by_root = (1..pulled).rev().map(|corner| (corner as f64 / pulled as f64).powi(2));
    let corners: Vec<_> = by_ratio.chain(by_root).map(|x| touching(s * x)).collect();
    let through =
        |[normal, shear, _]: [f64; 3], tan: f64| Face::of_line((shear + tan * normal) / reduction, tan / reduction);
    let tip = [intact * s / mb, 0.0, 0.0];
    let faces = match fit {
        Fit::Tangents(_) => corners.iter().map(|&corner| through(corner, corner[2])).collect(),
        Fit::Chords(_) => {
            let chords = corners.iter().zip(corners[1..].iter().chain([&tip]));
            let chords = chords.map(|(&from, to)| through(from, (from[1] - to[1]) / (to[0] - from[0])));
            [through(corners[0], 0.0)].into_iter().chain(chords).collect()
        }
    };
    (faces, tip[0])
}
