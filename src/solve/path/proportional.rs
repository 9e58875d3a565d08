//! Finds ζ_prop by secants on the logarithms, since the loss of ζ/α grows like a power of α.

use super::follower::Follower;
use super::stepper::Stepper;
use super::tactics::Route;
use crate::solve::halt::Halt;
use crate::solve::root::Root;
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
    let mut root = Root::new(
        first_trial(follower, route, (first_yield * scales.compliance).max(least), ceiling).ln(),
        settings.longest,
    );
    let tolerance = follower.tolerance.clamp(settings.tolerance[0], settings.tolerance[1]);
    let (mut last_step, mut last_excess) = (f64::INFINITY, f64::INFINITY);
    while scales.range.map(|zeta| (zeta * scales.compliance).ln() < root.guess) == [true, false] {
        let (alpha, sharp) = (root.guess.exp(), settings.sharp * tolerance);
        // Newton's last digits are dear, and a trial far from the root does not need them.
        let of_newton = if last_excess.abs() < settings.near { sharp } else { tolerance };
        follower.reach(route, Control::Work(alpha), [of_newton, sharp])?;
        let loss = 1.0 - follower.trail.state.multiplier * scales.compliance / alpha;
        let excess = (loss.max(settings.least_loss) / LOSS).ln();
        let (step, [short, small]) = (root.improve(excess, settings.slope), settings.converging);
        // A secant's error is about the product of its last two steps, times a curvature. The loss starts from zero at
        // first yield, so that curvature is one over the distance from there.
        let distance = (alpha / (first_yield * scales.compliance)).ln().min(1.0);
        let is_close = 2.0 * step <= tolerance || (step <= short && step * last_step <= distance * tolerance);
        let is_found =
            (is_close && (excess * last_excess).abs() <= small * tolerance) || 2.0 * root.bracket_width() <= tolerance;
        if is_found {
            follower.progress.zeta_proportional =
                Some(first_yield.max((1.0 - LOSS) * root.guess.exp() / scales.compliance));
            follower.progress.has_sought_proportional = true;
        }
        if knee.is_some() {
            follower.record_if_beyond(route, settings.spacing)?;
        }
        if is_found || root.guess.exp() < least {
            break;
        }
        root.guess = root.guess.min(halfway(alpha).ln());
        (last_step, last_excess) = ((root.guess - alpha.ln()).abs(), excess);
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
