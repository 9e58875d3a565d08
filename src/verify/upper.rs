//! The kinematic theorem: a body cannot carry loads that do more work on some mechanism than it dissipates.

use job::Goal;

use super::admissible::Admissible;
use super::body::Body;
use super::check::{Fault, LARGEST_NUMBER, factors, require};
use super::mechanism::Mechanism;
use super::power::{PRESSURE_MARGIN, Powers, powers};

/// How fast a support may move, as a share of the largest speed.
const SUPPORT_SLIP: f64 = 1e-12;

pub struct Pressures {
    /// The least at which a violation of the flow rule is charged.
    pub allowance: f64,
    /// The largest stored stress component, if the allowance follows it.
    pub largest_stress: Option<f64>,
}

/// Checks that a mechanism fails at `upper`, a load factor or a strength reduction. Gives the lines of the report.
pub fn check(mechanism: &Mechanism, goal: Goal, upper: f64, pressures: &Pressures) -> Result<String, Fault> {
    let (body, degree, speed) = (mechanism.body, mechanism.degree, mechanism.speed());
    let (load_factor, reduction) = factors(goal, upper);
    require(speed >= 1.0 / LARGEST_NUMBER, "the mechanism", || "it does not move".into())?;
    mechanism.jump().at_most(0.0, "the mechanism's continuity")?;
    mechanism.motion_on_axis().at_most(0.0, "the mechanism on the axis")?;
    let slip = mechanism.slip();
    slip.at_most(SUPPORT_SLIP * speed, "the mechanism's supports")?;
    let largest_load = body.largest_load(load_factor);
    check_allowance(body, largest_load, reduction, pressures)?;

    let Powers { dissipated: power, violation, charge, fixed, scaled } =
        powers(mechanism, reduction, pressures.allowance);
    let dissipated = power + charge;
    let driving = if goal.reduces_strength() { fixed + scaled } else { goal.sense() * scaled };
    require(driving > 0.0 && driving.is_finite(), "the mechanism's work", || {
        format!("the loads do {driving:e} on it")
    })?;
    if largest_load == 0.0 {
        // Sand would break its flow rule for free. So ask what would be asked at any factor just above.
        let rising_charge = PRESSURE_MARGIN * body.largest_load(load_factor + 1.0) * violation;
        require(rising_charge <= driving, "the flow rule", || format!("it is missed by {violation:e} under no load"))?;
    }
    match goal {
        Goal::LimitLoad | Goal::LeastLoad => {
            let proved = (dissipated - fixed) / driving;
            require(proved <= upper, "the upper bound", || {
                format!("{upper} is claimed, and the mechanism proves {proved}")
            })?;
        }
        Goal::StrengthReduction => require(dissipated <= driving, "the upper bound", || {
            format!("at a factor of {upper} the mechanism dissipates {dissipated:e}, and the loads do {driving:e}")
        })?,
    }
    let (side, factor) = if goal.seeks_least() { ("Lower", -upper) } else { ("Upper", upper) };
    Ok(format!(
        "{side} bound: a mechanism of degree {degree} on {} cells fails at a factor of {factor}\n  \
         largest speed              {speed:.3e}\n  \
         speed at a support         {:.3e}\n  \
         dissipation                {power:.9e}\n  \
         charge for the flow rule   {charge:.3e}, at a pressure of at least {:.3e}\n  \
         work of the fixed loads    {fixed:.9e}\n  \
         work of the scaled loads   {scaled:.9e}",
        body.cells.len(),
        slip.value,
        pressures.allowance
    ))
}

/// Rounding keeps a mechanism from obeying the flow rule exactly. The bound still holds if no pressure at
/// collapse exceeds what that is charged at, so the allowance must be far above the loads.
fn check_allowance(body: &Body, largest_load: f64, reduction: f64, pressures: &Pressures) -> Result<(), Fault> {
    let needed = match pressures.largest_stress {
        None => PRESSURE_MARGIN * largest_load,
        Some(stress) => {
            let strength = |material| Admissible::new(material, reduction.max(1.0)).shear_strength();
            let strengths = body.model.materials.iter().map(strength);
            largest_load.max(PRESSURE_MARGIN * strengths.fold(stress, f64::max))
        }
    };
    require(pressures.allowance >= needed * (1.0 - 1e-12), "the pressure allowance", || {
        format!("it is {:e}, and must be at least {needed:e}", pressures.allowance)
    })
}
