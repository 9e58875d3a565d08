//! What a mechanism's picture says before anything is drawn: where it dissipates, and what moves.

use mesh::vector::length;
use model::Model;
use model::geometry::Extent;
use model::record::Picture;
use partition::Comm;

use super::camera::extent_of;
use super::levels::LogScale;
use super::palette::Hue;
use super::sliding::Sliding;
use super::subcells::Subcells;

/// Ground moves if it has this share of the mean speed in the slip bands.
pub const MOVING_SHARE: f64 = 0.1;
/// A strain rate that would add less than this share of the largest speed across the whole body is the solver's noise.
/// Where joints take the slip, that noise may be all that the cells have, so more of it is left out.
const RIGID_STRAIN: [f64; 2] = [0.003, 0.15];
/// Where a rigid body slips at so many times the body's largest speed, all of that speed is noise.
const SKIDDING: f64 = 100.0;
/// The view closes in on a mechanism that, with this margin, has less than this share of the body's diagonal.
const CLOSE_UP: [f64; 2] = [0.12, 0.75];

pub struct Motion<'a> {
    pub(super) subcells: Subcells<'a>,
    pub(super) scale: LogScale,
    /// By subcell, the level of its dissipation on that scale, and its colour.
    pub(super) levels: Vec<Option<usize>>,
    pub(super) hues: Vec<Hue>,
    /// Whether no cell dissipates.
    pub(super) is_rigid: bool,
    /// The mean speed, weighted by the dissipation.
    pub(super) band_speed: f64,
    /// Round all that moves or dissipates, and round what moves.
    pub(super) active: Extent,
    pub(super) moving: Extent,
    pub sliding: Sliding,
}

impl<'a> Motion<'a> {
    /// `None` if nothing moves.
    /// # Collective
    pub fn new(comm: &Comm, model: &Model, picture: &'a Picture) -> Option<Self> {
        let subcells = Subcells::new(comm, picture);
        let speeds = Vec::from_iter(subcells.list.iter().map(|subcell| length(subcells.centre(subcell)[1])));
        let noise = RIGID_STRAIN[usize::from(!model.ground.interfaces.is_empty())] / model.ground.size;
        let slips = subcells.values("slip").unwrap_or_default();
        let [slip] = comm.max([slips.iter().copied().fold(0.0, f64::max)]);
        let is_still = slip > SKIDDING;
        let rates = subcells.shear_dissipation(model.kind, if is_still { f64::INFINITY } else { noise })?;
        let scale = LogScale::new(comm, &rates);
        let levels = Vec::from_iter(rates.iter().map(|rate| scale.level(rate[0])));
        // Where only joints slip, the blocks' own motion has to say what matters.
        let is_rigid = !comm.any(levels.iter().any(Option::is_some));
        let [weighted, total] = comm.sum(rates.iter().zip(&speeds).fold([0.0; 2], |sums, ([rate, volume], &speed)| {
            let activity = volume * if is_rigid { speed } else { *rate };
            [sums[0] + activity * speed, sums[1] + activity]
        }));
        let band_speed = Some(if is_still { slip } else { weighted / total }).filter(|speed| speed.is_normal())?;
        let hue = |(level, &speed): (&Option<usize>, &f64)| {
            level.map_or(if speed > MOVING_SHARE * band_speed { Hue::MOVING } else { Hue::RESTING }, Hue::level)
        };
        let hues = Vec::from_iter(levels.iter().zip(&speeds).map(hue));
        let is_active =
            |&index: &usize| if is_still { slips[index] > MOVING_SHARE * slip } else { hues[index] != Hue::RESTING };
        let around = |is_within: &dyn Fn(&usize) -> bool| {
            extent_of(comm, (0..hues.len()).filter(is_within).flat_map(|index| subcells.corners(&subcells.list[index])))
        };
        let (active, moving) = (around(&is_active), around(&|&index| speeds[index] > MOVING_SHARE * band_speed));
        let sliding = Sliding::new(comm, model.kind, &subcells, &rates, band_speed);
        Some(Self { subcells, scale, levels, hues, is_rigid, band_speed, active, moving, sliding })
    }

    /// That of a full arrow. A block slides at about twice the mean speed of the band below it.
    pub(super) fn full_speed(&self) -> f64 {
        2.0 * self.band_speed
    }
}

/// What a figure of this part shows of the body.
pub fn close_up(part: &Extent, body: &Extent) -> Extent {
    let close = part.padded(CLOSE_UP[0], body);
    if close.diagonal() < CLOSE_UP[1] * body.diagonal() { close } else { *body }
}
