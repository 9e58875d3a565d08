//! Judges after each solve whether the surveys are followed closely enough. If not, the analysis ends, and names the
//! zones in which the next one needs more points.

use base::digits::{percent, place, significant};
use base::failure::Failure;
use job::{Action, Material, Strength, Zone};
use mesh::Point;
use mesh::survey::{Bank, Departure};
use mesh::vector::{length, plus};
use model::Model;

use super::question::{Body, Name, Quantity, Question};
use super::rounds::Refiner;
use super::shift::Shift;
use crate::material::{Fit, Medium};
use crate::solve::{Loading, largest_passing};

/// The share of the target that the simplification may take: in a track's first solves, when it is cheap to start
/// again; later; and where the surveys cannot be followed more closely.
const SHARES: [f64; 3] = [0.35, 0.5, 0.8];
const FIRST_SOLVES: usize = 2;
/// Each zone costs more than the last, so after so many the next share holds.
const ZONES_OF_STAGE: usize = 2;
/// A zone's points are multiplied by the excess of its error, within these.
const GROWTH: [f64; 2] = [1.3, 2.2];
/// The formula for a bank, and the means that it is fed, may overrate it by this factor.
const BANK_MARGIN: f64 = 1.2;
/// The formula sees only a bank's ends, so it exaggerates what the simplification changes so many times.
const BANK_EXAGGERATION: f64 = 2.5;
const MOST_BANKS: usize = 3;
/// A bank in a mechanism's zone is the one that slides if its run is this share of the lesser radius.
const OWN_BANK: f64 = 0.2;
/// A wet bank has this share of the pore pressure that a table at its face would give.
const WETNESS: f64 = 0.7;

/// The state in which the body just collapses.
#[derive(Clone, Copy)]
pub struct Collapse {
    pub gravity: Point,
    pub reduction: f64,
}

impl Collapse {
    pub fn at(model: &Model, loading: &Loading, multiplier: f64) -> Self {
        let [of_load, of_strength] = loading.driver.sensitivity();
        let factor = of_load * loading.sense * multiplier + of_strength;
        let gravity = model.loads.iter().fold([0.0; 3], |sum, load| match load.action {
            Action::Gravity(own) => plus(sum, if load.scaled { factor } else { 1.0 }, own),
            _ => sum,
        });
        Self { gravity, reduction: loading.driver.reduction(multiplier) }
    }

    /// By how much a long bank's strength could still be divided. Its critical height is Culmann's times β/90°, which
    /// is within a sixth of the logarithmic spiral's for 15° to 90°.
    fn reserve(&self, model: &Model, material: &Material, bank: &Bank, rise: f64) -> f64 {
        let weight = material.weight(bank.is_wet) * length(self.gravity);
        let reduction = if material.options.keeps_strength { 1.0 } else { self.reduction };
        let cohesion = match material.strength.soil() {
            Some(soil) => soil.cohesion,
            None => Medium::new(material, model.kind, 1.0, Fit::Exact, 0.0).stress_scale(),
        } + material.options.slope.map_or(0.0, |slope| slope.gain(bank.place));
        let water =
            model.ground.water.as_ref().filter(|_| bank.is_wet).map_or(0.0, |own| WETNESS * own.unit_weight / weight);
        let friction = material.strength.greatest_friction().min(45.0).to_radians().tan()
            * (1.0 - material.options.ru.unwrap_or(water)).max(0.0);
        let slope = rise.atan2(bank.run);
        let stands = |reserve: f64| {
            let (cohesion, angle) = (cohesion / (reduction * reserve), (friction / (reduction * reserve)).atan());
            let number = 8.0 / std::f64::consts::PI * slope * slope.sin() * angle.cos() / (1.0 - (slope - angle).cos());
            slope <= angle || weight * rise <= number * cohesion
        };
        if material.strength == Strength::Elastic { f64::INFINITY } else { largest_passing([1e-3, 1e3], 1e-3, stands) }
    }
}

fn holds(zone: &Zone, bank: &Bank) -> bool {
    zone.local([bank.place[0], bank.place[1]]).iter().map(|own| own * own).sum::<f64>() < 1.0
}

/// Those that may be weaker than the mechanism, and clearly weaker than any like them in the mesh. The weakest come first.
/// # Collective
fn hidden_banks<'a>(refiner: &Refiner, departure: &'a Departure, collapse: Collapse, target: f64) -> Vec<&'a Bank> {
    let (comm, model) = (refiner.context.comm, refiner.context.model);
    let material_of = |layer: usize| {
        let cells = refiner.mesh.cells.iter().filter(|cell| cell.region == layer as i64 + 1);
        &model.materials[comm.largest(cells.map(|cell| cell.material.into()).max().unwrap_or(0)) as usize]
    };
    let materials = Vec::from_iter((0..departure.tops.len()).map(material_of));
    let rated = departure.banks.iter().filter_map(|bank| {
        let [surveyed, meshed] = bank.rises.map(|rise| collapse.reserve(model, materials[bank.layer], bank, rise));
        (surveyed < BANK_MARGIN && surveyed < (1.0 - BANK_EXAGGERATION * target) * meshed).then_some((surveyed, bank))
    });
    let (mut rated, mut apart) = (Vec::from_iter(rated), Vec::<&Bank>::new());
    rated.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (surveyed, bank) in rated {
        tracing::debug!("a bank has a reserve of {surveyed:.3}: {:.3?} over {:.3}", bank.rises, bank.run);
        if apart.len() < MOST_BANKS && !apart.iter().any(|other| holds(&other.zone, bank)) {
            apart.push(bank);
        }
    }
    apart
}

/// After a solve of the track `name`, which found this `value`.
/// # Collective
pub fn judge(
    refiner: &mut Refiner,
    name: Name,
    value: f64,
    (shift, collapse): (Shift, Collapse),
) -> Result<(), Failure> {
    let (Some(departure), Some(target)) = (refiner.context.departure, refiner.analysis.target()) else { return Ok(()) };
    let is_first = refiner.rounds.at(name).history.solves.len() <= FIRST_SOLVES;
    let (share, mut banks) = match name.body {
        Body::Own if is_first && refiner.zones.is_none() => return Ok(()),
        Body::Own => {
            let stage = refiner.zones.map_or(2, |count| (count / ZONES_OF_STAGE).clamp(usize::from(!is_first), 2));
            (SHARES[stage], hidden_banks(refiner, departure, collapse, target))
        }
        // Another mechanism matters only if the simplification could hide that it is the weaker.
        _ => {
            let own = refiner.rounds.at(Name { body: Body::Own, ..name }).history.best().unwrap_or(value);
            (SHARES[2] + ((value - own) / own.abs()).max(0.0) / target, Vec::new())
        }
    };
    let excess = shift.error / (share * target);
    let grown = |zone: Zone, times: f64| Zone { growth: times.clamp(GROWTH[0], GROWTH[1]) - 1.0, ..zone };
    // The mechanism's own bank gets its points from the mechanism's zone.
    banks.retain(|bank| excess <= 1.0 || !holds(&shift.zone, bank) || bank.run < OWN_BANK * shift.zone.radii[1]);
    let zones = banks.iter().map(|bank| grown(bank.zone, 1.0)).chain((excess > 1.0).then(|| grown(shift.zone, excess)));
    let zones = Vec::from_iter(zones);
    let length = |value: f64| significant(value, 2, f64::round);
    let (cause, cure) = match banks.first() {
        _ if zones.is_empty() => return Ok(()),
        Some(bank) => (
            format!(
                "near {} the survey rises by {} over {}, a bank that is flatter in the mesh and may be the weakest part",
                place(&bank.place[..2]),
                length(bank.rises[0]),
                length(bank.run)
            ),
            "; if it is only the ground's roughness, write a terrain.least_bank above its height",
        ),
        None => (
            format!(
                "near {} the simplified surveys may change the result by {}",
                place(&shift.zone.centre),
                percent(shift.error)
            ),
            ", or loosen the target",
        ),
    };
    if refiner.zones.is_some() {
        refiner.rounds.zones = zones;
        return Err(Failure::Run(cause));
    }
    let first = if departure.tops.is_empty() {
        "smooth the water table"
    } else {
        "draw terrain.outline closer round it, raise terrain.points"
    };
    Err(Failure::Run(format!("{cause}; {first}{cure}")))
}

/// Whether the simplification is weighed on this track's mechanisms.
pub fn is_weighed(name: Name) -> bool {
    name.question == Question::Job && name.quantity != Quantity::Lower
}
