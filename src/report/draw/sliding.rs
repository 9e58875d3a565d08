//! Whether a part of the body slides, and how large it is.

use std::array::from_fn;
use std::f64::consts::TAU;

use job::Kind;
use mesh::Point;
use mesh::vector::{dot, length, plus, transposed};
use partition::Comm;

use super::camera::unit_or_zero;
use super::motion::MOVING_SHARE;
use super::polygon::{Half, VALUE};
use super::subcells::{Subcell, Subcells};

/// The share of the body that must be at rest.
const LEAST_AT_REST: f64 = 0.1;
/// The speeds at the edge of the moving part, as shares of the mean in the slip bands.
const EDGE: std::ops::Range<f64> = 0.05..0.5;
/// Of the strain at that edge, the share that may stretch it: on a slip surface, and in any shear. Slip has none, and a
/// coarse mesh gives it up to 0.3; tension and bending have about 0.5.
const MOST_STRETCH: [f64; 2] = [0.2, 0.4];
/// A part that is so many times as fast as its slip bands turns about them, as a beam does about a hinge.
const LEVER: f64 = 4.0;
/// From twice the speed that counts as motion to half of it, the volume may grow by this factor.
const MOST_GROWTH: f64 = 1.35;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sliding {
    /// A slip surface, or joints, part this volume from the rest.
    Volume(f64),
    /// The motion fades out in shear, so the volume would depend on what is called motion.
    Fading,
    /// The body stretches, bends or flows as a whole.
    Diffuse,
}

/// Of the strain in a surface of equal speed, over all strain. `gradient` is the velocity's, by rows.
fn stretch(gradient: [Point; 3], velocity: Point) -> f64 {
    let columns = transposed(gradient);
    let normal = unit_or_zero(columns.map(|column| dot(column, velocity)));
    let strain: [Point; 3] = from_fn(|k| plus(gradient[k], 1.0, columns[k]));
    let (across, square) = (strain.map(|row| dot(row, normal)), strain.iter().map(|&row| dot(row, row)).sum::<f64>());
    // |PεP|² = |ε|² − 2 |εn|² + (n · εn)², with P = I − n ⊗ n
    (1.0 - (2.0 * dot(across, across) - dot(across, normal).powi(2)) / square).max(0.0).sqrt()
}

impl Sliding {
    /// `rates` are each subcell's dissipation and size, and `band_speed` the mean speed where it dissipates.
    /// # Collective
    pub fn new(comm: &Comm, kind: Kind, subcells: &Subcells, rates: &[[f64; 2]], band_speed: f64) -> Self {
        let turn = |own: &Subcell| if kind == Kind::Axisymmetric { TAU * subcells.centre(own)[0][0] } else { 1.0 };
        let faster = [0.5, 1.0, 2.0].map(|times| Half::above(VALUE, times * MOVING_SHARE * band_speed));
        let (mut volumes, [mut whole, mut flow, mut power, mut at_edge, mut stretching]) = ([0.0; 3], [0.0; 5]);
        for (subcell, &[rate, size]) in subcells.list.iter().zip(rates) {
            let (volume, velocity, vertices) =
                (size * turn(subcell), subcells.centre(subcell)[1], subcells.vertices(subcell));
            volumes = plus(volumes, volume, faster.map(|half| half.share(&vertices[..=kind.dim()])));
            let speed = length(velocity) / band_speed;
            (whole, flow, power) = (whole + volume, flow + speed * volume, power + rate * volume);
            if rate > 0.0 && EDGE.contains(&speed) {
                at_edge += rate * volume;
                stretching += rate * volume * stretch(subcells.gradient(subcell, kind).0, velocity);
            }
        }
        let [most, volume, least] = comm.sum(volumes);
        let [whole, flow, power, at_edge, stretching] = comm.sum([whole, flow, power, at_edge, stretching]);
        let is_sheared_off =
            volume < (1.0 - LEAST_AT_REST) * whole && stretching <= MOST_STRETCH[1] * at_edge && flow < LEVER * volume;
        if volume == 0.0 || (power > 0.0 && !is_sheared_off) {
            Self::Diffuse
        } else if most > MOST_GROWTH * least || stretching > MOST_STRETCH[0] * at_edge {
            Self::Fading
        } else {
            Self::Volume(volume)
        }
    }
}
