//! The paper's continuation: Newton, with the step doubling until the remainder is within the tolerance.

use super::course::Course;
use super::follower::Follower;
use super::tactics::Route;
use crate::solve::halt::Halt;
use crate::solve::limit::{Ending, Limit};
use crate::solve::state::Control;

/// # Collective
pub fn walk_to_limit(follower: &mut Follower, course: &dyn Course, route: &Route) -> Result<Ending, Halt> {
    course.seek_proportional(follower, route)?;
    let settings = follower.stepper.problem.settings();
    let ([origin, first], [least, most]) = (course.outset(&route.scales, settings), route.scales.range);
    while follower.progress.limit.is_none_or(|limit| limit.error > follower.tolerance) {
        let distance = follower.trail.state.alpha - origin;
        let alpha = origin + if distance > 0.0 { 2.0 * distance } else { first };
        follower.reach(route, Control::Work(alpha), settings.walk.solve * follower.tolerance)?;
        follower.progress.limit = extrapolate(follower);
        follower.record(route)?;
        match follower.trail.state.multiplier {
            multiplier if multiplier > most => return Ok(Ending::Unbounded),
            multiplier if multiplier < least => return Ok(Ending::NoCapacity),
            _ => {}
        }
    }
    Ok(Ending::Converged)
}

/// The limit, once the gains of three doublings fall geometrically and their sum to infinity is small.
fn extrapolate(follower: &Follower) -> Option<Limit> {
    let [.., a, b, c] = &follower.progress.path[..] else { return None };
    let (zeta, settings) = (follower.trail.state.multiplier, &follower.stepper.problem.settings().walk);
    let (noise, [fastest, slowest]) = (settings.noise * follower.tolerance * zeta, settings.ratio);
    let gains = [b.zeta - a.zeta, c.zeta - b.zeta, zeta - c.zeta].map(|gain| gain.max(noise));
    let ratio = if gains[2] <= noise { fastest } else { (gains[2] / gains[1]).max(gains[1] / gains[0]).max(fastest) };
    // The remainder halves with each doubling at best.
    let error = gains[2].max(0.5 * gains[1]) * ratio / (1.0 - ratio) / zeta;
    let is_small = ratio < slowest && error <= settings.remainder * follower.tolerance;
    is_small.then_some(Limit { value: zeta * (1.0 + 0.5 * error), error })
}
