//! Whether `summary.json`, which is what people and scripts read, says what the store proves.

use std::io::ErrorKind;
use std::path::Path;

use base::failure::Failure;
use model::certificate::Certificate;
use model::record::Status;
use serde::Deserialize;

const NEWEST_FORMAT: u32 = 2;
/// Relative. A tool that rewrites JSON may drop the last digits.
const ROUNDING: f64 = 1e-12;

/// The keys that the store can vouch for. One that is missing counts as null.
#[derive(Deserialize)]
struct Claims {
    format: u32,
    status: Status,
    strength_reduction: Option<bool>,
    limit: Option<f64>,
    factor_of_safety: Option<f64>,
    mesh_limit: Option<f64>,
    mesh_error: Option<f64>,
    lower_bound: Option<f64>,
    upper_bound: Option<f64>,
    gap: Option<f64>,
}

/// Gives a line for the report.
pub fn compare(directory: &Path, certificate: &Certificate) -> Result<String, Failure> {
    let path = directory.join("summary.json");
    let unreadable = |reason: &dyn std::fmt::Display| {
        Failure::Input(format!(
            "{} is damaged or cannot be read ({reason}); move it away to check bounds.h5 alone",
            path.display()
        ))
    };
    let claims: Claims = match std::fs::read(&path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok("There is no summary.json to compare.".into()),
        Err(error) => return Err(unreadable(&error)),
        Ok(text) => serde_json::from_slice(&text).map_err(|error| unreadable(&error))?,
    };
    if claims.format > NEWEST_FORMAT {
        return Err(unreadable(&format!("it has format {}, which needs a newer limitload-mpi", claims.format)));
    }
    let agreement = claims.check(certificate.bracket(), certificate.goal.reduces_strength());
    agreement.map(|()| "summary.json agrees with the store.".into()).map_err(|detail| {
        Failure::Run(format!(
            "{} fails the check of the summary against bounds.h5: {detail}. Do not rely on it; running the job with \
             --resume writes it anew",
            path.display()
        ))
    })
}

fn is_at_most(a: f64, b: f64) -> bool {
    a <= b + ROUNDING * b.abs()
}

pub(super) fn is_same(a: f64, b: f64) -> bool {
    is_at_most(a, b) && is_at_most(b, a)
}

impl Claims {
    fn check(&self, [lower, upper]: [Option<f64>; 2], is_safety: bool) -> Result<(), String> {
        let (key, result, stray) = match is_safety {
            true => ("factor_of_safety", self.factor_of_safety, self.limit),
            false => ("limit", self.limit, self.factor_of_safety),
        };
        if stray.is_some() || self.strength_reduction.is_some_and(|own| own != is_safety) {
            return Err("it is of another type of analysis".into());
        }
        // The store may have got further than the summary of a run that did not finish.
        let may_lag = matches!(self.status, Status::Interrupted | Status::Failed);
        for (key, claimed, proved, sign) in
            [("lower_bound", self.lower_bound, lower, 1.0), ("upper_bound", self.upper_bound, upper, -1.0)]
        {
            match (claimed, proved) {
                (None, _) => {}
                (Some(own), Some(proved)) if is_same(own, proved) || (may_lag && sign * own < sign * proved) => {}
                (Some(own), Some(proved)) => return Err(format!("its {key} is {own}, and the store proves {proved}")),
                (Some(own), None) => return Err(format!("its {key} is {own}, and the store proves none")),
            }
        }
        let width = self.lower_bound.zip(self.upper_bound).map(|(lower, upper)| ((upper - lower) / lower).abs());
        if let Some(gap) = self.gap.filter(|&gap| width.is_none_or(|width| !is_same(1.0 + gap.abs(), 1.0 + width))) {
            return Err(format!("its gap of {gap} is not that of its bounds"));
        }
        let Some(result) = result.filter(|&result| !self.is_of_mesh(result)) else { return Ok(()) };
        // A run that was resumed with no bounds has only its estimate, and has not held it to them.
        let has_bounds = self.lower_bound.or(self.upper_bound).is_some();
        let slack = self.mesh_error.filter(|_| !has_bounds).map_or(0.0, |error| (error * result).abs());
        match (lower, upper) {
            (Some(lower), _) if !is_at_most(lower, result + slack) => {
                Err(format!("its {key} of {result} is below the lower bound, {lower}"))
            }
            (_, Some(upper)) if !is_at_most(result - slack, upper) => {
                Err(format!("its {key} of {result} is above the upper bound, {upper}"))
            }
            _ => Ok(()),
        }
    }

    /// Whether the result is given as the limit of the job's own mesh, which may lie outside the body's bounds.
    /// The first summaries of format 1 had no other, and no `mesh_limit`.
    fn is_of_mesh(&self, result: f64) -> bool {
        self.mesh_error.is_none() && self.mesh_limit.map_or(self.format == 1, |own| is_same(own, result))
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    /// Against a store that proves [2, 3].
    fn objection(changes: Value) -> Option<String> {
        let mut summary = json!({ "format": 2, "status": "converged", "strength_reduction": false, "limit": 2.5,
            "mesh_limit": 4, "mesh_error": 0.2, "lower_bound": 2, "upper_bound": 3, "gap": 0.5 });
        summary.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
        serde_json::from_value::<Claims>(summary).unwrap().check([Some(2.0), Some(3.0)], false).err()
    }

    #[test]
    fn what_runs_write_agrees() {
        for changes in [
            json!({}),
            json!({ "limit": 4, "mesh_error": null }),
            json!({ "format": 1, "limit": 4, "mesh_error": null, "mesh_limit": null }),
            json!({ "status": "interrupted", "limit": null, "lower_bound": 1, "upper_bound": 4, "gap": 3 }),
            json!({ "status": "failed", "limit": null, "lower_bound": null, "upper_bound": null, "gap": null }),
            json!({ "limit": 3.01, "mesh_error": 0.01, "lower_bound": null, "upper_bound": null, "gap": null }),
        ] {
            assert_eq!(objection(changes.clone()), None, "{changes}");
        }
    }

    #[test]
    fn any_other_claim_is_named() {
        for (changes, word) in [
            (json!({ "lower_bound": 2.000001 }), "lower_bound"),
            (json!({ "lower_bound": 1.9 }), "lower_bound"),
            (json!({ "upper_bound": 2.9 }), "upper_bound"),
            (json!({ "status": "interrupted", "lower_bound": 2.1 }), "lower_bound"),
            (json!({ "status": "failed", "upper_bound": 2.9 }), "upper_bound"),
            (json!({ "gap": 0.01 }), "gap"),
            (json!({ "limit": 1.9 }), "below"),
            (json!({ "limit": 4 }), "above"),
            (json!({ "limit": 5, "mesh_error": null }), "above"),
            (json!({ "limit": 5, "mesh_error": null, "mesh_limit": null }), "above"),
            (json!({ "limit": 9, "lower_bound": null, "upper_bound": null, "gap": null }), "above"),
            (json!({ "factor_of_safety": 2.5 }), "type"),
            (json!({ "strength_reduction": true }), "type"),
        ] {
            assert!(objection(changes.clone()).is_some_and(|text| text.contains(word)), "{changes}");
        }
    }
}
