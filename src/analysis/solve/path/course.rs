//! What sets the path of a load factor apart from that of a strength reduction.

use base::settings::Settings;

use super::follower::Follower;
use super::scales::Scales;
use super::tactics::{Route, Tactics};
use crate::solve::driver::{Loading, Sizes};
use crate::solve::halt::Halt;
use crate::solve::limit::{Ending, Limit};

/// All but the last three are collective.
pub trait Course {
    /// Puts the trail at the start of the path.
    fn begin(&self, follower: &mut Follower, loading: &Loading) -> Result<Result<(Scales, Sizes), Ending>, Halt>;

    /// Moves the trail from there to where the body first yields.
    fn reach_first_yield(&self, follower: &mut Follower, scales: &Scales, first_yield: f64);

    /// Finds ζ_prop, if the path has one, and leaves the trail where it is.
    fn seek_proportional(&self, follower: &mut Follower, route: &Route) -> Result<(), Halt>;

    /// Records the points between first yield and a known limit.
    fn fill(&self, follower: &mut Follower, route: &Route, limit: Limit) -> Result<(), Halt>;

    /// About the α at which the path bends, if its limit is near this multiplier.
    fn knee(&self, scales: &Scales, multiplier: f64) -> f64;

    /// The α at the start of the path, and the first step of a walk from there.
    fn outset(&self, scales: &Scales, settings: &Settings) -> [f64; 2];

    fn tactics(&self) -> &'static dyn Tactics;
}
