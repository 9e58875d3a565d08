//! The file's unit of length against the job's. Many files state one that their author never chose.

use base::digits::short;
use base::doubt::{Topic, raise};
use cadkit_core::Units;
use job::{Action, Job};
use tracing::warn;

/// In metres, the units that jobs are written in: m, cm, mm, feet of both kinds, and inches.
const USUAL: [f64; 5] = [1.0, 0.01, 0.001, 0.3048, 0.0254];
/// Unit weights from this up are per m³ or ft³. Per mm³ or in³ they are far below 1.
const HEAVY: f64 = 5.0;
/// The sizes that a body of such a weight is likely to have.
pub const LIKELY: std::ops::Range<f64> = 0.5..5000.0;

pub fn stated(units: &Units) -> String {
    match units.meters_per_unit() {
        Some(_) => format!(
            "the file states its unit as the {}",
            units.unit.as_str().replace("meter", "metre").replace('_', " ")
        ),
        None => "the file states no unit".into(),
    }
}

pub fn shown([width, height]: [f64; 2]) -> String {
    format!("{} wide and {} high", short(width, 4), short(height, 4))
}

/// Whether all that it gives are stresses, so that the body's size has no bearing on its limit.
fn is_free_of_scale(job: &Job) -> bool {
    let is_stress = |action: &Action<_>| matches!(action, Action::Pressure(_) | Action::Traction(_));
    job.loads.iter().all(|load| is_stress(&load.action) && load.slope.is_none())
        && job.materials.iter().all(|own| own.slope.is_none() && own.clay_slopes.iter().all(Option::is_none))
        && job.ground.members.is_empty()
        && job.ground.water.is_none()
}

/// `sides` are the body's, in the job's units.
pub fn check(file: &str, job: &Job, units: &Units, scale: Option<f64>, sides: [f64; 2]) {
    let (size, body, stated) = (sides[0].hypot(sides[1]), shown(sides), stated(units));
    let weight = job.materials.iter().map(|entry| entry.material.unit_weight).fold(0.0, f64::max);
    let is_usual = |metres: f64| USUAL.iter().any(|usual| (metres / usual - 1.0).abs() < 1e-4);
    match (units.meters_per_unit(), scale) {
        (Some(metres), None) if metres != 1.0 => {
            let text = format!(
                "{file}: {stated}, and the body is {body} in it; under [geometry] write scale = {} for a job in metres, \
                 or scale = 1 to keep the file's numbers",
                short(metres, 9)
            );
            if is_free_of_scale(job) { warn!("{text}") } else { raise(Topic::LengthUnits, text) }
        }
        _ if weight >= HEAVY && size > 0.0 && !LIKELY.contains(&size) => {
            let text = format!(
                "{file}: with scale = {} the body is {body}, which does not fit a unit_weight of {weight}; {stated}. \
                 geometry.scale is the job's length of that unit, such as 0.001 from millimetres to metres",
                scale.unwrap_or(1.0)
            );
            raise(Topic::LengthUnits, text);
        }
        (Some(metres), Some(scale)) if scale != 1.0 && !is_usual(metres / scale) => {
            warn!("{file}: {stated}, which does not fit scale = {scale}; check that the body is {body}");
        }
        _ => {}
    }
}
