//! Finds ζ_prop, by solving the points of the path that a [`Crossing`] asks for.

use job::Method;
use tracing::debug;

use super::crossing::Crossing;
use super::follower::Follower;
use super::stepper::Stepper;
use super::tactics::Route;
use crate::solve::halt::Halt;
use crate::solve::state::Control;

/// ζ_prop is where ζ/α has lost this share of its elastic value.
const LOSS: f64 = 0.01;

/// Given the knee, where the elastic line meets the limit, the trials become points of the path.
/// # Collective
pub fn seek(follower: &mut Follower, route: &Route, knee: Option<f64>) -> Result<(), Halt> {
    let (scales, settings) = (&route.scales, &follower.stepper.problem.settings().proportional);
    let Some(first_yield) = scales.first_yield else { return Ok(()) };
    // Steps beyond the knee are dear, and ζ_prop cannot lie more than its own loss past it.
    let ceiling = knee.map_or(f64::INFINITY, |knee| knee * (1.0 + 2.0 * LOSS));
    let halfway = |alpha: f64| alpha.midpoint(ceiling.max(alpha * (1.0 + 0.5 * LOSS)));
    // A body that the fixed loads have made yield may be short of its elastic slope from the start.
    let least = if first_yield > scales.range[0] {
        0.0
    } else {
        settings.least * ceiling.min(scales.guess * scales.compliance)
    };
    let tolerance = follower.tolerance.clamp(settings.tolerance[0], settings.tolerance[1]);
    let onset = first_yield * scales.compliance;
    let mut crossing = Crossing::new(LOSS, onset, tolerance, *settings);
    // A resumed run has some of its trials on the path.
    follower.progress.path.iter().for_each(|point| crossing.learn(point.alpha, point.zeta * scales.compliance, false));
    let mut alpha = if crossing.has_begun() {
        crossing.next_trial().min(halfway(crossing.bracket()[0]))
    } else {
        first_trial(follower, route, onset.max(least), ceiling).max(crossing.bracket()[0])
    };
    if follower.stepper.method == Method::Auto && knee.is_some() && !crossing.has_begun() {
        // At the elastic guess too many points yield. Updates soften a stiff matrix far sooner than they stiffen a soft one.
        follower.stepper.newton.factorise_elastic(follower.stepper.problem)?;
    }
    while scales.range.map(|zeta| zeta * scales.compliance < alpha) == [true, false] {
        let is_sharp = crossing.is_near();
        follower.reach(route, Control::Work(alpha), crossing.allowed_error(is_sharp))?;
        let zeta = follower.trail.state.multiplier * scales.compliance;
        debug!("trial at α {alpha:.6e}: ζ/α has lost {:.6e}", 1.0 - zeta / alpha);
        crossing.learn(alpha, zeta, is_sharp);
        let found = crossing.found().filter(|&alpha| alpha >= least);
        if let Some(alpha) = found {
            follower.progress.zeta_proportional = Some(first_yield.max((1.0 - LOSS) * alpha / scales.compliance));
            follower.progress.has_sought_proportional = true;
        }
        if knee.is_some() {
            follower.record_if_beyond(route, settings.spacing)?;
        }
        alpha = crossing.next_trial().min(halfway(crossing.bracket()[0].max(alpha)));
        if found.is_some() || alpha < least {
            break;
        }
    }
    follower.progress.has_sought_proportional = true;
    Ok(())
}

/// Where half the loss is reached with no change of shape. If tension yields early, that lies far below the knee.
/// # Collective
fn first_trial(follower: &mut Follower, route: &Route, first_yield: f64, ceiling: f64) -> f64 {
    let Follower { stepper: Stepper { problem, newton, .. }, trail, .. } = follower;
    let (elastic, [share, multiple]) =
        (trail.state.alpha.max(first_yield), problem.settings().proportional.first_reach);
    let furthest =
        if ceiling.is_finite() { elastic + share * (ceiling - elastic).max(0.0) } else { multiple * elastic };
    if !problem.has_projections() {
        return furthest;
    }
    let secant = (1.0 - 0.5 * LOSS) / route.scales.compliance;
    newton.reach_of_secant(problem, &route.loading, (&trail.state, &trail.slope), secant, [elastic, furthest])
}
