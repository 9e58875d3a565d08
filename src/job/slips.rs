//! What a job may say, but seldom means. Writing a default out in full says that it is meant.

use base::doubt::Topic;

use super::error::Fault;
use super::tree::Entry;
use super::{Action, Job};

/// Gravity this strong is an acceleration or a unit weight, where a direction belongs.
const STRONGEST_GRAVITY: f64 = 3.0;
/// Steel weighs 20 times as much as wood, and a density in kg/m³ is 100 times the unit weight in kN/m³.
const WEIGHT_RATIO: f64 = 50.0;
/// No design code takes so large a share of gravity for a vertical acceleration.
const WHOLE_WEIGHT: f64 = 0.7;

/// `materials` and `loads` are where the job's were written.
pub fn doubts(job: &Job, materials: &[Entry], loads: &[Entry]) -> Vec<(Topic, Fault)> {
    let gravities: Vec<_> = (job.loads.iter().zip(loads))
        .filter_map(|(load, entry)| match &load.action {
            Action::Gravity(vector) => Some((&vector[..], load.scaled, entry)),
            _ => None,
        })
        .collect();
    let mut doubts = if gravities.is_empty() { Vec::new() } else { weights(job, materials) };
    for (index, &(vector, is_scaled, entry)) in gravities.iter().enumerate() {
        let others = || gravities.iter().enumerate().filter(|other| other.0 != index).map(|other| other.1);
        // Beside a fixed gravity, a scaled one is an earthquake, whatever its size.
        let is_weight =
            others().all(|other| if other.1 == is_scaled { length(other.0) <= length(vector) } else { other.1 });
        let of_gravity = [
            gravity_strength(job, vector),
            gravity_direction(vector).filter(|_| is_weight),
            others()
                .take(index)
                .filter(|other| (other.0, other.1) != (vector, is_scaled))
                .find_map(|other| second_weight(vector, other.0)),
        ];
        doubts.extend(of_gravity.into_iter().flatten().map(|doubt| (Topic::Gravity, entry.fault(doubt))));
        let has_live_load = job.loads.iter().filter(|load| load.scaled).count() > 1;
        if !job.analysis.goal.reduces_strength() && is_weight && is_scaled && has_live_load && !entry.has("scaled") {
            let doubt = "the load factor multiplies the self-weight too, along with the other loads; write scaled = false \
                         to keep the weight as it is, or scaled = true";
            doubts.push((Topic::ScaledWeight, entry.fault(doubt)));
        }
    }
    doubts.extend(repeated_load(job, loads).map(|doubt| (Topic::RepeatedLoad, doubt)));
    doubts
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn length(vector: &[f64]) -> f64 {
    dot(vector, vector).sqrt()
}

fn weights(job: &Job, entries: &[Entry]) -> Vec<(Topic, Fault)> {
    let weights: Vec<f64> = job.materials.iter().map(|entry| entry.material.unit_weight).collect();
    let heaviest = weights.iter().copied().fold(0.0, f64::max);
    let doubt = |(&weight, entry): (&f64, &Entry)| {
        if !entry.has("unit_weight") {
            let doubt = "this material has no unit_weight, so it weighs nothing while others do; give it one, or write \
                         unit_weight = 0";
            Some((Topic::Weightless, entry.fault(doubt)))
        } else if weight > 0.0 && heaviest > WEIGHT_RATIO * weight {
            let doubt = format!(
                "its unit_weight is {weight}, and another material's is {heaviest}; check that both are weights per \
                 volume in the same units"
            );
            Some((Topic::WeightUnits, entry.fault(doubt)))
        } else {
            None
        }
    };
    weights.iter().zip(entries).filter_map(doubt).collect()
}

/// An earthquake's vertical part is a fraction of the weight, whereas these are two whole ones.
fn second_weight(vector: &[f64], earlier: &[f64]) -> Option<String> {
    let larger = length(vector).max(length(earlier));
    (dot(vector, earlier) > WHOLE_WEIGHT * larger * larger).then(|| {
        format!(
            "gravity = {vector:?} adds to the {earlier:?} of an earlier load, so the body weighs twice; for an \
             earthquake, give only its own part, such as [0.1, 0]"
        )
    })
}

fn gravity_strength(job: &Job, vector: &[f64]) -> Option<String> {
    let strength = length(vector);
    // With unit weights of 1 the vector is plainly the body force itself.
    let has_real_weights = job.materials.iter().any(|entry| ![0.0, 1.0].contains(&entry.material.unit_weight));
    (strength > STRONGEST_GRAVITY && has_real_weights).then(|| {
        format!(
            "gravity = {vector:?} multiplies unit_weight, which is a weight already, so the body weighs {} times as \
             much; unless unit_weight holds a density, give gravity a length of 1",
            strength as f32
        )
    })
}

/// The first axis is left alone: a body force along it is an earthquake, or a bar that is pulled.
fn gravity_direction(vector: &[f64]) -> Option<String> {
    let points_up = vector[1..].iter().any(|&x| x > 0.0 && vector.iter().all(|other| other.abs() <= x));
    points_up.then(|| format!("gravity = {vector:?} pulls towards larger coordinates; if that is up, change its sign"))
}

fn repeated_load(job: &Job, entries: &[Entry]) -> Option<Fault> {
    job.loads.iter().zip(entries).enumerate().find_map(|(index, (load, entry))| {
        let first = job.loads[..index].iter().position(|earlier| earlier == load)?;
        Some(entry.fault(format!("this repeats load.{first}, and the two add up; if it acts once, remove one")))
    })
}
